"""A study's `expect:` lines, judged by their 95% intervals."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np

from izhi_core.inference import criteria
from izhi_core.inference.claims.claim import Check, Claim, Outcome, Rank
from izhi_core.inference.claims.rechecking import fate_of_change
from izhi_core.inference.effects import STEP
from izhi_core.inference.evidence import Evidence, Statistic, is_worth_a_row, observe, reported
from izhi_core.inference.explanations import explain, explain_any_saturation
from izhi_core.inference.limits import Limit
from izhi_core.inference.scales import PEAK
from izhi_core.inference.splits import splits
from izhi_core.inference.statistics import estimate, replicates_needed, sd_change, sd_interval
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import replicates_in_words, sentences
from izhi_core.study.keys.spec import Expectation


class Verdict(StrEnum):
    """Whether the whole interval lies where the expectation says, none of it does, or neither."""

    SUPPORTED = "supported"
    CONTRADICTED = "contradicted"
    UNDECIDED = "undecided"


@dataclass(frozen=True, kw_only=True)
class Judgement(Claim):
    """The verdict on one expectation. Its one row of evidence has only the limits that matter."""

    kind = "expectation"
    expectation: Expectation
    verdict: Verdict
    reference: float  # the value that a change starts from, or NaN

    @property
    def key(self) -> str:
        return self.expectation.model_dump_json()

    @property
    def follows_step_axis(self) -> bool:
        sides = (getattr(self.expectation, side) for side in Expectation.SELECTIONS)
        return not any(STEP in side for side in sides)

    def title(self) -> str:
        return f"“{self.expectation.claim}” is {self.verdict}"

    def limit(self) -> str:
        """Say all that limits the verdict, and what would decide it."""
        lead, total = self.lead, self.sweep.replicates
        notes = [explain(self.sweep, limit, lead) for limit in lead.limits]
        is_open = _by_interval(self.expectation, lead, self.reference) is Verdict.UNDECIDED
        if not is_worth_a_row(self.sweep, lead):
            notes.append(f"Only {lead.n} of {total} replicates have a value.")
        elif _compares_with_itself(lead):
            notes.append(
                "`versus` names the same conditions as `at`. Give one of them other values."
            )
        elif is_open and set(lead.limits) <= {Limit.SPLIT}:
            notes.append(self._what_would_decide())
        if Limit.SATURATED not in lead.limits:
            notes.append(explain_any_saturation(self.sweep, lead))
        return sentences(*notes)

    def _what_would_decide(self) -> str:
        lead = self.lead
        if not np.isfinite(lead.high - lead.low):
            return "Too few replicates give no interval. Raise replicates."
        ends = _claimed_range(self.expectation, self.reference)
        distance = min(abs(lead.estimate - end) for end in ends)
        if self.expectation.of == "sd":  # its interval narrows with the root of n, like a mean's
            sd = (lead.high - lead.low) / 4 * lead.n**0.5
            return replicates_in_words(replicates_needed(sd, distance), lead.n)
        sd = float(estimate(np.array(lead.runs)).sd)
        needed = replicates_needed(sd, distance)
        is_on_grid = lead.measure == PEAK and needed > criteria.MOST_REPLICATES_ADVISED / 5
        if needed > lead.n and sd > 0 and not is_on_grid:
            return replicates_in_words(needed, lead.n)
        advice = "Run longer, with a longer segment_ms" if lead.measure == PEAK else "Run longer"
        return f"The value is too close to the limit for the measure's resolution. {advice}."

    def recheck(self, there: Sweep, check: str) -> Check:
        other = judge(there, self.expectation)
        is_effect = self.lead.statistic in (Statistic.CHANGE, Statistic.INTERACTION)
        is_effect &= self.expectation.change != "stays" and self.verdict is Verdict.SUPPORTED
        fate = fate_of_change(self.lead, other.lead, check) if is_effect else Outcome.HOLDS
        has_faded = fate in (Outcome.FADES, Outcome.VANISHES, Outcome.REVERSES)
        if other.verdict is not self.verdict and not has_faded:
            return Check(check, Outcome.DIFFERS, other.evidence, instead=other.verdict)
        return Check(check, fate, other.evidence, other.lead)


def judge(sweep: Sweep, expectation: Expectation) -> Judgement:
    """Judge one expectation by itself, with no allowance for how many there are."""
    row, reference = _evidence(sweep, expectation, expectation.measure)
    verdict = _by_interval(expectation, row, reference)
    size_free = sweep.traits(row.measure).size_free
    if Limit.SIZES in row.limits and size_free in sweep.metrics and verdict != Verdict.UNDECIDED:
        corrected = _by_interval(expectation, *_evidence(sweep, expectation, str(size_free)))
        if corrected is verdict:  # then the unequal sizes do not matter
            row = replace(row, limits=tuple(each for each in row.limits if each != Limit.SIZES))
    is_limited = set(row.limits) - {Limit.SPLIT} or (
        Limit.SPLIT in row.limits and not _survives_split(sweep, expectation, row, verdict)
    )
    if is_limited or not is_worth_a_row(sweep, row) or _compares_with_itself(row):
        verdict = Verdict.UNDECIDED
    return Judgement(
        sweep=sweep,
        rank=Rank.ANSWER,
        evidence=(row,),
        expectation=expectation,
        verdict=verdict,
        reference=reference,
    )


def _places(sweep: Sweep, expectation: Expectation) -> tuple[Place, ...]:
    def place(selection: dict[str, Any]) -> Place:
        population = selection.pop("population", expectation.population)
        return sweep.place(sweep.locate(selection), population)

    at = expectation.at
    sides = [expectation.to] if expectation.between else [expectation.from_, expectation.to]
    contexts = [at, at | expectation.versus] if expectation.versus else [at]
    return tuple(place(context | side) for context in contexts for side in sides)


def _evidence(sweep: Sweep, expectation: Expectation, measure: str) -> tuple[Evidence, float]:
    """Give what the expectation is about, and the value that a percentage is taken of."""
    row = observe(sweep, measure, *_places(sweep, expectation), quoted=False)
    if expectation.versus:
        return row, row.means[3] - row.means[2]
    if expectation.of == "mean":
        return row, np.nan if expectation.between else row.means[0]
    sides = np.array([reported(sweep, measure)[sweep.index(place)] for place in row.places])
    sides = sides[:, np.isfinite(sides).all(axis=0)]
    if expectation.between:
        statistic, (value, low, high), reference = Statistic.SD, sd_interval(sides[0]), np.nan
    else:
        statistic, (value, low, high) = Statistic.SD_CHANGE, sd_change(sides[1], sides[0])
        reference = float(estimate(sides[0]).sd)
    numbers = Evidence(statistic, measure, row.places, value, low, high, row.n, limits=row.limits)
    return numbers, reference


def _claimed_range(expectation: Expectation, reference: float) -> tuple[float, float]:
    if expectation.between:
        low, high = expectation.between
        return -np.inf if low is None else low, np.inf if high is None else high
    margin = expectation.margin or (expectation.margin_percent or 0) / 100 * abs(reference)
    ranges = {"rises": (margin, np.inf), "falls": (-np.inf, -margin), "stays": (-margin, margin)}
    return ranges[str(expectation.change)]


def _by_interval(expectation: Expectation, row: Evidence, reference: float) -> Verdict:
    """Judge by the interval alone. A rise or a fall must go beyond its margin."""
    lowest, highest = _claimed_range(expectation, reference)
    if expectation.change in ("rises", "falls"):
        is_inside = lowest < row.low and row.high < highest
        is_outside = row.high <= lowest or row.low >= highest
    else:
        is_inside = lowest <= row.low and row.high <= highest
        is_outside = row.high < lowest or row.low > highest
    if is_inside:
        return Verdict.SUPPORTED
    return Verdict.CONTRADICTED if is_outside else Verdict.UNDECIDED


def _compares_with_itself(row: Evidence) -> bool:
    return row.places[:2] == row.places[2:]


def _survives_split(
    sweep: Sweep, expectation: Expectation, row: Evidence, verdict: Verdict
) -> bool:
    """Tell whether a verdict stands although the runs split.

    A mean of two groups can rise, and their spread is what it is. But no run lies at that mean, so
    a claim about its level needs both groups on the same side.
    """
    if expectation.of == "sd" or expectation.change in ("rises", "falls"):
        return True
    if not expectation.between:
        return verdict is Verdict.CONTRADICTED
    found, index = splits(sweep, row.measure), sweep.index(row.places[0])
    groups = (replace(row, low=x, high=x) for x in (found.low_mean[index], found.high_mean[index]))
    return all(_by_interval(expectation, group, np.nan) is verdict for group in groups)


def what_it_tests(expectation: Expectation) -> str:
    """Write out what an expectation tests."""

    def condition(selection: dict[str, Any]) -> str:
        parts = [
            str(v) if k in ("case", "population") else f"{k} {v}" for k, v in selection.items()
        ]
        return ", ".join(parts) or "the baseline"

    name = expectation.measure
    if expectation.population != "all":
        name += f" ({expectation.population})"
    if expectation.of == "sd":
        name = f"sd of {name}"
    where = f" at {condition(expectation.at)}" if expectation.at else ""
    if expectation.between:
        ends = zip(("at least", "at most"), expectation.between, strict=True)
        return (
            f"{name} is {' and '.join(f'{word} {x:g}' for word, x in ends if x is not None)}{where}"
        )
    size = f"{expectation.margin or 0:g}"
    if expectation.margin_percent:
        size = f"{expectation.margin_percent:g}%"
    by = f" by over {size}" if expectation.margin or expectation.margin_percent else ""
    if expectation.change == "stays":
        by = f" within {size}"
    step = f"from {condition(expectation.from_)} to {condition(expectation.to)}"
    if not expectation.versus:
        return f"{name} {expectation.change}{by} {step}{where}"
    how = {"rises": "higher", "falls": "lower", "stays": "the same"}[str(expectation.change)]
    return (
        f"the change in {name} {step} is {how}{by} at {condition(expectation.at)}, "
        f"against {condition(expectation.at | expectation.versus)}"
    )
