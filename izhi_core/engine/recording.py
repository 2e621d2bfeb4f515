"""Voltages, sampled before the reset and capped at the peak."""

from typing import Any

import numpy as np

from izhi_core.engine.compiler import call
from izhi_core.engine.intrinsics import at, float64_bits
from izhi_core.engine.neurons import Cells, input_current
from izhi_core.engine.spikes import Spikes
from izhi_core.models.network import Network

# Adding this leaves v in the low bits as a whole number of `VOLTAGE_QUANTUM`. Sums of whole
# numbers do not depend on their order, so they can be vectorised and split among threads.
_SHIFT = 1.5 * 2.0**28
VOLTAGE_QUANTUM = 2.0**-24


def sample_voltage(
    step: int,
    v: np.ndarray,
    peak: Any,
    sums_over_neurons: np.ndarray,
    moments: np.ndarray,
    transient_ms: int,
    steps_per_ms: int,
) -> None:
    """At each whole ms: the group's summed v and, after the transient, each neuron's Σv and Σv²."""
    if (step + 1) % steps_per_ms:
        return
    sample = step // steps_per_ms
    counts = sample >= transient_ms
    total = 0
    for i in range(len(v)):
        capped = np.float64(v[i] if v[i] < at(peak, i) else at(peak, i))
        total += float64_bits(capped + _SHIFT)
        if counts:
            moments[0, i] += capped
            moments[1, i] += capped * capped
    sums_over_neurons[sample] = total - len(v) * float64_bits(_SHIFT)


def sample_traces(
    step: int, cells: Cells, peak: Any, neurons: np.ndarray, traces: np.ndarray
) -> None:
    """traces[neuron, variable, k] holds the value at the start of step k; the current is last."""
    for row, i in enumerate(neurons):
        traces[row, -1, step] = input_current(step, cells, i)
        if step + 1 < traces.shape[2]:
            for variable, value in enumerate(at(cells.state, i)):
                traces[row, variable, step + 1] = value
            traces[row, 0, step + 1] = min(cells.state[0][i], at(peak, i))


def count_spikes(
    _: int, counts: np.ndarray, stops: np.ndarray, time_ms: np.ndarray, neuron: np.ndarray
) -> None:
    for k in range(len(neuron)):
        row = 0
        for p in range(len(stops) - 1):
            row += neuron[k] >= stops[p]
        counts[np.uint64(row), np.uint64(np.int64(np.ceil(time_ms[k])) - 1)] += 1


class SpikeCounter:
    """Each population's spikes in 1 ms bins, which include their end."""

    def __init__(self, network: Network) -> None:
        self._ranges = network.neurons.values()
        self._stops = np.array([each.stop for each in self._ranges])
        self._counts = np.zeros((len(self._stops), network.duration_ms), np.int64)
        self.total = 0

    def add(self, spikes: Spikes) -> None:
        call(count_spikes, 0, self._counts, self._stops, *spikes)
        self.total += len(spikes.neuron)

    def rates_hz(self) -> np.ndarray:
        """The last row is the whole network's."""
        rates = self._counts.astype(float)
        rates[-1] = self._counts.sum(axis=0)
        rates *= [[1000 / max(len(each), 1)] for each in self._ranges]
        return rates
