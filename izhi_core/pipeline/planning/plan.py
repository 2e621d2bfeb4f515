"""What is left to do for some studies. Making a plan writes nothing, and reads no file's time."""

import gc
import json
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path

from izhi_core.errors import IzhiError
from izhi_core.pipeline import machine
from izhi_core.pipeline.config import Config
from izhi_core.pipeline.layout import PRIVATE, RESULTS, RUNS
from izhi_core.pipeline.planning import owners
from izhi_core.pipeline.planning.stage_jobs import search_jobs, stage_jobs
from izhi_core.pipeline.publishing import is_published
from izhi_core.pipeline.running.batch_jobs import BatchJobs, Room, open_index
from izhi_core.pipeline.running.job import Job, Needs
from izhi_core.pipeline.running.stage_folders import is_built
from izhi_core.pipeline.spikes import PublishedSpikes, find_published_spikes
from izhi_core.store.index import RunIndex
from izhi_core.store.manifest import READ_UP_TO, mark_damaged, read_manifest
from izhi_core.store.writing import is_abandoned, remove
from izhi_core.study.batches import Batch, Run, runs_of
from izhi_core.study.study import Study
from izhi_core.wording import in_bytes

# Estimates of the disk assume a firing rate, so only what is clearly too much is refused.
_DISK_MARGIN_MB = 1000


@contextmanager
def without_collecting() -> Iterator[None]:
    """Planning makes millions of lasting objects, and looking among them for garbage doubles it."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class StudyPlan:
    """One study's jobs, and which of them must run.

    Attributes:
        jobs: The jobs from `assemble` on, by their stage.
        searches: The jobs that choose its runs, if it asks a question and must be assembled.
        missing: The runs that must be simulated.
        unconfirmed: The runs that other code has stored, which must be replayed.
        published_spikes: Its published spikes.zarr, where that alone still holds its runs.
    """

    def __init__(self, study: Study, results: Path, redo: Collection[str]) -> None:
        self.study, self.folder, self.redo = study, results / study.name, set(redo)
        for store in ("spikes.zarr", "metrics.zarr"):
            read_manifest(self.folder / store)  # which refuses to go on over a later izhi's store
        self.jobs = stage_jobs(study, self.folder)
        self.searches: list[Job] = []
        self.missing: list[Run] = []
        self.unconfirmed: list[Run] = []
        self.published_spikes: PublishedSpikes | None = None
        if "simulate" in self.redo or ("search" in self.redo and study.spec.question):
            self.redo.add("assemble")
        stale: set[Path] = set()
        for job in self.jobs.values():
            follows_stale = not stale.isdisjoint(job.inputs)
            job.is_stale = job.stage in self.redo or follows_stale or not is_built(job)
            if job.is_stale:
                stale.add(job.output)
        if "check" in self.jobs:
            self.jobs["check"].settings["simulate_again"] = "simulate" in self.redo
        spikes = self.jobs["assemble"]
        if not spikes.is_stale:  # Snakemake would redo a job whose inputs are not those it had
            made_from = (read_manifest(spikes.output) or {}).get("inputs", [])
            spikes.inputs = [results / each for each in made_from]

    def maker_of(self, result: str) -> Job:
        """Give the job whose output is published as a result. Checks have the last word."""
        return (
            self.jobs.get("check", self.jobs[result]) if result == "analyse" else self.jobs[result]
        )

    def is_current(self, result: str) -> bool:
        """Tell whether a result is published as the study now gives it."""
        job = self.maker_of(result)
        return not job.is_stale and is_published(job.output)

    def publishing_job(self, result: str) -> Job:
        """Give the job of the rule `publish`, which has no stage of its own and needs nothing."""
        source, is_stale = self.maker_of(result).output, not self.is_current(result)
        return Job(self.folder / RESULTS[result], Needs(1, 0, 0), "", [source], is_stale=is_stale)

    @property
    def is_finished(self) -> bool:
        return all(map(self.is_current, RESULTS))

    @property
    def is_searching(self) -> bool:
        """Whether it has yet to choose its runs."""
        return bool(self.study.spec.question) and self.jobs["assemble"].is_stale

    @property
    def n_stored(self) -> int:
        wanted = {run.id for run in self.missing}
        return sum(run_id not in wanted for run_id in self.study.run_ids)

    def look_for_runs(self, index: RunIndex) -> None:
        """Sort the study's runs into those that are there, are missing, or must be replayed."""
        study = self.study
        runs = list({run.id: run for run in runs_of(study)}.values())
        if "simulate" in self.redo:
            self.missing = runs
            return
        self.unconfirmed = [run for run in runs if run.id in index.unconfirmed]
        stored = index.stored
        self.missing = [run for run in runs if run.id not in stored]
        if self.missing:
            self.published_spikes = find_published_spikes(
                self.folder, study.design, study.run_ids, index
            )
        if self.published_spikes:
            self.missing = []
            self.unconfirmed = [] if self.published_spikes.is_confirmed else runs

    def plan_searches(self, index: RunIndex, most_jobs: int, cores: int) -> None:
        """Cut the search into jobs. One that is finished stays, if the runs that it chose do."""
        self.searches = search_jobs(self.study, self.folder, most_jobs, cores)
        for job in self.searches:
            job.settings["simulate_again"] = "simulate" in self.redo
            if self.redo.isdisjoint({"simulate", "search"}) and is_built(job):
                run_ids = json.loads((job.output / "answer.json").read_bytes())["run_ids"]
                index.verify(run_ids, READ_UP_TO)
                job.is_stale = any(run_id not in index.batch_of for run_id in run_ids)
        self.jobs["assemble"].inputs = [job.output for job in self.searches]


class Plan:
    """The plans of several studies, and the batches that they share."""

    @without_collecting()
    def __init__(
        self,
        config: Config,
        studies: list[Study],
        *,
        redo: Collection[str] = (),
        measure_again: bool = False,
    ) -> None:
        """Look at what is there.

        Args:
            config: Where the results are, and what room there is.
            studies: The studies to plan.
            redo: The stages that are to run even if their results are current.
            measure_again: Whether to redo the stages that call a user's own measure. Nobody can
                tell all that such code reads, so a call that makes results always does.
        """
        self.config, self.results = config, Path(config.results)
        self.batches: list[Job] = []
        self.studies: dict[str, StudyPlan] = {}
        for study in studies:
            self._check_disk_roughly(study)
            measuring = (
                ("search", "analyse") if measure_again and study.spec.analysis.custom else ()
            )
            self.studies[study.name] = StudyPlan(study, self.results, {*redo, *measuring})
        self._to_assemble = [
            each
            for each in self.studies.values()
            if each.jobs["assemble"].is_stale and not each.is_searching
        ]
        if self._to_assemble:  # else the batches are never looked at
            self.index.verify([k for x in self._to_assemble for k in x.study.run_ids], READ_UP_TO)
        for each in self._to_assemble:
            each.look_for_runs(self.index)
        self.missing = list({run.id: run for x in self._to_assemble for run in x.missing}.values())
        names = ", ".join(each.study.name for each in self._to_assemble if each.missing)
        self._check_disk(names, sum(run.condition.cost.disk_mb for run in self.missing))

    @cached_property
    def index(self) -> RunIndex:
        return open_index(self.results / RUNS)

    @property
    def jobs(self) -> list[Job]:
        """All jobs, each after those that it depends on."""
        own = [[*each.searches, *each.jobs.values()] for each in self.studies.values()]
        return self.batches + [job for jobs in own for job in jobs]

    @without_collecting()
    def cut_work(self, room: Room, most_searches: int, cores: int) -> None:
        """Cut the runs into batches and the searches into jobs, now that the room is known."""
        for each in self.studies.values():
            if each.is_searching:
                each.plan_searches(self.index, most_searches, cores)
        if not self._to_assemble:
            return
        in_batches = [each for each in self._to_assemble if not each.published_spikes]
        unconfirmed = {run.id: run for each in in_batches for run in each.unconfirmed}
        maker = BatchJobs(self.index, owner=" ".join(self.studies))
        shared = maker.simulate(self.missing, room) + maker.replay(unconfirmed.values(), room)
        self.batches = list(shared)
        for each in in_batches:
            wanted = {run.id for run in each.missing + each.unconfirmed}
            own = [job for job in shared if not wanted.isdisjoint(job.settings["run_ids"])]
            each.jobs["assemble"].inputs = [job.output for job in own]
        for each in self._to_assemble:
            if (
                each.published_spikes and each.unconfirmed
            ):  # it is of use only whole, so one job judges it
                store_of = dict.fromkeys(each.study.run_ids, each.published_spikes.store)
                job = maker.replay_batch(Batch(each.unconfirmed), store_of)
                self.batches.append(job)
                each.jobs["assemble"].inputs = [job.output]

    def prepare(self) -> None:
        """Before the first job, note owners and damage, and remove what killed jobs left."""
        for store, problem in self.index.bad_checksums.items() if self._to_assemble else ():
            mark_damaged(store, problem)
        for each in self.studies.values():
            owners.claim(each.study.path, self.results)
        for pattern in (f"{RUNS}/*.partial", f"*/{PRIVATE}/*.partial"):
            for path in self.results.glob(pattern):
                if is_abandoned(path):
                    remove(path)

    def _check_disk_roughly(self, study: Study) -> None:
        """Refuse a new study that cannot fit before its runs are named, which may take long."""
        if not (self.results / study.name / "spikes.zarr").exists():
            fewest = max(study.design.n_runs - len(self.index.stored), 0)
            self._check_disk(study.name, fewest * min(x.cost.disk_mb for x in study.conditions))

    def _check_disk(self, names: str, needed_mb: float) -> None:
        if needed_mb <= (self.config.max_disk_mb or _DISK_MARGIN_MB):
            return
        free_mb = self.config.max_disk_mb or machine.free_disk_mb(self.results)
        if needed_mb > free_mb:
            raise IzhiError(
                f"the new runs of {names} need about {in_bytes(needed_mb)} of disk, and "
                f"{self.results} has {in_bytes(free_mb)} free. Use fewer replicates, a shorter "
                "duration_ms, or a results folder on another disk. If the neurons hardly fire, "
                "lift this check with --config max_disk_mb=…"
            )
