"""The fast method: several chains from dispersed starts, run until they are precise enough."""

import itertools
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from threading import Event

import numpy as np
from tqdm.auto import tqdm

from snowlib._estimation import diagnostics
from snowlib._estimation.chain import LEAPFROG_STEPS, Chain
from snowlib._estimation.metric import MetricLearner
from snowlib._estimation.start import adjacency, draw_start
from snowlib._estimation.target import evaluate, make_quadrature
from snowlib._kernels.density import Target
from snowlib._models.distance import DistanceModel, Floats

FIRST_DRAWS = 60
KEPT_STATES = 12
FINENESS = (1.0, 1.5, 2.25)


@dataclass(frozen=True)
class Run:
    draws: Floats  # (chain, draw, parameter), on the working scale
    latent: Floats  # (chain, kept, row, vertex); the chain that fits best comes last
    latent_parameters: Floats  # (chain, kept, parameter)
    quadrature_error: float


class Recorder:
    """A chain with its draws, and evenly spaced copies of its whole state."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.draws: list[Floats] = []
        self.log_densities: list[float] = []
        self.states: list[tuple[Floats, Floats]] = []
        self.stride = 1

    def record(self, count: int) -> Iterator[None]:
        for _ in range(count):
            self.chain.advance()
            self.draws.append(self.chain.parameters.copy())
            self.log_densities.append(self.chain.log_density)
            if len(self.draws) % self.stride == 0:
                self.states.append((self.chain.latent.copy(), self.draws[-1]))
            if len(self.states) == 2 * KEPT_STATES:
                self.states, self.stride = self.states[1::2], 2 * self.stride
            yield


def warm_up_plan(n: int) -> tuple[int, int, int, int]:
    """Trajectories to settle, anneal, settle again and tune. Large layouts untangle slowly."""
    anneal = int(np.clip(n / 15, 15, 200))
    return 10, anneal, 10 + anneal // 4, 30


def default_max_draws(n: int) -> int:
    return int(np.clip(1e8 / (n + 50) ** 2, 150, 2000))


def warm_up(chain: Chain) -> Iterator[None]:
    settle, anneal, again, tune = warm_up_plan(chain.latent.shape[1])
    phases = chain.settle(settle), chain.anneal(anneal), chain.settle(again), chain.tune(tune)
    return itertools.chain(*phases)


def run_chains(
    target: Target,
    model: DistanceModel,
    n: int,
    *,
    chains: int,
    effective_draws: int,
    max_draws: int,
    workers: int,
    progress: bool,
    rng: np.random.Generator,
) -> Run:
    """Each chain has its own generator and meets the others only between rounds, so the result
    does not depend on the number of workers."""
    total = chains * (sum(warm_up_plan(n)) + min(FIRST_DRAWS, max_draws))
    with tqdm(total=total, desc="Fitting", unit="step", disable=not progress) as bar:
        learner = MetricLearner(adjacency(target, n), model.dimensions, len(target.prior))
        seeds = np.random.SeedSequence(rng.integers(2**63)).spawn(chains)
        team = [
            Chain(target, learner, draw_start(target, n, own), own)
            for own in map(np.random.default_rng, seeds)
        ]

        def run_all(phases: list[Iterator[None]], extra: int = 0) -> None:
            bar.total += chains * extra
            _run_phases(phases, workers, bar.update)

        run_all([warm_up(chain) for chain in team])
        for fineness in FINENESS:
            first = min(FIRST_DRAWS, max_draws)
            if fineness > 1:
                target = target._replace(quadrature=make_quadrature(model, fineness))
                for chain in team:
                    chain.retarget(target)
                run_all([chain.tune(20) for chain in team], extra=20 + first)
            recorders = [Recorder(chain) for chain in team]
            run_all([recorder.record(first) for recorder in recorders])
            finer = target._replace(quadrature=make_quadrature(model, 2 * fineness))
            error = _quadrature_error(target, finer, recorders)
            if error <= diagnostics.MAX_QUADRATURE_ERROR * 2 / 3:
                break

        while more := _draws_to_add(recorders, effective_draws, max_draws):
            run_all([recorder.record(more) for recorder in recorders], extra=more)
        if len(recorders[0].draws) > first:
            error = _quadrature_error(target, finer, recorders)

    draws = np.array([recorder.draws for recorder in recorders])
    recorders.sort(key=lambda recorder: np.mean(recorder.log_densities))
    latent = np.array([[state[0] for state in recorder.states] for recorder in recorders])
    parameters = np.array([[state[1] for state in recorder.states] for recorder in recorders])
    return Run(draws, latent, parameters, error)


def _draws_to_add(recorders: list[Recorder], effective_draws: int, max_draws: int) -> int:
    """How much further each chain should run; slow chains also get longer trajectories."""
    draws = np.array([recorder.draws for recorder in recorders])
    chains, length, _ = draws.shape
    r_hat, ess = diagnostics.mixing(draws)
    if r_hat.max() <= diagnostics.MAX_R_HAT and ess.min() >= effective_draws:
        return 0
    moves = np.diff(draws, axis=1).var(axis=1).mean(axis=0)
    if length == FIRST_DRAWS and (moves < 0.3 * draws.var(axis=1).mean(axis=0)).any():
        for recorder in recorders:
            recorder.chain.n_steps, recorder.chain.step = (
                4 * LEAPFROG_STEPS,
                0.8 * recorder.chain.step,
            )
    growth = np.clip(1.1 * effective_draws / ess.min() - 1, 0.3, 1.0)
    return min(int(growth * length), max_draws - length)


def _quadrature_error(target: Target, finer: Target, recorders: list[Recorder]) -> float:
    """About how far the finer rule would move the estimates, in standard errors.

    The first term is a Newton step on the change in the score. The second allows for positions
    that adapt to the lattice, which raises the log-likelihood by the variance of its error.
    """
    if not target.n_unsampled:
        return 0.0
    covariance = np.cov(np.concatenate([recorder.draws for recorder in recorders]).T)
    errors = np.sqrt(np.diag(covariance)) + 1e-12
    values, scores = [], []
    for recorder in recorders:
        states = recorder.states[:: max(len(recorder.states) // 3, 1)][:3]
        pairs = [(evaluate(finer, *state), evaluate(target, *state)) for state in states]
        values.append([fine[0] - coarse[0] for fine, coarse in pairs])
        scores += [fine[2] - coarse[2] for fine, coarse in pairs]
    shift = np.abs(covariance @ np.mean(scores, axis=0)) / errors
    error = shift.max() + np.var(values, axis=1, ddof=1).mean() * min(errors[0], 1.0)
    return float(error) if np.isfinite(error) else 99.0


def _run_phases(phases: list[Iterator[None]], workers: int, tick: Callable[[], object]) -> None:
    """Exhaust the generators; on Ctrl-C or an error, all stop after their present trajectory."""
    stop = Event()

    def exhaust(phase: Iterator[None]) -> None:
        while not stop.is_set() and next(phase, True) is None:
            tick()

    if workers == 1:
        for phase in phases:
            exhaust(phase)
        return
    with ThreadPoolExecutor(workers) as pool:
        try:
            futures = [pool.submit(exhaust, phase) for phase in phases]
            # An untimed wait cannot be interrupted on Windows.
            while wait(futures, timeout=0.2).not_done:
                pass
        finally:
            stop.set()
    for future in futures:
        future.result()
