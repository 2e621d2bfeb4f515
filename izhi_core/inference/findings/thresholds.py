"""What `find` found: one threshold, or a boundary, and how far the step moves it."""

import math
from typing import Any

from izhi_core.inference import answers
from izhi_core.inference.answers import Located, value_of
from izhi_core.inference.effects import STEP, has_steps
from izhi_core.inference.findings.finding import Finding, Picture, Recheck, Way, sentences
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import amount, capital, setting, the
from izhi_core.study.keys.questions import Find
from izhi_core.wording import counted, listed

_MOST = 8
_ROUNDING = 1 + 1e-6  # two brackets that touch are not apart


def threshold_findings(sweep: Sweep, find: Find) -> list[Finding]:
    """The first is about all the thresholds."""
    every = answers.located(sweep)
    axes = [axis for axis in answers.searched_axes(sweep) if axis in sweep.swept]
    first = _boundary(sweep, find, every, axes) if axes else _single(sweep, find, every[0])
    at = next(
        (each.at for each in (_at(sweep, every), *every) if each.is_found), _at(sweep, every).at
    )
    moved = [axis for axis in axes if at[axis] != sweep.baseline[axis]]
    pictures = tuple(
        Picture(
            sweep.place(**at, **{sweep.axes[-1]: k}),
            ", ".join([sweep.name(sweep.axes[-1], k), *(sweep.name(a, at[a]) for a in moved)]),
        )
        for k in (0, 1)
    )
    found = [first._replace(axis=sweep.axes[-1], pictures=pictures)]
    return found + [x for axis in axes if (x := _along(sweep, find, every, axis))]


def _at(sweep: Sweep, every: list[Located], **where: int) -> Located:
    wanted = {axis: (sweep.baseline | where)[axis] for axis in every[0].at}
    return next(each for each in every if each.at == wanted)


def _where(sweep: Sweep, each: Located) -> str:
    return ", ".join(setting(sweep, a, k) for a, k in each.at.items() if a in sweep.swept)


def _subject(sweep: Sweep, find: Find) -> str:
    return the(sweep, find.measure) + f" of “{find.population}”" * (find.population != "all")


def _interval(find: Find, each: Located) -> str:
    return " to ".join(value_of(find, x) for x in (each.threshold.low, each.threshold.high))


def _single(sweep: Sweep, find: Find, each: Located) -> Finding:
    name, level = _subject(sweep, find), amount(sweep, find.measure, find.level)
    if not each.is_found:
        ends = " and ".join(f"{x:g}" for x in find.ends)
        title = f"No threshold of {name} at {level} is given between {find.parameter} {ends}."
        return Finding(title, each.note)
    verb, runs = "rises above" if each.threshold.rises else "falls to", len(each.log["replicate"])
    title = f"{name} {verb} {level} at {find.parameter} {value_of(find, each.threshold.value)}."
    body = (
        f"There half of the runs are above that level (95% interval {_interval(find, each)}, "
        f"from {runs:,} runs)."
    )
    if answers.record(sweep)["is_exact"]:
        body = f"Without noise, a bisection of {runs:,} runs narrows it to {_interval(find, each)}."
    return Finding(capital(title), sentences(body, each.note))


def _boundary(sweep: Sweep, find: Find, every: list[Located], axes: list[str]) -> Finding:
    name, level = _subject(sweep, find), amount(sweep, find.measure, find.level)
    found = [each for each in every if each.is_found]
    title, parts = f"no threshold of {name} at {level} is given in any condition.", []
    if found:
        ways = {each.threshold.rises for each in found}
        verb = "crosses" if len(ways) > 1 else "rises above" if ways.pop() else "falls to"
        values = [each.threshold.value for each in found]
        span = " to ".join(dict.fromkeys(value_of(find, x) for x in (min(values), max(values))))
        share = f" in {len(found):,} of {len(every):,} conditions" * (len(found) < len(every))
        share = share or ", by condition" * (" to " in span)
        title = f"{name} {verb} {level} at {find.parameter} {span}{share}."
        form = "{} at ({})" if len(axes) > 1 else "{} at {}"
        told = [form.format(value_of(find, x.threshold.value), _where(sweep, x)) for x in found]
        if len(axes) == 1:  # the axis is named once
            told[1:] = [each.replace(f" at {axes[0]} ", " at ") for each in told[1:]]
        how = "bisection's bracket" if answers.record(sweep)["is_exact"] else "95% interval"
        parts.append(
            f"The threshold is {listed(told)}."
            if len(told) <= _MOST
            else "They are all in thresholds.csv."
        )
        parts.append(f"No {how} is wider than {2 * find.half_width_at(max(values)):g}.")
    notes: dict[str, list[str]] = {}
    for each in sorted(every, key=lambda each: each.is_found):
        if each.note:
            notes.setdefault(each.note, []).append(_where(sweep, each))
    for note, places in list(notes.items())[:3]:
        places = [f"({each})" if len(axes) > 1 else each for each in places]
        where = "In every condition" if len(places) == len(every) else f"At {listed(places, 4)}"
        parts.append(f"{where}: {note[0].lower()}{note[1:]}")
    parts.append("thresholds.csv has more such notes." * (len(notes) > 3))
    return Finding(capital(title), sentences(*parts))


def _shift(sweep: Sweep, one: Located, other: Located) -> tuple[float, float]:
    """And half of its interval. Two brackets add up; two estimates are taken as independent."""
    halves = [(each.threshold.high - each.threshold.low) / 2 for each in (one, other)]
    half = sum(halves) if answers.record(sweep)["is_exact"] else math.hypot(*halves)
    return other.threshold.value - one.threshold.value, half


def _signed(find: Find, shift: float) -> str:
    return "+" * (shift > 0) + value_of(find, shift)


def _by(find: Find, shift: float, half: float) -> str:
    return f"{_signed(find, shift)} ± {value_of(find, half)}"


def _along(sweep: Sweep, find: Find, every: list[Located], axis: str) -> Finding | None:
    """From the coarsest step to the finest, and else between an axis's extreme thresholds."""
    line = [_at(sweep, every, **{axis: k}) for k in range(len(sweep.labels[axis]))]
    if len(line := [each for each in line if each.is_found]) < 2:
        return None
    is_step = axis == STEP and has_steps(sweep)
    if is_step:
        line.sort(key=lambda each: -sweep.labels[STEP][each.at[STEP]])
        one, other = line[0], line[-1]
    else:
        ranked = sorted(line, key=lambda each: each.threshold.value)
        one, other = sorted((ranked[0], ranked[-1]), key=lambda each: each.at[axis])
    shift, half = _shift(sweep, one, other)
    # Of many thresholds, the extreme two differ more by chance: about as Tukey's range does.
    chance = 1 if is_step or sweep.is_noiseless else 1 + 0.4 * math.log(len(line) - 1)
    subject = "The step" if is_step else "The case" if axis == "case" else f"Changing {axis}"
    title = f"{subject} does not clearly move the threshold."
    if abs(shift) > chance * half * _ROUNDING:
        title = f"{subject} moves the threshold by {value_of(find, abs(shift))}."
    ends = [
        f"{value_of(find, x.threshold.value)} at {setting(sweep, axis, x.at[axis])}"
        for x in (one, other)
    ]
    body = f"It is {listed(ends)}, a change of {_by(find, shift, half)}."
    if len(set(sweep.swept) - {axis, sweep.axes[-1]}):
        title = f"With the other axes at their baseline, {title[0].lower()}{title[1:]}"
        by_place = {tuple(each.at.values()): each for each in every if each.is_found}
        pairs = [
            (each, by_place.get(tuple((each.at | {axis: other.at[axis]}).values())))
            for each in by_place.values()
            if each.at[axis] == one.at[axis]
        ]
        if len(shifts := [_shift(sweep, a, b)[0] for a, b in pairs if b]) > 1:
            least, most = (_signed(find, x) for x in (min(shifts), max(shifts)))
            body += f" Over their {len(shifts):,} settings the change is {least} to {most}."
    return Finding(title, body, axis)


def recheck_thresholds(sweep: Sweep, found: list[dict[str, Any]], way: Way) -> Recheck:
    find = answers.find_of(sweep)
    assert find
    pairs = list(zip(answers.located(sweep), answers.located(sweep, found), strict=True))
    both = [(a, b, *_shift(sweep, a, b)) for a, b in pairs if a.is_found and b.is_found]
    moved = [each for each in both if abs(each[2]) > each[3] * _ROUNDING]
    changed = [(a, b) for a, b in pairs if a.threshold.outcome != b.threshold.outcome]

    def whose(each: Located) -> str:
        return f" at {_where(sweep, each)}" * (len(pairs) > 1)

    parts = []
    if both:
        here, there, shift, half = max(moved or both, key=lambda each: abs(each[2]))
        numbers = f"{value_of(find, there.threshold.value)}, a change of {_by(find, shift, half)}"
        if len(pairs) == 1:
            verb = "moves to" if moved else "holds: it is"
            parts.append(f"{way.there} the threshold {verb} {numbers}.")
        else:
            count = (
                f"{len(moved)} of {counted(len(both), 'threshold')}" if moved else "no threshold"
            )
            verb = "move" if len(moved) > 1 else "moves"
            parts.append(
                f"{way.there}, {count} clearly {verb}. "
                f"Furthest off is that{whose(here)}: {numbers}."
            )
    for here, there in changed[:2]:
        what = f"there is a threshold, at {value_of(find, there.threshold.value)}."
        what = what if there.is_found else f"{there.note[:1].lower()}{there.note[1:]}"
        parts.append(f"{way.there}{',' * (len(pairs) > 1)}{whose(here)}: {what}")
    text = sentences(*map(capital, parts)) or capital(f"{way.there} the outcome is the same.")
    return Recheck(not moved and not changed, text)
