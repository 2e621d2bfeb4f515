"""Measures along one axis at a time, with the other axes at their baseline."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from izhi_core.figures.style import (
    PALETTE,
    evenly,
    footnote,
    is_logarithmic,
    is_numeric,
    log_scale,
    panels,
    population_colours,
    say_empty,
    short,
    themed,
    wrapped,
)
from izhi_core.inference.claims.ranking import focus
from izhi_core.inference.evidence import summary
from izhi_core.inference.limits import in_doubt
from izhi_core.inference.statistics import mean_of
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import context

IN_DOUBT = "in doubt; the report's Explore says why"
MOST_CATEGORIES = 40
_MOST_LINES = 6


@themed
def curves(sweep: Sweep, measure: str) -> Figure:
    """Draw a measure with a panel for each axis, or for each parameter of a sample."""
    pairs = [
        (axis, name)
        for axis in sweep.swept
        for name in (sweep.sampled if axis == "sample" else [axis])
    ]
    named = [sweep.labels[axis] for axis in sweep.swept if not is_numeric(sweep.labels[axis])]
    longest = min(max(map(len, named), default=0), MOST_CATEGORIES)
    letters = max((len(short(label)) for labels in named for label in labels), default=0)
    size = max(2.5, 0.3 * longest), 2.1 + 0.045 * letters
    figure, axes = panels(max(len(pairs), 1), columns=5 if longest < 10 else 2, size=size)
    colours, result = population_colours(sweep.populations), summary(sweep, measure)
    columns = np.stack([result.mean, result.high - result.mean, in_doubt(sweep, measure)], -1)
    for panel, (axis, name) in zip(axes, pairs or [("", "")], strict=True):
        start = focus(sweep, name)
        values = columns[sweep.section(axis, at=start.at)]
        panel.set_title(context(sweep, start, axis).strip(), size=8)
        labels = sweep.metrics[name].values.tolist() if axis else ["the one condition"]
        _draw_curve(panel, labels, values if axis else values[:, None], colours, axis == "sample")
        panel.set_xlabel(short(name, 34))
        if panel.get_subplotspec().is_first_col():
            panel.set_ylabel(wrapped(sweep.title(measure)))
    footnote(
        figure,
        _what_is_shown(sweep, measure),
        f"hollow: {IN_DOUBT}" if columns[..., 2].any() else "",
    )
    if len(colours) > 1:
        figure.legend(axes[0].containers, list(colours), loc="outside upper right", ncols=6)
    return figure


def _what_is_shown(sweep: Sweep, measure: str) -> str:
    if sweep.is_noiseless:
        note = "no noise"
    elif sweep.replicates == 1:
        note = "one replicate: no interval"
    else:
        note = f"mean and 95% interval of {sweep.replicates} replicates"
        if np.isnan(sweep.values(measure)).any():
            note += ", less any that are NaN"
    return f"{note}; other axes at baseline" if len(sweep.swept) > 1 else note


def _draw_curve(
    panel: Any, labels: list[Any], values: np.ndarray, colours: dict[str, str], is_sample: bool
) -> None:
    """Draw one panel. `values` is population × label × (mean, half the interval, in doubt)."""
    numeric = is_numeric(labels)
    order = np.argsort(labels).tolist() if numeric else evenly(len(labels), MOST_CATEGORIES)
    order = [order[k] for k in evenly(len(order), 2000)]
    x = np.array([labels[k] for k in order] if numeric else range(len(order)), float)
    mean, error, is_in_doubt = np.moveaxis(values[:, order], -1, 0)
    for p, colour in enumerate(colours.values()):
        shift = 0 if numeric else 0.5 * (p - (len(colours) - 1) / 2) / len(colours)
        line = "-" if numeric and not is_sample else ""
        size = 3.5 if len(x) <= MOST_CATEGORIES else 1.8 if is_sample else 0
        panel.errorbar(
            x + shift, mean[p], error[p], color=colour, ls=line, marker="o", ms=size, lw=1
        )
        hollow = is_in_doubt[p] > 0
        if hollow.any():
            panel.plot(
                x[hollow] + shift,
                mean[p, hollow],
                "o",
                color=colour,
                mfc="white",
                ms=max(size, 3),
                zorder=3,
            )
    panel.locator_params(axis="y", nbins=4, min_n_ticks=3)
    if not np.isfinite(mean).any():
        say_empty(panel, "undefined (NaN)")
    if not numeric:
        names = [short(labels[k]) for k in order]
        slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
        panel.set_xticks(x, names, **(slant if sum(map(len, names)) > 22 else {}))
        panel.set_xlim(-0.5, len(x) - 0.5)
    elif is_logarithmic(labels):
        log_scale(panel, "x")
    else:
        panel.locator_params(axis="x", nbins=4)


@themed
def profiles(sweep: Sweep, name: str, dim: str) -> Figure:
    """Draw the spectrum or the synchrony over time, with a line for each value of an axis."""
    data = sweep.metrics[name].isel(population=sweep.populations.index(sweep.shown))
    swept = sweep.swept or [""]
    figure, axes = panels(len(swept), columns=3, size=(3.6, 2.7))
    if dim == "frequency_hz":  # a one-sided spectrum has half the density at both ends
        data = data.isel(frequency_hz=slice(1, -1))
    x = data[dim].values
    for panel, axis in zip(axes, swept, strict=True):
        labels = sweep.labels.get(axis, [""])
        chosen = evenly(len(labels), _MOST_LINES)
        ordered = axis != "sample" and is_numeric(labels)
        chosen = sorted(chosen, key=labels.__getitem__) if ordered else chosen
        shades = colormaps["viridis"](np.linspace(0, 1, len(chosen) + 2)[1:-1])
        palette: Any = shades if ordered or not axis else PALETTE[: len(chosen)]
        start, lines, positive = focus(sweep, axis), [], [np.empty(0)]
        for k, colour in zip(chosen, palette, strict=True):
            runs = data.isel(start.moved({axis: k}).at if axis else start.at)
            y = mean_of(runs.transpose(dim, "replicate").values)
            lines += panel.plot(x, y, color=colour, lw=1)
            positive.append(y[y > 0])
        heights = np.concatenate(positive)
        if not len(heights):
            say_empty(panel, "no spikes")
        elif heights.max() > 30 * heights.min():
            log_scale(panel, "y")
        if dim == "frequency_hz":
            log_scale(panel, "x")
        if axis:
            names = [short(labels[k], 24) for k in chosen]
            panel.legend(lines, names, fontsize=7, handlelength=1, frameon=True, edgecolor="none")
        panel.set(
            title=wrapped(short(axis, 40) + context(sweep, start, axis), 40),
            xlabel="frequency (Hz)" if dim == "frequency_hz" else "time (ms)",
        )
        if panel.get_subplotspec().is_first_col():
            panel.set_ylabel(wrapped(sweep.title(name)))
    return figure
