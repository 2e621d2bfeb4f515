"""Stores to and from xarray."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from izhi_core.store.arrays import chunk_shape, create_array, new_store
from izhi_core.store.assemble import write_coordinate
from izhi_core.store.manifest import require_whole
from izhi_core.store.opening import strict_store
from izhi_core.store.runs import Layout, StoredRun, StoredRuns, set_starts
from izhi_core.store.variables import SYNAPSES, VARIABLES, coordinate_attrs


def open_store(path: Path, *, with_dask: bool = False) -> xr.Dataset:
    """Open a store lazily. A file that is lost, now or by the time it is read, is an error."""
    require_whole(path)
    store: Any = strict_store(path)
    dataset = xr.open_dataset(store, engine="zarr", chunks={} if with_dask else None, cache=False)
    dataset.encoding["source"] = str(path.absolute())
    return dataset


def write_dataset(dataset: xr.Dataset, path: Path, manifest: dict[str, Any]) -> None:
    """Write a dask-backed dataset in one computation. Each task writes whole chunks only."""
    import dask.array  # which takes long to load, and readers do not need

    with new_store(path, dataset.attrs, manifest, map(str, dataset.variables)) as group:
        for name, coordinate in dataset.coords.items():
            write_coordinate(group, str(name), str(coordinate.dims[0]), coordinate.values)
        extra = " ".join(str(name) for name in dataset.coords if name not in dataset.dims)
        sources, targets = [], []
        for name, variable in dataset.data_vars.items():
            data = variable.data.rechunk(chunk_shape(variable.data.chunksize))
            attrs = variable.attrs | ({"coordinates": extra} if extra else {})
            placement = tuple(map(str, variable.dims)), data.shape, data.chunksize
            sources.append(data.map_blocks(_as_text, dtype=str) if data.dtype == object else data)
            targets.append(create_array(group, str(name), *placement, data.dtype, attrs))
        dask.array.store(sources, targets, lock=False)


def _as_text(block: np.ndarray) -> np.ndarray:
    """Convert strings from objects, which NumPy and dask handle in at most 32 dimensions."""
    return block.ravel().astype(str).reshape(block.shape)


def single_run(run: StoredRun, spikes: dict[str, np.ndarray], attrs: dict[str, Any]) -> xr.Dataset:
    """Give one run as the variables of `spikes.zarr`, without the swept dimensions."""
    layout = Layout([run.record.shape])
    arrays = layout.arrays(1)
    layout.place(arrays, 0, StoredRuns([run.record], *(each[None] for each in run[1:4])))
    set_starts(arrays)
    variables = {
        name: (variable.dims[1:], arrays[name][0], variable.attrs)
        for name, variable in layout.per_run().items()
    }
    variables |= {name: (("spike",), each, VARIABLES[name].attrs) for name, each in spikes.items()}
    for name, values in zip(SYNAPSES, run.synapses, strict=False):
        if name in layout.variables:
            each = layout.variables[name]
            variables[name] = each.dims, values.astype(each.dtype), each.attrs
    coords = {name: (name, each, coordinate_attrs(name)) for name, each in layout.coords.items()}
    return xr.Dataset(variables, coords, attrs)
