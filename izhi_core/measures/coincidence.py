"""SPIKE-synchronization of a set of spike trains."""

import numpy as np

from izhi_core.jit import call


def _nearest_gap(train: np.ndarray, i: int, span_ms: float) -> float:
    """Give the shorter of the two intervals around spike `i`."""
    before = train[i] - train[i - 1] if i > 0 else span_ms
    after = train[i + 1] - train[i] if i + 1 < len(train) else span_ms
    return min(before, after)


def count_coincidences(
    _: int, times: np.ndarray, starts: np.ndarray, span_ms: float, out: np.ndarray
) -> None:
    """Count the spikes that have a partner, over all ordered pairs of trains.

    `times` holds one train after the other, and `starts` says where each begins.
    """
    for a in range(len(starts) - 1):
        for b in range(len(starts) - 1):
            own, other = times[starts[a] : starts[a + 1]], times[starts[b] : starts[b + 1]]
            following = 0
            for i in range(len(own) if a != b else 0):
                while following < len(other) and other[following] < own[i]:
                    following += 1
                has_partner = False
                for j in range(max(following - 1, 0), min(following + 1, len(other))):
                    gap = min(_nearest_gap(own, i, span_ms), _nearest_gap(other, j, span_ms))
                    has_partner |= abs(own[i] - other[j]) < gap / 2
                out[0] += has_partner


def spike_synchronization(
    time_ms: np.ndarray, train: np.ndarray, n_trains: int, span_ms: float
) -> float:
    """Compute SPIKE-synchronization from spikes in time order, and each one's train from 0 on."""
    if n_trains < 2 or not len(time_ms):
        return np.nan
    order = np.argsort(train, kind="stable")
    starts = np.searchsorted(train[order], np.arange(n_trains + 1))
    out = np.zeros(1, np.int64)
    call(count_coincidences, 0, time_ms[order], starts, float(span_ms), out)
    return out[0] / (len(time_ms) * (n_trains - 1))
