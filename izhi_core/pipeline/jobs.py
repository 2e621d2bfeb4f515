"""The workflow's jobs: `python -m izhi_core.pipeline.jobs JOB ORDER FOLDER THREADS`.

Each imports only what it needs, as imports cost more than many runs do.
"""

import gc
import json
import os
import sys
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from izhi_core.errors import IzhiError


def simulate(order: dict[str, Any], store: Path, threads: int) -> None:
    from izhi_core.pipeline.running import run_batch

    run_batch(order["conditions"], store, threads)


def assemble(order: dict[str, Any], folder: Path, threads: int) -> None:
    from izhi_core.store import assemble as store
    from izhi_core.store.index import RunIndex
    from izhi_core.study.design import Design
    from izhi_core.study.identity import digest

    index, run_ids = RunIndex(folder.parent / "runs"), order["run_ids"]
    if lost := sum(run_id not in index.batch_of for run_id in run_ids):
        raise IzhiError(f"{lost:,} runs have gone from {index.folder}. Run snakemake again.")
    design, manifest = Design.from_json(order["design"]), {"order": digest(order)}
    status = store.assemble(folder / "spikes.zarr", design, run_ids, index, manifest, threads)
    if diverged := int((status == "diverged").sum()):
        print(
            f"Warning: {diverged:,} of {len(status):,} runs of {folder.name} diverged, and their "
            "measures are NaN. See `status` in metrics.csv, and try a smaller dt_ms."
        )


def analyse(order: dict[str, Any], folder: Path, threads: int) -> None:
    import dask

    from izhi_core.inference.tables import tidy_metrics, write_csv
    from izhi_core.measures.metrics import compute_metrics
    from izhi_core.store.datasets import open_store, write_dataset
    from izhi_core.study.analysis import Analysis
    from izhi_core.study.identity import digest

    folder = folder.absolute()  # workers may have another working directory
    metrics = compute_metrics(open_store(folder / "spikes.zarr"), Analysis.read(order["analysis"]))
    metrics.attrs["baseline"] = json.dumps(order["baseline"], ensure_ascii=False)
    with dask.config.set(num_workers=threads), _scheduler(os.environ.get("IZHI_DASK_SCHEDULER")):
        write_dataset(metrics, folder / "metrics.zarr", {"order": digest(order)})
    write_csv(folder / "metrics.csv", tidy_metrics(open_store(folder / "metrics.zarr")))


def _scheduler(address: str | None) -> AbstractContextManager[Any]:
    if not address:
        return nullcontext()
    try:
        from distributed import Client

        return Client(address)
    except ImportError:
        raise IzhiError("dask_scheduler needs `pip install distributed`.") from None
    except OSError:
        raise IzhiError(f"no dask scheduler answers at {address}. Check dask_scheduler.") from None


def compare(order: dict[str, Any], folder: Path, threads: int) -> None:
    from izhi_core.inference.sweep import Sweep
    from izhi_core.inference.tables import write_tables
    from izhi_core.store.datasets import open_store
    from izhi_core.study.spec import Expectation

    expectations = [Expectation.read(each) for each in order["expect"]]
    write_tables(Sweep(open_store(folder / "metrics.zarr")), expectations, folder)


def draw(order: dict[str, Any], folder: Path, threads: int) -> None:
    from izhi_core.figures.gallery import Results, draw_all
    from izhi_core.report.page import write_report

    window = order["raster_window_ms"]
    results = Results(folder, Path(order["path"]), window and tuple(window))
    write_report(results, order, draw_all(results, folder / "figures", threads), folder)


JOBS = {job.__name__: job for job in (simulate, assemble, analyse, compare, draw)}


def main(job: str, order: str, target: str, threads: str) -> None:
    os.environ["ZARR_THREADING__MAX_WORKERS"] = threads  # else one for every core of the machine
    gc.set_threshold(200_000)  # collecting while the libraries load takes a third of that time
    try:
        JOBS[job](json.loads(Path(order).read_bytes()), Path(target), int(threads))
    except IzhiError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(
            f"Error: {job} failed at {error.filename or target}: {error.strerror or error}. "
            "Free some space or correct the permissions, then run snakemake again. "
            "Finished runs are kept."
        )
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main(*sys.argv[1:])
    gc.freeze()  # or Python collects it all on the way out
