"""A projection is the synapses from one population to another, as a study file describes them."""

from dataclasses import fields
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Discriminator, Field, Tag, field_serializer, model_validator

from izhi_core.errors import SettingError
from izhi_core.models.distributions import Drawn, Value, form_of, span_of
from izhi_core.models.edges import FirstNumbers
from izhi_core.models.plasticity import Inhibitory, Plasticity, ShortTerm
from izhi_core.models.synapses import Synapse
from izhi_core.models.wiring.edge_list import EdgeFile
from izhi_core.models.wiring.in_degree import InDegree
from izhi_core.models.wiring.matrix import MatrixFile
from izhi_core.models.wiring.one_to_one import OneToOne
from izhi_core.models.wiring.out_degree import OutDegree
from izhi_core.models.wiring.probability import AllToAll, Probability
from izhi_core.models.wiring.rule import FileRule, WiringRule
from izhi_core.models.wiring.total import Total
from izhi_core.settings import (
    Count,
    File,
    Fraction,
    NonNegative,
    Number,
    Settings,
    Text,
    lazy,
)


class InTurn(Settings):
    """These delays are dealt out in turn, so that each occurs equally often."""

    in_turn: Annotated[list[NonNegative], Field(min_length=1)]
    """The delays, which the synapses take one after the other, source by source. This needs the
    wiring rule `out_degree`."""


def _delay_form(value: Any) -> str:
    """Tell pydantic which of the three forms of a delay this is."""
    is_listed = isinstance(value, InTurn) or (isinstance(value, dict) and "in_turn" in value)
    return "listed" if is_listed else form_of(value)


Delay = Annotated[
    Annotated[Number, Tag("fixed")]
    | Annotated[Drawn, Tag("drawn")]
    | Annotated[InTurn, Tag("listed")],
    Discriminator(_delay_form),
]


class Projection(Settings):
    """A projection connects one population to another.

    It connects every pair of neurons, unless you give one of the keys that are wiring rules.
    """

    source: Text
    """The population that sends, or `all`."""
    target: Text
    """The population that receives, or `all`."""
    # A key that is annotated with a class of `models/wiring/` chooses that wiring rule.
    in_degree: Annotated[Count | None, InDegree] = None
    """A wiring rule: each target has this many distinct sources."""
    out_degree: Annotated[Count | None, OutDegree] = None
    """A wiring rule: each source has this many distinct targets."""
    total: Annotated[Count | None, Total] = None
    """A wiring rule: there are this many synapses in all. Both ends of each are drawn at random, so
    a pair may have several."""
    probability: Annotated[Fraction | None, Probability] = None
    """A wiring rule: each pair is connected with this probability."""
    one_to_one: Annotated[bool, OneToOne] = False
    """A wiring rule: the first source connects to the first target, and so on."""
    matrix: Annotated[File | None, MatrixFile] = None
    """A wiring rule: a file with a table or array of weights, which has a row for each source and a
    column for each target."""
    edges: Annotated[File | None, EdgeFile] = None
    """A wiring rule: a file with a row for each synapse, which gives its source, its target and,
    optionally, its weight and delay."""
    # What is excluded only says how to get a file's values, which alone identify a run.
    array: Text | None = Field(None, exclude=True)
    """The array to read if `matrix` or `edges` is a .npz or .mat file, or the sheet if it is a
    workbook."""
    columns: dict[Literal["source", "target", "weight", "delay"], Text | None] | None = Field(
        None, exclude=True
    )
    """Which column of `edges` holds what, if the header does not make that clear. Give each by its
    name, or by its number from 1. `null` leaves one out."""
    numbered_from: FirstNumbers | None = Field(None, exclude=True)
    """The number that `edges` gives to a population's first neuron. The two ends may differ, as in
    `{source: 1, target: 801}`. Default: 0."""
    both_ways: bool | None = Field(None, exclude=True)
    """Whether each row of `edges` also connects its target to its source, as in an undirected
    graph."""
    autapses: bool = True
    """Whether a neuron may connect to itself."""
    weight: Value = 1.0
    """The weight of each synapse: a number, or a drawn value. Its unit follows from the kind of
    `synapse`. If a file gives the weights, this is a fixed factor on them."""
    delay_ms: Delay = 0.0
    """The delay of each synapse: a number, `{in_turn: […]}`, or a drawn value, which is rounded to
    whole steps. A delay from a normal distribution is drawn again if it is too short to act. If a
    file gives the delays, this is a fixed time that is added to them."""
    synapse: Synapse = Synapse()
    """The kind of synapse, which says how a spike acts on its target."""
    plasticity: Plasticity = None
    """A learning rule."""
    short_term: ShortTerm | None = None
    """Short-term depression and facilitation of the synapses."""

    @model_validator(mode="after")
    def _consistent(self) -> "Projection":
        """Refuse a weight, a delay or a learning rule that does not go with the other keys."""
        self._refuse_keys_of_other_rules()
        rule, weight, delay = self.rule, self.weight, self.delay_ms
        drawn = "uniform, normal or lognormal"
        if isinstance(weight, Drawn) and (weight.of_r or self.has_listed_weights):
            message = f"make the weight a number or, unless a file has weights, {drawn}."
            raise SettingError("weight", message)
        if not isinstance(delay, float):
            if isinstance(delay, InTurn) and not isinstance(rule, OutDegree):
                raise SettingError("delay_ms", "in_turn needs out_degree. Or draw the delays.")
            if self.has_listed_delays or (isinstance(delay, Drawn) and delay.of_r):
                message = f"make delay_ms a number or, unless a file has delays, {drawn}."
                raise SettingError("delay_ms", message)
        if self.given_delays_ms[0] < 0 and not (isinstance(delay, Drawn) and delay.normal):
            raise SettingError("delay_ms", "delay_ms is negative. Make it 0 or more.")
        if self.plasticity and self.synapse.is_jump and self.plasticity.definition().is_post_first:
            message = "this rule would depress a jump that makes its target fire. Use a pulse."
            raise SettingError("synapse", message)
        return self

    def _refuse_keys_of_other_rules(self) -> None:
        """Refuse a key such as `both_ways` without the rule that it goes with."""
        chosen = self.rule_key
        for key in sorted(self.model_fields_set & _OWNERS.keys()):
            if chosen not in _OWNERS[key] and getattr(self, key) is not None:
                owners = " or ".join(f"`{each}`" for each in _OWNERS[key])
                raise SettingError(key, f"{key} goes with {owners}. Give that, or remove {key}.")

    @field_serializer("matrix", "edges")
    def _by_content(self, file: Any) -> str | None:
        """Let a run's identity depend on a file's synapses, and not on the file's name."""
        return self.file.content.digest if file and self.file else None

    @lazy
    def rule_key(self) -> str | None:
        """Return the key that chooses the wiring rule, or None for all to all."""
        values = vars(self)
        given = [key for key in RULES if values[key] is not None and values[key] is not False]
        if len(given) > 1:
            raise SettingError(given[1], f"give at most one rule, not {' and '.join(given)}.")
        return given[0] if given else None

    @lazy
    def rule(self) -> WiringRule:
        """Return the wiring rule, filled in from the keys that it uses."""
        if self.rule_key is None:
            return AllToAll()
        chosen = RULES[self.rule_key]
        return chosen(**{each.name: getattr(self, each.name) for each in fields(chosen)})

    @property
    def file(self) -> FileRule | None:
        """Return the rule if it reads a file. The network fills in its `content`."""
        return self.rule if isinstance(self.rule, FileRule) else None

    @property
    def has_listed_weights(self) -> bool:
        return self.file is not None and self.file.has_weights

    @property
    def has_listed_delays(self) -> bool:
        return self.file is not None and self.file.has_delays

    @property
    def listed_weights(self) -> np.ndarray | None:
        """Return the file's weights times `weight`, if there is a file with weights."""
        if self.file and self.file.has_weights:
            return self.file.content.weights * self.weight
        return None

    @property
    def listed_delays_ms(self) -> np.ndarray | None:
        """Return the file's delays plus `delay_ms`, if there is a file with delays."""
        if self.file and self.file.has_delays:
            return self.file.content.delays_ms + self.given_delays_ms[0]
        return None

    @property
    def given_delays_ms(self) -> tuple[float, float]:
        """Return the least and the greatest value of `delay_ms`."""
        if isinstance(self.delay_ms, InTurn):
            return min(self.delay_ms.in_turn), max(self.delay_ms.in_turn)
        return span_of(self.delay_ms)

    @lazy
    def delay_range_ms(self) -> tuple[float, float]:
        """Return the shortest and the longest delay that a synapse can have."""
        listed = self.listed_delays_ms
        if listed is not None:
            return float(listed.min()), float(listed.max())
        shortest, longest = self.given_delays_ms
        return max(shortest, 0), max(longest, 0)

    @property
    def has_one_delay(self) -> bool:
        return isinstance(self.delay_ms, float) and not self.has_listed_delays

    @property
    def is_dynamic(self) -> bool:
        """Tell whether the weights that spikes deliver change during the run."""
        return bool(self.plasticity or self.short_term)

    @lazy
    def is_dense(self) -> bool:
        """Tell whether the engine stores the weights as a full matrix."""
        is_plain = not isinstance(self.weight, Drawn) or self.weight.is_plain
        is_full = isinstance(self.rule, AllToAll) and self.autapses
        return is_full and is_plain and self.has_one_delay and not self.is_dynamic

    @property
    def weight_range(self) -> tuple[float, float]:
        """Return the least and the greatest weight that a synapse can start with."""
        weights = self.listed_weights
        if weights is None:
            return span_of(self.weight)
        return (float(weights.min()), float(weights.max())) if len(weights) else (0.0, 0.0)

    @property
    def sign(self) -> float:
        """Return the sign of a plastic projection's weights.

        Weights that all start at 0 are negative if a file's zeros have a negative factor, or if
        they are currents under the inhibitory rule.
        """
        least, greatest = self.weight_range
        if least < 0 or (least == greatest == 0 and span_of(self.weight)[0] < 0):
            return -1.0
        is_inhibitory = isinstance(self.plasticity, Inhibitory)
        return -1.0 if is_inhibitory and greatest == 0 and self.synapse.reversal_mv is None else 1.0


def _registered_rules() -> dict[str, type[WiringRule]]:
    """Find the keys of `Projection` that are annotated with a wiring rule."""
    return {
        key: annotation
        for key, field in Projection.model_fields.items()
        for annotation in field.metadata
        if isinstance(annotation, type) and issubclass(annotation, WiringRule)
    }


def _owners_of_options() -> dict[str, list[str]]:
    """Find the further keys that rules use, such as `array`, and the rules that use each."""
    owners: dict[str, list[str]] = {}
    for key, rule in RULES.items():
        for option in fields(rule):
            if option.name != key:
                owners.setdefault(option.name, []).append(key)
    return owners


RULES = _registered_rules()
_OWNERS = _owners_of_options()
