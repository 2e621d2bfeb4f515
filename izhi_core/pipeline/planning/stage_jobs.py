"""A study's jobs after the simulation: what each is told, and the digest that names its output.

A digest covers the stage's settings, all the code that it can reach, and the names of its inputs.
Whatever changes one of these gives another name, so a result that is out of date is simply missing.
"""

import math
import re
from itertools import pairwise
from pathlib import Path
from typing import Any

from izhi_core.hashing import digest
from izhi_core.pipeline.layout import stage_folder
from izhi_core.pipeline.running.job import Job, Needs, code_of
from izhi_core.source.loading import load_module
from izhi_core.study.conditions.checks import FACTOR
from izhi_core.study.cost import INTERPRETER_MB
from izhi_core.study.loading.searchable import closes_in_on_rheobase
from izhi_core.study.study import Study

_MB_PER_RUN = 0.003  # for a run's labels and measures
_MOST_HELD_MB = 2000  # of one run's spikes, as larger ones are read in pieces


def stage_jobs(study: Study, folder: Path) -> dict[str, Job]:
    """Give the jobs from `assemble` on, in their order. That of `assemble` has no inputs yet."""
    spec, needs = study.spec, _needs(study)
    jobs: dict[str, Job] = {}

    def add(stage: str, inputs: list[Job], settings: dict[str, Any], known_by: Any) -> Job:
        names = [each.output.name for each in inputs]
        output = stage_folder(folder, stage, digest([code_of(stage), names, known_by]))
        jobs[stage] = Job(output, needs, code_of(stage), [x.output for x in inputs], settings)
        return jobs[stage]

    runs: dict[str, Any] = {"design": study.design.to_json(), "run_ids": study.run_ids}
    chosen_by = None
    if spec.question:
        runs["question"], chosen_by = _question(study), _search_digest(study)
    spikes = add("assemble", [], runs, [runs, code_of("simulate"), chosen_by])

    analysis = spec.analysis.model_dump(mode="json")
    context = {
        "baseline": study.baseline,
        "step_is_unchecked": study.step_is_unchecked,
        # Without their file and line, or moving a line would redo the analysis.
        "warnings": [re.sub(r"^(.*?:\d+: )+", "", each) for each in study.warnings],
    }
    known_by = [context, _analysis_by_content(study)]
    metrics = add("analyse", [spikes], context | {"analysis": analysis}, known_by)

    expect = {"expect": [each.model_dump(by_alias=True) for each in spec.expect]}
    rheobase = closes_in_on_rheobase(study)
    if spec.checks or rheobase:
        asked = expect | {"checks": spec.checks, "rheobase": rheobase}
        settings = asked | {"analysis": analysis, "folder": study.folder}
        metrics = add("check", [metrics], settings, asked)
        metrics.needs = _simulating_needs(study, FACTOR * len(spec.checks))

    add("compare", [metrics], expect, expect)
    page = expect | {
        "name": study.name,
        "path": str(study.path),
        "text": study.text,
        "description": spec.description,
        "raster_window_ms": spec.raster_window_ms,
    }
    add("draw", [spikes, metrics], page, page)
    return jobs


def search_jobs(study: Study, folder: Path, most_jobs: int, cores: int) -> list[Job]:
    """Give a job for each condition that is searched. Beyond `most_jobs`, neighbours share one."""
    design, known_by = study.design, _search_digest(study)
    # A `find` has two conditions for each search: the ends of its range. An `until` judges all.
    conditions = math.prod(design.shape)
    per_search = 2 if study.spec.find else 1 if study.spec.fit else conditions
    searches = conditions // per_search
    count = min(searches, most_jobs)
    bounds = [searches * k // count * per_search for k in range(count + 1)]
    needs = _simulating_needs(study, 1 / count)._replace(threads=max(cores // count, 1))
    shared = {
        "design": design.to_json(),
        "question": _question(study),
        "baseline": study.baseline,
        "analysis": study.spec.analysis.model_dump(mode="json"),
        "folder": study.folder,
    }
    jobs = []
    for start, stop in pairwise(bounds):
        run_ids = study.run_ids[start * design.replicates : stop * design.replicates]
        output = stage_folder(folder, "search", digest([known_by, start, stop]))
        settings = shared | {"conditions": [start, stop], "run_ids": run_ids}
        jobs.append(Job(output, needs, code_of("search"), settings=settings))
    return jobs


def most_seconds(study: Study) -> float:
    """Estimate how long all the runs take that a study may come to, without its checks."""
    seconds = [each.cost.seconds for each in study.conditions]
    return study.most_runs * sum(seconds) / len(seconds)


def _question(study: Study) -> dict[str, Any]:
    spec = study.spec
    assert spec.question
    key = "find" if spec.find else "fit" if spec.fit else "until"
    return {key: spec.question.model_dump(mode="json"), "is_exact": study.is_exact}


def _search_digest(study: Study) -> str:
    """Hash all that a search's answer depends on. Which measures are reported is not part of it."""
    analysis = _analysis_by_content(study)
    analysis.update(measures=None, also=[], headline=[])
    baseline = study.baseline if study.spec.until else None
    asked = [study.design.to_json(), study.run_ids, _question(study), analysis, baseline]
    return digest([asked, code_of("search"), code_of("simulate")])


def _analysis_by_content(study: Study) -> dict[str, Any]:
    """Give the analysis' settings, with each file of measures known by its text, not its place."""
    analysis = study.spec.analysis
    files = [load_module(path).__name__ for path in analysis.custom]
    return analysis.model_dump(mode="json") | {"custom": files}


def _needs(study: Study) -> Needs:
    """Estimate the needs of a job that reads the study's runs. Its rule sets its threads."""
    costs = [each.cost for each in study.conditions]
    held_mb = max(min(_run_mb(study), _MOST_HELD_MB), *(cost.recorded_mb for cost in costs))
    memory_mb = 3 * INTERPRETER_MB + held_mb + study.most_runs * _MB_PER_RUN
    return Needs(1, memory_mb, 60 + most_seconds(study) / 2)


def _simulating_needs(study: Study, share: float) -> Needs:
    """Estimate the needs of a job that also simulates, so many times as much as the study."""
    needs = _needs(study)
    workers_mb = 2 * (INTERPRETER_MB + _run_mb(study))
    return Needs(1, needs.memory_mb + workers_mb, needs.seconds + share * most_seconds(study))


def _run_mb(study: Study) -> float:
    return max(each.cost.memory_mb for each in study.conditions) - INTERPRETER_MB
