"""This is the preset `izhikevich2003`."""

import math
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from izhi_core.errors import SettingError
from izhi_core.models.plasticity import Inhibitory, Plasticity
from izhi_core.models.presets.preset import EXC, INH, TwoPopulations
from izhi_core.models.stimuli import Stimuli
from izhi_core.models.timing import Integrator
from izhi_core.settings import (
    AnyCase,
    Count,
    Fraction,
    NonNegative,
    Number,
    Positive,
    PositiveCount,
)


class Izhikevich2003(TwoPopulations):
    """The network of Izhikevich (2003) has excitatory and inhibitory cells under thalamic noise."""

    dt_ms: Positive = 1
    """The integrator's step. It must divide 1 ms and every interval."""
    integrator: Integrator = "izhikevich2003"
    """How a step is taken."""
    n_neurons: PositiveCount = 1000
    """The number of neurons."""
    excitatory_ratio: Fraction = 0.8
    """The share of the neurons that are excitatory. Their number is rounded."""
    thalamic_gain_exc: NonNegative = 5
    """The standard deviation of an excitatory neuron's Gaussian input current."""
    thalamic_gain_inh: NonNegative = 2
    """The standard deviation of an inhibitory neuron's Gaussian input current."""
    weight_exc: NonNegative = 0.5
    """Each excitatory weight is drawn uniformly between 0 and this."""
    weight_inh: NonNegative = 1
    """Each inhibitory weight is drawn uniformly between 0 and minus this."""
    noise_interval_ms: Positive = 1
    """The thalamic noise is redrawn at this interval."""
    pulse_ms: Positive = 1
    """How long a spike acts on its target, as a current equal to the weight."""
    step_scaling: Annotated[Literal["physical", "per_step"], AnyCase] = "physical"
    """`per_step` redraws the noise and ends pulses at every step, as most scripts do."""
    in_degree: Count | None = None
    """If given, each neuron has only this many inputs, of which the share `excitatory_ratio` is
    excitatory."""
    connection_probability: Fraction | None = None
    """If given, each pair of neurons is connected only with this probability."""
    weight_scaling: Annotated[Literal["none", "1/k", "1/sqrt(k)"], AnyCase] = "none"
    """How the weights follow K, the number of inputs to a neuron. `1/k` multiplies them by 1000/K,
    and `1/sqrt(k)` by the root of that. The default network has K = 1000."""
    delay_ms: NonNegative = 0
    """The time from a spike to the start of its pulse."""
    delay_max_ms: NonNegative | None = None
    """If given, each synapse draws its delay between `delay_ms` and this."""
    drive_exc: Number = 0
    """A constant current into each excitatory neuron."""
    drive_inh: Number = 0
    """A constant current into each inhibitory neuron."""
    cells: Annotated[Literal["mixed", "pure"], AnyCase] = "mixed"
    """`mixed` draws each neuron's parameters as the paper does. `pure` has only regular-spiking
    (RS) and fast-spiking (FS) cells."""
    v0_spread_mv: NonNegative = 0
    """Each neuron's starting voltage is drawn uniformly within this distance of −65 mV."""
    strength_ee: NonNegative = 1
    """A factor on the weights from excitatory to excitatory neurons. 0 cuts the pathway."""
    strength_ei: NonNegative = 1
    """A factor on the weights from excitatory to inhibitory neurons."""
    strength_ie: NonNegative = 1
    """A factor on the weights from inhibitory to excitatory neurons."""
    strength_ii: NonNegative = 1
    """A factor on the weights from inhibitory to inhibitory neurons."""
    stimulus_exc: Stimuli = Field(default_factory=list)
    """Further inputs to the excitatory neurons."""
    stimulus_inh: Stimuli = Field(default_factory=list)
    """Further inputs to the inhibitory neurons."""
    plasticity: Plasticity = None
    """A learning rule. `inhibitory` acts from inhibitory to excitatory neurons, and any other on
    all excitatory synapses. A pathway of weight 0 stays cut."""

    @model_validator(mode="after")
    def _consistent(self) -> "Izhikevich2003":
        if self.in_degree is not None and self.connection_probability is not None:
            raise SettingError("in_degree", "give in_degree or connection_probability, not both.")
        if (self.in_degree or 0) > self.n_neurons:
            message = f"in_degree is {self.in_degree}. Keep it to n_neurons ({self.n_neurons})."
            raise SettingError("in_degree", message)
        if self.delay_max_ms is not None and self.delay_max_ms < self.delay_ms:
            raise SettingError("delay_max_ms", "delay_max_ms is below delay_ms. Raise it.")
        return self

    def parts(self) -> dict[str, Any]:
        n_exc = round(self.n_neurons * self.excitatory_ratio)
        k_exc = round((self.in_degree or 0) * n_exc / self.n_neurons)
        k_inh = (self.in_degree or 0) - k_exc
        excitatory = {"c": {"of_r": [-65, 0, 15]}, "d": {"of_r": [8, 0, -6]}}
        inhibitory = {"a": {"of_r": [0.02, 0.08]}, "b": {"of_r": [0.25, -0.05]}}
        return {
            "draws": "by_number",  # a neuron keeps its noise and weights as the ratio changes
            "populations": {
                EXC: self._population("exc", n_exc, "RS", excitatory),
                INH: self._population("inh", self.n_neurons - n_exc, "FS", inhibitory),
            },
            "projections": {
                "ee": self._projection(EXC, EXC, k_exc, self.weight_exc * self.strength_ee),
                "ei": self._projection(EXC, INH, k_exc, self.weight_exc * self.strength_ei),
                "ie": self._projection(INH, EXC, k_inh, -self.weight_inh * self.strength_ie),
                "ii": self._projection(INH, INH, k_inh, -self.weight_inh * self.strength_ii),
            },
        }

    def _population(
        self, suffix: str, size: int, pure: str, mixed: dict[str, Any]
    ) -> dict[str, Any]:
        """Describe a population of the cell type `pure`, varied by `mixed` as in the paper.

        `suffix` is how the population's own keys end: "exc" or "inh".
        """
        parameters = mixed if self.cells == "mixed" else {}
        if self.v0_spread_mv:
            parameters["v0"] = {"uniform": [-65 - self.v0_spread_mv, -65 + self.v0_spread_mv]}
        thalamus = {
            "kind": "noise",
            "sd": getattr(self, f"thalamic_gain_{suffix}"),
            "interval_ms": self._scaled(self.noise_interval_ms),
        }
        return {
            "size": size,
            "cell_type": pure,
            "parameters": parameters,
            "current": getattr(self, f"drive_{suffix}"),
            "stimulus": [thalamus, *getattr(self, f"stimulus_{suffix}")],
            "silence": getattr(self, f"silence_{suffix}"),
        }

    def _projection(
        self, source: str, target: str, in_degree: int, weight: float
    ) -> dict[str, Any]:
        """Describe one of the four pathways, whose weights are uniform from 0 to `weight`."""
        inputs = self.in_degree or self.n_neurons * (self.connection_probability or 1)
        scale = {"none": 1, "1/k": 1000 / inputs, "1/sqrt(k)": math.sqrt(1000 / inputs)}
        drawn = self.delay_max_ms not in (None, self.delay_ms)
        return {
            "source": source,
            "target": target,
            "in_degree": None if self.in_degree is None else in_degree,
            "probability": self.connection_probability,
            "weight": {"uniform": [0, weight * scale[self.weight_scaling]]},
            "delay_ms": {"uniform": [self.delay_ms, self.delay_max_ms]} if drawn else self.delay_ms,
            "synapse": {"tau_ms": self._scaled(self.pulse_ms)},
            "plasticity": self.plasticity if weight and self._learns(source, target) else None,
        }

    def _learns(self, source: str, target: str) -> bool:
        """Tell whether the learning rule acts on this pathway."""
        is_inhibitory = isinstance(self.plasticity, Inhibitory)
        return (source, target) == (INH, EXC) if is_inhibitory else source == EXC

    def _scaled(self, interval_ms: float) -> float:
        """Return the interval, or the step if `step_scaling` ties intervals to it."""
        return self.dt_ms if self.step_scaling == "per_step" else interval_ms
