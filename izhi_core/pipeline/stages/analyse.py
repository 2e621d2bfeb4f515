"""Computing every measure of every run."""

import json
from pathlib import Path

from izhi_core.inference.tables import tidy_metrics, write_csv
from izhi_core.measures.metrics import compute_metrics
from izhi_core.pipeline.running.executor import Executor
from izhi_core.pipeline.running.job import Job
from izhi_core.store.datasets import open_store, write_dataset
from izhi_core.study.keys.analysis import Analysis


def analyse(job: Job, out: Path, executor: Executor) -> None:
    """Write metrics.zarr and metrics.csv."""
    analysis = Analysis.read(job.settings["analysis"])
    store = out.absolute() / "metrics.zarr"  # dask's workers may have another working directory
    with executor.measuring(analysis.custom):
        metrics = compute_metrics(open_store(job.spikes), analysis)
        metrics.attrs["step_is_unchecked"] = int(job.settings["step_is_unchecked"])
        for name in ("baseline", "warnings"):
            metrics.attrs[name] = json.dumps(job.settings[name], ensure_ascii=False)
        write_dataset(metrics, store, {})
    write_csv(out / "metrics.csv", tidy_metrics(open_store(store)))
