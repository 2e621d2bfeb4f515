"""Judging a study's `expect:` lines by their 95% intervals."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from izhi_core.inference import caveats, effects
from izhi_core.inference.contrasts import Contrast, reported, summary
from izhi_core.inference.splits import splits
from izhi_core.inference.statistics import (
    estimate,
    mean_of,
    replicates_needed,
    sd_change,
    sd_interval,
)
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import replicates_in_words
from izhi_core.study.keys.spec import Expectation

_CORRECTED = "synchrony_chi_corrected"


class Row(NamedTuple):
    claim: str
    verdict: str
    measure: str
    test: str
    reference: float
    estimate: float
    ci_low: float
    ci_high: float
    n: int
    n_nan: int
    note: str


class _Evidence(NamedTuple):
    reference: float
    interval: tuple[float, float, float]  # the estimate, then its ends
    claimed: tuple[float, float]
    n: int
    sd: float

    def outcome(self, claim: Expectation) -> str:
        return verdict(*self.interval[1:], *self.claimed, strict=claim.change in ("rises", "falls"))


def verdicts_table(sweep: Sweep, expectations: list[Expectation]) -> pd.DataFrame:
    rows = [_with_step_check(sweep, expectation) for expectation in expectations]
    return pd.DataFrame(rows, columns=Row._fields)


def verdict(low: float, high: float, lowest: float, highest: float, *, strict: bool) -> str:
    """Supported if the interval lies inside the claimed range, contradicted if wholly outside."""
    if (lowest < low and high < highest) or (not strict and lowest <= low and high <= highest):
        return "supported"
    if high < lowest or low > highest or (strict and (high <= lowest or low >= highest)):
        return "contradicted"
    return "undecided"


def _with_step_check(sweep: Sweep, claim: Expectation) -> Row:
    row = _judge(sweep, claim)
    named = {axis for side in Expectation.SELECTIONS for axis in getattr(claim, side)}
    if not effects.has_steps(sweep) or effects.STEP in named:
        return row
    finest = min(sweep.labels[effects.STEP])
    there = _judge(sweep, claim.model_copy(update={"at": claim.at | {effects.STEP: finest}}))
    if there.verdict == row.verdict:
        return row
    return row._replace(note=f"{row.note} At dt_ms {finest:g} it is {there.verdict}.".strip())


def _places(sweep: Sweep, claim: Expectation) -> tuple[Place, ...]:
    def place(selection: dict[str, Any]) -> Place:
        population = sweep.populations.index(selection.pop("population", claim.population))
        return (population, *sweep.place(**sweep.locate(selection))[1:])

    sides = [claim.to] if claim.between else [claim.from_, claim.to]
    contexts = [claim.at, claim.at | claim.versus] if claim.versus else [claim.at]
    return tuple(place(context | side) for context in contexts for side in sides)


def _of_value(sweep: Sweep, claim: Expectation, place: Place) -> _Evidence:
    low, high = claim.between or (None, None)
    claimed = -np.inf if low is None else low, np.inf if high is None else high
    values, result = reported(sweep, claim.measure)[place], summary(sweep, claim.measure)
    interval = result.mean[place], result.low[place], result.high[place]
    if claim.of == "sd":
        interval = sd_interval(values[np.isfinite(values)])
    return _Evidence(np.nan, interval, claimed, result.n[place], result.sd[place])


def _of_change(contrast: Contrast, claim: Expectation) -> _Evidence:
    change, sides, reference = contrast.change, contrast.sides, contrast.before
    interval = float(change.mean), float(change.low), float(change.high)
    if claim.of == "sd":
        reference, interval = float(estimate(sides[0]).sd), sd_change(sides[1], sides[0])
    if claim.versus:
        reference = float(mean_of(sides[3] - sides[2]))
    margin = claim.margin or (claim.margin_percent or 0) / 100 * abs(reference)
    ranges = {"rises": (margin, np.inf), "falls": (-np.inf, -margin), "stays": (-margin, margin)}
    return _Evidence(
        reference, interval, ranges[str(claim.change)], int(change.n), float(change.sd)
    )


def _judge(sweep: Sweep, claim: Expectation) -> Row:
    places, total = _places(sweep, claim), sweep.metrics.sizes["replicate"]
    if claim.between:
        evidence = _of_value(sweep, claim, places[0])
        found = caveats.caveats(sweep, claim.measure, list(places))
    else:
        contrast = Contrast(sweep, claim.measure, places)
        evidence, found = _of_change(contrast, claim), contrast.caveats
    outcome, n = evidence.outcome(claim), min(evidence.n, total)
    found = [each for each in found if not _is_harmless(sweep, claim, each.kind, outcome)]
    notes = [each.text for each in found]
    # A mean of two groups can rise, and their spread is what it is, but no run lies at that mean.
    is_of_level = claim.of == "mean" and claim.change not in ("rises", "falls")
    if any(each.kind != caveats.SPLIT for each in found):
        outcome = "undecided"
    elif 2 * n < total:  # the few runs with a value do not speak for the condition
        outcome = "undecided"
        notes.append(f"Only {n} of {total} replicates have a value.")
    elif found and is_of_level and not _groups_agree(sweep, claim, places, evidence):
        outcome = "undecided"
    elif len(places) > 2 and places[:2] == places[2:]:
        outcome = "undecided"
        notes.append("`versus` names the same conditions as `at`. Give one of them other values.")
    elif outcome == "undecided":
        notes.append(_what_would_decide(claim, evidence))
    if not any(each.kind == caveats.SATURATED for each in found) and any(
        caveats.saturated_runs(sweep)[place] for place in places
    ):
        notes.append(caveats.saturation(sweep, "", list(places)))
    numbers = evidence.reference, *evidence.interval
    return Row(
        claim.claim,
        outcome,
        claim.measure,
        _describe(claim),
        *numbers,
        n,
        total - n,
        " ".join(notes),
    )


def _is_harmless(sweep: Sweep, claim: Expectation, kind: str, outcome: str) -> bool:
    """Unequal sizes do not matter if the size-corrected χ gives the same verdict."""
    if kind != caveats.SIZE or _CORRECTED not in sweep.records or outcome == "undecided":
        return False
    return (
        _of_change(Contrast(sweep, _CORRECTED, _places(sweep, claim)), claim).outcome(claim)
        == outcome
    )


def _groups_agree(
    sweep: Sweep, claim: Expectation, places: tuple[Place, ...], evidence: _Evidence
) -> bool:
    """Whether both groups of a split lie on the same side of the claim as their mean does."""
    if not claim.between:
        return evidence.outcome(claim) == "contradicted"
    found = splits(sweep, claim.measure)
    means = found.low_mean[places[0]], found.high_mean[places[0]]
    return all(
        verdict(x, x, *evidence.claimed, strict=False) == evidence.outcome(claim) for x in means
    )


def _what_would_decide(claim: Expectation, evidence: _Evidence) -> str:
    value, low, high = evidence.interval
    if not np.isfinite(high - low):
        return "Too few replicates give no interval. Raise replicates."
    distance = min(abs(value - end) for end in evidence.claimed)
    if claim.of == "sd":  # its interval narrows with the root of n, like a mean's
        return replicates_in_words(
            replicates_needed((high - low) / 4 * evidence.n**0.5, distance), evidence.n
        )
    needed, is_peak = replicates_needed(evidence.sd, distance), claim.measure == "peak_frequency_hz"
    if needed <= evidence.n or evidence.sd == 0 or (is_peak and needed > 1000):
        longer = ", with a longer segment_ms" * is_peak
        return (
            f"The value is too close to the limit for the measure's resolution. Run longer{longer}."
        )
    return replicates_in_words(needed, evidence.n)


def _describe(claim: Expectation) -> str:
    def condition(selection: dict[str, Any]) -> str:
        parts = [
            str(v) if k in ("case", "population") else f"{k} {v}" for k, v in selection.items()
        ]
        return ", ".join(parts) or "the baseline"

    whose = "" if claim.population == "all" else f" ({claim.population})"
    text = ("sd of " if claim.of == "sd" else "") + claim.measure + whose
    if claim.between:
        low, high = claim.between
        limits = [
            f"{word} {x:g}" for word, x in (("at least", low), ("at most", high)) if x is not None
        ]
        text += " is " + " and ".join(limits)
    else:
        size = f"{claim.margin_percent:g}%" if claim.margin_percent else f"{claim.margin or 0:g}"
        by = (
            f" within {size}"
            if claim.change == "stays"
            else ""
            if size == "0"
            else f" by over {size}"
        )
        text += f" {claim.change}{by} from {condition(claim.from_)} to {condition(claim.to)}"
    if claim.versus:
        effect = f"{claim.measure}{whose} from {condition(claim.from_)} to {condition(claim.to)}"
        how = {"rises": "higher", "falls": "lower", "stays": "the same"}[str(claim.change)]
        return (
            f"the change in {effect} is {how}{by} at {condition(claim.at)}, "
            f"against {condition(claim.at | claim.versus)}"
        )
    return text + (f" at {condition(claim.at)}" if claim.at else "")
