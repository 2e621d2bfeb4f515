"""The claim that the runs of one condition fall into two groups."""

from dataclasses import dataclass

import numpy as np

from izhi_core.inference.claims import scope
from izhi_core.inference.claims.claim import Check, Claim, Outcome, Picture, Rank
from izhi_core.inference.evidence import Evidence, Statistic
from izhi_core.inference.limits import saturated_runs
from izhi_core.inference.splits import is_split, splits, state_measures
from izhi_core.inference.statistics import share_interval
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import amount, capital, condition, percent, sentences, the
from izhi_core.wording import counted


@dataclass(frozen=True, kw_only=True)
class Split(Claim):
    """One condition stands for all that split: the one that is nearest to the baseline."""

    kind = "split"
    conditions: int  # how many of the study's conditions split

    def title(self) -> str:
        where = f" at {condition(self.sweep, self.lead.places[0])}" if self.sweep.swept else ""
        return f"The runs fall into two groups{where}"

    def detail(self) -> str:
        sweep, index = self.sweep, self.sweep.index(self.lead.places[0])
        found = splits(sweep, self.measure)
        high = f"near {amount(sweep, self.measure, found.high_mean[index])}"
        saturated = ""
        if saturated_runs(sweep)[index]:
            high, saturated = "far higher", ", where the firing is saturated"
        total = np.prod(sweep.shape[1:])
        return sentences(
            f"{capital(the(sweep, self.measure, self.population))} is near "
            f"{amount(sweep, self.measure, found.low_mean[index])} in "
            f"{counted(found.n_low[index], 'run')}, and {high} in {found.n_high[index]}"
            f"{saturated}. Quote these shares, not the mean.",
            f"This happens in {self.conditions:,} of {total:,} conditions, which splits.csv lists."
            if self.conditions > 1
            else "",
        )

    def limit(self) -> str:
        return ""  # the split is the limit

    def heading(self, row: Evidence) -> str:
        return f"by {the(self.sweep, row.measure)}"

    def write(self, value: float, sign: str = "") -> str:
        return percent(value)

    def recheck(self, there: Sweep, check: str) -> Check:
        place = self.lead.places[0]
        if not splits(there, self.measure).found[there.index(place)]:
            return Check(check, Outcome.UNCONFIRMED)
        return Check(check, Outcome.HOLDS, (_share_high(there, self.measure, place),))

    def pictures(self) -> list[Picture]:
        place = self.lead.places[0]
        values = self.sweep.values(self.measure)[self.sweep.index(place)]
        extremes = {"lower": int(np.nanargmin(values)), "upper": int(np.nanargmax(values))}
        return [Picture(place, f"{name} group: replicate {k}", k) for name, k in extremes.items()]


def find_split(sweep: Sweep) -> list[Claim]:
    """Make one claim for the whole study, if the runs of any condition split."""
    split = is_split(sweep)
    if not scope.has_effects(sweep) or not split.any():
        return []
    p = sweep.populations.index(sweep.shown)
    measure = next(name for name in state_measures(sweep) if splits(sweep, name).found[p].any())
    found = splits(sweep, measure)
    width = (found.high_mean - found.low_mean)[p]
    # Of conditions that are equally near, the one with the widest split is taken.
    distance = sweep.off_baseline("sample")[0] - 0.5 * width / np.nanmax(width)
    nearest = np.where(found.found[p], distance, np.inf).argmin()
    place = sweep.place_of((p, *np.unravel_index(nearest, split.shape)))
    evidence = (_share_high(sweep, measure, place),)
    return [Split(sweep=sweep, rank=Rank.SPREAD, evidence=evidence, conditions=int(split.sum()))]


def _share_high(sweep: Sweep, measure: str, place: Place) -> Evidence:
    found, index = splits(sweep, measure), sweep.index(place)
    high, n = int(found.n_high[index]), int(found.n_low[index] + found.n_high[index])
    low_end, high_end = map(float, share_interval(high, n))
    return Evidence(Statistic.SHARE_HIGH, measure, (place,), high / n, low_end, high_end, n)
