"""A `Study` is a study file that has been read and checked."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from izhi_core.study.conditions.design import Design, Index
from izhi_core.study.cost import Cost
from izhi_core.study.identity import Identity, run_id
from izhi_core.study.keys.spec import StudySpec


class FamilyCell(NamedTuple):
    """A single cell differs from the others of its family in these numbers alone."""

    family: str
    parameters: dict[str, Any]
    current: float


class Condition(NamedTuple):
    """A condition is one point on a study's axes. Each of its replicates is one run."""

    place: Index
    identity: Identity
    cost: Cost
    cell: FamilyCell | None = None

    @property
    def digest(self) -> str:
        return self.identity.digest


@dataclass
class Study:
    """A study holds its keys, its design, and all that was found in checking its conditions."""

    path: Path
    text: str
    spec: StudySpec
    design: Design
    conditions: list[Condition]
    baseline: dict[str, Any]
    warnings: list[str]  # each with its file and line
    files: list[str] = field(default_factory=list)  # what was understood of each data file
    is_exact: bool = False  # it is a search, and no random number enters its runs
    has_step: bool = True  # False for a model in discrete time, whose step cannot be refined

    @property
    def name(self) -> str:
        return self.path.stem

    @cached_property
    def folder(self) -> str:
        """Return the folder in which the files that it names are looked for."""
        return str(self.path.absolute().parent)

    @property
    def step_is_unchecked(self) -> bool:
        """Tell whether nothing in the study shows that its results hold at a finer step."""
        is_in_grid = any(axis.name == "dt_ms" and len(axis.labels) > 1 for axis in self.design.axes)
        is_swept = is_in_grid or "dt_ms" in self.spec.vary
        return self.has_step and not is_swept and "step" not in self.spec.checks

    @property
    def most_runs(self) -> int:
        """Count the most runs that it may take, with any search but without the checks."""
        spec, conditions = self.spec, len(self.conditions)
        if spec.find:  # each search has two conditions, which are its ends
            return conditions // 2 * spec.find.max_runs + self.design.n_runs
        if spec.fit:
            return conditions * spec.fit.budget + 4 * self.design.n_runs
        return conditions * (spec.until.max if spec.until else self.design.replicates)

    @cached_property
    def run_ids(self) -> list[str]:
        """List its runs by condition and then by replicate. A search may end with others."""
        seed, replicates = self.design.seed, range(self.design.replicates)
        return [run_id(each.digest, seed, k) for each in self.conditions for k in replicates]
