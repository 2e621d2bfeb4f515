"""Grouping runs into batches: long enough to repay a job's start, and enough for every core."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple, Protocol

from izhi_core.study.conditions.design import Design
from izhi_core.study.study import Condition, Study

_LONGEST = 15  # times the shortest batch: the most work that a failure can lose
_NEIGHBOURS = 4  # as many batches as assembly keeps open
ROUNDS = 2  # batches a core, where they are long enough, to even out errors in the estimates


class Source(Protocol):
    """What a batch needs of a study."""

    @property
    def design(self) -> Design: ...

    @property
    def folder(self) -> str: ...


class Run(NamedTuple):
    """One replicate of one condition."""

    id: str
    study: Source
    condition: Condition
    replicate: int


@dataclass
class Batch:
    """Runs that one job simulates into one store."""

    runs: list[Run] = field(default_factory=list)
    threads: int = 1

    @property
    def seconds(self) -> float:
        return sum(run.condition.cost.seconds for run in self.runs)

    @property
    def memory_mb(self) -> float:
        return max(run.condition.cost.memory_mb for run in self.runs)

    def conditions(self) -> list[dict[str, Any]]:
        """List all that a job needs, so that it reads no study file, which may have been edited."""
        conditions = []
        for _, group in groupby(self.runs, lambda run: id(run.condition)):
            runs = list(group)
            study, condition = runs[0].study, runs[0].condition
            conditions.append(
                {
                    "preset": study.design.preset,
                    "parameters": study.design.parameters(condition.place),
                    "folder": study.folder,
                    "digest": condition.digest,
                    "cell": condition.cell,
                    "disk_mb": condition.cost.disk_mb * len(runs),
                    "memory_mb": condition.cost.memory_mb,
                    "seconds_per_run": condition.cost.seconds,
                    "seed": study.design.seed,
                    "replicates": [run.replicate for run in runs],
                }
            )
        return conditions


def runs_of(study: Study) -> Iterable[Run]:
    """Give a study's runs in the order of its results."""
    replicates = study.design.replicates
    for position, run_id in enumerate(study.run_ids):
        yield Run(run_id, study, study.conditions[position // replicates], position % replicates)


def _cut(runs: list[Run], count: int) -> list[list[Run]]:
    """Cut runs into at most so many stretches of about equal cost."""
    total, done = sum(run.condition.cost.seconds for run in runs), 0.0
    by_number: dict[int, list[Run]] = {}
    for run in runs:
        seconds = run.condition.cost.seconds
        by_number.setdefault(int((done + seconds / 2) / total * count), []).append(run)
        done += seconds
    return list(by_number.values())


def make_batches(
    runs: list[Run], cores: int, min_seconds: float, memory_mb: float, rounds: int = ROUNDS
) -> list[Batch]:
    """Cut `runs` into batches of about equal cost."""
    total = sum(run.condition.cost.seconds for run in runs)
    affordable = int(total / min_seconds)
    if affordable < cores:  # an idle core costs more than a short job
        count = max(1, min(cores, int(4 * total / min_seconds)))
    else:
        needed = math.ceil(total / (cores * _LONGEST * min_seconds))
        count = cores * max(needed, min(rounds, affordable // cores))
    parts, batches = _cut(runs, count), []
    # How fast a condition fires is not known beforehand, and can make it ten times as dear. So
    # neighbouring batches take the same conditions, and divide their replicates.
    for first in range(0, len(parts), _NEIGHBOURS):
        group = parts[first : first + _NEIGHBOURS]
        pooled = [run for part in group for run in part]
        places = {run.id: k for k, run in enumerate(pooled)}
        for part in _cut(sorted(pooled, key=lambda run: run.replicate), len(group)):
            batches.append(Batch(sorted(part, key=lambda run: places[run.id])))
    for batch in batches:
        # Threads take the cores that other batches cannot: for lack of batches, or of memory.
        side_by_side = min(len(batches), max(int(memory_mb / batch.memory_mb), 1))
        useful = max(run.condition.cost.useful_threads for run in batch.runs)
        batch.threads = max(1, min(useful, math.ceil(cores / side_by_side)))
    return batches
