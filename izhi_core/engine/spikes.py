"""The log of a segment's spikes."""

import mmap
from typing import NamedTuple

import numpy as np

from izhi_core.engine.sharing import Shared

# The first two items of `marks` are the log's length after the last even and the last odd step.
# The rest is padding, which keeps the marks of different threads in different cache lines.
_MARKS_WIDTH, FILLED, _FAILED = 32, 2, 3
NEVER = 2**62


class SpikeLog(NamedTuple):
    """Spikes by step, and then by neuron."""

    neurons: np.ndarray
    times_ms: np.ndarray
    marks: np.ndarray


class Spikes(NamedTuple):
    time_ms: np.ndarray
    neuron: np.ndarray

    def take(self, which: np.ndarray) -> "Spikes":
        return Spikes(self.time_ms[which], self.neuron[which])


class SpikeLogs:
    """Each thread writes a step's spikes to its log in `own`, and reads everyone's in `common`.

    The common logs are one log with marks for each thread. A lone thread writes straight to it.
    """

    def __init__(self, shares: list[range], steps: int, shared: Shared) -> None:
        capacity = shares[-1].stop * steps  # every neuron may fire at every step
        arrays = shared.get(("spikes", capacity), 0, lambda: _reserve(capacity))
        self.own = self.common = [_empty_log(*arrays) for _ in shares]
        if len(shares) > 1:
            self.own = [_empty_log(*_reserve(len(share) + 1)) for share in shares]

    @property
    def failed_step(self) -> int:
        """The first step at which a state was not finite, or NEVER."""
        return int(min(log.marks[_FAILED] for log in self.own))

    def drain(self) -> Spikes:
        """Empty the log. The result is a view of it."""
        neurons, times_ms, marks = self.common[0]
        spikes = Spikes(times_ms[: marks[FILLED]], neurons[: marks[FILLED]])
        for log in self.common:
            log.marks[:_FAILED] = 0
        return spikes


def _reserve(capacity: int) -> tuple[np.ndarray, np.ndarray]:
    """Only the pages that get written cost anything. NumPy would ask for huge ones."""
    pages = mmap.mmap(-1, 12 * capacity, access=mmap.ACCESS_COPY)
    return np.ndarray(capacity, np.int32, pages, 8 * capacity), np.ndarray(capacity, float, pages)


def _empty_log(neurons: np.ndarray, times_ms: np.ndarray) -> SpikeLog:
    marks = np.zeros(_MARKS_WIDTH, np.int64)
    marks[_FAILED] = NEVER
    return SpikeLog(neurons, times_ms, marks)


def log_spike(log: SpikeLog, neuron: int, time_ms: float) -> None:
    length = log.marks[FILLED]
    log.neurons[length], log.times_ms[length] = neuron, time_ms
    log.marks[FILLED] = length + 1


def log_failure(step: int, log: SpikeLog) -> None:
    log.marks[_FAILED] = min(log.marks[_FAILED], step)


def close_step(step: int, log: SpikeLog) -> None:
    log.marks[step & 1] = log.marks[FILLED]


def spikes_of(step: int, log: SpikeLog, first_neuron: int, count: int) -> slice:
    """Where this step's spikes of `count` neurons lie in the log."""
    first = log.marks[(step - 1) & 1]
    neurons = log.neurons[first : log.marks[step & 1]]
    before = inside = 0
    for i in range(len(neurons)):
        before += neurons[i] < first_neuron
        inside += neurons[i] < first_neuron + count
    return slice(first + before, first + inside)
