"""The numbers behind the report's charts, for every measure and population."""

from typing import Any

import numpy as np

from izhi_core.figures.style import evenly, is_logarithmic, is_numeric, population_colours
from izhi_core.inference import importance
from izhi_core.inference.effects import single_changes
from izhi_core.inference.statistics import estimate, mean_of
from izhi_core.inference.sweep import Sweep

# Long axes are thinned to keep the page small. The figure files and the stores have every value.
_MOST_POINTS, _MOST_CATEGORIES, _MOST_CELLS_IN_ALL = 200, 24, 400_000


def _plain(values: Any) -> Any:
    """Four significant digits, with null for NaN."""
    if np.ndim(values):
        return [_plain(each) for each in values]
    return float(f"{values:.4g}") if np.isfinite(values) else None


def chart_data(sweep: Sweep) -> dict[str, Any]:
    return {
        "populations": sweep.populations,
        "colours": list(population_colours(sweep.populations).values()),
        "measures": [
            {
                "title": sweep.title(measure),
                "undefined": [int(np.isnan(each).sum()) for each in sweep.values(measure)],
                "intervals": _intervals(sweep, measure),
                "curves": _curves(sweep, measure),
                "maps": _maps(sweep, measure),
            }
            for measure in dict.fromkeys([*sweep.headline, *sweep.measures])
        ],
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
    add("Effects against the baseline", f"change in {sweep.title(measure)}", rows)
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
        add("Share of the variance over the whole grid", "% of the variance", rows)
    return charts


def _curves(sweep: Sweep, measure: str) -> list[dict[str, Any]]:
    charts = []
    for axis in sweep.swept:
        result = estimate(sweep.section(sweep.values(measure), axis))
        for name in sweep.sampled if axis == "sample" else [axis]:
            labels = sweep.metrics[name].values.tolist()
            numeric = is_numeric(labels)
            order = np.argsort(labels) if numeric else np.arange(len(labels))
            order = order[evenly(len(order), _MOST_POINTS if numeric else _MOST_CATEGORIES)]
            values = np.stack([result.mean, result.low, result.high], axis=-1)[:, order]
            charts.append(
                {
                    "axis": name,
                    "labels": [labels[k] if numeric else str(labels[k]) for k in order],
                    "log": numeric and is_logarithmic(labels),
                    "joined": numeric and axis != "sample",
                    "values": _plain(values),
                }
            )
    return charts


def _maps(sweep: Sweep, measure: str) -> list[dict[str, Any]]:
    means, charts = mean_of(sweep.values(measure)), []
    for pair in sweep.pairs:
        n_maps = len(sweep.pairs) * len(sweep.measures) * len(sweep.populations)
        side = min(int((_MOST_CELLS_IN_ALL / n_maps) ** 0.5), 50)
        kept = [evenly(len(sweep.labels[axis]), max(side, 4)) for axis in pair]
        labels = [[str(sweep.labels[a][k]) for k in ks] for a, ks in zip(pair, kept, strict=True)]
        values = sweep.section(means, *pair).take(kept[0], 1).take(kept[1], 2)
        charts.append({"axes": pair, "labels": labels, "values": _plain(values)})
    return charts
