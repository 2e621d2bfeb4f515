"""How threads divide the neurons of a run, and how they tell each other of their spikes."""

from typing import NamedTuple

import numpy as np

from izhi_core.engine.spikes import FILLED, SpikeLog, close_step
from izhi_core.jit.compiler import Stage, aligned_zeros
from izhi_core.jit.intrinsics import observe, publish, yield_processor
from izhi_core.models.network import Network

# Costs in ns. A wrong guess, of these or of the rate, costs time and never changes a result.
_NOISE, _SPARSE_ROW, _SPARSE_SYNAPSE, _DENSE_SYNAPSE = 0.7, 25.0, 1.0, 0.1
_SPIKES_PER_MS = 0.005

_SIGNALS_WIDTH, _MEETINGS, _SPIKE_COUNT = 16, 0, 1  # a thread's row fills two cache lines


class _Cost(NamedTuple):
    """Of a population, for each ms."""

    per_thread: float  # every thread with a part of it looks up a row for every spike
    per_neuron: float


def _cost(network: Network, name: str) -> _Cost:
    population = network.populations[name]
    per_thread, per_neuron = 0.0, network.steps_per_ms * network.step_work(name)
    per_neuron += _NOISE * len(population.stimulus)
    for each in network.onto(name).values() if name in network.cells else ():
        if population.size:
            sources, targets = (len(network.neurons[end]) for end in (each.source, each.target))
            synapse = _DENSE_SYNAPSE if each.is_dense else _SPARSE_SYNAPSE
            per_neuron += _SPIKES_PER_MS * synapse * each.n_synapses(sources, targets) / targets
            per_thread += 0 if each.is_dense else _SPIKES_PER_MS * _SPARSE_ROW * sources
    return _Cost(per_thread, per_neuron)


def divide(network: Network, threads: int) -> list[range]:
    """Consecutive neurons for each thread, such that the busiest has the least to do."""
    if threads == 1:
        return [range(network.n_neurons)]
    names = *network.cells, *network.sources
    parts = [(network.neurons[name], _cost(network, name)) for name in names]

    def fill(budget: float) -> list[range]:
        shares, stop = [], 0
        for _ in range(threads):
            start, left = stop, budget
            for members, cost in parts:
                if stop in members:
                    room = int(max(left - cost.per_thread, 0) / cost.per_neuron)
                    taken = min(room, members.stop - stop)
                    stop, left = stop + taken, left - cost.per_thread - taken * cost.per_neuron
            shares.append(range(start, stop))
        return shares

    low, high = 0.0, 2 * sum(cost.per_thread + len(each) * cost.per_neuron for each, cost in parts)
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (low, middle) if fill(middle)[-1].stop == network.n_neurons else (middle, high)
    return fill(high)


def _meet(signals: np.ndarray, thread: int) -> None:
    """Return once every thread has got here."""
    meeting = signals[thread, _MEETINGS] + 1
    publish(signals[thread], _MEETINGS, meeting)
    for other in range(len(signals)):
        spins = 0
        while observe(signals[other], _MEETINGS) < meeting:
            spins += 1
            if spins > 4000:  # there may be fewer cores than threads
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
    """The stage with which each thread ends its neurons' step."""
    signals = aligned_zeros((len(own) * _SIGNALS_WIDTH,), np.int64).reshape(len(own), -1)
    return [Stage(exchange, own[k], common[k], signals, k) for k in range(len(own))]
