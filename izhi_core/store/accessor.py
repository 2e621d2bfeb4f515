"""`dataset.izhi`: the spikes of the selected runs, in the forms that other tools take."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from izhi_core.errors import IzhiError
from izhi_core.models.network import EVERYONE
from izhi_core.store.reading import read_runs, run_dims


@xr.register_dataset_accessor("izhi")
class SpikesAccessor:
    """Selecting runs or populations with `.sel` first restricts what each method reads."""

    def __init__(self, dataset: xr.Dataset) -> None:
        self._dataset = dataset

    def spikes(self) -> pd.DataFrame:
        """A row for each spike: the run's coordinates, `time_ms`, `neuron` and `population`."""
        dataset = self._dataset
        counts = self._flat("spike_count")
        time_ms, neuron = read_runs(dataset, self._flat("spike_start"), counts)
        run = np.repeat(np.arange(len(counts)), counts)
        names, first, size = self._populations()
        member = np.full(len(run), -1)
        for k in np.argsort([name != EVERYONE for name in names], kind="stable"):
            member[(neuron >= first[run, k]) & (neuron < first[run, k] + size[run, k])] = k
        template = dataset.spike_count
        columns = {
            name: coordinate.broadcast_like(template).transpose(*template.dims).values.ravel()[run]
            for name, coordinate in template.coords.items()
            if name not in ("population", "time_ms", "neuron", "trace_time_ms")
        }
        population = pd.Categorical.from_codes(member, categories=pd.Index(names))
        table = pd.DataFrame(columns | {"time_ms": time_ms, "neuron": neuron})
        table["population"] = population.remove_unused_categories()
        return table[member >= 0].reset_index(drop=True)

    def binned(self, bin_ms: float = 1.0) -> xr.DataArray:
        """Spike counts by run, `neuron` and `time_ms`, the end of a bin that includes its end."""
        if not bin_ms > 0:
            raise IzhiError(f"bin_ms is {bin_ms}. Make it positive.")
        counts = self._flat("spike_count")
        time_ms, neuron = read_runs(self._dataset, self._flat("spike_start"), counts)
        neurons = self._neurons()
        n_bins = int(np.ceil(self._flat("run_duration_ms").max() / bin_ms - 1e-9))
        run = np.repeat(np.arange(len(counts)), counts)
        column = np.ceil(time_ms / bin_ms - 1e-9).astype(int) - 1
        kept = np.isin(neuron, neurons)
        binned = np.zeros((len(counts), len(neurons), n_bins), np.int32)
        np.add.at(binned, (run[kept], np.searchsorted(neurons, neuron[kept]), column[kept]), 1)
        template = self._dataset.spike_count
        ends = np.round(np.arange(1, n_bins + 1) * float(bin_ms), 9)
        return xr.DataArray(
            binned.reshape(*template.shape, len(neurons), n_bins),
            dims=(*template.dims, "neuron", "time_ms"),
            coords={**template.coords, "neuron": neurons, "time_ms": ends},
            name="spikes",
            attrs={"units": "1", "long_name": f"spikes in {bin_ms:g} ms"},
        )

    def raster(self) -> Any:
        """A matplotlib figure of one run: its spikes, population rate and mean voltage."""
        from izhi_core.figures.activity import raster

        return raster(self._one_run())

    def to_neo(self) -> list[Any]:
        """One run as a `neo.SpikeTrain` for each neuron, silent ones included."""
        try:
            import neo
        except ImportError:
            raise IzhiError("to_neo needs Neo. Install it with `pip install neo`.") from None

        run = self._one_run()
        stop_ms = float(run.run_duration_ms)
        trains = {key: each.to_numpy() for key, each in self.spikes().groupby("neuron").time_ms}
        return [
            neo.SpikeTrain(trains.get(i, []), units="ms", t_stop=stop_ms, neuron=i)
            for i in self._neurons().tolist()
        ]

    def _flat(self, name: str) -> np.ndarray:
        dims = run_dims(self._dataset)
        return self._dataset[name].transpose(*dims).values.ravel()

    def _populations(self) -> tuple[list[str], np.ndarray, np.ndarray]:
        """The selected names, and for each run and population the first neuron and the size."""
        dataset = self._dataset
        names = [str(name) for name in np.atleast_1d(dataset.population.values)]
        first, size = (
            dataset[name].transpose(*run_dims(dataset), ...).values.reshape(-1, len(names))
            for name in ("population_start", "population_size")
        )
        return names, first, size

    def _neurons(self) -> np.ndarray:
        _, first, size = self._populations()
        spans = set(zip(first.ravel().tolist(), size.ravel().tolist(), strict=True))
        return np.unique(np.concatenate([np.arange(start, start + n) for start, n in spans]))

    def _one_run(self) -> xr.Dataset:
        dataset = self._dataset
        if several := [dim for dim in run_dims(dataset) if dataset.sizes[dim] > 1]:
            raise IzhiError(f"this needs one run. Select one value of: {', '.join(several)}.")
        return dataset.squeeze(run_dims(dataset))
