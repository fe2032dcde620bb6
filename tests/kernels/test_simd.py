import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from snowlib._kernels import simd


def on_lanes(function, x, load=simd.load_block, width=simd.BLOCK):
    @numba.njit
    def apply(values):
        for start in range(0, len(values), width):
            simd.store(values, start, function(load(values, start)))
        return values

    return apply(x.copy())


@pytest.mark.parametrize(("function", "error"), [(simd.exp, 5e-6), (simd.rough_exp, 1.2e-4)])
def test_exponentials_have_their_stated_accuracy(function, error):
    x = np.linspace(-50, 30, 8000, dtype=np.float32)
    np.testing.assert_allclose(on_lanes(function, x), np.exp(x.astype(float)), rtol=error)


def inverse_root_error():
    x = np.random.default_rng(0).permutation(np.geomspace(1e-12, 1e24, 3200, dtype=np.float32))
    shapes = [(simd.load_block, simd.BLOCK), (simd.load_tile, simd.TILE)]
    found = [on_lanes(simd.inverse_root, x, *shape) for shape in shapes]
    return np.abs(found * np.sqrt(x.astype(float)) - 1).max()


def test_inverse_root_has_twelve_bits_in_every_lane():
    assert inverse_root_error() < 1.5 * 2**-12


def test_inverse_root_is_exact_on_a_processor_without_the_estimate():
    program = f"import runpy; print(runpy.run_path({__file__!r})['inverse_root_error']())"
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    assert float(subprocess.check_output([sys.executable, "-c", program], env=generic)) < 2e-7
