"""Removing the stored runs that no study uses."""

import json
import shutil
from pathlib import Path
from typing import NamedTuple

import zarr

from izhi_core.errors import IzhiError
from izhi_core.pipeline.config import Config
from izhi_core.pipeline.plan import state_folder
from izhi_core.pipeline.studies import load_study
from izhi_core.store.batch import SPIKE_VARIABLES, BatchReader, write_batch
from izhi_core.store.index import RunIndex
from izhi_core.store.manifest import read_manifest
from izhi_core.study.identity import digest


class Cleaned(NamedTuple):
    removed_runs: int
    kept_runs: int
    leftovers: int


def planned_studies(config: Config) -> list[Path]:
    """The study files that Snakemake has been given in this folder and that still exist."""
    requests = sorted(state_folder(config).glob("*/report"))
    orders = [Path(json.loads(each.read_bytes())["order"]) for each in requests]
    paths = [Path(json.loads(each.read_bytes())["path"]) for each in orders if each.exists()]
    return [path for path in paths if path.is_file()]


def clean(config: Config, studies: list[Path], *, dry_run: bool) -> Cleaned:
    """Keep the runs of `studies` and of every assembled `spikes.zarr`."""
    if any(Path(".snakemake/locks").glob("*")):
        raise IzhiError(
            "snakemake is running here, or was killed. Wait for it, or run `snakemake --unlock`."
        )
    results = Path(config.results)
    used = {run_id for path in studies for run_id in load_study(path, float("inf")).run_ids}
    for store in results.glob("*/spikes.zarr"):
        if read_manifest(store):
            used.update(zarr.open_array(str(store / "run_id"), mode="r")[...].ravel().tolist())  # type: ignore[union-attr]
    index = RunIndex(results / "runs")
    leftovers = [each for each in index.folder.glob("*.zarr*") if each not in index.runs_in]
    removed = kept = 0
    for store, run_ids in index.runs_in.items():
        wanted = [each for each in run_ids if each in used and index.batch_of[each] == store]
        removed, kept = removed + len(run_ids) - len(wanted), kept + len(wanted)
        if len(wanted) < len(run_ids) and not dry_run:
            if wanted:
                _copy_runs(
                    store, wanted, index.folder / f"{digest([store.name, wanted])[:16]}.zarr"
                )
            shutil.rmtree(store)
    for each in () if dry_run else [*leftovers, state_folder(config) / "batches"]:
        shutil.rmtree(each, ignore_errors=True)
    return Cleaned(removed, kept, len(leftovers))


def _copy_runs(source: Path, run_ids: list[str], target: Path) -> None:
    reader = BatchReader(source)
    with write_batch(target) as writer:
        for run_id in run_ids:
            for piece in zip(*(reader.spikes(run_id, k) for k in SPIKE_VARIABLES), strict=True):
                writer.add_spikes(*piece)
            writer.add_run(reader.run(run_id))
