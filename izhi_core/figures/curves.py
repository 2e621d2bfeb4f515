"""Measures along one axis at a time, with the other axes at their baseline."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from izhi_core.figures.style import (
    PALETTE,
    evenly,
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
from izhi_core.inference.caveats import DOUBTS, in_doubt
from izhi_core.inference.contrasts import summary
from izhi_core.inference.statistics import mean_of
from izhi_core.inference.sweep import Sweep

MOST_CATEGORIES = 40
_MOST_LINES = 6


@themed
def curves(sweep: Sweep, measure: str) -> Figure:
    """A panel for each axis, or for each parameter of a sample."""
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
        values = sweep.section(columns, axis)
        labels = sweep.metrics[name].values.tolist() if axis else ["the one condition"]
        _draw_curve(panel, labels, values if axis else values[:, None], colours, axis == "sample")
        panel.set_xlabel(short(name, 34))
        if panel.get_subplotspec().is_first_col():
            panel.set_ylabel(wrapped(sweep.title(measure)))
    n = sweep.metrics.sizes["replicate"]
    note = f"mean and 95% interval of {n} replicates" if n > 1 else "one replicate: no interval"
    if np.isnan(sweep.values(measure)).any():
        note += ", less any that are NaN" * (n > 1)
    note = "no noise" if sweep.is_noiseless else note
    note += "; other axes at baseline" * (len(sweep.swept) > 1)
    note += f"\nhollow: {DOUBTS}" * bool(columns[..., 2].any())
    figure.supxlabel(note, size=8, color="0.4")
    if len(colours) > 1:
        figure.legend(axes[0].containers, list(colours), loc="outside upper right", ncols=6)
    return figure


def _draw_curve(
    panel: Any, labels: list[Any], values: np.ndarray, colours: dict[str, str], is_sample: bool
) -> None:
    """`values` is population × label × (mean, half the interval, whether in doubt)."""
    numeric = is_numeric(labels)
    order = np.argsort(labels).tolist() if numeric else evenly(len(labels), MOST_CATEGORIES)
    order = [order[k] for k in evenly(len(order), 2000)]
    x = np.array([labels[k] for k in order] if numeric else range(len(order)), float)
    mean, error, is_in_doubt = np.moveaxis(values[:, order], -1, 0)
    for p, colour in enumerate(colours.values()):
        shift = 0 if numeric else 0.5 * (p - (len(colours) - 1) / 2) / len(colours)
        line = "-" if numeric and not is_sample else ""
        size = 3.5 if len(x) <= 40 else 1.8 * is_sample
        panel.errorbar(
            x + shift, mean[p], error[p], color=colour, ls=line, marker="o", ms=size, lw=1
        )
        if (hollow := is_in_doubt[p] > 0).any():
            panel.plot(
                x[hollow] + shift,
                mean[p, hollow],
                "o",
                color=colour,
                mfc="white",
                ms=max(size, 3),
                zorder=3,
            )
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
    """The spectrum or the synchrony over time of the whole network, a line for each axis value."""
    data = sweep.metrics[name].isel(population=-1)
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
        lines, positive = [], [np.empty(0)]
        for k, colour in zip(chosen, palette, strict=True):
            runs = data.isel(sweep.baseline | ({axis: k} if axis else {}))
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
            title=short(axis, 40), xlabel="frequency (Hz)" if dim == "frequency_hz" else "time (ms)"
        )
        if panel.get_subplotspec().is_first_col():
            panel.set_ylabel(wrapped(sweep.title(name)))
    return figure
