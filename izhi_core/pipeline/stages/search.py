"""Answering a study's `find`, `fit` or `replicates.until`, for some of its conditions."""

import json
from pathlib import Path

from izhi_core.pipeline.running.executor import Executor
from izhi_core.pipeline.running.job import Job
from izhi_core.pipeline.running.runner import Runner
from izhi_core.pipeline.running.searching import answer
from izhi_core.study.conditions.design import Design
from izhi_core.study.keys.analysis import Analysis


def search(job: Job, out: Path, executor: Executor) -> None:
    """Write answer.json, which lists the runs that the study is to keep, and store those runs."""
    settings = job.settings
    design, analysis = Design.from_json(settings["design"]), Analysis.read(settings["analysis"])
    conditions = slice(*settings["conditions"])
    runner = Runner(job, design, executor)
    with executor.measuring(analysis.custom):
        runner.confirm(design, settings["run_ids"], conditions)
        found = answer(settings, design, conditions, analysis, runner)
        runs = runner.store(found.runs)
        runner.confirm(design, settings["run_ids"], conditions)
    content = {"searches": found.searches, "replicates": found.replicates}
    (out / "answer.json").write_text(json.dumps(content | {"run_ids": [run.id for run in runs]}))
