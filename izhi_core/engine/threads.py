"""Threads divide the neurons of a run, and tell each other of their spikes in every step."""

import numpy as np

from izhi_core.engine.spikes import FILLED, SpikeLog, close_step
from izhi_core.jit.compiler import Stage, aligned_zeros
from izhi_core.jit.intrinsics import observe, publish, yield_processor
from izhi_core.models.network import Network
from izhi_core.study.cost import TYPICAL_RATE_HZ, work_of

# Each thread has a row of signals that the others read. It fills two cache lines of its own.
_SIGNALS_WIDTH = 16
_MEETINGS, _SPIKE_COUNT = 0, 1  # places in that row
_MOST_SPINS = 4000  # then a waiting thread gives way, as there may be fewer cores than threads


def divide(network: Network, threads: int) -> list[range]:
    """Give each thread consecutive neurons, such that the busiest has the least to do."""
    if threads == 1:
        return [range(network.n_neurons)]
    names = *network.cells, *network.sources
    parts = [(network.neurons[name], work_of(network, name, TYPICAL_RATE_HZ)) for name in names]

    def fill(budget: float) -> list[range]:
        """Let each thread in turn take as many neurons as this much work allows."""
        shares, stop = [], 0
        for _ in range(threads):
            start, left = stop, budget
            for members, work in parts:
                if stop in members:
                    room = int(max(left - work.per_thread, 0) / work.per_neuron)
                    taken = min(room, members.stop - stop)
                    stop += taken
                    left = left - work.per_thread - taken * work.per_neuron
            shares.append(range(start, stop))
        return shares

    # Find by bisection the least budget with which every neuron is taken.
    low, high = 0.0, 2 * sum(work.per_thread + len(each) * work.per_neuron for each, work in parts)
    for _ in range(20):
        middle = (low + high) / 2
        if fill(middle)[-1].stop == network.n_neurons:
            high = middle
        else:
            low = middle
    return fill(high)


def _meet(signals: np.ndarray, thread: int) -> None:
    """Return once every thread has got here."""
    meeting = signals[thread, _MEETINGS] + 1
    publish(signals[thread], _MEETINGS, meeting)
    for other in range(len(signals)):
        spins = 0
        while observe(signals[other], _MEETINGS) < meeting:
            spins += 1
            if spins > _MOST_SPINS:
                yield_processor()


def exchange(step: int, own: SpikeLog, common: SpikeLog, signals: np.ndarray, thread: int) -> None:
    """Move every thread's spikes of this step to the common log, in the order of the threads."""
    count = signals[thread, _SPIKE_COUNT] = own.marks[FILLED]
    _meet(signals, thread)
    first = common.marks[FILLED]
    for other in range(len(signals)):
        first += signals[other, _SPIKE_COUNT] * (other < thread)
        common.marks[FILLED] += signals[other, _SPIKE_COUNT]
    for k in range(count):
        common.neurons[first + k], common.times_ms[first + k] = own.neurons[k], own.times_ms[k]
    own.marks[FILLED] = 0
    close_step(step, common)
    _meet(signals, thread)


def exchanges(own: list[SpikeLog], common: list[SpikeLog]) -> list[Stage]:
    """Make the stage with which each thread ends its neurons' step."""
    signals = aligned_zeros((len(own) * _SIGNALS_WIDTH,), np.int64).reshape(len(own), -1)
    return [Stage(exchange, own[k], common[k], signals, k) for k in range(len(own))]
