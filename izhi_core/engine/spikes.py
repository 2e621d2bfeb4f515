"""The log of a segment's spikes: one row a thread, written by it and read by all."""

from typing import NamedTuple

import numpy as np

from izhi_core.engine.intrinsics import observe, publish, yield_processor
from izhi_core.engine.sharing import Shared

# A row of `marks` fills two cache lines. Its first four items are the log's length at the end of
# the last steps: a thread is never more than one step ahead of another.
_MARKS_WIDTH, _LENGTH, _FINISHED = 16, 8, 4
NEVER = 2**62


class SpikeLog(NamedTuple):
    """One thread's rows."""

    neurons: np.ndarray
    times_ms: np.ndarray
    marks: np.ndarray
    failed: np.ndarray  # the first step at which a state was not finite
    steps_per_ms: int


class Spikes(NamedTuple):
    time_ms: np.ndarray
    neuron: np.ndarray


class SpikeLogs:
    def __init__(self, threads: int, capacity: int, steps_per_ms: int, shared: Shared) -> None:
        # Room for every neuron to fire at every step. Pages that are never written cost nothing,
        # and runs that take turns can use the same ones.
        shape = threads, capacity
        self.neurons, self.times_ms = shared.get(
            ("spikes", shape), 0, lambda: (np.empty(shape, np.int32), np.empty(shape))
        )
        self.marks = np.zeros((threads, _MARKS_WIDTH), np.int64)
        self.failed = np.full((threads, 1), NEVER)
        self.steps_per_ms = steps_per_ms

    def row(self, thread: int) -> SpikeLog:
        rows = (self.neurons, self.times_ms, self.marks, self.failed)
        return SpikeLog(*(each[thread] for each in rows), self.steps_per_ms)  # type: ignore[call-arg]

    def drain(self, *, in_order: bool) -> Spikes:
        """Empty the log. Spikes come out by time, and then by neuron."""
        lengths = list(enumerate(self.marks[:, _LENGTH].tolist()))
        times = np.concatenate([self.times_ms[thread, :n] for thread, n in lengths])
        neurons = np.concatenate([self.neurons[thread, :n] for thread, n in lengths])
        self.marks[:] = 0
        if in_order:
            return Spikes(times, neurons)
        order = np.argsort(times, kind="stable")
        return Spikes(times[order], neurons[order])


def log_spike(log: SpikeLog, neuron: int, time_ms: float) -> None:
    length = log.marks[_LENGTH]
    log.neurons[length], log.times_ms[length] = neuron, time_ms
    log.marks[_LENGTH] = length + 1


def close_step(step: int, log: SpikeLog) -> None:
    log.marks[step & 3] = log.marks[_LENGTH]


def spikes_of(step: int, marks: np.ndarray, thread: int) -> tuple[int, int]:
    """Where a thread's spikes of this step lie in its row."""
    return marks[thread, (step - 1) & 3], marks[thread, step & 3]


def wait_for_all(step: int, marks: np.ndarray, thread: int) -> None:
    """Return once every thread has logged this step's spikes."""
    publish(marks[thread], _FINISHED, step + 1)
    for other in range(len(marks)):
        spins = 0
        while observe(marks[other], _FINISHED) <= step:
            spins += 1
            if spins > 4000:  # there may be fewer cores than threads
                yield_processor()
