"""Where a measure crosses a level: a scan of the range, then runs near the crossing.

Each run only tells whether it is above the level, so the measure may jump, split or run away.
Every run is a new replicate, which makes them independent.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, expit

from izhi_core.inference.trials import Search, Trial
from izhi_core.study.keys.questions import Find

_POINTS, _EXACT_POINTS = 11, 21  # of the scan
_FIRST_RUNS, _MOST_RUNS = 4, 64  # at each of them
_LIKELY, _CLEAR = 0.07, 0.005  # the chance of so one-sided a count, were the share a half
_SURE = 0.001  # the same, of all the runs on one side of a crossing
_LEAST_ROUND, _GROWTH = 16, 0.25
_MOST_UNDEFINED = 0.1  # of the runs near the crossing
_STRAYS = 0.01  # runs on the wrong side however far away, so that the curve's tails weigh little
_LOPSIDED = 0.5  # the likely logarithm of the ratio between the widths of its two halves
_TAIL = 0.02  # not 0.025, as stopping at the first narrow interval favours lucky ones


class Threshold(NamedTuple):
    """`low` and `high` are only how far the search got, unless the outcome is `found`."""

    outcome: str  # found, above, below, several, unclear, undefined or spent
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    rises: bool = True
    crossings: tuple[tuple[float, float], ...] = ()  # if there are several


def locate(find: Find, *, is_exact: bool) -> Search[Threshold]:
    """`is_exact` says that no random number enters, so that one run speaks for a value."""
    return _bisect(find) if is_exact else _estimate(find)


def _scan_points(find: Find, count: int) -> list[float]:
    return sorted({find.nearest(each) for each in np.linspace(*find.ends, count).tolist()})


def _crossings(points: list[float], sides: np.ndarray) -> tuple[tuple[float, float], ...]:
    """`sides` is 1 above the level, −1 below it, and 0 where that is not known."""
    known = np.flatnonzero(sides).tolist()
    return tuple((points[a], points[b]) for a, b in pairwise(known) if sides[a] != sides[b])


def _one_sided(sides: np.ndarray) -> Threshold:
    return Threshold({1: "above", -1: "below", 0: "undefined"}[int(np.sign(sides.sum()))])


def _bisect(find: Find) -> Search[Threshold]:
    points = _scan_points(find, _EXACT_POINTS)
    values = (yield [Trial({find.parameter: x}, 0) for x in points])[:, 0]
    sides = np.where(values > find.level, 1, -1) * np.isfinite(values)
    runs = len(points)
    # A latency, for one, takes its largest values right beside those where it has none.
    while not _crossings(points, sides) and runs < find.max_runs:
        edges = [k for k in range(1, len(points)) if (sides[k - 1] == 0) != (sides[k] == 0)]
        middles = {k: find.nearest((points[k - 1] + points[k]) / 2) for k in edges}
        if not (k := next((k for k in edges if middles[k] not in points), 0)):
            break
        value, runs = (yield [Trial({find.parameter: middles[k]}, 0)]).item(), runs + 1
        points.insert(k, middles[k])
        sides = np.insert(sides, k, (1 if value > find.level else -1) * math.isfinite(value))
    if len(crossings := _crossings(points, sides)) != 1:
        return Threshold("several", crossings=crossings) if crossings else _one_sided(sides)
    ((low, high),) = crossings
    rises = bool(sides[points.index(high)] > 0)
    while high - low > 2 * find.half_width * (1 + 1e-9):
        if (middle := find.nearest((low + high) / 2)) in (low, high):
            break
        if (runs := runs + 1) > find.max_runs:
            return Threshold("spent", low=low, high=high, rises=rises)
        value = (yield [Trial({find.parameter: middle}, 0)]).item()
        if not math.isfinite(value):
            return Threshold("undefined", low=low, high=high, rises=rises)
        low, high = (low, middle) if (value > find.level) == rises else (middle, high)
    return Threshold("found", float(f"{(low + high) / 2:.12g}"), low, high, rises)


class _Tally:
    """The runs so far."""

    def __init__(self, find: Find) -> None:
        self.find, self.runs = find, 0
        self.counts: dict[float, np.ndarray] = {}  # at each value: tried, defined, above

    def run(self, points: list[float]) -> Search[int]:
        """As many as the budget allows. Gives how many had no value."""
        points = points[: self.left]
        trials = [Trial({self.find.parameter: x}, self.runs + k) for k, x in enumerate(points)]
        values = (yield trials)[:, 0]
        self.runs += len(points)
        for x, value in zip(points, values.tolist(), strict=True):
            is_defined = math.isfinite(value)
            own = self.counts.setdefault(x, np.zeros(3, int))
            own += 1, is_defined, is_defined and value > self.find.level
        return int((~np.isfinite(values)).sum())

    @property
    def left(self) -> int:
        return self.find.max_runs - self.runs

    def at(self, points: list[float]) -> np.ndarray:
        return np.array([self.counts[x] for x in points]).T


def _scan(tally: _Tally) -> Search[Threshold]:
    """Add runs all over the range until it shows one crossing, or clearly something else."""
    points = _scan_points(tally.find, _POINTS)
    wanted = points * _FIRST_RUNS
    while wanted and tally.left:
        yield from tally.run(wanted)
        tried, defined, above = tally.at(points)
        chance = bdtr(np.minimum(above, defined - above), defined, 0.5)
        lean = np.sign(2 * above - defined)
        likely, clear = lean * (chance < _LIKELY), lean * (chance < _CLEAR)
        hinted = np.where(2 * np.abs(2 * above - defined) >= defined, lean, likely)
        is_lost = (defined < tried / 2) & (tried > _FIRST_RUNS)
        if len(crossings := _crossings(points, clear)) > 1:
            return Threshold("several", crossings=crossings)
        if len(crossings := _crossings(points, likely)) == len(_crossings(points, hinted)) == 1:
            ((low, high),) = crossings
            rises = bool(likely[points.index(high)] > 0)
            return Threshold("found", (low + high) / 2, low, high, rises)
        if (clear | is_lost).all():
            return _one_sided(clear)
        is_open = (clear == 0) & ~is_lost & (tried < _MOST_RUNS)
        more = np.where(is_open, tried, 0)
        wanted = [x for k in range(more.max()) for x, n in zip(points, more, strict=True) if k < n]
    return Threshold("unclear" if tally.left else "spent")


def _is_borne_out(tally: _Tally, guess: Threshold) -> Search[bool]:
    """Whether the runs on each side of the scan's crossing, taken together, are clearly on theirs.

    Among many values some lean one way and some the other by chance, even if nothing changes.
    """
    points = sorted(tally.counts)
    before, after = [x for x in points if x <= guess.low], [x for x in points if x >= guess.high]
    for side, is_above in ((before, not guess.rises), (after, guess.rises)):
        while True:
            tried, defined, above = tally.at(side).sum(axis=1)
            if bdtr(defined - above if is_above else above, defined, 0.5) < _SURE:
                break
            if tried >= 4 * _MOST_RUNS or not tally.left:
                return False
            yield from tally.run(np.resize(side, max(tried // 2, _LEAST_ROUND // 2)).tolist())
    return True


def _estimate(find: Find) -> Search[Threshold]:
    tally = _Tally(find)
    guess = yield from _scan(tally)
    if guess.outcome != "found":
        return guess
    if not (yield from _is_borne_out(tally, guess)):
        return Threshold("unclear" if tally.left else "spent")
    (start, stop), wanted = find.ends, find.half_width
    near = undefined = 0
    while True:
        guess, width = _posterior(tally, guess)
        is_inside = start <= guess.low and guess.high <= stop
        if undefined > _MOST_UNDEFINED * near:
            return Threshold("undefined")
        is_narrow = guess.high - guess.low <= 2 * wanted * (1 + 1e-9)
        if is_narrow and is_inside and (near > _LEAST_ROUND or not tally.left):  # one may be luck
            return guess
        if not tally.left or not start <= guess.value <= stop:
            return guess._replace(outcome="spent") if is_inside else Threshold("unclear")
        # Runs to either side tell the slope. Far out they would tell it better, but a lopsided
        # curve would then pull the estimate away.
        reach = max((guess.high - guess.low) / 3, min(1.2 * width, 3 * wanted), find.spacing / 2)
        needed = near * (((guess.high - guess.low) / (2 * wanted)) ** 2 - 1)
        count = max(_LEAST_ROUND, int(min(needed, _GROWTH * tally.runs)))
        offsets = np.resize([-1, 1, -0.7, 0.7, -1, 1, -0.3, 0.3], count).tolist()
        undefined += yield from tally.run([find.nearest(guess.value + reach * k) for k in offsets])
        near += count


def _posterior(tally: _Tally, last: Threshold) -> tuple[Threshold, float]:
    """The midpoint of a logistic curve through the shares, and its width.

    Each half has a width of its own, and the priors are flat in the midpoint and in the widths'
    logarithm. The grid is finest around the last estimate, and reaches beyond the range, where the
    crossing may turn out to lie.
    """
    find, points = tally.find, sorted(tally.counts)
    span, scale = find.span.stop - find.span.start, (last.high - last.low) / 8
    first, final = np.arcsinh((np.add(find.ends, (-span, span)) - last.value) / scale)
    edges = last.value + scale * np.sinh(np.linspace(first, final, 121))
    middles = (edges[1:] + edges[:-1]) / 2
    widths = np.geomspace(find.half_width / 10, span, 32)
    _, defined, above = tally.at(points)
    beyond = above if last.rises else defined - above
    distances = (np.array(points) - middles[:, None, None]) / widths[:, None]
    shares = _STRAYS + (1 - 2 * _STRAYS) * expit(distances)
    logs = np.log(shares) * beyond + np.log1p(-shares) * (defined - beyond)
    sides = np.array([(logs * side).sum(-1) for side in (distances < 0, distances >= 0)])
    tops = sides.max(-1, keepdims=True)
    left, right = np.exp(sides - tops)
    alike = np.exp(-0.5 * (np.log(widths / widths[:, None]) / _LOPSIDED) ** 2)
    mass = left * (right @ alike) + right * (left @ alike)  # midpoint × either side's width
    mass *= np.exp(tops.sum(0) - tops.sum(0).max()) * np.diff(edges)[:, None]
    mass /= mass.sum()
    below = np.concatenate([[0], mass.sum(1).cumsum()])
    low, value, high = np.interp([_TAIL, 0.5, 1 - _TAIL], below, edges).tolist()
    width = math.exp((mass.sum(0) * np.log(widths)).sum())
    # Between two neighbouring values no run can tell, and digits beyond these are noise.
    digits = 2 - math.floor(math.log10(find.half_width))
    low, high = min(low, value - find.spacing / 2), max(high, value + find.spacing / 2)
    value, low, high = (round(x, digits) for x in (value, low, high))
    return Threshold("found", value, low, high, last.rises), width
