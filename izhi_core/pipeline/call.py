"""One call of Snakemake, as the rules in `workflow/` see it.

The plan says what is stale. Snakemake is told to run just that, and to ignore the files' times.
"""

import json
import logging
import math
import os
import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.io import ancient
from snakemake.logging import logger
from snakemake.settings.enums import Quietness

from izhi_core.errors import IzhiError
from izhi_core.pipeline import launcher, machine, publish, recovery, warm
from izhi_core.pipeline.config import find_studies, read_config
from izhi_core.pipeline.orders import MAKER_OF
from izhi_core.pipeline.owners import state_folder
from izhi_core.pipeline.plan import Plan, StudyPlan
from izhi_core.pipeline.progress import BAR_ON_TERMINAL
from izhi_core.pipeline.project import shipped
from izhi_core.pipeline.watching import Watcher, first_findings
from izhi_core.store.writing import remove, write_atomically
from izhi_core.study.batches import ROUNDS
from izhi_core.study.conditions.checks import FACTOR
from izhi_core.study.cost import INTERPRETER_MB
from izhi_core.study.identity import digest

OUTPUTS = {
    "assemble": ["spikes.zarr"],
    "analyse": ["metrics.zarr", "metrics.csv"],
    "compare": ["effects.csv"],
    "draw": ["report.html"],
}
_ASSEMBLERS = 3  # threads: one for the runs, and one for each array of spikes
_STORES = list(MAKER_OF)
_EARLIER = {"assemble": [], "analyse": _STORES[:1], "compare": _STORES, "draw": _STORES}


@contextmanager
def _without_traceback() -> Iterator[None]:
    try:
        yield
    except IzhiError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {error.filename}: {error.strerror}. Mend that, and run snakemake again.")


class Call:
    @_without_traceback()
    def __init__(self, workflow: Any, given: dict[str, Any]) -> None:
        """While the Snakefile is read. A cluster job reads it too, but plans nothing."""
        self._workflow, home = workflow, Path(workflow.basedir)
        self._is_module = not workflow.modifier.is_main_snakefile()
        # A module's configuration is what the `module` statement passes, not the parent's files.
        files = [] if self._is_module else workflow.config_settings.configfiles
        config = read_config(given, [Path(file) for file in files], home)
        if config.progress and Quietness.ALL in (workflow.output_settings.quiet or ()):
            errors = logging.StreamHandler()  # which that would hide with the rest
            errors.setLevel(logging.ERROR)
            logger.addHandler(errors)
        self.results = os.path.normpath(config.results)  # as rules spell it: without a prefix
        modifier = workflow.modifier.path_modifier
        self._prefixed = modifier.replace_prefix if modifier else str
        config.results = self._prefixed(self.results)
        self._state = state_folder(Path(config.results))
        self.gathered = f"{self._state}/{{study}}/gathered"
        # Not params, as a change in those would make Snakemake redo finished work.
        os.environ.update(
            IZHI_PYTHON=sys.executable,
            IZHI_LAUNCHER=launcher.__file__,
            IZHI_PUBLISH=publish.__file__,
            IZHI_DASK_SCHEDULER=config.dask_scheduler or "",
        )
        os.environ[BAR_ON_TERMINAL] = "1" * (config.progress and sys.stderr.isatty())
        self.studies: dict[str, StudyPlan] = {}
        self._jobs: dict[str, dict[str, Any]] = {}  # the content of each order file
        self._plan: Plan | None = None
        self._watcher: Watcher | None = None
        if workflow.is_main_process:
            called_from = Path(os.getenv("PWD", ""))  # --directory has changed the working one
            paths = find_studies(
                config.studies, [Path(self._prefixed(".")), called_from, home, shipped()]
            )
            # With --jobs the runs may go to a cluster, where this process's limits do not hold.
            memory_mb = machine.physical_memory_mb() if workflow.resource_settings.nodes else None
            self._plan = Plan(config, paths, memory_mb)
            self.studies = {_alias(each): each for each in self._plan.studies.values()}
            print(*self._plan.describe(), sep="\n", file=sys.stderr)
            if all(all(each.is_current.values()) for each in self.studies.values()):
                warm.stop()
                if config.progress:
                    self.say_where_to_look()  # as without a job there is no `onsuccess`
        for name, each in self.studies.items():
            if not each.missing:  # so the rule `gather` has nothing to wait for
                write_atomically(Path(self._prefixed(self.gathered.format(study=name))), "")

    def keep_local(self, *rules: str) -> None:
        """As `localrule: True`, which a `use rule` of another workflow would drop."""
        self._workflow.localrules(*filter(None, map(self._workflow.modifier.avail_rulename, rules)))

    def any_study(self) -> str:
        """As a wildcard's constraint."""
        return "|".join(map(re.escape, self.studies)) or "[^/]+"

    def any_waiting_study(self) -> str:
        return "|".join(re.escape(k) for k, each in self.studies.items() if each.missing) or "(?!)"

    def any_table(self) -> str:
        names = {f"{name}.csv" for name in publish.TABLES}
        for each in self.studies.values():
            names.update(publish.written_by("compare", each.folder))
        return "|".join(map(re.escape, sorted(names - {*OUTPUTS["compare"]})))

    def any_figure(self) -> str:
        names = {
            k for each in self.studies.values() for k in publish.written_by("draw", each.folder)
        }
        return "|".join(re.escape(Path(name).stem) for name in sorted(names)) or "raster"

    def final_outputs(self, _: Any) -> list[str]:
        """--report and --delete-all-output must also see the files whose names vary."""
        paths = []
        for name, each in self.studies.items():
            for stage, outputs in OUTPUTS.items():
                varying = [] if self._executes else publish.written_by(stage, each.folder)
                paths += [f"{self.results}/{name}/{file}" for file in (*outputs, *varying)]
        return list(dict.fromkeys(paths))

    def inputs(self, stage: str) -> Callable[[Any], list[str]]:
        """An input function: the stores of all earlier stages, or the end of the simulation."""

        def paths(wildcards: Any) -> list[str]:
            study = wildcards.study
            stores = [f"{self.results}/{study}/{name}" for name in _EARLIER[stage]]
            earlier = stores or [self.gathered.format(study=study)]
            return [self._timeless(each, study, stage) for each in earlier]

        return paths

    def staged(self, stage: str) -> Callable[[Any], str]:
        """An input function: the folder in which the stage's present order is built."""

        def path(wildcards: Any) -> str:
            self._start()
            return self._timeless(self._staging(wildcards.study, stage), wildcards.study, stage)

        return path

    def report_of_figures(self, wildcards: Any) -> str:
        """An input function. Snakemake would delete a folder whole, with the user's files in it."""
        folder = self.studies[wildcards.study].folder
        ours = {folder / name for name in publish.written_by("draw", folder)}
        if not self._executes and set(folder.glob("figures/[!.]*")) - ours:
            sys.exit(
                f"Error: {folder}/figures holds files of yours. Name report.html in its place."
            )
        return f"{self.results}/{wildcards.study}/report.html"

    def batches(self, wildcards: Any) -> list[str]:
        """An input function: the batches that a study waits for."""
        self._start()
        study = self.studies[wildcards.study].study.name
        names = self._plan.batches_for(study) if self._plan else []
        return [f"{self.results}/runs/{name}.zarr" for name in names]

    def order_file(self, stage: str) -> Callable[[Any], str]:
        """It is named after what it makes, so no edit can change a job that waits in a queue."""
        if stage == "simulate":
            return lambda wildcards: self._order_file(stage, "batches", wildcards.batch)
        return lambda wildcards: self._order_file(stage, wildcards.study, wildcards.order)

    def threads(self, stage: str) -> Callable[[Any], int]:
        return lambda wildcards: int(self._needs(stage, wildcards)["threads"])

    def mem_mb(self, stage: str) -> Callable[..., int]:
        """Each retry doubles the memory and the time."""
        return lambda wildcards, attempt, threads: math.ceil(
            (self._needs(stage, wildcards)["memory_mb"] + 300 * max(threads - 2, 0))
            * 2 ** (attempt - 1)
        )

    def runtime(self, stage: str) -> Callable[..., int]:
        return lambda wildcards, attempt: math.ceil(
            (5 + 5 * self._needs(stage, wildcards)["seconds"] / 60) * 2 ** (attempt - 1)
        )

    def explain_ctrl_c(self) -> None:
        recovery.explain_ctrl_c(logger)

    def stop_watching(self) -> None:
        if self._watcher:
            self._watcher.stop()

    def say_where_to_look(self) -> None:
        self.stop_watching()
        for timer in threading.enumerate():  # the scheduler's last would hold up the exit for 1 s
            if isinstance(timer, threading.Timer) and "JobScheduler" in repr(timer.function):
                timer.cancel()
        for each in self.studies.values():
            if each.orders["draw"].is_current():
                if self._plan and self._plan.config.progress:
                    heading = f"{each.study.name}:\n" * (len(self.studies) > 1)
                    print(f"\n{heading}{first_findings(each.folder)}", file=sys.stderr)
                page = each.folder.absolute() / "report.html"
                spec = each.study.spec
                table = "thresholds" if spec.find else "fit" if spec.fit else "effects"
                beside = f"figures/, {table}.csv, metrics.zarr, spikes.zarr"
                print(f"\n{each.study.name}: open {page}\n  Beside it: {beside}", file=sys.stderr)

    @property
    def _executes(self) -> bool:
        return self._workflow.executor_plugin is not None

    def _timeless(self, path: str, study: str, stage: str) -> str:
        """A current stage ignores its inputs' times.

        One that is stale, or below a job that the user forces, must not: below a job that runs,
        Snakemake runs only those that heed it.
        """
        if self._plan is None or not self.studies[study].is_current[stage]:
            return path
        asked = self._workflow.dag_settings
        is_forced = asked.forcerun or asked.forceall or asked.forcetargets
        return path if is_forced and stage != "assemble" else ancient(path)

    def _staging(self, study: str, stage: str) -> str:
        name = self.studies[study].orders[stage].staging.name
        return f"{self.results}/{study}/{publish.PRIVATE}/{name}"

    def _order_file(self, stage: str, study: str, name: str) -> str:
        return str(self._state / study / f"{stage}-{name}.json")

    def _needs(self, stage: str, wildcards: Any) -> dict[str, float]:
        path = self.order_file(stage)(wildcards)
        self._start()
        return (self._jobs[path] if path in self._jobs else _read_job(path))["needs"]

    @_without_traceback()
    def _start(self) -> None:
        """Cut the batches and write the orders, once.

        This is put off until Snakemake builds its graph, as only then does it tell whether the call
        is a dry run and where the jobs will go.
        """
        workflow, plan = self._workflow, self._plan
        if plan is None or self._jobs:
            return
        cores, jobs = workflow.resource_settings.cores or 1, workflow.resource_settings.nodes
        # A dry run hides its executor, but keeps the threads that every remote one is given.
        on_cluster = bool(jobs and self._executes) and (
            workflow.non_local_exec or (workflow.dryrun and workflow.execution_settings.use_threads)
        )
        slots = jobs if on_cluster else min(cores, jobs or cores)
        # A bar moves as batches finish, so it gets more of them.
        rounds = 2 * ROUNDS if plan.config.progress else ROUNDS
        plan.cut_batches(slots, on_cluster=on_cluster, rounds=rounds)
        if not on_cluster and not {"mem", "mem_mb", "mem_mib"} & set(
            workflow.global_resources.keys()
        ):
            workflow.register_resource("mem_mb", int(plan.local_memory_mb))
        found = self._jobs
        for name in plan.batches:
            order = plan.batch_order(name)
            needs = {key: order[key] for key in ("threads", "seconds", "memory_mb")}
            found[self._order_file("simulate", "batches", name)] = {"needs": needs, "batch": order}
        for name, each in self.studies.items():
            for stage, own in each.orders.items():
                needs = _needs_of(each, stage, _ASSEMBLERS if on_cluster else cores)
                path = self._order_file(stage, name, own.digest)
                found[path] = {"needs": needs, "order": own._asdict()}
        self._force_stale()
        for each in () if self._executes else self.studies.values():
            if (each.folder / "report.html").exists() and not all(each.is_current.values()):
                message = (
                    f"{each.folder} is out of date. `snakemake --cores N` brings it up to date."
                )
                print(f"Warning: {message}", file=sys.stderr)
        if self._executes and not workflow.dryrun:
            self._begin(plan)
        if on_cluster or not self._executes or workflow.dryrun:
            warm.stop()
        elif not all(all(each.is_current.values()) for each in self.studies.values()):
            warm.start()

    def _force_stale(self) -> None:
        """As --rerun-incomplete does. --forcerun would also make targets of them."""
        forced = self._workflow.dag.forcefiles
        for name, each in self.studies.items():
            folder = self._prefixed(f"{self.results}/{name}")
            forced.add(self._prefixed(self.gathered.format(study=name)))
            for stage in each.orders:
                if not each.is_current[stage]:
                    forced.update(f"{folder}/{file}" for file in OUTPUTS[stage])
                    forced.add(self._prefixed(self._staging(name, stage)))
        if not self._is_module:  # another workflow's rules may not be safe to repeat
            self._workflow.dag_settings.force_incomplete = True

    def _begin(self, plan: Plan) -> None:
        if recovery.lift_dead_lock(plan.results):
            print("The last call was killed, so its lock is lifted.", file=sys.stderr)
        recovery.note_call()
        # `draw` puts the page there early, on purpose.
        logger.addFilter(lambda record: "publish_report were not present" not in str(record.msg))
        plan.claim_folders()
        for each in self.studies.values():
            _alias(each)
            # A call that was killed after publishing leaves the emptied folder, and Snakemake,
            # which takes that job for unfinished, would publish from it again.
            for stage in (stage for stage, is_current in each.is_current.items() if is_current):
                remove(each.orders[stage].staging)
        for path, job in self._jobs.items():
            write_atomically(Path(path), json.dumps(job))
        if plan.config.progress:
            self._watcher = Watcher(plan)


def _alias(plan: StudyPlan) -> str:
    """The study's name, or that of a hidden link to its folder if Snakemake would expand it."""
    name = plan.study.name
    if not re.search("[{}]|<.*>", name):
        return name
    link = plan.folder.with_name(f".{re.sub('[{}<>]', '_', name)}-{digest(name)[:8]}")
    if plan.folder.is_dir() and not link.is_symlink():
        remove(link)  # a copy of the project may have made a folder of it
        link.symlink_to(name)
    return link.name


def _needs_of(plan: StudyPlan, stage: str, cores: int) -> dict[str, float]:
    """Of a job that follows the simulation. A search takes all the `cores`."""
    costs = [each.cost for each in plan.study.conditions]
    per_run_mb = max(cost.memory_mb for cost in costs) - INTERPRETER_MB
    held_mb = max(min(per_run_mb, 2000), *(cost.recorded_mb for cost in costs))
    spec = plan.study.spec
    needs = {
        "threads": _ASSEMBLERS,
        "memory_mb": 3 * INTERPRETER_MB + held_mb + plan.study.most_runs * 0.003,
        "seconds": 60 + plan.most_seconds / 2,
    }
    searches, checks = stage == "assemble" and spec.question, stage == "analyse" and spec.checks
    if searches or checks:  # these simulate too
        needs["threads"] = cores
        needs["memory_mb"] += 2 * (INTERPRETER_MB + per_run_mb)
        needs["seconds"] += plan.most_seconds * (FACTOR * len(spec.checks) if checks else 1)
    return needs


@cache
def _read_job(path: str) -> dict[str, Any]:
    return {"needs": json.loads(Path(path).read_bytes())["needs"]}
