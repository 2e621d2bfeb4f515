"""Values that are fixed, or drawn for each neuron or synapse."""

from functools import lru_cache
from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag, model_validator

from izhi_core.errors import IzhiError
from izhi_core.files.schema import NonNegative, Number, Settings
from izhi_core.models.maths import polynomial


class Drawn(Settings):
    """A distribution. Give exactly one of the keys."""

    uniform: tuple[Number, Number] | None = None
    """[from, to]."""
    normal: tuple[Number, NonNegative] | None = None
    """[mean, standard deviation]."""
    of_r: Annotated[list[Number], Field(min_length=1)] | None = None
    """[c0, c1, c2, …] for c0 + c1·r + c2·r² + …, with the neuron's one r from U[0,1)."""

    @model_validator(mode="after")
    def _only_one(self) -> "Drawn":
        if (self.uniform, self.normal, self.of_r).count(None) != 2:
            raise IzhiError("give exactly one of uniform, normal and of_r.")
        return self

    def span(self, sds: float) -> tuple[float, float]:
        """The least and the greatest value, for a normal one within so many standard deviations."""
        if self.normal:
            mean, sd = self.normal
            return mean - sds * sd, mean + sds * sd
        ends = self.uniform or _over_r(*self.of_r or ())
        return min(ends), max(ends)


@lru_cache(maxsize=256)
def _over_r(*coefficients: float) -> tuple[float, ...]:
    return tuple(polynomial(k / 8, coefficients[::-1]) for k in range(9))


def _form(value: Any) -> str:
    return "drawn" if isinstance(value, dict | Drawn) else "fixed"


Value = Annotated[
    Annotated[Number, Tag("fixed")] | Annotated[Drawn, Tag("drawn")], Discriminator(_form)
]
