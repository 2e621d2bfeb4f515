"""The weights and delays of synapses are drawn here.

A synapse's numbers depend on its source and its target alone. So they are the same whether the
projection is stored as a matrix or in rows, and however the threads divide the targets.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from izhi_core.engine.link import Link, Rows, in_blocks
from izhi_core.engine.random import (
    Sampler,
    buffers,
    fill_values,
    sample,
    sampler_of,
    standard_draw,
    uniform_pair,
    within_bounds,
)
from izhi_core.engine.sharing import Shared
from izhi_core.jit import call
from izhi_core.jit.compiler import aligned_zeros, padded
from izhi_core.jit.intrinsics import BLOCK
from izhi_core.models.distributions import NORMAL_REACH, Drawn
from izhi_core.models.random_words import Stream


class Levels(NamedTuple):
    """A drawn weight is `lowest` + `quantum` · a 16-bit level, with a power of two as quantum.

    That halves the memory that dense delivery reads, and makes every sum of weights exact.
    Lognormal and bounded weights have no levels, and are kept as float32.
    """

    lowest: float
    quantum: float
    pair: Any  # the level is the whole part of offset + scale · a draw
    offset: float
    scale: float


def weight_levels(weight: Drawn | float) -> Levels:
    """Lay evenly spaced levels over all the values that a weight can take."""
    if not isinstance(weight, Drawn):
        return Levels(float(np.float32(weight)), 1.0, uniform_pair, 0.0, 0.0)
    sampler = sampler_of(weight)
    return _levels_of(sampler.pair, sampler.offset, sampler.scale)


@lru_cache(maxsize=256)
def _levels_of(pair: Any, offset: float, scale: float) -> Levels:
    reach = (0, 1) if pair is uniform_pair else (-NORMAL_REACH, NORMAL_REACH)
    low, high = sorted(offset + scale * end for end in reach)
    # The range must fit into 16 bits, and every weight must be exact in float32.
    least_quantum = max((high - low) / 65530, max(-low, high) / 2**23, 1e-30)
    quantum = math.ldexp(1, math.frexp(least_quantum)[1])  # the next power of two
    lowest = math.floor(low / quantum) * quantum
    return Levels(lowest, quantum, pair, (offset - lowest) / quantum + 0.5, scale / quantum)


def fill_dense(
    first_source: int,
    matrix: np.ndarray,
    levels: Levels,
    values: np.ndarray,
    words: np.ndarray,
    stream: Stream,
) -> None:
    """Draw the level of every pair of source and target."""
    for row in range(len(matrix)):
        source = first_source + row
        if row == 0 or source & 3 == 0:
            fill_values(source >> 2, values, words, levels.pair, stream)
        for i in range(matrix.shape[1]):
            matrix[row, i] = np.int32(levels.offset + levels.scale * values[source & 3, i])


def dense_matrix(link: Link, levels: Levels, shared: Shared) -> np.ndarray:
    """Return the levels, with a row for each source. Columns past the last target are padding."""
    shape = len(link.sources), padded(len(link.targets), BLOCK)
    stream, first = link.streams.weight, link.streams.first_source

    def make() -> np.ndarray:
        matrix = aligned_zeros(shape, np.uint16, clear=False)
        call(fill_dense, first, matrix, levels, *buffers(shape[1]), stream)
        return matrix

    return shared.get((levels, stream, first, shape), 2 * math.prod(shape), make)


def fill_sparse(
    first_source: int,
    values: np.ndarray,
    starts: np.ndarray,
    targets: np.ndarray,
    levels: Levels,
    stream: Stream,
) -> None:
    """Give each synapse the number that `fill_dense` would give to its source and target."""
    for row in range(len(starts) - 1):
        source = first_source + row
        ends = starts[row], starts[row + 1]
        own_values, own_targets = values[ends[0] : ends[1]], targets[ends[0] : ends[1]]
        for k in range(len(own_values)):
            drawn = standard_draw(levels.pair, stream, own_targets[k], source, 0)
            level = np.int32(levels.offset + levels.scale * drawn)
            own_values[k] = levels.lowest + levels.quantum * level


class Unit(NamedTuple):
    """A drawn value is stored as factor · value + offset, which turns ms into rounded steps."""

    factor: float = 1.0
    offset: float = 0.0


def fill_exact(
    first_source: int,
    values: np.ndarray,
    rows: tuple[np.ndarray, np.ndarray],
    sampler: Sampler,
    stream: Stream,
    unit: Unit,
    scratch: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> None:
    """Make the same draws without rounding them to levels.

    Each further synapse of a pair takes the next turn of that pair's numbers.
    """
    (starts, targets), (seen, turns, drawn) = rows, scratch
    for row in range(len(starts) - 1):
        source, own = first_source + row, targets[starts[row] : starts[row + 1]]
        for k in range(len(own)):
            turns[k] = seen[own[k]]
            seen[own[k]] += 1
        for k in range(len(own)):
            drawn[k] = sample(sampler, stream, own[k], source, turns[k])
        for k in range(len(own)):
            seen[own[k]] = 0
            value = within_bounds(drawn[k], sampler, stream, own[k], source, turns[k])
            values[starts[row] + k] = unit.factor * value + unit.offset


def draw_in_levels(
    link: Link, rows: Rows, dtype: Any, stream: Stream, levels: Levels
) -> np.ndarray:
    """Draw a value for each synapse, rounded to one of the levels."""
    starts, targets = rows.starts, rows.synapses.targets
    values = in_blocks(len(targets), dtype)
    call(fill_sparse, link.streams.first_source, values, starts, targets, levels, stream)
    return values


def draw_exactly(
    link: Link, rows: Rows, dtype: Any, stream: Stream, sampler: Sampler, unit: Unit
) -> np.ndarray:
    """Draw a value for each synapse, where levels cannot serve or a pair has several synapses."""
    starts, targets = rows.starts, rows.synapses.targets
    values, longest = in_blocks(len(targets), dtype), np.diff(starts).max()
    scratch = np.zeros(len(link.targets), np.int32), np.zeros(longest, np.int32), np.empty(longest)
    first = link.streams.first_source
    call(fill_exact, first, values, (starts, targets), sampler, stream, unit, scratch)
    return values
