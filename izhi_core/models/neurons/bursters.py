"""These polynomial models burst without a reset: Hindmarsh and Rose's, and Wilson's."""

from typing import Any

from izhi_core.models.neurons.continuous import detection
from izhi_core.models.neurons.model import Model, Parameter, State


def hindmarsh_rose(state: State, current: float, p: Any) -> State:
    """The equations are v′ = y − a·v³ + b·v² − z + I, y′ = c − d·v² − y and
    z′ = r·(s·(v − x_rest) − z)."""
    x, y, z = state
    return (
        y - p.a * x * x * x + p.b * x * x - z + current,
        p.c - p.d * x * x - y,
        p.r * (p.s * (x - p.x_rest) - z),
    )


def hindmarsh_rose_initial(x: float, p: Any) -> State:
    """Start with y and z at their steady values for this x."""
    return x, p.c - p.d * x * x, p.s * (x - p.x_rest)


HINDMARSH_ROSE = Model(
    source="Hindmarsh and Rose (1984), Proc. R. Soc. Lond. B 221:87, whose x is v",
    variables={"v": "1", "y": "1", "z": "1"},
    current_unit="1",
    parameters={
        "a": Parameter(1, "1", "coefficient of −v³ in v′"),
        "b": Parameter(3, "1", "coefficient of v² in v′"),
        "c": Parameter(1, "1", "constant of y′"),
        "d": Parameter(5, "1", "coefficient of −v² in y′"),
        "r": Parameter(0.001, "1/ms", "rate of the adaptation z"),
        "s": Parameter(4, "1", "sensitivity of z to v"),
        "x_rest": Parameter(-1.6, "1", "v at which z relaxes to 0"),
        "v_threshold": detection(1, "1"),
    },
    derivative=hindmarsh_rose,
    initial=hindmarsh_rose_initial,
    v0=-1.6,
    dt_ms=0.05,
)


def r_steady(v: float) -> float:
    """Return the value at which the recovery variable r settles."""
    return 1.24 + 3.7 * v + 3.2 * v * v


def t_steady(v: float) -> float:
    """Return the value at which the calcium gate t settles."""
    return 8.0 * (v + 0.725) * (v + 0.725)


def wilson(state: State, current: float, p: Any) -> State:
    """The voltage follows I less four currents: sodium, potassium (gated by r), calcium (gated by
    t) and an afterhyperpolarising one (gated by h)."""
    v, r, t, h = state
    sodium = (17.8 + 47.6 * v + 33.8 * v * v) * (v - 0.5)
    potassium = 26.0 * r * (v + 0.95)
    calcium = p.g_t * t * (v - 1.2)
    afterhyperpolarising = p.g_h * h * (v + 0.95)
    return (
        current - sodium - potassium - calcium - afterhyperpolarising,
        (r_steady(v) - r) / p.tau_r_ms,
        (t_steady(v) - t) / p.tau_t_ms,
        (3.0 * t - h) / p.tau_h_ms,
    )


def wilson_initial(v: float, p: Any) -> State:
    """Start with every gate at its steady value for this v."""
    return v, r_steady(v), t_steady(v), 3.0 * t_steady(v)


WILSON = Model(
    source="Wilson (1999), J. Theor. Biol. 200:375",
    variables={"v": "100 mV", "r": "1", "t": "1", "h": "1"},
    current_unit="nA",
    parameters={
        "tau_r_ms": Parameter(4.2, "ms", "time constant of the recovery r", positive=True),
        "g_t": Parameter(0.1, "10 nS", "calcium conductance"),
        "g_h": Parameter(5, "10 nS", "afterhyperpolarising conductance"),
        "tau_t_ms": Parameter(14, "ms", "time constant of t", positive=True),
        "tau_h_ms": Parameter(45, "ms", "time constant of h", positive=True),
        "v_threshold": detection(-0.2, "100 mV"),
    },
    derivative=wilson,
    initial=wilson_initial,
    v0=-0.75027,
    dt_ms=0.02,
    # Each starts at its rest without a current.
    cell_types={
        "RS": {"tau_r_ms": 4.2, "g_t": 0.1, "g_h": 5, "v0": -0.75027},
        "FS": {"tau_r_ms": 1.5, "g_t": 0.25, "g_h": 0, "v0": -0.74757},
        "CB": {"tau_r_ms": 4.2, "g_t": 2.25, "g_h": 9.5, "v0": -0.74894},
        "IB": {"tau_r_ms": 4.2, "g_t": 0.8, "g_h": 4, "v0": -0.74855},
    },
)
