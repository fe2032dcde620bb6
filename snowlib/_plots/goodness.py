"""Ribbons of simulated curves around the observed one."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from snowlib._plots.style import CORRECTED, OBSERVED, WIDTH, styled

Ribbons = Mapping[str, Mapping[str, Mapping[str, Any]]]
AXIS_LABELS = {
    "degrees": ("Degree", "Share of vertices, cumulative"),
    "partners": ("Shared partners", "Share of edges, cumulative"),
    "spectrum": ("Rank, from the largest", "Laplacian eigenvalue"),
}


def plot_ribbons(ribbons: Ribbons, colours: Sequence[str] = (CORRECTED,)) -> Figure:
    """All three curves, with one ribbon and one colour for each named model."""
    with styled():
        figure = plt.figure(figsize=(WIDTH, 5.8))
        layout: Any = [["degrees", "partners"], ["spectrum", "spectrum"]]
        axes = figure.subplot_mosaic(layout)
        for curve, ax in axes.items():
            draw_ribbons(ax, ribbons, curve, colours)
        axes["spectrum"].legend()
    return figure


def draw_ribbons(ax: Axes, ribbons: Ribbons, curve: str, colours: Sequence[str]) -> None:
    stepped = curve != "spectrum"
    style = "steps-post" if stepped else "default"
    bands = {label: curves[curve] for label, curves in ribbons.items()}
    for (label, band), colour in zip(bands.items(), colours, strict=True):
        edges = band["x"], band["low"], band["high"]
        ax.fill_between(*edges, color=colour, alpha=0.3, lw=0, step="post" if stepped else None)
        ax.plot(band["x"], band["mean"], color=colour, lw=1.3, drawstyle=style, label=label)
    longest = max(bands.values(), key=lambda band: len(band["x"]))
    ax.plot(longest["x"], longest["observed"], color=OBSERVED, drawstyle=style, label="observed")
    ax.set(xlabel=AXIS_LABELS[curve][0], ylabel=AXIS_LABELS[curve][1])
    if stepped:
        curves = [band[key] for band in bands.values() for key in ("low", "observed")]
        ax.set(xlim=(0, max(np.searchsorted(each, 0.995) for each in curves) + 1), ylim=(0, 1.02))
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    else:
        ax.set(xscale="log", ylim=(0, None))
