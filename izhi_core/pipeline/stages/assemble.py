"""Copying a study's runs together into spikes.zarr."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from izhi_core.errors import IzhiError
from izhi_core.pipeline import progress
from izhi_core.pipeline.running.batch_jobs import open_index
from izhi_core.pipeline.running.executor import Executor
from izhi_core.pipeline.running.job import Job
from izhi_core.pipeline.spikes import find_published_spikes, spikes_digest
from izhi_core.store import assemble as assembling
from izhi_core.store.annotating import copy_with_attrs
from izhi_core.study.conditions.design import Design


def assemble(job: Job, out: Path, executor: Executor) -> None:
    """Write spikes.zarr, with the runs in the order of the study's design."""
    design, run_ids = Design.from_json(job.settings["design"]), job.settings["run_ids"]
    attrs = {}
    if "question" in job.settings:
        design, run_ids, record = _answered(job, design)
        attrs["search"] = json.dumps(record, ensure_ascii=False)
    index, study_folder = open_index(job.runs_folder), job.output.parents[1]
    store = out / "spikes.zarr"
    manifest = {"order": spikes_digest(design, run_ids), "code": index.code}

    lost = sum(run_id not in index.batch_of for run_id in run_ids)
    if lost:  # the runs may have been deleted since they were published
        published = find_published_spikes(study_folder, design, run_ids, index)
        if published is None or not published.is_confirmed:
            raise IzhiError(f"{lost:,} runs have gone from {index.folder}. Run the study again.")
        copy_with_attrs(published.store, store, attrs, **manifest)
        return

    status = assembling.assemble(
        store,
        design,
        run_ids,
        index.batch_of,
        attrs=attrs,
        manifest=manifest,
        threads=job.needs.threads,
    )
    diverged = int((status == "diverged").sum())
    if diverged:
        progress.tell(
            f"Warning: {diverged:,} of {len(status):,} runs of {study_folder.resolve().name} "
            "diverged, and their measures are NaN. See `status` in metrics.csv, and try a smaller "
            "dt_ms."
        )


def _answered(job: Job, design: Design) -> tuple[Design, list[str], dict[str, Any]]:
    """Join the searches' answers into the design and the runs to store, and a record of them."""
    answers = [
        json.loads((each / "answer.json").read_bytes()) for each in job.inputs_from("search")
    ]
    record = dict(job.settings["question"])
    design = replace(design, replicates=answers[0]["replicates"])
    if "until" not in record:
        record["searches"] = [search for each in answers for search in each["searches"]]
    if "fit" in record:
        design.fitted = [search["settings"][0]["setting"] for search in record["searches"]]
    return design, [run_id for each in answers for run_id in each["run_ids"]], record
