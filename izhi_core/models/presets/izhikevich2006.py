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
    """Length of a run."""
    n_neurons: PositiveCount = 1000
    """Size of the network. Four fifths are excitatory."""
    out_degree: Count = 100
    """Each neuron's targets. Those of an inhibitory neuron are all excitatory."""
    weight_exc: NonNegative = 6
    """Of an excitatory synapse at the start, as a current for 1 ms."""
    weight_inh: NonNegative = 5
    """An inhibitory synapse weighs minus this."""
    delay_max_ms: Count = Field(19, le=1000)
    """Excitatory delays take each whole ms from 0 to this equally often. The paper counts the
    pulse too, and so has 1 to 20."""
    thalamic_input: Number = 20
    """The current that one neuron, drawn anew, gets in each ms."""
    plasticity: Plasticity = Field(_OWN_RULE, validate_default=True)
    """Of the excitatory synapses, or for `inhibitory` of the others. Without a `rule` it is the
    paper's, and `none` fixes them."""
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
