"""A fixed point is a state that stands still. They serve `v0: rest` and phase planes."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from izhi_core.models.neurons.model import Model, State


class FixedPoint(NamedTuple):
    """A fixed point is stable if no eigenvalue of the Jacobian there lets a deviation grow."""

    state: State
    eigenvalues: np.ndarray
    stable: bool


def fixed_points(
    model: Model, p: Any, current: float, voltages: Iterable[float]
) -> Iterator[FixedPoint]:
    """Yield the distinct fixed points that Newton's method reaches from these voltages."""
    found: list[State] = []
    for v in voltages:
        start = np.array([v, *model.initial(float(v), p)[1:]], dtype=float)
        point = _newton(model, p, current, start)
        if point and not any(np.allclose(point.state, other, atol=1e-6) for other in found):
            found.append(point.state)
            yield point


@lru_cache(maxsize=1024)
def resting_state(model: Model, p: Any, current: float) -> State | None:
    """Return a stable fixed point below the threshold, if there is one."""
    threshold = getattr(p, model.threshold)
    v0 = model.initial(float(model.v0), p)[0]
    starts = v0 + (threshold - v0) * np.array([0, -0.3, -1, -3, 0.1, 0.3])
    points = fixed_points(model, p, current, starts)
    return next((each.state for each in points if each.stable and each.state[0] < threshold), None)


def _newton(model: Model, p: Any, current: float, state: np.ndarray) -> FixedPoint | None:
    """Follow Newton's method from `state` to a fixed point. Return None if it finds none.

    scipy.optimize.root would do, but importing it takes as long as all of the planner's own imports
    (0.5 s), in every call and every batch of a study with `v0: rest`.
    """

    def rate(at: np.ndarray) -> np.ndarray:
        result = np.array(model.derivative(tuple(at.tolist()), current, p))
        return result - at if model.is_discrete else result

    nudges = 1e-6 * np.eye(len(state))
    for _ in range(50):
        jacobian = np.array([rate(state + h) - rate(state - h) for h in nudges]).T / 2e-6
        if np.abs(rate(state)).max() < 1e-12:
            # Rounded, because linear algebra libraries differ in the last bits.
            rounded = tuple((state.round(8) + 0.0).tolist())
            eigenvalues = np.linalg.eigvals(jacobian)
            growth = np.abs(eigenvalues + 1) - 1 if model.is_discrete else eigenvalues.real
            return FixedPoint(rounded, eigenvalues, bool(growth.max() <= 0))
        try:
            state = state - np.linalg.solve(jacobian, rate(state))
        except np.linalg.LinAlgError:
            return None
        if not np.abs(state).max() < 1e4:
            return None
    return None
