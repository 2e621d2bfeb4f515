"""Running one study from Python, by the same plan and stages as Snakemake."""

import os
import re
import subprocess
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from izhi_core.errors import IzhiError
from izhi_core.files.yaml_file import MAX_DEPTH
from izhi_core.hashing import digest
from izhi_core.pipeline import machine, progress
from izhi_core.pipeline.config import Config, find_studies
from izhi_core.pipeline.layout import RUNS, STAGES
from izhi_core.pipeline.locks import studies_locked
from izhi_core.pipeline.planning import owners
from izhi_core.pipeline.planning.describing import damage_warnings, study_warnings
from izhi_core.pipeline.planning.plan import Plan, StudyPlan
from izhi_core.pipeline.project import shipped, stage_environment
from izhi_core.pipeline.publishing import is_published, publish
from izhi_core.pipeline.running.batch_jobs import Room
from izhi_core.pipeline.running.executor import LocalPool, open_executor
from izhi_core.pipeline.running.job import Job, require_code_unedited
from izhi_core.pipeline.running.stage_folders import carry_out, is_built
from izhi_core.pipeline.studies import load_study
from izhi_core.settings import PositiveCount, Settings, Text
from izhi_core.store.writing import remove, write_atomically
from izhi_core.study.study import Study

# No Python starts for a batch here, so many short ones cost little, and an interrupt loses little.
_SHORTEST_BATCH_SECONDS, _BATCHES_A_CORE = 0.5, 25
_WORK = "`izhi_core.sweep`"


class Options(Settings):
    """The arguments of `sweep`."""

    cores: PositiveCount
    results: Text
    name: Text | None
    dask_scheduler: Text | None


def run_study(given: Any, options: Options, *, show_progress: bool) -> StudyPlan:
    """Bring a study up to date as far as `metrics.zarr`."""
    for stage in STAGES:
        require_code_unedited(stage)
    results = Path(options.results).expanduser().absolute()
    if results.is_file():
        raise IzhiError(f"{options.results} is a file. Give `results` a folder.")
    with (
        open_executor(options.cores, options.dask_scheduler) as executor,
        _locked_study(given, options.name, results) as study,
        progress.shown(study.name, is_shown=show_progress) as bar,
    ):
        plan = Plan(Config(results=str(results)), [study], measure_again=True)
        room = Room(executor.cores, _SHORTEST_BATCH_SECONDS, machine.memory_mb(), _BATCHES_A_CORE)
        plan.cut_work(room, most_searches=1, cores=executor.cores)
        own = plan.studies[study.name]
        for text in (*damage_warnings(plan), *study_warnings(plan, own)):
            warnings.warn(text, RuntimeWarning, stacklevel=3)
        plan.prepare()

        bar.expect(sum(len(job.settings["run_ids"]) for job in plan.batches))
        executor.run_batches(plan.batches)
        for job in (*own.searches, *own.jobs.values()):
            if job.is_stale and job.stage not in ("compare", "draw"):
                bar.say(progress.DOING[job.stage])
                job.needs = job.needs._replace(threads=options.cores)
                carry_out(job, executor)
        for result in ("assemble", "analyse"):
            _publish(own.maker_of(result))
    return own


def bring_up_to_date(plan: StudyPlan, stage: str, cores: int) -> None:
    """Make and publish the tables or the report of a study that `run_study` has finished."""
    job = plan.jobs[stage]
    with studies_locked(plan.folder.parent, [plan.study.name], _WORK):
        if not is_built(job):
            if stage == "draw" and cores > 1:
                _draw_in_new_process(job, cores)
            else:
                carry_out(job, LocalPool(1))
        _publish(job)


def _publish(job: Job) -> None:
    if not is_published(job.output):
        publish(job.output)


def _draw_in_new_process(job: Job, cores: int) -> None:
    """Drawing on several cores forks, which is not safe in a process that has stores open."""
    with tempfile.TemporaryDirectory(prefix="izhi-") as folder:
        file = Path(folder, "job.json")
        job.write_instructions(file)
        env = os.environ | stage_environment()
        command = [env["IZHI_PYTHON"], env["IZHI_RUN_STAGE"], "draw", str(file)]
        command += [*map(str, job.inputs), "--output", str(job.output), "--threads", str(cores)]
        done = subprocess.run(command, env=env, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise IzhiError(done.stderr.strip().removeprefix("Error: ") or "drawing was killed.")


@contextmanager
def _locked_study(given: Any, name: str | None, results: Path) -> Iterator[Study]:
    """Read a study from its file or its dict, and hold its results."""
    if isinstance(given, Mapping):
        with _locked_mapping(given, name, results) as study:
            yield study
        return
    if not isinstance(given, str | os.PathLike):
        raise IzhiError(f"a study is a file's path or a dict, not {type(given).__name__}.")
    if name is not None:
        raise IzhiError("a study file is named by its stem. Leave `name` out, or rename the file.")
    path, *others = find_studies([os.fspath(given)], [shipped()])
    if others:
        raise IzhiError(f"'{given}' matches {len(others) + 1} studies. Sweep one at a time.")
    study = load_study(path)
    owners.refuse_conflict(path, results)
    with studies_locked(results, [study.name], _WORK):
        yield study


@contextmanager
def _locked_mapping(given: Mapping[Any, Any], name: str | None, results: Path) -> Iterator[Study]:
    """Keep a dict as a file among its results, for the report to quote and Snakemake to run."""
    text = yaml.safe_dump(
        _plain(given), sort_keys=False, allow_unicode=True, default_flow_style=None
    )
    name = f"sweep-{digest(text)[:8]}" if name is None else name
    if not re.fullmatch(r"\w[\w .+=-]{0,99}", name) or name.casefold() == RUNS:
        raise IzhiError(f"'{name}' cannot name a folder of results. Use letters, digits, - and _.")
    path = Path(os.path.relpath(results / name / f"{name}.yaml"))
    is_new = not path.parent.exists()
    with studies_locked(results, [name], _WORK):
        before = path.read_text("utf-8") if path.exists() else None
        write_atomically(path, text)
        try:
            owners.refuse_conflict(path, results)
            study = load_study(path)
        except IzhiError as error:
            if before is not None:
                write_atomically(path, before)
            else:
                remove(path.parent if is_new else path)
            raise IzhiError(_with_line_quoted(str(error), path, text)) from None
        yield study


def _with_line_quoted(message: str, path: Path, text: str) -> str:
    """Replace a message's file and line, which the user never saw, by what that line says."""
    lines = text.splitlines()
    place = rf"^{re.escape(str(path))}:(\d+): "
    return re.sub(place, lambda found: f"at `{lines[int(found[1]) - 1].strip()}`: ", message)


def _plain(value: Any, depth: int = 0) -> Any:
    """Put lists and numbers in the place of NumPy's and pandas' kinds."""
    if depth > MAX_DEPTH:
        raise IzhiError(f"the study is nested over {MAX_DEPTH} levels deep. Flatten it.")
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {str(key): _plain(each, depth + 1) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(each, depth + 1) for each in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if value is None or type(value) in (str, int, float, bool):
        return value
    raise IzhiError(
        f"a study cannot hold a {type(value).__name__}. Use dicts, lists, arrays, numbers and text."
    )
