"""These kernels serve the populations that only send spikes."""

import math
from typing import NamedTuple

import numpy as np

from izhi_core.engine.spikes import TICKS_PER_MS, Outbox, close_step, end_ms, send, send_from_inside
from izhi_core.models.random_words import Stream, log_uniform, words_for

_BUNCH = 16  # neurons that are passed over together while none is due


class Clocks(NamedTuple):
    """Each Poisson neuron has a clock that counts expected spikes, so any step gives one train."""

    due: np.ndarray  # each neuron's next spike
    soonest: np.ndarray  # of each bunch
    drawn: np.ndarray  # how many intervals each neuron has had
    stream: Stream


def new_clocks(size: int, stream: Stream) -> Clocks:
    """Make the clocks of this many sources, as they are at the start of a run."""
    bunches = math.ceil(size / _BUNCH)
    return Clocks(np.zeros(size), np.zeros(bunches), np.zeros(size, np.int64), stream)


def _wait(clocks: Clocks, i: int) -> None:
    """Draw the interval to neuron `i`'s next spike from an exponential distribution."""
    clocks.due[i] += abs(log_uniform(words_for(clocks.stream, i, clocks.drawn[i])[0]))
    clocks.drawn[i] += 1


def fire_poisson(
    step: int, expected: np.ndarray, start: float, stop: float, clocks: Clocks, out: Outbox
) -> None:
    """Send the spikes of the neurons whose clocks come due in this step.

    `expected` holds the clock at the start of each step of the segment, and at its end. The source
    is on from `start` to `stop`, which are counted in steps and may lie inside one.
    """
    first = max(float(step), start)
    length = min(step + 1.0, stop) - first
    k = step & (len(expected) - 2)
    before, after = expected[k], expected[k + 1]
    for bunch in range(len(clocks.soonest)):
        if clocks.soonest[bunch] < after:
            soonest = np.inf
            for i in range(bunch * _BUNCH, min((bunch + 1) * _BUNCH, len(clocks.due))):
                while clocks.due[i] < after:
                    if clocks.drawn[i]:
                        moment = first + length * (clocks.due[i] - before) / (after - before)
                        send_from_inside(step, i, moment, out)
                    _wait(clocks, i)
                soonest = min(soonest, clocks.due[i])
            clocks.soonest[bunch] = soonest
    close_step(step, out.log)


def fire_listed(
    step: int,
    steps: np.ndarray,
    neurons: np.ndarray,
    times_ms: np.ndarray,
    sent: np.ndarray,
    out: Outbox,
) -> None:
    """Send this step's spikes from a file.

    They are sorted by step and then by neuron. One at time 0 is stored a tick later.
    """
    while sent[0] < len(steps) and steps[sent[0]] == step:
        time_ms = times_ms[sent[0]]
        if time_ms <= end_ms(step - 1, out):
            time_ms = end_ms(step - 1, out) + 1 / TICKS_PER_MS
        send(step, neurons[sent[0]], min(time_ms, end_ms(step, out)), out)
        sent[0] += 1
    close_step(step, out.log)
