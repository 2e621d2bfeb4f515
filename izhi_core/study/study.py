"""A study that has been read and checked."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from izhi_core.study.conditions.design import Design, Index
from izhi_core.study.cost import Cost
from izhi_core.study.identity import Identity, run_id
from izhi_core.study.keys.spec import StudySpec


class FamilyCell(NamedTuple):
    """A single cell that differs from the others of its family in these numbers alone."""

    family: str
    parameters: dict[str, Any]
    current: float


class Condition(NamedTuple):
    place: Index
    identity: Identity
    cost: Cost
    cell: FamilyCell | None = None

    @property
    def digest(self) -> str:
        return self.identity.digest


@dataclass
class Study:
    path: Path
    text: str
    spec: StudySpec
    design: Design
    conditions: list[Condition]
    baseline: dict[str, Any]
    warnings: list[str]  # each with its file and line
    files: list[str] = field(default_factory=list)  # what was understood of each data file
    is_exact: bool = False  # of a search: no random number enters its runs
    has_step: bool = True  # unlike a model that ticks

    @property
    def name(self) -> str:
        return self.path.stem

    @cached_property
    def folder(self) -> str:
        return str(self.path.absolute().parent)

    @property
    def step_is_unchecked(self) -> bool:
        is_swept = any(axis.name == "dt_ms" and axis.labels[1:] for axis in self.design.axes)
        is_swept = is_swept or "dt_ms" in self.spec.vary
        return self.has_step and not is_swept and "step" not in self.spec.checks

    @property
    def most_runs(self) -> int:
        """That a search may take, without the checks."""
        spec, conditions = self.spec, len(self.conditions)
        if spec.find:
            return conditions // 2 * spec.find.max_runs + self.design.n_runs
        if spec.fit:
            return conditions * spec.fit.budget + 4 * self.design.n_runs
        return conditions * (spec.until.max if spec.until else self.design.replicates)

    @cached_property
    def run_ids(self) -> list[str]:
        """In the order of the results: by condition, then by replicate. A search may end with
        others."""
        seed, replicates = self.design.seed, range(self.design.replicates)
        return [run_id(each.digest, seed, k) for each in self.conditions for k in replicates]
