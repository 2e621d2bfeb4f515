"""Axes and cases without a clear effect: either one is ruled out, or it is still open."""

from izhi_core.inference import caveats
from izhi_core.inference.contrasts import Contrast
from izhi_core.inference.effects import STEP
from izhi_core.inference.findings.causes import CORRECTED, Cause, examine, worth_telling
from izhi_core.inference.findings.finding import Finding, sentences
from izhi_core.inference.findings.steps import other_step
from izhi_core.inference.wording import (
    amount,
    capital,
    label,
    listed,
    number,
    replicates_in_words,
    setting,
    the,
)

_MOST_APART = 4


def quiet_findings(causes: list[Cause]) -> list[Finding]:
    """One for each, but many cases with the same outcome share one."""
    cases = [each for each in causes if each.axis == "case"]
    if len(cases) <= _MOST_APART:
        return list(map(_finding, causes))
    found = [_finding(each) for each in causes if each.axis != "case"]
    sweep = cases[0].sweep
    groups: dict[str, list[Cause]] = {}
    for each in cases:
        groups.setdefault(_outcome(each), []).append(each)
    for outcome, group in groups.items():
        names = listed([label(sweep, "case", each.values[0]) for each in group])
        worst = max(group, key=lambda c: max(map(c.needed, c.open), default=0))
        title = {
            "none": f"No effect that matters comes from {names}.",
            "open": f"Undecided: the effect of {names}.",
            "undefined": f"Nothing can be compared for {names}.",
        }[outcome]
        found.append(Finding(title, _finding(worst).body, "case"))
    return found


def _outcome(cause: Cause) -> str:
    if cause.open or (cause.short and not cause.none):
        return "open"
    return "none" if cause.none else "undefined"


def open_effect(cause: Cause, contrast: Contrast) -> str:
    """The numbers of an effect that may or may not be there, and what would decide."""
    sweep, change, measure = cause.sweep, contrast.change, contrast.measure
    text = (
        f"{the(sweep, measure)}, which goes from {number(contrast.before)} to "
        f"{amount(sweep, measure, contrast.after)} at "
        f"{setting(sweep, cause.axis, cause.ends(contrast)[1])}"
    )
    if change.n < 2:
        return f"{text} in a single pair of runs. Raise replicates."
    text += (
        f" (95% interval of the change {number(change.low, '+')} to {number(change.high, '+')})."
    )
    if contrast.is_apart and (family := len(sweep.labels[cause.axis]) - 1) > 1:
        text += f" Among {family:,} comparisons, that could still be chance."
    needed = cause.needed(contrast)
    if change.sd == 0 or needed <= change.n:
        return f"{text} The measure is too coarse to tell: run longer."
    return sentences(
        text, replicates_in_words(needed, int(change.n)), contrast.caveat(caveats.SPLIT)
    )


def size_note(cause: Cause) -> str:
    if CORRECTED in cause.sweep.headline or CORRECTED not in cause.measures:
        return ""
    return "χ is corrected for size here, as chance alone gives N neurons a χ of 1/√N."


def _finding(cause: Cause) -> Finding:
    sweep, axis = cause.sweep, cause.axis
    subject = setting(sweep, axis, cause.values[0]) if axis == "case" else f"changing {axis}"
    names = [the(sweep, each) for each in cause.none]
    short = cause.short[0].caveat(caveats.SHORT) if cause.short else ""
    hidden, check = _at_another_step(cause)
    if _outcome(cause) == "undefined":
        title = f"{capital(subject)} cannot be compared with the baseline."
        body = "On one side or the other, the headline measures are undefined in most runs."
    elif _outcome(cause) == "none":
        where = "with the other axes at their baseline, " * (len(sweep.swept) > 1)
        title = capital(
            f"{where}{subject} has no effect that matters on {listed(names, last='or')}."
        )
        how = "There is no change" if sweep.is_noiseless else "The 95% intervals rule out a change"
        size = f"{sweep.settings.smallest_effect_percent:g}%"
        body = f"{how} of {size} (or of a small amount, for a measure near 0)."
    else:
        title = f"The effect of {subject} is undecided."
        body = sentences(
            f"Most in doubt is {open_effect(cause, worth_telling(cause.open)[0])}"
            if cause.open
            else "",
            f"A change that matters is ruled out for {listed(names)}." if names else "",
        )
    body = sentences(body, short, size_note(cause))
    if hidden:
        own = setting(sweep, STEP, sweep.baseline[STEP])
        clear = "no effect that matters" if _outcome(cause) == "none" else "no clear effect"
        return Finding(
            f"{capital(subject)} has {clear} at {own}, but a large one at {hidden}.", check, axis
        )
    return Finding(title, sentences(body, check), axis)


def _at_another_step(cause: Cause) -> tuple[str, str]:
    """That step's name if it shows an effect, and a sentence on what it shows."""
    sweep = cause.sweep
    if cause.axis == STEP or (k := other_step(sweep)) is None:
        return "", ""
    there, step = (
        examine(sweep.around(**{STEP: k}), cause.axis, cause.values),
        setting(sweep, STEP, k),
    )
    if not there.large:
        is_same = _outcome(there) == _outcome(cause) and not there.small
        return (
            "",
            f"It is the same at {step}."
            if is_same
            else f"No large effect is clear at {step} either.",
        )
    each = worth_telling(there.large)[0]
    return step, (
        f"There, {setting(sweep, cause.axis, there.ends(each)[1])} takes "
        f"{the(sweep, each.measure)} from {number(each.before)} to "
        f"{amount(sweep, each.measure, each.after)}."
    )
