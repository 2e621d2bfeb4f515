"""Evidence: the numbers that a claim rests on, with all that qualifies them."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from izhi_core.inference import limits, rhythms, scales
from izhi_core.inference.criteria import ALPHA, LEAST_SHARE_OF_REPLICATES
from izhi_core.inference.limits import MISLEADING, Limit
from izhi_core.inference.statistics import Estimate, estimate, mean_of
from izhi_core.inference.sweep import Index, Place, Sweep, per_sweep
from izhi_core.measures.arithmetic import ratio


class Statistic(StrEnum):
    """What an estimate is an estimate of."""

    MEAN = "mean"
    CHANGE = "change"
    INTERACTION = "difference of changes"
    SD = "sd"
    SD_CHANGE = "change in sd"
    CHANCE_FLOOR = "chance floor"
    CORRELATION = "partial rank correlation"
    SHARE_HIGH = "share of runs in the upper group"
    ACCURACY = "accuracy"
    ACCURACY_CHANGE = "change in accuracy"
    THRESHOLD = "threshold"
    THRESHOLD_CHANGE = "change in threshold"
    RHEOBASE = "rheobase"


_OF_SIDES = {1: Statistic.MEAN, 2: Statistic.CHANGE, 4: Statistic.INTERACTION}


@dataclass(frozen=True)
class Evidence:
    """One estimate with its 95% interval: a row of a finding's table, and of evidence.csv.

    A value has one place. A change goes from the first of two places to the second. An interaction
    is that change, less the one from a third place to a fourth.
    """

    statistic: Statistic
    measure: str
    places: tuple[Place, ...]
    estimate: float
    low: float = np.nan
    high: float = np.nan
    n: int = 0
    means: tuple[float, ...] = ()  # at each place
    p_value: float = np.nan  # with no allowance for the number of comparisons
    margin: float = np.nan  # the smallest change that matters
    size: float = np.nan  # of the change, from 0 to 1, by which different measures are ranked
    limits: tuple[Limit, ...] = ()
    runs: tuple[float, ...] = ()  # the statistic in each replicate

    @property
    def population(self) -> str:
        return self.places[0].population

    @property
    def is_large(self) -> bool:
        """Tell whether the estimate is of a size that matters."""
        return abs(self.estimate) >= self.margin and self.estimate != 0

    @property
    def excludes_zero(self) -> bool:
        """Tell whether the interval leaves out 0."""
        return self.p_value < ALPHA

    @property
    def is_misleading(self) -> bool:
        return bool(MISLEADING.intersection(self.limits))

    def to_json(self) -> dict[str, Any]:
        return asdict(replace(self, runs=()))

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Evidence":
        typed: dict[str, Any] = {
            "statistic": Statistic(stored["statistic"]),
            "places": tuple(Place(**each) for each in stored["places"]),
            "means": tuple(stored["means"]),
            "limits": tuple(map(Limit, stored["limits"])),
            "runs": (),
        }
        return cls(**(stored | typed))


@per_sweep
def reported(sweep: Sweep, measure: str) -> np.ndarray:
    """Give the runs that speak for each condition: population × axes × replicate."""
    values = rhythms.at_strongest(sweep) if measure == scales.PEAK else sweep.values(measure)
    # Without noise a second run would be the same, so one run is exact.
    return values.repeat(2, -1) if sweep.replicates == 1 and sweep.is_noiseless else values


@per_sweep
def summary(sweep: Sweep, measure: str) -> Estimate:
    """Give each condition's mean with its interval, as curves and maps show it."""
    return estimate(reported(sweep, measure), scales.resolution(sweep, measure))


class Observations(NamedTuple):
    """The fields of `Evidence` for many comparisons at once, as arrays."""

    runs: np.ndarray
    result: Estimate
    means: list[np.ndarray]
    margin: np.ndarray
    size: np.ndarray
    # Like `size`, but from the changes' mean square, which says nothing of their t-statistic.
    spread: np.ndarray
    has_enough_runs: np.ndarray
    limits: dict[Limit, np.ndarray]


def observe_many(sweep: Sweep, measure: str, sides: Sequence[Index]) -> Observations:
    """Estimate values (one side), changes (two) or interactions (four), paired by replicate."""
    values = np.array([reported(sweep, measure)[side] for side in sides])
    values = np.where(np.isfinite(values).all(axis=0), values, np.nan)
    runs = values[0] if len(sides) == 1 else values[1] - values[0]
    if len(sides) == 4:
        runs = runs - (values[3] - values[2])
    is_rounding = np.abs(runs) < 1e-12 * np.abs(values).max(axis=0)
    runs = np.where(is_rounding, 0, runs)
    result = estimate(runs, sum(scales.resolution(sweep, measure)[side] for side in sides))
    means, least = mean_of(values), sweep.traits(measure).least_change
    size = np.minimum(ratio(np.abs(result.mean), np.abs(means).max(axis=0) + 2 * least), 1)
    typical = np.sqrt(mean_of(values**2).mean(axis=0))
    return Observations(
        runs=runs,
        result=result,
        means=list(means),
        margin=scales.margin(sweep, measure, means[0]),
        size=np.nan_to_num(size),
        spread=np.nan_to_num(ratio(np.sqrt(mean_of(runs**2)), typical + 2 * least)),
        has_enough_runs=result.n >= LEAST_SHARE_OF_REPLICATES * runs.shape[-1],
        limits=limits.of_comparison(sweep, measure, sides),
    )


def observe(sweep: Sweep, measure: str, *places: Place, quoted: bool = True) -> Evidence:
    """Gather the evidence on a value (one place), a change (two) or an interaction (four).

    A finding quotes the value at each place, so each must be sound by itself. With `quoted` off,
    only their difference must be.
    """
    sides = [sweep.index(place) for place in places]
    seen = observe_many(sweep, measure, sides)
    found = quoted_limits(sweep, measure, sides, seen) if quoted else seen.limits
    return Evidence(
        statistic=_OF_SIDES[len(places)],
        measure=measure,
        places=places,
        estimate=float(seen.result.mean),
        low=float(seen.result.low),
        high=float(seen.result.high),
        n=min(int(seen.result.n), sweep.replicates),
        means=tuple(map(float, seen.means)),
        p_value=float(seen.result.p_value),
        margin=float(seen.margin),
        size=float(seen.size),
        limits=tuple(limit for limit, holds in found.items() if holds),
        runs=tuple(seen.runs.tolist()),
    )


def quoted_limits(
    sweep: Sweep, measure: str, sides: Sequence[Index], seen: Observations
) -> dict[Limit, np.ndarray]:
    """Give the limits of comparisons whose sides are quoted too, and so must not be biased."""
    is_short = limits.of_values(sweep, measure)[Limit.SHORT]
    on_a_side = np.any([is_short[side] for side in sides], axis=0)
    return seen.limits | {Limit.SHORT: seen.limits[Limit.SHORT] | on_a_side}


def is_worth_a_row(sweep: Sweep, evidence: Evidence) -> bool:
    """Tell whether enough of the replicates have a value to speak for their condition."""
    return evidence.n >= LEAST_SHARE_OF_REPLICATES * sweep.replicates


def observe_again(sweep: Sweep, evidence: Evidence) -> Evidence:
    """Gather the same evidence from other runs of the same conditions."""
    return observe(sweep, evidence.measure, *evidence.places)
