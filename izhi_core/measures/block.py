"""A block of runs, with what several measures share computed once and only on demand."""

import json
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from izhi_core.errors import IzhiError
from izhi_core.jit import call
from izhi_core.measures import coincidence, contrast, guard, kernels, spectra, steps
from izhi_core.measures.arithmetic import ratio
from izhi_core.measures.definition import PopulationSpikes
from izhi_core.models.network import EVERYONE
from izhi_core.settings import lazy
from izhi_core.source.loading import describe_failure
from izhi_core.store.reading import Piece, read_pieces, read_runs
from izhi_core.store.selection import flat
from izhi_core.store.weights import last_weights
from izhi_core.study.keys.analysis import Analysis

KEPT_SPIKES = 2**22  # a block with more than these reads them again for each pass
_FEW_STEPS = 3.5  # three, and a half for interpolated spike times
STEP = "run_step_ms"


class Block:
    """A block holds some runs that are measured together. Every built-in measure is given one.

    Its arrays run over the runs in C order, then over the populations, then over time. A measure
    of single neurons starts from `neurons`, and ends with `mean_over_neurons`. A measure of the
    population's activity applies a function to `counts`, `rate` or `voltage` with `over_time`.
    """

    def __init__(self, spikes: xr.Dataset, settings: Analysis) -> None:
        self._spikes, self.settings = spikes, settings
        self._shared: dict[Callable[..., Any], Any] = {}
        self.size = self._read("population_size")
        self.transient_ms = self._read("run_transient_ms")
        self.duration_ms = self._read("run_duration_ms")
        self.span_ms = np.maximum(self.duration_ms - self.transient_ms, 1)
        self.is_valid = (self._read("status") == "ok")[:, None] & (self.size > 0)
        self._starts, self._counts = self._read("spike_start"), self._read("spike_count")
        first = self._read("population_start")
        offset = np.concatenate([[0], np.cumsum((first + self.size).max(axis=1))])
        self._frame = kernels.Frame(offset, first, self.size, self.transient_ms, self.duration_ms)
        guard.check_frame(self._frame)

    def _read(self, name: str) -> np.ndarray:
        return np.ascontiguousarray(flat(self._spikes, name))

    @lazy
    def rate(self) -> np.ndarray:
        """Read the population rate in each ms, in Hz."""
        return self._read("population_rate_hz")

    @lazy
    def voltage(self) -> np.ndarray:
        """Read the population's mean voltage at each ms."""
        return self._read("mean_voltage_mv")

    @lazy
    def voltage_variance(self) -> np.ndarray:
        """Read the variance of a neuron's voltage over time, averaged over the population."""
        return self._read("voltage_variance_mv2")

    @lazy
    def is_source(self) -> np.ndarray:
        """Tell which simulated populations only send spikes, and so are no part of the network."""
        is_simulated = "preset" in json.loads(self._spikes.attrs.get("study", "{}"))
        return self.is_valid & np.isnan(self.voltage_variance) & is_simulated

    @lazy
    def last_weights(self) -> np.ndarray:
        """Give the plastic synapses in each bin of size, and then the sum of their sizes."""
        return last_weights(self._spikes, self.settings.projections)

    @lazy
    def counts(self) -> np.ndarray:
        """Count the spikes in each ms."""
        return np.rint(self.rate * (self.size[..., None] / 1000))

    @lazy
    def n_spikes(self) -> np.ndarray:
        """Count each population's spikes after the transient."""
        return np.rint(self.mean_over_neurons(self.neurons.count) * self.size)

    @lazy
    def spectrum(self) -> np.ndarray:
        """Estimate the spectrum of each population's rate after the transient."""
        segment = self.settings.segment_ms
        return self.over_time(self.rate, lambda x: spectra.welch(x, segment), segment // 2 + 1)

    def over_time(self, series: np.ndarray, reduce: Callable[..., Any], *extra: int) -> np.ndarray:
        """Apply `reduce` to each run's time after the transient."""
        out = np.full((*self.size.shape, *extra), np.nan)
        for runs, time in self.stretches():
            out[runs] = reduce(series[runs, :, time])
        return out

    def stretches(self) -> Iterator[tuple[np.ndarray, slice]]:
        """Yield each measured stretch of time, with a mask of the runs that have it."""
        for start, stop in set(zip(self.transient_ms, self.duration_ms, strict=True)):
            if start < stop:
                yield (self.transient_ms == start) & (self.duration_ms == stop), slice(start, stop)

    @lazy
    def _kept_pieces(self) -> list[Piece]:
        return list(self._read_pieces())

    def _pieces(self) -> Iterable[Piece]:
        if self._counts.sum() <= KEPT_SPIKES:
            return self._kept_pieces
        return self._read_pieces()

    def _read_pieces(self) -> Iterator[Piece]:
        for piece in read_pieces(self._spikes, self._starts, self._counts):
            yield guard.inside(piece, self._frame)

    def _pass(self, kernel: Callable[..., None], *arguments: Any) -> None:
        """Run a kernel over all the spikes, piece by piece."""
        for piece in self._pieces():
            call(kernel, 0, piece, self._frame, *arguments)

    @lazy
    def neurons(self) -> kernels.NeuronStats:
        """Sum up the train of every neuron of every run, after the transient."""
        rows = np.zeros((len(kernels.NeuronStats._fields), self._frame.offset[-1] + 8))
        stats = kernels.NeuronStats(*rows[:, : self._frame.offset[-1]])
        burst_ms = self.settings.burst_isi_ms + 1e-9
        self._pass(kernels.add_intervals, stats, burst_ms, _FEW_STEPS * self.step_ms)
        return stats

    def counts_of_neurons(self, run: int, population: int) -> np.ndarray:
        """Give the spike count of each neuron of one population in one run."""
        first = self._frame.offset[run] + self._frame.first[run, population]
        return self.neurons.count[first : first + self.size[run, population]]

    def pauses(self) -> kernels.Pauses:
        """Sum up each neuron's pauses between bursts."""
        pauses = kernels.Pauses(*np.zeros((len(kernels.Pauses._fields), self._frame.offset[-1])))
        self._pass(kernels.add_pauses, pauses)
        return pauses

    @lazy
    def step_ms(self) -> np.ndarray:
        """Give each run's step, from the study or, failing that, from the spike times."""
        step_ms = self._read(STEP).copy()
        if np.isnan(step_ms).any():
            for piece in self._pieces():
                for run, start, stop in piece.spans[np.isnan(step_ms[piece.spans[:, 0]])]:
                    step_ms[run] = steps.step_of_times(piece.time_ms[start:stop])
        return step_ms

    @lazy
    def network_counts(self) -> np.ndarray:
        """Count the whole network's spikes in each ms, whichever populations were selected."""
        names = self._spikes.population.values.tolist()
        if EVERYONE in names:
            return self.counts[:, names.index(EVERYONE), None]
        counts = np.zeros_like(self.counts[:, :1])
        cells = self._read("run_cells") if "run_cells" in self._spikes else None
        for piece in read_pieces(self._spikes, self._starts, self._counts):
            for run, start, stop in piece.spans:
                ends = np.ceil(piece.time_ms[start:stop])
                if cells is not None:  # sources are no part of the network
                    ends = ends[piece.neuron[start:stop] < cells[run]]
                counts[run, 0] += np.histogram(ends, np.arange(counts.shape[-1] + 1) + 0.5)[0]
        return counts

    def once(self, function: Callable[["Block"], Any]) -> Any:
        """Give `function(block)`, computed once for all the measures that need it."""
        if function not in self._shared:
            self._shared[function] = function(self)
        return self._shared[function]

    def _reduce(self, values: np.ndarray) -> np.ndarray:
        """Give the count, the sum and the least of each population's values that are not NaN."""
        out = np.empty((3, *self.size.shape))
        call(kernels.reduce_neurons, 0, self._frame, values, out)
        return out

    def mean_over_neurons(self, values: np.ndarray) -> np.ndarray:
        """Average over each population's neurons, leaving out those whose value is NaN."""
        count, total, _ = self._reduce(values)
        return ratio(total, count)

    def for_each_neuron(self, per_run: np.ndarray) -> np.ndarray:
        """Repeat each run's value for each of its neurons."""
        return np.repeat(per_run, np.diff(self._frame.offset))

    def standardised_sum(self) -> tuple[np.ndarray, np.ndarray]:
        """Give how many neurons' binned counts vary, and the variance of their z-scores' sum."""
        bin_ms = self.settings.correlation_bin_ms
        n_bins = self.span_ms // bin_ms
        sums = kernels.BinSums(*np.zeros((4, self._frame.offset[-1]), np.int64))
        self._pass(kernels.add_bin_squares, bin_ms, n_bins, sums)
        bins = self.for_each_neuron(n_bins)
        weights = ratio(bins, np.sqrt(bins * sums.squares - sums.total * sums.total))
        counts = np.zeros((*self.size.shape, n_bins.max() + 1))
        self._pass(kernels.add_weighted_counts, bin_ms, np.nan_to_num(weights), counts)
        variance = np.full(self.size.shape, np.nan)
        for n in set(n_bins.tolist()) - {0}:
            variance[n_bins == n] = counts[n_bins == n, :, :n].var(axis=-1)
        return self._reduce(weights)[0], variance

    def spike_contrast(self) -> np.ndarray:
        """Compute Spike-contrast for each run and population."""
        cells = self.neurons
        shortest = self._reduce(np.where(cells.count > 1, cells.shortest_interval, np.nan))[2]
        smallest_bin = self.settings.contrast_min_bin_ms
        return contrast.spike_contrast(self._pieces(), self._frame, shortest, smallest_bin)

    def spike_synchronization(self) -> np.ndarray:
        """Compute SPIKE-synchronization for each run and population, from a sample of neurons."""
        out = np.full(self.size.shape, np.nan)
        for index, spikes in self._populations():
            n = min(self.settings.sync_sample, spikes.n_neurons)
            sample = np.arange(n) * spikes.n_neurons // n
            kept = np.isin(spikes.neuron, sample)
            trains = spikes.time_ms[kept], np.searchsorted(sample, spikes.neuron[kept])
            out[index] = coincidence.spike_synchronization(*trains, n, self.span_ms[index[0]])
        return out

    def apply(self, function: Callable[[PopulationSpikes], float], path: Path) -> np.ndarray:
        """Compute a user's measure, which comes from the file at `path`."""
        out = np.full(self.size.shape, np.nan)
        for index, spikes in self._populations():
            try:
                out[index] = float(function(spikes))
            except Exception as error:
                raise IzhiError(describe_failure(path, error)) from None
        return out

    def _populations(self) -> Iterator[tuple[tuple[int, int], PopulationSpikes]]:
        """Yield the spikes of each population of each valid run, after its place in the block."""
        for run in np.flatnonzero(self.is_valid.any(axis=1)).tolist():
            time_ms, neuron = self._spikes_of(run)
            start, stop = int(self.transient_ms[run]), int(self.duration_ms[run])
            for p in np.flatnonzero(self.is_valid[run]).tolist():
                local, size = neuron - self._frame.first[run, p], int(self.size[run, p])
                kept = (time_ms > start) & (local >= 0) & (local < size)
                series = (each[run, p, start:stop].copy() for each in (self.rate, self.voltage))
                yield (
                    (run, p),
                    PopulationSpikes(time_ms[kept], local[kept], size, start, stop, *series),
                )

    def _spikes_of(self, run: int) -> tuple[np.ndarray, np.ndarray]:
        """Give the times and the neurons of one run's spikes."""
        if self._counts.sum() > KEPT_SPIKES:
            return read_runs(self._spikes, self._starts[run : run + 1], self._counts[run : run + 1])
        parts = [
            (piece.time_ms[start:stop], piece.neuron[start:stop])
            for piece in self._kept_pieces
            for _, start, stop in piece.spans[piece.spans[:, 0] == run]
        ]
        times, neurons = zip((np.empty(0), np.empty(0, np.int32)), *parts, strict=True)
        return np.concatenate(times), np.concatenate(neurons)
