"""A study's design: which parameters each of its conditions has."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from izhi_core.models.network import Network
from izhi_core.models.presets import resolve
from izhi_core.study.axes import Axis
from izhi_core.study.paths import with_overrides

Index = tuple[int, ...]


@dataclass
class Design:
    preset: str
    base: dict[str, Any]
    axes: list[Axis]
    replicates: int
    seed: int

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
        return with_overrides(self.base, overrides)

    def network(self, index: Index, folder: Path | None) -> Network:
        return resolve(self.preset, self.parameters(index), folder)

    def to_json(self) -> dict[str, Any]:
        axes = [
            {key: value for key, value in vars(axis).items() if key != "table_lines"}
            for axis in self.axes
        ]
        return {**vars(self), "axes": axes}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Design":
        return cls(**{**data, "axes": [Axis(**axis) for axis in data["axes"]]})
