"""A user's model with a refractory time, a second variable that follows v, and both C and c."""

from izhi_core.models import Model, Parameter


def derivative(state, current, p):
    v, w = state
    return (current - p.g * v - w) / p.C, (p.a * v - w) / p.tau_ms


DEFAULTS = {"C": 0.25, "c": 5, "g": 0.025, "a": 0.02, "b": 0.08, "tau_ms": 20}
DEFAULTS |= {"v_threshold": 15, "refractory_ms": 3}

MODEL = Model(
    variables={"v": "mV", "w": "nA"},
    parameters={name: Parameter(value) for name, value in DEFAULTS.items()},
    derivative=derivative,
    reset=lambda state, p: (p.c, state[1] + p.b),
    initial=lambda v, p: (v, 0.0),
    v0=0,
)
