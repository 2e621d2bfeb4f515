"""Single cells: traces, phase planes and f–I curves."""

import math
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from izhi_core.figures.style import PALETTE, evenly, panels, short, themed, wrapped
from izhi_core.inference.excitability import RATE, excitability_table
from izhi_core.inference.onsets import CURRENT
from izhi_core.inference.statistics import mean_of
from izhi_core.inference.sweep import Sweep
from izhi_core.models.network import Population
from izhi_core.models.neurons.fixed_points import fixed_points

MOST_CELLS = 24
_INK, _V, _SECOND = "#222222", PALETTE[0], PALETTE[1]


class TracedCell(NamedTuple):
    """One run of a single cell whose variables were recorded."""

    title: str
    run: xr.Dataset
    cell: Population

    def trace(self, name: str) -> xr.DataArray:
        return self.run[f"trace_{name}"].isel(neuron=0).dropna("trace_time_ms")

    def label(self, name: str) -> str:
        """Name a variable, or the current, with its unit."""
        model = self.cell.equations
        unit = model.current_unit if name == "current" else model.variables[name]
        return ("I" if name == "current" else name) + ("" if unit in ("", "1") else f"\n({unit})")


@themed
def traces(cells: list[TracedCell]) -> Figure:
    """Draw each cell's v, its second variable if there is one, and its input current."""
    columns = min(len(cells), 4)
    rows = math.ceil(len(cells) / columns)
    # Laid out by hand: the automatic layout of some 70 axes takes several seconds.
    width, height = (3.4, 2.9) if columns > 1 else (7.0, 4.0)
    figure = Figure((width * columns, height * rows))
    for k, each in enumerate(cells):
        row, column = divmod(k, columns)
        grid = figure.add_gridspec(
            3,
            1,
            height_ratios=[3, 1.2, 1.2],
            hspace=0.25,
            left=(column + 0.85 / width) / columns,
            right=(column + 1 - 0.15 / width) / columns,
            top=1 - (row + 0.3 / height) / rows,
            bottom=1 - (row + 1 - 0.5 / height) / rows,
        )
        variables = list(each.cell.equations.variables)[:2]
        places = [grid[0], grid[1]] if len(variables) == 2 else [grid[:2]]
        colours = [_INK, _SECOND][: len(variables)]
        axes = [figure.add_subplot(place) for place in (*places, grid[2])]
        for axis, name, colour in zip(axes, [*variables, "current"], [*colours, _V], strict=True):
            trace = each.trace(name)
            style = "steps-post" if name == "current" else "default"
            axis.plot(trace.trace_time_ms, trace, color=colour, lw=0.8, drawstyle=style)
            axis.set_xlim(0, float(each.run.run_duration_ms))
            axis.set_ylabel(each.label(name), size=7.5)
            axis.tick_params(labelsize=7, length=2, labelbottom=name == "current")
            axis.locator_params(axis="y", nbins=4 if name == "v" else 2)
        axes[0].set_title(short(each.title, 40))
        axes[-1].set_xlabel("time (ms)", size=7.5, labelpad=1)
    return figure


@themed
def phase_planes(cells: list[TracedCell]) -> Figure:
    """Draw the phase planes of two-variable cells, at the median of each one's input current."""
    figure, axes = panels(len(cells), columns=4, size=(3.1, 2.7) if len(cells) > 1 else (5.5, 4))
    for panel, each in zip(axes, cells, strict=True):
        _draw_plane(panel, each)
    legend = {
        "trajectory": Line2D([], [], color=_INK, lw=0.8),
        "v nullcline": Line2D([], [], color=_V),
        "other nullcline": Line2D([], [], color=_SECOND, ls="--"),
        "stable point": Line2D([], [], color=PALETTE[5], marker="o", ls=""),
        "unstable point": Line2D([], [], color=PALETTE[5], marker="o", ls="", mfc="white"),
    }
    figure.legend(legend.values(), legend, loc="outside upper center", ncols=5, fontsize=8)
    return figure


def _span(values: np.ndarray, least: float) -> np.ndarray:
    """Give a grid over the values, with a margin of at least `least`."""
    low, high = (values.min(), values.max()) if len(values) else (0, 0)
    margin = max(0.2 * (high - low), least)
    return np.linspace(low - margin, high + margin, 70)


def _draw_plane(panel: Any, each: TracedCell) -> None:
    model = each.cell.equations
    p, second = model.pack(each.cell.parameters), list(model.variables)[1]
    v, other = each.trace("v").values, each.trace(second).values
    current = float(np.median(each.trace("current"))) if len(v) > 1 else 0.0
    xs = _span(v, 0.15 * abs(getattr(p, model.threshold) - model.v0))
    points = list(fixed_points(model, p, current, xs[::8]))
    points = [point for point in points if xs[0] <= point.state[0] <= xs[-1]]
    heights = np.append(other, [point.state[1] for point in points])
    ys = _span(heights, 0.05 * np.abs(heights).max(initial=0.1))
    rates = np.array(
        [[model.derivative((x, y), current, p) for x in xs.tolist()] for y in ys.tolist()]
    )
    for rate, colour, line in zip(
        np.moveaxis(rates, 2, 0), (_V, _SECOND), ("-", "--"), strict=True
    ):
        if rate.min() < 0 < rate.max():
            panel.contour(xs, ys, rate, [0], colors=colour, linestyles=line, linewidths=1.3)
    panel.plot(v, other, color=_INK, lw=0.6)
    for point in points:
        panel.plot(*point.state, "o", color=PALETTE[5], mfc=None if point.stable else "white", ms=6)
    names = [each.label(name).replace("\n", " ") for name in ("v", second)]
    title = f"{short(each.title, 60)}, I = {current:.3g}".lstrip(", ")
    panel.set(xlabel=names[0], ylabel=names[1], title=wrapped(title, 36))
    panel.set(xlim=xs[[0, -1]], ylim=ys[[0, -1]])


@themed
def fi_curves(sweep: Sweep, scales: list[tuple[float, str]]) -> Figure:
    """Draw a panel for each curve. `scales` give each one's `current_scale` and unit of current."""
    table = excitability_table(sweep)
    others = [axis for axis in sweep.swept if axis != CURRENT]
    rates = np.moveaxis(mean_of(sweep.values(RATE))[-1], sweep.axes.index(CURRENT), -1)
    rates, order = rates.reshape(len(table), -1), np.argsort(sweep.labels[CURRENT])
    chosen = evenly(len(table), MOST_CELLS)
    figure, axes = panels(len(chosen), columns=4, size=(3.0, 2.3) if others else (5, 3.5))
    for panel, k, (scale, unit) in zip(axes, chosen, scales, strict=True):
        row = table.iloc[k]
        currents = np.array(sweep.labels[CURRENT])[order] * scale
        panel.plot(currents, rates[k, order], "o-", color=_INK, ms=1.8, lw=0.5)
        finding = "no steady firing"
        if np.isfinite(row.rheobase):
            panel.axvline(row.rheobase * scale, color=_V, lw=0.8, ls="--")
            finding = f"rheobase ≤ {row.rheobase * scale:.3g}, type {row['type']}"
        name = ", ".join(short(row[a]) if a == "case" else f"{a} {short(row[a])}" for a in others)
        panel.set_title(f"{wrapped(name, 36)}\n{finding}".strip())
        panel.set_xlabel("current" + ("" if unit in ("", "1") else f" ({unit})"))
        if panel.get_subplotspec().is_first_col():
            panel.set_ylabel(sweep.title(RATE))
    return figure
