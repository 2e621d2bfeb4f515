"""A study's `spikes.zarr`, copied together from the batches a block of runs at a time."""

import json
import math
from collections import OrderedDict
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from izhi_core.store.arrays import Appender, block_shape, blocks, create_array, new_store
from izhi_core.store.batch import SPIKE_VARIABLES, BatchReader
from izhi_core.store.index import RunIndex
from izhi_core.store.runs import Layout
from izhi_core.store.variables import VARIABLES, coordinate_attrs
from izhi_core.study.design import Design
from izhi_core.version import FORMAT_VERSION, RESULTS_VERSION, __version__

_VALUES_PER_CHUNK = 2**20
_OPEN_BATCHES = 4
_LIBRARIES = ("numpy", "numba", "llvmlite", "scipy", "xarray", "zarr", "dask", "snakemake")


def store_attrs(study: dict[str, Any]) -> dict[str, Any]:
    versions = {"izhi": __version__} | {name: version(name) for name in _LIBRARIES}
    return {
        "format_version": FORMAT_VERSION,
        "results_version": RESULTS_VERSION,
        "study": json.dumps(study, ensure_ascii=False),
        "versions": json.dumps(versions),
    }


def write_coordinate(group: zarr.Group, name: str, dim: str, values: Any) -> None:
    values = np.asarray(values)
    values = values.astype(object) if values.dtype.kind in "UT" else values
    shape = values.shape
    create_array(group, name, (dim,), shape, shape, values.dtype, coordinate_attrs(name))[:] = (
        values
    )


def assemble(
    path: Path, design: Design, run_ids: list[str], index: RunIndex, manifest: dict[str, Any]
) -> np.ndarray:
    """Write the store and return each run's status. A run that no batch holds is `pending`."""
    stored = {run_id: index.batch_of[run_id] for run_id in run_ids if run_id in index.batch_of}
    readers = {batch: BatchReader(batch) for batch in set(stored.values())}
    layout = Layout(readers[batch].records[run_id].shape for run_id, batch in stored.items())
    source = _Source({run_id: readers[batch] for run_id, batch in stored.items()})
    with new_store(path, store_attrs(design.to_json()), manifest) as group:
        for axis in design.axes:
            for name, values in {axis.name: axis.labels, **axis.columns}.items():
                write_coordinate(group, name, axis.name, values)
        for name, labels in {"replicate": range(design.replicates), **layout.coords}.items():
            write_coordinate(group, name, name, labels)
        return _write_runs(group, design, run_ids, layout, source)


class _Source:
    """The reader for each run. Only the last few used keep their chunks in memory."""

    def __init__(self, readers: dict[str, BatchReader]) -> None:
        self._readers = readers
        self._recent: OrderedDict[BatchReader, None] = OrderedDict()

    def get(self, run_id: str) -> BatchReader | None:
        if reader := self._readers.get(run_id):
            self._recent[reader] = None
            self._recent.move_to_end(reader)
            if len(self._recent) > _OPEN_BATCHES:
                self._recent.popitem(last=False)[0].release()
        return reader


def _write_runs(
    group: zarr.Group, design: Design, run_ids: list[str], layout: Layout, source: _Source
) -> np.ndarray:
    dims = (*(axis.name for axis in design.axes), "replicate")
    shape = (*design.shape, design.replicates)
    variables = layout.per_run()
    inner = {name: layout.inner_shape(variable) for name, variable in variables.items()}
    chunk = block_shape(shape, _VALUES_PER_CHUNK // max(map(math.prod, inner.values())))
    # The few numbers that describe each run are gathered whole, which keeps them to a few files.
    whole = {name: [] for name in variables if len(inner[name]) < 2}  # type: ignore[var-annotated]
    sampled = " ".join(name for axis in design.axes for name in axis.columns)
    arrays = {}
    for name, variable in variables.items():
        chunks = (*(block_shape(shape, 2**18) if name in whole else chunk), *inner[name])
        attrs = variable.attrs | ({"coordinates": sampled} if sampled else {})
        placement = variable.dims_with(dims), (*shape, *inner[name]), chunks
        arrays[name] = create_array(group, name, *placement, variable.dtype, attrs)
    spikes = {
        name: Appender(group, name, "spike", VARIABLES[name].dtype, VARIABLES[name].attrs)
        for name in SPIKE_VARIABLES
    }

    done = 0
    for block in blocks(shape, chunk):
        lengths = tuple(part.stop - part.start for part in block)
        ids = run_ids[done : done + math.prod(lengths)]
        done += len(ids)
        values = layout.arrays(len(ids))
        values["run_id"][:] = ids
        for i, run_id in enumerate(ids):
            values["spike_start"][i] = spikes["spike_neuron"].length
            if reader := source.get(run_id):
                layout.place(values, i, reader.run(run_id))
                for name, appender in spikes.items():
                    for piece in reader.spikes(run_id, name):
                        appender.append(piece)
        for name, array in values.items():
            if name in whole:
                whole[name].append(array)
            else:
                arrays[name][block] = array.reshape(*lengths, *inner[name])
    for name, parts in whole.items():
        arrays[name][...] = np.concatenate(parts).reshape(arrays[name].shape)
    for appender in spikes.values():
        appender.close()
    return np.concatenate(whole["status"])
