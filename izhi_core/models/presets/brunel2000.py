"""This is the preset `brunel2000`."""

from typing import Any

from izhi_core.models.presets.preset import EXC, INH, TwoPopulations
from izhi_core.models.timing import Integrator
from izhi_core.settings import (
    Count,
    NonNegative,
    Positive,
    PositiveCount,
)


class Brunel2000(TwoPopulations):
    """Model A of Brunel (2000) has sparse leaky integrate-and-fire neurons and delta synapses."""

    dt_ms: Positive = 0.1
    """The integrator's step. It must divide 1 ms and the delay."""
    integrator: Integrator = "rk2"
    """How a step is taken."""
    g: NonNegative = 5
    """An inhibitory synapse is this many times as strong as an excitatory one."""
    eta: NonNegative = 2
    """The rate of the external input, as a multiple of the rate that alone would bring the mean
    voltage to the threshold."""
    n_neurons: PositiveCount = 12500
    """The number of neurons. Four fifths are excitatory."""
    in_degree: Count = 1250
    """The number of recurrent inputs to each neuron. Four fifths are excitatory."""
    weight_mv: Positive = 0.1
    """The jump of v that an excitatory spike causes in its target."""
    delay_ms: Positive = 1.5
    """The delay of every synapse."""

    def parts(self) -> dict[str, Any]:
        tau_ms, threshold_mv = 20, 20
        population = {
            "model": "leaky_if",
            "parameters": {
                "r_m": tau_ms,
                "c_m": 1,
                "v_threshold": threshold_mv,
                "v_reset": 10,
                "refractory_ms": 2,
            },
            "stimulus": {
                "kind": "poisson",
                "rate_hz": self.eta * 1000 * threshold_mv / (self.weight_mv * tau_ms),
                "weight": self.weight_mv,
                "synapse": "delta",
            },
        }
        n_exc, k_exc = round(0.8 * self.n_neurons), round(0.8 * self.in_degree)
        sources = {
            EXC: {"in_degree": k_exc, "weight": self.weight_mv},
            INH: {"in_degree": self.in_degree - k_exc, "weight": -self.g * self.weight_mv},
        }
        link = {"delay_ms": self.delay_ms, "synapse": "delta"}
        return {
            "draws": "by_number",
            "populations": {
                EXC: {"size": n_exc, "silence": self.silence_exc, **population},
                INH: {"size": self.n_neurons - n_exc, "silence": self.silence_inh, **population},
            },
            "projections": {
                source[0] + target[0]: {"source": source, "target": target, **rule, **link}
                for source, rule in sources.items()
                for target in sources
            },
        }
