"""These compiled loops go over spikes, and gather the sums from which measures are computed.

The spikes of a block of runs may not fit into memory, so they come in pieces. Each `add_…` kernel
takes one `Piece`, and adds its spikes to arrays that the caller keeps from piece to piece. A piece
has a *span* of spikes for each run in it, in the order of time.

`jit.call` gives every kernel a number as its first argument, which these do not need. An index is
cast to `np.uint64` where that spares numba its test for a negative one.
"""

from typing import Any, NamedTuple

import numpy as np

from izhi_core.store.reading import Piece


class Frame(NamedTuple):
    """A frame says which neurons and which stretch of time belong to each run of a block.

    An array over neurons holds those of all runs, one run after the other.
    """

    offset: np.ndarray  # a run's neuron i is at offset[run] + i in such an array
    first: np.ndarray  # the number of each population's first neuron, as run × population
    size: np.ndarray  # the number of its neurons, as run × population
    transient_ms: np.ndarray
    duration_ms: np.ndarray


class NeuronStats(NamedTuple):
    """These sums describe each neuron's train. Intervals are in ms."""

    count: np.ndarray  # type: ignore[assignment]
    first_ms: np.ndarray
    last_ms: np.ndarray
    first_interval: np.ndarray
    last_interval: np.ndarray
    shortest_interval: np.ndarray
    longest_interval: np.ndarray
    mean_interval: np.ndarray
    interval_squares: np.ndarray  # the sum of the intervals' squared distances from their mean
    local_variation: np.ndarray  # the sum of (difference / sum)² over consecutive intervals
    bursts: np.ndarray  # the number of bursts
    in_bursts: np.ndarray  # the number of spikes in them
    crowded: np.ndarray  # the number of intervals that last a few steps at most


class Pauses(NamedTuple):
    """These describe each neuron's pauses, which are intervals over twice as long as the next."""

    number: np.ndarray
    first: np.ndarray  # the length of the first pause, in ms
    last: np.ndarray
    shortest: np.ndarray
    longest_other: np.ndarray  # of the intervals that are no pause, the last one aside
    last_ms: np.ndarray  # the time of the latest spike so far
    last_interval: np.ndarray


class BinSums(NamedTuple):
    """These sums over bins of time give the variance of each neuron's spike count."""

    total: np.ndarray  # the sum of the counts
    squares: np.ndarray  # the sum of their squares
    last_bin: np.ndarray  # the bin of the latest spike so far
    last_count: np.ndarray  # the count in that bin


def first_from(times: np.ndarray, start: int, stop: int, value: float) -> int:
    """Find the first index in [start, stop) whose time is at least `value`, or else `stop`."""
    # This is a binary search. It multiplies in place of an `if`, which would be mispredicted.
    length = stop - start
    while length > 0:
        half = length >> 1
        is_below = times[np.uint64(start + half)] < value
        start += (length - half) * is_below
        length = half
    return start


def measured_span(piece: Piece, k: int, frame: Frame) -> tuple[int, int, int]:
    """Give the run, the start and the stop of the piece's span `k`, without the transient."""
    run, start, stop = piece.spans[k, 0], piece.spans[k, 1], piece.spans[k, 2]
    return run, first_from(piece.time_ms, start, stop, frame.transient_ms[run] + 1e-7), stop


def holds(frame: Frame, run: int, population: int, neuron: int) -> Any:
    """Tell whether the neuron belongs to the population."""
    # Without a sign, a neuron before the first wraps round to a huge number. So one test will do.
    return np.uint64(neuron - frame.first[run, population]) < np.uint64(frame.size[run, population])


def add_intervals(
    _: int, piece: Piece, frame: Frame, stats: NeuronStats, burst_ms: float, crowded_ms: np.ndarray
) -> None:
    """Add the piece's spikes to their neurons' `stats`."""
    for k in range(len(piece.spans)):
        run, start, stop = measured_span(piece, k, frame)
        for s in range(start, stop):
            i = np.uint64(frame.offset[run] + piece.neuron[s])
            time_ms = piece.time_ms[s]
            earlier = stats.count[i]  # how many spikes this neuron has had
            interval = time_ms - stats.last_ms[i]
            stats.count[i] = earlier + 1
            stats.last_ms[i] = time_ms
            if earlier == 0:
                stats.first_ms[i] = time_ms
                continue
            previous = stats.last_interval[i]
            if earlier == 1:
                stats.first_interval[i] = stats.shortest_interval[i] = interval
            else:
                stats.local_variation[i] += ((previous - interval) / (previous + interval)) ** 2
            stats.last_interval[i] = interval
            stats.shortest_interval[i] = min(stats.shortest_interval[i], interval)
            stats.longest_interval[i] = max(stats.longest_interval[i], interval)
            # Welford's update, which gives a clockwork neuron a variance of exactly 0.
            change = interval - stats.mean_interval[i]
            stats.mean_interval[i] += change / earlier
            stats.interval_squares[i] += change * (interval - stats.mean_interval[i])
            stats.crowded[i] += interval <= crowded_ms[run]
            if interval <= burst_ms:
                starts_burst = earlier == 1 or previous > burst_ms
                stats.bursts[i] += starts_burst
                stats.in_bursts[i] += 1 + starts_burst  # a burst's first interval has two spikes


def add_pauses(_: int, piece: Piece, frame: Frame, pauses: Pauses) -> None:
    """Add the piece's spikes to their neurons' `pauses`."""
    for k in range(len(piece.spans)):
        run, start, stop = measured_span(piece, k, frame)
        for s in range(start, stop):
            i, time_ms = frame.offset[run] + piece.neuron[s], piece.time_ms[s]
            previous = pauses.last_interval[i]
            interval = time_ms - pauses.last_ms[i] if pauses.last_ms[i] > 0 else 0.0
            pauses.last_ms[i], pauses.last_interval[i] = time_ms, interval
            if previous > 2 * interval:
                if pauses.number[i] == 0:
                    pauses.first[i] = pauses.shortest[i] = previous
                pauses.number[i] += 1
                pauses.last[i] = previous
                pauses.shortest[i] = min(pauses.shortest[i], previous)
            else:
                pauses.longest_other[i] = max(pauses.longest_other[i], previous)


def reduce_neurons(_: int, frame: Frame, values: np.ndarray, out: np.ndarray) -> None:
    """Write the count, sum and least of each population's values that are not NaN."""
    for run in range(len(frame.first)):
        for p in range(frame.first.shape[1]):
            start = frame.offset[run] + frame.first[run, p]
            count, total, least = 0, 0.0, np.inf
            for value in values[start : start + frame.size[run, p]]:
                is_number = not np.isnan(value)
                count += is_number
                total += value if is_number else 0.0
                least = value if value < least else least
            out[0, run, p], out[1, run, p], out[2, run, p] = count, total, least


def bin_of(time_ms: float, frame: Frame, run: int, bin_ms: int) -> int:
    """Give the bin of a spike, counted from the end of the transient. A bin includes its end."""
    return int((np.ceil(time_ms) - 1 - frame.transient_ms[run] + 0.5) / bin_ms)


def add_bin_squares(
    _: int, piece: Piece, frame: Frame, bin_ms: int, n_bins: np.ndarray, sums: BinSums
) -> None:
    """Add the piece's spikes to their neurons' `sums`, over each run's whole bins."""
    for k in range(len(piece.spans)):
        run, start, stop = measured_span(piece, k, frame)
        for s in range(start, stop):
            i = frame.offset[run] + piece.neuron[s]
            index = bin_of(piece.time_ms[s], frame, run, bin_ms)
            if index < n_bins[run]:
                before = sums.last_count[i] if sums.last_bin[i] == index else 0
                sums.total[i] += 1
                sums.squares[i] += 2 * before + 1  # which is (before + 1)² − before²
                sums.last_bin[i] = index
                sums.last_count[i] = before + 1


def add_weighted_counts(
    _: int, piece: Piece, frame: Frame, bin_ms: int, weights: np.ndarray, counts: np.ndarray
) -> None:
    """Add each spike to its populations' binned `counts`, with its neuron's weight."""
    for k in range(len(piece.spans)):
        run, start, stop = measured_span(piece, k, frame)
        for s in range(start, stop):
            neuron, index = piece.neuron[s], bin_of(piece.time_ms[s], frame, run, bin_ms)
            weight = weights[frame.offset[run] + neuron]
            for p in range(counts.shape[1]):
                counts[run, p, index] += weight * holds(frame, run, p, neuron)
