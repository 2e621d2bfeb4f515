"""Telling whether two stores hold the same bits for a run. Either may be a batch or spikes.zarr."""

from pathlib import Path
from typing import Protocol

import numpy as np

from izhi_core.store.batch import SPIKE_VARIABLES, BatchReader
from izhi_core.store.manifest import read_manifest
from izhi_core.store.opening import open_group
from izhi_core.store.runs import Layout
from izhi_core.store.variables import SYNAPSES

Variables = dict[str, np.ndarray]  # of one run, named as in spikes.zarr


class RunSource(Protocol):
    """A store from which single runs can be read."""

    def variables(self, run_id: str) -> Variables: ...


def open_runs(store: Path) -> RunSource:
    """Open a batch or a spikes.zarr."""
    is_batch = "run_ids" in (read_manifest(store) or {})
    return _Batch(store) if is_batch else _Assembled(store)


def are_same(one: Variables, other: Variables) -> bool:
    """Compare two copies of a run. Where spikes.zarr pads a run with NaN, that does not count."""
    for name in one.keys() | other.keys():
        if not np.array_equal(_given_values(one, name), _given_values(other, name)):
            return False
    return True


def _given_values(variables: Variables, name: str) -> np.ndarray:
    values = np.ravel(variables.get(name, []))
    return values[~np.isnan(values)] if values.dtype.kind == "f" else values


def _is_result(name: str, dtype: np.dtype) -> bool:
    """Tell a run's results from its whole numbers, which say where they lie in the store."""
    return name == "status" or dtype.kind == "f"


class _Batch:
    def __init__(self, store: Path) -> None:
        self._reader = BatchReader(store)

    def variables(self, run_id: str) -> Variables:
        reader = self._reader
        layout = Layout([reader.records[run_id].shape])
        arrays = layout.arrays(1)
        layout.place(arrays, 0, reader.runs([run_id]))
        found = {name: each for name, each in arrays.items() if _is_result(name, each.dtype)}
        for name in SPIKE_VARIABLES:
            found[name] = np.concatenate([[], *reader.spikes([run_id], name)])
        return found | dict(zip(SYNAPSES, reader.part([run_id], "synapses")[0], strict=True))


class _Assembled:
    def __init__(self, store: Path) -> None:
        self._arrays = dict(open_group(store).arrays())
        run_ids = self._arrays["run_id"]
        self._places = dict(zip(run_ids[...].ravel(), np.ndindex(run_ids.shape), strict=True))
        self._per_run = [
            name
            for name, array in self._arrays.items()
            if "replicate" in array.metadata.dimension_names and _is_result(name, array.dtype)
        ]

    def variables(self, run_id: str) -> Variables:
        place = self._places[run_id]
        found = {name: self._arrays[name][place] for name in self._per_run}
        for kind, names in (("spike", SPIKE_VARIABLES), ("synapse", tuple(SYNAPSES))):
            if f"{kind}_start" in self._arrays:
                start = int(np.min(self._arrays[f"{kind}_start"][place]))
                count = int(np.sum(self._arrays[f"{kind}_count"][place]))
                found |= {name: self._arrays[name][start : start + count] for name in names}
        return found
