"""Spike-contrast in one pass, without a histogram for each neuron.

A neuron is active in a bin through its first spike there, and a spike is the first if the
neuron's previous one lies before the bin. So each half-bin needs three counts: its spikes, those
that are first within it, and those that are first within it and the half-bin before.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from izhi_core.jit import call
from izhi_core.measures.kernels import Frame, holds, measured_span
from izhi_core.store.reading import Piece

_SHRINK = 0.9  # each size of bin is this share of the one before
# These are the places of a half-bin's three counts.
_SPIKES, _FIRST_IN_OWN, _FIRST_IN_PAIR = 0, 1, 2


class Scales(NamedTuple):
    """These are the counts at every size of bin, with what sets those sizes."""

    shortest_interval: np.ndarray  # run × population
    min_bin_ms: float
    counts: np.ndarray  # run × population × half-bins of every size in turn × 3
    ends: np.ndarray  # room for the half-bins of one size


def _window(frame: Frame, scales: Scales, run: int, p: int) -> tuple[float, float, float, float]:
    """Give the start and the stop of the histogram, and its largest and smallest bin."""
    margin = scales.shortest_interval[run, p]
    start, stop = frame.transient_ms[run], frame.duration_ms[run]
    return start - margin, stop + margin, (stop - start) / 2, max(margin / 2, scales.min_bin_ms)


def _half_bins(start: float, stop: float, size: float) -> int:
    """Count the half-bins that cover the histogram, for bins of this size."""
    return int(np.ceil((stop + size / 2 - start) / (size / 2))) - 1


def _find_ends(ends: np.ndarray, times: np.ndarray, start: float, step: float, first: int) -> None:
    """Write to `ends` how many of the times lie before the end of each half-bin from `first` on.

    These are the binary searches of `kernels.first_from`. They advance together, because one alone
    would spend its time waiting for memory.
    """
    ends[:], length = 0, len(times)
    while length > 0:
        half = length >> 1
        for k in range(len(ends)):
            is_below = times[np.uint64(ends[k] + half)] < start + (first + k + 1) * step
            ends[k] += (length - half) * is_below
        length = half


def _count_population(
    times: np.ndarray, previous: np.ndarray, frame: Frame, scales: Scales, run: int, p: int
) -> None:
    """Add one population's spikes to its three counts, at every size of bin.

    `previous` has, for each spike in `times`, the time of the same neuron's spike before it.
    """
    start, stop, size, smallest = _window(frame, scales, run, p)
    counts = scales.counts[run, p]
    base = 0  # where the half-bins of the present size start in `counts`
    while size >= smallest and len(times):
        step, n = (start + size / 2) - start, _half_bins(start, stop, size)
        first = max(int((times[0] - start) / step) - 1, 0)
        ends = scales.ends[first : min(int((times[-1] - start) / step) + 2, n)]
        _find_ends(ends, times, start, step, first)
        low = 0  # the spikes of half-bin k are those from `low` up to `high`
        for k in range(first, first + len(ends)):
            high = ends[k - first]
            own_start, pair_start = start + k * step, start + (k - 1) * step
            first_in_own = first_in_pair = 0
            earlier = previous[low:high]
            for s in range(len(earlier)):
                first_in_own += earlier[s] < own_start
                first_in_pair += earlier[s] < pair_start
            counts[base + k, _SPIKES] += high - low
            counts[base + k, _FIRST_IN_OWN] += first_in_own
            counts[base + k, _FIRST_IN_PAIR] += first_in_pair
            low = high
        base, size = base + n, size * _SHRINK


def add_half_bins(
    _: int, piece: Piece, frame: Frame, scales: Scales, last_ms: np.ndarray, scratch: np.ndarray
) -> None:
    """Add the piece's spikes to the counts of every population.

    `last_ms` has each neuron's latest spike so far. `scratch` is room for three rows of times.
    """
    previous, own_times, own_previous = scratch[0], scratch[1], scratch[2]
    for k in range(len(piece.spans)):
        run, start, stop = measured_span(piece, k, frame)
        for s in range(start, stop):
            i = frame.offset[run] + piece.neuron[s]
            previous[s - start], last_ms[i] = last_ms[i], piece.time_ms[s]
        for p in range(frame.first.shape[1]):
            n = 0  # Every spike is written, but the next overwrites one of another population.
            for s in range(start, stop):
                own_times[n], own_previous[n] = piece.time_ms[s], previous[s - start]
                n += holds(frame, run, p, piece.neuron[s])
            _count_population(own_times[:n], own_previous[:n], frame, scales, run, p)


def _contrast_at_size(counts: np.ndarray, n_neurons: int) -> float:
    """Multiply the histogram's contrast by the share of active neurons, for one size of bin."""
    spikes = float(counts[0, _SPIKES])
    total = weighted_active = change = in_last_bin = 0.0
    for k in range(len(counts) - 1):  # bin k is made of the half-bins k and k + 1
        in_bin = float(counts[k, _SPIKES] + counts[k + 1, _SPIKES])
        active = counts[k, _FIRST_IN_OWN] + counts[k + 1, _FIRST_IN_PAIR]
        weighted_active += in_bin * active
        change += abs(in_bin - in_last_bin) if k > 0 else 0.0
        spikes += counts[k + 1, _SPIKES]
        total += in_bin
        in_last_bin = in_bin
    contrast = change / (2 * spikes)
    return contrast * (weighted_active / total - 1) / (n_neurons - 1)


def evaluate(_: int, frame: Frame, scales: Scales, out: np.ndarray) -> None:
    """Write each population's largest product of contrast and share of active neurons."""
    for run in range(len(out)):
        for p in range(out.shape[1]):
            start, stop, size, smallest = _window(frame, scales, run, p)
            counts, base, best = scales.counts[run, p], 0, np.nan
            while size >= smallest and frame.size[run, p] > 1:
                n = _half_bins(start, stop, size)
                value = _contrast_at_size(counts[base : base + n], frame.size[run, p])
                best = best if best >= value else value
                base, size = base + n, size * _SHRINK
            out[run, p] = best


def spike_contrast(
    pieces: Iterable[Piece], frame: Frame, shortest_interval: np.ndarray, min_bin_ms: float
) -> np.ndarray:
    """Compute Spike-contrast for each run and population."""
    longest = max(float((frame.duration_ms - frame.transient_ms).max()), 2 * min_bin_ms)
    n_sizes = int(np.log(longest / min_bin_ms) / -np.log(_SHRINK)) + 1
    room = int(2 * longest / min_bin_ms / (1 - _SHRINK)) + 12 * n_sizes
    counts = np.zeros((*frame.first.shape, room, 3), np.int32)
    scales = Scales(shortest_interval, float(min_bin_ms), counts, np.empty(room, np.int64))
    last_ms = np.full(frame.offset[-1], -np.inf)
    for piece in pieces:
        scratch = np.empty((3, int((piece.spans[:, 2] - piece.spans[:, 1]).max()) + 1))
        call(add_half_bins, 0, piece, frame, scales, last_ms, scratch)
    out = np.empty(frame.first.shape)
    call(evaluate, 0, frame, scales, out)
    return out
