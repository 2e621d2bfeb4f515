"""This is the preset `izhikevich2006`."""

from typing import Any

from pydantic import Field, field_validator

from izhi_core.models.plasticity import Inhibitory, Plasticity
from izhi_core.models.presets.preset import EXC, INH, TwoPopulations
from izhi_core.models.stimuli import Stimuli
from izhi_core.models.timing import Integrator
from izhi_core.settings import Count, NonNegative, Number, Positive, PositiveCount

_OWN_RULE = {"rule": "izhikevich2006"}


class Polychronous(TwoPopulations):
    """The network of Izhikevich (2006), after the author's `spnet.cpp`, is sparse, has delays and
    spike-timing-dependent plasticity, and is driven by one neuron a ms."""

    dt_ms: Positive = 1
    """The integrator's step. It must divide 1 ms."""
    integrator: Integrator = "izhikevich2003"
    """How a step is taken."""
    duration_ms: PositiveCount = 10_000
    """The length of a run."""
    n_neurons: PositiveCount = 1000
    """The number of neurons. Four fifths are excitatory."""
    out_degree: Count = 100
    """The number of targets of each neuron. Those of an inhibitory neuron are all excitatory."""
    weight_exc: NonNegative = 6
    """The starting weight of every excitatory synapse, as a current that lasts for 1 ms."""
    weight_inh: NonNegative = 5
    """The size of every inhibitory weight. The weight itself is negative."""
    delay_max_ms: Count = Field(19, le=1000)
    """The longest excitatory delay. Each whole number of ms from 0 to this occurs equally often.
    The paper includes the 1 ms of the pulse, and so speaks of 1 to 20 ms."""
    thalamic_input: Number = 20
    """In each ms, one neuron is drawn at random and gets this current."""
    plasticity: Plasticity = Field(_OWN_RULE, validate_default=True)
    """The learning rule. `inhibitory` acts on the inhibitory synapses, and any other rule on the
    excitatory ones. If you name no `rule`, it is the paper's. `none` keeps all weights fixed."""
    stimulus_exc: Stimuli = Field(default_factory=list)
    """Further inputs to the excitatory neurons."""
    stimulus_inh: Stimuli = Field(default_factory=list)
    """Further inputs to the inhibitory neurons."""

    @field_validator("plasticity", mode="before")
    @classmethod
    def _with_own_rule(cls, given: Any) -> Any:
        return _OWN_RULE | given if isinstance(given, dict) else given

    def parts(self) -> dict[str, Any]:
        n_exc = round(0.8 * self.n_neurons)
        learner = INH if isinstance(self.plasticity, Inhibitory) else EXC
        thalamus = {"kind": "kick", "amplitude": self.thalamic_input}
        return {
            "populations": {
                EXC: {
                    "size": n_exc,
                    "cell_type": "RS",
                    "stimulus": [thalamus, *self.stimulus_exc],
                    "silence": self.silence_exc,
                },
                INH: {
                    "size": self.n_neurons - n_exc,
                    "cell_type": "FS",
                    "stimulus": [thalamus, *self.stimulus_inh],
                    "silence": self.silence_inh,
                },
            },
            "projections": {
                EXC: {
                    "source": EXC,
                    "target": "all",
                    "out_degree": self.out_degree,
                    "autapses": False,
                    "weight": self.weight_exc,
                    "delay_ms": {"in_turn": list(range(self.delay_max_ms + 1))},
                    "plasticity": self.plasticity if learner == EXC else None,
                },
                INH: {
                    "source": INH,
                    "target": EXC,
                    "out_degree": self.out_degree,
                    "weight": -self.weight_inh,
                    "plasticity": self.plasticity if learner == INH else None,
                },
            },
        }
