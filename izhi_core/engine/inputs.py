"""Random inputs are drawn here: currents that are redrawn at intervals, and Poisson spikes."""

import math
from typing import Any, NamedTuple

import numpy as np

from izhi_core.engine.channels import Channel
from izhi_core.engine.random import buffers, fill_values, fill_words, normal_pair, uniform_pair
from izhi_core.engine.sharing import Shared
from izhi_core.jit.compiler import Stage, aligned_zeros, padded
from izhi_core.jit.intrinsics import prefetch
from izhi_core.models.network import EVERYONE, Network
from izhi_core.models.random_words import Stream, below, words_for
from izhi_core.models.stimuli import Kick, Noise, Poisson, RandomLevels

_UNROLL = 16  # comparisons in a Poisson draw that the compiler lays out one after the other


class Draws(NamedTuple):
    """Draws are held in blocks of four: only the latest block, or all if runs share them."""

    values: np.ndarray  # slot × 4 × neuron
    held: np.ndarray  # the block in each slot
    words: np.ndarray
    stream: Stream


def redraw(
    step: int,
    level: np.ndarray,
    offset: float,
    scale: float,
    pair: Any,
    draws: Draws,
    interval: int,
    start: int,
    stop: int,
) -> None:
    """At each interval from `start` to `stop`, set the level to offset + scale · a new draw."""
    if step == stop:
        level[:] = 0.0
    elif start <= step < stop and (step == start or step % interval == 0):
        index = step // interval
        block, slot = index >> 2, min(index >> 2, len(draws.held) - 1)
        if draws.held[slot] != block:
            fill_values(block, draws.values[slot], draws.words, pair, draws.stream)
            draws.held[slot] = block
        values = draws.values[slot, index & 3]
        for i in range(len(level)):
            level[i] = offset + scale * values[i]
        for i in range(0, len(values) * (len(draws.held) > 1), 16):
            prefetch(values, len(values) + i)  # the next draw's


def random_current(
    source: Noise | RandomLevels,
    level: np.ndarray,
    stream: Stream,
    network: Network,
    shared: Shared,
) -> list[Stage]:
    """Make the stages that keep `level` at the source's current."""
    if isinstance(source, Noise):
        pair, offset, scale = normal_pair, source.mean, source.sd
    else:
        pair, offset, scale = uniform_pair, source.low, source.high - source.low
    width, blocks = padded(len(level)), int(network.kept_ms.stop / source.interval_ms) // 4 + 1
    size_bytes = 16 * blocks * width
    slots = blocks if shared.can_keep(size_bytes) else 1

    def make() -> Draws:
        values = aligned_zeros((slots, 4, width), np.float32, clear=False)
        return Draws(values, np.full(slots, -1), aligned_zeros((4, width), np.uint32), stream)

    draws = shared.get((pair, stream, width, slots), size_bytes, make)
    real, interval = level.dtype.type, round(source.interval_ms * network.steps_per_ms)
    stages = []
    for on, share in source.spans(network.steps_per_ms):
        own_offset, own_scale = real(share * offset), real(share * scale)
        stages.append(
            Stage(redraw, level, own_offset, own_scale, pair, draws, interval, on.start, on.stop)
        )
    return stages


def kick(
    step: int,
    level: np.ndarray,
    amplitude: float,
    stream: Stream,
    first: int,
    n_neurons: int,
    interval: int,
    start: int,
    stop: int,
    kicked: np.ndarray,
) -> None:
    """At each interval, draw one neuron of the network, and give it the current if it is here.

    `level` is that of the network's neurons from `first` on.
    """
    if start <= step <= stop and (step in (start, stop) or step % interval == 0):
        level[kicked[0]] = 0.0
        i = below(words_for(stream, 0, step // interval)[0], n_neurons) - first
        if step < stop and 0 <= i < len(level):
            level[i], kicked[0] = amplitude, i


def kicks(
    source: Kick, level: np.ndarray, stream: Stream, first: int, network: Network
) -> list[Stage]:
    """Make the stages that give the kick's current to the neuron that is drawn."""
    n_neurons = len(network.neurons[EVERYONE])
    interval = round(source.interval_ms * network.steps_per_ms)
    kicked = np.zeros(1, np.int64)  # the neuron that had the last kick
    stages = []
    for on, share in source.spans(network.steps_per_ms):
        amplitude = share * source.amplitude
        stages.append(
            Stage(
                kick,
                level,
                amplitude,
                stream,
                first,
                n_neurons,
                interval,
                on.start,
                on.stop,
                kicked,
            )
        )
    return stages


def add_poisson(
    step: int,
    ring: np.ndarray,
    weight: float,
    least: int,
    limits: np.ndarray,
    counts: np.ndarray,
    words: np.ndarray,
    stream: Stream,
    start: int,
    stop: int,
) -> None:
    """Draw how many spikes reach each neuron in this step, and add their weights to the ring.

    A neuron's count is `least` plus the number of `limits` that its random word exceeds.
    """
    if not start <= step < stop:
        return
    if step == start or step & 3 == 0:
        fill_words(step >> 2, words, stream)
    for group in range(len(limits)):
        for i in range(len(counts)):
            count = counts[i] if group else np.int32(least)
            for k in range(_UNROLL):
                count = np.int32(count + (words[step & 3, i] > limits[group, k]))
            counts[i] = count
    arriving = ring[step % len(ring)]
    for i in range(len(counts)):
        arriving[i] += weight * counts[i]


def poisson_limits(mean: float) -> tuple[int, np.ndarray]:
    """Tabulate a Poisson distribution for `add_poisson`.

    Return the least count that 32 bits can give, and the cumulative distribution from there on.
    """
    mode, reach = int(mean), int(8 * math.sqrt(mean)) + 16
    least = max(mode - reach, 0)
    above = np.cumprod(mean / np.arange(mode + 1, mode + reach))
    below = np.cumprod(np.arange(mode, least, -1) / (mean or 1))[::-1]
    cumulative = np.cumsum(np.concatenate([below, [1.0], above]))
    limits = np.floor(cumulative / cumulative[-1] * 2.0**32)
    useful = limits[(limits > 0) & (limits < 2**32 - 1)]
    rows = np.full((max(1, math.ceil(len(useful) / _UNROLL)), _UNROLL), 2**32 - 1, np.uint32)
    rows.flat[: len(useful)] = useful
    return least + int((limits == 0).sum()), rows


def poisson_spikes(
    source: Poisson, channel: Channel, size: int, stream: Stream, steps_per_ms: int
) -> list[Stage]:
    """Make the stages that add the weights of a Poisson input's spikes to its channel."""
    counts, (_, words) = aligned_zeros((size,), np.int32), buffers(size)
    ring, weight = channel.ring, float(np.float32(source.weight)) * channel.gain
    stages = []
    for on, share in source.spans(steps_per_ms):
        least, limits = poisson_limits(share * source.rate_hz / (1000 * steps_per_ms))
        stages.append(
            Stage(
                add_poisson, ring, weight, least, limits, counts, words, stream, on.start, on.stop
            )
        )
    return stages
