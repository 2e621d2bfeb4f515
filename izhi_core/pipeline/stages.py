"""The stages that follow the simulation: assemble, analyse, compare, draw.

Each is a plain function `stage(order, out, threads)`. It reads the stores in `order.folder`, and
writes its results into the empty folder `out`. `build` does what all have in common.
Each imports only what it needs, as imports cost more than many runs do.
"""

import json
import os
import shutil
from contextlib import AbstractContextManager, closing, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from izhi_core.errors import IzhiError
from izhi_core.pipeline import journal, progress
from izhi_core.pipeline.orders import Order, code_digests
from izhi_core.store.manifest import condemn_if_damaged, read_manifest, seal
from izhi_core.store.writing import new_folder, remove, write_atomically
from izhi_core.study.conditions.design import Design

if TYPE_CHECKING:
    from izhi_core.pipeline.runner import Runner


def build(order: Order, threads: int = 1) -> Path:
    """Carry out an order, and give the folder to `publish`. No earlier result is touched."""
    _check_inputs(order)
    read = order.input_contents()
    remove(order.staging)
    with new_folder(order.staging) as out:
        try:
            _STAGES[order.stage](order, out, threads)
        except Exception:
            for name in order.inputs:
                condemn_if_damaged(Path(order.folder, name))
            raise
        _check_inputs(order)
        seal(out, order=order.digest, read=read)
    return order.staging


def _check_inputs(order: Order) -> None:
    """The results will carry the order's digest, so they must be made from what it says."""
    for name, digest in order.inputs.items():
        store = Path(order.folder, name)
        if (read_manifest(store) or {}).get("order") != digest:
            raise IzhiError(f"{store} has gone or changed since the plan. Run snakemake again.")
    if code_digests(order.stage, order.settings) != order.code:
        raise IzhiError(
            "izhi or a file of measures has changed since the plan. Run snakemake again."
        )


def assemble(order: Order, out: Path, threads: int) -> None:
    from izhi_core.store import assemble as store
    from izhi_core.store.index import RunIndex

    folder, run_ids = Path(order.folder), order.settings["run_ids"]
    design, attrs = Design.from_json(order.settings["design"]), None
    journal.path_of(folder, order.stage).unlink(missing_ok=True)
    if "question" in order.settings:
        design, run_ids, attrs = _search(order, design, threads)
    index = RunIndex(folder.parent / "runs")
    if lost := sum(run_id not in index.batch_of for run_id in run_ids):
        if not order.is_current():
            raise IzhiError(f"{lost:,} runs have gone from {index.folder}. Run snakemake again.")
        shutil.copytree(folder / "spikes.zarr", out / "spikes.zarr")  # the job was forced
        return
    path, manifest = out / "spikes.zarr", {"order": order.digest}
    status = store.assemble(path, design, run_ids, index, manifest, threads)
    if attrs:
        from izhi_core.store.annotating import add_attrs

        add_attrs(path, attrs)
    if diverged := int((status == "diverged").sum()):
        progress.tell(
            f"Warning: {diverged:,} of {len(status):,} runs of {folder.name} diverged, and their "
            "measures are NaN. See `status` in metrics.csv, and try a smaller dt_ms."
        )


def _search(
    order: Order, planned: Design, threads: int
) -> tuple[Design, list[str], dict[str, str]]:
    """The design and the runs that the study's question leads to, and its answer."""
    from izhi_core.pipeline.searching import answer, runs_in

    runner = _runner(order, planned, threads)
    runner.confirm(planned, order.settings["run_ids"])
    design, record = answer(order.settings, runner)
    runs = runner.store(runs_in(design, range(design.replicates)))
    runner.confirm(planned, order.settings["run_ids"])
    return design, [run.id for run in runs], {"search": json.dumps(record, ensure_ascii=False)}


def _runner(order: Order, design: Design, threads: int) -> "Runner":
    from izhi_core.pipeline.runner import Runner

    file = journal.path_of(Path(order.folder).absolute(), order.stage)
    return Runner(design, order.settings["folder"], file, threads)


def analyse(order: Order, out: Path, threads: int) -> None:
    import dask

    from izhi_core.inference.tables import tidy_metrics, write_csv
    from izhi_core.measures.metrics import compute_metrics
    from izhi_core.store.datasets import open_store, write_dataset
    from izhi_core.study.keys.analysis import Analysis

    # Absolute, as dask's workers may have another working directory.
    spikes, store = Path(order.folder, "spikes.zarr").absolute(), out.absolute() / "metrics.zarr"
    analysis = Analysis.read(order.settings["analysis"])
    metrics = compute_metrics(open_store(spikes), analysis)
    metrics.attrs["step_is_unchecked"] = int(order.settings["step_is_unchecked"])
    journal.path_of(Path(order.folder), order.stage).unlink(missing_ok=True)
    for name in ("baseline", "warnings"):
        metrics.attrs[name] = json.dumps(order.settings[name], ensure_ascii=False)
    with dask.config.set(num_workers=threads), _scheduler(os.environ.get("IZHI_DASK_SCHEDULER")):
        write_dataset(metrics, store, {"order": order.digest})
    write_csv(out / "metrics.csv", tidy_metrics(open_store(store)))
    if order.settings["checks"] or order.settings["rheobase"]:
        from izhi_core.inference.excitability import ATTRIBUTE
        from izhi_core.inference.sweep import Sweep
        from izhi_core.pipeline.checking import run_checks
        from izhi_core.pipeline.rheobase import close_in_on_rheobases
        from izhi_core.store.annotating import add_attrs

        sweep = Sweep(open_store(store))
        runner = _runner(order, Design.from_json(sweep.study), threads)
        if order.settings["rheobase"]:
            rows = close_in_on_rheobases(sweep, analysis, runner, Path(order.settings["folder"]))
            add_attrs(store, {ATTRIBUTE: json.dumps(rows, ensure_ascii=False)})
        if order.settings["checks"]:
            rows = run_checks(Sweep(open_store(store)), order.settings, analysis, runner)
            add_attrs(store, {"checks": json.dumps(rows, ensure_ascii=False)})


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


def compare(order: Order, out: Path, threads: int) -> None:
    from izhi_core.inference.sweep import Sweep
    from izhi_core.inference.tables import write_tables
    from izhi_core.store.datasets import open_store
    from izhi_core.study.keys.spec import Expectation

    expectations = [Expectation.read(each) for each in order.settings["expect"]]
    write_tables(Sweep(open_store(Path(order.folder, "metrics.zarr"))), expectations, out)


def draw(order: Order, out: Path, threads: int) -> None:
    from izhi_core.figures.gallery import Gallery, Results
    from izhi_core.report.page import report_page

    window = order.settings["raster_window_ms"]
    stores = Path(order.folder, "spikes.zarr"), Path(order.folder, "metrics.zarr")
    results = Results(*stores, Path(order.settings["path"]), window and tuple(window))
    with closing(Gallery(results, out / "figures", threads)) as gallery:
        page = report_page(results, order.settings, gallery)
        write_atomically(out / "report.html", page)
        # The page is whole in itself, so nobody need wait for the files that it does not show.
        if "IZHI_LAUNCHER" in os.environ:  # as under Snakemake
            _check_inputs(order)
            write_atomically(early := Path(order.folder, "report.html").absolute(), page)
            progress.tell(f"{early} is ready to read. More figures are being drawn.")
        gallery.finish(gallery.drawings)


_STAGES = {each.__name__: each for each in (assemble, analyse, compare, draw)}
