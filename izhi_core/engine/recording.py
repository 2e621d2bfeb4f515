"""These kernels sample the voltages, before the reset and capped at the spike's peak."""

from typing import Any

import numpy as np

from izhi_core.engine.neurons import Cells, input_current
from izhi_core.jit.intrinsics import at, float64_bits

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
    of_each: Any,
    transient_ms: int,
    steps_per_ms: int,
    first_step: int,
) -> None:
    """At each whole ms, sum v over the group. After the transient, add to each one's Σv and Σv²."""
    if step < first_step or (step + 1) % steps_per_ms:
        return
    sample = (step - first_step) // steps_per_ms
    counts = sample >= transient_ms
    total = 0
    for i in range(len(v)):
        capped = np.float64(v[i] if v[i] < at(peak, i) else at(peak, i))
        total += float64_bits(capped + _SHIFT)
        if of_each is not None:
            of_each[sample, i] = (capped + _SHIFT) - _SHIFT
        if counts:
            moments[0, i] += capped
            moments[1, i] += capped * capped
    sums_over_neurons[sample] = total - len(v) * float64_bits(_SHIFT)


def sample_traces(
    step: int, cells: Cells, peak: Any, neurons: np.ndarray, traces: np.ndarray, first_step: int
) -> None:
    """Store the variables and the input current of the recorded neurons.

    traces[neuron, variable, k] holds the value at the start of step k. The current is last.
    """
    k = step - first_step
    for row, i in enumerate(neurons):
        if k >= 0:
            traces[row, -1, k] += input_current(step, cells, i)
        if 0 <= k + 1 < traces.shape[2]:
            for variable, value in enumerate(at(cells.state, i)):
                traces[row, variable, k + 1] = value
            traces[row, 0, k + 1] = min(cells.state[0][i], at(peak, i))


def sample_conductance(
    step: int,
    level: np.ndarray,
    reversal: float,
    v: np.ndarray,
    neurons: np.ndarray,
    traces: np.ndarray,
    first_step: int,
    column: int,
) -> None:
    """Store a conductance of the recorded neurons, and add its current to their input.

    It runs before the step, so that the current is that at the v from which the step starts.
    """
    for row in range(len(neurons) if step >= first_step else 0):
        i = neurons[row]
        traces[row, column, step - first_step] += level[i]
        traces[row, -1, step - first_step] += level[i] * (reversal - v[i])
