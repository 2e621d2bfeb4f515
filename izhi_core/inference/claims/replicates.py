"""Whether `replicates.until` got its narrow intervals, judged by those that the tables have."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from izhi_core.inference import answers
from izhi_core.inference.claims.claim import Claim, Rank
from izhi_core.inference.effects import against_baseline
from izhi_core.inference.scales import resolution
from izhi_core.inference.statistics import estimate
from izhi_core.inference.stopping import replicates_for_skewness
from izhi_core.inference.sweep import Sweep, per_sweep
from izhi_core.inference.wording import amount, sentences, the
from izhi_core.wording import counted, listed


class Precision(NamedTuple):
    """How well one measure of `until` is known."""

    measure: str
    wanted: float  # half of an interval
    widest: float  # NaN if there is no interval
    coarsest: float  # resolution
    is_always_zero: bool
    lacking: int  # how many of the whole network's intervals are missing
    for_skewness: float  # the replicates that intervals of such skewed runs need

    @property
    def is_met(self) -> bool:
        return self.widest <= self.wanted * (1 + 1e-9) and not self.is_always_zero


@per_sweep
def _precisions(sweep: Sweep) -> list[Precision]:
    asked, found = answers.record(sweep).get("until"), []
    for measure, wanted in asked["until"].items() if asked else ():
        values = sweep.values(measure)
        if sweep.swept:
            result = against_baseline(sweep, measure, values).difference
            counts = np.broadcast_to(sweep.off_baseline() > 0, sweep.shape)
            runs = (values - values[sweep.against()])[counts]
        else:
            result = estimate(values, resolution(sweep, measure))
            counts = np.ones(sweep.shape, bool)
            runs = values[counts]
        halves = (result.high - result.low) / 2
        precision = Precision(
            measure=measure,
            wanted=wanted,
            widest=float(np.fmax.reduce(halves[counts])),
            coarsest=float(np.max(result.resolution)),
            is_always_zero=not sweep.is_noiseless and not np.nanmax(np.abs(values), initial=0),
            lacking=int((np.isnan(halves) & counts)[-1].sum()),
            for_skewness=float(replicates_for_skewness(runs[:, None], np.array([wanted]))[0]),
        )
        found.append(precision)
    return found


@dataclass(frozen=True, kw_only=True)
class EnoughReplicates(Claim):
    """Every interval is as narrow as the study asked."""

    kind = "description"
    precisions: tuple[Precision, ...]

    def title(self) -> str:
        return f"{self.sweep.replicates:,} replicates were enough"

    def detail(self) -> str:
        sweep = self.sweep
        what = "every effect on" if sweep.swept else "the mean of"
        reached = [
            f"{what} {the(sweep, each.measure)} to ±{amount(sweep, each.measure, each.wanted)}"
            for each in self.precisions
        ]
        return f"They give {listed(reached)}."

    def limit(self) -> str:
        needed = max(each.for_skewness for each in self.precisions)
        if needed > self.sweep.replicates and not self.sweep.is_noiseless:
            return (
                "But max stopped them before the intervals were sure to cover 95%, as those of few "
                f"or skewed runs may not. About {needed:,.0f} replicates would do."
            )
        lacking = sum(each.lacking for each in self.precisions)
        return (
            f"For lack of values, {counted(lacking, 'effect')} got no interval." if lacking else ""
        )


def find_enough_replicates(sweep: Sweep) -> list[Claim]:
    """Make the claim if the study has `until`, and got what it asked for."""
    precisions = tuple(_precisions(sweep))
    if not precisions or not all(each.is_met for each in precisions):
        return []
    return [
        EnoughReplicates(sweep=sweep, rank=Rank.BACKGROUND, axis="replicate", precisions=precisions)
    ]


def shortfall_in_words(sweep: Sweep) -> str:
    """Write the warning for a study that did not get what it asked for, or else nothing."""
    reasons = [_reason(sweep, each) for each in _precisions(sweep) if not each.is_met]
    opening = f"With {sweep.replicates:,} replicates the intervals are not as narrow as asked."
    return sentences(opening, *reasons) if reasons else ""


def _reason(sweep: Sweep, short: Precision) -> str:
    name = the(sweep, short.measure)
    if np.isnan(short.widest):
        return f"There is no interval for {name}, as it is NaN."
    if short.is_always_zero:
        return (
            f"Every run gave 0 for {name}, which does not rule out a rare event. "
            "Raise min, or run longer."
        )
    needed = sweep.replicates * (short.widest / short.wanted) ** 2
    advice = f"About {float(f'{needed:.2g}'):,.0f} would do: raise max."
    if short.coarsest > short.wanted:
        advice = "The measure's values are too coarse for that: run longer, and raise max."
    what = "an effect on" if sweep.swept else "the mean of"
    widest = amount(sweep, short.measure, short.widest)
    return f"The widest interval of {what} {name} is ±{widest}, not ±{short.wanted:g}. {advice}"
