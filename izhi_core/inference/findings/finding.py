"""What a finding is."""

from typing import NamedTuple

from izhi_core.inference.sweep import Place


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


class Finding(NamedTuple):
    title: str
    body: str = ""
    axis: str = ""
    kind: str = "finding"  # or "warning"
    weight: float = 0  # the greater comes first
    pictures: tuple[Picture, ...] = ()
    curve: Curve | None = None

    @property
    def text(self) -> str:
        return sentences(self.title, self.body)


def sentences(*parts: str) -> str:
    return " ".join(part for part in parts if part)
