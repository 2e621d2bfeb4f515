"""Drawing a projection's synapses onto one group of target neurons.

A synapse's numbers depend on its source and target alone, so neither the way that it is stored
nor the split of the targets among threads changes anything.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from izhi_core.engine.random import (
    NORMAL_REACH,
    Stream,
    buffers,
    fill_values,
    log_uniform,
    standard_form,
    uniform_pair,
    words_for,
)
from izhi_core.engine.sharing import Shared
from izhi_core.engine.streams import ProjectionStreams
from izhi_core.jit.compiler import aligned_zeros, call, padded
from izhi_core.jit.intrinsics import BLOCK, prefetch
from izhi_core.models.distributions import Drawn
from izhi_core.models.synapses import Projection


class Link(NamedTuple):
    """A projection onto some of its targets."""

    projection: Projection
    sources: range
    targets: range
    first_target: int  # of the whole target population
    streams: ProjectionStreams


class Synapses(NamedTuple):
    targets: np.ndarray
    weights: Any  # one for each synapse, or one for all
    delays: Any  # likewise, in steps


class Rows(NamedTuple):
    """Source s has the synapses starts[s] to starts[s + 1], by rising target."""

    starts: np.ndarray
    synapses: Synapses


def in_blocks(length: int, dtype: Any) -> np.ndarray:
    """An empty array with room behind it for a block that starts at its end."""
    return np.empty(length + BLOCK, dtype)[:length]


class Levels(NamedTuple):
    """A drawn weight is `lowest` + `quantum` · a 16-bit level, with a power of two as quantum.

    That halves the memory that dense delivery reads, and makes every sum of weights exact.
    """

    lowest: float
    quantum: float
    pair: Any  # the level is the whole part of offset + scale · a draw
    offset: float
    scale: float


def weight_levels(weight: Drawn | float) -> Levels:
    if not isinstance(weight, Drawn):
        return Levels(float(np.float32(weight)), 1.0, uniform_pair, 0.0, 0.0)
    pair, offset, scale = standard_form(weight)
    reach = (0, 1) if pair is uniform_pair else (-NORMAL_REACH, NORMAL_REACH)
    low, high = sorted(offset + scale * end for end in reach)
    # The second term keeps every weight exact in float32.
    quantum = math.ldexp(
        1, math.frexp(max((high - low) / 65530, max(-low, high) / 2**23, 1e-30))[1]
    )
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
    for row in range(len(matrix)):
        source = first_source + row
        if row == 0 or source & 3 == 0:
            fill_values(source >> 2, values, words, levels.pair, stream)
        for i in range(matrix.shape[1]):
            matrix[row, i] = np.int32(levels.offset + levels.scale * values[source & 3, i])


def dense_matrix(link: Link, levels: Levels, shared: Shared) -> np.ndarray:
    """The levels, with a row for each source. The columns past the last target are padding."""
    shape = len(link.sources), padded(len(link.targets), BLOCK)
    stream, first = link.streams.weight, link.streams.first_source

    def make() -> np.ndarray:
        matrix = aligned_zeros(shape, np.uint16, clear=False)
        call(fill_dense, first, matrix, levels, *buffers(shape[1]), stream)
        return matrix

    return shared.get((levels, stream, first, shape), 2 * math.prod(shape), make)


def _fill_run(words: np.ndarray, count: int, stream: Stream, target: int, block: int) -> None:
    for b in range((count + 3) >> 2):
        words[0, b], words[1, b], words[2, b], words[3, b] = words_for(stream, target, block + b)


def by_in_degree(
    target: int, chosen: np.ndarray, taken: np.ndarray, words: np.ndarray, stream: Stream, k: int
) -> int:
    """Floyd's algorithm: k distinct sources from k random words."""
    _fill_run(words, k, stream, target, 0)
    for j in range(k):
        top = np.uint64(len(taken) - k + j)
        source = (np.uint64(words[j & 3, j >> 2]) * (top + np.uint64(1))) >> np.uint64(32)
        source = top if taken[source] else source
        taken[source], chosen[j] = 1, source
    for j in range(k):
        taken[chosen[j]] = 0
    return k


def by_probability(
    target: int,
    chosen: np.ndarray,
    taken: np.ndarray,
    words: np.ndarray,
    stream: Stream,
    gap: float,
) -> int:
    """Skip a geometric number of sources each time, rather than ask every one."""
    count, source = 0, -1
    while True:
        if count & 31 == 0:
            _fill_run(words, 32, stream, target, count >> 2)
        source += 1 + int(min(-gap * log_uniform(words[count & 3, (count & 31) >> 2]), 2.0**40))
        if source >= len(taken):
            return count
        chosen[count] = source
        count += 1


def place_synapses(
    n_targets: int,
    cursors: np.ndarray,
    targets: Any,
    rule: Any,
    scratch: Any,
    stream: Stream,
    setting: Any,
) -> None:
    """Advance each source's cursor by its synapses, and write them if `targets` is given."""
    chosen, taken, words = scratch
    for target in range(n_targets):
        sources = chosen[: rule(target, chosen, taken, words, stream, setting)]
        # In a large network each of these is far away in memory, so ask for all at once.
        for source in sources:
            prefetch(cursors, source)
        if targets is not None:
            for source in sources:
                prefetch(targets, cursors[source])
        for source in sources:
            if targets is not None:
                targets[cursors[source]] = target
            cursors[source] += 1


def fill_sparse(
    first_source: int,
    values: np.ndarray,
    starts: np.ndarray,
    targets: np.ndarray,
    levels: Levels,
    stream: Stream,
) -> None:
    """The numbers that `fill_dense` would give to the same sources and targets."""
    for row in range(len(starts) - 1):
        source = first_source + row
        ends = starts[row], starts[row + 1]
        own_values, own_targets = values[ends[0] : ends[1]], targets[ends[0] : ends[1]]
        for k in range(len(own_values)):
            w0, w1, w2, w3 = words_for(stream, own_targets[k], source >> 2)
            even, odd = levels.pair(w2 if source & 2 else w0, w3 if source & 2 else w1)
            level = np.int32(levels.offset + levels.scale * (odd if source & 1 else even))
            own_values[k] = levels.lowest + levels.quantum * level


def sparse_rows(link: Link, steps_per_ms: int) -> Rows:
    projection = link.projection
    weights: Any
    if projection.matrix:
        starts, targets, weights = _from_matrix(link)
    else:
        starts, targets = _from_rule(link)

    def drawn(dtype: Any, stream: Stream, levels: Levels) -> np.ndarray:
        values = in_blocks(len(targets), dtype)
        call(fill_sparse, link.streams.first_source, values, starts, targets, levels, stream)
        return values

    if isinstance(projection.weight, Drawn):
        weights = drawn(np.float32, link.streams.weight, weight_levels(projection.weight))
    elif not projection.matrix:
        weights = np.float32(projection.weight)
    low, high = (ms * steps_per_ms for ms in projection.delay_range_ms)
    delays: Any = round(low)
    if isinstance(projection.delay_ms, Drawn):
        steps = Levels(0.0, 1.0, uniform_pair, low + 0.5, high - low)
        delays = drawn(np.uint16, link.streams.delay, steps)
    return Rows(starts, Synapses(targets, weights, delays))


def _index_type(link: Link) -> Any:
    return np.uint16 if len(link.targets) <= 2**16 else np.uint32


def _from_rule(link: Link) -> tuple[np.ndarray, np.ndarray]:
    n, k, p = len(link.sources), link.projection.in_degree, link.projection.probability
    rule: Callable[..., int]
    if k is not None:
        rule, setting = by_in_degree, k
    else:
        # Rounded, because C libraries differ in the last bit of a logarithm.
        gap = 0.0 if p in (None, 1) else -1 / math.log1p(-max(p or 0, 1e-30))
        rule, setting = by_probability, float(np.float32(gap))  # type: ignore[assignment]
    words = np.empty((4, (k or 0) // 4 + 8), np.uint32)
    scratch = np.empty(n, np.uint32), np.zeros(n, np.uint8), words
    how = rule, scratch, link.streams.wiring, setting
    starts = np.zeros(n + 1, np.int64)
    call(place_synapses, len(link.targets), starts[1:], None, *how)
    np.cumsum(starts, out=starts)
    targets = in_blocks(int(starts[-1]), _index_type(link))
    call(place_synapses, len(link.targets), starts[:-1].copy(), targets, *how)
    return starts, targets


def _from_matrix(link: Link) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    first = link.targets.start - link.first_target
    matrix = link.projection.weights
    own = np.flatnonzero((matrix.targets >= first) & (matrix.targets < first + len(link.targets)))
    indices, weights = (in_blocks(len(own), each) for each in (_index_type(link), np.float32))
    indices[:] = matrix.targets[own] - first
    weights[:] = matrix.weights[own] * link.projection.weight
    return np.searchsorted(own, matrix.starts), indices, weights
