"""The numbers behind the report's charts, for every measure, population and condition."""

import math
from itertools import product
from typing import Any

import numpy as np

from izhi_core.figures.style import evenly, is_logarithmic, is_numeric, population_colours
from izhi_core.inference import importance, limits
from izhi_core.inference.claims.claim import Curve
from izhi_core.inference.claims.ranking import focus
from izhi_core.inference.claims.render import LIMIT_MARKS
from izhi_core.inference.effects import single_changes
from izhi_core.inference.evidence import summary
from izhi_core.inference.limits import Limit
from izhi_core.inference.splits import is_split
from izhi_core.inference.states import regime_in_words, rhythm_in_words, state_of
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import capital, context
from izhi_core.report.pictures import encoded
from izhi_core.wording import counted

# Long axes are thinned to keep the page small. The figure files and the stores have every value.
_MOST_CONDITIONS, _MOST_NUMBERS, _MOST_POINTS = 1500, 150_000, 300
# The limits that one value can have. Each is a bit of a byte.
_MARKED_LIMITS: list[Limit] = [
    limit for limit in Limit if limit not in (Limit.SIZES, Limit.LENGTHS)
]


def _plain(values: Any) -> Any:
    """Round to four significant digits for JSON, with null for NaN."""
    if np.ndim(values):
        return [_plain(each) for each in values]
    return float(f"{values:.4g}") if np.isfinite(values) else None


def shown_values(sweep: Sweep) -> list[list[int]]:
    """List for each axis the positions that the page has room for, with the one it starts at."""
    most = min(_MOST_CONDITIONS, _MOST_NUMBERS // (len(sweep.measures) * len(sweep.populations)))
    lengths = list(sweep.shape[1:])
    while math.prod(lengths) > max(most, 1):
        longest = len(lengths) - 1 - int(np.argmax(lengths[::-1]))
        lengths[longest] = int(lengths[longest] * 0.98)
    shown = []
    for axis, length in zip(sweep.axes, lengths, strict=True):
        order = sweep.in_order(axis)
        ranks, base = evenly(len(order), length), order.index(focus(sweep).at[axis])
        ranks[int(np.abs(np.subtract(ranks, base)).argmin())] = base
        shown.append([order[k] for k in ranks])
    return shown


def _scale(sweep: Sweep, name: str, positions: list[int]) -> dict[str, Any]:
    """Describe an axis or a sampled parameter as a chart's horizontal scale."""
    labels = sweep.metrics[name].values[positions].tolist()
    numeric = is_numeric(labels)
    return {
        "name": name,
        "labels": [sweep.texts(name)[k] for k in positions],
        "numbers": labels if numeric else None,
        "log": numeric and is_logarithmic(labels),
        "joined": numeric and name not in sweep.sampled,
    }


def _limit_bits(sweep: Sweep, measure: str) -> np.ndarray:
    """Give each value's limits, as a bit for each of `_MARKED_LIMITS`."""
    bits = np.zeros(sweep.shape, np.uint8)
    for limit, holds in limits.of_values(sweep, measure).items():
        bits[holds] += 2 ** _MARKED_LIMITS.index(limit)
    return bits


def _half_intervals(sweep: Sweep, measure: str) -> np.ndarray:
    """Give half of each condition's interval. Without noise there is none to show."""
    result = summary(sweep, measure)
    return np.zeros(sweep.shape) if sweep.is_noiseless else result.high - result.mean


def explorer_data(sweep: Sweep, shown: list[list[int]]) -> dict[str, Any]:
    """Gather the explorer's data. Arrays run over population × the shown conditions, in C order."""
    at = np.ix_(range(len(sweep.populations)), *shown)

    def measure(name: str) -> dict[str, Any]:
        with np.errstate(over="ignore"):
            means = summary(sweep, name).mean[at].astype("<f4")
            halves = _half_intervals(sweep, name)[at].astype("<f4")
        return {
            "title": sweep.title(name),
            "undefined": [int(np.isnan(each).sum()) for each in sweep.values(name)],
            "means": encoded(means),
            "halves": encoded(halves),
            "limits": encoded(_limit_bits(sweep, name)[at]),
            "intervals": _intervals(sweep, name),
        }

    axes = [
        {
            **_scale(sweep, axis, positions),
            "start": positions.index(focus(sweep).at[axis]),
            "parameters": [_scale(sweep, k, positions) for k in sweep.sampled if axis == "sample"],
        }
        for axis, positions in zip(sweep.axes, shown, strict=True)
    ]
    population = sweep.populations.index(sweep.shown)
    return {
        "axes": axes,
        "pairs": [[sweep.axes.index(axis) for axis in pair] for pair in sweep.pairs],
        "populations": sweep.populations,
        "start": population,
        "colours": list(population_colours(sweep.populations).values()),
        "limits": [LIMIT_MARKS[limit] for limit in _MARKED_LIMITS],
        "headline": len(sweep.headline),
        "measures": [measure(name) for name in dict.fromkeys([*sweep.headline, *sweep.measures])],
        "states": [
            _state(sweep, sweep.place_of((population, *index))) for index in product(*shown)
        ],
    }


def _state(sweep: Sweep, place: Place) -> str:
    """Describe a condition's regime, rhythms and saturation in a line."""
    state, saturated = state_of(sweep, place), limits.saturated_runs(sweep)[sweep.index(place)]
    parts = [] if sweep.only_cells else [regime_in_words(state), rhythm_in_words(state)]
    if saturated:
        parts.append(f"saturated in {saturated} of {sweep.replicates} runs")
    return capital("; ".join(part for part in parts if part))


def curve_data(sweep: Sweep, curve: Curve) -> dict[str, Any]:
    """Gather the data of the small chart beside a finding."""
    axis = "sample" if curve.axis in sweep.sampled else curve.axis
    labels = sweep.metrics[curve.axis].values.tolist()
    order = np.argsort(labels).tolist() if is_numeric(labels) else list(range(len(labels)))
    order = [order[k] for k in evenly(len(order), _MOST_POINTS if is_numeric(labels) else 24)]
    places = [sweep.index(curve.place.moved({axis: k})) for k in order]
    result, bits = summary(sweep, curve.measure), _limit_bits(sweep, curve.measure)
    halves = _half_intervals(sweep, curve.measure)
    return {
        "scale": _scale(sweep, curve.axis, order),
        "title": sweep.title(curve.measure),
        "caption": _curve_caption(sweep, curve),
        "colour": population_colours(sweep.populations)[curve.place.population],
        "points": [[*_plain([result.mean[at], halves[at]]), int(bits[at])] for at in places],
    }


def _curve_caption(sweep: Sweep, curve: Curve) -> str:
    whose = curve.place.population if len(sweep.populations) > 1 else ""
    return (whose + context(sweep, curve.place, curve.axis)).strip()


def _intervals(sweep: Sweep, measure: str) -> list[dict[str, Any]]:
    """Gather the forest plots. A row has [estimate, low, high, is clear] for each population."""
    charts = []

    def add(title: str, unit: str, rows: dict[str, Any]) -> None:
        if rows:
            listed = [{"name": name, "values": _plain(values)} for name, values in rows.items()]
            charts.append({"title": title, "unit": unit, "rows": listed})

    changes = single_changes(sweep, measure, focus(sweep))
    rows = {c.name: np.transpose([c.difference, c.low, c.high, c.is_clear]) for c in changes}
    where = context(sweep, focus(sweep)) + (", at sample point 0" if sweep.sampled else "")
    add(f"Effects against the baseline{where}", f"change in {sweep.title(measure)}", rows)
    if sweep.sampled:
        table = importance.sensitivity_table(sweep, measure, focus(sweep).at)
        table["clear"] = (table.ci_low * table.ci_high > 0).astype(float)
        groups = table.groupby("parameter")[["prcc", "ci_low", "ci_high", "clear"]]
        add("Sensitivity", "partial rank correlation", {k: v.to_numpy() for k, v in groups})
    if set(sweep.swept) - {"sample"}:
        table = importance.variance_table(sweep, measure)
        shares = {k: 100 * v.to_numpy() for k, v in table.groupby("source", sort=False).share}
        ranked = sorted(shares, key=lambda k: (k != importance.SEED, -np.nan_to_num(shares[k][-1])))
        kept = sorted(ranked[:12], key=lambda k: -np.nan_to_num(shares[k][-1]))
        rows = {k: np.array([[share, 0, share, 1] for share in shares[k]]) for k in kept}
        split = int(is_split(sweep).sum())
        if split:
            seed = f"seed (runs split in {counted(split, 'condition')})"
            rows = {seed if k == importance.SEED else k: row for k, row in rows.items()}
        add("Share of the variance over the whole grid", "% of the variance", rows)
    return charts
