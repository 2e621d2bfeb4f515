"""These inputs are drawn for each neuron. Each has a key to which its random numbers belong."""

from collections import Counter
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from izhi_core.models.stimuli.timed import Timed
from izhi_core.models.synapses import Synapse
from izhi_core.settings import NonNegative, Number, Positive, Text


class RandomInput(Timed):
    """These inputs draw random numbers, which stay the same between the conditions of a study."""

    name: Text | None = None
    """A name to which the input's random numbers are tied. It is useful if a population has two
    inputs of the same kind."""

    @property
    def family(self) -> str:
        """Return how the input's key begins. Different families never share random numbers."""
        raise NotImplementedError

    @property
    def strength(self) -> float:
        """Return a size by which unnamed inputs of one family are put in order."""
        raise NotImplementedError


class Noise(RandomInput):
    """This is a Gaussian current, independent for each neuron."""

    kind: Literal["noise"]
    sd: NonNegative
    """The standard deviation of the current."""
    mean: Number = 0
    """The mean of the current."""
    interval_ms: Positive = 1
    """The current is redrawn at the multiples of this time."""

    @property
    def family(self) -> str:
        return ""

    @property
    def strength(self) -> float:
        return self.sd


class RandomLevels(RandomInput):
    """This current is drawn uniformly at intervals, independently for each neuron."""

    kind: Literal["random_levels"]
    low: Number
    """The lowest level."""
    high: Number
    """The highest level."""
    interval_ms: Positive
    """The current is redrawn at the multiples of this time."""

    @property
    def family(self) -> str:
        return "levels "

    @property
    def strength(self) -> float:
        return abs(self.high - self.low)


class Poisson(RandomInput):
    """Poisson spikes arrive through a synapse, independently for each neuron."""

    kind: Literal["poisson"]
    rate_hz: Annotated[NonNegative, Field(le=1e8)]
    """The rate of all the spikes that one neuron receives from this input."""
    weight: Number
    """The weight of each spike, as for a projection."""
    synapse: Synapse = Synapse()
    """The kind of synapse, which says how a spike acts on its target."""

    @model_validator(mode="after")
    def _possible(self) -> "Poisson":
        self.synapse.check_sign("weight", self.weight)
        return self

    @property
    def family(self) -> str:
        return f"poisson {int(np.sign(self.weight)):+} "

    @property
    def strength(self) -> float:
        return self.rate_hz * abs(self.weight)


class Kick(RandomInput):
    """At intervals, one neuron of the whole network is drawn, and gets a current until the next
    draw if its population has this input. Those of the same `name` share the draw."""

    kind: Literal["kick"]
    amplitude: Number
    """The size of the current, in the model's unit."""
    interval_ms: Positive = 1
    """A neuron is drawn at the multiples of this time."""

    @property
    def family(self) -> str:
        return "kick "

    @property
    def strength(self) -> float:
        return abs(self.amplitude)


def by_key(inputs: list[RandomInput], *, pin_first: bool) -> dict[str, RandomInput]:
    """Put each input under the key of its random numbers, whatever the order of the list.

    Unnamed inputs of a family are counted from the earliest, and then from the strongest. With
    `pin_first`, the first input keeps the key "0": a preset's own noise must not change its numbers
    when a study adds another.
    """
    keyed = {"0": inputs[0]} if pin_first and inputs and inputs[0].name is None else {}
    counts = Counter({"": len(keyed)})
    others = inputs[len(keyed) :]
    if len(others) > 1:
        others.sort(key=lambda each: (each.start_ms, -each.strength, repr(each)))
    for each in others:
        if each.name is None:
            keyed[f"{each.family}{counts[each.family]}"] = each
            counts[each.family] += 1
        else:
            keyed[f"named {each.name}"] = each
    return dict(sorted(keyed.items()))
