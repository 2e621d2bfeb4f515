"""The numbers behind the report's charts, for every measure, population and condition."""

import math
from itertools import product
from typing import Any

import numpy as np

from izhi_core.figures.style import evenly, is_logarithmic, is_numeric, population_colours
from izhi_core.inference import caveats, importance
from izhi_core.inference.contrasts import summary
from izhi_core.inference.effects import single_changes
from izhi_core.inference.findings import states
from izhi_core.inference.findings.finding import Curve
from izhi_core.inference.splits import is_split
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import capital
from izhi_core.report.pictures import encoded
from izhi_core.wording import counted

# Long axes are thinned to keep the page small. The figure files and the stores have every value.
_MOST_CONDITIONS, _MOST_NUMBERS, _MOST_POINTS = 1500, 150_000, 300
_DOUBTS = {
    caveats.SATURATED: "saturated",
    caveats.SHORT: "too few spikes",
    caveats.SPLIT: "the runs split",
    caveats.MIXED: "of the runs at the strongest rhythm",
    caveats.STEADY: "steady firing, not bursts",
    caveats.CYCLIC: "follows the cycle of bursts",
}


def _plain(values: Any) -> Any:
    """Four significant digits, with null for NaN."""
    if np.ndim(values):
        return [_plain(each) for each in values]
    return float(f"{values:.4g}") if np.isfinite(values) else None


def shown_values(sweep: Sweep) -> list[list[int]]:
    """For each axis, those that the page has room for. The baseline is always among them."""
    most = min(_MOST_CONDITIONS, _MOST_NUMBERS // (len(sweep.measures) * len(sweep.populations)))
    lengths = list(sweep.shape[1:])
    while math.prod(lengths) > max(most, 1):
        longest = len(lengths) - 1 - int(np.argmax(lengths[::-1]))
        lengths[longest] = int(lengths[longest] * 0.98)
    shown = []
    for axis, length in zip(sweep.axes, lengths, strict=True):
        labels = sweep.labels[axis]
        order = np.argsort(labels).tolist() if is_numeric(labels) else list(range(len(labels)))
        ranks, base = evenly(len(order), length), order.index(sweep.baseline[axis])
        ranks[int(np.abs(np.subtract(ranks, base)).argmin())] = base
        shown.append([order[k] for k in ranks])
    return shown


def _scale(sweep: Sweep, name: str, positions: list[int]) -> dict[str, Any]:
    """An axis or a sampled parameter, as a chart's horizontal scale."""
    labels = sweep.metrics[name].values[positions].tolist()
    numeric = is_numeric(labels)
    return {
        "name": name,
        "labels": [sweep.texts(name)[k] for k in positions],
        "numbers": labels if numeric else None,
        "log": numeric and is_logarithmic(labels),
        "joined": numeric and name not in sweep.sampled,
    }


def _doubts(sweep: Sweep, measure: str) -> np.ndarray:
    """A bit for each of `_DOUBTS`."""
    found = caveats.flags(sweep, measure, [np.asarray])
    return sum(found.get(kind, 0) * 2**bit for bit, kind in enumerate(_DOUBTS)) + np.zeros(1, int)


def explorer_data(sweep: Sweep, shown: list[list[int]]) -> dict[str, Any]:
    """Arrays run over the populations and then the shown conditions, in C order."""
    at = np.ix_(range(len(sweep.populations)), *shown)

    def measure(name: str) -> dict[str, Any]:
        result = summary(sweep, name)
        with np.errstate(over="ignore"):
            means, halves = (x[at].astype("<f4") for x in (result.mean, result.high - result.mean))
        return {
            "title": sweep.title(name),
            "undefined": [int(np.isnan(each).sum()) for each in sweep.values(name)],
            "means": encoded(means),
            "halves": encoded(halves * (not sweep.is_noiseless)),
            "doubts": encoded(_doubts(sweep, name)[at].astype(np.uint8)),
            "intervals": _intervals(sweep, name),
        }

    axes = [
        {
            **_scale(sweep, axis, positions),
            "start": positions.index(sweep.baseline[axis]),
            "parameters": [_scale(sweep, k, positions) for k in sweep.sampled if axis == "sample"],
        }
        for axis, positions in zip(sweep.axes, shown, strict=True)
    ]
    everyone = len(sweep.populations) - 1
    return {
        "axes": axes,
        "pairs": [[sweep.axes.index(axis) for axis in pair] for pair in sweep.pairs],
        "populations": sweep.populations,
        "colours": list(population_colours(sweep.populations).values()),
        "doubts": list(_DOUBTS.values()),
        "headline": len(sweep.headline),
        "measures": [measure(name) for name in dict.fromkeys([*sweep.headline, *sweep.measures])],
        "states": [_state(sweep, (everyone, *index)) for index in product(*shown)],
    }


def _state(sweep: Sweep, place: tuple[int, ...]) -> str:
    parts = [] if sweep.only_cells else [states.regime(sweep, place), states.rhythm(sweep, place)]
    if saturated := caveats.saturated_runs(sweep)[place]:
        parts.append(f"saturated in {saturated} of {sweep.metrics.sizes['replicate']} runs")
    return capital("; ".join(filter(None, parts)))


def curve_data(sweep: Sweep, curve: Curve) -> dict[str, Any]:
    """The small chart beside a finding."""
    axis = "sample" if curve.axis in sweep.sampled else curve.axis
    labels = sweep.metrics[curve.axis].values.tolist()
    order = np.argsort(labels).tolist() if is_numeric(labels) else list(range(len(labels)))
    order = [order[k] for k in evenly(len(order), _MOST_POINTS if is_numeric(labels) else 24)]
    places = [sweep.moved(curve.place, **{axis: k}) for k in order]
    result, doubts = summary(sweep, curve.measure), _doubts(sweep, curve.measure)
    halves = (result.high - result.mean) * (not sweep.is_noiseless)
    return {
        "scale": _scale(sweep, curve.axis, order),
        "title": sweep.title(curve.measure),
        "points": [[*_plain([result.mean[at], halves[at]]), int(doubts[at])] for at in places],
    }


def _intervals(sweep: Sweep, measure: str) -> list[dict[str, Any]]:
    """Forest plots. A row's `values` hold, for each population, [estimate, low, high, is clear]."""
    charts = []

    def add(title: str, unit: str, rows: dict[str, Any]) -> None:
        if rows:
            listed = [{"name": name, "values": _plain(values)} for name, values in rows.items()]
            charts.append({"title": title, "unit": unit, "rows": listed})

    changes = single_changes(sweep, measure)
    rows = {c.name: np.transpose([c.difference, c.low, c.high, c.is_clear]) for c in changes}
    where = ", at sample point 0" * bool(sweep.sampled)
    add(f"Effects against the baseline{where}", f"change in {sweep.title(measure)}", rows)
    if sweep.sampled:
        table = importance.sensitivity_table(sweep, measure)
        table["clear"] = 1.0 * (table.ci_low * table.ci_high > 0)
        groups = table.groupby("parameter")[["prcc", "ci_low", "ci_high", "clear"]]
        add("Sensitivity", "partial rank correlation", {k: v.to_numpy() for k, v in groups})
    if set(sweep.swept) - {"sample"}:
        table = importance.variance_table(sweep, measure)
        shares = {k: 100 * v.to_numpy() for k, v in table.groupby("source", sort=False).share}
        ranked = sorted(shares, key=lambda k: (k != importance.SEED, -np.nan_to_num(shares[k][-1])))
        kept = sorted(ranked[:12], key=lambda k: -np.nan_to_num(shares[k][-1]))
        rows = {k: np.array([[share, 0, share, 1] for share in shares[k]]) for k in kept}
        if split := int(is_split(sweep).sum()):
            seed = f"seed (runs split in {counted(split, 'condition')})"
            rows = {seed if k == importance.SEED else k: row for k, row in rows.items()}
        add("Share of the variance over the whole grid", "% of the variance", rows)
    return charts
