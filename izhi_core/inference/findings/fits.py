"""What `fit` found, and whether `replicates.until` got its narrow intervals."""

from functools import partial

import numpy as np

from izhi_core.inference import answers, caveats
from izhi_core.inference.answers import Confirmed, Fitted
from izhi_core.inference.effects import against_baseline
from izhi_core.inference.findings.finding import Basis, Finding, Picture, sentences
from izhi_core.inference.scales import resolution
from izhi_core.inference.statistics import estimate
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import amount, capital, number, setting, the
from izhi_core.study.keys.questions import Fit
from izhi_core.wording import counted, listed

_MOST = 8


def fit_findings(sweep: Sweep, fit: Fit) -> list[Finding]:
    every = answers.fitted(sweep)
    found = [_finding(sweep, fit, each) for each in every[:_MOST]]
    if rest := every[_MOST:]:
        met = sum(each.best.verdict == "yes" for each in rest)
        title = f"The targets are met in {met:,} of {counted(len(rest), 'more condition')}."
        found.append(Finding(title, "See fit.csv."))
    return found


def _measures(sweep: Sweep, fit: Fit, result: Confirmed) -> list[str]:
    parts = []
    for k, (name, target) in enumerate(fit.targets.items()):
        value = amount(sweep, name, result.mean[k]) if np.isfinite(result.mean[k]) else "undefined"
        low, high = number(result.low[k]), number(result.high[k])
        interval = f"{'95% interval ' * (k == 0)}{low} to {high}; " * (low != high)
        wanted = f"{target:g} ± {number(fit.tolerances[name])}"
        parts.append(f"{the(sweep, name)} is {value} ({interval}target {wanted})")
    return parts


def _finding(sweep: Sweep, fit: Fit, each: Fitted) -> Finding:
    best, count = each.best, sweep.metrics.sizes["replicate"]
    where = ", ".join(setting(sweep, a, k) for a, k in each.at.items() if a in sweep.swept)
    found = answers.in_words(best.setting)
    has_equal = any(other.verdict == "yes" for other in each.others)
    title = {
        "yes": f"the targets are met at {found}{', among other settings' * has_equal}.",
        "undecided": f"it is undecided whether the best fit, {found}, meets the targets.",
        "no": f"the best fit, {found}, misses the targets."
        if each.others
        else "no setting was found that meets the targets."
        + f" The nearest is {found}." * bool(np.isfinite(best.mean).any()),
    }[best.verdict]
    how = "There" if sweep.is_noiseless else f"On {counted(count, 'fresh replicate')},"
    whose = f" in “{fit.population}”" * (fit.population != "all")
    doubts = {c.kind: c.text for k in fit.targets for c in caveats.caveats(sweep, k, [each.place])}
    body = sentences(
        f"{how}{whose} {listed(_measures(sweep, fit, best))}.", each.note, *doubts.values()
    )
    return Finding(
        capital(f"for {where}, " * bool(where) + title),
        body,
        pictures=(Picture(each.place, found),),
        basis=Basis(places=(each.place,), differs=partial(_differs, fit, each)),
    )


def _differs(fit: Fit, each: Fitted, there: Sweep) -> str:
    values = [there.values(name)[each.place] for name in fit.targets]
    result = answers.confirm(fit, each.best.setting, values, there.is_noiseless)
    if result.verdict == each.best.verdict:
        return ""
    verdict = {"yes": "are met", "no": "are missed", "undecided": "are not confirmed"}
    return f"the targets {verdict[result.verdict]}: {listed(_measures(there, fit, result))}"


def until_findings(sweep: Sweep) -> list[Finding]:
    """By the intervals that the tables have, not by what the search expected of them."""
    if not (asked := answers.record(sweep).get("until")):
        return []
    count, short, reached, lacking = sweep.metrics.sizes["replicate"], [], [], 0
    what = "effect on" if sweep.swept else "mean of"
    for name, wanted in asked["until"].items():
        values = sweep.values(name)
        result = estimate(values, resolution(sweep, name))
        if sweep.swept:
            result = against_baseline(sweep, name, values).difference
        counts = np.broadcast_to((sweep.off_baseline() > 0) | (not sweep.swept), sweep.shape)
        halves = np.where(counts, (result.high - result.low) / 2, 0)
        lacking += int(np.isnan(halves[-1]).sum())
        if not (is_known := counts & np.isfinite(halves)).any():
            short.append(f"No {what} {the(sweep, name)} has an interval, as it is NaN.")
        elif (widest := halves[is_known].max()) > wanted * (1 + 1e-9):
            advice = f"About {float(f'{count * (widest / wanted) ** 2:.2g}'):,.0f} would do"
            advice += ": raise max."
            if np.max(result.resolution) > wanted:
                advice = "The measure's values are too coarse for that: run longer, and raise max."
            short.append(
                f"The widest interval of {'an' if sweep.swept else 'the'} {what} "
                f"{the(sweep, name)} is ±{amount(sweep, name, widest)}, not ±{wanted:g}. {advice}"
            )
        elif not sweep.is_noiseless and not np.nanmax(np.abs(values), initial=0):
            short.append(
                f"Every run gave 0 for {the(sweep, name)}, which does not rule out a rare event. "
                "Raise min, or run longer."
            )
        else:
            every = "every" if sweep.swept else "the"
            reached.append(f"{every} {what} {the(sweep, name)} to ±{amount(sweep, name, wanted)}")
    note = f"For lack of values, {counted(lacking, 'effect')} got no interval." * bool(lacking)
    if short:
        title = f"With {count:,} replicates the intervals are not as narrow as asked."
        return [Finding(title, sentences(*short), "replicate", "warning")]
    body = sentences(f"They give {listed(reached)}.", note)
    return [Finding(f"{count:,} replicates were enough.", body, "replicate")]
