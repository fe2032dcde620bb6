"""Simulated networks set against the observed one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from snowlib._goodness.spectrum import Floats
from snowlib._goodness.statistics import Statistics, spectral_distance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COUNTS = ("edges", "isolates", "clustering")


@dataclass(frozen=True, repr=False)
class GoodnessOfFit:
    """What :func:`snowlib.goodness_of_fit` returns."""

    _observed: Statistics
    _simulated: Sequence[Statistics]
    _null_distance: float

    @property
    def simulations(self) -> pd.DataFrame:
        """One row a simulated network.

        The columns are ``edges``, ``isolates``, ``clustering``, the Wasserstein distances to the
        observed distributions (``degrees_distance``, ``partners_distance``) and ``sgof``.
        """
        table = pd.DataFrame(
            {name: [getattr(network, name) for network in self._simulated] for name in COUNTS}
        )
        for name in ("degrees", "partners"):
            observed, simulated = self._distributions(name)
            table[f"{name}_distance"] = np.abs(simulated - observed).sum(axis=1)
        target = self._observed.spectrum
        distances = [spectral_distance(network.spectrum, target) for network in self._simulated]
        # A null model that reproduces the network exactly leaves nothing to improve on.
        null = self._null_distance if self._null_distance > 1e-12 else np.nan
        table["sgof"] = 1 - np.array(distances) / null
        return table

    @property
    def sgof(self) -> float:
        """Spectral goodness of fit: 0 is no better than Erdős-Rényi, and 1 is perfect."""
        return float(self.simulations["sgof"].mean())

    def summary(self) -> pd.DataFrame:
        """Each statistic: observed, and its simulated mean and 5th and 95th percentiles."""
        table = self.simulations
        observed = {name: getattr(self._observed, name) for name in COUNTS}
        observed |= {"degrees_distance": 0, "partners_distance": 0, "sgof": 1}
        columns = {"observed": pd.Series(observed), "mean": table.mean()}
        return pd.DataFrame(columns | {"5%": table.quantile(0.05), "95%": table.quantile(0.95)})

    def plot(self) -> "Figure":
        """Ribbons of the degrees, the shared partners and the spectrum, around the observed."""
        from snowlib._plots.goodness import plot_ribbons

        return plot_ribbons({"simulated": self._ribbons()})

    def _ribbons(self) -> dict[str, dict[str, Floats]]:
        """For each curve: the observed, and the least, mean and greatest of the simulated."""
        size = len(self._observed.spectrum)
        ranks = np.r_[np.geomspace(1, size, 60), np.linspace(1, size, 60)]
        ranks = np.unique(ranks.round().astype(int))
        spectra = np.array([network.spectrum[-ranks] for network in self._simulated])
        curves: dict[str, Any] = {"spectrum": (ranks, self._observed.spectrum[-ranks], spectra)}
        for name in ("degrees", "partners"):
            observed, simulated = self._distributions(name)
            curves[name] = (np.arange(len(observed)), observed, simulated)
        return {
            name: {"x": x, "observed": y, "low": ys.min(0), "mean": ys.mean(0), "high": ys.max(0)}
            for name, (x, y, ys) in curves.items()
        }

    def _distributions(self, name: str) -> tuple[Floats, Floats]:
        """The observed and the simulated distribution functions, on 0, 1, 2, ..."""
        counts = [getattr(network, name) for network in (self._observed, *self._simulated)]
        width = max(map(len, counts))
        cumulative = np.cumsum([np.pad(row, (0, width - len(row))) for row in counts], axis=1)
        shares = cumulative / cumulative[:, -1:]
        return shares[0], shares[1:]

    def __repr__(self) -> str:
        table = self.summary().to_string(float_format="{:,.3f}".format)
        return f"Goodness of fit from {len(self._simulated):,} simulated networks\n{table}"
