"""These are the models of the integrate-and-fire family."""

from typing import Any

from izhi_core.models.neurons.model import Model, Parameter, State


def only_v(v: float, p: Any) -> State:
    """Start a model whose only variable is v."""
    return (v,)


def v_and_zero(v: float, p: Any) -> State:
    """Start with the second variable at 0."""
    return v, 0.0


def reset_v(state: State, p: Any) -> State:
    """After a spike, v is set to v_reset."""
    return (p.v_reset,)


def _spiking(threshold: float, reset: float, unit: str = "mV") -> dict[str, Parameter]:
    """Make the two parameters that every model of the family has."""
    return {
        "v_threshold": Parameter(threshold, unit, "v at which the cell spikes"),
        "v_reset": Parameter(reset, unit, "v after a spike"),
    }


_CAPACITANCE = Parameter(0.207, "nF", "membrane capacitance", positive=True)


def perfect(state: State, current: float, p: Any) -> State:
    """The equation is c_m·v′ = I, without a leak or a refractory time."""
    return (current / p.c_m,)


PERFECT = Model(
    source="Koch (1999), Biophysics of Computation, ch. 14",
    variables={"v": "mV"},
    current_unit="nA",
    parameters={"c_m": _CAPACITANCE, **_spiking(16.4, 0)},
    derivative=perfect,
    reset=reset_v,
    initial=only_v,
    v0=0,
)


def leaky(state: State, current: float, p: Any) -> State:
    """The equation is c_m·v′ = (e_leak − v)/r_m + I."""
    (v,) = state
    return ((p.e_leak - v + p.r_m * current) / (p.r_m * p.c_m),)


LEAKY = Model(
    source=PERFECT.source,
    variables={"v": "mV"},
    current_unit="nA",
    parameters={
        **PERFECT.parameters,
        "r_m": Parameter(38.3, "MΩ", "membrane resistance", positive=True),
        "e_leak": Parameter(0, "mV", "resting potential"),
        "refractory_ms": Parameter(2.68, "ms", "time held at v_reset after a spike"),
    },
    derivative=leaky,
    reset=reset_v,
    initial=only_v,
    v0=0,
)


def adaptive(state: State, current: float, p: Any) -> State:
    """The equations are c_m·v′ = (e_leak − v)/r_m − g·(v − e_adapt) + I and
    tau_adapt_ms·g′ = −g."""
    v, g = state
    (dv,) = leaky((v,), current - g * (v - p.e_adapt), p)
    return dv, -g / p.tau_adapt_ms


def adaptive_reset(state: State, p: Any) -> State:
    """After a spike, v is set to v_reset and g grows by g_step."""
    return p.v_reset, state[1] + p.g_step


ADAPTIVE = Model(
    source=PERFECT.source,
    variables={"v": "mV", "g": "µS"},
    current_unit="nA",
    parameters={
        **LEAKY.parameters,
        "g_step": Parameter(0.02, "µS", "step of the adapting conductance at a spike"),
        "tau_adapt_ms": Parameter(50, "ms", "its time constant", positive=True),
        "e_adapt": Parameter(0, "mV", "its reversal potential"),
    },
    derivative=adaptive,
    reset=adaptive_reset,
    initial=v_and_zero,
    v0=0,
)


def quadratic(state: State, current: float, p: Any) -> State:
    """The equation is v′ = k·(v − v_rest)·(v − v_critical) + I."""
    (v,) = state
    return (p.k * (v - p.v_rest) * (v - p.v_critical) + current,)


QUADRATIC = Model(
    source="Izhikevich (2004), IEEE Trans. Neural Networks 15:1063",
    variables={"v": "mV"},
    current_unit="mV/ms",
    parameters={
        "k": Parameter(0.04, "1/(mV ms)", "curvature", positive=True),
        "v_rest": Parameter(-65, "mV", "resting potential"),
        "v_critical": Parameter(-50, "mV", "v above which the cell takes off without input"),
        **_spiking(30, -65),
    },
    derivative=quadratic,
    reset=reset_v,
    initial=only_v,
    v0=-65,
)


def or_burst(state: State, current: float, p: Any) -> State:
    """A leaky neuron has a T-type calcium current, which flows above v_h until its gate h
    closes."""
    v, h = state
    is_open = v > p.v_h
    calcium = p.g_t * h * (v - p.e_t) if is_open else 0.0
    dh = -h / p.tau_decay_ms if is_open else (1.0 - h) / p.tau_recovery_ms
    return (current - p.g_leak * (v - p.e_leak) - calcium) / p.c_m, dh


def or_burst_reset(state: State, p: Any) -> State:
    """After a spike, v is set to v_reset and h is left as it is."""
    return p.v_reset, state[1]


def or_burst_initial(v: float, p: Any) -> State:
    """Start with the gate h at its steady value for this v."""
    return v, 1.0 if v <= p.v_h else 0.0


OR_BURST = Model(
    source="Smith, Cox, Sherman and Rinzel (2000), J. Neurophysiol. 83:588",
    variables={"v": "mV", "h": "1"},
    current_unit="µA/cm²",
    parameters={
        "c_m": Parameter(2, "µF/cm²", "membrane capacitance", positive=True),
        "g_leak": Parameter(0.035, "mS/cm²", "leak conductance"),
        "e_leak": Parameter(-65, "mV", "leak reversal potential"),
        "g_t": Parameter(0.07, "mS/cm²", "T-type calcium conductance"),
        "e_t": Parameter(120, "mV", "calcium reversal potential"),
        "v_h": Parameter(-60, "mV", "v above which the calcium current flows"),
        "tau_decay_ms": Parameter(20, "ms", "decay of h above v_h", positive=True),
        "tau_recovery_ms": Parameter(100, "ms", "recovery of h below v_h", positive=True),
        **_spiking(-35, -50),
    },
    derivative=or_burst,
    reset=or_burst_reset,
    initial=or_burst_initial,
    v0=-65,
)


def resonate(state: State, current: float, p: Any) -> State:
    """The equation is z′ = (b + i·omega)·z + I, for the complex number z = x + i·v."""
    v, x = state
    return p.omega * x + p.b * v, p.b * x - p.omega * v + current


def resonate_reset(state: State, p: Any) -> State:
    """After a spike, v is set to v_reset and x to 0."""
    return p.v_reset, 0.0


RESONATE = Model(
    source="Izhikevich (2001), Neural Networks 14:883",
    variables={"v": "1", "x": "1"},
    current_unit="1/ms",
    parameters={
        "b": Parameter(-1, "1/ms", "attraction to rest"),
        "omega": Parameter(10, "rad/ms", "frequency of the oscillation"),
        **_spiking(1, 1, unit="1"),
    },
    derivative=resonate,
    reset=resonate_reset,
    initial=v_and_zero,
    v0=0,
    dt_ms=0.005,
)
