"""The likelihood of the observed pairs, for log-odds alpha + b_i + b_j - |z_i - z_j|.

`points` has the rows x, y, z and b; rows that a model does not use are zero. Each kernel
adds its derivatives to `forces`, of the same shape.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from snowlib._kernels import kernel, simd
from snowlib._kernels.simd import BLOCK, load_block, store

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Singles = NDArray[np.float32]

# A non-tie is dropped once its log-odds fall this far below min(alpha, 0).
CUTOFF = 12.0
MAX_LOG_ODDS = 30.0
# Times the largest odds, this still fits in float32.
MAX_EXCESS = 1e12
# Keeps the direction between coincident points finite.
TINY_SQUARE = 1e-12
# Where the unused lanes of a block are sent
FAR = 1e12
# Up to this many neighbouring vertices share one list of candidates.
GROUP = 32
# Candidates lie in one array, as records of these blocks. With a single base address and short
# passes the processor overlaps many pairs; one long pass measured two to three times slower.
X, Y, PUSH_X, PUSH_Y, INVERSE, ODDS, Z, B, PUSH_Z, PUSH_B, RECORD = range(0, 11 * BLOCK, BLOCK)


@kernel
def least_log_odds(alpha: float) -> float:
    return min(alpha, 0.0) - CUTOFF


@kernel
def _sort_into_cells(
    points: Floats, n_active: int, reach: float
) -> tuple[Integers, Integers, int, int, float, float, float, float]:
    """Order active and then passive vertices by strip of y, and within a strip by cell of x."""
    n = points.shape[1]
    left = right = points[0, 0]
    bottom = top = points[1, 0]
    for i in range(n):
        left, right = min(left, points[0, i]), max(right, points[0, i])
        bottom, top = min(bottom, points[1, i]), max(top, points[1, i])
    width, height = reach / 8, reach / 2
    while (1 + (right - left) / width) * (1 + (top - bottom) / height) > 8 * n:
        width, height = 1.5 * width, 1.5 * height
    per_x, per_y = 1 / width, 1 / height
    columns, strips = int((right - left) * per_x) + 1, int((top - bottom) * per_y) + 1
    starts = np.zeros(2 * columns * strips + 2, np.int64)
    place = np.zeros(n, np.int64)
    for i in range(n):
        strip = int((points[1, i] - bottom) * per_y) + (strips if i >= n_active else 0)
        place[i] = strip * columns + int((points[0, i] - left) * per_x)
        starts[place[i] + 2] += 1
    for cell in range(2, len(starts)):
        starts[cell] += starts[cell - 1]
    for i in range(n):
        cell = place[i] + 1
        place[i] = starts[cell]
        starts[cell] += 1
    return place, starts, columns, strips, left, bottom, per_x, per_y


@kernel
def _repel(
    near: Singles,
    first: int,
    stop: int,
    point: tuple[float, ...],
    least: float,
    general: bool,
    precise: bool,
) -> tuple[float, float, float, float, Any]:
    """The force on one vertex from the records in a range, and its expected number of ties.

    If `precise`, last comes each lane's prod(1 + odds) - 1, so that few logarithms are needed.
    It may overflow.
    """
    x, y, z, own = point
    plain = simd.fill_block(min(own, MAX_LOG_ODDS))
    for k in range(first, stop, RECORD):
        dx, dy = x - load_block(near, k + X), y - load_block(near, k + Y)
        square, level = dx * dx + TINY_SQUARE + dy * dy, plain
        if general:
            dz = z - load_block(near, k + Z)
            square += dz * dz
            level = simd.at_most(own + load_block(near, k + B), MAX_LOG_ODDS)
        inverse = simd.inverse_root(square)
        store(near, k + INVERSE, inverse)
        store(near, k + ODDS, level - (simd.sqrt(square) if precise else square * inverse))

    for k in range(first, stop, RECORD):
        # A store in each branch keeps the compiler from computing both.
        log_odds = load_block(near, k + ODDS)
        if precise:
            store(near, k + ODDS, simd.where_less(least, log_odds, simd.exp(log_odds)))
        else:
            store(near, k + ODDS, simd.where_less(least, log_odds, simd.rough_exp(log_odds)))

    excess = ties = push_x = push_y = push_z = simd.fill_block(0.0)
    for k in range(first, stop, RECORD):
        odds = load_block(near, k + ODDS)
        if precise:
            excess = excess * (1 + odds) + odds
        p = odds / (1 + odds)
        slope = p * load_block(near, k + INVERSE)
        dx, dy = x - load_block(near, k + X), y - load_block(near, k + Y)
        ties, push_x, push_y = ties + p, push_x + slope * dx, push_y + slope * dy
        store(near, k + PUSH_X, load_block(near, k + PUSH_X) - slope * dx)
        store(near, k + PUSH_Y, load_block(near, k + PUSH_Y) - slope * dy)
        if general:
            dz = slope * (z - load_block(near, k + Z))
            push_z += dz
            store(near, k + PUSH_Z, load_block(near, k + PUSH_Z) - dz)
            store(near, k + PUSH_B, load_block(near, k + PUSH_B) - p)
    return simd.total(push_x), simd.total(push_y), simd.total(push_z), simd.total(ties), excess


@kernel
def _log_product(near: Singles, first: int, stop: int) -> float:
    """The sum of log(1 + odds) over a range of records, in stages that cannot overflow."""
    log_sum, excess = 0.0, simd.fill_block(0.0)
    for k in range(first, stop, RECORD):
        odds = load_block(near, k + ODDS)
        excess = excess * (1 + odds) + odds
        if simd.any_less(MAX_EXCESS, excess):
            log_sum += math.log(simd.product_of_one_plus(excess))
            excess = simd.fill_block(0.0)
    return log_sum + math.log(simd.product_of_one_plus(excess))


@kernel
def non_tie_terms(
    points: Floats,
    alpha: float,
    n_active: int,
    general: bool,
    with_value: bool,
    forces: Floats,
    shortcut: float,
) -> tuple[float, float]:
    """The sum of log(1 - p) over pairs with an end among the first `n_active` vertices.

    Returns it (if `with_value`) and its derivative in alpha. `general` turns on z and b.
    Only cells within reach are visited, so the cost follows the number of near pairs. The
    search stops `shortcut` short of the cut-off.
    """
    n, axes = points.shape[1], 4 if general else 2
    least, top_effect = least_log_odds(alpha), points[3, 0]
    for i in range(n):
        top_effect = max(top_effect, points[3, i])
    place, starts, columns, strips, left, bottom, per_x, per_y = _sort_into_cells(
        points, n_active, alpha - least - shortcut + max(top_effect, 0.0)
    )
    row, height = n + BLOCK, 1 / per_y
    at, push = np.zeros(4 * row, np.float32), np.zeros(4 * row, np.float32)
    for i in range(n):
        at[place[i]], at[row + place[i]] = points[0, i] - left, points[1, i] - bottom
        at[2 * row + place[i]], at[3 * row + place[i]] = points[2, i], points[3, i]
    sources = np.zeros(n // BLOCK + 2 * strips + 2, np.int64)
    near = np.empty(RECORD * len(sources), np.float32)
    nothing = simd.fill_block(0.0)

    log_sum, product, expected_ties = 0.0, 1.0, 0.0
    home = end = 0
    while end < n_active:
        begin = end
        while starts[(home + 1) * columns] <= begin:
            home += 1
        x_low = x_high = at[begin]
        y_low = y_high = at[row + begin]
        effect = at[3 * row + begin]
        while end < min(begin + GROUP, starts[(home + 1) * columns]) and at[end] < x_low + height:
            x_low, x_high = min(x_low, at[end]), max(x_high, at[end])
            y_low, y_high = min(y_low, at[row + end]), max(y_high, at[row + end])
            effect, end = max(effect, at[3 * row + end]), end + 1
        end = max(end, begin + 1)
        reach = max(alpha + effect + top_effect - least - shortcut, height)

        # The group heads its own candidates; earlier active vertices have already met it.
        count = 0
        for passive in range(2 if n_active < n else 1):
            first_strip = max(int((y_low - reach) * per_y), 0) if passive else home
            for strip in range(first_strip, min(int((y_high + reach) * per_y) + 1, strips)):
                gap = max(strip * height - y_high, y_low - (strip + 1) * height, 0.0)
                span = math.sqrt(max(reach * reach - gap * gap, 0.0))
                cell = (passive * strips + strip) * columns
                start = max(starts[cell + max(int((x_low - span) * per_x), 0)], begin)
                stop = starts[cell + min(int((x_high + span) * per_x) + 1, columns)]
                for j in range(start, stop, BLOCK):
                    k, sources[count], count = count * RECORD, j, count + 1
                    unused = simd.where_less(stop - j - 1, simd.block_lane_numbers(), FAR)
                    store(near, k + X, load_block(at, j) + unused)
                    store(near, k + Y, load_block(at, row + j))
                    store(near, k + PUSH_X, nothing)
                    store(near, k + PUSH_Y, nothing)
                    if general:
                        store(near, k + Z, load_block(at, 2 * row + j))
                        store(near, k + B, load_block(at, 3 * row + j))
                        store(near, k + PUSH_Z, nothing)
                        store(near, k + PUSH_B, nothing)

        for i in range(begin, end):
            first = (i - begin) // BLOCK * RECORD
            near[first + X + (i - begin) % BLOCK] = FAR
            point = (at[i], at[row + i], at[2 * row + i], np.float32(alpha + at[3 * row + i]))
            push_x, push_y, push_z, ties, excess = _repel(
                near, first, count * RECORD, point, least, general, with_value
            )
            expected_ties += ties
            push[i] += push_x
            push[row + i] += push_y
            push[2 * row + i] += push_z
            push[3 * row + i] -= ties
            if with_value and simd.any_less(MAX_EXCESS, excess):
                log_sum += _log_product(near, first, count * RECORD)
            elif with_value:
                product *= simd.product_of_one_plus(excess)
                if product > 1e150:
                    log_sum, product = log_sum + math.log(product), 1.0

        for axis in range(axes):
            field = (PUSH_X, PUSH_Y, PUSH_Z, PUSH_B)[axis]
            for block in range(count):
                j = axis * row + sources[block]
                store(push, j, load_block(push, j) + load_block(near, block * RECORD + field))

    for axis in range(axes):
        for i in range(n):
            forces[axis, i] += push[axis * row + place[i]]
    return -log_sum - math.log(product), -expected_ties


@kernel
def listed_terms(
    points: Floats, alpha: float, pairs: Integers, tied: bool, general: bool, forces: Floats
) -> tuple[float, float]:
    """Amend `non_tie_terms` for listed pairs: make them ties, or else take them out again."""
    value, alpha_slope = 0.0, 0.0
    for pair in range(len(pairs)):
        i, j = np.uint64(pairs[pair, 0]), np.uint64(pairs[pair, 1])
        dx, dy = points[0, i] - points[0, j], points[1, i] - points[1, j]
        dz, level = 0.0, alpha
        if general:
            dz, level = points[2, i] - points[2, j], alpha + points[3, i] + points[3, j]
        distance = math.sqrt(dx * dx + dy * dy + dz * dz + TINY_SQUARE)
        log_odds = min(level, MAX_LOG_ODDS) - distance
        weight = 1.0
        if tied:
            value += log_odds
        else:
            odds = math.exp(log_odds) if log_odds > least_log_odds(alpha) else 0.0
            weight = odds / (1 + odds)
            value += math.log1p(odds)
        alpha_slope += weight
        pull = weight / distance
        forces[0, i] -= pull * dx
        forces[0, j] += pull * dx
        forces[1, i] -= pull * dy
        forces[1, j] += pull * dy
        if general:
            forces[2, i] -= pull * dz
            forces[2, j] += pull * dz
            forces[3, i] += weight
            forces[3, j] += weight
    return value, alpha_slope
