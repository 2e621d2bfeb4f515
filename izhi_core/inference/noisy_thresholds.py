"""The threshold of a noisy measure: the value at which half of the runs are above the level.

A scan finds the stretch that holds the crossing. Further runs then go near the crossing, until the
posterior of a logistic curve through them is narrow enough. Every run is a new replicate, which
makes them independent. The curve is laid on the range's scale, which may be logarithmic.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, expit

from izhi_core.inference.crossings import (
    ROUNDING,
    SearchOutcome,
    Threshold,
    crossings_of,
    even_values,
    ladder_values,
    one_sided,
)
from izhi_core.inference.trials import Search, Trial
from izhi_core.study.keys.questions import Find

# The even values of the scan, and of the second look that follows if it sees no crossing.
SCAN_VALUES, SECOND_SCAN_VALUES = 11, 21
# The runs at each of them at first, and at most. They double while the value's side is open.
FIRST_RUNS, MOST_RUNS = 4, 64
# A value's side is likely, or clear, if its count would be this rare were the share a half. Four
# runs that agree make it likely, and eight make it clear.
LIKELY, CLEAR = 0.07, 0.005
# The same for all the runs on one side of a crossing together. It is small because the scan picked
# the crossing from many places.
SURE = 0.001
# The most runs on one side of a crossing that are spent on becoming sure of it.
MOST_RUNS_OF_A_SIDE = 256
# A round near the crossing has at least so many runs, and adds at most this share to all so far.
LEAST_ROUND, MOST_GROWTH = 16, 0.25
# Where a round's runs go, in units of their reach. Those to either side tell the curve's slope.
OFFSETS = (-1, 1, -0.7, 0.7, -1, 1, -0.3, 0.3)
# The reach is this many widths of the curve, and at most this many times `within`. Runs further out
# would tell the slope better, but a lopsided curve would then pull the estimate away.
REACH_IN_WIDTHS, MOST_REACH = 1.2, 3
# If a greater share of the runs near the crossing is NaN, the others may not be typical.
MOST_UNDEFINED = 0.1
# The share of runs on the wrong side however far away, so that the curve's tails weigh little.
STRAYS = 0.01
# The prior's standard deviation for the logarithm of the ratio of the curve's two half widths.
LOPSIDED = 0.5
# Each tail outside the interval. It is under 0.025, as stopping when narrow favours lucky runs.
TAIL = 0.02
# The posterior's grid has so many midpoints and widths.
GRID_MIDPOINTS, GRID_WIDTHS = 120, 32


class _Counts(NamedTuple):
    """How many runs were tried, had a measure, and were above the level, at each of some values."""

    tried: np.ndarray
    defined: np.ndarray
    above: np.ndarray


class _Tally:
    """The runs so far."""

    def __init__(self, find: Find) -> None:
        self.find, self.runs = find, 0
        self._measures: dict[float, list[float]] = {}

    def run(self, values: list[float]) -> Search[int]:
        """Run as many of the values as the budget allows, and give how many had no measure."""
        values = values[: self.left]
        trials = [Trial({self.find.parameter: x}, self.runs + k) for k, x in enumerate(values)]
        measures = (yield trials)[:, 0]
        self.runs += len(values)
        for value, measure in zip(values, measures.tolist(), strict=True):
            self._measures.setdefault(value, []).append(measure)
        return int((~np.isfinite(measures)).sum())

    @property
    def left(self) -> int:
        return self.find.max_runs - self.runs

    @property
    def values(self) -> list[float]:
        return sorted(self._measures)

    def counts(self, values: list[float]) -> _Counts:
        runs = [self._measures.get(value, []) for value in values]
        defined = [[x for x in own if math.isfinite(x)] for own in runs]
        return _Counts(
            tried=np.array([len(own) for own in runs]),
            defined=np.array([len(own) for own in defined]),
            above=np.array([sum(x > self.find.level for x in own) for own in defined]),
        )

    def gave_up(self) -> Threshold:
        return Threshold(SearchOutcome.UNCLEAR if self.left else SearchOutcome.SPENT)


def estimate_threshold(find: Find) -> Search[Threshold]:
    """Search for the threshold of a noisy measure."""
    tally = _Tally(find)
    guess = yield from _scan(tally, even_values(find, SCAN_VALUES))
    if guess.outcome in (SearchOutcome.ABOVE, SearchOutcome.BELOW, SearchOutcome.UNDEFINED):
        finer = even_values(find, SECOND_SCAN_VALUES) + ladder_values(find, SECOND_SCAN_VALUES)
        second = yield from _scan(tally, sorted({*tally.values, *finer}))
        if second.outcome != SearchOutcome.SPENT:
            guess = second
    if guess.outcome != SearchOutcome.FOUND:
        return guess
    if not (yield from _is_borne_out(tally, guess)):
        return tally.gave_up()
    return (yield from _narrow(tally, guess))


def _scan(tally: _Tally, values: list[float]) -> Search[Threshold]:
    """Add runs at the values until they show one crossing, or clearly something else."""
    more = np.maximum(FIRST_RUNS - tally.counts(values).tried, 0)
    while True:
        if more.any():
            if not tally.left:
                return tally.gave_up()
            yield from tally.run(_in_turn(values, more))
        tried, defined, above = tally.counts(values)
        chance = bdtr(np.minimum(above, defined - above), defined, 0.5)
        lean = np.sign(2 * above - defined)
        likely, clear = np.where(chance < LIKELY, lean, 0), np.where(chance < CLEAR, lean, 0)
        if len(crossings_of(values, clear)) > 1:
            return Threshold(SearchOutcome.SEVERAL, crossings=crossings_of(values, clear))
        # Three runs in four on one side are a hint, which may be of a second crossing.
        hinted = np.where(4 * np.maximum(above, defined - above) >= 3 * defined, lean, likely)
        if len(crossings_of(values, likely)) == len(crossings_of(values, hinted)) == 1:
            ((low, high),) = crossings_of(values, likely)
            rises = bool(likely[values.index(high)] > 0)
            return Threshold(SearchOutcome.FOUND, (low + high) / 2, low, high, rises)
        is_mostly_undefined = (defined < tried / 2) & (tried > FIRST_RUNS)
        is_open = (clear == 0) & ~is_mostly_undefined
        if not is_open.any():
            return one_sided(clear)
        more = np.where(is_open & (tried < MOST_RUNS), np.maximum(tried, 1), 0)
        if not more.any():
            return tally.gave_up()


def _in_turn(values: list[float], counts: np.ndarray) -> list[float]:
    """Repeat each value so often, taking turns, so that a budget that runs out cuts all alike."""
    pairs = list(zip(values, counts.tolist(), strict=True))
    return [value for turn in range(counts.max()) for value, count in pairs if turn < count]


def _is_borne_out(tally: _Tally, guess: Threshold) -> Search[bool]:
    """Tell whether the runs on each side of the scan's crossing, together, are clearly on theirs.

    Among many values some lean one way and some the other by chance, even if nothing changes.
    """
    before = [value for value in tally.values if value <= guess.low]
    after = [value for value in tally.values if value >= guess.high]
    for values, is_above in ((before, not guess.rises), (after, guess.rises)):
        while True:
            tried, defined, above = (int(each.sum()) for each in tally.counts(values))
            against = defined - above if is_above else above
            if bdtr(against, defined, 0.5) < SURE:
                break
            if tried >= MOST_RUNS_OF_A_SIDE or not tally.left:
                return False
            count = max(tried, LEAST_ROUND) // 2
            yield from tally.run([values[k % len(values)] for k in range(count)])
    return True


def _narrow(tally: _Tally, guess: Threshold) -> Search[Threshold]:
    """Add rounds of runs near the crossing until its interval is as narrow as asked."""
    find = tally.find
    start, stop = find.ends
    near = undefined = 0
    while undefined <= MOST_UNDEFINED * near:
        guess, curve_width = _posterior(tally, guess)
        excess = (guess.high - guess.low) / (2 * find.half_width_at(guess.value))
        is_inside = start <= guess.low and guess.high <= stop
        is_confirmed = near > LEAST_ROUND or not tally.left  # one round may be luck
        if excess <= ROUNDING and is_inside and is_confirmed:
            return guess
        if not tally.left or not start <= guess.value <= stop:
            return (
                guess._replace(outcome=SearchOutcome.SPENT)
                if is_inside
                else Threshold(SearchOutcome.UNCLEAR)
            )
        count = max(LEAST_ROUND, int(min(near * (excess**2 - 1), MOST_GROWTH * tally.runs)))
        undefined += yield from tally.run(_values_around(find, guess, curve_width, count))
        near += count
    return Threshold(SearchOutcome.UNDEFINED)


def _on_scale(find: Find, length: float, value: float) -> float:
    """Give a short length of the parameter, near a value, in units of the range's scale."""
    return length / value if find.span.log else length


def _values_around(find: Find, guess: Threshold, curve_width: float, count: int) -> list[float]:
    """Give the values for a round of runs on both sides of the crossing."""
    asked = _on_scale(find, find.half_width_at(guess.value), guess.value)
    reach = max(
        (find.position(guess.high) - find.position(guess.low)) / 3,
        min(REACH_IN_WIDTHS * curve_width, MOST_REACH * asked),
        _on_scale(find, find.spacing_at(guess.value), guess.value) / 2,
    )
    positions = find.position(guess.value) + reach * np.resize(OFFSETS, count)
    return [find.nearest(value) for value in find.value_at(positions).tolist()]


def _posterior(tally: _Tally, last: Threshold) -> tuple[Threshold, float]:
    """Estimate the midpoint of a logistic curve through the shares, and the curve's width.

    The priors are flat in the midpoint and in the width's logarithm. The grid is finest
    around the last estimate, and reaches beyond the range, where the crossing may turn out to lie.
    """
    find = tally.find
    start, stop = find.position(np.array(find.ends, float))
    length, centre = stop - start, find.position(last.value)
    fineness = (find.position(last.high) - find.position(last.low)) / 8
    first, final = np.arcsinh((np.array([start - length, stop + length]) - centre) / fineness)
    edges = centre + fineness * np.sinh(np.linspace(first, final, GRID_MIDPOINTS + 1))
    asked = min(_on_scale(find, find.half_width_at(last.value), last.value), length)
    widths = np.geomspace(asked / 10, length, GRID_WIDTHS)

    mass = _likelihood(tally, (edges[1:] + edges[:-1]) / 2, widths, last.rises)
    mass *= np.diff(edges)[:, None]
    mass /= mass.sum()
    cumulative = np.concatenate([[0], mass.sum(1).cumsum()])
    low, value, high = find.value_at(np.interp([TAIL, 0.5, 1 - TAIL], cumulative, edges)).tolist()
    curve_width = math.exp((mass.sum(0) * np.log(widths)).sum())

    # Between two neighbouring values no run can tell, and digits beyond these are noise.
    spacing = find.spacing_at(value)
    if value - spacing / 2 > 0 or not find.span.log:
        low = min(low, value - spacing / 2)
    high = max(high, value + spacing / 2)
    finest = min(find.half_width_at(value), low) if find.span.log else find.half_width
    digits = 2 - math.floor(math.log10(finest))
    value, low, high = (round(x, digits) for x in (value, low, high))
    return Threshold(SearchOutcome.FOUND, value, low, high, last.rises), curve_width


def _likelihood(tally: _Tally, middles: np.ndarray, widths: np.ndarray, rises: bool) -> np.ndarray:
    """Give the likelihood of the runs, up to a factor, over midpoint × width.

    Each half of the curve has a width of its own, and the two are likely to be alike. The result is
    over the width of either half, with that of the other summed out.
    """
    _, defined, above = tally.counts(tally.values)
    beyond = above if rises else defined - above
    positions = tally.find.position(np.array(tally.values, float))
    distances = (positions - middles[:, None, None]) / widths[:, None]
    shares = STRAYS + (1 - 2 * STRAYS) * expit(distances)
    logs = np.log(shares) * beyond + np.log1p(-shares) * (defined - beyond)
    halves = np.array([logs.sum(-1, where=half) for half in (distances < 0, distances >= 0)])
    tops = halves.max(-1, keepdims=True)
    left, right = np.exp(halves - tops)
    alike = np.exp(-0.5 * (np.log(widths / widths[:, None]) / LOPSIDED) ** 2)
    both = left * (right @ alike) + right * (left @ alike)
    return both * np.exp(tops.sum(0) - tops.sum(0).max())
