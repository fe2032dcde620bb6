"""The exclusion probability I, by the trapezoid rule on a lattice.

I = 1 - integral of f(t) hit(t), where hit(t) is the chance that a vertex at t has a tie to
the inner waves. hit vanishes far from them, so only tiles of the lattice near an inner vertex
are visited. The lattice is anchored at the origin of `points`, which the caller centres on the
inner waves; moving the sample as a whole then changes f and leaves hit as it is.
"""

import math
from typing import NamedTuple

import numpy as np

from snowlib._kernels import kernel, simd
from snowlib._kernels.pairs import (
    MAX_LOG_ODDS,
    TINY_SQUARE,
    Floats,
    Integers,
    Singles,
    least_log_odds,
)
from snowlib._kernels.simd import TILE, load_tile, store

TILE_SHAPES = np.array([[32, 1, 1], [8, 4, 1], [4, 4, 2]])
# A lattice that needs more tiles belongs to a diverging trajectory.
MAX_VISITS = 20_000_000
# The rows of one tile in a lattice
X, Y, Z, HIT, MISS, RECORD = range(0, 6 * TILE, TILE)


class Quadrature(NamedTuple):
    step: float  # the lattice step when psi is large
    step_per_sd: float  # the largest step, in standard deviations of the positions
    nodes: Floats  # Gauss-Hermite rule for the effect b of an unsampled vertex
    weights: Floats


@kernel
def lattice_step(quadrature: Quadrature, log_psi: float) -> float:
    """The step shrinks with psi in stages, so that nearby values of psi share a lattice."""
    wanted = quadrature.step_per_sd * math.exp(log_psi / 2)
    stage = max(np.ceil(2 * math.log2(quadrature.step / wanted)), 0.0)
    return quadrature.step * 2.0 ** (-stage / 2)


@kernel
def _find_tiles(
    points: Floats, reaches: Floats, low: Floats, high: Floats, dimensions: int, step: float
) -> tuple[Floats, Integers, Integers]:
    """Tile corners, each tile's latest visit, and visits as (vertex, the tile's visit before)."""
    shape = TILE_SHAPES[dimensions - 1]
    ranges = np.zeros((len(reaches), 3, 2), np.int64)
    most = 0.0
    for i in range(len(reaches)):
        count = 1.0
        for axis in range(dimensions):
            per_tile = 1 / (step * shape[axis])
            first = np.ceil((max(points[axis, i] - reaches[i], low[axis]) + step) * per_tile) - 1
            last = np.floor(min(points[axis, i] + reaches[i], high[axis]) * per_tile)
            ranges[i, axis, 0], ranges[i, axis, 1] = int(first), int(last)
            count *= max(last - first + 1, 0.0)
        most += count
    size = int(most) if most < MAX_VISITS else 0
    slots = 16
    while slots < size + 1:
        slots *= 2
    table = np.zeros(slots, np.int64)  # open addressing; 0 is empty, else tile + 1
    keys, latest = np.empty(size, np.int64), np.empty(size, np.int64)
    corners, visits = np.empty((size, 3)), np.empty((size, 2), np.int64)
    half_x, half_y = step * (shape[0] - 1) / 2, step * (shape[1] - 1) / 2
    half_z = step * (shape[2] - 1) / 2
    n_tiles = n_visits = 0
    for i in range(len(reaches) if size else 0):
        for c in range(ranges[i, 2, 0], ranges[i, 2, 1] + 1):
            z = c * shape[2] * step
            dz = max(abs(points[2, i] - z - half_z) - half_z, 0.0)
            for b in range(ranges[i, 1, 0], ranges[i, 1, 1] + 1):
                y = b * shape[1] * step
                dy = max(abs(points[1, i] - y - half_y) - half_y, 0.0)
                for a in range(ranges[i, 0, 0], ranges[i, 0, 1] + 1):
                    x = a * shape[0] * step
                    dx = max(abs(points[0, i] - x - half_x) - half_x, 0.0)
                    if dx * dx + dy * dy + dz * dz > reaches[i] * reaches[i]:
                        continue
                    key = a + (b << 21) + (c << 42)
                    slot = (a * 73856093 + b * 19349663 + c * 83492791) & (slots - 1)
                    while table[slot] and keys[table[slot] - 1] != key:
                        slot = (slot + 1) & (slots - 1)
                    if not table[slot]:
                        keys[n_tiles], latest[n_tiles] = key, -1
                        corners[n_tiles, 0], corners[n_tiles, 1], corners[n_tiles, 2] = x, y, z
                        n_tiles += 1
                        table[slot] = n_tiles
                    tile = table[slot] - 1
                    visits[n_visits, 0], visits[n_visits, 1] = i, latest[tile]
                    latest[tile] = n_visits
                    n_visits += 1
    return corners[:n_tiles], latest[:n_tiles], visits


@kernel
def _log_exclusion(hit: float, miss: float) -> float:
    """log I from the Gaussian mass on the lattice that is hit and that is missed."""
    if hit < 0.99:
        return math.log1p(-hit)
    # 1 - hit would cancel; mass beyond the lattice counts only above float32's noise.
    return math.log(miss + max(1 - hit - miss - 1e-6, 0.0) + 1e-300)


@kernel
def weigh_lattice(
    lattice: Singles, centre: Floats, log_psi: float, dimensions: int, step: float
) -> float:
    """log I from a lattice made by `exclusion_terms`, for a new centre and psi."""
    log_volume = dimensions * (math.log(step) - (math.log(2 * math.pi) + log_psi) / 2)
    half_precision = math.exp(-log_psi) / 2
    hit = miss = 0.0
    for k in range(0, lattice.size, RECORD):
        x, y = load_tile(lattice, k + X) + centre[0], load_tile(lattice, k + Y) + centre[1]
        z = load_tile(lattice, k + Z) + centre[2]
        log_weight = log_volume - (x * x + y * y + z * z) * half_precision
        weight = simd.where_less(-50.0, log_weight, simd.exp(log_weight))
        hit += simd.total(weight * load_tile(lattice, k + HIT))
        miss += simd.total(weight * load_tile(lattice, k + MISS))
    return _log_exclusion(hit, miss)


@kernel
def exclusion_terms(
    points: Floats,
    centre: Floats,
    parameters: Floats,
    dimensions: int,
    n_inner: int,
    n_unsampled: float,
    quadrature: Quadrature,
    forces: Floats,
    scores: Floats,
    precise: bool,
    shortcut: float,
) -> tuple[float, Singles]:
    """|U| log I, with its derivatives added to `forces` and `scores`, and the lattice.

    The true positions are `points + centre`.
    """
    alpha, log_psi = parameters[0], parameters[1]
    tau = math.exp(parameters[2]) if len(parameters) > 2 else 0.0
    step, precision = lattice_step(quadrature, log_psi), math.exp(-log_psi)
    log_volume = dimensions * (math.log(step) - (math.log(2 * math.pi) + log_psi) / 2)
    n_nodes = len(quadrature.nodes)
    effects, factors = np.zeros(n_nodes, np.float32), np.zeros(n_nodes, np.float32)
    for node in range(n_nodes):
        effects[node] = tau * quadrature.nodes[node]
        factors[node] = math.exp(min(effects[node], 15.0))

    # No unsampled vertex lies this far out, at any psi that shares the lattice.
    radius = step / quadrature.step_per_sd * math.sqrt(4 * math.log(n_unsampled + n_inner) + 48)
    low, high, reaches = np.zeros(3), np.zeros(3), np.zeros(n_inner)
    for axis in range(3):
        limit = radius if step < quadrature.step else math.inf
        low[axis], high[axis] = -limit - centre[axis], limit - centre[axis]
    least = least_log_odds(alpha)
    for i in range(n_inner):
        reaches[i] = max(alpha + points[3, i] - least - shortcut, 0.0)
    corners, latest, visits = _find_tiles(points, reaches, low, high, dimensions, step)
    lattice = np.empty((len(latest), 5, TILE), np.float32)
    if len(visits) == 0:
        return -math.inf, lattice

    shape = TILE_SHAPES[dimensions - 1]
    offsets = np.zeros((3, TILE), np.float32)
    for k in range(TILE):
        offsets[0, k] = step * (k % shape[0])
        offsets[1, k] = step * (k // shape[0] % shape[1])
        offsets[2, k] = step * (k // (shape[0] * shape[1]))
    visitors = np.zeros(n_inner, np.uint32)
    at = np.zeros((n_inner, 4), np.float32)
    kept = np.empty(2 * TILE * n_inner, np.float32)  # each visitor's 1 / distance, then its odds
    leverage = np.zeros(TILE * n_nodes, np.float32)  # -dI / d log(1 + odds)
    push = np.zeros((n_inner, 4))
    hit = miss = spread = effect_slope = drift_x = drift_y = drift_z = 0.0

    for tile in range(len(latest)):
        count, visit = 0, latest[tile]
        while visit >= 0:
            i, visit = visits[visit, 0], visits[visit, 1]
            at[count, 0], at[count, 1], at[count, 2] = points[0, i], points[1, i], points[2, i]
            at[count, 3] = min(alpha + points[3, i], MAX_LOG_ODDS)
            visitors[count], count = i, count + 1
        x = load_tile(offsets, X) + corners[tile, 0]
        y = load_tile(offsets, Y) + corners[tile, 1]
        z = load_tile(offsets, Z) + corners[tile, 2]

        for v in range(count):
            dx, dy = at[v, 0] - x, at[v, 1] - y
            square = dx * dx + TINY_SQUARE + dy * dy
            if dimensions == 3:
                square += (at[v, 2] - z) * (at[v, 2] - z)
            inverse = simd.inverse_root(square)
            store(kept, 2 * TILE * v, inverse)
            distance = simd.sqrt(square) if precise else square * inverse
            store(kept, (2 * v + 1) * TILE, at[v, 3] - distance)
        for k in range(TILE, 2 * TILE * count, 2 * TILE):
            log_odds = load_tile(kept, k)
            if precise:
                store(kept, k, simd.where_less(least, log_odds, simd.exp(log_odds)))
            else:
                store(kept, k, simd.where_less(least, log_odds, simd.rough_exp(log_odds)))

        true_x, true_y, true_z = x + centre[0], y + centre[1], z + centre[2]
        energy = (true_x * true_x + true_y * true_y + true_z * true_z) * (precision / 2)
        weight = simd.where_less(energy, 40.0, simd.exp(log_volume - energy))
        hits = misses = simd.fill_tile(0.0)
        for node in range(n_nodes):
            excess, factor = simd.fill_tile(0.0), factors[node]  # prod(1 + odds) - 1
            for v in range(count):
                odds = load_tile(kept, (2 * v + 1) * TILE) * factor
                excess = simd.at_most(excess * (1 + odds) + odds, 1e15)
            missed = quadrature.weights[node] / (1 + excess)
            hits, misses = hits + missed * excess, misses + missed
            # Subnormal numbers are slow.
            share = simd.where_less(1e-14, missed, missed) * weight
            store(leverage, node * TILE, simd.where_less(1e-20, share, share))
        for field, values in ((X, x), (Y, y), (Z, z), (HIT, hits), (MISS, misses)):
            store(lattice, tile * RECORD + field, values)
        hits *= weight
        hit, miss = hit + simd.total(hits), miss + simd.total(weight * misses)
        spread += simd.total(hits * (energy - dimensions / 2))
        drift_x += simd.total(hits * true_x)
        drift_y += simd.total(hits * true_y)
        drift_z += simd.total(hits * true_z)

        # From here, a visitor's odds give way to its sum of leverage * p over the nodes.
        for v in range(count):
            odds = load_tile(kept, (2 * v + 1) * TILE)
            if n_nodes == 1:
                summed = load_tile(leverage, 0) * odds / (1 + odds)
            else:
                summed = signed = simd.fill_tile(0.0)
                for node in range(n_nodes):
                    scaled = odds * factors[node]
                    part = load_tile(leverage, node * TILE) * scaled / (1 + scaled)
                    summed, signed = summed + part, signed + part * effects[node]
                effect_slope += simd.total(signed)
            store(kept, (2 * v + 1) * TILE, summed)
        for v in range(count):
            i, summed = visitors[v], load_tile(kept, (2 * v + 1) * TILE)
            slope = summed * load_tile(kept, 2 * TILE * v)
            push[i, 0] += simd.total(slope * (at[v, 0] - x))
            push[i, 1] += simd.total(slope * (at[v, 1] - y))
            push[i, 3] -= simd.total(summed)
            if dimensions == 3:
                push[i, 2] += simd.total(slope * (at[v, 2] - z))

    log_exclusion = _log_exclusion(hit, miss)
    scale = n_unsampled * math.exp(min(-log_exclusion, 30.0))
    drifts = (drift_x, drift_y, drift_z, 0.0)
    for axis in range(4):
        net = 0.0
        for i in range(n_inner):
            force = scale * push[i, axis]
            forces[axis, i] += force
            net += force
        if axis == 3:
            scores[0] += net
        else:
            # The lattice follows the inner waves, so their net force comes from f alone.
            for i in range(n_inner):
                forces[axis, i] += (scale * precision * drifts[axis] - net) / n_inner
    scores[1] -= scale * spread
    if len(parameters) > 2:
        scores[2] -= scale * effect_slope
    return n_unsampled * log_exclusion, lattice
