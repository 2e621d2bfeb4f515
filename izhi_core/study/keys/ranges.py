"""A range gives a parameter's values on an axis, and a span the interval to sample or search."""

from typing import Any

from pydantic import model_validator

from izhi_core.errors import IzhiError
from izhi_core.settings import Number, Positive, PositiveCount, Settings

_WHOLE_NUMBERS = (
    "n_neurons",
    "in_degree",
    "size",
    "count",
    "duration_ms",
    "transient_ms",
    "out_degree",
    "total",
    "every_ms",
)


def is_whole(path: str) -> bool:
    """Tell whether the parameter at this path takes only whole numbers."""
    return path.rpartition(".")[2] in _WHOLE_NUMBERS


class Range(Settings):
    """A range has values from `start` to `stop`, both included. Give `step` or `num`."""

    start: Number
    """The first value."""
    stop: Number
    """The last value, if the steps land on it."""
    step: Positive | None = None
    """The distance between values."""
    num: PositiveCount | None = None
    """The number of values."""
    log: bool = False
    """Whether the `num` values are spaced by a constant factor, in place of a constant distance."""

    @model_validator(mode="after")
    def _consistent(self) -> "Range":
        if (self.step is None) == (self.num is None) or (self.log and self.num is None):
            raise IzhiError("a range needs either step or num, and a log range needs num.")
        _check_logarithmic(self.log, self.start, self.stop)
        return self


class Span(Settings):
    """A span is the interval that a parameter is taken from. `[start, stop]` is short for it."""

    start: Number
    """One end of the interval."""
    stop: Number
    """The other end of the interval."""
    log: bool = False
    """Whether to sample or search on a logarithmic scale."""

    @model_validator(mode="before")
    @classmethod
    def _from_pair(cls, data: Any) -> Any:
        is_pair = isinstance(data, list) and len(data) == 2
        return {"start": data[0], "stop": data[1]} if is_pair else data

    @model_validator(mode="after")
    def _consistent(self) -> "Span":
        _check_logarithmic(self.log, self.start, self.stop)
        return self

    def at(self, share: Any) -> Any:
        """Return the value that lies this share of the way along it, from 0 to 1."""
        if self.log:
            return self.start * (self.stop / self.start) ** share
        return self.start + (self.stop - self.start) * share


def _check_logarithmic(log: bool, start: float, stop: float) -> None:
    if log and min(start, stop) <= 0:
        raise IzhiError("a log range cannot reach 0. Make start and stop positive.")
