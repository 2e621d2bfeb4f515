"""Finding out whether the present simulator still gives runs that other code has stored."""

from functools import cache
from pathlib import Path

from izhi_core.pipeline import progress
from izhi_core.pipeline.running.job import Job, code_of
from izhi_core.pipeline.running.whole_batch import Condition, run_batch
from izhi_core.store.comparing import are_same, open_runs
from izhi_core.store.index import write_replay
from izhi_core.store.writing import own_name, remove
from izhi_core.study.identity import run_id

# One run of each condition is always replayed. A job replays more while their estimated time is
# below this, which covers all the runs of a small study and little of a large one's time.
_FURTHER_SECONDS = 5


def replay(job: Job) -> None:
    """Confirm all the job's runs if a sample has the same bits, and else simulate them all."""
    conditions, run_ids = job.settings["conditions"], job.settings["run_ids"]
    store_of = dict(zip(run_ids, map(Path, job.settings["stores"]), strict=True))
    confirmed: dict[Path, list[str]] = {}
    if _gives_the_same(_sample(conditions), store_of, job):
        for each, store in store_of.items():
            confirmed.setdefault(store, []).append(each)
    else:
        progress.tell(
            f"izhi's code no longer gives the runs that are stored, so {len(run_ids):,} of them "
            "are simulated again."
        )
        run_batch(conditions, job.output.with_suffix(".zarr"), job.needs.threads)
    write_replay(job.output, code_of("simulate"), confirmed)


def _sample(conditions: list[Condition]) -> list[Condition]:
    """Keep the same number of replicates of each condition: its last ones."""
    round_seconds = sum(each["seconds_per_run"] for each in conditions)
    count = 1 + int(_FURTHER_SECONDS / round_seconds)
    return [each | {"replicates": each["replicates"][-count:]} for each in conditions]


def _gives_the_same(sample: list[Condition], store_of: dict[str, Path], job: Job) -> bool:
    scratch = own_name(job.output)
    try:
        run_batch(sample, scratch, job.needs.threads)
        opened = cache(open_runs)
        for condition in sample:
            for replicate in condition["replicates"]:
                run = run_id(condition["digest"], condition["seed"], replicate)
                if not are_same(
                    opened(scratch).variables(run), opened(store_of[run]).variables(run)
                ):
                    return False
        return True
    finally:
        remove(scratch)
