"""Drawing a projection's synapses onto one group of target neurons.

A synapse's numbers depend on its source and target alone, so neither the way that it is stored
nor the split of the targets among threads changes anything.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from izhi_core.engine import rules
from izhi_core.engine.random import (
    Sampler,
    Stream,
    buffers,
    fill_values,
    sample,
    sampler_of,
    standard_draw,
    uniform_pair,
    within_bounds,
)
from izhi_core.engine.sharing import Shared
from izhi_core.engine.streams import ProjectionStreams
from izhi_core.jit.compiler import aligned_zeros, call, padded
from izhi_core.jit.intrinsics import BLOCK
from izhi_core.models.distributions import NORMAL_REACH, Drawn
from izhi_core.models.feasibility import shortest_delay_ms
from izhi_core.models.projection import InTurn, Projection

_NOT_AMONG = -(2**40)


class Link(NamedTuple):
    """A projection onto some of its targets. The ranges are of numbers in the network."""

    projection: Projection
    sources: range
    targets: range
    all_targets: range
    streams: ProjectionStreams
    most_spikes: int  # of the sources, in one step

    @property
    def first(self) -> int:
        """The place of its first target among all."""
        return self.targets.start - self.all_targets.start


class Synapses(NamedTuple):
    targets: np.ndarray
    weights: Any  # one for each synapse, or one for all
    delays: Any  # likewise, in steps


class Rows(NamedTuple):
    """Source s has the synapses starts[s] to starts[s + 1]."""

    starts: np.ndarray
    synapses: Synapses


def in_blocks(length: int, dtype: Any) -> np.ndarray:
    """An empty array with room behind it for a block that starts at its end."""
    return np.empty(length + BLOCK, dtype)[:length]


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
    if not isinstance(weight, Drawn):
        return Levels(float(np.float32(weight)), 1.0, uniform_pair, 0.0, 0.0)
    return _levels_of(*sampler_of(weight)[:3])


@lru_cache(maxsize=256)
def _levels_of(pair: Any, offset: float, scale: float) -> Levels:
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
            drawn = standard_draw(levels.pair, stream, own_targets[k], source, 0)
            level = np.int32(levels.offset + levels.scale * drawn)
            own_values[k] = levels.lowest + levels.quantum * level


def fill_exact(
    first_source: int,
    values: np.ndarray,
    rows: tuple[np.ndarray, np.ndarray],
    sampler: Sampler,
    stream: Stream,
    unit: tuple[float, float],
    scratch: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> None:
    """The same draws without levels, stored as unit[0] · value + unit[1].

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
            values[starts[row] + k] = unit[0] * value + unit[1]


def sparse_rows(link: Link, steps_per_ms: int) -> Rows:
    projection, streams = link.projection, link.streams
    weights: Any = None
    delays: Any = None
    if projection.matrix or projection.edges:
        starts, targets, weights, delays = _from_file(link, steps_per_ms)
    elif projection.rule in ("out_degree", "total", "one_to_one"):
        starts, targets, delays = _by_source(link, steps_per_ms)
    else:
        starts, targets = _by_target(link)
    has_repeats = projection.rule in ("total", "edges")

    def in_levels(dtype: Any, stream: Stream, levels: Levels) -> np.ndarray:
        values = in_blocks(len(targets), dtype)
        call(fill_sparse, streams.first_source, values, starts, targets, levels, stream)
        return values

    def exact(dtype: Any, stream: Stream, sampler: Sampler, *unit: float) -> np.ndarray:
        values, longest = in_blocks(len(targets), dtype), np.diff(starts).max()
        seen, turns = (np.zeros(n, np.int32) for n in (len(link.targets), longest))
        how = sampler, stream, unit, (seen, turns, np.empty(longest))
        call(fill_exact, streams.first_source, values, (starts, targets), *how)
        return values

    weight, delay = projection.weight, projection.delay_ms
    if not isinstance(weight, Drawn):
        weights = np.float32(weight) if weights is None else weights
    elif weight.is_plain and not has_repeats:
        weights = in_levels(np.float32, streams.weight, weight_levels(weight))
    else:
        weights = exact(np.float32, streams.weight, sampler_of(weight), 1.0, 0.0)

    low, high = (ms * steps_per_ms for ms in projection.delay_range_ms)
    dtype = _delay_type(projection, steps_per_ms)
    if not isinstance(delay, Drawn):
        delays = round(low) if delays is None else delays
    elif delay.uniform and not has_repeats:
        steps = Levels(0.0, 1.0, uniform_pair, low + 0.5, high - low)
        delays = in_levels(dtype, streams.delay, steps)
    else:
        sampler = sampler_of(delay)
        sampler = sampler._replace(
            low=max(sampler.low, shortest_delay_ms(projection, steps_per_ms))
        )
        delays = exact(dtype, streams.delay, sampler, float(steps_per_ms), 0.5)
    return Rows(starts, Synapses(targets, weights, delays))


def _index_type(link: Link) -> Any:
    return np.uint16 if len(link.targets) <= 2**16 else np.uint32


def _delay_type(projection: Projection, steps_per_ms: int) -> Any:
    return np.uint8 if projection.delay_range_ms[1] * steps_per_ms < 255 else np.uint16


def _filled(values: np.ndarray, dtype: Any) -> np.ndarray:
    array = in_blocks(len(values), dtype)
    array[:] = values
    return array


def _choice(
    link: Link, rule: Any, setting: Any, stream: Stream, choosers: range, partners: range, most: int
) -> rules.Choice:
    own_place = _NOT_AMONG if link.projection.autapses else choosers.start - partners.start
    marks = np.zeros(len(partners), np.int32 if rule is rules.by_out_degree else np.uint8)
    scratch = np.empty(most + 1, np.uint32), marks, np.empty((4, most // 4 + 8), np.uint32)
    return rules.Choice(rule, setting, stream, own_place, *scratch)


def _by_target(link: Link) -> tuple[np.ndarray, np.ndarray]:
    n, k, p = len(link.sources), link.projection.in_degree, link.projection.probability
    rule: Any = rules.by_in_degree, k
    if k is None:
        # Rounded, because C libraries differ in the last bit of a logarithm.
        gap = 0.0 if p in (None, 1) else -1 / math.log1p(-max(p or 0, 1e-30))
        rule = rules.by_probability, float(np.float32(gap))
    ends = link.targets, link.sources
    choice = _choice(link, rule[0], rule[1], link.streams.wiring, *ends, n if k is None else k)
    starts = np.zeros(n + 1, np.int64)
    call(rules.place_by_target, len(link.targets), starts[1:], None, choice)
    np.cumsum(starts, out=starts)
    targets = in_blocks(int(starts[-1]), _index_type(link))
    call(rules.place_by_target, len(link.targets), starts[:-1].copy(), targets, choice)
    return starts, targets


def _by_source(link: Link, steps_per_ms: int) -> tuple[np.ndarray, np.ndarray, Any]:
    """With the delays, if they are dealt out in turn."""
    projection, (of_sources, of_targets) = link.projection, link.streams.by_source()
    rule: Any = rules.one_to_one, 1
    if projection.out_degree is not None:
        rule = rules.by_out_degree, projection.out_degree
    elif projection.total is not None:
        rule = rules.by_count, np.zeros(len(link.sources), np.int64)
        call(rules.share_out, projection.total, rule[1], np.empty((4, 1024), np.uint32), of_sources)
    ends = link.sources, link.all_targets
    choice = _choice(link, rule[0], rule[1], of_targets, *ends, int(np.max(rule[1])))
    starts = np.zeros(len(link.sources) + 1, np.int64)
    if link.targets == link.all_targets:
        np.cumsum(np.broadcast_to(rule[1], len(link.sources)), out=starts[1:])
    else:
        call(rules.place_by_source, link.first, len(link.targets), starts, None, None, choice)
    targets, delay = in_blocks(int(starts[-1]), _index_type(link)), projection.delay_ms
    ranks = np.empty(len(targets), np.int32) if isinstance(delay, InTurn) else None
    call(rules.place_by_source, link.first, len(link.targets), starts, targets, ranks, choice)
    if ranks is None or not isinstance(delay, InTurn):
        return starts, targets, None
    turns = ranks + np.repeat(np.arange(len(link.sources)) * rule[1], np.diff(starts))
    steps = np.rint(np.multiply(delay.in_turn, steps_per_ms))[turns % len(delay.in_turn)]
    return starts, targets, _filled(steps, _delay_type(projection, steps_per_ms))


def _from_file(link: Link, steps_per_ms: int) -> tuple[np.ndarray, np.ndarray, Any, Any]:
    """With the weights and the delays, where the file has them."""
    projection, content = link.projection, link.projection.content
    local = content.targets - link.first
    is_own = (local >= 0) & (local < len(link.targets))
    if not projection.autapses:
        sources = np.repeat(link.sources, np.diff(content.starts))
        is_own &= sources != local + link.targets.start
    own, weights, delays = np.flatnonzero(is_own), None, None
    if content.weights is not None:
        # Learning goes on from exactly the weights at which another run stopped.
        dtype = float if projection.plasticity else np.float32
        weights = _filled(content.weights[own] * projection.weight, dtype)
    if (listed := projection.listed_delays_ms) is not None:
        delays = _filled(listed[own] * steps_per_ms + 0.5, _delay_type(projection, steps_per_ms))
    targets = _filled(local[own], _index_type(link))
    return np.searchsorted(own, content.starts), targets, weights, delays
