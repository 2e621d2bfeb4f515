"""Kernels for a group of neurons: integrate, find the spikes, reset.

Times are counted in steps. Optional arguments are None where a network does not need them, and
the compiler then drops their branches.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from izhi_core.engine.spikes import SpikeLog, close_step, log_failure, log_spike
from izhi_core.jit.intrinsics import at, flag_bits, like, lowest_set_bit, moved, put, total

_BISECTIONS = 8
_TICKS_PER_MS = 1024.0  # interpolated times lie on this grid, where they compress well


class Cells(NamedTuple):
    """A tuple's members are arrays over the neurons, or numbers that they share."""

    state: tuple[np.ndarray, ...]
    parameters: Any
    threshold: Any
    drive: np.ndarray  # the shared current at each step of a segment, or one value for all steps
    currents: tuple[np.ndarray, ...]
    crossed: np.ndarray
    dt: Any
    has_reset: bool


def input_current(step: int, cells: Cells, i: int) -> float:
    return total(cells.drive[step & (len(cells.drive) - 1)], at(cells.currents, i))


def free_share(step: int, resume: np.ndarray, i: int) -> float:
    """How much of this step neuron `i` is not held still."""
    share = min(step + 1 - resume[i], 1.0)
    return share if share > 1e-9 else 0.0


def with_v(state: Any, v: float) -> Any:
    return (like(v, state[0]),) + state[1:]  # noqa: RUF005 (numba cannot unpack here)


def set_initial_state(count: int, initial: Any, state: Any, parameters: Any) -> None:
    for i in range(count):
        put(state, i, initial(state[0][i], at(parameters, i)))


def integrate(
    step: int, method: Any, f: Any, reset: Any, cells: Cells, jumps: Any, resume: Any, before: Any
) -> None:
    """Advance every neuron, and flag those that reach the threshold or are no longer finite."""
    drive = cells.drive[step & (len(cells.drive) - 1)]
    for i in range(len(cells.state[0])):
        old, dt = at(cells.state, i), cells.dt
        if before is not None:
            put(before, i, old)
        if resume is not None:
            dt = like(dt * free_share(step, resume, i), dt)
        new = method(f, old, total(drive, at(cells.currents, i)), at(cells.parameters, i), dt)
        if jumps is not None:
            new = with_v(new, new[0] + (jumps[i] if dt > 0 else 0.0))
        put(cells.state, i, new)
        threshold = at(cells.threshold, i)
        crossed = not new[0] < threshold
        if reset is None:  # v stays above for several steps, and only the first is a spike
            crossed &= not old[0] >= threshold
        cells.crossed[i] = crossed


def locate(method: Any, f: Any, old: Any, current: float, p: Any, dt: float, level: float) -> float:
    """The share of `dt` after which the integrator's own step brings v to `level`."""
    low, high, v_low, v_high = 0.0, 1.0, old[0], method(f, old, current, p, dt)[0]
    if v_high < level:  # a delta synapse took it across, at the end of the step
        return 1.0
    for _ in range(_BISECTIONS):
        middle = 0.5 * (low + high)
        v = method(f, old, current, p, like(middle * dt, dt))[0]
        if v < level:
            low, v_low = middle, v
        else:
            high, v_high = middle, v
    return low + (high - low) * (level - v_low) / (v_high - v_low) if v_low < level else low


def back_to_crossing(
    step: int, method: Any, f: Any, cells: Cells, old: Any, i: int, share: float
) -> float:
    """How long before the step's end neuron `i` crossed. One with a reset is put back there."""
    p, dt = at(cells.parameters, i), like(share * cells.dt, cells.dt)
    current, level = input_current(step, cells, i), at(cells.threshold, i)
    part = locate(method, f, old, current, p, dt, level)
    if cells.has_reset:
        put(cells.state, i, with_v(method(f, old, current, p, like(part * dt, dt)), level))
    return share * (1.0 - part)


def is_finite(state: Any) -> bool:
    return math.isfinite(total(0.0, moved(state, 0.0, state)))


def detect(
    step: int,
    method: Any,
    f: Any,
    cells: Cells,
    resume: Any,
    before: Any,
    hold_peak: bool,
    due: np.ndarray,
    due_at: np.ndarray,
    log: SpikeLog,
    spikes_per_ms: np.ndarray,
    first_neuron: int,
    steps_per_ms: int,
) -> None:
    """Log this step's spikes, and list the neurons to reset in `due`, after their count."""
    count = 0
    for base in range(0, len(cells.state[0]), 64):
        bits = flag_bits(cells.crossed, base) if len(cells.state[0]) > 1 else cells.crossed[0] + 0
        while bits:
            i = base + lowest_set_bit(bits)
            bits &= bits - 1
            moment, time_ms, share, is_due = step + 1.0, (step + 1) / steps_per_ms, 1.0, True
            if resume is not None:
                share = free_share(step, resume, i)
            if before is not None:
                moment -= back_to_crossing(step, method, f, cells, at(before, i), i, share)
                tick = np.floor(moment / steps_per_ms * _TICKS_PER_MS) + 1.0
                time_ms = min(time_ms, tick / _TICKS_PER_MS)
            if not is_finite(at(cells.state, i)):
                log_failure(step, log)
            elif share > 0:
                log_spike(log, first_neuron + i, time_ms)
                spikes_per_ms[step // steps_per_ms] += 1
            if resume is not None:
                is_due = share > 0 and not hold_peak
                if hold_peak and share > 0:  # hold it now, and reset it when that step ends
                    cells.state[0][i], resume[i] = at(cells.threshold, i), step + 2
                elif hold_peak:
                    is_due = resume[i] == step + 1
            if is_due:
                count += 1
                due[count], due_at[count] = i, moment
    due[0] = count
    close_step(step, log)


def reset_due(
    step: int,
    method: Any,
    f: Any,
    reset: Any,
    cells: Cells,
    resume: Any,
    refractory_steps: Any,
    due: np.ndarray,
    due_at: np.ndarray,
) -> None:
    """Reset, then integrate what an interpolated spike has left of the step."""
    for k in range(1, due[0] + 1):
        i = due[k]
        p, old = at(cells.parameters, i), at(cells.state, i)
        new, free_from = like(reset(old, p), old), due_at[k] + at(refractory_steps, i)
        if resume is not None:
            resume[i] = free_from
        if method is not None and free_from < step + 1:
            rest = like((step + 1 - free_from) * cells.dt, cells.dt)
            new = method(f, new, input_current(step, cells, i), p, rest)
        put(cells.state, i, new)
