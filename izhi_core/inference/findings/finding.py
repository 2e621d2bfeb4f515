"""What a finding is."""

from collections.abc import Callable
from typing import NamedTuple

from izhi_core.inference.contrasts import Contrast
from izhi_core.inference.sweep import Place, Sweep


class Picture(NamedTuple):
    """A run whose raster or trace stands beside a finding."""

    place: Place
    caption: str
    replicate: int = 0


class Curve(NamedTuple):
    """A measure along an axis or a sampled parameter, with the other axes as in `place`."""

    measure: str
    axis: str
    place: Place


class Basis(NamedTuple):
    """What a finding rests on, for a check to run again. Give one of the four kinds."""

    effects: tuple[Contrast, ...] = ()  # that must stay, the leading one first
    nulls: tuple[Contrast, ...] = ()  # that must not become large
    values: tuple[tuple[str, Place], ...] = ()  # of measures, that must stay as they are
    differs: Callable[[Sweep], str] | None = None  # says what is otherwise at `places`, if anything
    places: tuple[Place, ...] = ()

    @property
    def every_place(self) -> list[Place]:
        compared = [place for each in (*self.effects, *self.nulls) for place in each.places]
        return [*compared, *(place for _, place in self.values), *self.places]


class Way(NamedTuple):
    """Another way to run a condition, as sentences have it."""

    there: str  # at dt_ms 0.1
    own: str  # at 1 ms
    other: str  # at 0.1 ms
    failing: str  # at a finer step; empty if it is no better a way


class Recheck(NamedTuple):
    held: bool = True
    text: str = ""
    fails: str = ""  # to end the title with


class Finding(NamedTuple):
    title: str
    body: str = ""
    axis: str = ""
    kind: str = "finding"  # or "warning"
    weight: float = 0  # the greater comes first
    pictures: tuple[Picture, ...] = ()
    curve: Curve | None = None
    basis: Basis | None = None

    @property
    def text(self) -> str:
        return sentences(self.title, self.body)


def sentences(*parts: str) -> str:
    return " ".join(part for part in parts if part)
