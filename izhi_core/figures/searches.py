"""The runs that `find` and `fit` chose, and what they arrived at."""

from itertools import combinations, cycle
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from izhi_core.figures.style import (
    PALETTE,
    evenly,
    is_logarithmic,
    is_numeric,
    log_scale,
    panels,
    plain_log_ticks,
    say_empty,
    short,
    themed,
    wrapped,
)
from izhi_core.inference import answers
from izhi_core.inference.crossings import SearchOutcome
from izhi_core.inference.effects import STEP
from izhi_core.inference.sweep import Sweep
from izhi_core.study.keys.questions import Find, Fit

# More panels would be too small to read. Conditions are then picked evenly.
_MOST_PANELS = 12
# Errors of a fit, in tolerances, that the colours tell apart. Under 1 a run meets the targets.
_ERROR_SCALE = (1, 30)
_MARK = "#D55E00"  # the colour of an answer
_NO_THRESHOLD = {
    SearchOutcome.ABOVE: "no crossing",
    SearchOutcome.BELOW: "no crossing",
    SearchOutcome.SEVERAL: "several crossings",
}
_RUN_DOTS: dict[str, Any] = {"ms": 3.5, "color": "#222222", "alpha": 0.45, "mew": 0}


def boundary_axes(sweep: Sweep) -> list[str]:
    """Give the axes of the searches, led by the one to draw the thresholds against.

    That is one with numbers, other than the step, if there is any.
    """
    axes = [axis for axis in answers.searched_axes(sweep) if axis in sweep.swept]
    return sorted(axes, key=lambda a: (a == STEP, not is_numeric(sweep.labels[a])))


def _name(sweep: Sweep, at: dict[str, int], axes: list[str]) -> str:
    """Name a condition by its values on these axes."""
    return ", ".join(short(sweep.name(axis, at[axis]), 40) for axis in axes)


@themed
def crossings(sweep: Sweep, find: Find) -> Figure:
    """Draw every run of each search, with the level and the threshold's interval."""
    every = answers.located(sweep)
    shown = [every[k] for k in evenly(len(every), _MOST_PANELS)]
    size = (6.0, 3.4) if len(shown) == 1 else (3.2, 2.4)
    figure, axes = panels(len(shown), columns=3, size=size)
    for panel, each in zip(axes, shown, strict=True):
        values = np.array(each.log[find.measure])
        panel.plot(each.log[find.parameter], values, "o", **_RUN_DOTS)
        panel.axhline(find.level, color="0.5", lw=0.8, ls="--")
        if each.is_found:
            panel.axvspan(each.threshold.low, each.threshold.high, color=_MARK, alpha=0.25, lw=0)
            panel.axvline(each.threshold.value, color=_MARK, lw=1)
        if not np.isfinite(values).any():
            say_empty(panel, "undefined (NaN)")
        for low, high in each.threshold.crossings:
            panel.axvspan(low, high, color=_MARK, alpha=0.25, lw=0)
        answer = _NO_THRESHOLD.get(each.threshold.outcome, "no clear threshold")
        if each.is_found:
            answer = f"threshold {answers.value_of(find, each.threshold.value)}"
        name = wrapped(_name(sweep, each.at, boundary_axes(sweep)), 38)
        panel.set_title(f"{name}\n{answer}".strip())
        if find.span.log:
            log_scale(panel, "x")
        panel.set(xlabel=short(find.parameter, 40), ylabel=wrapped(sweep.title(find.measure)))
    return figure


@themed
def boundary(sweep: Sweep, find: Find) -> Figure:
    """Draw the thresholds against one axis, with a line for each condition of the others."""
    axis, *others = boundary_axes(sweep)
    lines: dict[str, list[answers.Located]] = {}
    for each in answers.located(sweep):
        lines.setdefault(_name(sweep, each.at, others), []).append(each)
    names = [list(lines)[k] for k in evenly(len(lines), len(PALETTE))]
    labels = sweep.labels[axis]
    has_numbers = is_numeric(labels)
    x = np.array(labels, float) if has_numbers else np.arange(len(labels))
    order = np.argsort(x)
    figure, (panel,) = panels(1, columns=1, size=(6.0, 3.6))
    for name, colour in zip(names, cycle(PALETTE if others else [_MARK])):
        value, low, high = np.array([_interval(each) for each in lines[name]])[order].T
        panel.plot(x[order], value, "o-" if has_numbers else "o", ms=3, color=colour, label=name)
        panel.vlines(x[order], low, high, color=colour, lw=1)
        if has_numbers:
            panel.fill_between(x[order], low, high, color=colour, alpha=0.25, lw=0)
        lost = x[order][np.isnan(value)]
        floor = panel.get_xaxis_transform()
        panel.plot(lost, np.full(len(lost), 0.03), "x", color=colour, transform=floor)
    if not has_numbers:
        panel.set_xticks(x, [short(k, 20) for k in sweep.texts(axis)], rotation=30, ha="right")
    elif is_logarithmic(labels):
        log_scale(panel, "x")
    if find.span.log:
        log_scale(panel, "y")
    panel.set(xlabel=short(axis, 60), ylabel=wrapped(f"threshold of {find.parameter}", 40))
    _name_sides(panel, sweep, find)
    if others:
        figure.legend(loc="outside upper right", ncols=2 if len(others) > 1 else 4)
    return figure


def _interval(each: answers.Located) -> tuple[float, float, float]:
    """Give a threshold and the ends of its interval, which are NaN if none was found."""
    if not each.is_found:
        return np.nan, np.nan, np.nan
    return each.threshold.value, each.threshold.low, each.threshold.high


def _name_sides(panel: Any, sweep: Sweep, find: Find) -> None:
    """Write above and below a boundary on which side of the level the measure is there."""
    directions = {each.threshold.rises for each in answers.located(sweep) if each.is_found}
    if not directions:
        say_empty(panel, "no threshold")
        panel.set_ylim(*find.ends)
    elif len(directions) == 1:
        panel.margins(y=0.18)
        upper, lower = (">", "≤") if directions.pop() else ("≤", ">")
        for y, sign in ((0.95, upper), (0.08, lower)):
            text = f"{find.measure} {sign} {find.level:g}"
            panel.text(0.5, y, text, transform=panel.transAxes, ha="center", color="0.35")


@themed
def fit_map(sweep: Sweep, fit: Fit) -> Figure:
    """Draw the baseline's runs over each pair of parameters, coloured by their worst error."""
    each = next(x for x in answers.fitted(sweep) if x.place.at == sweep.baseline)
    if len(fit.ranges) == 1:
        return _fit_curves(sweep, fit, each)
    errors = [(np.array(each.log[k]) - x) / fit.tolerances[k] for k, x in fit.targets.items()]
    worst = np.abs(errors).max(axis=0).clip(*_ERROR_SCALE)
    order = np.argsort(-np.nan_to_num(worst, nan=np.inf), kind="stable")
    pairs = list(combinations(fit.ranges, 2))[:_MOST_PANELS]
    figure, axes = panels(len(pairs), columns=3, size=(3.2, 2.8) if len(pairs) > 1 else (6.0, 3.8))
    for panel, pair in zip(axes, pairs, strict=True):
        x, y = (np.array(each.log[path])[order] for path in pair)
        norm = LogNorm(*_ERROR_SCALE)
        dots = panel.scatter(x, y, 12, worst[order], norm=norm, cmap="viridis_r", lw=0)
        marks = []
        for results, marker, size in (([each.best], "*", 15), (each.others, "o", 8)):
            at = [[result.setting[path] for result in results] for path in pair]
            marks += panel.plot(*at, marker, ms=size, color=_MARK, mec="white", clip_on=False)
        for name, path in zip("xy", pair, strict=True):
            span = fit.ranges[path]
            if span.log:
                log_scale(panel, name)
            panel.set(**{f"{name}label": short(path, 40), f"{name}lim": (span.start, span.stop)})
    bar = figure.colorbar(dots, ax=axes, label="a run's worst error, in tolerances")
    plain_log_ticks(bar.ax.yaxis)
    bar.set_ticks([1, 3, 10, 30], labels=["≤ 1", "3", "10", "≥ 30"])
    names = ["best fit", "fits as well"] if each.others else ["best fit"]
    figure.legend(marks[: len(names)], names, loc="outside upper left", ncols=2)
    return figure


def _fit_curves(sweep: Sweep, fit: Fit, each: answers.Fitted) -> Figure:
    """Draw each measure against a fit's only parameter, with the band around its target."""
    ((path, span),) = fit.ranges.items()
    size = (3.2, 2.6) if len(fit.targets) > 1 else (6.0, 3.4)
    figure, axes = panels(len(fit.targets), columns=3, size=size)
    for panel, (name, target) in zip(axes, fit.targets.items(), strict=True):
        room = fit.tolerances[name]
        panel.axhspan(target - room, target + room, color="0.85", lw=0)
        panel.plot(each.log[path], each.log[name], "o", **_RUN_DOTS)
        for result in (each.best, *each.others):
            panel.axvline(result.setting[path], color=_MARK, ls="-" if result is each.best else ":")
        if span.log:
            log_scale(panel, "x")
        panel.set(xlabel=short(path, 40), ylabel=wrapped(sweep.title(name)))
    return figure
