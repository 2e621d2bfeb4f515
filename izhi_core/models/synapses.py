"""Projections between populations, and how their spikes act."""

from typing import Annotated, Any, Literal

from pydantic import Field, PrivateAttr, field_serializer, model_validator

from izhi_core.errors import SettingError
from izhi_core.files.matrices import Matrix, read_matrix
from izhi_core.files.schema import AnyCase, Count, File, Fraction, Positive, Settings, Text
from izhi_core.models.distributions import Drawn, Value


class Synapse(Settings):
    """What a spike of weight w does. The kind alone is short for `{kind: …}`."""

    kind: Annotated[Literal["pulse", "delta", "exponential", "alpha"], AnyCase] = "pulse"
    """A current w for τ; a jump of v by w; a current w·e^(−t/τ); a current w·(t/τ)·e^(1−t/τ)."""
    tau_ms: Positive = 1
    """τ. A delta synapse has none."""

    @model_validator(mode="before")
    @classmethod
    def _from_kind(cls, data: Any) -> Any:
        return {"kind": data} if isinstance(data, str) else data

    @property
    def key(self) -> tuple[str, float]:
        """Equal for synapses that act alike."""
        return self.kind, 0 if self.kind == "delta" else self.tau_ms


class Projection(Settings):
    """Synapses from one population to another: all to all, unless one rule is given."""

    source: Text
    """The population that sends."""
    target: Text
    """The population that receives."""
    in_degree: Count | None = None
    """Rule: each target has this many distinct sources."""
    probability: Fraction | None = None
    """Rule: each pair is connected with this probability."""
    matrix: File | None = None
    """Rule: a table or array of weights, a row for each source and a column for each target."""
    array: Text | None = Field(None, exclude=True)  # the weights alone identify a run
    """With `matrix`: which array of a .npz or .mat file, or which sheet of a workbook."""
    weight: Value = 1.0
    """Fixed, uniform or normal. With `matrix`, a fixed factor on the file's weights."""
    delay_ms: Value = 0.0
    """Fixed, or uniform and then rounded to whole steps."""
    synapse: Synapse = Synapse()
    """How a spike acts."""

    _shape: tuple[int, int] = PrivateAttr()

    @model_validator(mode="after")
    def _consistent(self) -> "Projection":
        if (self.in_degree, self.probability, self.matrix).count(None) < 2:
            raise SettingError((), "give at most one of in_degree, probability and matrix.")
        if self.array is not None and not self.matrix:
            raise SettingError("array", "array names a part of a file. Give that as `matrix`.")
        if isinstance(self.weight, Drawn) and (self.weight.of_r or self.matrix):
            message = "make the weight a number or, without a matrix, uniform or normal."
            raise SettingError("weight", message)
        if isinstance(self.delay_ms, Drawn) and not self.delay_ms.uniform:
            raise SettingError("delay_ms", "make delay_ms a number or {uniform: [from, to]}.")
        if self.delay_range_ms[0] < 0:
            raise SettingError("delay_ms", "delay_ms is negative. Make it 0 or more.")
        return self

    @field_serializer("matrix")
    def _by_content(self, matrix: Any) -> str | None:
        return matrix and self.weights.digest

    def fit_matrix(self, shape: tuple[int, int]) -> None:
        """Read the matrix for populations of these sizes, which tell its labels from weights."""
        self._shape = shape
        _ = self.weights

    @property
    def weights(self) -> Matrix:
        """The file's, once a network has fitted them."""
        return read_matrix(self.matrix, self._shape, self.array)

    @property
    def delay_range_ms(self) -> tuple[float, float]:
        delay = self.delay_ms
        ends = (delay.uniform or (0, 0)) if isinstance(delay, Drawn) else (delay, delay)
        return min(ends), max(ends)

    @property
    def is_dense(self) -> bool:
        """Whether it is stored as a full matrix."""
        no_rule = (self.in_degree, self.probability, self.matrix) == (None, None, None)
        return no_rule and not isinstance(self.delay_ms, Drawn)

    def inputs_per_target(self, n_sources: int) -> float:
        if self.matrix:
            return len(self.weights.targets) / max(self._shape[1], 1)
        if self.in_degree is not None:
            return self.in_degree
        return n_sources * (1 if self.probability is None else self.probability)
