"""A link's synapses are built here: its wiring rule connects the pairs, which then get weights."""

from typing import Any

import numpy as np

from izhi_core.engine.link import Link, Rows, Synapses, in_blocks
from izhi_core.engine.partners import NOT_BARRED, Chooser, place_by_source, place_by_target
from izhi_core.engine.random import sampler_of, uniform_pair
from izhi_core.engine.weights import Levels, Unit, draw_exactly, draw_in_levels, weight_levels
from izhi_core.jit import call
from izhi_core.models.distributions import Drawn
from izhi_core.models.feasibility import shortest_delay_ms
from izhi_core.models.projection import InTurn, Projection
from izhi_core.models.random_words import Stream
from izhi_core.models.wiring.rule import Choice, Draw, DrawnRule, FileRule


def sparse_rows(link: Link, steps_per_ms: int) -> Rows:
    """Build the link's synapses, sorted by source, with their weights and delays."""
    rule = link.projection.rule
    if isinstance(rule, FileRule):
        rows = _from_file(link, rule, steps_per_ms)
    else:
        assert isinstance(rule, DrawnRule)
        draw = rule.draw(link.ends)
        if draw.prepare:
            call(draw.prepare, 0, draw.setting, link.streams.preparation())
        rows = (
            _by_source(link, draw, steps_per_ms) if rule.sources_choose else _by_target(link, draw)
        )
    # So far the weights and delays are None, unless they came with the wiring.
    targets, weights, delays = rows.synapses
    if weights is None:
        weights = _weights(link, rows)
    if delays is None:
        delays = _delays(link, rows, steps_per_ms)
    return Rows(rows.starts, Synapses(targets, weights, delays))


def _weights(link: Link, rows: Rows) -> Any:
    """Return the one weight of all synapses, or draw a weight for each."""
    weight, stream = link.projection.weight, link.streams.weight
    if not isinstance(weight, Drawn):
        return np.float32(weight)
    if weight.is_plain and not link.projection.rule.repeats_pairs:
        return draw_in_levels(link, rows, np.float32, stream, weight_levels(weight))
    return draw_exactly(link, rows, np.float32, stream, sampler_of(weight), Unit())


def _delays(link: Link, rows: Rows, steps_per_ms: int) -> Any:
    """Return the one delay of all synapses, or draw a delay for each, in whole steps."""
    projection, delay, stream = link.projection, link.projection.delay_ms, link.streams.delay
    low, high = (ms * steps_per_ms for ms in projection.delay_range_ms)
    if not isinstance(delay, Drawn):
        return round(low)
    dtype = _delay_type(projection, steps_per_ms)
    if delay.uniform and not projection.rule.repeats_pairs:
        steps = Levels(0.0, 1.0, uniform_pair, offset=low + 0.5, scale=high - low)
        return draw_in_levels(link, rows, dtype, stream, steps)
    sampler = sampler_of(delay)
    sampler = sampler._replace(low=max(sampler.low, shortest_delay_ms(projection, steps_per_ms)))
    return draw_exactly(link, rows, dtype, stream, sampler, Unit(float(steps_per_ms), 0.5))


def _index_type(link: Link) -> Any:
    return np.uint16 if len(link.targets) <= 2**16 else np.uint32


def _delay_type(projection: Projection, steps_per_ms: int) -> Any:
    return np.uint8 if projection.delay_range_ms[1] * steps_per_ms < 255 else np.uint16


def _filled(values: np.ndarray, dtype: Any) -> np.ndarray:
    """Copy values to an array that delivery may read in whole blocks."""
    array = in_blocks(len(values), dtype)
    array[:] = values
    return array


def _chooser(link: Link, draw: Draw, stream: Stream, choosing: range, partners: range) -> Chooser:
    """Make the arrays with which the neurons `choosing` choose among `partners`."""
    most = len(partners) if draw.degree is None else int(np.max(draw.degree))
    choice = Choice(
        draw.setting,
        stream,
        chosen=np.empty(most + 1, np.uint32),
        marks=np.zeros(len(partners), draw.mark_type),
        words=np.empty((4, most // 4 + 8), np.uint32),
    )
    own_place = NOT_BARRED if link.projection.autapses else choosing.start - partners.start
    return Chooser(draw.choose, choice, own_place)


def _by_target(link: Link, draw: Draw) -> Rows:
    """Let each of the link's targets choose its sources."""
    # A rule counts among all of the projection's targets, so its stream must start with the first.
    stream = link.streams.wiring
    stream = stream._replace(first_neuron=stream.first_neuron - link.first)
    chooser = _chooser(link, draw, stream, link.all_targets, link.sources)
    starts = np.zeros(len(link.sources) + 1, np.int64)
    call(place_by_target, link.first, len(link.targets), starts[1:], None, chooser)
    np.cumsum(starts, out=starts)
    targets = in_blocks(int(starts[-1]), _index_type(link))
    call(place_by_target, link.first, len(link.targets), starts[:-1].copy(), targets, chooser)
    return Rows(starts, Synapses(targets, None, None))


def _by_source(link: Link, draw: Draw, steps_per_ms: int) -> Rows:
    """Let each source choose among all targets, and keep the synapses onto the link's own."""
    chooser = _chooser(link, draw, link.streams.by_source(), link.sources, link.all_targets)
    starts = np.zeros(len(link.sources) + 1, np.int64)
    if draw.degree is not None and link.targets == link.all_targets:
        np.cumsum(np.broadcast_to(draw.degree, len(link.sources)), out=starts[1:])
    else:
        call(place_by_source, link.first, len(link.targets), starts, None, None, chooser)
    targets, delay = in_blocks(int(starts[-1]), _index_type(link)), link.projection.delay_ms
    if not isinstance(delay, InTurn):
        call(place_by_source, link.first, len(link.targets), starts, targets, None, chooser)
        return Rows(starts, Synapses(targets, None, None))
    ranks = np.empty(len(targets), np.int32)
    call(place_by_source, link.first, len(link.targets), starts, targets, ranks, chooser)
    assert draw.degree is not None  # as only `out_degree` allows delays in turn
    turns = ranks + np.repeat(np.arange(len(link.sources)) * draw.degree, np.diff(starts))
    steps = np.rint(np.multiply(delay.in_turn, steps_per_ms))[turns % len(delay.in_turn)]
    delays = _filled(steps, _delay_type(link.projection, steps_per_ms))
    return Rows(starts, Synapses(targets, None, delays))


def _from_file(link: Link, rule: FileRule, steps_per_ms: int) -> Rows:
    """Take the file's synapses onto the link's targets, with any weights and delays it has."""
    projection, content = link.projection, rule.content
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
    listed_ms = projection.listed_delays_ms
    if listed_ms is not None:
        delays = _filled(listed_ms[own] * steps_per_ms + 0.5, _delay_type(projection, steps_per_ms))
    targets = _filled(local[own], _index_type(link))
    return Rows(np.searchsorted(own, content.starts), Synapses(targets, weights, delays))
