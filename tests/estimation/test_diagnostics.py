import numpy as np
import pytest

from snowlib._estimation import diagnostics
from snowlib._estimation.target import to_natural
from snowlib._models import get_model


def problems(sample, draws, quadrature_error=0.0):
    model, estimates = get_model("distance"), diagnostics.summarise(draws, bayesian=False)
    natural = to_natural(model, draws)
    return " ".join(diagnostics.find_problems(sample, model, natural, estimates, quadrature_error))


@pytest.fixture
def draws():
    return np.random.default_rng(0).normal(size=(4, 300, 2)) * 0.1


def test_the_estimate_is_the_mode_and_not_the_mean():
    rng = np.random.default_rng(0)
    skewed = np.stack([rng.gamma(10, size=(4, 30_000)), rng.normal(size=(4, 30_000))], axis=-1)
    assert diagnostics.summarise(skewed, bayesian=False).point == pytest.approx([9, 0], abs=0.06)
    assert diagnostics.summarise(skewed, bayesian=True).point == pytest.approx([10, 0], abs=0.03)


def test_the_monte_carlo_error_matches_the_spread_over_reruns():
    rng = np.random.default_rng(0)
    runs = [diagnostics.summarise(rng.normal(size=(4, 60, 2)), bayesian=False) for _ in range(150)]
    stated = np.mean([run.mc_errors for run in runs])
    assert np.std([run.point for run in runs]) == pytest.approx(stated, rel=0.2)


def test_good_draws_pass(small_sample, draws):
    assert problems(small_sample, draws) == ""


def test_chains_that_disagree_fail_and_widen_the_errors(small_sample, draws):
    draws[0] += 0.3
    assert "R-hat" in problems(small_sample, draws)
    assert (diagnostics.summarise(draws, bayesian=False).mc_errors > 0.07).all()


def test_stuck_chains_fail_without_nan(small_sample, draws):
    assert "R-hat" in problems(small_sample, 0 * draws)
    assert np.isfinite(diagnostics.summarise(0 * draws, bayesian=False).intervals).all()


def test_a_coarse_quadrature_fails(small_sample, draws):
    assert "finer quadrature" in problems(small_sample, draws, 0.5)
