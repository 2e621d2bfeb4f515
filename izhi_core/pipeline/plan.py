"""What is left to do, worked out while Snakemake reads the workflow so that `-n` shows it.

Each job gets its order as a file named after its content, which no later edit can change. A
study's stage also has a request file, which names its order and is the rule's input: it is made
new when the stage's store is missing, damaged or of another order, and very old when it is
current. Results therefore stay right even if Snakemake's own records are deleted.
"""

import gc
import json
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from izhi_core.files.python import load_module
from izhi_core.pipeline.config import Config
from izhi_core.pipeline.studies import load_study
from izhi_core.store.index import RunIndex
from izhi_core.store.manifest import damaged_file, read_manifest, write_atomically
from izhi_core.study.batches import Batch, Run, make_batches, runs_of
from izhi_core.study.cost import INTERPRETER_MB, machine_memory_mb
from izhi_core.study.identity import digest
from izhi_core.study.load import Study
from izhi_core.version import __version__

STATE = Path(".snakemake/izhi")


def state_folder(config: Config) -> Path:
    return STATE / digest(config.results)[:8]


@dataclass
class StudyPlan:
    study: Study
    design_order: dict[str, Any]
    is_assembled: bool
    missing: list[Run]

    @property
    def n_done(self) -> int:
        wanted = {run.id for run in self.missing}
        return sum(run_id not in wanted for run_id in self.study.run_ids)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Planning makes millions of lasting objects, and looking among them for garbage doubles it."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


class Plan:
    @_without_collecting()
    def __init__(
        self, config: Config, paths: list[Path], cores: int, jobs: int | None = None
    ) -> None:
        """`jobs` is how many a cluster runs at once. There, threads are the user's to ask for."""
        self.config = config
        self.results = Path(config.results)
        self.memory_mb = config.max_memory_mb or machine_memory_mb()
        studies = [load_study(path, self.memory_mb) for path in paths]
        self.index = RunIndex(self.results / "runs")
        self.studies = {study.name: self._plan_study(study) for study in studies}
        self.batches: dict[str, Batch] = {}
        unique = {run.id: run for plan in self.studies.values() for run in plan.missing}
        if unique:
            runs, shortest = list(unique.values()), config.min_batch_seconds or (300 if jobs else 2)
            if jobs:  # unlike an idle core, an idle queue slot is no loss
                affordable = int(sum(run.condition.cost.seconds for run in runs) / shortest)
                cores = min(jobs, max(affordable, 1))
            for batch in make_batches(runs, cores, shortest, self.memory_mb):
                batch.threads = config.threads_per_run or (1 if jobs else batch.threads)
                self.batches[self._free_name(batch.name)] = batch

    def _plan_study(self, study: Study) -> StudyPlan:
        order = {"design": study.design.to_json(), "run_ids": study.run_ids}
        if is_assembled := self._is_current(study, "spikes.zarr", order):
            return StudyPlan(study, order, is_assembled, [])
        missing = {run.id: run for run in runs_of(study) if run.id not in self.index.batch_of}
        return StudyPlan(study, order, is_assembled, list(missing.values()))

    def _is_current(self, study: Study, name: str, order: dict[str, Any]) -> bool:
        store = self.results / study.name / name
        manifest = read_manifest(store)
        if manifest is None or manifest.get("order") != digest(order):
            return False
        return damaged_file(store, manifest) is None

    def _is_reported(self, name: str, order: dict[str, Any]) -> bool:
        with suppress(OSError), (self.results / name / "report.html").open("rb") as page:
            return digest(order).encode() in page.read(1000)
        return False

    def _free_name(self, name: str) -> str:
        """A damaged batch keeps its name, and Snakemake would take it for the finished one."""
        while (self.results / "runs" / f"{name}.zarr").exists():
            name = digest(name)[:16]
        return name

    def batches_for(self, study: str) -> list[str]:
        wanted = {run.id for run in self.studies[study].missing}
        return [
            name for name, each in self.batches.items() if any(r.id in wanted for r in each.runs)
        ]

    @_without_collecting()
    def write_orders(self) -> None:
        state = state_folder(self.config)
        for name, batch in self.batches.items():
            write_atomically(state / "batches" / f"{name}.json", json.dumps(batch.to_json()))
        for name, plan in self.studies.items():
            study, spec = plan.study, plan.study.spec
            analysis = {
                "analysis": spec.analysis.model_dump(mode="json"),
                "code": [
                    __version__,
                    *(load_module(path).__name__ for path in spec.analysis.custom),
                ],
                "baseline": study.baseline,
            }
            questions = {
                "name": name,
                "path": str(study.path),
                "text": study.text,
                "raster_window_ms": spec.raster_window_ms,
                "description": spec.description,
                "expect": [each.model_dump(by_alias=True) for each in spec.expect],
            }
            is_analysed = self._is_current(study, "metrics.zarr", analysis)
            needs = _needs(study)
            _request(state / name / "assemble", plan.design_order, plan.is_assembled, needs)
            if plan.is_assembled:  # in place of the `gather` rule's output
                (state / name / "gathered").touch()
                os.utime(state / name / "gathered", (1, 1))
            _request(state / name / "analyse", analysis, is_analysed, needs)
            _request(state / name / "report", questions, self._is_reported(name, questions), needs)

    def describe(self) -> Iterator[str]:
        """A line for each study, after one for each damaged batch that matters."""
        wanted = {run.id for plan in self.studies.values() for run in plan.missing}
        for store, (lost, run_ids) in self.index.damaged.items():
            if count := len(wanted.intersection(run_ids)):
                yield f"Warning: {store} has lost {lost}, so {count:,} runs are simulated again."
        for name, plan in self.studies.items():
            total = plan.study.design.n_runs
            yield from (f"Warning: {each}" for each in plan.study.warnings)
            if plan.missing:
                seconds = sum(run.condition.cost.seconds for run in plan.missing)
                work = f"{len(plan.missing):,} to simulate, about {in_words(seconds)} on one core"
            else:
                work = f"nothing to simulate; results are in {self.results / name}"
            runs = "1 run" if total == 1 else f"{total:,} runs"
            yield f"{name}: {runs}, {plan.n_done:,} stored, {work}"


def in_words(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def _needs(study: Study) -> dict[str, float]:
    """Of each job that follows the simulation."""
    costs, runs = [each.cost for each in study.conditions], study.design.n_runs
    per_run_mb = max(cost.memory_mb for cost in costs) - INTERPRETER_MB
    return {
        "memory_mb": 3 * INTERPRETER_MB + min(per_run_mb, 2000) + runs * 0.003,
        "seconds": 60 + sum(cost.seconds for cost in costs) * study.design.replicates / 2,
    }


def _request(path: Path, order: dict[str, Any], is_current: bool, needs: dict[str, float]) -> None:
    order_path = path.parents[1] / "orders" / f"{digest(order)}.json"
    if not order_path.exists():
        write_atomically(order_path, json.dumps(order))
    # Snakemake compares checksums too, so a new request needs new content.
    content = {"order": str(order_path), "request": "" if is_current else uuid.uuid4().hex, **needs}
    write_atomically(path, json.dumps(content))
    if is_current:
        os.utime(path, (1, 1))


@cache
def read_needs(path: str) -> dict[str, Any]:
    """A request, or a batch's order without its runs."""
    content = json.loads(Path(path).read_bytes())
    content.pop("conditions", None)
    return content
