"""One Hamiltonian trajectory over vertices, clusters of vertices and global moves.

Every momentum is standard normal and drives one flow: a vertex or a whole cluster translates,
or a mix of global moves acts. The global moves are a change of each parameter, a stretch of
the positions, a stretch that carries the smallest clusters along rigidly and, with vertex
effects, a stretch and a shift of those.
A momentum's force is the rate of change of the log-density along its flow. The leapfrog
scheme stays reversible, and stretching is its only change of volume.
"""

import math
from typing import NamedTuple

import numpy as np

from snowlib._kernels import kernel
from snowlib._kernels.density import PairTerms, Target, log_density, log_variance
from snowlib._kernels.pairs import Floats, Integers, Singles

# The global moves that follow those of the parameters
STRETCH, SPREAD, EFFECT_STRETCH, EFFECT_SHIFT = range(4)


class Metric(NamedTuple):
    """How fast each flow runs. Nodes are the vertices and then the clusters, children first."""

    parents: Integers  # the root is its own parent
    sizes: Floats
    n_groups: int  # the smallest clusters, which follow the vertices
    stiffness: Floats  # (rows, nodes): the likelihood's curvature when a node moves
    softness: Floats  # the inverse of the summed stiffness of its children; 0 for a vertex
    mixing: Floats  # global velocities are mixing @ momenta


class Forces(NamedTuple):
    """Sums over the steps taken, from which warm-up learns the metric."""

    node_squares: Floats
    global_sums: Floats
    global_products: Floats


@kernel
def _node_speeds(metric: Metric, parameters: Floats, dimensions: int, speeds: Floats) -> None:
    """A cluster adds only the mobility that its children lack. Speeds follow psi and tau."""
    for row in range(len(speeds)):
        precision = math.exp(-log_variance(parameters, row, dimensions))
        for node in range(speeds.shape[1]):
            if 0 < row < dimensions:
                speeds[row, node] = speeds[0, node]
            else:
                prior, softness = metric.sizes[node] * precision, metric.softness[row, node]
                gain = 1 / (metric.stiffness[row, node] + prior) - softness / (1 + prior * softness)
                speeds[row, node] = math.sqrt(max(gain, 0.0))


@kernel
def _move_globally(
    metric: Metric, latent: Floats, parameters: Floats, dimensions: int, moves: Floats
) -> float:
    """Apply the global moves, and return the log of the change in volume."""
    rows, n = latent.shape
    count = len(parameters)
    for index in range(count):
        parameters[index] += moves[index]
    log_volume = 0.0
    for row in range(dimensions):
        shifts = np.zeros(len(metric.parents))
        for i in range(n):
            shifts[metric.parents[i]] += latent[row, i]
        factor, spread = math.exp(moves[count + STRETCH]), math.expm1(moves[count + SPREAD])
        for node in range(n, len(shifts)):
            shifts[node] *= spread / metric.sizes[node] if node < n + metric.n_groups else 0.0
        for i in range(n):
            latent[row, i] = (latent[row, i] + shifts[metric.parents[i]]) * factor
        log_volume += n * moves[count + STRETCH] + metric.n_groups * moves[count + SPREAD]
    for row in range(dimensions, rows):
        stretch = moves[count + EFFECT_STRETCH]
        shift = moves[count + EFFECT_SHIFT] * (math.expm1(stretch) / stretch if stretch else 1.0)
        factor = math.exp(stretch)
        for i in range(n):
            latent[row, i] = latent[row, i] * factor + shift
        log_volume += n * stretch
    return log_volume


@kernel
def trajectory(
    target: Target,
    metric: Metric,
    latent: Floats,
    parameters: Floats,
    momenta: Floats,
    global_momenta: Floats,
    step: float,
    n_steps: int,
    seen: Forces,
    pairs_before: PairTerms,
    pairs_after: PairTerms,
) -> tuple[float, float, float, Singles]:
    """Move `latent`, `parameters` and the momenta in place.

    Returns the log-density before and after, the log of the change in volume, and the last lattice.
    """
    rows, n = latent.shape
    nodes, count, dimensions = len(metric.parents), len(parameters), target.dimensions
    n_moves = len(global_momenta)
    gradient, scores, moves = np.zeros((rows, n)), np.zeros(n_moves), np.zeros(n_moves)
    speeds, work, held = np.zeros((rows, nodes)), np.zeros(nodes), np.zeros(nodes)
    before = value = log_volume = 0.0
    lattice = np.empty((0, 0, 0), np.float32)

    for taken in range(n_steps + 1):
        at_end = taken == 0 or taken == n_steps
        pairs_after.sums[0] = math.nan
        pairs = pairs_after if taken else pairs_before
        value, lattice = log_density(target, latent, parameters, at_end, gradient, scores, pairs)
        if taken == 0:
            before = value
        if not math.isfinite(value):
            return before, -math.inf, 0.0, lattice

        kick = step / 2 if at_end else step
        _node_speeds(metric, parameters, dimensions, speeds)
        for move in range(count, n_moves):
            scores[move] = 0.0
        for row in range(rows):
            precision = math.exp(-log_variance(parameters, row, dimensions))
            virial = float(n)
            for node in range(nodes):
                work[node] = gradient[row, node] if node < n else 0.0
                held[node] = latent[row, node] if node < n else 0.0
                virial += work[node] * held[node]
            for node in range(nodes):
                momenta[row, node] += kick * speeds[row, node] * work[node]
                likelihood_force = work[node] + precision * held[node]
                seen.node_squares[row, node] += likelihood_force * likelihood_force
                if node < nodes - 1:
                    work[metric.parents[node]] += work[node]
                    held[metric.parents[node]] += held[node]
            if row < dimensions:
                scores[count + STRETCH] += virial
                for node in range(n, n + metric.n_groups):
                    scores[count + SPREAD] += work[node] * held[node] / metric.sizes[node] + 1
            else:
                scores[count + EFFECT_STRETCH] = virial
                scores[count + EFFECT_SHIFT] = work[nodes - 1]
        for a in range(n_moves):
            seen.global_sums[a] += scores[a]
            for b in range(n_moves):
                global_momenta[a] += kick * metric.mixing[b, a] * scores[b]
                seen.global_products[a, b] += scores[a] * scores[b]
        if taken == n_steps:
            break

        for a in range(n_moves):
            moves[a] = 0.0
            for b in range(n_moves):
                moves[a] += step / 2 * metric.mixing[a, b] * global_momenta[b]
        log_volume += _move_globally(metric, latent, parameters, dimensions, moves)
        _node_speeds(metric, parameters, dimensions, speeds)
        for row in range(rows):
            work[nodes - 1] = 0.0
            for node in range(nodes - 1, -1, -1):
                work[node] = work[metric.parents[node]] + speeds[row, node] * momenta[row, node]
            for i in range(n):
                latent[row, i] += step * work[i]
        log_volume += _move_globally(metric, latent, parameters, dimensions, moves)
    return before, value, log_volume, lattice
