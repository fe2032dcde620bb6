import matplotlib.pyplot as plt
import pytest

from snowlib import InputError, LatentSpaceModel, goodness_of_fit, simulate_network, snowball_sample

GRAPH = simulate_network(150, alpha=0.5, psi=6, random_state=1)


def fitted(data, **options):
    settings = {"chains": 2, "effective_draws": 30, "max_draws": 100, "random_state": 1}
    return LatentSpaceModel(**settings | options).fit(data)


def assert_reproduces(check, statistic, within):
    row = check.summary().loc[statistic]
    assert row["mean"] == pytest.approx(row["observed"], rel=within)


@pytest.mark.parametrize("options", [{}, {"model": "sociality"}, {"dimensions": 3}])
def test_a_true_model_reproduces_its_network(options):
    check = goodness_of_fit(fitted(GRAPH, **options), simulations=20, random_state=1)
    assert check.summary().loc["edges", "observed"] == GRAPH.ecount()
    assert_reproduces(check, "edges", 0.05)
    assert_reproduces(check, "clustering", 0.2)
    assert check.sgof > 0.6


@pytest.mark.parametrize("last_wave_ties", ["observed", "unobserved"])
def test_a_sample_is_compared_under_its_own_design(last_wave_ties):
    sample = snowball_sample(
        GRAPH, n_egos=2, waves=2, last_wave_ties=last_wave_ties, random_state=1
    )
    check = goodness_of_fit(fitted(sample), simulations=20, random_state=1)
    assert check.summary().loc["edges", "observed"] == sample.n_edges
    assert_reproduces(check, "edges", 0.1)


def test_only_the_corrected_fit_reproduces_the_population():
    graph = simulate_network(400, alpha=0.5, psi=20, random_state=1)
    sample = snowball_sample(graph, max_vertices=130, random_state=2)
    edges = {
        corrected: goodness_of_fit(
            fitted(sample, corrected=corrected), graph, simulations=10, random_state=1
        )
        .simulations["edges"]
        .mean()
        for corrected in (True, False)
    }
    assert edges[True] == pytest.approx(graph.ecount(), rel=0.25)
    assert edges[False] > 1.25 * graph.ecount()


def test_the_same_seed_gives_the_same_check_and_it_plots():
    fit = fitted(GRAPH)
    first, second = (goodness_of_fit(fit, simulations=3, random_state=4) for _ in range(2))
    assert first.simulations.equals(second.simulations)
    assert "3 simulated networks" in repr(first)
    figure = first.plot()
    assert all(len(ax.lines) == 2 for ax in figure.axes)
    plt.close(figure)
    with pytest.raises(InputError, match="simulations"):
        goodness_of_fit(fit, simulations=0)


def test_an_unfitted_model_is_refused():
    with pytest.raises(InputError, match="needs a fitted model"):
        goodness_of_fit(LatentSpaceModel())
