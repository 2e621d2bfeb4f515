"""`dataset.izhi`: the spikes of the selected runs, in the forms that other tools take."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from izhi_core.errors import IzhiError, unknown
from izhi_core.models.network import EVERYONE
from izhi_core.store.reading import read_runs, run_dims
from izhi_core.store.selection import checked, flat, window_ms
from izhi_core.store.variables import SYNAPSES

_NEEDS = ("spike_neuron", "spike_count", "population_start", "population_size", "run_duration_ms")


@xr.register_dataset_accessor("izhi")
class SpikesAccessor:
    """Selecting runs, populations or a stretch of `time_ms` first restricts every method."""

    def __init__(self, dataset: xr.Dataset) -> None:
        self._given = dataset

    def spikes(self) -> pd.DataFrame:
        """A row for each spike: the run's coordinates, `time_ms`, `neuron` and `population`."""
        dataset = checked(self._given, needs=_NEEDS)
        run, time_ms, neuron, member = _selected_spikes(dataset)
        template = dataset.spike_count
        columns = {
            name: coordinate.variable.set_dims(dict(template.sizes)).values.ravel()[run]
            for name, coordinate in template.coords.items()
            if name not in ("time_ms", "neuron", "trace_time_ms")
        }
        codes, names = pd.factorize(np.array(dataset.population.values.tolist(), object))
        population = pd.Categorical.from_codes(codes[member], categories=pd.Index(names))
        table = pd.DataFrame(columns | {"time_ms": time_ms, "neuron": neuron})
        table["population"] = population.remove_unused_categories()
        return table

    def binned(self, bin_ms: float = 1.0) -> xr.DataArray:
        """Spike counts by run, `neuron` and `time_ms`, the end of a bin that includes its end."""
        if not bin_ms > 0:
            raise IzhiError(f"bin_ms is {bin_ms}. Make it positive.")
        dataset = checked(self._given, needs=_NEEDS)
        run, time_ms, neuron, _ = _selected_spikes(dataset)
        neurons, (start, stop) = _neurons(dataset), _span_ms(dataset)
        n_bins = int(np.ceil((stop - start) / bin_ms - 1e-9))
        column = np.ceil((time_ms - start) / bin_ms - 1e-9).astype(int) - 1
        template = dataset.spike_count.drop_vars(["neuron", "time_ms"], errors="ignore")
        binned = np.zeros((template.size, len(neurons), n_bins), np.int32)
        np.add.at(binned, (run, np.searchsorted(neurons, neuron), column), 1)
        ends = np.round(start + np.arange(1, n_bins + 1) * float(bin_ms), 9)
        counts = xr.DataArray(
            binned.reshape(*template.shape, len(neurons), n_bins),
            dims=(*template.dims, "neuron", "time_ms"),
            name="spikes",
            attrs={"units": "1", "long_name": f"spikes in {bin_ms:g} ms"},
        )
        counts = counts.assign_coords(template.coords).assign_coords(neuron=neurons, time_ms=ends)
        if "population" in self._given.spike_count.coords:  # one was selected
            counts = counts.assign_coords(population=self._given.population.variable)
        return counts

    def raster(self) -> Any:
        """A matplotlib figure of one run: its spikes, population rate and mean voltage."""
        from izhi_core.figures.activity import raster

        run = self._one_run((*_NEEDS, "status", "population_rate_hz", "mean_voltage_mv"))
        if "time_ms" not in run.dims:
            raise IzhiError("a raster needs a stretch of time. Select with `slice(from, to)`.")
        return raster(run.transpose("population", ...), window_ms(run) and _span_ms(run))

    def to_neo(self) -> list[Any]:
        """One run as a `neo.SpikeTrain` for each neuron, silent ones included."""
        try:
            import neo
        except ImportError:
            raise IzhiError("to_neo needs Neo. Install it with `pip install neo`.") from None

        run = self._one_run(_NEEDS)
        _, time_ms, neuron, _ = _selected_spikes(run)
        start, stop = map(float, _span_ms(run))
        trains = {key: each.to_numpy() for key, each in pd.Series(time_ms).groupby(neuron)}
        return [
            neo.SpikeTrain(trains.get(i, []), units="ms", t_start=start, t_stop=stop, neuron=i)
            for i in _neurons(run).tolist()
        ]

    def weights(self, projection: str | None = None) -> pd.DataFrame:
        """One run's last plastic weights: a row for each synapse, as `edges` takes them."""
        run = self._one_run(_NEEDS)
        if "synapse_count" not in run or not run.synapse_count.any():
            raise IzhiError("no weights were kept. Set `keep_weights: true` in base.")
        end_ms = run.run_duration_ms + run.get("run_start_ms", 0)
        if EVERYONE not in run.population or not (run.weight_time_ms == end_ms).any():
            raise IzhiError(
                "the kept weights are those of whole projections at the end of the run. Select "
                "neither a population nor a weight_time_ms."
            )
        names = np.atleast_1d(run.projection.values).tolist()
        if projection not in (None, *names):
            raise IzhiError(unknown("plastic projection", projection, names))
        starts, counts = (np.atleast_1d(run[f"synapse_{k}"].values) for k in ("start", "count"))
        parts = []
        for name, start, count in zip(names, starts, counts, strict=True):
            if projection in (None, name):
                own = {k: run[k].variable[start : start + count].values for k in SYNAPSES}
                part = pd.DataFrame(own).rename(columns=lambda k: k.removeprefix("synapse_"))
                if len(part) < count:
                    raise IzhiError("synapses are missing. Do not select along `synapse`.")
                part.insert(0, "projection", name)
                parts.append(part)
        return pd.concat(parts, ignore_index=True)

    def built(self, folder: str | Path = ".") -> Any:
        """One run's `neurons` and `connections`. `folder` holds any files that its study names."""
        from izhi_core.pipeline.built import build_stored

        return build_stored(self._one_run(_NEEDS), Path(folder))

    def _one_run(self, needs: tuple[str, ...]) -> xr.Dataset:
        dims = run_dims(self._given)
        if several := [dim for dim in dims if self._given.sizes[dim] > 1]:
            raise IzhiError(f"this needs one run. Select one value of: {', '.join(several)}.")
        return checked(self._given, needs=needs).squeeze(dims)


def _span_ms(dataset: xr.Dataset) -> tuple[int, int]:
    """The selected time, as far as any of the runs lasts."""
    longest = int(dataset.run_duration_ms.values.max())
    start, stop = window_ms(dataset) or (0, longest)
    if start >= longest > 0:
        raise IzhiError(f"the runs end at {longest} ms. Select an earlier stretch of time_ms.")
    return start, min(stop, longest)


def _selected_spikes(dataset: xr.Dataset) -> tuple[np.ndarray, ...]:
    """Each spike's run, time, neuron and population; `all` only where no other has it."""
    counts = flat(dataset, "spike_count")
    time_ms, neuron = read_runs(dataset, flat(dataset, "spike_start"), counts)
    run = np.repeat(np.arange(len(counts)), counts)
    first, size = flat(dataset, "population_start"), flat(dataset, "population_size")
    member = np.full(len(run), -1)
    for k in np.argsort(dataset.population.values != EVERYONE, kind="stable"):
        member[(neuron >= first[run, k]) & (neuron < first[run, k] + size[run, k])] = k
    start, stop = _span_ms(dataset)
    kept = (member >= 0) & (time_ms > start) & (time_ms <= stop)
    return run[kept], time_ms[kept], neuron[kept], member[kept]


def _neurons(dataset: xr.Dataset) -> np.ndarray:
    first, size = (flat(dataset, f"population_{k}").ravel().tolist() for k in ("start", "size"))
    spans = set(zip(first, size, strict=True))
    return np.unique(np.concatenate([np.arange(start, start + n) for start, n in spans]))
