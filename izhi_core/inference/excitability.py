"""The rheobase and the type of each f–I curve of a sweep.

The grid brackets the rheobase. The type comes from further runs, which `pipeline/rheobase.py` makes
and stores as an attribute of the metrics, and `onsets.py` explains.
"""

import json
import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from izhi_core.inference.onsets import CURRENT, Approach, Onset
from izhi_core.inference.statistics import mean_of
from izhi_core.inference.sweep import Sweep, per_sweep

RATE = "steady_rate_hz"
ATTRIBUTE = "onsets"  # of metrics.zarr

# Why a type is undecided, and the way out, for the column `note`.
NOTES = {
    Onset.IN_BETWEEN: "near the rheobase the rate neither clearly levels off nor clearly keeps "
    "falling; a finer dt_ms may tell",
    Onset.IRREGULAR: "near the rheobase the cell bursts or fires irregularly; if that is not its "
    "nature, take a finer dt_ms",
    Onset.TOO_SLOW: "the cell is too slow for runs of a few seconds; raise duration_ms",
    Onset.NOT_STEADY: "in longer runs the cell does not pass from silence to steady firing there",
    Onset.NEVER_FIRES: "no current gives steady firing",
    Onset.ALWAYS_FIRES: "the lowest current already fires",
    Onset.NOT_CONSTANT: "a type needs a single cell with a constant current, and no stimulus or "
    "random number",
    Onset.TOO_MANY: "the study has too many curves to close in on every rheobase",
    Onset.NOT_TRIED: "these results hold no runs near the rheobase; run the study again",
}


class FiCurve(NamedTuple):
    """One f–I curve. Its rheobase lies above `silent_up_to`, and at most at `rheobase`.

    Both are values of the axis, and NaN where the grid has none.
    """

    at: dict[str, int]  # its index on each of the other axes
    silent_up_to: float
    rheobase: float
    onset_rate_hz: float  # at `rheobase`
    top_rate_hz: float
    approach: Approach


def has_fi_curves(sweep: Sweep) -> bool:
    """Tell whether the sweep has f–I curves. The two ends of a search's range are no curve."""
    has_search = "searches" in json.loads(sweep.metrics.attrs.get("search", "{}"))
    return CURRENT in sweep.swept and RATE in sweep.measures and not has_search


@per_sweep
def fi_curves(sweep: Sweep) -> list[FiCurve]:
    """Give a curve for each condition of the other axes, with the last axis changing fastest."""
    others = [axis for axis in sweep.axes if axis != CURRENT]
    order = np.argsort(sweep.labels[CURRENT])
    currents = np.array(sweep.labels[CURRENT], float)[order].tolist()
    rates = np.moveaxis(mean_of(sweep.values(RATE))[-1], sweep.axes.index(CURRENT), -1)[..., order]
    stored = {
        _key(each["at"]): each for each in json.loads(sweep.metrics.attrs.get(ATTRIBUTE, "[]"))
    }
    curves = []
    for index in np.ndindex(rates.shape[:-1]):
        at = dict(zip(others, index, strict=True))
        approach = _stored_approach(stored.get(_key(_labels(sweep, at))))
        curves.append(_curve(at, currents, rates[index], approach))
    return curves


def _curve(
    at: dict[str, int], currents: list[float], rates: np.ndarray, approach: Approach
) -> FiCurve:
    if not (rates > 0).any():
        return FiCurve(at, currents[-1], math.nan, math.nan, 0, Approach(Onset.NEVER_FIRES))
    first, top = int((rates > 0).argmax()), float(np.nanmax(rates))
    if first == 0:
        return FiCurve(at, math.nan, currents[0], rates[0], top, Approach(Onset.ALWAYS_FIRES))
    return FiCurve(at, currents[first - 1], currents[first], rates[first], top, approach)


def approach_to_json(sweep: Sweep, curve: FiCurve, approach: Approach) -> dict[str, Any]:
    """Give an entry of the stored attribute. It names its curve by labels, to survive `sel`."""
    return {"at": _labels(sweep, curve.at), **approach._asdict()}


def _stored_approach(entry: dict[str, Any] | None) -> Approach:
    if entry is None:
        return Approach(Onset.NOT_TRIED)
    return Approach(Onset(entry["onset"]), entry["slowest_current"], entry["slowest_rate_hz"])


def _labels(sweep: Sweep, at: dict[str, int]) -> dict[str, Any]:
    return {axis: sweep.labels[axis][k] for axis, k in (sweep.fixed | at).items()}


def _key(labels: dict[str, Any]) -> frozenset[tuple[str, Any]]:
    return frozenset(labels.items())


def excitability_table(sweep: Sweep) -> pd.DataFrame:
    """Give `excitability.csv`, with a row for each of `fi_curves`."""
    curves = fi_curves(sweep)
    shape = [1, *(1 if axis == CURRENT else len(sweep.labels[axis]) for axis in sweep.axes)]
    columns: dict[str, list[Any]] = {
        "silent_up_to": [each.silent_up_to for each in curves],
        "rheobase": [each.rheobase for each in curves],
        "onset_rate_hz": [each.onset_rate_hz for each in curves],
        "type": [each.approach.onset.cell_type for each in curves],
        "note": [NOTES.get(each.approach.onset, "") for each in curves],
        "slowest_current": [each.approach.slowest_current for each in curves],
        "slowest_rate_hz": [each.approach.slowest_rate_hz for each in curves],
    }
    one_row_each = np.zeros(sweep.shape, bool)
    one_row_each[-1, *(0 if axis == CURRENT else slice(None) for axis in sweep.axes)] = True
    arrays = {name: np.reshape(column, shape) for name, column in columns.items()}
    return sweep.table(RATE, one_row_each, **arrays).drop(
        columns=[CURRENT, "measure", "population"]
    )
