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

_SHRINK = 0.9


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
    return int(np.ceil((stop + size / 2 - start) / (size / 2))) - 1


def _find_ends(ends: np.ndarray, times: np.ndarray, start: float, step: float, first: int) -> None:
    """`first_from` for the end of each half-bin from `first` on. The searches go in step, as one
    alone spends its time waiting for what it loads."""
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
    """Add one population's spikes to its three counts, at every size of bin."""
    start, stop, size, smallest = _window(frame, scales, run, p)
    counts, base = scales.counts[run, p], 0
    while size >= smallest and len(times):
        step, n = (start + size / 2) - start, _half_bins(start, stop, size)
        first = max(int((times[0] - start) / step) - 1, 0)
        ends = scales.ends[first : min(int((times[-1] - start) / step) + 2, n)]
        _find_ends(ends, times, start, step, first)
        low = 0
        for k in range(first, first + len(ends)):
            high = ends[k - first]
            own, pair = start + k * step, start + (k - 1) * step
            first_in_own = first_in_pair = 0
            earlier = previous[low:high]
            for s in range(len(earlier)):
                first_in_own += earlier[s] < own
                first_in_pair += earlier[s] < pair
            counts[base + k, 0] += high - low
            counts[base + k, 1] += first_in_own
            counts[base + k, 2] += first_in_pair
            low = high
        base, size = base + n, size * _SHRINK


def add_half_bins(
    _: int, piece: Piece, frame: Frame, scales: Scales, last_ms: np.ndarray, scratch: np.ndarray
) -> None:
    """Add the piece's spikes to the counts of every population."""
    previous, own_times, own_previous = scratch[0], scratch[1], scratch[2]
    for k in range(len(piece.spans)):
        run, start, stop = measured_span(piece, k, frame)
        for s in range(start, stop):
            i = frame.offset[run] + piece.neuron[s]
            previous[s - start], last_ms[i] = last_ms[i], piece.time_ms[s]
        for p in range(frame.first.shape[1]):
            n = 0
            for s in range(start, stop):
                own_times[n], own_previous[n] = piece.time_ms[s], previous[s - start]
                n += holds(frame, run, p, piece.neuron[s])
            _count_population(own_times[:n], own_previous[:n], frame, scales, run, p)


def evaluate(_: int, frame: Frame, scales: Scales, out: np.ndarray) -> None:
    """Write each population's largest product of contrast and share of active neurons."""
    for run in range(len(out)):
        for p in range(out.shape[1]):
            start, stop, size, smallest = _window(frame, scales, run, p)
            counts, base, best = scales.counts[run, p], 0, np.nan
            while size >= smallest and frame.size[run, p] > 1:
                n = _half_bins(start, stop, size)
                spikes, weighted, total, change, last = counts[base, 0] + 0.0, 0.0, 0.0, 0.0, 0.0
                for k in range(base, base + n - 1):
                    theta = float(counts[k, 0] + counts[k + 1, 0])
                    weighted += theta * (counts[k, 1] + counts[k + 1, 2])
                    change += abs(theta - last) if k > base else 0.0
                    spikes, total, last = spikes + counts[k + 1, 0], total + theta, theta
                value = change / (2 * spikes) * (weighted / total - 1) / (frame.size[run, p] - 1)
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
