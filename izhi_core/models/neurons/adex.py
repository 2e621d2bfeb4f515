"""This is the adaptive exponential integrate-and-fire model, with its eight firing patterns."""

from typing import Any

from izhi_core.models.maths import exp
from izhi_core.models.neurons.model import Model, Parameter, StartAt, State

# From here the peak is e^−30 membrane time constants away, and float32 still holds the rate.
_LARGEST_EXPONENT = 30.0


def derivative(state: State, current: float, p: Any) -> State:
    """The equations are c_m·v′ = g_leak·(e_leak − v + delta_t·e^((v − v_t)/delta_t)) − w + I and
    tau_w_ms·w′ = a·(v − e_leak) − w."""
    v, w = state
    v = min(v, p.v_peak)  # a step overshoots the peak by millions of mV, which must not reach w
    upswing = p.delta_t * exp(min((v - p.v_t) / p.delta_t, _LARGEST_EXPONENT))
    dv = (p.g_leak * (p.e_leak - v + upswing) - w + current) / p.c_m
    return dv, (p.a * (v - p.e_leak) - w) / p.tau_w_ms


def reset(state: State, p: Any) -> State:
    """After a spike, v is set to v_reset and w grows by b."""
    _, w = state
    return p.v_reset, w + p.b


def initial(v: float, p: Any) -> State:
    """Start at the leak's reversal potential, without adaptation."""
    return p.e_leak, 0.0


def _cell(*values: float) -> dict[str, float]:
    names = ("c_m", "g_leak", "e_leak", "a", "tau_w_ms", "b", "v_reset")
    return dict(zip(names, values, strict=True))


# The patterns of Naud, Marcille, Clopath and Gerstner (2008), Biol. Cybern. 99:335. The values are
# those of Brian2's example, which adjusted them to the paper's figures.
CELL_TYPES = {
    "tonic": _cell(200, 10, -70, 2, 30, 0, -58),
    "adapting": _cell(200, 12, -70, 2, 300, 60, -58),
    "initial_burst": _cell(130, 18, -58, 4, 150, 120, -50),
    "regular_bursting": _cell(200, 10, -58, 2, 120, 100, -46),
    "delayed_accelerating": _cell(200, 12, -70, -10, 300, 0, -58),
    "delayed_bursting": _cell(100, 10, -65, -10, 90, 30, -47),
    "transient": _cell(100, 10, -65, 10, 90, 100, -47),
    "irregular": _cell(100, 12, -60, -11, 130, 30, -48),
}

ADEX = Model(
    source="Brette and Gerstner (2005), J. Neurophysiol. 94:3637",
    variables={"v": "mV", "w": "pA"},
    current_unit="pA",
    overshoots=True,
    parameters={
        "c_m": Parameter(200, "pF", "membrane capacitance, C", positive=True),
        "g_leak": Parameter(10, "nS", "leak conductance, g_L", positive=True),
        "e_leak": Parameter(-70, "mV", "leak reversal potential, E_L"),
        "v_t": Parameter(-50, "mV", "v at which the upswing sets in, V_T"),
        "delta_t": Parameter(2, "mV", "its slope factor, Δ_T", positive=True),
        "a": Parameter(2, "nS", "sensitivity of w to v"),
        "tau_w_ms": Parameter(30, "ms", "time constant of w", positive=True),
        "b": Parameter(0, "pA", "step of w at a spike"),
        "v_reset": Parameter(-58, "mV", "v after a spike, V_r"),
        "v_peak": Parameter(0, "mV", "peak of a spike"),
    },
    derivative=derivative,
    reset=reset,
    initial=initial,
    threshold="v_peak",
    v0=StartAt("e_leak", -70),
    cell_types=CELL_TYPES,
)
