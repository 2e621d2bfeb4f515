"""What is left to do for some studies. Making a plan writes nothing."""

import gc
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from izhi_core.errors import IzhiError
from izhi_core.pipeline import machine, owners
from izhi_core.pipeline.config import Config
from izhi_core.pipeline.orders import MAKER_OF, READ_UP_TO, orders_of, spikes_settings
from izhi_core.pipeline.studies import load_study
from izhi_core.store.index import RunIndex
from izhi_core.store.manifest import mark_damaged, read_manifest
from izhi_core.store.writing import is_abandoned, remove
from izhi_core.study.batches import ROUNDS, Batch, Run, make_batches, name_batches, runs_of
from izhi_core.study.identity import digest, run_id
from izhi_core.study.study import Study

# Estimates of the disk assume a firing rate, so only what is clearly too much is refused.
_DISK_MARGIN_MB = 1000


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Planning makes millions of lasting objects, and looking among them for garbage doubles it."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


class StudyPlan:
    def __init__(self, study: Study, results: Path) -> None:
        self.study, self.folder = study, results / study.name
        self.orders = orders_of(study, self.folder)
        self.is_current: dict[str, bool] = {}
        for stage, order in self.orders.items():
            can_stay = all(self.is_current[MAKER_OF[store]] for store in order.inputs)
            self.is_current[stage] = can_stay and order.is_current()
        self.missing: list[Run] = []

    @property
    def is_searching(self) -> bool:
        """Whether it has yet to choose its runs."""
        return bool(self.study.spec.question) and not self.is_current["assemble"]

    @property
    def most_seconds(self) -> float:
        """That a search may simulate for."""
        costs = [each.cost.seconds for each in self.study.conditions]
        return self.study.most_runs * sum(costs) / len(costs)

    @property
    def n_done(self) -> int:
        wanted = {run.id for run in self.missing}
        return sum(run_id not in wanted for run_id in self.study.run_ids)


class Plan:
    @_without_collecting()
    def __init__(self, config: Config, paths: list[Path], memory_mb: float | None = None) -> None:
        """`memory_mb` is what a run may need where the configuration does not say."""
        self.config, self.results = config, Path(config.results)
        self.batches: dict[str, Batch] = {}
        studies = [load_study(path, config.max_memory_mb or memory_mb) for path in paths]
        for study in studies:
            owners.check_owner(study.path, self.results)
            if not (self.results / study.name / "spikes.zarr").exists():
                # Before the identities, which take a while for millions of runs.
                fewest = max(study.design.n_runs - len(self.index.batch_of), 0)
                self._check_disk(study.name, fewest * min(x.cost.disk_mb for x in study.conditions))
        self.studies = {study.name: StudyPlan(study, self.results) for study in studies}
        stale = [each for each in self.studies.values() if not each.is_current["assemble"]]
        waiting = [each for each in stale if not each.is_searching]  # a search sees to its own runs
        self._waiting = bool(waiting)  # else the batches are never looked at
        if waiting:
            self.index.verify([k for each in waiting for k in each.study.run_ids], READ_UP_TO)
        for each in waiting:
            runs = (run for run in runs_of(each.study) if run.id not in self.index.batch_of)
            each.missing = list({run.id: run for run in runs}.values())
        self.missing = list({run.id: run for each in waiting for run in each.missing}.values())
        names = ", ".join(each.study.name for each in waiting if each.missing)
        self._check_disk(names, sum(run.condition.cost.disk_mb for run in self.missing))

    @cached_property
    def index(self) -> RunIndex:
        return RunIndex(self.results / "runs")

    @cached_property
    def local_memory_mb(self) -> float:
        return self.config.max_memory_mb or machine.memory_mb()

    @_without_collecting()
    def cut_batches(
        self, slots: int, *, on_cluster: bool = False, shortest: float = 2, rounds: int = ROUNDS
    ) -> None:
        """For so many jobs at once. On a cluster, threads are the user's to ask for."""
        if not self.missing:
            return
        shortest = self.config.min_batch_seconds or (300 if on_cluster else shortest)
        if on_cluster:  # unlike an idle core, an idle queue slot is no loss
            affordable = int(sum(run.condition.cost.seconds for run in self.missing) / shortest)
            slots = min(slots, max(affordable, 1))
        batches = make_batches(self.missing, slots, shortest, self.local_memory_mb, rounds)
        for batch in batches:
            batch.threads = self.config.threads_per_run or (1 if on_cluster else batch.threads)
        self.batches |= name_batches(batches, {store.stem for store in self.index.damaged})

    def batches_for(self, study: str) -> list[str]:
        wanted = {run.id for run in self.studies[study].missing}
        return [
            name for name, each in self.batches.items() if any(r.id in wanted for r in each.runs)
        ]

    def batch_order(self, name: str) -> dict[str, Any]:
        return self.batches[name].to_json() | {"store": str(self.results / "runs" / f"{name}.zarr")}

    def claim_folders(self, *, for_snakemake: bool = True) -> None:
        """Before any job: note owners and damage, and remove what killed jobs left."""
        for store, problem in self.index.changed.items() if self._waiting else ():
            mark_damaged(store, problem)
        for each in self.studies.values():
            owners.claim(each.study.path, self.results, for_snakemake=for_snakemake)
        for pattern in ("runs/*.partial", "*/.izhi/*.partial"):
            for path in self.results.glob(pattern):
                if is_abandoned(path):
                    remove(path)

    def damage(self) -> Iterator[str]:
        """A line for each damaged batch that matters."""
        wanted = {run.id for run in self.missing}
        for store, (problem, run_ids) in self.index.damaged.items() if wanted else ():
            if count := len(wanted.intersection(run_ids)):
                yield f"{store} {problem}, so {count:,} runs are simulated again."
            elif not run_ids:
                yield f"{store} {problem}, so it is not used. `izhi clean` removes it."

    def describe(self) -> Iterator[str]:
        """A line for each study, after the warnings."""
        yield from (f"Warning: {text}" for text in self.damage())
        for name, each in self.studies.items():
            yield from (f"Warning: {text}" for text in self.warnings(each))
            if each.is_searching:
                most = f"at most {each.study.most_runs:,}, or {in_words(each.most_seconds)}"
                yield f"{name}: chooses its own runs: {most} on one core"
                continue
            if each.study.spec.question:
                yield f"{name}: nothing to simulate; results are in {each.folder}"
                continue
            total = each.study.design.n_runs
            if each.missing:
                seconds = sum(run.condition.cost.seconds for run in each.missing)
                work = f"{len(each.missing):,} to simulate, about {in_words(seconds)} on one core"
            else:
                work = f"nothing to simulate; results are in {each.folder}"
            runs = "1 run" if total == 1 else f"{total:,} runs"
            yield f"{name}: {runs}, {each.n_done:,} stored, {work}"

    def warnings(self, plan: StudyPlan) -> Iterator[str]:
        """The study's own, and why runs that 0.1.0 stored are simulated again."""
        study = plan.study
        yield from study.warnings
        corrected = [run for run in plan.missing if run.condition.identity.reasons]
        if not corrected:
            return

        def former(run: Run) -> str:
            return run_id(run.condition.identity.former, study.design.seed, run.replicate)

        stored = (read_manifest(plan.folder / "spikes.zarr") or {}).get("order")
        if stored != digest(spikes_settings(study, [former(run) for run in runs_of(study)])):
            corrected = [run for run in corrected if former(run) in self.index.batch_of]
        reasons = Counter(each for run in corrected for each in run.condition.identity.reasons)
        for reason, count in reasons.items():
            runs = (
                f"{count:,} stored runs of {study.name} are"
                if count > 1
                else f"1 stored run of {study.name} is"
            )
            yield f"{runs} simulated again, because izhi 0.1.0 {reason}."

    def _check_disk(self, names: str, needed_mb: float) -> None:
        if needed_mb > (self.config.max_disk_mb or _DISK_MARGIN_MB):
            free_mb = self.config.max_disk_mb or machine.free_disk_mb(self.results)
            if needed_mb > free_mb:
                raise IzhiError(
                    f"the new runs of {names} need about {in_bytes(needed_mb)} of disk, and "
                    f"{self.results} has {in_bytes(free_mb)} free. Use fewer replicates, a shorter "
                    "duration_ms, or a results folder on another disk. If the neurons hardly fire, "
                    "lift this check with --config max_disk_mb=…"
                )


def in_words(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"


def in_bytes(megabytes: float) -> str:
    return f"{megabytes / 1000:,.1f} GB" if megabytes >= 1000 else f"{max(megabytes, 1):.0f} MB"
