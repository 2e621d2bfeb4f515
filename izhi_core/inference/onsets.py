"""A cell's type of excitability, from how its firing starts right above the rheobase.

The rate of a type I cell falls to 0 as the current falls to the rheobase, and that of a type II
cell stays above some rate. No grid of currents tells them apart, as a leaky cell's rate falls only
with the logarithm of the distance. So `close_in` bisects the rheobase, and reads the interval
between spikes at distances above it that shrink a hundredfold each time:

- Near a saddle-node the interval grows tenfold each time, until it is as long as the run allows.
- That of a leaky cell grows by the same amount each time, without end. Both are type I.
- That of a type II cell grows by less and less.

Whatever is none of these is undecided.
"""

import math
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from izhi_core.inference.trials import Search, Trial

CURRENT = "current"
# What the search must be sent for each run, in this order.
MEASURES = ("steady_rate_hz", "rate_hz", "cv_isi")
# The least times of its runs. They let adaptation settle, and show rates down to about 0.5 Hz.
LEAST_TRANSIENT_MS, LEAST_MEASURED_MS = 1000, 4000

# The distances above the rheobase at which the interval is read, as shares of the rheobase.
DISTANCES = (1e-1, 1e-3, 1e-5, 1e-7)
# The bisection's last bracket, as the same share. It leaves the least distance off by a tenth.
PRECISION = 1e-8
# A rheobase near 0 counts as this share of the grid's step, or the distances would be lost in the
# rounding of the voltage.
LEAST_SCALE = 0.001
# How often the grid's bracket is doubled, if the longer runs put the rheobase outside it.
MOST_WIDENINGS = 12

# A run fires steadily if its spikes fill this share of the measured time. A few spikes at its very
# end, after a long delay, do not.
STEADY_FILL = 0.5
# A type II cell must fill this share at the second distance. Otherwise the bisection has closed in
# on where the delay outlasts the run, and not on the rheobase.
FULL_FILL = 0.8
# Intervals with a higher CV are bursts, or skip cycles. The rounding to a step of 1 ms gives 0.1.
MOST_CV = 0.15
# An interval of this share of the measured time is about the longest that the run can show.
LONGEST_INTERVAL = 1 / 3
# To be type I for that, the cell must also fire this many times faster somewhere. A type II cell
# that is slow altogether does not.
WIDE_RANGE_OF_RATES = 10

# Over the last two steps a leaky cell's interval grows 7/3-fold, less for its refractory time. The
# type II cells that come nearest follow a canard, and grow up to 1.3-fold, or 1.4 at a coarse step.
LEAST_GROWTH_OF_I, MOST_GROWTH_OF_II = 1.6, 1.3
# The last step's gain over the first's. It is 1 for a leaky cell, and up to 0.6 on a canard.
LEAST_GAIN_OF_I, MOST_GAIN_OF_II = 0.85, 0.65
# A last gain under this share of the interval is none, whatever the first was.
NO_GAIN = 0.005


class Onset(StrEnum):
    """How a cell's firing starts, or why that is not known. `metrics.zarr` holds these values."""

    FALLS_TO_ZERO = "falls_to_zero"  # type I: the rate gets as low as the run can show
    KEEPS_FALLING = "keeps_falling"  # type I: it falls as a leaky cell's does
    JUMPS = "jumps"  # type II
    IN_BETWEEN = "in_between"
    IRREGULAR = "irregular"
    TOO_SLOW = "too_slow"
    NOT_STEADY = "not_steady"
    # The others are known without closing in.
    NEVER_FIRES = "never_fires"
    ALWAYS_FIRES = "always_fires"
    NOT_CONSTANT = "not_constant"
    TOO_MANY = "too_many"
    NOT_TRIED = "not_tried"

    @property
    def cell_type(self) -> str:
        """It is "I", "II" or "undecided"."""
        if self in (Onset.FALLS_TO_ZERO, Onset.KEEPS_FALLING):
            return "I"
        return "II" if self == Onset.JUMPS else "undecided"


class Approach(NamedTuple):
    """What closing in showed, with the slowest steady firing that it met."""

    onset: Onset
    slowest_current: float = math.nan
    slowest_rate_hz: float = math.nan


class _Firing(NamedTuple):
    """One run's `MEASURES`."""

    steady_rate_hz: float
    rate_hz: float
    cv_isi: float

    def fills(self, share: float) -> bool:
        """Tell whether the cell keeps firing for at least this share of the measured time."""
        return self.steady_rate_hz > 0 and self.rate_hz >= share * self.steady_rate_hz


class _Runs:
    """The runs so far, by their current."""

    def __init__(self, measured_ms: float, top_rate_hz: float) -> None:
        self.at: dict[float, _Firing] = {}
        self._lowest_visible_hz = 1000 / (LONGEST_INTERVAL * measured_ms)
        self._top_rate_hz = top_rate_hz

    def fire(self, *currents: float) -> Search[list[bool]]:
        """Run the currents that are new, and tell which of all give steady firing."""
        new = [current for current in currents if current not in self.at]
        measures = yield [Trial({CURRENT: current}, 0) for current in new]
        self.at |= {x: _Firing(*row) for x, row in zip(new, measures.tolist(), strict=True)}
        return [self.at[current].fills(STEADY_FILL) for current in currents]

    @property
    def steady_rates_hz(self) -> dict[float, float]:
        return {x: run.steady_rate_hz for x, run in self.at.items() if run.fills(STEADY_FILL)}

    @property
    def is_at_limit(self) -> bool:
        """Whether the cell has fired about as slowly as the run can show."""
        return any(rate <= self._lowest_visible_hz for rate in self.steady_rates_hz.values())

    @property
    def has_fallen_to_zero(self) -> bool:
        rates = [*self.steady_rates_hz.values(), self._top_rate_hz]
        return self.is_at_limit and max(rates) >= WIDE_RANGE_OF_RATES * min(rates)

    def end(self, onset: Onset) -> Approach:
        rates = self.steady_rates_hz
        if not rates:
            return Approach(onset)
        slowest = min(rates, key=rates.__getitem__)
        return Approach(onset, slowest, rates[slowest])


def close_in(
    silent: float, firing: float, *, top_rate_hz: float, measured_ms: float
) -> Search[Approach]:
    """Close in on a rheobase that a grid puts between the currents `silent` and `firing`.

    `top_rate_hz` is the highest rate on the grid, and `measured_ms` the measured time of the runs
    that the search is sent.
    """
    runs, least_scale = _Runs(measured_ms, top_rate_hz), LEAST_SCALE * (firing - silent)
    bracket = yield from _bracket(runs, silent, firing)
    if bracket is None:
        return runs.end(Onset.NOT_STEADY)
    low, high = bracket
    while high - low > PRECISION * max(abs(high), least_scale):
        if runs.has_fallen_to_zero:
            return runs.end(Onset.FALLS_TO_ZERO)
        middle = (low + high) / 2
        (fires,) = yield from runs.fire(middle)
        low, high = (low, middle) if fires else (middle, high)
    currents = [high + distance * max(abs(high), least_scale) for distance in DISTANCES]
    yield from runs.fire(*currents)
    if runs.is_at_limit:
        return runs.end(Onset.FALLS_TO_ZERO if runs.has_fallen_to_zero else Onset.TOO_SLOW)
    return runs.end(_onset_of([runs.at[current] for current in currents]))


def _bracket(runs: _Runs, low: float, high: float) -> Search[tuple[float, float] | None]:
    """Move the grid's bracket until its lower end is silent in these runs, and its upper fires."""
    for _ in range(MOST_WIDENINGS):
        low_fires, high_fires = yield from runs.fire(low, high)
        width = high - low
        if low_fires:
            low, high = low - 2 * width, low
        elif not high_fires:
            low, high = high, high + 2 * width
        else:
            return low, high
    return None


def _onset_of(runs: list[_Firing]) -> Onset:
    """Judge the runs at the `DISTANCES` above the rheobase."""
    if not all(run.fills(STEADY_FILL) and not run.cv_isi > MOST_CV for run in runs):
        return Onset.IRREGULAR
    intervals = np.array([1 / run.steady_rate_hz for run in runs])
    gains, growth = np.diff(intervals), intervals[-1] / intervals[1]
    if growth >= LEAST_GROWTH_OF_I and gains[-1] >= LEAST_GAIN_OF_I * gains.max():
        return Onset.KEEPS_FALLING
    levels_off = gains[-1] <= max(MOST_GAIN_OF_II * gains[0], NO_GAIN * intervals[-1])
    if growth > MOST_GROWTH_OF_II or not levels_off:
        return Onset.IN_BETWEEN
    return Onset.JUMPS if runs[1].fills(FULL_FILL) else Onset.TOO_SLOW
