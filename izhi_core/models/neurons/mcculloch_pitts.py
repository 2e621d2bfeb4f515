"""This threshold unit has no memory, and fires at each tick at which its input is enough."""

from typing import Any

from izhi_core.models.neurons.integrate_and_fire import only_v
from izhi_core.models.neurons.model import Model, Parameter, State


def summed_input(state: State, current: float, p: Any) -> State:
    """At each step, v becomes the summed input.

    Weights have seven digits, so an input that misses the threshold by less still reaches it.
    """
    is_all_but = 0 < p.v_threshold - current < 1e-6 * max(abs(p.v_threshold), 1.0)
    return (p.v_threshold if is_all_but else current,)


def unchanged(state: State, p: Any) -> State:
    """A spike resets nothing."""
    # Without any `reset`, spikes at successive ticks would count as one.
    return state


MCCULLOCH_PITTS = Model(
    source="McCulloch and Pitts (1943), Bull. Math. Biophys. 5:115, with weighted inhibition",
    variables={"v": "1"},
    current_unit="1",
    parameters={"v_threshold": Parameter(1, "1", "the summed input at which the unit fires")},
    derivative=summed_input,
    reset=unchanged,
    initial=only_v,
    v0=0,
    integrator="euler",
    dt_ms=1.0,
    is_discrete=True,
)
