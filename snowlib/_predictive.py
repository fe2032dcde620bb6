"""A predictive check for a sample: repeat its design on populations drawn from a fit."""

import igraph as ig
import numpy as np
import pandas as pd
from scipy.special import expit, gammaincinv, roots_hermitenorm

from snowlib._errors import InputError
from snowlib._models.distance import DistanceModel, Parameters
from snowlib._sample import SnowballSample
from snowlib._simulation import draw_edges
from snowlib._snowball import snowball_sample

# Sizes in vertices plus ties: of the largest population, and of all of them together.
MAX_POPULATION = 1.2e7
WORK = 1e7


def mean_degree(size: int, parameters: Parameters, dimensions: int) -> float:
    """The expected degree in a population, by quadrature over a pair's distance and effects."""
    # Quantiles are spaced on the logistic scale, as in a wide space only the nearest pairs tie.
    steps = np.arange(-40, 25, 0.05)
    quantiles, weights = expit(steps), 0.05 * expit(steps) * expit(-steps)
    distances = np.sqrt(4 * parameters["psi"] * gammaincinv(dimensions / 2, quantiles))
    nodes, masses = roots_hermitenorm(40)
    effects = np.sqrt(2) * parameters.get("tau", 0) * nodes
    ties = expit(parameters["alpha"] + effects - distances[:, None]) @ masses / masses.sum()
    return float((size - 1) * weights @ ties)


def sample_statistics(sample: SnowballSample) -> dict[str, float]:
    """Degrees are those of the vertices whose ties are all known."""
    graph = ig.Graph(sample.n_sampled, sample.edges)
    degrees = np.array(graph.degree())
    known = degrees[sample.inner] if sample.waves else degrees
    statistics = {f"wave {k} size": size for k, size in enumerate(sample.wave_sizes[1:6], 1)}
    if sample.waves:
        statistics["sample size"] = sample.n_sampled
    return statistics | {
        "ties": sample.n_edges,
        "mean degree": known.mean(),
        "degree spread (sd)": known.std(),
        "largest degree": known.max(),
        "clustering": graph.transitivity_undirected(mode="zero"),
    }


def repeat_design(
    sample: SnowballSample,
    model: DistanceModel,
    parameters: Parameters,
    repeats: int,
    rng: np.random.Generator,
) -> tuple[pd.DataFrame, int]:
    """The statistics of samples from uniform egos, and the number of populations they came from.

    Large populations are costly but hardly differ, so each serves for several samples.
    """
    size = sample.population_size if sample.waves else sample.n_sampled
    cost = size * (1 + mean_degree(size, parameters, model.dimensions) / 2)
    if cost > MAX_POPULATION:
        raise InputError(
            f"The fitted population is too large to simulate: it has about {cost:,.0f} vertices "
            f"and ties, and the limit is {MAX_POPULATION:,.0f}."
        )
    populations = int(np.clip(WORK / cost, 1, repeats if sample.waves == 0 else min(repeats, 20)))
    rows = []
    for share in np.array_split(range(repeats), populations):
        edges = draw_edges(model, parameters, model.draw_latent(size, parameters, rng), rng)
        graph = ig.Graph(size, edges)
        if sample.waves == 0:
            rows.append(sample_statistics(SnowballSample.complete(graph)))
            continue
        for _ in share:
            egos = rng.choice(size, len(sample.egos), replace=False)
            rows.append(sample_statistics(_resample(graph, egos.tolist(), sample)))
    return pd.DataFrame(rows), populations


def compare(sample: SnowballSample, simulated: pd.DataFrame) -> pd.DataFrame:
    """Each statistic beside the median and the central 95% of its simulated values."""
    table = simulated.quantile([0.025, 0.5, 0.975], interpolation="nearest").T
    table.columns = ["low", "median", "high"]
    table.insert(0, "observed", pd.Series(sample_statistics(sample)))
    return table.assign(outside=~table["observed"].between(table["low"], table["high"]))


def _resample(graph: ig.Graph, egos: list[int], design: SnowballSample) -> SnowballSample:
    """Cut out the egos' surroundings first, so that the cost is that of the sample alone."""
    reached = sorted(set().union(*graph.neighborhood(egos, order=design.waves)))
    return snowball_sample(
        graph.induced_subgraph(reached, implementation="create_from_scratch"),
        egos=np.searchsorted(reached, egos).tolist(),
        waves=design.waves,
        last_wave_ties=design.last_wave_ties,
        population_size=design.population_size,
    )
