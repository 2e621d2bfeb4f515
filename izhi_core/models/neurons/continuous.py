"""In these models a spike comes from the equations themselves, without a reset."""

from dataclasses import replace
from typing import Any

from izhi_core.models.maths import cosh, exp, exprel, tanh
from izhi_core.models.neurons.model import Model, Parameter, State


def _channels(**channels: tuple[float, float]) -> dict[str, Parameter]:
    """Make the parameters g_… and e_… from each channel's conductance and reversal potential."""
    parameters = {}
    for name, (conductance, reversal) in channels.items():
        parameters[f"g_{name}"] = Parameter(conductance, "mS/cm²", f"{name} conductance")
        parameters[f"e_{name}"] = Parameter(reversal, "mV", f"{name} reversal potential")
    return parameters


def detection(level: float, unit: str = "mV") -> Parameter:
    """Make the threshold of a model without a reset, which only serves to count spikes."""
    return Parameter(level, unit, "crossing this upwards counts as a spike")


def fitzhugh_nagumo(state: State, current: float, p: Any) -> State:
    """The equations are v′ = v − v³/3 − w + I and tau_ms·w′ = b0 + b1·v − w."""
    v, w = state
    return v - v * v * v / 3.0 - w + current, (p.b0 + p.b1 * v - w) / p.tau_ms


def fitzhugh_nagumo_initial(v: float, p: Any) -> State:
    """Start on the nullcline of w."""
    return v, p.b0 + p.b1 * v


FITZHUGH_NAGUMO = Model(
    source="FitzHugh (1961), Biophys. J. 1:445",
    variables={"v": "1", "w": "1"},
    current_unit="1",
    parameters={
        "b0": Parameter(0.875, "1", "offset of the w nullcline"),
        "b1": Parameter(1.25, "1", "slope of the w nullcline"),
        "tau_ms": Parameter(15.6, "ms", "time constant of w", positive=True),
        "v_threshold": detection(1, "1"),
    },
    derivative=fitzhugh_nagumo,
    initial=fitzhugh_nagumo_initial,
    v0=-1.2,
)


def opening(v: float, half: float, slope: float) -> float:
    """Return the share of channels that are open at v, once they have settled."""
    return 0.5 * (1.0 + tanh((v - half) / slope))


def morris_lecar(state: State, current: float, p: Any) -> State:
    """The voltage follows I less three currents: calcium, which opens at once, potassium (gated by
    n) and a leak."""
    v, n = state
    calcium = p.g_ca * opening(v, p.v1, p.v2) * (v - p.e_ca)
    ionic = calcium + p.g_k * n * (v - p.e_k) + p.g_leak * (v - p.e_leak)
    dn = p.phi * (opening(v, p.v3, p.v4) - n) * cosh((v - p.v3) / (2.0 * p.v4))
    return (current - ionic) / p.c_m, dn


def morris_lecar_initial(v: float, p: Any) -> State:
    """Start with n at its steady value for this v."""
    return v, opening(v, p.v3, p.v4)


def _morris_lecar(g_ca: float, v3: float, v4: float, phi: float) -> Model:
    """Make the model with the four parameters in which its two classes of excitability differ."""
    return Model(
        source="Morris and Lecar (1981), Biophys. J. 35:193",
        variables={"v": "mV", "n": "1"},
        current_unit="µA/cm²",
        parameters={
            "c_m": Parameter(20, "µF/cm²", "membrane capacitance", positive=True),
            **_channels(ca=(g_ca, 120), k=(8, -84), leak=(2, -60)),
            "v1": Parameter(-1.2, "mV", "half activation of calcium"),
            "v2": Parameter(18, "mV", "its slope factor", positive=True),
            "v3": Parameter(v3, "mV", "half activation of potassium"),
            "v4": Parameter(v4, "mV", "its slope factor", positive=True),
            "phi": Parameter(phi, "1/ms", "rate of n"),
            "v_threshold": detection(0),
        },
        derivative=morris_lecar,
        initial=morris_lecar_initial,
        v0=-60,
    )


MORRIS_LECAR_1 = _morris_lecar(g_ca=4, v3=12, v4=17.4, phi=0.067)
MORRIS_LECAR_2 = _morris_lecar(g_ca=4.4, v3=2, v4=30, phi=0.04)


# Opening and closing rates, with rest at 0 mV. exprel carries α_m and α_n through their 0/0.
def m_rates(v: float) -> tuple[float, float]:
    """Return the opening and closing rates of the sodium activation m, per ms."""
    return 1.0 / exprel((25.0 - v) / 10.0), 4.0 * exp(-v / 18.0)


def h_rates(v: float) -> tuple[float, float]:
    """Return the opening and closing rates of the sodium inactivation h, per ms."""
    return 0.07 * exp(-v / 20.0), 1.0 / (exp((30.0 - v) / 10.0) + 1.0)


def n_rates(v: float) -> tuple[float, float]:
    """Return the opening and closing rates of the potassium activation n, per ms."""
    return 0.1 / exprel((10.0 - v) / 10.0), 0.125 * exp(-v / 80.0)


def gate(x: float, rates: tuple[float, float]) -> float:
    """Return the rate of change of a gating variable, from its opening and closing rates."""
    alpha, beta = rates
    return alpha * (1.0 - x) - beta * x


def steady(rates: tuple[float, float]) -> float:
    """Return the value at which a gating variable settles."""
    alpha, beta = rates
    return alpha / (alpha + beta)


def membrane(v: float, m: float, h: float, n: float, current: float, p: Any) -> float:
    """Return the rate of change of v in Hodgkin and Huxley's model."""
    sodium = p.g_na * m * m * m * h * (v - p.e_na)
    potassium = p.g_k * n * n * n * n * (v - p.e_k)
    return (current - sodium - potassium - p.g_leak * (v - p.e_leak)) / p.c_m


def hodgkin_huxley(state: State, current: float, p: Any) -> State:
    """The voltage follows c_m·v′ = I − g_na·m³·h·(v − e_na) − g_k·n⁴·(v − e_k)
    − g_leak·(v − e_leak), where v is measured from rest."""
    v, m, h, n = state
    dv = membrane(v, m, h, n, current, p)
    return dv, gate(m, m_rates(v)), gate(h, h_rates(v)), gate(n, n_rates(v))


def hodgkin_huxley_initial(v: float, p: Any) -> State:
    """Start with every gate at its steady value for this v."""
    return v, steady(m_rates(v)), steady(h_rates(v)), steady(n_rates(v))


HODGKIN_HUXLEY = Model(
    source="Hodgkin and Huxley (1952), J. Physiol. 117:500",
    variables={"v": "mV", "m": "1", "h": "1", "n": "1"},
    current_unit="µA/cm²",
    parameters={
        "c_m": Parameter(1, "µF/cm²", "membrane capacitance", positive=True),
        **_channels(na=(120, 115), k=(36, -12), leak=(0.3, 10.6)),
        "v_threshold": detection(50),
    },
    derivative=hodgkin_huxley,
    initial=hodgkin_huxley_initial,
    v0=0,
    dt_ms=0.025,
)


def reduced(state: State, current: float, p: Any) -> State:
    """This is Hodgkin and Huxley's model with an instantaneous m, and h a straight line in n."""
    v, n = state
    h = p.h_offset - p.h_slope * n
    return membrane(v, steady(m_rates(v)), h, n, current, p), gate(n, n_rates(v))


def reduced_initial(v: float, p: Any) -> State:
    """Start with n at its steady value for this v."""
    return v, steady(n_rates(v))


HODGKIN_HUXLEY_REDUCED = replace(
    HODGKIN_HUXLEY,
    source="Izhikevich (2007), Dynamical Systems in Neuroscience, section 5.2",
    variables={"v": "mV", "n": "1"},
    parameters={
        **HODGKIN_HUXLEY.parameters,
        "h_offset": Parameter(0.89, "1", "h = h_offset − h_slope · n"),
        "h_slope": Parameter(1.1, "1", "see h_offset"),
    },
    derivative=reduced,
    initial=reduced_initial,
    dt_ms=0.01,
)
