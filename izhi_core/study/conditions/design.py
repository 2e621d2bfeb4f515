"""A study's design: which parameters each of its conditions has."""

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

Index = tuple[int, ...]

# Whatever in a cell's parameters draws random numbers.
_RANDOM = re.compile(
    r"\b(noise|random_levels|poisson|kick|uniform|normal|lognormal|of_r|probability|rate_hz"
    r'|in_degree|out_degree|total)"',
    re.I,
)


def draws_nothing(design: dict[str, Any]) -> bool:
    """Whether no random number enters a design of single cells, given as JSON."""
    parameters = [design.get("base"), *(axis["overrides"] for axis in design.get("axes", []))]
    return not _RANDOM.search(json.dumps(parameters))


@dataclass
class Design:
    preset: str
    base: dict[str, Any]
    axes: list[Axis]
    replicates: int
    seed: int
    fitted: list[dict[str, Any]] = field(default_factory=list)  # what a fit adds to each condition

    @property
    def shape(self) -> Index:
        """Of the conditions, without the replicates."""
        return tuple(len(axis.labels) for axis in self.axes)

    @property
    def n_runs(self) -> int:
        return math.prod(self.shape) * self.replicates

    def indices(self) -> Iterator[Index]:
        """The conditions, with the last axis changing fastest."""
        return product(*map(range, self.shape))

    def parameters(self, index: Index) -> dict[str, Any]:
        overrides: dict[str, Any] = {}
        for axis, i in zip(self.axes, index, strict=True):
            overrides |= axis.overrides[i]
        if self.fitted:
            overrides |= self.fitted[self.position(index)]
        return with_overrides(self.base, overrides)

    def position(self, index: Index) -> int:
        """Among `indices`."""
        return sum(i * math.prod(self.shape[k + 1 :]) for k, i in enumerate(index))

    def network(self, index: Index, folder: Path | None) -> Network:
        return resolve(self.preset, self.parameters(index), folder)

    def to_json(self) -> dict[str, Any]:
        axes = [
            {key: value for key, value in vars(axis).items() if key != "table_lines"}
            for axis in self.axes
        ]
        own = {key: value for key, value in vars(self).items() if key != "fitted" or value}
        return own | {"axes": axes}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Design":
        return cls(**{**data, "axes": [Axis(**axis) for axis in data["axes"]]})
