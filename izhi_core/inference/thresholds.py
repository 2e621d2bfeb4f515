"""Where a measure crosses a level: a scan of the range, and then runs near the crossing.

Each run only tells whether it is above the level, so the measure may jump, split or run away.
Without noise the search is a bisection, which is here. With noise it is in `noisy_thresholds.py`.
"""

import math
from itertools import pairwise

import numpy as np

from izhi_core.inference.crossings import (
    ROUNDING,
    SearchOutcome,
    Threshold,
    between,
    crossings_of,
    even_values,
    ladder_values,
    one_sided,
)
from izhi_core.inference.noisy_thresholds import estimate_threshold
from izhi_core.inference.trials import Search, Trial
from izhi_core.study.keys.questions import Find

# The even values of the first scan, and of the finer ones that follow while no crossing is seen.
# The last leaves gaps under a hundredth of the range, which is the default of `within`.
SCANS = (21, 41, 81, 161)


def locate(find: Find, *, is_exact: bool) -> Search[Threshold]:
    """Search for the threshold of one condition.

    `is_exact` says that no random number enters, so that one run speaks for a value.
    """
    return _locate_exactly(find) if is_exact else estimate_threshold(find)


class _Curve:
    """The measure at each value that has been tried."""

    def __init__(self, find: Find) -> None:
        self.find = find
        self.measures: dict[float, float] = {}

    def run(self, values: list[float]) -> Search[bool]:
        """Try those values that are new, if the budget allows all. Tell whether any was tried."""
        new = [value for value in dict.fromkeys(values) if value not in self.measures]
        if not new or len(self.measures) + len(new) > self.find.max_runs:
            return False
        measures = yield [Trial({self.find.parameter: value}, 0) for value in new]
        self.measures |= zip(new, measures[:, 0].tolist(), strict=True)
        return True

    def side(self, value: float) -> int:
        """Give 1 above the level, −1 at or below it, and 0 where the measure is NaN."""
        if not math.isfinite(self.measures[value]):
            return 0
        return 1 if self.measures[value] > self.find.level else -1

    @property
    def values(self) -> list[float]:
        return sorted(self.measures)

    @property
    def sides(self) -> np.ndarray:
        return np.array([self.side(value) for value in self.values])

    @property
    def crossings(self) -> tuple[tuple[float, float], ...]:
        return crossings_of(self.values, self.sides)


def _locate_exactly(find: Find) -> Search[Threshold]:
    curve = _Curve(find)
    yield from curve.run(even_values(find, SCANS[0]))
    yield from curve.run(ladder_values(find, SCANS[0]))
    for count in SCANS:
        if not curve.crossings:
            yield from curve.run(even_values(find, count))
        while not curve.crossings and (yield from curve.run(_promising_values(curve))):
            pass
    if not curve.crossings:
        return one_sided(curve.sides)
    if len(curve.crossings) > 1:
        return Threshold(SearchOutcome.SEVERAL, crossings=curve.crossings)
    return (yield from _bisect(curve, *curve.crossings[0]))


def _promising_values(curve: _Curve) -> list[float]:
    """Give the middles of the gaps in which a crossing is most likely to hide.

    They lie beside the value where the measure comes nearest to the level, as at a narrow peak, and
    beside values where it is NaN: a latency is longest right before there is no spike.
    """
    find, values = curve.find, curve.values
    gaps = [(a, b) for a, b in pairwise(values) if (curve.side(a) == 0) != (curve.side(b) == 0)]
    distances = {x: abs(curve.measures[x] - find.level) for x in values if curve.side(x)}
    least = min(distances.values(), default=math.nan)
    nearest = [value for value, distance in distances.items() if distance == least]
    if len(nearest) == 1:
        gaps += [gap for gap in pairwise(values) if nearest[0] in gap]
    middles = [between(find, *gap) for gap in gaps]
    return [value for value in middles if value is not None]


def _bisect(curve: _Curve, low: float, high: float) -> Search[Threshold]:
    """Halve a stretch that holds a crossing until it is as narrow as asked."""
    find, rises = curve.find, curve.side(high) > 0
    while high - low > 2 * find.half_width_at(low) * ROUNDING:
        middle = between(find, low, high)
        if middle is None:
            break
        yield from curve.run([middle])
        if middle not in curve.measures:
            return Threshold(SearchOutcome.SPENT, low=low, high=high, rises=rises)
        if not curve.side(middle):
            return Threshold(SearchOutcome.UNDEFINED, low=low, high=high, rises=rises)
        low, high = (low, middle) if curve.side(middle) == curve.side(high) else (middle, high)
    return Threshold(SearchOutcome.FOUND, float(f"{(low + high) / 2:.12g}"), low, high, rises)
