"""Removing the stored runs that no study uses."""

import math
import shutil
from collections import Counter
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

from izhi_core.hashing import digest
from izhi_core.pipeline.layout import PRIVATE, RUNS
from izhi_core.pipeline.locks import everything_locked
from izhi_core.pipeline.planning.owners import state_folder
from izhi_core.pipeline.running.batch_jobs import open_index
from izhi_core.pipeline.running.journal import chosen_runs
from izhi_core.pipeline.studies import load_study
from izhi_core.store.batch import SPIKE_VARIABLES, BatchReader, write_batch
from izhi_core.store.index import BATCH_NAME, REPLAY_SUFFIX, RunIndex, read_replay
from izhi_core.store.manifest import condemn_if_damaged, read_manifest, require_whole
from izhi_core.store.opening import open_group
from izhi_core.store.writing import is_abandoned, remove


class Cleaned(NamedTuple):
    """What `clean` removed and kept."""

    removed_runs: int
    kept_runs: int
    leftovers: int  # unfinished or damaged folders


def clean(results: Path, studies: list[Path], *, dry_run: bool) -> Cleaned:
    """Keep the runs of `studies`, of every assembled `spikes.zarr`, and of searches and checks."""
    is_read_only = dry_run or not results.exists()
    with nullcontext() if is_read_only else everything_locked(results, "`izhi clean`"):
        used = _used_runs(results, studies)
        index = open_index(results / RUNS)
        # Of two copies only one stays, and it must be a sound one.
        copies = Counter(run_id for run_ids in index.runs_in.values() for run_id in run_ids)
        index.verify([run_id for run_id, count in copies.items() if count > 1], math.inf)

        unfinished = [*index.folder.glob("*.partial"), *results.glob(f"*/{PRIVATE}/*.partial")]
        leftovers = [each for each in index.damaged if BATCH_NAME.fullmatch(each.name)]
        leftovers += [each for each in unfinished if is_abandoned(each) is not False]
        removed = kept = 0
        stored = index.stored
        for store, run_ids in index.runs_in.items():
            if not BATCH_NAME.fullmatch(store.name):  # a user's copy
                continue
            wanted = [each for each in run_ids if each in used and stored[each] == store]
            removed, kept = removed + len(run_ids) - len(wanted), kept + len(wanted)
            if len(wanted) < len(run_ids) and not dry_run:
                _cut_down(store, wanted, index)
        if not dry_run:
            replays = index.folder.glob(f"*{REPLAY_SUFFIX}")
            void = [each for each in replays if not read_replay(each, index.code)]
            for each in (*leftovers, *void, *state_folder(results).glob("*/*.json")):
                remove(each)
    return Cleaned(removed, kept, len(leftovers))


def _used_runs(results: Path, studies: list[Path]) -> set[str]:
    used = {run_id for path in studies for run_id in load_study(path, math.inf).run_ids}
    for store in results.glob("*/spikes.zarr"):
        used.update(_runs_in(store))
    for private in results.glob(f"*/{PRIVATE}"):
        used.update(chosen_runs(private.parent))
    return used


def _runs_in(store: Path) -> list[str]:
    """List a store's runs. A damaged store stops the cleaning, as only they can rebuild it."""
    require_whole(store)
    try:
        return list(open_group(store)["run_id"][...].ravel())
    except Exception:
        condemn_if_damaged(store)
        raise


def _cut_down(store: Path, run_ids: list[str], index: RunIndex) -> None:
    """Replace a batch by one that holds only these of its runs."""
    if run_ids:
        is_confirmed = all(run_id in index.batch_of for run_id in run_ids)
        code = index.code if is_confirmed else (read_manifest(store) or {}).get("code")
        reader = BatchReader(store)
        with write_batch(store.with_stem(digest([store.name, run_ids])[:16]), code) as writer:
            for run_id in run_ids:
                pieces = (reader.spikes([run_id], name) for name in SPIKE_VARIABLES)
                for time_ms, neuron in zip(*pieces, strict=True):
                    writer.add_spikes(time_ms, neuron)
                writer.add_runs(reader.runs([run_id]))
                writer.arrays["synapses"].append(reader.part([run_id], "synapses"))
    shutil.rmtree(store)
