"""Carrying out a plan: here in turn, or a job at a time for Snakemake.

python -m izhi_core.pipeline.jobs ORDER_FILE THREADS
"""

import gc
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from izhi_core.errors import IzhiError
from izhi_core.pipeline.orders import STAGES, Order
from izhi_core.pipeline.publish import publish
from izhi_core.pipeline.stages import build
from izhi_core.pipeline.workers import simulate
from izhi_core.store.writing import remove

if TYPE_CHECKING:
    from izhi_core.pipeline.plan import Plan


def run_plan(plan: "Plan", stages: tuple[str, ...] = STAGES) -> None:
    """Do in this process what Snakemake would."""
    plan.claim_folders()
    for name, batch in plan.batches.items():
        simulate(plan.batch_order(name), batch.threads)
    for study in plan.studies.values():
        for stage in stages:
            if not study.is_current[stage]:
                run_stage(study.orders[stage])


def run_stage(order: Order, threads: int = 1) -> None:
    staging = build(order, threads)
    publish(staging)
    remove(staging)


def main(order_file: str, threads: str) -> None:
    gc.set_threshold(200_000)  # collecting while the libraries load takes a third of that time
    try:
        import zarr

        zarr.config.set({"threading.max_workers": int(threads)})  # else one for each of the cores
        job = json.loads(Path(order_file).read_bytes())
        if "batch" in job:
            simulate(job["batch"], int(threads))
        else:
            build(Order(**job["order"]), int(threads))
    except IzhiError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(
            f"Error: the job failed{f' at {error.filename}' if error.filename else ''}: "
            f"{error.strerror or error}. Free some space or correct the permissions, then run "
            "snakemake again. Finished runs are kept."
        )
    except KeyboardInterrupt:
        sys.exit(130)
    gc.freeze()  # or Python collects it all on the way out


if __name__ == "__main__":
    main(*sys.argv[1:])
