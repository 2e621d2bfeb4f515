"""One call of Snakemake: the plan, and the instructions through which the rules see it.

Each job's first input is a small file of instructions under `.snakemake/izhi/`. The plan writes it
anew if the job must run, so Snakemake finds an input that is newer than the output. If the job's
output is current, its inputs are `ancient`, and their times do not count.
"""

import atexit
import gc
import json
import math
import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from izhi_core.errors import IzhiError
from izhi_core.files.decode.text import read_text
from izhi_core.hashing import digest
from izhi_core.pipeline import machine
from izhi_core.pipeline.calling import watching
from izhi_core.pipeline.calling.adapter import Snakemake
from izhi_core.pipeline.calling.interrupts import pass_on_interrupts
from izhi_core.pipeline.config import find_studies, read_config
from izhi_core.pipeline.layout import PRIVATE, RESULTS, RUNS, STAGES, result_of
from izhi_core.pipeline.locks import studies_locked
from izhi_core.pipeline.planning import owners
from izhi_core.pipeline.planning.describing import describe
from izhi_core.pipeline.planning.plan import Plan, without_collecting
from izhi_core.pipeline.progress import BAR_ON_TERMINAL
from izhi_core.pipeline.project import shipped
from izhi_core.pipeline.publishing import published_files
from izhi_core.pipeline.running.batch_jobs import Room
from izhi_core.pipeline.running.job import BATCH_STAGES, Job
from izhi_core.pipeline.studies import load_study
from izhi_core.source.search_path import SAFE_PATH, shadows_standard_library
from izhi_core.store.writing import remove, write_atomically
from izhi_core.study.batches import ROUNDS
from izhi_core.study.study import Study

# The least work that is worth a job, here and in a cluster's queue.
_SHORTEST_SECONDS, _SHORTEST_ON_CLUSTER_SECONDS = 2, 300
# Beyond so many conditions, and beyond `--jobs`, neighbours share a search's job. Each job takes
# seconds to start, which is more than the search of a single cell does.
_MOST_SEARCHES = 64


@contextmanager
def _without_traceback() -> Iterator[None]:
    try:
        yield
    except IzhiError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {error.filename}: {error.strerror}. Mend that, and run snakemake again.")


class Call:
    """The studies of one call, and their jobs.

    Attributes:
        results: The results folder, as the rules spell it.
        studies: Each study's file, by the name that the wildcard `{study}` has for it.
    """

    @_without_traceback()
    def __init__(self, workflow: Any, given: dict[str, Any]) -> None:
        """Read the configuration and find the studies. They are planned when a rule first asks."""
        self._snakemake = snakemake = Snakemake(workflow)
        home = Path(workflow.basedir)
        self._config = config = read_config(given, snakemake.configfiles, home)
        self.results = os.path.normpath(config.results)
        config.results = snakemake.prefixed(self.results)
        self._results = Path(config.results)
        self._state = owners.state_folder(self._results)
        self._held = ExitStack()  # the locks and the progress bar
        self._plan: Plan | None = None
        self._jobs: dict[tuple[str, str], Job] = {}  # by their wildcards
        self.studies: dict[str, Path] = {}
        if snakemake.is_main_process:
            called_from = Path(os.getenv("PWD", ""))  # --directory has changed the working one
            folders = [Path(snakemake.prefixed(".")), called_from, home, shipped()]
            self.studies = {_wildcard(x.stem): x for x in find_studies(config.studies, folders)}
            pass_on_interrupts(snakemake.hide_errors)
        if config.progress:
            snakemake.show_errors_if_quiet()

    @property
    def is_local(self) -> bool:
        """Whether the jobs run on this machine."""
        return self._snakemake.is_main_process and not self._snakemake.is_on_cluster

    def job(self, study: str, name: str) -> tuple[str, Job | None]:
        """Give the file of a job's instructions, and the job, or None if this call has no such.

        `name` is the digest in the job's output, or the name of a result to publish.
        """
        if not self._snakemake.is_main_process:
            file = self._instructions_file(study, name)
            return str(file), Job.read_instructions(Path(self._snakemake.prefixed(str(file))))
        if self._plan is None:
            self._start()
        job = self._jobs.get((study, name))
        # Snakemake leaves a file to others if the rule that could make it lacks an input.
        return str(self._instructions_file(study, name if job else f"{name}-is-not-planned")), job

    def rule_path(self, study: str, path: Path) -> str:
        """Spell the path of a job's output as the rules do."""
        parts = path.parts[-2:] if path.parent.name == RUNS else (study, *path.parts[-2:])
        return "/".join([self.results, *parts])

    def published(self, study: str) -> list[str]:
        """Name the files that a study has published so far, its stores aside."""
        folder = self._results / self.studies[study].stem
        return [name for result in RESULTS for name in published_files(folder, result)]

    def final_results(self) -> list[str]:
        """List the results of all studies.

        Each result is one job, however many files it has. Only a call that runs no job, such as
        `--delete-all-output`, is given every file.
        """
        paths = []
        for study in self.studies:
            others = [] if self._snakemake.schedules_jobs else self.published(study)
            paths += [f"{self.results}/{study}/{x}" for x in (*RESULTS.values(), *others)]
        return list(dict.fromkeys(paths))

    @_without_traceback()
    def finish(self, *, succeeded: bool) -> None:
        """Let go of the results, and say where they are."""
        self._held.close()
        if succeeded and self._plan:  # there is no plan if the targets were none of izhi's
            for each in self._plan.studies.values():
                _require_same_files(each.study)
            watching.say_where_to_look(self._plan)

    def _instructions_file(self, study: str, name: str) -> Path:
        return self._state / study / f"{name}.json"

    @_without_traceback()
    def _start(self) -> None:
        """Plan the call, and write each job's instructions."""
        self._plan = plan = self._make_plan()
        self._jobs = {(RUNS, job.output.stem): job for job in plan.batches}
        for study, path in self.studies.items():
            own = plan.studies[path.stem]
            for job in (*own.searches, *own.jobs.values()):
                self._jobs[study, job.output.name.partition("-")[2]] = job
            for result in RESULTS:
                self._jobs[study, result] = own.publishing_job(result)
        for (study, name), job in self._jobs.items():
            file = Path(self._snakemake.prefixed(str(self._instructions_file(study, name))))
            # Only a call that holds the results may change what a queued job will read.
            if not file.exists() or (job.is_stale and self._snakemake.runs_jobs):
                job.write_instructions(file)
            if job.is_stale and (name in RESULTS or job.output.exists()):
                _make_newer(file)
        self._announce(plan)

    def _make_plan(self) -> Plan:
        snakemake, config = self._snakemake, self._config
        if snakemake.uses_remote_storage:
            raise IzhiError(
                "izhi's jobs share their results through the file system, and cannot use "
                "--default-storage-provider. Leave it out, and copy the results afterwards."
            )
        # On a cluster the limits of this process say nothing about those of a job.
        node_mb = machine.physical_memory_mb() if snakemake.is_on_cluster else None
        with without_collecting():
            studies = [
                load_study(x, config.max_memory_mb or node_mb) for x in self.studies.values()
            ]
        for study in studies:
            owners.refuse_conflict(study.path, self._results)
        if snakemake.changes_results:
            self._take_results()
        for wildcard, path in self.studies.items():
            _link_wildcard(self._results, wildcard, path.stem)
        plan = Plan(config, studies, redo=self._forced(), measure_again=snakemake.schedules_jobs)
        print(*describe(plan), sep="\n", file=sys.stderr)

        room = self._room(plan)
        cores = 1 if snakemake.is_on_cluster else snakemake.cores
        plan.cut_work(room, max(_MOST_SEARCHES, room.slots), cores)
        for job in plan.jobs:  # a batch on a cluster has a node of its own to be simulated on
            if not (snakemake.is_on_cluster and job.stage in BATCH_STAGES):
                job.dask_scheduler = config.dask_scheduler
        gc.freeze()  # the plan lasts as long as this process, so the collector can pass it over
        if not snakemake.is_on_cluster:
            snakemake.limit_memory(int(room.memory_mb))
            snakemake.lift_rate_limit()  # which is there to spare a cluster's queue
        elif shadows_standard_library(Path()):  # there a job is `python -m snakemake`, run here
            os.environ[SAFE_PATH] = "1"
        if snakemake.runs_jobs:
            plan.prepare()
        return plan

    def _take_results(self) -> None:
        """Lock the studies' results, and carry on where a killed call left off."""
        names = [path.stem for path in self.studies.values()]
        self._held.enter_context(studies_locked(self._results, names, "snakemake"))
        atexit.register(self._held.close)
        for path in self.studies.values():
            owners.remember(path, self._results)
        if self._snakemake.is_module:  # another workflow's lock and jobs are not izhi's to judge
            return
        self._snakemake.rerun_incomplete()
        # A call that reads these studies' instructions holds their results as long as it lives. So
        # Snakemake's lock of such a call, if there is one, has outlived it.
        inputs = [str(self._state / study) for study in self.studies]
        if self._snakemake.unlock(inputs, [f"{self.results}/{x}" for x in (RUNS, *self.studies)]):
            print("The last call was killed, so its lock is lifted.", file=sys.stderr)

    def _forced(self) -> set[str]:
        """Name the stages that the user has asked Snakemake to run again."""
        if self._snakemake.forces_all:
            return set(STAGES)
        stages = set()
        for name in self._snakemake.forced:
            path = Path(os.path.relpath(name))
            for study in self.studies:
                folder = Path(os.path.relpath(self._results / study))
                if path.is_relative_to(folder) and PRIVATE not in path.parts:
                    stages.add(result_of(path.relative_to(folder).as_posix()))
            stages.update(stage for stage in STAGES if self._snakemake.rule_name(stage) == name)
        return stages

    def _room(self, plan: Plan) -> Room:
        """Say what the batches must fit. On a cluster, threads are the user's to ask for."""
        snakemake, config = self._snakemake, self._config
        memory_mb = config.max_memory_mb or machine.memory_mb()
        rounds = 2 * ROUNDS if config.progress else ROUNDS  # a bar moves as batches finish
        if not snakemake.is_on_cluster:
            slots = min(snakemake.cores, snakemake.most_jobs or snakemake.cores)
            shortest = config.min_batch_seconds or _SHORTEST_SECONDS
            return Room(slots, shortest, memory_mb, rounds, config.threads_per_run)
        shortest = config.min_batch_seconds or _SHORTEST_ON_CLUSTER_SECONDS
        # Unlike an idle core, an idle slot of a queue is no loss.
        runs = [run for each in plan.studies.values() for run in each.missing + each.unconfirmed]
        affordable = int(sum(run.condition.cost.seconds for run in runs) / shortest)
        slots = min(snakemake.most_jobs or 1, max(affordable, 1))
        return Room(slots, shortest, memory_mb, rounds, config.threads_per_run or 1)

    def _announce(self, plan: Plan) -> None:
        """Start the progress bar, or say what the user would otherwise not be told."""
        is_stale = any(job.is_stale for job in self._jobs.values())
        if not self._snakemake.schedules_jobs:
            for each in plan.studies.values():
                if (each.folder / "report.html").exists() and not each.is_finished:
                    advice = "`snakemake --cores N` brings it up to date."
                    print(f"Warning: {each.folder} is out of date. {advice}", file=sys.stderr)
        elif self._config.progress and not is_stale:
            watching.say_where_to_look(plan)  # as without a job there is no `onsuccess`
        elif self._config.progress and self._snakemake.runs_jobs:
            os.environ[BAR_ON_TERMINAL] = "1" if sys.stderr.isatty() else ""
            self._held.callback(watching.Watcher(plan).stop)


def _require_same_files(planned: Study) -> None:
    """Fail if the study's data have changed since the plan, as when another rule has made them."""
    try:
        is_edited = read_text(planned.path, max_mb=math.inf) != planned.text
    except IzhiError:
        is_edited = True
    if is_edited:  # which users may do while the jobs run
        print(f"Warning: the results are of {planned.path} before its last edit.", file=sys.stderr)
        return
    with without_collecting():
        now = load_study(planned.path, math.inf)
    if [each.digest for each in now.conditions] != [each.digest for each in planned.conditions]:
        raise IzhiError(
            f"a file that {planned.path} reads has changed during this call, so its results are "
            "out of date. Run snakemake again."
        )


def _make_newer(instructions: Path) -> None:
    """Stamp a file anew. Snakemake ignores a small file's time unless its content has changed."""
    content = json.loads(instructions.read_bytes())
    write_atomically(instructions, json.dumps(content | {"stamp": time.time()}))


def _wildcard(name: str) -> str:
    """Give a study's name, or a stand-in if Snakemake would take a part of it for a wildcard."""
    if not re.search("[{}]|<.*>", name):
        return name
    return f".{re.sub('[{}<>]', '_', name)}-{digest(name)[:8]}"


def _link_wildcard(results: Path, wildcard: str, name: str) -> None:
    """Let a stand-in for a study's name lead to its folder."""
    link = results / wildcard
    if wildcard != name and (results / name).is_dir() and not link.is_symlink():
        remove(link)  # a copy of the project may have made a folder of it
        link.symlink_to(name)
