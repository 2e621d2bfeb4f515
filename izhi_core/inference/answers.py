"""What `find` and `fit` arrived at, from the record that the stores keep as an attribute."""

import json
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from izhi_core.inference.caveats import SATURATED_FROM
from izhi_core.inference.crossings import Threshold, describe_miss
from izhi_core.inference.statistics import estimate
from izhi_core.inference.sweep import Place, Sweep, per_sweep
from izhi_core.inference.wording import amount, digits_for, number, the
from izhi_core.study.keys.questions import Find, Fit
from izhi_core.wording import listed

Log = dict[str, list[Any]]  # a search's runs, by column


@per_sweep
def record(sweep: Sweep) -> dict[str, Any]:
    return json.loads(sweep.metrics.attrs.get("search", "{}"))


@per_sweep
def find_of(sweep: Sweep) -> Find | None:
    return Find.read(record(sweep)["find"]) if "find" in record(sweep) else None


@per_sweep
def fit_of(sweep: Sweep) -> Fit | None:
    return Fit.read(record(sweep)["fit"]) if "fit" in record(sweep) else None


def has_search(sweep: Sweep) -> bool:
    """Then the stored runs only illustrate a threshold or confirm a fit."""
    return "searches" in record(sweep)


def runs_searched(sweep: Sweep) -> int:
    return sum(len(each["trials"]["replicate"]) for each in record(sweep).get("searches", []))


def searched_axes(sweep: Sweep) -> list[str]:
    """Those with a search for each value. The last axis of `find` is its range's two ends."""
    return sweep.axes[:-1] if find_of(sweep) else sweep.axes


def _searches(sweep: Sweep, found: list[Any] | None = None) -> list[tuple[dict[str, int], Any]]:
    axes = searched_axes(sweep)
    indices = np.ndindex(*(len(sweep.labels[axis]) for axis in axes))
    places = [dict(zip(axes, index, strict=True)) for index in indices]
    return list(zip(places, found or record(sweep)["searches"], strict=True))


def _labels(sweep: Sweep, at: dict[str, int]) -> dict[str, Any]:
    return {axis: sweep.labels[axis][k] for axis, k in at.items()}


class Located(NamedTuple):
    at: dict[str, int]
    threshold: Threshold
    log: Log
    note: str

    @property
    def is_found(self) -> bool:
        return self.threshold.outcome == "found"


def located(sweep: Sweep, found: list[Any] | None = None) -> list[Located]:
    """The study's own thresholds, or those that a check has `found`."""
    results = []
    for at, each in _searches(sweep, found):
        threshold = Threshold.from_json(each["threshold"])
        note = _note(sweep, threshold, each["trials"])
        results.append(Located(at, threshold, each["trials"], note))
    return results


def value_of(find: Find, value: float) -> str:
    """With the digits that its interval calls for."""
    return digits_for(value, find.half_width_at(abs(value)))


def _note(sweep: Sweep, threshold: Threshold, log: Log) -> str:
    find = find_of(sweep)
    assert find
    x, values = np.array(log[find.parameter]), np.array(log[find.measure])
    name, level = the(sweep, find.measure), amount(sweep, find.measure, find.level)
    is_exact, lacking = record(sweep)["is_exact"], x[~np.isfinite(values)]
    tried = "in most runs " * (not is_exact)
    tried += f"at each of the {len(set(x[np.isfinite(values)]))} values tried"
    between = [f"{a:g} and {b:g}" for a, b in threshold.crossings]
    so_far = ""
    if np.isfinite(threshold.low):
        ends = (value_of(find, each) for each in (threshold.low, threshold.high))
        so_far = f" So far it seems to lie between {' and '.join(ends)}."
    note = {
        "found": "",
        "above": f"No crossing: {name} is above {level} {tried}.",
        "below": f"No crossing: {name} stays at or below {level} {tried}.",
        "several": f"Several crossings: between {', and between '.join(between)}. Narrow the "
        "range to one of them.",
        "unclear": f"No clear crossing: the share of runs above {level} does not pass one half "
        "just once inside the range. Widen the range, or choose another level.",
        "undefined": f"No crossing can be told, as {name} has no value where it matters. Choose a "
        "measure that always has one, such as rate_hz.",
        "spent": f"The budget of {find.max_runs:,} runs is spent before the threshold is known to "
        f"±{find.half_width:g}.{so_far} Raise max_runs or within.",
    }[threshold.outcome]
    if threshold.outcome in ("above", "below"):
        note += f" {_advice_on_miss(find, x, values, is_exact)}"
    if len(lacking):
        where = dict.fromkeys(f"{each:g}" for each in (lacking.min(), lacking.max()))
        note += (
            f" Left out are {len(lacking):,} of {len(x):,} runs, at {' to '.join(where)}, in which "
            f"{name} is NaN, for lack of spikes or as they diverged."
        )
        if threshold.outcome in ("above", "below") and not is_exact:
            note += " The crossing may lie right beside those: narrow the range to there."
    if threshold.outcome == "found":
        near = np.argsort(np.abs(x - threshold.value), kind="stable")
        near = near[: 2 if is_exact else len(x) // 2]
        if (np.array(log["saturated_fraction"])[near] >= SATURATED_FROM).mean() >= 0.1:
            note += " Runs near the threshold are saturated, so the step may move it."
    return note.strip()


def _advice_on_miss(find: Find, x: np.ndarray, values: np.ndarray, is_exact: bool) -> str:
    miss = describe_miss(find, x, values, is_exact=is_exact)
    if miss.widen:
        way = "below" if miss.widen == "start" else "above"
        return f"It comes nearest at an end: extend the range {way} {miss.closest_at:g}."
    if miss.closest_at is not None:
        return f"It comes nearest at {miss.closest_at:g}: search around there, or change the level."
    advice = "It heads for the level nowhere, so a crossing may lie outside the range or between "
    advice += f"two of those values, such as {miss.widest_gap[0]:g} and {miss.widest_gap[1]:g}."
    if find.span.log:
        return advice
    return f"{advice} A range with `log: true` searches many orders of magnitude at once."


class Confirmed(NamedTuple):
    """A setting's measures on fresh replicates. The arrays are over the targets."""

    setting: dict[str, float]
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray
    is_met: np.ndarray
    is_missed: np.ndarray
    is_near: bool  # every mean is within its tolerance, whatever its interval

    @property
    def verdict(self) -> str:
        return "yes" if self.is_met.all() else "no" if self.is_missed.any() else "undecided"


def confirm(fit: Fit, setting: dict[str, float], values: Any, is_exact: bool) -> Confirmed:
    """`values` is target × replicate."""
    values = np.array(values, float)
    result = estimate(values.repeat(2, -1) if is_exact else values)
    targets, room = (np.array(list(each.values())) for each in (fit.targets, fit.tolerances))
    least, most = targets - room * (1 + 1e-9), targets + room * (1 + 1e-9)
    is_lost = np.isfinite(values).mean(-1) < 0.5
    is_met = (result.low >= least) & (result.high <= most) & ~is_lost
    is_missed = (result.high < least) | (result.low > most) | is_lost
    is_near = bool(((result.mean >= least) & (result.mean <= most) & ~is_lost).all())
    return Confirmed(setting, result.mean, result.low, result.high, is_met, is_missed, is_near)


class Fitted(NamedTuple):
    at: dict[str, int]
    place: Place
    best: Confirmed
    others: list[Confirmed]  # that fit too
    log: Log
    note: str


def fitted(sweep: Sweep) -> list[Fitted]:
    fit, results = fit_of(sweep), []
    assert fit
    for at, each in _searches(sweep):
        best, *others = (
            confirm(fit, x["setting"], x["values"], record(sweep)["is_exact"])
            for x in each["settings"]
        )
        others = [other for other in others if other.is_near]
        place = (sweep.populations.index(fit.population), *sweep.place(**at)[1:])
        note = " ".join(_fit_notes(sweep, fit, best, others, each["trials"]))
        results.append(Fitted(at, place, best, others, each["trials"], note))
    return results


def in_words(setting: dict[str, float]) -> str:
    return listed([f"{path} {value:.12g}" for path, value in setting.items()], 12)


def _fit_notes(
    sweep: Sweep, fit: Fit, best: Confirmed, others: list[Confirmed], log: Log
) -> list[str]:
    notes = []
    if best.verdict == "undecided":
        notes.append(
            "Not every interval lies inside its target's band. Raise replicates"
            + ("." if best.is_near else " and max_runs, or widen the bands.")
        )
    if best.verdict == "no" and not others:
        is_bracketed = True
        for name, target in fit.targets.items():
            seen = np.array(log[name])[np.isfinite(log[name])]
            is_bracketed &= bool(len(seen) and seen.min() <= target <= seen.max())
            if not len(seen):
                notes.append(f"No run has a value of {the(sweep, name)}.")
            elif not seen.min() <= target <= seen.max():
                notes.append(
                    f"In all {len(log[name]):,} runs, {the(sweep, name)} lay between "
                    f"{number(seen.min())} and {amount(sweep, name, seen.max())}."
                )
        at_ends = [
            path
            for path, span in fit.ranges.items()
            if not span.at(0.02) < best.setting[path] < span.at(0.98)
        ]
        if is_bracketed and len(fit.targets) == 1 and not sweep.is_noiseless:
            advice = (
                "Runs fell on both sides of the target, so noise may have misled the search, or "
                "the measure may jump across it. Raise max_runs, or narrow the ranges."
            )
        elif is_bracketed and len(fit.targets) == 1:
            advice = (
                "Runs fell on both sides of the target, so the measure may jump across it. Narrow "
                "the ranges around the nearest setting, or widen the band with `within`."
            )
        elif at_ends:
            advice = f"The fit stops at an end of the range of {listed(at_ends)}: widen that."
        elif is_bracketed:
            advice = "The targets may exclude each other: fit another parameter, or raise max_runs."
        else:
            advice = "Widen the ranges, or fit another parameter too."
        notes.append(advice)
    if others:
        settings = "; ".join(in_words(each.setting) for each in others)
        if not best.is_near:
            notes.append(f"But the means lie inside the bands at {settings}.")
        elif all(each.verdict == "yes" for each in (best, *others)):
            notes.append(f"The targets do not determine the parameters. These fit too: {settings}.")
        else:
            doubt = "The targets may not determine the parameters."
            notes.append(f"{doubt} These fit about as well: {settings}.")
    elif len(fit.ranges) > len(fit.targets) and best.verdict != "no":
        notes.append("With more parameters than targets, other settings are likely to fit as well.")
    return notes


def tables(sweep: Sweep) -> dict[str, pd.DataFrame]:
    """By file name. Empty for a study that has neither key."""
    if fit := fit_of(sweep):
        found = _fit_tables(sweep, fit)
    elif find_of(sweep):
        found = {"thresholds": pd.DataFrame(_threshold_row(sweep, x) for x in located(sweep))}
    else:
        return {}
    logs = [
        pd.DataFrame(_labels(sweep, at) | {"trial": range(len(x["replicate"]))} | x)
        for at, x in ((at, each["trials"]) for at, each in _searches(sweep))
    ]
    return found | {"trials": pd.concat(logs, ignore_index=True)}


def _threshold_row(sweep: Sweep, each: Located) -> dict[str, Any]:
    numbers = each.threshold[1:4] if each.is_found else (np.nan,) * 3
    row = _labels(sweep, each.at)
    row |= dict(zip(("threshold", "ci_low", "ci_high"), map(float, numbers), strict=True))
    direction = ("rises" if each.threshold.rises else "falls") * each.is_found
    return row | {"runs": len(each.log["replicate"]), "direction": direction, "note": each.note}


def _fit_tables(sweep: Sweep, fit: Fit) -> dict[str, pd.DataFrame]:
    def row(each: Fitted, result: Confirmed) -> dict[str, Any]:
        columns = _labels(sweep, each.at) | result.setting
        for k, (name, target) in enumerate(fit.targets.items()):
            columns |= {name: result.mean[k], f"{name}_ci_low": result.low[k]}
            columns |= {f"{name}_ci_high": result.high[k], f"{name}_target": target}
        return columns | {"met": result.verdict, "runs": len(each.log["replicate"])}

    fits = fitted(sweep)
    found = {"fit": pd.DataFrame(row(each, each.best) | {"note": each.note} for each in fits)}
    if others := [row(each, other) for each in fits for other in each.others]:
        found["fit_alternatives"] = pd.DataFrame(others)
    return found
