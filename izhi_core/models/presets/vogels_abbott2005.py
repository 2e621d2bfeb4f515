"""This is the preset `vogels_abbott2005`."""

from typing import Annotated, Any, Literal

from izhi_core.models.presets.preset import EXC, INH, TwoPopulations
from izhi_core.models.timing import Integrator
from izhi_core.settings import AnyCase, Fraction, NonNegative, Positive, PositiveCount

# In nF, MΩ, mV, ms, nA and µS. The leak is 0.01 µS.
_CELL = {"c_m": 0.2, "r_m": 100, "v_threshold": -50, "v_reset": -60}
_TAU_MS = {EXC: 5, INH: 10}
_CURRENT = {EXC: 0.0162, INH: -0.09}
_CONDUCTANCE = {EXC: 0.006, INH: 0.067}
_REVERSAL_MV = {EXC: 0, INH: -80}
_INITIAL = {EXC: (0.04, 0.015), INH: (0.2, 0.12)}


class VogelsAbbott2005(TwoPopulations):
    """The two networks of Vogels and Abbott (2005), as the benchmarks COBA and CUBA of Brette et
    al. (2007) have them, are sparse leaky integrate-and-fire neurons that fire without any input.
    """

    dt_ms: Positive = 0.1
    """The integrator's step. It must divide 1 ms and the delay."""
    integrator: Integrator = "rk2"
    """How a step is taken."""
    synapses: Annotated[Literal["conductance", "current"], AnyCase] = "conductance"
    """`conductance` gives the benchmark COBA, which a random start sets going. `current` gives
    CUBA, whose cells rest above their threshold."""
    n_neurons: PositiveCount = 4000
    """The number of neurons. Four fifths are excitatory."""
    connection_probability: Fraction = 0.02
    """The chance that a pair is connected."""
    strength_exc: NonNegative = 1
    """A factor on the excitatory weight, which is 6 nS in COBA and 16.2 pA in CUBA."""
    strength_inh: NonNegative = 1
    """A factor on the inhibitory weight, which is 67 nS in COBA and −90 pA in CUBA."""
    delay_ms: NonNegative = 0
    """The delay of every synapse."""
    refractory_ms: NonNegative = 5
    """How long v is held at its reset after a spike. To match 5 ms in Brian2 at a step of 0.1 ms,
    give 4.9."""

    def parts(self) -> dict[str, Any]:
        start: dict[str, Any] = {"e_leak": -49, "v0": {"uniform": [-60, -50]}}
        if self.synapses == "conductance":
            start = {"e_leak": -60, "v0": {"normal": [-65, 5]}}
        parameters = _CELL | start | {"refractory_ms": self.refractory_ms}
        cell = {"model": "leaky_if", "parameters": parameters}
        n_exc = round(0.8 * self.n_neurons)
        return {
            "populations": {
                EXC: {"size": n_exc, "silence": self.silence_exc, **cell},
                INH: {"size": self.n_neurons - n_exc, "silence": self.silence_inh, **cell},
            },
            "projections": {
                EXC: self._projection(EXC, self.strength_exc),
                INH: self._projection(INH, self.strength_inh),
            },
        }

    def _projection(self, source: str, strength: float) -> dict[str, Any]:
        weight, synapse = _CURRENT[source], {"kind": "exponential", "tau_ms": _TAU_MS[source]}
        if self.synapses == "conductance":
            weight = _CONDUCTANCE[source]
            synapse |= {"reversal_mv": _REVERSAL_MV[source], "name": source}
            # Without the few that start below 0, most runs fall silent within 50 ms.
            synapse["initial"] = {"normal": _INITIAL[source]}
        return {
            "source": source,
            "target": "all",
            "probability": self.connection_probability,
            "weight": strength * weight,
            "delay_ms": self.delay_ms,
            "synapse": synapse,
        }
