"""What a search for a threshold can end in, and the values at which it looks for a crossing."""

import math
from enum import StrEnum
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from izhi_core.study.keys.questions import Find

# The most rungs of the ladder towards 0. Each is half of the last, so they span six decades.
MOST_RUNGS = 20
# A noisy measure heads for the level if its runs at one value are nearer to it than the others by
# this many standard errors. It is high because that value was picked for being the nearest.
CLEAR_APPROACH = 4
# A measure that is equally near over more than this share of the range is flat, and heads nowhere.
WIDEST_NEAREST = 0.25
# Noise blurs where a measure is nearest, so this share of the range counts as its end.
NEAR_AN_END = 0.1
# Widths are compared with this much room, as differences of round numbers are not exact.
ROUNDING = 1 + 1e-9


class SearchOutcome(StrEnum):
    """How a search for a threshold ended. The stores hold these values."""

    FOUND = "found"
    ABOVE = "above"  # the measure is above the level at every value tried
    BELOW = "below"  # it is at or below the level at every value tried
    SEVERAL = "several"  # it crosses more than once
    UNCLEAR = "unclear"  # the share of runs above the level does not clearly pass a half once
    UNDEFINED = "undefined"  # the measure is NaN where it matters
    SPENT = "spent"  # the budget ran out


class Threshold(NamedTuple):
    """The answer of `find`. Unless it is `FOUND`, `low` and `high` are how far the search got."""

    outcome: SearchOutcome
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    rises: bool = True
    crossings: tuple[tuple[float, float], ...] = ()  # the stretches that hold them, if `SEVERAL`

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Threshold":
        """Read it from a search's stored record."""
        crossings = tuple((low, high) for low, high in data.get("crossings", ()))
        return cls(**data)._replace(outcome=SearchOutcome(data["outcome"]), crossings=crossings)


class Miss(NamedTuple):
    """What the runs of a search that met no crossing say about where one could be."""

    widen: Literal["start", "stop"] | None  # the end at which the measure heads for the level
    closest_at: float | None  # the value where it comes nearest, or None if no value stands out
    widest_gap: tuple[float, float]  # the neighbours tried that are furthest apart on the scale


def even_values(find: Find, count: int) -> list[float]:
    """Give values that are evenly spaced over the range, on its scale."""
    positions = np.linspace(find.position(find.span.start), find.position(find.span.stop), count)
    return sorted({find.nearest(value) for value in find.value_at(positions).tolist()})


def ladder_values(find: Find, count: int) -> list[float]:
    """Give the values that halve the distance to 0 again and again, from that of an even scan.

    A range that is far too wide has all that happens near 0, between two of `count` even values.
    """
    if find.span.log:
        return []
    start, stop = find.ends
    gap = (stop - start) / (count - 1)
    rungs = [sign * gap / 2**k for k in range(MOST_RUNGS) for sign in (-1, 1)]
    return sorted({find.nearest(value) for value in rungs if start < value < stop})


def between(find: Find, low: float, high: float) -> float | None:
    """Give the value halfway between two on the range's scale, or None if none can be tried."""
    on_scale = float(find.value_at((find.position(low) + find.position(high)) / 2))
    for value in (find.nearest(on_scale), find.nearest((low + high) / 2)):
        if low < value < high:
            return value
    return None


def crossings_of(values: list[float], sides: np.ndarray) -> tuple[tuple[float, float], ...]:
    """Give the stretches between sorted values in which the measure changes sides.

    `sides` is 1 above the level, −1 below it, and 0 where that is not known.
    """
    known = np.flatnonzero(sides).tolist()
    return tuple((values[a], values[b]) for a, b in pairwise(known) if sides[a] != sides[b])


def one_sided(sides: np.ndarray) -> Threshold:
    """Give the answer for sides that hold no crossing."""
    if not sides.any():
        return Threshold(SearchOutcome.UNDEFINED)
    return Threshold(SearchOutcome.ABOVE if sides.sum() > 0 else SearchOutcome.BELOW)


def describe_miss(find: Find, values: Any, measures: Any, *, is_exact: bool) -> Miss:
    """Describe a search that ended `ABOVE` or `BELOW`, from the value and the measure of each run.

    A wider range is advised only at an end where the measure is clearly nearest to the level.
    """
    values, distances = np.array(values, float), np.abs(np.array(measures, float) - find.level)
    tried = np.unique(values)
    widest = int(np.diff(find.position(tried)).argmax())
    gap = float(tried[widest]), float(tried[widest + 1])
    is_defined = np.isfinite(distances)
    nearest = _nearest_values(values[is_defined], distances[is_defined], is_exact)
    first, last = find.position(tried[[0, -1]])
    places = (find.position(nearest) - first) / (last - first)
    if not len(nearest) or np.ptp(places) > WIDEST_NEAREST:
        return Miss(None, None, gap)
    margin = 0 if is_exact else NEAR_AN_END
    if places.min() <= margin:
        return Miss("start", float(tried[0]), gap)
    if places.max() >= 1 - margin:
        return Miss("stop", float(tried[-1]), gap)
    return Miss(None, float(nearest[len(nearest) // 2]), gap)


def _nearest_values(values: np.ndarray, distances: np.ndarray, is_exact: bool) -> np.ndarray:
    """Give the values whose runs are clearly nearer to the level than the others, if any are.

    There may be several, as a measure that counts spikes goes up in steps.
    """
    distinct = np.unique(values)
    means = np.array([distances[values == value].mean() for value in distinct])
    nearest = distinct[means == means.min()]
    is_there = np.isin(values, nearest)
    there, elsewhere = distances[is_there], distances[~is_there]
    if not len(elsewhere):
        return np.empty(0)
    error = math.sqrt(there.var() / len(there) + elsewhere.var() / len(elsewhere))
    is_clear = is_exact or elsewhere.mean() - there.mean() > CLEAR_APPROACH * error
    return nearest if is_clear else np.empty(0)
