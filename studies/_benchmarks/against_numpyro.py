"""Effective draws per CPU second against NumPyro's NUTS, on one posterior."""

import itertools
from functools import partial

import igraph as ig
import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
import pandas as pd
from arviz_stats.base import array_stats
from numpyro.infer import MCMC, NUTS, init_to_value

import snowlib
from studies._benchmarks import REFERENCE, timed

SIZE, STRIPS, WARM_UP = 700, 5, 150
# The samplers take turns, so that both meet the same load on the machine.
TURNS, DRAWS_A_TURN = 4, 300
PRIOR = snowlib.Prior()


def distance_model(edges: np.ndarray) -> None:
    """float32, centred positions, ties from the edge list, and little beyond one triangle."""
    alpha = numpyro.sample("alpha", dist.Normal(*PRIOR.alpha))
    log_psi = numpyro.sample("log_psi", dist.Normal(*PRIOR.log_psi))
    x, y = numpyro.sample("z", dist.Normal(0, jnp.exp(log_psi / 2)).expand([2, SIZE]).to_event(2))

    def log_odds(dx: jax.Array, dy: jax.Array) -> jax.Array:
        return alpha - jnp.sqrt(dx * dx + dy * dy + 1e-12)

    i, j = edges.T
    total = log_odds(x[i] - x[j], y[i] - y[j]).sum()
    for low, high in itertools.pairwise(np.linspace(0, SIZE, STRIPS + 1, dtype=int)):
        strip = log_odds(x[low:high, None] - x[low:], y[low:high, None] - y[low:])
        total -= jnp.triu(jnp.log1p(jnp.exp(strip)), 1).sum()
    numpyro.factor("ties", total)


def compare() -> dict:
    edges = pd.read_csv(REFERENCE / "net700.csv").to_numpy()
    graph = ig.Graph(SIZE, edges.tolist())
    snowlib.LatentSpaceModel(chains=2, max_draws=10).fit(ig.Graph.Ring(10))  # loads the kernels

    def fit_snowlib(seed: int) -> snowlib.LatentSpaceModel:
        return snowlib.LatentSpaceModel(prior=PRIOR, effective_draws=1000, random_state=seed).fit(
            graph
        )

    fit = fit_snowlib(TURNS)
    start = {"alpha": fit.alpha_, "log_psi": np.log(fit.psi_), "z": fit.latent_draws_[-1].T}
    kernel = NUTS(lambda: distance_model(edges), init_strategy=init_to_value(values=start))
    nuts = MCMC(kernel, num_warmup=WARM_UP, num_samples=1, progress_bar=False)
    nuts.warmup(jax.random.key(1))
    step = jax.jit(lambda state: kernel.sample(state, (), {}))
    states = [jax.block_until_ready(step(nuts.post_warmup_state))]

    def sample() -> None:
        for _ in range(DRAWS_A_TURN):
            states.append(jax.block_until_ready(step(states[-1])))

    ours, seconds, peer_seconds = [], 0.0, 0.0
    for seed in range(TURNS):
        fit, spent = timed(partial(fit_snowlib, seed))
        ours.append({"alpha": fit.draws_["alpha"], "log_psi": np.log(fit.draws_["psi"])})
        seconds, peer_seconds = seconds + spent, peer_seconds + timed(sample)[1]
    peer = {name: np.array([[state.z[name] for state in states[1:]]], float) for name in fit.ess_}
    return {
        "version": numpyro.__version__,
        "leapfrog_steps": np.mean([state.num_steps for state in states]),
        "snowlib": _describe(ours, seconds),
        "numpyro": _describe([peer], peer_seconds),
    }


def _describe(runs: list[dict[str, np.ndarray]], seconds: float) -> dict:
    description: dict = {"seconds": seconds}
    for name in runs[0]:
        pooled = np.concatenate([run[name].ravel() for run in runs])
        ess = sum(float(array_stats.ess(run[name])) for run in runs)
        description[name] = {"mean": pooled.mean(), "sd": pooled.std(), "ess": ess}
    return description
