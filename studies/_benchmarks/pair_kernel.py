"""The pair kernel against a scalar float64 loop that computes the same value and gradient."""

import math

import numba
import numpy as np

from snowlib._kernels.pairs import Floats, non_tie_terms
from studies._benchmarks import median_seconds

SIZE, ALPHA, PSI, CALLS = 700, -1.75, 2.0, 20


@numba.njit(error_model="numpy")
def scalar_loop(points: Floats, forces: Floats) -> tuple[float, float]:
    value = ties = 0.0
    for i in range(points.shape[1]):
        push_x = push_y = 0.0
        for j in range(i):
            dx, dy = points[0, i] - points[0, j], points[1, i] - points[1, j]
            distance = math.sqrt(dx * dx + dy * dy)
            odds = math.exp(ALPHA - distance)
            slope = odds / ((1 + odds) * distance)
            value -= math.log1p(odds)
            ties += slope * distance
            push_x, push_y = push_x + slope * dx, push_y + slope * dy
            forces[0, j] -= slope * dx
            forces[1, j] -= slope * dy
        forces[0, i] += push_x
        forces[1, i] += push_y
    return value, -ties


def compare() -> dict:
    """The points are so close together that the cut-off saves nothing."""
    points, forces = np.zeros((2, 4, SIZE))
    points[:2] = np.random.default_rng(0).normal(0, np.sqrt(PSI), (2, SIZE))

    def vector(with_value: bool) -> list[tuple[float, float]]:
        return [
            non_tie_terms(points, ALPHA, SIZE, False, with_value, forces, 0.0) for _ in range(CALLS)
        ]

    works = {
        "scalar": lambda: [scalar_loop(points, forces) for _ in range(CALLS)],
        "vector": lambda: vector(True),
        "gradient_only": lambda: vector(False),
    }
    pairs = CALLS * SIZE * (SIZE - 1) / 2
    result = {name: 1e9 * seconds / pairs for name, seconds in median_seconds(works, 30).items()}
    return result | {"relative_error": abs(vector(True)[0][0] / scalar_loop(points, forces)[0] - 1)}
