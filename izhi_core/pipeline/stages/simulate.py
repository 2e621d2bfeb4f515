"""Simulating one batch of runs into one store."""

from izhi_core.pipeline.running.job import Job
from izhi_core.pipeline.running.whole_batch import run_batch


def simulate(job: Job) -> None:
    """Write the job's runs into its output."""
    run_batch(job.settings["conditions"], job.output, job.needs.threads)
