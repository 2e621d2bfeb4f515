"""Removing the stored runs that no study uses."""

import math
import shutil
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import zarr

from izhi_core.errors import IzhiError
from izhi_core.pipeline import journal, recovery
from izhi_core.pipeline.config import Config
from izhi_core.pipeline.owners import state_folder
from izhi_core.pipeline.publish import PRIVATE
from izhi_core.pipeline.studies import load_study
from izhi_core.store.batch import SPIKE_VARIABLES, BatchReader, write_batch
from izhi_core.store.index import BATCH_NAME, RunIndex
from izhi_core.store.manifest import condemn_if_damaged, require_whole
from izhi_core.store.writing import is_abandoned, remove
from izhi_core.study.identity import digest


class Cleaned(NamedTuple):
    removed_runs: int
    kept_runs: int
    leftovers: int


def clean(config: Config, studies: list[Path], *, dry_run: bool) -> Cleaned:
    """Keep the runs of `studies`, of every assembled `spikes.zarr`, and of searches and checks."""
    results = Path(config.results)
    if not dry_run:
        recovery.lift_dead_lock(results)
    if recovery.is_locked() and not dry_run:
        raise IzhiError(
            "snakemake is running here, or was killed. Wait for it, or run `snakemake --unlock`."
        )
    used = {run_id for path in studies for run_id in load_study(path, float("inf")).run_ids}
    for store in results.glob("*/spikes.zarr"):
        used.update(_runs_in(store))
    for file in results.glob(f"*/{PRIVATE}/*.runs"):
        used.update(journal.read(file))
    index = RunIndex(results / "runs")
    copies = Counter(run_id for run_ids in index.runs_in.values() for run_id in run_ids)
    # Of two copies only one stays, and it must be a sound one.
    index.verify([run_id for run_id, count in copies.items() if count > 1], math.inf)
    unfinished = [*index.folder.glob("*.zarr*.partial"), *results.glob(f"*/{PRIVATE}/*-*")]
    leftovers = [each for each in index.damaged if BATCH_NAME.fullmatch(each.name)]
    leftovers += [each for each in unfinished if is_abandoned(each) is not False]
    removed = kept = 0
    for store, run_ids in index.runs_in.items():
        if not BATCH_NAME.fullmatch(store.name):  # a user's copy
            continue
        wanted = [each for each in run_ids if each in used and index.batch_of[each] == store]
        removed, kept = removed + len(run_ids) - len(wanted), kept + len(wanted)
        if len(wanted) < len(run_ids) and not dry_run:
            if wanted:
                _copy_runs(
                    store, wanted, index.folder / f"{digest([store.name, wanted])[:16]}.zarr"
                )
            shutil.rmtree(store)
    for each in () if dry_run else [*leftovers, *state_folder(results).glob("*/*-*.json")]:
        remove(each)
    return Cleaned(removed, kept, len(leftovers))


def _runs_in(store: Path) -> list[str]:
    """A damaged store stops the cleaning, as its runs are then the only way back to it."""
    require_whole(store)
    try:
        return np.asarray(zarr.open_array(str(store / "run_id"), mode="r")[...]).ravel().tolist()
    except Exception:
        condemn_if_damaged(store)
        raise


def _copy_runs(source: Path, run_ids: list[str], target: Path) -> None:
    reader = BatchReader(source)
    with write_batch(target) as writer:
        for run_id in run_ids:
            for piece in zip(*(reader.spikes([run_id], k) for k in SPIKE_VARIABLES), strict=True):
                writer.add_spikes(*piece)
            writer.add_runs(reader.runs([run_id]))
            writer.arrays["synapses"].append(reader.part([run_id], "synapses"))
