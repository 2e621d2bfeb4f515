"""Spikes from a recording or another simulator, checked and laid out as one of our runs."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from izhi_core.errors import IzhiError
from izhi_core.files.values.times import as_written
from izhi_core.models.network import EVERYONE
from izhi_core.settings import Count, Positive, PositiveCount, Settings
from izhi_core.store.datasets import single_run
from izhi_core.store.runs import Record, Shape, StoredRun
from izhi_core.version import FORMAT_VERSION

_EARLIEST_MS = 1e-6  # the measures take anything earlier for 0
_DECIMALS = 9  # of a ms; 0.007 s is 7.000000000000001 ms, which lies in another bin than 7


class Extent(Settings):
    """What the user says about the neurons and the time that the spikes come from."""

    n_neurons: PositiveCount
    duration_ms: PositiveCount
    transient_ms: Count
    populations: dict[str, PositiveCount] = {}
    sampling_rate_hz: Positive | None = None
    numbered_from: Count = 0


def foreign_run(spikes: Any, neuron: Any, given: dict[str, Any]) -> xr.Dataset:
    """Make a run of the spikes. `given` has those keys of `Extent` that the user has named."""
    known: dict[str, Any] = {}
    if neuron is not None:
        time_ms = _in_ms(spikes)
    elif isinstance(spikes, Mapping) or hasattr(spikes, "columns"):
        time_ms, neuron = _of_table(spikes)
    else:
        time_ms, neuron, known = _of_trains(getattr(spikes, "spiketrains", spikes), given)
    duration = given.get("duration_ms")
    if isinstance(duration, float) and duration % 1:
        raise IzhiError(f"duration_ms is {duration:g}. Round it to whole ms, as the bins are.")
    extent = Extent.read(known | given)
    if extent.transient_ms >= extent.duration_ms:
        raise IzhiError("transient_ms leaves nothing of duration_ms to measure. Shorten it.")
    if known and (extent.numbered_from or (extent.sampling_rate_hz and "duration_ms" in known)):
        raise IzhiError("trains need no numbered_from, and Neo's no sampling_rate_hz. Remove it.")
    if extent.sampling_rate_hz:
        time_ms = time_ms * 1000 / extent.sampling_rate_hz
    time_ms, neuron = _in_order(time_ms, _numbers(neuron, "neuron"), extent)

    populations = _populations(extent)
    shape = Shape(extent.duration_ms, extent.transient_ms, 1, populations, [], {})
    series = np.full(shape.series, np.nan, np.float32)
    bins = np.ceil(time_ms).astype(int) - 1
    for k, (first, size) in enumerate(populations.values()):
        own = bins[(neuron >= first) & (neuron < first + size)]
        series[0, k] = np.bincount(own, minlength=extent.duration_ms) * 1000 / size
    record = Record("", "ok", len(neuron), [np.nan] * len(populations), shape)
    arrays = {"spike_time_ms": time_ms, "spike_neuron": neuron}
    run = StoredRun(record, series, np.empty(0))
    return single_run(run, arrays, {"format_version": FORMAT_VERSION})


def _numbers(values: Any, name: str) -> np.ndarray:
    try:
        if np.asarray(values).dtype.kind in "mMbc":  # which would convert, but to other numbers
            raise TypeError
        array = np.asarray(values, float)
    except (TypeError, ValueError):
        raise IzhiError(f"{name} should hold a plain number for each spike.") from None
    if array.ndim == 2 and array.shape[1] == 1:  # as Kilosort and MATLAB save a vector
        array = array[:, 0]
    if array.ndim != 1:
        raise IzhiError(f"{name} has the shape {array.shape}. Give it one number for each spike.")
    if not np.isfinite(array).all():
        raise IzhiError(f"{name} holds NaN or infinity. Leave those spikes out.")
    return array


def _in_ms(times: Any) -> np.ndarray:
    if hasattr(times, "rescale"):  # Neo's arrays, which know their unit
        try:
            scale = float(times.units.rescale("ms").magnitude)
        except ValueError:
            raise IzhiError(f"the spike times are in {times.dimensionality}, not a time.") from None
        return _in_ms(np.atleast_1d(times.magnitude)) * scale
    if any(hasattr(times, name) for name in ("dimensions", "unit", "magnitude")):
        raise IzhiError("the spike times carry a unit. Divide them by 1 ms first.")
    return as_written(_numbers(times, "time_ms"), np.asarray(times).dtype)


def _of_table(table: Any) -> tuple[np.ndarray, Any]:
    columns = list(getattr(table, "columns", table))
    if not {"time_ms", "neuron"} <= set(columns):
        found = ", ".join(map(str, columns[:10]))
        raise IzhiError(f"the table needs the columns time_ms and neuron, and has: {found}.")
    for name in {"replicate", "trial", "run", "case", "sample"}.intersection(columns):
        if len(set(table[name])) > 1:
            raise IzhiError(f"the table holds several runs. Select one value of '{name}'.")
    return _in_ms(table["time_ms"]), table["neuron"]


def _of_trains(trains: Any, given: dict[str, Any]) -> tuple[np.ndarray, np.ndarray, dict[str, int]]:
    """Read a train for each neuron. Neo's count from their `t_start`, and last until `t_stop`."""
    trains = [trains] if hasattr(trains, "t_stop") and hasattr(trains, "rescale") else trains
    trains = list(trains) if np.iterable(trains) and not isinstance(trains, str) else []
    if not trains or not all(map(np.iterable, trains)):
        raise IzhiError(
            "give the spikes' times and neurons, a table with the columns time_ms and neuron, "
            "or a list with a train for each neuron."
        )
    times = [_in_ms(each) for each in trains]
    time_ms, known = np.concatenate(times), {"n_neurons": len(trains)}
    neuron = np.repeat(np.arange(len(times)), [len(each) for each in times])
    if not any(hasattr(each, "t_stop") for each in trains):
        return time_ms, neuron, known
    spans = {
        tuple(round(_in_ms(getattr(each, end, [0])).item(), 6) for end in ("t_start", "t_stop"))
        for each in trains
    }
    if len(spans) > 1:
        raise IzhiError("the trains differ in t_start or t_stop. Cut them alike, with time_slice.")
    ((start, stop),) = spans
    time_ms = np.maximum(time_ms - start, 0)
    if "duration_ms" in given:
        return time_ms, neuron, known
    known["duration_ms"] = math.floor(round(stop - start, 6))
    kept = time_ms.round(_DECIMALS) <= known["duration_ms"]
    if not kept.all():
        message = f"spikes after the last whole ms are left out: {(~kept).sum():,}."
        warnings.warn(message, RuntimeWarning, stacklevel=4)
    return time_ms[kept], neuron[kept], known


def _in_order(time_ms: np.ndarray, neuron: np.ndarray, extent: Extent) -> tuple[np.ndarray, ...]:
    """Check the spikes, and sort them by time and then by neuron, as stored spikes are."""
    if len(time_ms) != len(neuron):
        message = f"time_ms has {len(time_ms):,} values and neuron {len(neuron):,}."
        raise IzhiError(f"{message} Give each one value for every spike.")
    wrong = neuron[neuron % 1 != 0]
    if len(wrong):
        raise IzhiError(f"{wrong[0]:g} is no neuron's number. Give the times first, then neurons.")
    first, last = extent.numbered_from, extent.numbered_from + extent.n_neurons - 1
    wrong = neuron[(neuron < first) | (neuron > last)]
    if len(wrong):
        raise IzhiError(
            f"there is no neuron {wrong[0]:.0f} among {extent.n_neurons:,}. Number them from "
            f"{first} to {last}, give the first one's number as numbered_from, or raise n_neurons."
        )
    neuron = neuron - first
    time_ms = time_ms.round(_DECIMALS)
    wrong = time_ms[(time_ms < 0) | (time_ms > extent.duration_ms)]
    if len(wrong):
        raise IzhiError(
            f"a spike at {wrong[0]:.10g} ms lies outside 0 to {extent.duration_ms:,} ms. Count the "
            "times from the start of the recording, or raise duration_ms. If they count samples, "
            "give sampling_rate_hz."
        )
    if len(time_ms) > 1 and 0 < time_ms.max() <= extent.duration_ms / 1000:
        message = f"the last spike is at {time_ms.max():g} ms of {extent.duration_ms:,}."
        warnings.warn(f"{message} Are the times in seconds?", RuntimeWarning, stacklevel=4)
    time_ms = np.maximum(time_ms, _EARLIEST_MS)  # a bin includes its end, not its start
    order = np.lexsort((neuron, time_ms))
    time_ms, neuron = time_ms[order], neuron[order].astype(np.int32)
    twice = np.flatnonzero((np.diff(time_ms) == 0) & (np.diff(neuron) == 0))
    if len(twice):
        fact = f"neuron {neuron[twice[0]] + first} has two spikes at {time_ms[twice[0]]:.10g} ms."
        if not extent.sampling_rate_hz:
            raise IzhiError(f"{fact} Remove repeated rows, and give one run at a time.")
        message = f"{fact} A spike sorter may find a spike twice, so repeats are left out"
        warnings.warn(f"{message}: {len(twice):,}.", RuntimeWarning, stacklevel=4)
        time_ms, neuron = np.delete(time_ms, twice), np.delete(neuron, twice)
    return time_ms, neuron


def _populations(extent: Extent) -> dict[str, tuple[int, int]]:
    sizes = list(extent.populations.values())
    if EVERYONE in extent.populations:
        raise IzhiError(f"'{EVERYONE}' stands for the whole network. Rename this population.")
    if sizes and sum(sizes) != extent.n_neurons:
        message = f"the populations have {sum(sizes):,} neurons, not {extent.n_neurons:,}."
        raise IzhiError(f"{message} Give each one's size, in the order of the neurons' numbers.")
    spans = ((sum(sizes[:k]), size) for k, size in enumerate(sizes))
    return dict(zip(extent.populations, spans, strict=True)) | {EVERYONE: (0, extent.n_neurons)}
