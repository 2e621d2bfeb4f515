"""Each integrator takes one step of length `dt` for any model.

`f` is the model's derivative, `y` its state, which begins with v, and `p` its parameters.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from izhi_core.jit.intrinsics import like, moved

# Exact in float32, and so they leave a step in whichever precision it has.
_CONSTANTS: Any = np.array([0.5, 1, 2, 6], np.float32)
HALF, ONE, TWO, SIX = _CONSTANTS


def euler(f: Any, y: Any, current: float, p: Any, dt: float) -> Any:
    """Move all variables by their present rates."""
    return moved(y, dt, f(y, current, p))


def step_v(f: Any, y: Any, current: float, p: Any, dt: float) -> Any:
    """Take an Euler step of v alone."""
    return euler(f, y, current, p, dt)[:1] + y[1:]


def step_others(f: Any, y: Any, current: float, p: Any, dt: float) -> Any:
    """Take an Euler step of all variables but v."""
    return y[:1] + euler(f, y, current, p, dt)[1:]


def v_first(f: Any, y: Any, current: float, p: Any, dt: float) -> Any:
    """Move v, and then the other variables from the new v."""
    return step_others(f, step_v(f, y, current, p, dt), current, p, dt)


def u_first(f: Any, y: Any, current: float, p: Any, dt: float) -> Any:
    """Move the other variables, and then v from their new values."""
    return step_v(f, step_others(f, y, current, p, dt), current, p, dt)


def izhikevich2003(f: Any, y: Any, current: float, p: Any, dt: float) -> Any:
    """Move v in two half steps and then the other variables, as the paper's program does."""
    y = step_v(f, y, current, p, HALF * dt)
    y = step_v(f, y, current, p, HALF * dt)
    return step_others(f, y, current, p, dt)


def rk2(f: Any, y: Any, current: float, p: Any, dt: float) -> Any:
    """Take a step by the midpoint method."""
    return moved(y, dt, f(euler(f, y, current, p, HALF * dt), current, p))


def rk4(f: Any, y: Any, current: float, p: Any, dt: float) -> Any:
    """Take a step by the classical Runge-Kutta method."""
    k1 = f(y, current, p)
    k2 = f(moved(y, HALF * dt, k1), current, p)
    k3 = f(moved(y, HALF * dt, k2), current, p)
    k4 = f(moved(y, dt, k3), current, p)
    return moved(y, dt / SIX, moved(moved(moved(k1, TWO, k2), TWO, k3), ONE, k4))


def next_state(f: Any, y: Any, current: float, p: Any, dt: float) -> Any:
    """Take a tick of a model in discrete time, whose `f` gives the next state and not a rate."""
    return like(f(y, current, p), y)


INTEGRATORS: dict[str, Callable[..., Any]] = {
    each.__name__: each for each in (izhikevich2003, euler, v_first, u_first, rk2, rk4)
}
# The largest dt/τ at which a decay with the time constant τ does not grow.
STABLE_TO = dict.fromkeys(INTEGRATORS, 2.0) | {"izhikevich2003": 4.0, "rk4": 2.785}
