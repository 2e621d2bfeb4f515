"""This is Izhikevich's simple model in physical units, with its seven cell types.

A cell type's special rule is a few further parameters, whose defaults turn the rule off.
"""

import math
from typing import Any

from izhi_core.models.neurons.model import Model, Parameter, StartAt, State


def derivative(state: State, current: float, p: Any) -> State:
    """The equations are C·v′ = k·(v − v_r)·(v − v_t) − u + I and u′ = a·(b·(v − v_r) − u). Some
    cell types change them through the parameters from v_peak_per_u on."""
    v, u = state
    v = min(v, peak(state, p))  # a step's overshoot beyond the peak must not reach u
    b = p.b_above if v > p.v_b else p.b
    past_knee = max(v - p.v_knee, 0.0)
    u_steady = b * (v - p.v_r) + p.b_cubic * past_knee * past_knee * past_knee
    return (p.k * (v - p.v_r) * (v - p.v_t) - u + current) / p.C, p.a * (u_steady - u)


def peak(state: State, p: Any) -> float:
    """Return the peak of a spike, which in some cell types moves with u."""
    _, u = state
    return p.v_peak + p.v_peak_per_u * u


def reset(state: State, p: Any) -> State:
    """After a spike, v is set to c + c_per_u·u, and u grows by d, up to u_max."""
    _, u = state
    return p.c + p.c_per_u * u, min(u + p.d, p.u_max)


def initial(v: float, p: Any) -> State:
    """Start at rest."""
    return p.v_r, 0.0


def _cell(*values: float) -> dict[str, float]:
    return dict(zip(("C", "k", "v_r", "v_t", "v_peak", "a", "b", "c", "d"), values, strict=True))


# As in ModelDB 39948, the implementation by Lytton's laboratory.
CELL_TYPES = {
    "RS": _cell(100, 0.7, -60, -40, 35, 0.03, -2, -50, 100),
    "IB": _cell(150, 1.2, -75, -45, 50, 0.01, 5, -56, 130),
    "CH": _cell(50, 1.5, -60, -40, 25, 0.03, 1, -40, 150),
    "LTS": _cell(100, 1, -56, -42, 40, 0.03, 8, -53, 20)
    | {"v_peak_per_u": -0.1, "c_per_u": 0.04, "u_max": 670},
    "FS": _cell(20, 1, -55, -40, 25, 0.2, 0, -45, 0) | {"b_cubic": 0.025, "v_knee": -55},
    "TC": _cell(200, 1.6, -60, -50, 35, 0.01, 15, -60, 10)
    | {"v_peak_per_u": 0.1, "c_per_u": -0.1, "v_b": -65, "b_above": 0},
    "RTN": _cell(40, 0.25, -65, -45, 0, 0.015, 10, -55, 50) | {"v_b": -65, "b_above": 2},
}

IZHIKEVICH_2007 = Model(
    source="Izhikevich (2007), Dynamical Systems in Neuroscience, ch. 8",
    variables={"v": "mV", "u": "pA"},
    current_unit="pA",
    parameters={
        "C": Parameter(100, "pF", "membrane capacitance", positive=True),
        "k": Parameter(0.7, "nS/mV", "curvature", positive=True),
        "v_r": Parameter(-60, "mV", "resting potential"),
        "v_t": Parameter(-40, "mV", "instantaneous threshold"),
        "v_peak": Parameter(35, "mV", "peak of a spike"),
        "a": Parameter(0.03, "1/ms", "rate of recovery"),
        "b": Parameter(-2, "nS", "sensitivity of u to v"),
        "c": Parameter(-50, "mV", "v after a spike"),
        "d": Parameter(100, "pA", "step of u at a spike"),
        "v_peak_per_u": Parameter(0, "mV/pA", "the peak is v_peak + this · u"),
        "c_per_u": Parameter(0, "mV/pA", "v after a spike is c + this · u"),
        "u_max": Parameter(math.inf, "pA", "the most that u is after a spike"),
        "v_b": Parameter(math.inf, "mV", "above this v, b_above takes the place of b"),
        "b_above": Parameter(0, "nS", "see v_b"),
        "b_cubic": Parameter(0, "pA/mV³", "adds this · (v − v_knee)³ to what u relaxes to"),
        "v_knee": Parameter(-55, "mV", "v above which that term acts"),
    },
    derivative=derivative,
    reset=reset,
    initial=initial,
    threshold="v_peak",
    peak=peak,
    v0=StartAt("v_r", -60),
    cell_types=CELL_TYPES,
)
