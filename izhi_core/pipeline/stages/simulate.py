"""Simulating one batch of runs into one store."""

from izhi_core.pipeline.running.batching import run_batch
from izhi_core.pipeline.running.job import Job


def simulate(job: Job) -> None:
    """Write the job's runs into its output."""
    run_batch(job.settings["conditions"], job.output, job.needs.threads)
