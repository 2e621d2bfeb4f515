"""Axes and cases without a clear effect: either one is ruled out, or it is still open."""

from izhi_core.inference import caveats
from izhi_core.inference.contrasts import Contrast
from izhi_core.inference.effects import STEP
from izhi_core.inference.findings import states
from izhi_core.inference.findings.causes import CORRECTED, Cause, examine, worth_telling
from izhi_core.inference.findings.finding import Basis, Finding, Picture, sentences
from izhi_core.inference.findings.steps import other_step
from izhi_core.inference.wording import (
    amount,
    capital,
    label,
    number,
    replicates_in_words,
    setting,
    the,
)
from izhi_core.wording import listed

_MOST_APART = 4


def quiet_findings(causes: list[Cause]) -> list[Finding]:
    """One for each, but many cases with the same outcome share one."""
    cases = [each for each in causes if each.axis == "case" and not _hidden(each)]
    if len(cases) <= _MOST_APART:
        return list(map(_finding, causes))
    found = [_finding(each) for each in causes if not any(each is case for case in cases)]
    groups: dict[str, list[Cause]] = {}
    for each in cases:
        groups.setdefault(_outcome(each), []).append(each)
    for outcome, group in groups.items():
        names = listed([label(each.sweep, "case", each.values[0]) for each in group])
        worst = max(group, key=lambda c: max(map(c.needed, c.open), default=0))
        title = {
            "none": f"No effect that matters comes from {names}.",
            "open": f"Undecided: the effect of {names}.",
            "undefined": f"Nothing can be compared for {names}.",
        }[outcome]
        found.append(Finding(title, _finding(worst).body, "case", basis=_basis(group)))
    return found


def _is_saturated(cause: Cause) -> bool:
    """Then the step's ceiling may be what hides an effect."""
    return any(caveats.saturated_runs(cause.sweep)[place] for place in cause.places)


def _outcome(cause: Cause) -> str:
    if cause.lost == cause.values:
        return "undefined"
    is_open = cause.open or cause.lost or not cause.none or _is_saturated(cause)
    return "open" if is_open else "none"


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
    if change.high <= change.mean + change.resolution:
        return f"{text} The measure is too coarse to tell: run longer."
    return sentences(
        text,
        replicates_in_words(cause.needed(contrast), int(change.n)),
        contrast.caveat(caveats.SPLIT),
    )


def general_notes(cause: Cause) -> list[str]:
    sweep, notes = cause.sweep, []
    if cause.lost:
        where = listed([label(sweep, cause.axis, k) for k in cause.lost], 5)
        notes.append(f"For {where}, most pairs of runs lack a value on one side.")
    if CORRECTED in cause.measures and CORRECTED not in sweep.headline:
        notes.append("χ is corrected for size here, as chance alone gives N neurons a χ of 1/√N.")
    return notes


def _finding(cause: Cause) -> Finding:
    sweep, axis, outcome = cause.sweep, cause.axis, _outcome(cause)
    subject = setting(sweep, axis, cause.values[0]) if axis == "case" else f"changing {axis}"
    if hidden := _hidden(cause):
        return _at_another_step(cause, hidden, subject)
    names, parts = [the(sweep, each) for each in cause.none], []
    if outcome == "undefined":
        title = f"{subject} cannot be compared with the baseline."
    elif outcome == "none":
        where = "with the other axes at their baseline, " * (len(sweep.swept) > 1)
        title = f"{where}{subject} has no effect that matters on {listed(names, last='or')}."
        how = "There is no change" if sweep.is_noiseless else "The 95% intervals rule out a change"
        size = f"{sweep.settings.smallest_effect_percent:g}%"
        parts.append(f"{how} of {size} (or of a small amount, for a measure near 0).")
    else:
        title = f"the effect of {subject} is undecided."
        if cause.open:
            parts.append(f"Most in doubt is {open_effect(cause, worth_telling(cause.open)[0])}")
        if _is_saturated(cause):
            parts.append(caveats.saturation(sweep, "", cause.places))
        elif names and not cause.lost:
            parts.append(f"A change that matters is ruled out for {listed(names)}.")
    parts += [each.caveat(caveats.SHORT) for each in cause.short[:1]]
    parts += [*general_notes(cause), _new_state(cause)]
    if outcome != "undefined" and axis != STEP and (k := other_step(sweep)) is not None:
        parts.append(f"No large effect is clear at {setting(sweep, STEP, k)} either.")
    return Finding(capital(title), sentences(*parts), axis, basis=_basis([cause]))


def _basis(causes: list[Cause]) -> Basis | None:
    nulls = tuple(
        Contrast(cause.sweep, measure, (cause.places[0], place))
        for cause in causes
        if _outcome(cause) != "undefined"
        for place in cause.places[1:]
        for measure in cause.measures
    )
    return Basis(nulls=nulls) if nulls else None


def _new_state(cause: Cause) -> str:
    """A rhythm that comes or goes has no value on one side, and so no effect to measure."""
    sweep, (base, *others) = cause.sweep, cause.places
    wheres = (f"At {setting(sweep, cause.axis, k)}" for k in cause.values)
    found = (
        states.change_of_state(sweep, base, place, where, with_rhythm=True)
        for place, where in zip(others, wheres, strict=True)
    )
    return next(filter(None, found), "")


def _hidden(cause: Cause) -> Cause | None:
    """The same cause at another step, if it has a large effect there."""
    if cause.axis == STEP or (k := other_step(cause.sweep)) is None:
        return None
    there = examine(cause.sweep.around(STEP, k), cause.axis, cause.values)
    return there if there.large else None


def _at_another_step(cause: Cause, there: Cause, subject: str) -> Finding:
    sweep, lead = cause.sweep, worth_telling(there.large)[0]
    own, other = (setting(sweep, STEP, each.sweep.baseline[STEP]) for each in (cause, there))
    none = "no effect that matters" if _outcome(cause) == "none" else "no clear effect"
    title = f"{capital(subject)} has {none} at {own}, but a large one at {other}."
    body = (
        f"There, {setting(sweep, cause.axis, there.ends(lead)[1])} takes "
        f"{the(sweep, lead.measure)} from {number(lead.before)} to "
        f"{amount(sweep, lead.measure, lead.after)}."
    )
    pictures = tuple(
        Picture(place, f"{other}, {sweep.name(cause.axis, k)}")
        for place, k in zip(lead.places, there.ends(lead), strict=True)
    )
    return Finding(
        title, sentences(body, lead.caveat(caveats.SATURATED)), cause.axis, pictures=pictures
    )
