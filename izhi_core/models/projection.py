"""The synapses from one population to another."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Discriminator, Field, Tag, field_serializer, model_validator

from izhi_core.errors import SettingError
from izhi_core.files.edges import EdgeList, read_edges
from izhi_core.files.matrices import Matrix, read_matrix
from izhi_core.models.distributions import Drawn, Value, form_of, span_of
from izhi_core.models.edges import Edges, connect
from izhi_core.models.neuron_names import NeuronNames
from izhi_core.models.plasticity import Plasticity, ShortTerm
from izhi_core.models.synapses import Synapse
from izhi_core.settings import (
    Count,
    File,
    Fraction,
    NonNegative,
    Number,
    Settings,
    Text,
    lazy,
    under,
)

RULES = ("in_degree", "out_degree", "total", "probability", "one_to_one", "matrix", "edges")
_ABOUT_EDGES = {"columns", "numbered_from", "both_ways"}


class InTurn(Settings):
    """Delays that occur equally often."""

    in_turn: Annotated[list[NonNegative], Field(min_length=1)]
    """With `out_degree`: the synapses take these one after the other, source by source."""


def _delay_form(value: Any) -> str:
    is_listed = isinstance(value, InTurn) or (isinstance(value, dict) and "in_turn" in value)
    return "listed" if is_listed else form_of(value)


Delay = Annotated[
    Annotated[Number, Tag("fixed")]
    | Annotated[Drawn, Tag("drawn")]
    | Annotated[InTurn, Tag("listed")],
    Discriminator(_delay_form),
]


class Projection(Settings):
    """Synapses from one population to another: all to all, unless one rule is given."""

    source: Text
    """The population that sends, or `all`."""
    target: Text
    """The population that receives, or `all`."""
    in_degree: Count | None = None
    """Rule: each target has this many distinct sources."""
    out_degree: Count | None = None
    """Rule: each source has this many distinct targets."""
    total: Count | None = None
    """Rule: this many synapses, each with both ends drawn anew, so a pair may have several."""
    probability: Fraction | None = None
    """Rule: each pair is connected with this probability."""
    one_to_one: bool = False
    """Rule: the first source to the first target, and so on."""
    matrix: File | None = None
    """Rule: a table or array of weights, a row for each source and a column for each target."""
    edges: File | None = None
    """Rule: a table with a row for each synapse: source, target and, optionally, weight and
    delay."""
    # What is excluded only says how to get a file's values, which alone identify a run.
    array: Text | None = Field(None, exclude=True)
    """With a file: which array of a .npz or .mat file, or which sheet of a workbook."""
    columns: dict[Literal["source", "target", "weight", "delay"], Text | None] | None = Field(
        None, exclude=True
    )
    """With `edges`: the columns, by name or by number from 1, where their names do not show them.
    `null` leaves one out."""
    numbered_from: Literal[0, 1] = Field(0, exclude=True)
    """With `edges`: the file's number for a population's first neuron."""
    both_ways: bool | None = Field(None, exclude=True)
    """With `edges`: each row also connects its target to its source, as in an undirected graph."""
    autapses: bool = True
    """Whether a neuron may connect to itself."""
    weight: Value = 1.0
    """Fixed or drawn. Where a file has weights, a fixed factor on them."""
    delay_ms: Delay = 0.0
    """Fixed, `{in_turn: […]}`, or drawn and then rounded to whole steps. A normal one is drawn
    again where it is too short to act. Where a file has delays, a fixed time added to them."""
    synapse: Synapse = Synapse()
    """How a spike acts."""
    plasticity: Plasticity = None
    """A learning rule."""
    short_term: ShortTerm | None = None
    """Depression and facilitation."""

    @model_validator(mode="after")
    def _consistent(self) -> "Projection":
        if self.rule not in ("matrix", "edges") and self.array is not None:
            message = "array names a part of a file. Give that as `matrix` or `edges`."
            raise SettingError("array", message)
        if not self.edges and (stray := self.model_fields_set & _ABOUT_EDGES):
            raise SettingError(min(stray), f"{min(stray)} is about a file. Give that as `edges`.")
        if self.edges:
            with under("edges"):
                _ = self.listed
        weight, delay, drawn = self.weight, self.delay_ms, "uniform, normal or lognormal"
        if isinstance(weight, Drawn) and (weight.of_r or self.has_listed_weights):
            message = f"make the weight a number or, unless a file has weights, {drawn}."
            raise SettingError("weight", message)
        if not isinstance(delay, float):
            if isinstance(delay, InTurn) and self.out_degree is None:
                raise SettingError("delay_ms", "in_turn needs out_degree. Or draw the delays.")
            if self.has_listed_delays or (isinstance(delay, Drawn) and delay.of_r):
                message = f"make delay_ms a number or, unless a file has delays, {drawn}."
                raise SettingError("delay_ms", message)
        if self._given_delays_ms[0] < 0 and not (isinstance(delay, Drawn) and delay.normal):
            raise SettingError("delay_ms", "delay_ms is negative. Make it 0 or more.")
        rule = self.plasticity
        if rule and self.synapse.kind == "delta" and rule.definition().is_post_first:
            message = "this rule would depress a jump that makes its target fire. Use a pulse."
            raise SettingError("synapse", message)
        return self

    @field_serializer("matrix", "edges")
    def _by_content(self, file: Any) -> str | None:
        return file and self.content.digest

    @lazy
    def rule(self) -> str | None:
        """The key that says which pairs are connected. None for all to all."""
        values = vars(self)
        given = [key for key in RULES if values[key] is not None and values[key] is not False]
        if len(given) > 1:
            raise SettingError(given[1], f"give at most one rule, not {' and '.join(given)}.")
        return given[0] if given else None

    @property
    def listed(self) -> EdgeList:
        return read_edges(self.edges, self.array, tuple((self.columns or {}).items()))

    @property
    def has_listed_weights(self) -> bool:
        return bool(self.matrix or (self.edges and self.listed.weights is not None))

    @property
    def has_listed_delays(self) -> bool:
        return bool(self.edges and self.listed.delays_ms is not None)

    @lazy
    def content(self) -> Matrix | Edges:
        """The file's synapses."""
        raise RuntimeError("a network must call read_file first")

    def read_file(self, source: NeuronNames, target: NeuronNames) -> None:
        """For populations of these sizes and names, which tell a file's labels from its weights."""
        if self.matrix:
            shape, names = (source.size, target.size), (source.names, target.names)
            self.content = read_matrix(self.matrix, shape, self.array, names)
        else:
            self.content = connect(self.listed, source, target, self.numbered_from, self.both_ways)

    @property
    def _given_delays_ms(self) -> tuple[float, float]:
        if isinstance(self.delay_ms, InTurn):
            return min(self.delay_ms.in_turn), max(self.delay_ms.in_turn)
        return span_of(self.delay_ms)

    @property
    def listed_delays_ms(self) -> np.ndarray | None:
        if self.edges and isinstance(self.content, Edges) and self.content.delays_ms is not None:
            return self.content.delays_ms + self._given_delays_ms[0]
        return None

    @lazy
    def delay_range_ms(self) -> tuple[float, float]:
        if (listed := self.listed_delays_ms) is not None:
            return float(listed.min()), float(listed.max())
        shortest, longest = self._given_delays_ms
        return max(shortest, 0), max(longest, 0)

    @property
    def has_one_delay(self) -> bool:
        return isinstance(self.delay_ms, float) and not self.has_listed_delays

    @property
    def is_dynamic(self) -> bool:
        """Whether the weights that spikes deliver change."""
        return bool(self.plasticity or self.short_term)

    @lazy
    def is_dense(self) -> bool:
        """Whether it is stored as a full matrix."""
        is_plain = not isinstance(self.weight, Drawn) or self.weight.is_plain
        is_full = self.rule is None and self.autapses
        return is_full and is_plain and self.has_one_delay and not self.is_dynamic

    @property
    def weight_range(self) -> tuple[float, float]:
        if isinstance(self.weight, Drawn) or not self.has_listed_weights:
            return span_of(self.weight)
        weights = self.weight * np.asarray(self.content.weights)
        return (float(weights.min()), float(weights.max())) if len(weights) else (0.0, 0.0)

    @property
    def sign(self) -> float:
        """Of a plastic projection's weights. Inhibition that starts from nothing is negative, as
        are a file's zeros with a negative factor."""
        least, greatest = self.weight_range
        if least == greatest == 0 and span_of(self.weight)[0] < 0:
            return -1.0
        is_inhibitory = getattr(self.plasticity, "rule", "") == "inhibitory"
        by_rule = is_inhibitory and greatest == 0 and self.synapse.reversal_mv is None
        return -1.0 if least < 0 or by_rule else 1.0

    def n_synapses(self, n_sources: int, n_targets: int) -> float:
        """On average, and with any autapses."""
        if self.matrix or self.edges:
            return len(self.content.targets)
        if self.in_degree is not None:
            return self.in_degree * n_targets
        if self.out_degree is not None:
            return self.out_degree * n_sources
        if self.total is not None or self.one_to_one:
            return n_sources if self.one_to_one else self.total or 0
        return n_sources * n_targets * (1 if self.probability is None else self.probability)
