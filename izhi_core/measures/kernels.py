"""Compiled passes over spikes. Each takes one piece and adds to sums that outlive it."""

from typing import Any, NamedTuple

import numpy as np

from izhi_core.store.reading import Piece


class Frame(NamedTuple):
    """Where each run lies. Its neuron i has the place offset[run] + i in arrays over neurons."""

    offset: np.ndarray
    first: np.ndarray  # run × population
    size: np.ndarray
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
    interval_squares: np.ndarray  # about the mean
    local_variation: np.ndarray
    bursts: np.ndarray
    in_bursts: np.ndarray
    crowded: np.ndarray  # intervals of a few steps at most


class Pauses(NamedTuple):
    """A pause is an interval over twice as long as the next."""

    number: np.ndarray
    first: np.ndarray
    last: np.ndarray
    shortest: np.ndarray
    longest_other: np.ndarray  # of the intervals that are no pause, the last one aside
    last_ms: np.ndarray
    last_interval: np.ndarray


def first_from(times: np.ndarray, start: int, stop: int, value: float) -> int:
    """Find the first index in [start, stop) whose time is at least `value`, or else `stop`."""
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
    return np.uint64(neuron - frame.first[run, population]) < np.uint64(frame.size[run, population])


def add_intervals(
    _: int, piece: Piece, frame: Frame, stats: NeuronStats, burst_ms: float, crowded_ms: np.ndarray
) -> None:
    """Add the piece's spikes to their neurons' `stats`."""
    for k in range(len(piece.spans)):
        run, start, stop = measured_span(piece, k, frame)
        for s in range(start, stop):
            i, time_ms = np.uint64(frame.offset[run] + piece.neuron[s]), piece.time_ms[s]
            earlier, interval = stats.count[i], time_ms - stats.last_ms[i]
            stats.count[i], stats.last_ms[i] = earlier + 1, time_ms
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
                opens = earlier == 1 or previous > burst_ms
                stats.bursts[i] += opens
                stats.in_bursts[i] += 1 + opens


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
                pauses.last[i], pauses.shortest[i] = previous, min(pauses.shortest[i], previous)
            else:
                pauses.longest_other[i] = max(pauses.longest_other[i], previous)


def reduce_neurons(_: int, frame: Frame, values: np.ndarray, out: np.ndarray) -> None:
    """Write the count, sum and least of each population's values that are not NaN."""
    for run in range(len(frame.first)):
        for p in range(frame.first.shape[1]):
            start = frame.offset[run] + frame.first[run, p]
            count, total, least = 0, 0.0, np.inf
            for value in values[start : start + frame.size[run, p]]:
                is_number = value == value
                count += is_number
                total += value if is_number else 0.0
                least = value if value < least else least
            out[0, run, p], out[1, run, p], out[2, run, p] = count, total, least


def bin_of(time_ms: float, frame: Frame, run: int, bin_ms: int) -> int:
    """Give the bin of a spike, counted from the end of the transient. A bin includes its end."""
    return int((np.ceil(time_ms) - 1 - frame.transient_ms[run] + 0.5) / bin_ms)


def add_bin_squares(
    _: int, piece: Piece, frame: Frame, bin_ms: int, n_bins: np.ndarray, sums: np.ndarray
) -> None:
    """Add to the rows of `sums`: each neuron's Σx and Σx² over bins, its last bin, and its x."""
    for k in range(len(piece.spans)):
        run, start, stop = measured_span(piece, k, frame)
        for s in range(start, stop):
            i, index = (
                frame.offset[run] + piece.neuron[s],
                bin_of(piece.time_ms[s], frame, run, bin_ms),
            )
            if index < n_bins[run]:
                before = sums[3, i] if sums[2, i] == index else 0
                sums[0, i] += 1
                sums[1, i] += 2 * before + 1
                sums[2, i], sums[3, i] = index, before + 1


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
