"""`dataset.izhi` gives the spikes of the selected runs in the forms that other tools take."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from izhi_core.errors import IzhiError, unknown
from izhi_core.models.network import EVERYONE
from izhi_core.store.reading import read_runs, run_dims
from izhi_core.store.selection import checked, flat, window_ms
from izhi_core.store.variables import SYNAPSES

# Every method needs these variables, which a selection may have dropped.
_NEEDS = ("spike_neuron", "spike_count", "population_start", "population_size", "run_duration_ms")


@xr.register_dataset_accessor("izhi")
class SpikesAccessor:
    """This is `dataset.izhi`, which every dataset of spikes has once `izhi_core` is imported.

    Its methods work on what the dataset holds. To restrict them, first select runs, populations or
    a stretch of `time_ms` with xarray's `sel`.

    Example:
        >>> import izhi_core
        >>> run = izhi_core.simulate(preset="cell", current=10, duration_ms=100)
        >>> len(run.izhi.spikes()), len(run.sel(time_ms=slice(0, 50)).izhi.spikes())
        (3, 2)
    """

    def __init__(self, dataset: xr.Dataset) -> None:
        self._given = dataset

    def spikes(self) -> pd.DataFrame:
        """List the spikes of the selected runs.

        Returns:
            A table with a row for each spike. Its columns are the run's coordinates, `time_ms`,
            `neuron` and `population`.

        Example:
            >>> import izhi_core
            >>> run = izhi_core.simulate(preset="cell", current=10, duration_ms=100)
            >>> run.izhi.spikes().time_ms.tolist()
            [4.0, 31.0, 79.0]
        """
        dataset = checked(self._given, needs=_NEEDS)
        spikes = _selected_spikes(dataset)
        template = dataset.spike_count
        columns = {
            name: coordinate.variable.set_dims(dict(template.sizes)).values.ravel()[spikes.run]
            for name, coordinate in template.coords.items()
            if name not in ("time_ms", "neuron", "trace_time_ms")
        }
        codes, names = pd.factorize(np.array(dataset.population.values.tolist(), object))
        population = pd.Categorical.from_codes(codes[spikes.population], categories=pd.Index(names))
        table = pd.DataFrame(columns | {"time_ms": spikes.time_ms, "neuron": spikes.neuron})
        table["population"] = population.remove_unused_categories()
        return table

    def binned(self, bin_ms: float = 1.0) -> xr.DataArray:
        """Count each neuron's spikes in bins of time.

        Args:
            bin_ms: The width of a bin.

        Returns:
            The counts by run, `neuron` and `time_ms`. A bin is labelled with its end, and includes
            a spike at that very time.

        Example:
            >>> import izhi_core
            >>> run = izhi_core.simulate(preset="cell", current=10, duration_ms=100)
            >>> run.izhi.binned(bin_ms=50).sel(neuron=0).values.tolist()
            [2, 1]
        """
        if not bin_ms > 0:
            raise IzhiError(f"bin_ms is {bin_ms}. Make it positive.")
        dataset = checked(self._given, needs=_NEEDS)
        spikes, neurons = _selected_spikes(dataset), _neurons(dataset)
        start, stop = _span_ms(dataset)
        n_bins = int(np.ceil((stop - start) / bin_ms - 1e-9))
        column = np.ceil((spikes.time_ms - start) / bin_ms - 1e-9).astype(int) - 1
        template = dataset.spike_count.drop_vars(["neuron", "time_ms"], errors="ignore")
        binned = np.zeros((template.size, len(neurons), n_bins), np.int32)
        np.add.at(binned, (spikes.run, np.searchsorted(neurons, spikes.neuron), column), 1)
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
        """Draw one run's spikes, with its population rate and mean voltage.

        Returns:
            A matplotlib `Figure`. Save it with its `savefig`.

        Example:
            >>> import izhi_core
            >>> run = izhi_core.simulate(preset="cell", current=10, duration_ms=100)
            >>> type(run.izhi.raster()).__name__
            'Figure'
        """
        from izhi_core.figures.activity import raster

        run = self._one_run((*_NEEDS, "status", "population_rate_hz", "mean_voltage_mv"))
        if "time_ms" not in run.dims:
            raise IzhiError("a raster needs a stretch of time. Select with `slice(from, to)`.")
        window = _span_ms(run) if window_ms(run) else None
        return raster(run.transpose("population", ...), window)

    def to_neo(self) -> list[Any]:
        """Convert one run to Neo's spike trains, which Elephant takes. Neo must be installed.

        Returns:
            A `neo.SpikeTrain` for each neuron, silent ones included.

        Example:
            >>> import izhi_core
            >>> run = izhi_core.simulate(preset="cell", current=10, duration_ms=100)
            >>> (train,) = run.izhi.to_neo()
            >>> train.magnitude.tolist()
            [4.0, 31.0, 79.0]
        """
        try:
            import neo
        except ImportError:
            raise IzhiError("to_neo needs Neo. Install it with `pip install neo`.") from None

        run = self._one_run(_NEEDS)
        spikes = _selected_spikes(run)
        start, stop = map(float, _span_ms(run))
        by_neuron = pd.Series(spikes.time_ms).groupby(spikes.neuron)
        trains = {neuron: times.to_numpy() for neuron, times in by_neuron}
        return [
            neo.SpikeTrain(trains.get(i, []), units="ms", t_start=start, t_stop=stop, neuron=i)
            for i in _neurons(run).tolist()
        ]

    def weights(self, projection: str | None = None) -> pd.DataFrame:
        """List the plastic synapses of one run as they were at its end. It needs `keep_weights`.

        Args:
            projection: The name of one plastic projection. Default: all of them.

        Returns:
            A table with the columns `projection`, `source`, `target`, `weight` and `delay_ms`.
            Saved as CSV, it can be the `edges` of another study.

        Example:
            >>> import izhi_core
            >>> rule = {"rule": "stdp", "a_plus": 0.01, "a_minus": 0.01, "w_max": 1}
            >>> run = izhi_core.simulate(n_neurons=10, plasticity=rule, keep_weights=True)
            >>> len(run.izhi.weights("ee"))  # among 8 excitatory neurons
            64
        """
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
        """Build one run of a study again, to show what it was made of before its first step.

        For a run of `simulate`, give the same parameters to `izhi_core.built`.

        Args:
            folder: Where to look for any files that the study names.

        Returns:
            Two tables: `neurons` has a row for each neuron, and `connections` for each synapse.

        Example:
            >>> import tempfile, izhi_core
            >>> study = {"preset": "cell", "base": {"duration_ms": 100}, "grid": {"d": [2, 8]}}
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     result = izhi_core.sweep(study, results=folder, cores=1, progress=False)
            ...     result.spikes.sel(d=2).izhi.built().neurons.d.tolist()
            [2.0]
        """
        from izhi_core.pipeline.network_tables import build_stored

        return build_stored(self._one_run(_NEEDS), Path(folder))

    def _one_run(self, needs: tuple[str, ...]) -> xr.Dataset:
        """Return the one selected run without its dimensions of length 1, or refuse several."""
        dims = run_dims(self._given)
        several = [dim for dim in dims if self._given.sizes[dim] > 1]
        if several:
            raise IzhiError(f"this needs one run. Select one value of: {', '.join(several)}.")
        return checked(self._given, needs=needs).squeeze(dims)


def _span_ms(dataset: xr.Dataset) -> tuple[int, int]:
    """Return the selected stretch of time, as far as any of the runs lasts."""
    longest = int(dataset.run_duration_ms.values.max())
    start, stop = window_ms(dataset) or (0, longest)
    if start >= longest > 0:
        raise IzhiError(f"the runs end at {longest} ms. Select an earlier stretch of time_ms.")
    return start, min(stop, longest)


class _SelectedSpikes(NamedTuple):
    """Each array has a value for each spike."""

    run: np.ndarray  # its position among the dataset's runs, laid flat
    time_ms: np.ndarray
    neuron: np.ndarray
    population: np.ndarray  # its position along `population`


def _selected_spikes(dataset: xr.Dataset) -> _SelectedSpikes:
    """Read the spikes of the selected runs, populations and time.

    A spike belongs to `all` only where no other selected population has its neuron.
    """
    counts = flat(dataset, "spike_count")
    time_ms, neuron = read_runs(dataset, flat(dataset, "spike_start"), counts)
    run = np.repeat(np.arange(len(counts)), counts)
    first, size = flat(dataset, "population_start"), flat(dataset, "population_size")
    population = np.full(len(run), -1)
    for k in np.argsort(dataset.population.values != EVERYONE, kind="stable"):  # `all` first
        population[(neuron >= first[run, k]) & (neuron < first[run, k] + size[run, k])] = k
    start, stop = _span_ms(dataset)
    kept = (population >= 0) & (time_ms > start) & (time_ms <= stop)
    return _SelectedSpikes(run[kept], time_ms[kept], neuron[kept], population[kept])


def _neurons(dataset: xr.Dataset) -> np.ndarray:
    """Return the numbers of all neurons in the selected populations of any run."""
    first, size = (flat(dataset, f"population_{k}").ravel().tolist() for k in ("start", "size"))
    spans = set(zip(first, size, strict=True))
    return np.unique(np.concatenate([np.arange(start, start + n) for start, n in spans]))
