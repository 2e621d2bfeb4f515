"""The course of plastic weights."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from izhi_core.figures.style import PALETTE, evenly, plain_log_ticks, say_empty, short, themed
from izhi_core.inference.statistics import estimate
from izhi_core.inference.sweep import Sweep
from izhi_core.study.conditions.axes import WINDOW

CAPTION = (
    "The course of each plastic projection's weights. Left: their distribution, over the "
    "replicates. Right: their mean size with its 95% interval, as each axis leaves the baseline."
)
_MOST_PROJECTIONS = 6


def _conditions(spikes: xr.Dataset, sweep: Sweep) -> dict[str, dict[str, int]]:
    """Name the baseline, and what differs from it on one axis. The last window shows all."""
    base = sweep.fixed | sweep.baseline
    if WINDOW in sweep.axes:
        ends = spikes.run_duration_ms + spikes.get("run_start_ms", 0)
        base[WINDOW] = int(ends.max([dim for dim in ends.dims if dim != WINDOW]).values.argmax())
    axes = [axis for axis in sweep.swept if axis != WINDOW]
    others = [(a, k) for a in axes for k in range(len(sweep.labels[a])) if k != base[a]]
    chosen = [others[k] for k in evenly(len(others), len(PALETTE))] if others else []
    first = sweep.name(axes[0], base[axes[0]]) if len(axes) == 1 else "baseline" if axes else ""
    return {first: base} | {sweep.name(axis, k): base | {axis: k} for axis, k in chosen}


@themed
def courses(spikes: xr.Dataset, sweep: Sweep) -> Figure:
    """Draw a row for each plastic projection, as `CAPTION` describes it."""
    names = spikes.projection.values.tolist()[:_MOST_PROJECTIONS]
    conditions = _conditions(spikes, sweep)
    figure = Figure((10, 2.7 * len(names) + 0.3), layout="constrained")
    unit = "" if spikes.weight_mean.units == "1" else f" ({spikes.weight_mean.units})"
    for k, (left, right) in enumerate(figure.subplots(len(names), 2, squeeze=False)):
        runs = {
            label: spikes.isel(place | {"projection": k, "population": -1})
            for label, place in conditions.items()
        }
        learning = {label: x for label, x in runs.items() if x.weight_mean.notnull().any()}
        for label, colour in zip(runs, ("#222222", *PALETTE), strict=False):
            if label in learning:
                means = runs[label].weight_mean.dropna("weight_time_ms", how="all")
                result, time_s = (
                    estimate(means.transpose(..., "replicate").values),
                    means.weight_time_ms / 1000,
                )
                right.plot(time_s, result.mean, color=colour, label=short(label, 44))
                right.fill_between(time_s, result.low, result.high, color=colour, alpha=0.2, lw=0)
        title = short(names[k])
        if learning:
            label, run = next(iter(learning.items()))
            _draw_distribution(left, run)
            title += f": {short(label, 36)}" if label else ""
        else:
            say_empty(left, "no weights in these conditions")
        if len(learning) > 1:
            right.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=7)
        left.set(title=title, xlabel="time (s)", ylabel=f"size of a weight{unit}")
        right.set(title=short(names[k]), xlabel="time (s)", ylabel=f"mean size{unit}")
    return figure


def _draw_distribution(panel: Any, run: xr.Dataset) -> None:
    """Draw the share of the synapses in each bin of size, over time."""
    counts = run.weight_histogram.compute().sum("replicate")
    counts = counts.isel(weight_time_ms=counts.sum("weight_bin").values > 0)
    percent = (100 * counts / counts.sum("weight_bin")).transpose("weight_bin", ...)
    low, high = float(run.weight_min.min()), float(run.weight_max.max())
    sizes, time_s = np.linspace(low, high, len(percent) + 1), percent.weight_time_ms.values / 1000
    edges = np.concatenate([time_s[:1], (time_s[1:] + time_s[:-1]) / 2, time_s[-1:]])
    shown = np.ma.masked_equal(percent.values, 0)
    look = {"norm": LogNorm(0.01, 100, clip=True), "cmap": "viridis_r", "rasterized": True}
    bar = panel.figure.colorbar(
        panel.pcolormesh(edges, sizes, shown, **look), label="% of synapses"
    )
    plain_log_ticks(bar.ax.yaxis)
    used = np.flatnonzero(percent.values.any(axis=1))
    panel.set_ylim(sizes[max(used[0] - 1, 0)], sizes[min(used[-1] + 2, len(percent))])
