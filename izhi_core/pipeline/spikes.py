"""A study's published spikes.zarr, which can stand in for runs that `results/runs` has lost."""

import math
from pathlib import Path
from typing import NamedTuple

from izhi_core.hashing import digest
from izhi_core.store.index import RunIndex
from izhi_core.store.manifest import damage, read_manifest
from izhi_core.study.conditions.design import Design


class PublishedSpikes(NamedTuple):
    """A spikes.zarr that holds just the runs of a study."""

    store: Path
    is_confirmed: bool  # the present simulator made its runs, or gave them again in a replay


def spikes_digest(design: Design, run_ids: list[str]) -> str:
    """Give the digest that a spikes.zarr of these runs has as `order`, in every release."""
    return digest({"design": design.to_json(), "run_ids": run_ids})


def find_published_spikes(
    study_folder: Path, design: Design, run_ids: list[str], index: RunIndex
) -> PublishedSpikes | None:
    """Find the study's spikes.zarr, if it is whole and holds just these runs."""
    store = study_folder / "spikes.zarr"
    manifest = read_manifest(store)
    if manifest is None or manifest.get("order") != spikes_digest(design, run_ids):
        return None
    if damage(store, manifest, read_up_to=math.inf):  # read it all, as it will be sealed anew
        return None
    is_ours = manifest.get("code") == index.code
    return PublishedSpikes(store, is_ours or index.confirmed_in(manifest).issuperset(run_ids))
