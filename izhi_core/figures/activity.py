"""What single runs look like: a raster above the population rate and a voltage."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from izhi_core.figures.style import population_colours, say_empty, themed, wrapped
from izhi_core.models.network import EVERYONE
from izhi_core.store.reading import read_pieces

Window = tuple[float, float] | None
_LONGEST_MS = 2000
_MOST_DOTS = 16_000


def shown_time(window_ms: Window, duration_ms: float) -> tuple[float, float]:
    """Give the stretch of a run that a raster shows."""
    start, stop = window_ms if window_ms and window_ms[0] < duration_ms else (0, _LONGEST_MS)
    return start, min(stop, duration_ms)


def after_origin(origin_ms: float) -> str:
    """Say, for an axis of time, where in its run a kept stretch starts."""
    return f" after {origin_ms / 1000:,g} s" if origin_ms else ""


@themed
def raster(run: xr.Dataset, window_ms: Window = None) -> Figure:
    """Draw one run: its spikes, its population rates and a voltage."""
    return rasters({"": run}, window_ms)


@themed
def rasters(runs: dict[str, xr.Dataset], window_ms: Window = None) -> Figure:
    """Draw a column for each run, titled by its key."""
    width = 7.2 if len(runs) == 1 else 3.0 * len(runs) + 0.5
    figure = Figure((width, 5.0), layout="constrained")
    grid = figure.subplots(3, len(runs), sharex="col", squeeze=False, height_ratios=[3, 1, 1])
    colours: dict[str, str] = {}
    for column, (title, run) in zip(grid.T, runs.items(), strict=True):
        colours |= _draw_run(column, run, window_ms, dot=1.6 if len(runs) == 1 else 1.0)
        status = "" if run.status.values == "ok" else f" ({run.status.values})"
        column[0].set_title(wrapped(title + status, 34))
    for axis in grid[:, 1:].ravel():
        axis.set_ylabel("")
    figure.align_ylabels(grid[:, 0])
    if len(colours) > 1:
        marks = [Line2D([], [], color=colour, lw=3) for colour in colours.values()]
        figure.legend(marks, list(colours), loc="outside upper right", ncols=min(len(colours), 6))
    return figure


def _draw_run(axes: Any, run: xr.Dataset, window_ms: Window, dot: float) -> dict[str, str]:
    """Fill one column's three panels, and give the colours of the populations in it."""
    top, middle, bottom = axes
    duration = float(run.run_duration_ms)
    start, stop = shown_time(window_ms, duration)
    names = [str(name) for name in np.atleast_1d(run.population.values)]
    first, size = (np.atleast_1d(run[k].values) for k in ("population_start", "population_size"))
    shown = [k for k, name in enumerate(names) if size[k] and (name != EVERYONE or len(names) == 1)]
    colours = population_colours(names)

    every = max(int(int(run.spike_count) * (stop - start) / duration / _MOST_DOTS), 0) + 1
    every = min(every, max(int(size.max()) // 50, 1))
    time_ms, neuron = _spikes_in(run, start, stop, every)
    marks = {"marker": "|", "ms": 8} if size.max() <= 30 else {"marker": "o", "ms": dot, "mew": 0}
    for k in shown:
        own = (neuron >= first[k]) & (neuron < first[k] + size[k])
        top.plot(
            time_ms[own], neuron[own], ls="", color=colours[names[k]], rasterized=True, **marks
        )
    if not len(time_ms):
        say_empty(top, "no spikes")
    top.set(ylim=(first.min() - 0.5, max((first + size).max(), 1) - 0.5), xlim=(start, stop))
    top.yaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    top.set_ylabel("neuron" if every == 1 else "neuron (a sample)")

    series = run.sel(time_ms=slice(start, stop))
    for axis, name in ((middle, "population_rate_hz"), (bottom, "mean_voltage_mv")):
        if axis is bottom and _draw_trace(bottom, run, start, stop):
            continue
        values = series[name].values.reshape(len(names), -1)
        for k in reversed(shown):
            axis.plot(series.time_ms, values[k], color=colours[names[k]], lw=0.6)
        if axis is bottom and np.isnan(values).all():
            say_empty(axis, "no voltages")
            axis.set_yticks([])
        axis.set_ylabel("rate (Hz)" if axis is middle else "mean v (mV)")
    origin_ms = int(run.get("run_start_ms", 0))
    bottom.set_xlabel(f"time (ms){after_origin(origin_ms)}")
    return {names[k]: colours[names[k]] for k in shown}


def _spikes_in(run: xr.Dataset, start: float, stop: float, every: int) -> tuple[np.ndarray, ...]:
    """Read the spikes between two times, of one neuron in `every`."""
    times, neurons = [np.empty(0)], [np.empty(0, int)]
    spans = (np.atleast_1d(run[name].values) for name in ("spike_start", "spike_count"))
    for piece in read_pieces(run, *spans):
        kept = (piece.time_ms > start) & (piece.time_ms <= stop) & (piece.neuron % every == 0)
        times.append(piece.time_ms[kept])
        neurons.append(piece.neuron[kept])
        if piece.time_ms[-1] > stop:
            break
    return np.concatenate(times), np.concatenate(neurons)


def _draw_trace(axis: Any, run: xr.Dataset, start: float, stop: float) -> bool:
    """Draw the first recorded neuron's voltage, and tell whether the run has one."""
    if "trace_v" not in run or "neuron" not in run.dims:
        return False
    traces = run.trace_v.sel(trace_time_ms=slice(start, stop)).compute().dropna("neuron", how="all")
    if not traces.sizes["neuron"]:
        return False
    trace = traces.isel(neuron=0).dropna("trace_time_ms")
    axis.plot(trace.trace_time_ms, trace, color="#222222", lw=0.6)
    axis.set_ylabel(f"v of neuron {int(trace.neuron)}\n({trace.attrs['units']})")
    return True
