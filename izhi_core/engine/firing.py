"""These kernels deal with the neurons that have reached the threshold.

`detect` logs the spikes, with one function for each reset style. `reset_due` follows it once the
voltages have been sampled.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from izhi_core.engine.neurons import Cells, Equations, Holds, advanced, clamped, free_share, with_v
from izhi_core.engine.spikes import Outbox, close_step, end_ms, log_failure, send, send_from_inside
from izhi_core.jit.intrinsics import at, flag_bits, like, lowest_set_bit, moved, put, total

_BISECTIONS = 8  # of a step, after which v is as good as a straight line


class Inside(NamedTuple):
    """Interpolation needs this to look inside a step."""

    equations: Equations
    before: Any  # the state from which the step was integrated


def detect(
    step: int, style: Any, cells: Cells, holds: Holds, inside: Any, out: Outbox, busy: np.ndarray
) -> None:
    """Hand each neuron that `integrate` has flagged to the function of the reset style."""
    out.due[0] = count = 0
    if len(cells.state[0]) == 1:
        if cells.crossed[0]:
            style(step, 0, cells, holds, inside, out)
    else:  # list the blocks of 64 that have any, without a branch that could be mispredicted
        for base in range(0, len(cells.state[0]), 64):
            busy[count] = base
            count += flag_bits(cells.crossed, base) != 0
    for k in range(count):
        bits = flag_bits(cells.crossed, busy[k])
        while bits:
            style(step, busy[k] + lowest_set_bit(bits), cells, holds, inside, out)
            bits &= bits - 1
    close_step(step, out.log)


def immediate(step: int, i: int, cells: Cells, holds: Holds, _: None, out: Outbox) -> None:
    """Send the spike and reset the neuron at the end of the step."""
    if _is_sound(step, i, cells, out) and free_share(step, holds.resume, i) > 0:
        send(step, i, end_ms(step, out), out)
        _reset_at(step + 1.0, i, out)


def hold_peak(step: int, i: int, cells: Cells, holds: Holds, _: None, out: Outbox) -> None:
    """Send the spike, keep the neuron at its peak for the next step, and reset it after that."""
    if holds.at_peak[i]:
        holds.at_peak[i] = 0
        _reset_at(step + 1.0, i, out)
    elif _is_sound(step, i, cells, out) and free_share(step, holds.resume, i) > 0:
        send(step, i, end_ms(step, out), out)
        cells.state[0][i], holds.resume[i], holds.at_peak[i] = at(cells.threshold, i), step + 2, 1


def interpolated(
    step: int, i: int, cells: Cells, holds: Holds, inside: Inside, out: Outbox
) -> None:
    """Send the spike and reset the neuron at the moment when v crosses the threshold."""
    share = free_share(step, holds.resume, i)
    equations, old = inside.equations, at(inside.before, i)
    dt = like(share * cells.dt, cells.dt)
    part = _locate(step, equations, cells, i, old, dt)
    if _is_given(equations.reset):
        at_crossing = advanced(step, equations, cells, i, old, part * dt)
        put(cells.state, i, with_v(at_crossing, at(cells.threshold, i)))
    if _is_sound(step, i, cells, out) and share > 0:
        moment = step + 1.0 - share * (1.0 - part)
        send_from_inside(step, i, moment, out)
        _reset_at(moment, i, out)


STYLES = {each.__name__: each for each in (immediate, hold_peak, interpolated)}


def reset_due(step: int, reset: Any, cells: Cells, holds: Holds, inside: Any, out: Outbox) -> None:
    """Reset the neurons that are due, and integrate what an interpolated spike left of the step."""
    for k in range(1, out.due[0] + 1):
        i, moment = out.due[k], out.due_at[k]
        old, free_from = at(cells.state, i), moment + at(holds.refractory_steps, i)
        new = like(reset(old, at(cells.parameters, i)), old)
        _hold_until(free_from, holds.resume, i)
        if inside is not None:
            if free_from > moment:
                held = (min(free_from, step + 1.0) - moment) * cells.dt
                new = clamped(step, inside.equations, cells, i, new, held)
            if free_from < step + 1:
                rest = (step + 1 - free_from) * cells.dt
                new = advanced(step, inside.equations, cells, i, new, rest)
        put(cells.state, i, new)


def _locate(step: int, equations: Equations, cells: Cells, i: int, old: Any, dt: float) -> float:
    """Find the share of `dt` after which the integrator's own step brings v to the threshold."""
    level = at(cells.threshold, i)
    low, high, v_low, v_high = 0.0, 1.0, old[0], advanced(step, equations, cells, i, old, dt)[0]
    if v_high < level:  # a delta synapse took it across, at the end of the step
        return 1.0
    for _ in range(_BISECTIONS):
        middle = 0.5 * (low + high)
        v = advanced(step, equations, cells, i, old, middle * dt)[0]
        if v < level:
            low, v_low = middle, v
        else:
            high, v_high = middle, v
    return low + (high - low) * (level - v_low) / (v_high - v_low) if v_low < level else low


def _is_sound(step: int, i: int, cells: Cells, out: Outbox) -> bool:
    """Tell whether the neuron's state is finite. If it is not, log that the run has diverged."""
    state = at(cells.state, i)
    is_finite = math.isfinite(total(0.0, moved(state, 0.0, state)))
    if not is_finite:
        log_failure(step, out.log)
    return is_finite


def _reset_at(moment: float, i: int, out: Outbox) -> None:
    """Note that neuron `i` is to be reset at `moment`, which is counted in steps."""
    count = out.due[0] = out.due[0] + 1
    out.due[count], out.due_at[count] = i, moment


def _hold_until(moment: float, resume: Any, i: int) -> None:
    if resume is not None:
        resume[i] = moment


def _is_given(function: Any) -> bool:
    if function is None:  # noqa: SIM103 (numba decides this branch while it compiles)
        return False
    return True
