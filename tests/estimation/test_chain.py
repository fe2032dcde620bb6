"""The sampler against importance sampling from the prior, which shares no code with it."""

import igraph as ig
import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.special import expit

import snowlib
from snowlib._estimation import target as targets
from snowlib._estimation.chain import Chain
from snowlib._estimation.fast import Effort, run_chains
from snowlib._estimation.metric import MetricLearner, cluster_tree, sum_up_tree
from snowlib._estimation.positions import aligned_mean, draw_positions
from snowlib._estimation.start import adjacency, draw_start
from snowlib._estimation.target import make_target
from snowlib._estimation.team import warm_up
from snowlib._kernels.density import log_density, unknown_pairs
from snowlib._kernels.pairs import CUTOFF
from snowlib._models import get_model

PRIOR = snowlib.Prior(alpha=(1.0, 1.0), log_psi=(0.5, 0.9), log_tau=(-0.7, 0.4))
EDGES = [(0, 1), (0, 2), (1, 2), (1, 3)]


def importance_weights(alpha, psi, tau, dimensions, rng):
    """Four vertices in waves 0, 1, 1, 2, and three that are tied to none of the first three."""
    z = rng.normal(size=(7, len(alpha), dimensions)) * np.sqrt(psi)[:, None]
    b = rng.normal(size=(7, len(alpha))) * tau
    weights = np.ones(len(alpha))
    for i in range(3):
        for j in range(i + 1, 7):
            p = expit(alpha + b[i] + b[j] - np.linalg.norm(z[i] - z[j], axis=1))
            weights *= p if (i, j) in EDGES else 1 - p
    return weights / weights.sum(), z


@pytest.fixture
def tiny():
    return snowlib.SnowballSample("abcd", [0, 1, 1, 2], EDGES, waves=2, population_size=7)


@pytest.mark.parametrize(
    ("model", "dimensions"), [("distance", 1), ("distance", 2), ("distance", 3), ("sociality", 2)]
)
def test_posterior_moments_are_exact(tiny, model, dimensions):
    rng, size = np.random.default_rng(0), 600_000
    alpha, log_psi, log_tau = (
        rng.normal(*prior, size) for prior in (PRIOR.alpha, PRIOR.log_psi, PRIOR.log_tau)
    )
    tau = np.exp(log_tau) * (model == "sociality")
    weights, _ = importance_weights(alpha, np.exp(log_psi), tau, dimensions, rng)
    fit = snowlib.LatentSpaceModel(
        model=model, dimensions=dimensions, prior=PRIOR, effective_draws=1500, random_state=0
    ).fit(tiny)
    for (name, draws), values in zip(fit.draws_.items(), (alpha, log_psi, log_tau), strict=False):
        draws = draws if name == "alpha" else np.log(draws)
        mean = weights @ values
        noise = np.hypot(array_stats.mcse(draws), np.linalg.norm(weights * (values - mean)))
        assert draws.mean() == pytest.approx(mean, abs=4 * noise)
        assert draws.std() == pytest.approx(np.sqrt(weights @ (values - mean) ** 2), rel=0.06)


def test_stops_on_the_ridge_follow_the_posterior_even_if_steering_is_crude(tiny, monkeypatch):
    monkeypatch.setattr(targets, "shortcut", lambda n_edges: CUTOFF - 2)
    rng, size, model = np.random.default_rng(0), 600_000, get_model("distance")
    alpha, log_psi = (rng.normal(*prior, size) for prior in (PRIOR.alpha, PRIOR.log_psi))
    weights, _ = importance_weights(alpha, np.exp(log_psi), 0.0, 2, rng)
    effort = Effort(chains=4, effective_draws=1500, max_draws=None, workers=1, progress=False)
    stops = run_chains(make_target(tiny, model, prior=PRIOR), model, 4, effort, rng).stops[..., 1]
    assert (stops[:, :, 0] != stops[:, :, -1]).mean() > 0.9
    levels = [0.025, 0.5, 0.975]
    exact = np.quantile(log_psi, levels, weights=weights, method="inverted_cdf")
    for level, value in zip(levels, exact, strict=True):
        below = (stops < value).mean(axis=2)
        noise = np.hypot(
            array_stats.mcse(below), np.linalg.norm(weights * ((log_psi < value) - level))
        )
        assert below.mean() == pytest.approx(level, abs=4 * noise) and noise < level / 5
    squares = ((stops - weights @ log_psi) ** 2).mean(axis=2)
    variance, noise = np.cov(log_psi, aweights=weights), array_stats.mcse(squares)
    assert squares.mean() == pytest.approx(variance, abs=4 * noise) and noise < variance / 15


def test_positions_at_fixed_parameters_are_exact_in_any_vertex_order():
    rng, size = np.random.default_rng(1), 600_000
    weights, z = importance_weights(np.full(size, 1.0), np.full(size, 4.0), 0.0, 2, rng)
    backwards = 3 - np.array(EDGES)
    sample = snowlib.SnowballSample("dcba", [2, 1, 1, 0], backwards, waves=2, population_size=7)
    chain = draw_positions(
        sample, get_model("distance"), {"alpha": 1, "psi": 4}, draws=3000, rng=rng
    )
    draws = np.array(list(chain))[:, ::-1]
    for i, j in [(0, 1), (0, 3), (1, 3)]:
        expected = weights @ np.linalg.norm(z[i] - z[j], axis=1)
        found = np.linalg.norm(draws[:, i] - draws[:, j], axis=1).mean()
        assert found == pytest.approx(expected, rel=0.06)


def test_kept_pair_terms_stay_true_through_refusals_and_ridge_moves(small_sample):
    target, n = make_target(small_sample, get_model("distance")), small_sample.n_sampled
    rng = np.random.default_rng(0)
    chain = Chain(
        target, MetricLearner(adjacency(target, n), 2, 2), draw_start(target, n, rng), rng
    )
    list(warm_up(chain))
    chain.step, refusals = 1.5 * chain.step, 0
    for _ in range(40):
        before = chain.parameters[0]
        chain.advance()
        refusals += chain.parameters[0] == before
        fresh, z, parameters = unknown_pairs(n), chain.latent, chain.parameters
        log_density(target, z, parameters, True, 0 * z, 0 * parameters, fresh)
        np.testing.assert_allclose(chain.pairs.sums, fresh.sums, atol=1e-3)
        np.testing.assert_allclose(chain.pairs.forces, fresh.forces, atol=1e-3)
    assert 0 < refusals < 40


def test_alignment_undoes_rotation_reflection_and_shift():
    shape = np.random.default_rng(0).normal(size=(9, 2))
    draws = np.array([shape @ [[0, 1], [-1, 0]] + 5, shape * [1, -1], shape])
    np.testing.assert_allclose(aligned_mean(draws), shape, atol=1e-12)


def test_cluster_tree_lists_children_first_and_joins_cliques():
    graph = ig.Graph.Full(4) + ig.Graph.Full(5) + ig.Graph(2)
    graph.add_edge(0, 4)
    target = make_target(snowlib.SnowballSample.complete(graph), get_model("distance"))
    parents = cluster_tree(adjacency(target, 11))
    assert (parents[:-1] > np.arange(len(parents) - 1)).all()
    assert sorted(sum_up_tree(parents, np.ones(11))[11:]) == [4, 5, 9, 11]
