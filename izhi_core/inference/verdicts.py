"""Judging a study's `expect:` lines by their 95% intervals."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtri

from izhi_core.inference.statistics import ALPHA, estimate, mean_of
from izhi_core.inference.sweep import Sweep
from izhi_core.study.spec import Expectation

COLUMNS = ["claim", "verdict", "measure", "test", "reference", "estimate", "ci_low", "ci_high"]
_RESAMPLES = 10_000


def verdicts_table(sweep: Sweep, expectations: list[Expectation]) -> pd.DataFrame:
    rows = [_judge(sweep, expectation) for expectation in expectations]
    return pd.DataFrame(rows, columns=[*COLUMNS, "n", "n_nan"])


def verdict(low: float, high: float, lowest: float, highest: float, *, strict: bool) -> str:
    """Supported if the interval lies inside the claimed range, contradicted if wholly outside."""
    if (lowest < low and high < highest) or (not strict and lowest <= low and high <= highest):
        return "supported"
    if high < lowest or low > highest or (strict and (high <= lowest or low >= highest)):
        return "contradicted"
    return "undecided"


def _judge(sweep: Sweep, claim: Expectation) -> tuple[Any, ...]:
    values = _replicates(sweep, claim, claim.to)
    reference = np.nan
    if claim.between:
        low, high = claim.between
        claimed = -np.inf if low is None else low, np.inf if high is None else high
        known = values[np.isfinite(values)]
        result = _sd_interval(known) if claim.of == "sd" else _mean_interval(known)
    else:
        before = _replicates(sweep, claim, claim.from_)
        paired = np.isfinite(values - before)
        known, before = values[paired], before[paired]
        if claim.of == "sd":
            reference, result = float(estimate(before).sd), _sd_change(known, before)
        else:
            reference, result = float(mean_of(before)), _mean_interval(known - before)
        margin = claim.margin or (claim.margin_percent or 0) / 100 * abs(reference)
        ranges = {
            "rises": (margin, np.inf),
            "falls": (-np.inf, -margin),
            "stays": (-margin, margin),
        }
        claimed = ranges[str(claim.change)]
    outcome = verdict(*result[1:], *claimed, strict=claim.change in ("rises", "falls"))
    if 2 * len(known) < len(values):  # the few runs with a value do not speak for the condition
        outcome = "undecided"
    test = _describe(claim)
    return (
        claim.claim,
        outcome,
        claim.measure,
        test,
        reference,
        *result,
        len(known),
        len(values) - len(known),
    )


def _replicates(sweep: Sweep, claim: Expectation, side: dict[str, Any]) -> np.ndarray:
    selection = claim.at | side
    population = sweep.populations.index(selection.pop("population", claim.population))
    return sweep.section(sweep.values(claim.measure), at=sweep.locate(selection))[population]


def _mean_interval(values: np.ndarray) -> tuple[float, float, float]:
    result = estimate(values)
    return float(result.mean), float(result.low), float(result.high)


def _sd_interval(values: np.ndarray) -> tuple[float, float, float]:
    """From the χ² distribution."""
    sd, freedom = float(estimate(values).sd), max(len(values) - 1, 1)
    low, high = sd * np.sqrt(freedom / chdtri(freedom, [ALPHA / 2, 1 - ALPHA / 2]))
    return sd, low, high


def _sd_change(values: np.ndarray, before: np.ndarray) -> tuple[float, float, float]:
    """A percentile bootstrap over the pairs, which needs about ten of them."""
    change = float(estimate(values).sd - estimate(before).sd)
    if len(values) < 10:
        return change, np.nan, np.nan
    picks = np.random.default_rng(0).integers(len(values), size=(_RESAMPLES, len(values)))
    changes = values[picks].std(axis=1, ddof=1) - before[picks].std(axis=1, ddof=1)
    low, high = np.quantile(changes, [ALPHA / 2, 1 - ALPHA / 2])
    return change, low, high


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
    return text + (f" at {condition(claim.at)}" if claim.at else "")
