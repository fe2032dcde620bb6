import numpy as np
import pytest
from scipy import stats

from snowlib._estimation import diagnostics
from snowlib._estimation.target import to_natural
from snowlib._models import get_model


def summarise(draws, bayesian=False):
    return diagnostics.summarise(draws[:, :, None], bayesian=bayesian)


def problems(sample, draws, quadrature_error=0.0):
    model, estimates = get_model("distance"), summarise(draws)
    natural = to_natural(model, draws)
    return " ".join(diagnostics.find_problems(sample, model, natural, estimates, quadrature_error))


@pytest.fixture
def draws():
    return np.random.default_rng(0).normal(size=(4, 300, 2)) * 0.1


def test_the_estimate_is_the_mode_and_not_the_mean():
    rng = np.random.default_rng(0)
    skewed = np.stack([rng.gamma(10, size=(4, 30_000)), rng.normal(size=(4, 30_000))], axis=-1)
    assert summarise(skewed).point == pytest.approx([9, 0], abs=0.06)
    assert summarise(skewed, bayesian=True).point == pytest.approx([10, 0], abs=0.03)


def test_the_monte_carlo_error_matches_the_spread_over_reruns():
    rng = np.random.default_rng(0)
    runs = [summarise(rng.normal(size=(4, 60, 2))) for _ in range(150)]
    stated = np.mean([run.mc_errors for run in runs])
    assert np.std([run.point for run in runs]) == pytest.approx(stated, rel=0.2)


def test_stops_on_the_ridge_cut_the_monte_carlo_error_of_psi_and_say_by_how_much():
    rng, runs = np.random.default_rng(0), []
    for _ in range(150):
        stops = rng.normal(size=(4, 60, 1, 2)) + rng.normal(size=(4, 60, 8, 2)) * [0, 3]
        runs.append(diagnostics.summarise(stops, bayesian=True))
    expected = np.sqrt(np.array([1, 1 + 9 / 8]) / 240)
    assert np.std([run.point for run in runs], axis=0) == pytest.approx(expected, rel=0.15)
    assert np.mean([run.mc_errors for run in runs], axis=0) == pytest.approx(expected, rel=0.2)


def test_intervals_from_few_draws_hold_95_percent_of_a_lopsided_density():
    """The log of an exponential variable: estimate ± 1.96 s.e. would miss on one side only."""
    rng, density = np.random.default_rng(0), stats.gumbel_l()
    runs = [summarise(density.rvs((2, 60, 2), random_state=rng)) for _ in range(200)]
    below, up_to = density.cdf([run.intervals for run in runs]).mean(axis=(0, 1))
    assert (below, 1 - up_to) == pytest.approx((0.025, 0.025), abs=0.004)
    assert all((run.intervals[:, 0] <= run.point).all() for run in runs)
    assert all((run.point <= run.intervals[:, 1]).all() for run in runs)


@pytest.mark.parametrize("wall", [1e-3, 1e-6])
def test_at_the_boundary_the_upper_end_is_that_of_the_likelihood_ratio(wall):
    rng, scale = np.random.default_rng(0), 0.3
    log_psi = rng.uniform(np.log(wall), 1, 200_000)
    log_psi = log_psi[rng.random(len(log_psi)) < np.exp(-np.exp(2 * log_psi) / scale**2 / 2)]
    stops = np.stack([rng.normal(size=100_000), log_psi[:100_000]], -1).reshape(4, -1, 1, 2)
    estimates = diagnostics.summarise(stops, bayesian=False)
    found = diagnostics.natural_intervals(get_model("distance"), stops, estimates, bayesian=False)
    assert found["psi"] == pytest.approx((0, 1.96 * scale), rel=0.04)


def test_good_draws_pass(small_sample, draws):
    assert problems(small_sample, draws) == ""


def test_chains_that_disagree_fail_and_widen_the_errors(small_sample, draws):
    draws[0] += 0.3
    assert "R-hat" in problems(small_sample, draws)
    assert (summarise(draws).mc_errors > 0.07).all()


def test_stuck_chains_fail_without_nan(small_sample, draws):
    assert "R-hat" in problems(small_sample, 0 * draws)
    assert np.isfinite(summarise(0 * draws).intervals).all()


def test_a_coarse_quadrature_fails(small_sample, draws):
    assert "finer quadrature" in problems(small_sample, draws, 0.5)
