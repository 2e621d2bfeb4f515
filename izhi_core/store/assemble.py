"""A study's `spikes.zarr`, copied together from the batches a block of runs at a time."""

import json
import math
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import zarr

from izhi_core.store.arrays import Appender, block_shape, blocks, create_array, new_store
from izhi_core.store.batch import SPIKE_VARIABLES, BatchReader
from izhi_core.store.runs import Layout, set_starts
from izhi_core.store.variables import SYNAPSES, VARIABLES, coordinate_attrs
from izhi_core.study.conditions.design import Design
from izhi_core.version import FORMAT_VERSION, RESULTS_VERSION, __version__

Source = tuple[str, BatchReader | None]  # a run, and the batch that holds it
Stretch = tuple[list[str], BatchReader | None]  # runs that lie there in turn
T = TypeVar("T")

_VALUES_PER_CHUNK = 2**20
_OPEN_BATCHES = 4
_LIBRARIES = ("numpy", "numba", "llvmlite", "scipy", "xarray", "zarr", "dask", "snakemake")


def store_attrs(study: dict[str, Any]) -> dict[str, Any]:
    """Give the attributes that say what made a store."""
    versions = {"izhi": __version__} | {name: version(name) for name in _LIBRARIES}
    return {
        "format_version": FORMAT_VERSION,
        "results_version": RESULTS_VERSION,
        "study": json.dumps(study, ensure_ascii=False),
        "versions": json.dumps(versions),
    }


def write_coordinate(group: zarr.Group, name: str, dim: str, values: Any) -> None:
    """Write the labels along a dimension, as one chunk."""
    values = np.asarray(values)
    values = values.astype(object) if values.dtype.kind in "UT" else values
    shape = values.shape
    create_array(group, name, (dim,), shape, shape, values.dtype, coordinate_attrs(name))[:] = (
        values
    )


def assemble(
    path: Path,
    design: Design,
    run_ids: list[str],
    batch_of: dict[str, Path],
    *,
    attrs: dict[str, str] | None = None,
    manifest: dict[str, Any] | None = None,
    threads: int = 1,
) -> np.ndarray:
    """Write the store and return each run's status. A run that no batch holds is `pending`."""
    batches = {batch_of[run_id] for run_id in run_ids if run_id in batch_of}
    readers = {batch: BatchReader(batch) for batch in batches}
    runs = [(k, readers[batch_of[k]] if k in batch_of else None) for k in run_ids]
    layout = Layout(reader.records[run_id].shape for run_id, reader in runs if reader)
    attrs = store_attrs(design.to_json()) | (attrs or {})
    with (
        new_store(path, attrs, manifest or {}, layout.variables) as group,
        ThreadPoolExecutor(threads) as pool,
    ):
        for axis in design.axes:
            for name, values in {axis.name: axis.labels, **axis.columns}.items():
                write_coordinate(group, name, axis.name, values)
        for name, labels in {"replicate": range(design.replicates), **layout.coords}.items():
            write_coordinate(group, name, name, labels)
        status = pool.submit(_write_runs, group, design, layout, runs)
        list(pool.map(lambda name: _write_spikes(group, name, runs), SPIKE_VARIABLES))
        statuses = status.result()
        if SYNAPSES.keys() <= layout.variables.keys():
            _write_synapses(group, layout, runs)
        return statuses


def _stretches(runs: Iterable[Source]) -> Iterator[Stretch]:
    for reader, members in groupby(runs, itemgetter(1)):
        run_ids = [run_id for run_id, _ in members]
        for stretch in reader.stretches(run_ids) if reader else [run_ids]:
            yield stretch, reader


def _releasing(
    runs: Iterable[tuple[T, BatchReader | None]], *names: str
) -> Iterator[tuple[T, BatchReader | None]]:
    """Go through the runs, leaving chunks of these arrays only with the last few readers."""
    recent: OrderedDict[BatchReader, None] = OrderedDict()
    for run_id, reader in runs:
        if reader:
            recent[reader] = None
            recent.move_to_end(reader)
            if len(recent) > _OPEN_BATCHES:
                recent.popitem(last=False)[0].release(*names)
        yield run_id, reader
    for reader in recent:
        reader.release(*names)


def _write_spikes(group: zarr.Group, name: str, runs: list[Source]) -> None:
    appender = Appender(group, name, "spike", VARIABLES[name].dtype, VARIABLES[name].attrs)
    for run_ids, reader in _releasing(_stretches(runs), name):
        for piece in reader.spikes(run_ids, name) if reader else ():
            appender.append(piece)
    appender.close()


def _write_synapses(group: zarr.Group, layout: Layout, runs: list[Source]) -> None:
    variables = {name: layout.variables[name] for name in SYNAPSES}
    appenders = [Appender(group, k, "synapse", x.dtype, x.attrs) for k, x in variables.items()]
    for run_id, reader in _releasing(runs, "synapses"):
        columns = reader.part([run_id], "synapses")[0] if reader else ()
        for appender, values in zip(appenders, columns, strict=False):
            appender.append(values)
    for appender in appenders:
        appender.close()


def _write_runs(
    group: zarr.Group, design: Design, layout: Layout, runs: list[Source]
) -> np.ndarray:
    dims = (*(axis.name for axis in design.axes), "replicate")
    shape = (*design.shape, design.replicates)
    variables = layout.per_run()
    inner = {name: layout.inner_shape(variable) for name, variable in variables.items()}
    chunk = block_shape(shape, _VALUES_PER_CHUNK // max(map(math.prod, inner.values())))
    # The few numbers that describe each run are gathered whole, which keeps them to a few files.
    parts: dict[str, list[np.ndarray]] = {name: [] for name in variables if len(inner[name]) < 2}
    sampled = " ".join(name for axis in design.axes for name in axis.columns)
    arrays = {}
    for name, variable in variables.items():
        chunks = (*(block_shape(shape, 2**18) if name in parts else chunk), *inner[name])
        attrs = variable.attrs | ({"coordinates": sampled} if sampled else {})
        placement = variable.dims_with(dims), (*shape, *inner[name]), chunks
        arrays[name] = create_array(group, name, *placement, variable.dtype, attrs)

    remaining = _releasing(runs, "series", "traces", "weights")
    for block in blocks(shape, chunk):
        lengths = tuple(part.stop - part.start for part in block)
        values = layout.arrays(math.prod(lengths))
        i = 0
        for run_ids, reader in _stretches(islice(remaining, math.prod(lengths))):
            values["run_id"][i : i + len(run_ids)] = run_ids
            if reader:
                layout.place(values, i, reader.runs(run_ids))
            i += len(run_ids)
        for name, array in values.items():
            if name in parts:
                parts[name].append(array)
            else:
                arrays[name][block] = array.reshape(*lengths, *inner[name])
    whole = {name: np.concatenate(each) for name, each in parts.items()}
    set_starts(whole)
    for name, array in whole.items():
        arrays[name][...] = array.reshape(arrays[name].shape)
    return whole["status"]
