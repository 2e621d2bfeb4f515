"""Spikes in, metrics out: a lazy dataset whose chunks are blocks of runs."""

import json
import math
import uuid
from typing import Any

import dask.array
import numpy as np
import xarray as xr

from izhi_core.measures import catalog, readout, weights
from izhi_core.measures.block import KEPT_SPIKES, STEP, Block
from izhi_core.measures.spectra import frequencies_hz
from izhi_core.measures.steps import steps_ms
from izhi_core.measures.synchrony import REGIMES
from izhi_core.store.arrays import block_shape
from izhi_core.store.reading import run_dims
from izhi_core.store.variables import coordinate_attrs
from izhi_core.study.keys.analysis import Analysis

# What one task holds at most, unless a single run is larger.
_NEURONS, _SAMPLES = 2**19, 2**20
_ROWS_PER_CHUNK = 2**17


def compute_metrics(spikes: xr.Dataset, settings: Analysis) -> xr.Dataset:
    """Set up the lazy computation of every measure and record of every run.

    `spikes` holds whole runs, and has the dimension `population`.
    """
    dims = run_dims(spikes)
    largest = int((spikes.population_start + spikes.population_size).max())
    measures = catalog.chosen(settings, only_cells=largest <= 1, learns="weight_mean" in spikes)
    records = catalog.recorded(settings, measures)
    names = list(dict.fromkeys(measures + records))
    known = catalog.available(settings)
    windows = np.arange(spikes.sizes["time_ms"] // settings.window_ms)
    extra = {
        "frequency_hz": frequencies_hz(settings.segment_ms),
        "window_ms": (windows + 0.5) * settings.window_ms,
    }
    lengths = {None: 1} | {dim: len(values) for dim, values in extra.items()}
    widths = {name: lengths[known[name].dim] for name in names}

    shape = tuple(spikes.sizes[dim] for dim in dims)
    n_populations = spikes.sizes["population"]
    samples = n_populations * max(spikes.sizes["time_ms"], sum(widths.values()))
    if "weight_histogram" in spikes:
        samples = max(samples, spikes.weight_histogram.size // math.prod(shape))
    typical = int(spikes.spike_count.mean()) + 1
    runs = min(_NEURONS // max(largest, 1), _SAMPLES // samples, KEPT_SPIKES // typical)
    chunks = (*block_shape(shape, runs), n_populations, sum(widths.values()))
    packed = dask.array.map_blocks(
        _Task(spikes, settings, names),
        name=f"measure-{uuid.uuid4().hex}",
        chunks=dask.array.core.normalize_chunks(chunks, (*shape, *chunks[-2:])),
        meta=np.empty((0,) * len(chunks)),
    )

    metrics = xr.Dataset(coords=spikes.population_size.coords, attrs=dict(spikes.attrs))
    metrics.attrs["analysis"] = json.dumps(settings.model_dump(mode="json"), ensure_ascii=False)
    metrics.attrs["measures"] = " ".join(measures)
    metrics.attrs["records"] = " ".join(records)
    rows = block_shape(shape, _ROWS_PER_CHUNK)
    scalars = [name for name in names if not known[name].dim]
    ends = dict(zip(names, np.cumsum(list(widths.values())).tolist(), strict=True))
    table = packed[..., [ends[name] - 1 for name in scalars]].rechunk((*rows, -1, -1))
    for name in names:
        attrs = {"units": known[name].units, "long_name": known[name].long_name}
        if known[name].compute is weights.mean_weight:
            attrs["units"] = spikes.weight_mean.units if "weight_mean" in spikes else "1"
        dim = known[name].dim
        if dim:
            if widths[name]:
                metrics.coords[dim] = dim, extra[dim], coordinate_attrs(dim)
                data = packed[..., ends[name] - widths[name] : ends[name]].astype(np.float32)
                metrics[name] = (*dims, "population", dim), data, attrs
            continue
        data = table[..., scalars.index(name)]
        if name == "regime":
            # With a name, dask need not hash `meta`, which NumPy cannot do beyond 32 dimensions.
            meta = np.empty((0,) * data.ndim, object)
            data = data.map_blocks(_regime_labels, name=f"regime-{packed.name}", meta=meta)
        metrics[name] = (*dims, "population"), data, attrs
    for name in ("run_id", "status"):
        values = spikes[name].transpose(*dims).values.astype(object)
        metrics[name] = dims, dask.array.from_array(values, rows, name=False), spikes[name].attrs
    if settings.readout is not None:  # it needs all replicates at once, so it is not lazy
        for name, variable in readout.readout_variables(spikes, settings).items():
            metrics[name] = variable.chunk()
        metrics.attrs["records"] += f" {readout.CORRECT}"
    return metrics


def _regime_labels(codes: np.ndarray) -> np.ndarray:
    labels = np.array(REGIMES, dtype=object)
    return labels[np.nan_to_num(codes, nan=len(REGIMES) - 1).astype(int)]


class _Task:
    """A task computes all measures of one block, so that its spikes are read only once."""

    def __init__(self, spikes: xr.Dataset, settings: Analysis, names: list[str]) -> None:
        # The few numbers that describe each run are read here once, not by every task.
        self._spikes = spikes.copy()
        for name, variable in spikes.data_vars.items():
            if set(variable.dims) <= {*run_dims(spikes), "population"}:
                self._spikes[name] = variable.variable.compute()
        self._spikes[STEP] = steps_ms(self._spikes)
        self._settings, self._names = settings, names

    def __dask_tokenize__(self) -> int:
        return id(self)

    def __call__(self, block_info: Any = None) -> np.ndarray:
        place = block_info[None]
        spans = zip(run_dims(self._spikes), place["array-location"], strict=False)
        spikes = self._spikes.isel({dim: slice(*span) for dim, span in spans})
        return self._measured(spikes).reshape(place["chunk-shape"])

    def _measured(self, spikes: xr.Dataset) -> np.ndarray:
        """Give run × population × column. Runs that fire far more than most are taken in parts."""
        long = [dim for dim in run_dims(spikes) if spikes.sizes[dim] > 1]
        if long and spikes.spike_count.values.sum() > KEPT_SPIKES:
            half = spikes.sizes[long[0]] // 2
            parts = (spikes.isel({long[0]: each}) for each in (slice(half), slice(half, None)))
            return np.concatenate([self._measured(each) for each in parts])
        block, known = Block(spikes, self._settings), catalog.available(self._settings)
        columns = []
        for name in self._names:
            values = known[name].compute(block)
            columns.append(values.reshape(*block.size.shape, math.prod(values.shape[2:])))
        packed = np.concatenate(columns, axis=-1, dtype=float)
        packed[~block.is_valid] = np.nan
        return packed
