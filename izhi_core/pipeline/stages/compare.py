"""Comparing each condition with the baseline, and judging the expectations."""

from pathlib import Path

from izhi_core.inference.sweep import Sweep
from izhi_core.inference.tables import write_tables
from izhi_core.pipeline.running.executor import Executor
from izhi_core.pipeline.running.job import Job
from izhi_core.store.datasets import open_store
from izhi_core.study.keys.spec import Expectation


def compare(job: Job, out: Path, executor: Executor) -> None:
    """Write effects.csv, findings.csv and the other tables that this kind of study has."""
    expectations = [Expectation.read(each) for each in job.settings["expect"]]
    write_tables(Sweep(open_store(job.metrics)), expectations, out)
