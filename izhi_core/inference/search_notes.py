"""What limits the answer of a search, and what to try next, for its finding and its table."""

import numpy as np

from izhi_core.inference import answers, criteria
from izhi_core.inference.answers import Fitted, Located, value_of
from izhi_core.inference.crossings import SearchOutcome, describe_miss
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import amount, number, sentences, span, the
from izhi_core.study.keys.questions import Find, Fit
from izhi_core.wording import listed


def on_threshold(sweep: Sweep, find: Find, search: Located) -> str:
    """Write the note on one search of `find`. A clean answer has none."""
    x, values = np.array(search.log[find.parameter]), np.array(search.log[find.measure])
    outcome, is_exact = search.threshold.outcome, answers.record(sweep)["is_exact"]
    notes = [] if search.is_found else [_why_not_found(sweep, find, search)]
    lacking = x[~np.isfinite(values)]
    if len(lacking):
        notes.append(
            f"Left out are {len(lacking):,} of {len(x):,} runs, at "
            f"{span(f'{lacking.min():g}', f'{lacking.max():g}')}, in which "
            f"{the(sweep, find.measure)} is NaN, for lack of spikes or as they diverged."
        )
        if outcome in (SearchOutcome.ABOVE, SearchOutcome.BELOW) and not is_exact:
            notes.append("The crossing may lie right beside those: narrow the range to there.")
    if search.is_found:
        nearest = np.argsort(np.abs(x - search.threshold.value), kind="stable")
        nearest = nearest[: 2 if is_exact else len(x) // 2]
        is_saturated = (
            np.array(search.log["saturated_fraction"])[nearest] >= criteria.SATURATED_FROM
        )
        if is_saturated.mean() >= criteria.SATURATED_SHARE_OF_RUNS:
            notes.append("Runs near the threshold are saturated, so the step may move it.")
    return sentences(*notes)


def _why_not_found(sweep: Sweep, find: Find, search: Located) -> str:
    threshold, is_exact = search.threshold, answers.record(sweep)["is_exact"]
    x, values = np.array(search.log[find.parameter]), np.array(search.log[find.measure])
    name, level = the(sweep, find.measure), amount(sweep, find.measure, find.level)
    if threshold.outcome in (SearchOutcome.ABOVE, SearchOutcome.BELOW):
        side = "is above" if threshold.outcome is SearchOutcome.ABOVE else "stays at or below"
        runs = "" if is_exact else " in most runs"
        tried = f"at each of the {len(set(x[np.isfinite(values)]))} values tried"
        advice = _advice_on_miss(find, x, values, is_exact)
        return f"No crossing: {name} {side} {level}{runs} {tried}. {advice}"
    if threshold.outcome is SearchOutcome.SEVERAL:
        between = ", and between ".join(f"{a:g} and {b:g}" for a, b in threshold.crossings)
        return f"Several crossings: between {between}. Narrow the range to one of them."
    if threshold.outcome is SearchOutcome.UNCLEAR:
        return (
            f"No clear crossing: the share of runs above {level} does not pass one half just once "
            "inside the range. Choose another level, or centre the range where about half are."
        )
    if threshold.outcome is SearchOutcome.UNDEFINED:
        return (
            f"No crossing can be told, as {name} has no value where it matters. Choose a measure "
            "that always has one, such as rate_hz."
        )
    so_far = ""
    if np.isfinite(threshold.low):
        low, high = value_of(find, threshold.low), value_of(find, threshold.high)
        so_far = f"So far it seems to lie between {low} and {high}."
    spent = f"The budget of {find.max_runs:,} runs is spent before the threshold is pinned down."
    return sentences(spent, so_far, "Raise max_runs or within.")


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


def setting_in_words(setting: dict[str, float]) -> str:
    """Write the fitted parameters with all their digits, to be copied."""
    return listed([f"{path} {value:.12g}" for path, value in setting.items()], 12)


def on_fit(sweep: Sweep, fit: Fit, search: Fitted) -> str:
    """Write the note on one search of `fit`. A clean answer has none."""
    best, others, notes = search.best, search.others, []
    if best.verdict == "undecided":
        advice = (
            "Raise replicates"
            if best.is_near
            else "Raise replicates and max_runs, or widen the bands"
        )
        notes.append(f"Not every interval lies inside its target's band. {advice}.")
    if best.verdict == "no" and not others:
        notes.append(_why_missed(sweep, fit, search))
    if others:
        settings = "; ".join(setting_in_words(each.setting) for each in others)
        if not best.is_near:
            notes.append(f"But the means lie inside the bands at {settings}.")
        elif all(each.verdict == "yes" for each in (best, *others)):
            notes.append(f"The targets do not determine the parameters. These fit too: {settings}.")
        else:
            doubt = "The targets may not determine the parameters."
            notes.append(f"{doubt} These fit about as well: {settings}.")
    elif len(fit.ranges) > len(fit.targets) and best.verdict != "no":
        notes.append("With more parameters than targets, other settings are likely to fit as well.")
    return sentences(*notes)


def _why_missed(sweep: Sweep, fit: Fit, search: Fitted) -> str:
    out_of_reach = []
    for name, target in fit.targets.items():
        values = np.array(search.log[name])
        seen = values[np.isfinite(values)]
        if not len(seen):
            out_of_reach.append(f"No run has a value of {the(sweep, name)}.")
        elif not seen.min() <= target <= seen.max():
            out_of_reach.append(
                f"In all {len(values):,} runs, {the(sweep, name)} lay between "
                f"{number(seen.min())} and {amount(sweep, name, seen.max())}."
            )
    end = criteria.END_OF_RANGE
    at_ends = [
        path
        for path, ends in fit.ranges.items()
        if not ends.at(end) < search.best.setting[path] < ends.at(1 - end)
    ]
    if not out_of_reach and len(fit.targets) == 1 and not sweep.is_noiseless:
        advice = (
            "Runs fell on both sides of the target, so noise may have misled the search, or "
            "the measure may jump across it. Raise max_runs, or narrow the ranges."
        )
    elif not out_of_reach and len(fit.targets) == 1:
        advice = (
            "Runs fell on both sides of the target, so the measure may jump across it. Narrow "
            "the ranges around the nearest setting, or widen the band with `within`."
        )
    elif at_ends:
        advice = f"The fit stops at an end of the range of {listed(at_ends)}: widen that."
    elif not out_of_reach:
        advice = "The targets may exclude each other: fit another parameter, or raise max_runs."
    else:
        advice = "Widen the ranges, or fit another parameter too."
    return sentences(*out_of_reach, advice)
