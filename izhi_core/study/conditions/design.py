"""A study's design says which parameters each of its conditions has."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from izhi_core.models.network import Network
from izhi_core.models.presets import resolve
from izhi_core.study.conditions.axes import Axis
from izhi_core.study.conditions.paths import with_overrides

Index = tuple[int, ...]  # a condition's position on each axis

# Whatever in a cell's parameters draws random numbers.
_RANDOM = re.compile(
    r"\b(noise|random_levels|poisson|kick|uniform|normal|lognormal|of_r|probability|rate_hz"
    r'|in_degree|out_degree|total)"',
    re.I,
)


def draws_nothing(design: dict[str, Any]) -> bool:
    """Tell whether no random number enters a design of single cells, which is given as JSON."""
    parameters = [design.get("base"), *(axis["overrides"] for axis in design.get("axes", []))]
    return not _RANDOM.search(json.dumps(parameters))


@dataclass
class Design:
    """A design is a base and some axes. Each combination of the axes' values is one condition."""

    preset: str
    base: dict[str, Any]
    axes: list[Axis]
    replicates: int
    seed: int
    fitted: list[dict[str, Any]] = field(default_factory=list)  # what a fit adds to each condition

    @property
    def shape(self) -> Index:
        """Return the length of each axis. The replicates are not among them."""
        return tuple(len(axis.labels) for axis in self.axes)

    @property
    def n_runs(self) -> int:
        return math.prod(self.shape) * self.replicates

    def indices(self) -> Iterator[Index]:
        """Yield the index of every condition, with the last axis changing fastest."""
        return product(*map(range, self.shape))

    def parameters(self, index: Index) -> dict[str, Any]:
        """Return the parameters of one condition: the base, with each axis's overrides."""
        overrides: dict[str, Any] = {}
        for axis, i in zip(self.axes, index, strict=True):
            overrides |= axis.overrides[i]
        if self.fitted:
            overrides |= self.fitted[self.position(index)]
        return with_overrides(self.base, overrides)

    def position(self, index: Index) -> int:
        """Return where a condition comes among `indices`."""
        return sum(i * math.prod(self.shape[k + 1 :]) for k, i in enumerate(index))

    def network(self, index: Index, folder: Path | None) -> Network:
        """Build and check the network of one condition."""
        return resolve(self.preset, self.parameters(index), folder)

    def to_json(self) -> dict[str, Any]:
        """Return the design as the stores carry it, without the lines of the study's files."""
        axes = [
            {key: value for key, value in vars(axis).items() if key != "table_lines"}
            for axis in self.axes
        ]
        data = vars(self) | {"axes": axes}
        if not self.fitted:
            del data["fitted"]
        return data

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Design":
        return cls(**{**data, "axes": [Axis(**axis) for axis in data["axes"]]})
