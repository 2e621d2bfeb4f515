"""Groups write their spikes to a log, from which delivery and Python read them."""

import mmap
from typing import Any, NamedTuple

import numpy as np

from izhi_core.engine.sharing import Shared

# The first two items of `marks` are the log's length after the last even and the last odd step.
# The rest is padding, which keeps the marks of different threads in different cache lines.
_MARKS_WIDTH, FILLED, _FAILED = 32, 2, 3
NEVER = 2**62  # the step at which a sound run fails
TICKS_PER_MS = 1024.0  # times inside a step lie on this grid, where they compress well


class SpikeLog(NamedTuple):
    """A log holds a segment's spikes by step, and then by neuron."""

    neurons: np.ndarray
    times_ms: np.ndarray
    marks: np.ndarray


class Lesion(NamedTuple):
    """The flagged neurons of a group send no spikes between these two times."""

    is_silenced: np.ndarray
    after_ms: float
    until_ms: float


class Outbox(NamedTuple):
    """A group sends its spikes through its outbox."""

    log: SpikeLog
    spikes_per_ms: np.ndarray
    first_neuron: int
    steps_per_ms: int
    first_step: int  # the first that is kept. The log's times count from its start
    lesion: Any
    due: np.ndarray  # how many neurons are to be reset in this step, and then which
    due_at: np.ndarray  # and when


class Spikes(NamedTuple):
    """These are spikes as the engine hands them out."""

    time_ms: np.ndarray
    neuron: np.ndarray

    def take(self, which: np.ndarray | slice) -> "Spikes":
        """Return those of the spikes that an index or a mask selects."""
        return Spikes(self.time_ms[which], self.neuron[which])


class SpikeLogs:
    """Each thread writes a step's spikes to its log in `own`, and reads everyone's in `common`.

    The common logs are one log with marks for each thread. A lone thread writes straight to it.
    """

    def __init__(self, shares: list[range], extra: int, steps: int, shared: Shared) -> None:
        """Make room for every neuron to fire at every step, and sources `extra` times more."""
        capacity = (shares[-1].stop + extra) * steps
        arrays = shared.get(("spikes", capacity), 0, lambda: _reserve(capacity))
        self.own = self.common = [_empty_log(*arrays) for _ in shares]
        if len(shares) > 1:
            self.own = [_empty_log(*_reserve(len(share) + extra + 1)) for share in shares]

    @property
    def failed_step(self) -> int:
        """Return the first step at which a state was not finite, or NEVER."""
        return int(min(log.marks[_FAILED] for log in self.own))

    def drain(self) -> Spikes:
        """Empty the log, and return its spikes as a view that the next segment overwrites."""
        neurons, times_ms, marks = self.common[0]
        spikes = Spikes(times_ms[: marks[FILLED]], neurons[: marks[FILLED]])
        for log in self.common:
            log.marks[:_FAILED] = 0
        return spikes


def _reserve(capacity: int) -> tuple[np.ndarray, np.ndarray]:
    """Reserve memory for a log's neurons and times, without using it yet.

    Only the pages that get written cost anything. NumPy would ask for huge pages.
    """
    pages = mmap.mmap(-1, 12 * capacity, access=mmap.ACCESS_COPY)
    return np.ndarray(capacity, np.int32, pages, 8 * capacity), np.ndarray(capacity, float, pages)


def _empty_log(neurons: np.ndarray, times_ms: np.ndarray) -> SpikeLog:
    marks = np.zeros(_MARKS_WIDTH, np.int64)
    marks[_FAILED] = NEVER
    return SpikeLog(neurons, times_ms, marks)


def end_ms(step: int, out: Outbox) -> float:
    """Return the time at which a step ends, counted from the start of what is kept."""
    return (step + 1 - out.first_step) / out.steps_per_ms


def _is_silenced(lesion: Any, i: int, time_ms: float) -> bool:
    if lesion is None:
        return False
    return lesion.is_silenced[i] != 0 and lesion.after_ms < time_ms <= lesion.until_ms


def send(step: int, i: int, time_ms: float, out: Outbox) -> None:
    """Log a spike of the group's neuron `i`, unless it is silenced."""
    if _is_silenced(out.lesion, i, time_ms):
        return
    log, length = out.log, out.log.marks[FILLED]
    log.neurons[length], log.times_ms[length] = out.first_neuron + i, time_ms
    log.marks[FILLED] = length + 1
    if step >= out.first_step:
        out.spikes_per_ms[(step - out.first_step) // out.steps_per_ms] += 1


def send_from_inside(step: int, i: int, moment: float, out: Outbox) -> None:
    """Log a spike at `moment`, which is counted in steps. It still acts from the step's end."""
    tick = np.floor((moment - out.first_step) / out.steps_per_ms * TICKS_PER_MS) + 1.0
    send(step, i, min(end_ms(step, out), tick / TICKS_PER_MS), out)


def log_failure(step: int, log: SpikeLog) -> None:
    """Note that a neuron's state was not finite in this step."""
    log.marks[_FAILED] = min(log.marks[_FAILED], step)


def close_step(step: int, log: SpikeLog) -> None:
    """Mark where the spikes of this step end in the log."""
    log.marks[step & 1] = log.marks[FILLED]


def spikes_of(step: int, log: SpikeLog, first_neuron: int, count: int) -> slice:
    """Find where in the log this step's spikes of `count` neurons from `first_neuron` on lie."""
    first = log.marks[(step - 1) & 1]
    neurons = log.neurons[first : log.marks[step & 1]]
    before = inside = 0
    for i in range(len(neurons)):
        before += neurons[i] < first_neuron
        inside += neurons[i] < first_neuron + count
    return slice(first + before, first + inside)
