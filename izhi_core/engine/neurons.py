"""These kernels move a group of neurons through a step. `firing.py` then deals with the spikes.

Times are counted in steps. What a network does not need is None, and the compiler drops the
branches that test a function's argument for it. That is why many small functions here begin with
such a test. `at`, `put`, `each`, `like` and `total` work on tuples: see `jit/intrinsics.py`.
"""

from typing import Any, NamedTuple

import numpy as np

from izhi_core.engine.channels import Level, fade, value_of
from izhi_core.jit.intrinsics import at, each, like, put, total


class Equations(NamedTuple):
    """These are a model's functions, and the integrator that solves them."""

    method: Any  # an integrator
    derivative: Any
    reset: Any


class Conductances(NamedTuple):
    """These are the synaptic conductances onto a group, with their reversal potentials."""

    levels: tuple[Level, ...]
    reversals: tuple[Any, ...]
    highest_v: Any  # that the driving force follows, or None
    most: Any  # of each neuron's conductance × dt, beyond which the integrator is unstable


class Cells(NamedTuple):
    """This is a group's state and inputs. Each member is an array or a number that all share."""

    state: tuple[np.ndarray, ...]
    parameters: Any
    threshold: Any
    drive: np.ndarray  # the shared current at each step of a segment, or one value for all steps
    currents: tuple[Level, ...]
    conductances: Any
    crossed: np.ndarray
    dt: Any


class Holds(NamedTuple):
    """This says what keeps v still after a spike."""

    resume: Any  # when each neuron's v is free again
    refractory_steps: Any
    at_peak: Any  # whether `hold_peak` has the neuron, which stops its other variables too
    free_time: Any  # for how long v moves: the cheapest of three functions that is right


def input_current(step: int, cells: Cells, i: int) -> float:
    """Add up the currents into neuron `i`, apart from those through conductances."""
    return total(cells.drive[step & (len(cells.drive) - 1)], each(value_of, cells.currents, i))


def free_share(step: int, resume: Any, i: int) -> float:
    """Return for how much of this step, at its end, the v of neuron `i` is free."""
    if resume is None:
        return 1.0
    share = min(step + 1 - resume[i], 1.0)
    return share if share > 1e-9 else 0.0


def whole_step(step: int, holds: Holds, i: int, dt: float) -> float:
    """Serve as `free_time` where nothing ever holds v."""
    return dt


def whole_step_or_none(step: int, holds: Holds, i: int, dt: float) -> float:
    """Serve as `free_time` where v is held for whole steps only."""
    return dt if holds.resume[i] <= step else like(0.0, dt)


def share_of_step(step: int, holds: Holds, i: int, dt: float) -> float:
    """Serve as `free_time` where v may be set free inside a step."""
    return like(dt * free_share(step, holds.resume, i), dt)


def with_v(state: Any, v: float) -> Any:
    """Return the state with another v."""
    return (like(v, state[0]),) + state[1:]  # noqa: RUF005 (numba cannot unpack here)


def set_initial_state(count: int, initial: Any, state: Any, parameters: Any) -> None:
    """Give each neuron the state that its model has for its starting v."""
    for i in range(count):
        put(state, i, initial(state[0][i], at(parameters, i)))


def conducted(conductances: Conductances, i: int, current: float) -> tuple[float, float]:
    """Return (g, c), such that `current` and the conductances together give the current c − g·v."""
    g, levels = like(-0.0, current), each(value_of, conductances.levels, i)  # −0.0 + x is x
    for k in range(len(levels)):
        level = like(levels[k], current)
        g, current = g + level, current + level * conductances.reversals[k]
    return g, current


def _rates_with_conductance(state: Any, current: float, model: Any) -> Any:
    """Evaluate the model's derivative with the current through the conductance g added."""
    derivative, p, g, highest_v = model
    return derivative(state, current - g * _capped(state[0], highest_v), p)


def _capped(v: float, highest_v: Any) -> float:
    if highest_v is None:
        return v
    return min(v, highest_v)


def _stepped(
    method: Any, f: Any, conductances: Any, i: int, state: Any, current: float, p: Any, dt: float
) -> Any:
    """Take one step. A conductance's driving force follows v inside it, as in the equations."""
    if conductances is None:
        return method(f, state, current, p, dt)
    g, current = conducted(conductances, i, current)
    return method(
        _rates_with_conductance, state, current, (f, p, g, at(conductances.highest_v, i)), dt
    )


def _unless_unstable(conductances: Any, i: int, state: Any, dt: float) -> Any:
    """Make v NaN if the conductance is too large for the step, as resets would hide the error."""
    if conductances is None:
        return state
    is_unstable = conducted(conductances, i, dt)[0] * dt > at(conductances.most, i)
    return with_v(state, np.nan if is_unstable else state[0])


def set_most_conductance(
    _: int, derivative: Any, cells: Cells, lowest_reversal: float, stable_to: float
) -> None:
    """Work out for each neuron the greatest conductance × dt at which the step is stable.

    The cell's own conductance adds to the synapses', and most where these pull v down.
    """
    for i in range(len(cells.state[0])):
        state, p = with_v(at(cells.state, i), lowest_reversal), at(cells.parameters, i)
        rate, nudge = derivative(state, 0.0, p)[0], 2.0**-6
        own = (rate - derivative(with_v(state, state[0] + nudge), 0.0, p)[0]) / nudge
        left = max(stable_to - max(own, 0.0) * cells.dt, stable_to / 4)
        cells.conductances.most[i] = left / abs(derivative(state, 1.0, p)[0] - rate)


def advanced(step: int, equations: Equations, cells: Cells, i: int, state: Any, dt: float) -> Any:
    """Return what a state of neuron `i` becomes in `dt` ms."""
    current, p = input_current(step, cells, i), at(cells.parameters, i)
    method, f = equations.method, equations.derivative
    return _stepped(method, f, cells.conductances, i, state, current, p, like(dt, cells.dt))


def _rates_but_v(state: Any, current: float, model: Any) -> Any:
    derivative, p = model
    return with_v(like(derivative(state, current, p), state), 0.0)


def clamped(step: int, equations: Equations, cells: Cells, i: int, state: Any, dt: float) -> Any:
    """Return what a state of neuron `i` becomes in `dt` ms while its v is held."""
    if len(state) == 1:
        return state
    current, model = input_current(step, cells, i), (equations.derivative, at(cells.parameters, i))
    dt = like(dt, cells.dt)
    return _stepped(
        equations.method, _rates_but_v, cells.conductances, i, state, current, model, dt
    )


def _is_set(flags: Any, i: int) -> bool:
    if flags is None:
        return False
    return flags[i] != 0


def advance_refractory(step: int, equations: Equations, cells: Cells, holds: Holds) -> None:
    """Take the other variables through the part of the step for which v is held."""
    for i in range(len(holds.resume)):
        if holds.resume[i] > step and not _is_set(holds.at_peak, i):
            dt = cells.dt * (1.0 - free_share(step, holds.resume, i))
            put(cells.state, i, clamped(step, equations, cells, i, at(cells.state, i), dt))


def move_threshold(_: int, peak: Any, cells: Cells, at_peak: Any) -> None:
    """Update the thresholds of a model in which they depend on the state."""
    for i in range(len(cells.threshold)):
        if not _is_set(at_peak, i):  # a threshold that rose past a held v would put off its reset
            cells.threshold[i] = peak(at(cells.state, i), at(cells.parameters, i))


def _jumped(jumps: Any, i: int, state: Any, dt: float) -> Any:
    """Add the jumps of delta synapses to v, unless it is held."""
    if jumps is None:
        return state
    return with_v(state, state[0] + (jumps.values[i] if dt > 0 else 0.0))


def _fade_conductances(conductances: Any, i: int) -> None:
    if conductances is not None:
        each(fade, conductances.levels, i)


def integrate(
    step: int, method: Any, f: Any, reset: Any, cells: Cells, jumps: Any, holds: Holds, before: Any
) -> None:
    """Advance every neuron, and flag those that reach the threshold or are no longer finite.

    The inputs fade in the same pass, as each pass over the neurons costs about as much as this one.
    """
    drive = cells.drive[step & (len(cells.drive) - 1)]
    for i in range(len(cells.state[0])):
        old, dt = at(cells.state, i), holds.free_time(step, holds, i, cells.dt)
        if before is not None:
            put(before, i, old)
        current, p = total(drive, each(value_of, cells.currents, i)), at(cells.parameters, i)
        new = _stepped(method, f, cells.conductances, i, old, current, p, dt)
        new = _jumped(jumps, i, _unless_unstable(cells.conductances, i, new, dt), dt)
        each(fade, cells.currents, i)
        _fade_conductances(cells.conductances, i)
        if jumps is not None:
            fade(jumps, i)
        put(cells.state, i, new)
        threshold = at(cells.threshold, i)
        crossed = not new[0] < threshold
        if reset is None:  # v stays above for several steps, and only the first is a spike
            crossed &= not old[0] >= threshold
        cells.crossed[i] = crossed
