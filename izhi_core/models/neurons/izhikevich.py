"""This is Izhikevich's model of 2003, with two variants of it and its named cell types."""

from dataclasses import replace
from typing import Any

from izhi_core.models.neurons.model import Model, Parameter, State


def voltage_rate(v: float, u: float, current: float, p: Any) -> float:
    """Return the rate of change of v, which all variants of the model share."""
    return p.k2 * (v * v) + p.k1 * v + p.k0 - u + current


def derivative(state: State, current: float, p: Any) -> State:
    """The equations are v′ = k2·v² + k1·v + k0 − u + I and u′ = a·(b·v − u)."""
    v, u = state
    return voltage_rate(v, u, current, p), p.a * (p.b * v - u)


def reset(state: State, p: Any) -> State:
    """After a spike, v is set to c and u grows by d."""
    _, u = state
    return p.c, u + p.d


def initial(v: float, p: Any) -> State:
    """Start with u at its steady value for this v."""
    return v, p.b * v


def _cell(a: float, b: float, c: float, d: float, **others: float) -> dict[str, float]:
    return {"a": a, "b": b, "c": c, "d": d, **others}


CELL_TYPES = {
    # Izhikevich (2003), Fig. 2
    "RS": _cell(0.02, 0.2, -65, 8),
    "IB": _cell(0.02, 0.2, -55, 4),
    "CH": _cell(0.02, 0.2, -50, 2),
    "FS": _cell(0.1, 0.2, -65, 2),
    "LTS": _cell(0.02, 0.25, -65, 2),
    "TC_tonic": _cell(0.02, 0.25, -65, 0.05),
    "TC_rebound": _cell(0.02, 0.25, -65, 0.05),
    "RZ": _cell(0.1, 0.26, -65, 2),
    # Izhikevich (2004), Fig. 1
    "tonic_spiking": _cell(0.02, 0.2, -65, 6),
    "phasic_spiking": _cell(0.02, 0.25, -65, 6),
    "tonic_bursting": _cell(0.02, 0.2, -50, 2),
    "phasic_bursting": _cell(0.02, 0.25, -55, 0.05),
    "mixed_mode": _cell(0.02, 0.2, -55, 4),
    "spike_frequency_adaptation": _cell(0.01, 0.2, -65, 8),
    "class_1_excitable": _cell(0.02, -0.1, -55, 6, k1=4.1, k0=108),
    "class_2_excitable": _cell(0.2, 0.26, -65, 0),
    "spike_latency": _cell(0.02, 0.2, -65, 6),
    "subthreshold_oscillations": _cell(0.05, 0.26, -60, 0),
    "resonator": _cell(0.1, 0.26, -60, -1),
    "integrator": _cell(0.02, -0.1, -55, 6, k1=4.1, k0=108),
    "rebound_spike": _cell(0.03, 0.25, -60, 4),
    "rebound_burst": _cell(0.03, 0.25, -52, 0),
    "threshold_variability": _cell(0.03, 0.25, -60, 4),
    "bistability": _cell(0.1, 0.26, -60, 0),
    "depolarizing_after_potential": _cell(1, 0.2, -60, -21),
    "inhibition_induced_spiking": _cell(-0.02, -1, -60, 8),
    "inhibition_induced_bursting": _cell(-0.026, -1, -45, -2),
}

IZHIKEVICH = Model(
    source="Izhikevich (2003), IEEE Trans. Neural Networks 14:1569",
    variables={"v": "mV", "u": "mV/ms"},
    current_unit="mV/ms",
    parameters={
        "a": Parameter(0.02, "1/ms", "rate of recovery"),
        "b": Parameter(0.2, "1/ms", "sensitivity of u to v"),
        "c": Parameter(-65, "mV", "v after a spike"),
        "d": Parameter(8, "mV/ms", "step of u at a spike"),
        "k2": Parameter(0.04, "1/(mV ms)", "coefficient of v²"),
        "k1": Parameter(5, "1/ms", "coefficient of v"),
        "k0": Parameter(140, "mV/ms", "constant of the quadratic"),
        "v_peak": Parameter(30, "mV", "peak of a spike"),
    },
    derivative=derivative,
    reset=reset,
    initial=initial,
    threshold="v_peak",
    v0=-65,
    integrator="izhikevich2003",
    dt_ms=1.0,
    cell_types=CELL_TYPES,
)


def accommodating_derivative(state: State, current: float, p: Any) -> State:
    """The equations are v′ = k2·v² + k1·v + k0 − u + I and u′ = a·b·(v + 65)."""
    v, u = state
    return voltage_rate(v, u, current, p), p.a * (p.b * (v + 65.0))


ACCOMMODATION = replace(
    IZHIKEVICH,
    source="Izhikevich (2004), IEEE Trans. Neural Networks 15:1063, Fig. 1R",
    derivative=accommodating_derivative,
    cell_types={"accommodation": _cell(0.02, 1, -55, 4, u0=-16)},
)


def multi_derivative(state: State, current: float, p: Any) -> State:
    """The equations are v′ = k2·v² + k1·v + k0 − (u + u2 + u3) + I and u′ = a·(b·v − u), and
    likewise for u2 and u3."""
    v, u, u2, u3 = state
    return (
        voltage_rate(v, u + u2 + u3, current, p),
        p.a * (p.b * v - u),
        p.a2 * (p.b2 * v - u2),
        p.a3 * (p.b3 * v - u3),
    )


def multi_reset(state: State, p: Any) -> State:
    """After a spike, v is set to c, and u, u2 and u3 grow by d, d2 and d3."""
    _, u, u2, u3 = state
    return p.c, u + p.d, u2 + p.d2, u3 + p.d3


def multi_initial(v: float, p: Any) -> State:
    """Start with each recovery variable at its steady value for this v."""
    return v, p.b * v, p.b2 * v, p.b3 * v


MULTI = replace(
    IZHIKEVICH,
    source="Izhikevich's model with up to three recovery variables, whose sum enters v",
    variables={"v": "mV", "u": "mV/ms", "u2": "mV/ms", "u3": "mV/ms"},
    parameters={
        **IZHIKEVICH.parameters,
        **{
            f"{name}{k}": Parameter(
                default, IZHIKEVICH.parameters[name].unit, f"as {name}, for u{k}"
            )
            for k in (2, 3)
            for name, default in (("a", 0.02), ("b", 0), ("d", 0))
        },
    },
    derivative=multi_derivative,
    reset=multi_reset,
    initial=multi_initial,
)
