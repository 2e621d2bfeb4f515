"""Running the conditions behind a study's findings again, at a finer step or for longer."""

import json
from pathlib import Path

from izhi_core.inference import excitability
from izhi_core.inference.sweep import Sweep
from izhi_core.pipeline.running.checking import run_checks
from izhi_core.pipeline.running.executor import Executor
from izhi_core.pipeline.running.job import Job
from izhi_core.pipeline.running.rheobase import close_in_on_rheobases
from izhi_core.pipeline.running.runner import Runner
from izhi_core.store.annotating import copy_with_attrs
from izhi_core.store.datasets import open_store
from izhi_core.store.writing import link_or_copy
from izhi_core.study.conditions.design import Design
from izhi_core.study.keys.analysis import Analysis


def check(job: Job, out: Path, executor: Executor) -> None:
    """Pass the metrics on, with the outcome of the checks as an attribute of their store."""
    sweep, analysis = Sweep(open_store(job.metrics)), Analysis.read(job.settings["analysis"])
    runner = Runner(job, Design.from_json(sweep.study), executor)
    attrs = {}
    with executor.measuring(analysis.custom):
        if job.settings["rheobase"]:
            found = close_in_on_rheobases(sweep, analysis, runner, Path(job.settings["folder"]))
            attrs[excitability.ATTRIBUTE] = json.dumps(found, ensure_ascii=False)
            sweep = Sweep(sweep.dataset.assign_attrs(attrs))
        if job.settings["checks"]:
            found = run_checks(sweep, job.settings, analysis, runner)
            attrs["checks"] = json.dumps(found, ensure_ascii=False)
    copy_with_attrs(job.metrics, out / "metrics.zarr", attrs)
    link_or_copy(job.metrics.with_suffix(".csv"), out / "metrics.csv")
