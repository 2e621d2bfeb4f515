"""One finding for each axis or case."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from izhi_core.inference import caveats
from izhi_core.inference.contrasts import Contrast, reported, summary
from izhi_core.inference.effects import STEP
from izhi_core.inference.findings import populations, states, titles
from izhi_core.inference.findings.causes import (
    CHI,
    CORRECTED,
    FANO,
    Cause,
    examine,
    most_different,
    worth_telling,
)
from izhi_core.inference.findings.finding import Basis, Curve, Finding, Picture, Recheck, sentences
from izhi_core.inference.findings.quiet import general_notes, open_effect, quiet_findings
from izhi_core.inference.findings.shapes import Shape, shape_of
from izhi_core.inference.findings.steps import other_step, step_check
from izhi_core.inference.rhythms import PEAK
from izhi_core.inference.scales import resolution
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import amount, capital, label, number, setting, the
from izhi_core.wording import counted, listed

_MOST_CASES, _MOST_EXAMINED = 8, 200


def axis_findings(sweep: Sweep, axes: list[str]) -> list[Finding]:
    found: list[Finding] = []
    quiet: list[Cause] = []
    for axis in axes:
        others = [k for k in range(len(sweep.labels[axis])) if k != sweep.baseline[axis]]
        if axis == "case" and len(others) > _MOST_EXAMINED:
            title = f"Only the {_MOST_EXAMINED} cases that differ most are told of here."
            found.append(Finding(title, f"effects.csv has all {len(others):,}.", axis, weight=-1))
            others = most_different(sweep, axis, others, _MOST_EXAMINED)
        groups = [[k] for k in others] if axis == "case" else [others]
        causes = [examine(sweep, axis, values) for values in groups]
        parts = [(c, populations.in_populations(c) if not c.large else []) for c in causes]
        in_parts = [(cause, effects) for cause, effects in parts if effects]
        found += [_of_a_part(*each) for each in in_parts[:_MOST_CASES]]
        causes = [cause for cause, effects in parts if not effects]
        quiet += [each for each in causes if not each.large and not each.small]
        clear = sorted((c for c in causes if c.large or c.small), key=_weight, reverse=True)
        found += map(_finding, clear[:_MOST_CASES])
        if untold := clear[_MOST_CASES:] + [cause for cause, _ in in_parts[_MOST_CASES:]]:
            rest = [label(sweep, axis, each.values[0]) for each in untold]
            title = f"Smaller effects come from {counted(len(rest), 'more case')}."
            found.append(Finding(title, f"effects.csv has {listed(rest)}.", axis))
    return sorted(found, key=lambda each: -each.weight) + quiet_findings(quiet)


def _weight(cause: Cause) -> float:
    return max(each.size for each in worth_telling(cause.large or cause.small))


def _of_a_part(cause: Cause, effects: list[Contrast]) -> Finding:
    """Of a cause that does much to a population, and not clearly so to the whole network."""
    sweep, axis, lead = cause.sweep, cause.axis, effects[0]
    check = Recheck() if axis == STEP else step_check([lead])
    verb = "raises" if lead.change.mean > 0 else "lowers"
    body = sentences(
        capital(f"{populations.in_words(cause, effects)}."),
        "In the whole network no large effect is clear.",
        check.text,
        lead.caveat(caveats.SPLIT),
    )
    pictures = tuple(
        Picture(sweep.place(**{axis: k}), sweep.name(axis, k)) for k in cause.ends(lead)
    )
    title = f"{titles.subject_of(cause, lead)} {verb} {populations.whose(lead)}{check.fails}."
    return Finding(
        title, body, axis, weight=lead.size / 2, pictures=pictures, basis=Basis(tuple(effects))
    )


def _is_numeric(sweep: Sweep, axis: str) -> bool:
    return all(type(each) in (int, float) for each in sweep.labels[axis])


def _shape(cause: Cause, lead: Contrast, **where: int) -> Shape:
    sweep = cause.sweep
    if not _is_numeric(sweep, cause.axis) or not cause.large:
        return Shape("unclear", 0, 0)
    runs = sweep.section(reported(sweep, lead.measure), cause.axis, at=where)[-1]
    coarsest = sweep.section(resolution(sweep, lead.measure), cause.axis)[-1].max()
    return shape_of(np.array(sweep.labels[cause.axis]), runs, max(lead.margin, 5 * coarsest))


def _finding(cause: Cause) -> Finding:
    sweep, axis = cause.sweep, cause.axis
    told = worth_telling(cause.large or cause.small)
    shape = _shape(cause, told[0])
    if not _across(cause, told[0], shape):  # the numbers must bear the title out
        shape = Shape("unclear", 0, 0)
    told = [_across(cause, each, shape) or _in_order(cause, each, shape) for each in told]
    lead = told[0]
    check = Recheck() if axis == STEP else step_check(told)
    title = titles.title(cause, lead, shape) + (check.fails or titles.saturates(cause, lead))
    # What is new is told of the end that is not the baseline.
    before, after = lead.places[:: -1 if lead.places[1] == sweep.place() else 1]
    where = (
        "There" if axis == "case" else f"At {label(sweep, axis, after[1 + sweep.axes.index(axis)])}"
    )
    has_peak = any(each.measure == PEAK for each in told)
    body = sentences(
        _effects_in_words(cause, told),
        _other_values(cause, lead, shape),
        _other_turns(cause, told[1:], shape),
        populations.beside_the_whole(cause),
        states.change_of_state(sweep, before, after, where, with_rhythm=not has_peak),
        check.text,
        _moved_jump(cause, lead, shape),
        *_doubts(cause, told),
    )
    shown = (shape.start, shape.stop) if shape.kind == "jump" else cause.ends(lead)
    pictures = tuple(Picture(sweep.place(**{axis: k}), sweep.name(axis, k)) for k in shown)
    curve = None if axis == "case" else Curve(lead.measure, axis, sweep.place())
    weight = _weight(cause) / (10 if check.fails else 1)
    basis = Basis((*told, *_behind_shape(cause, lead, shape)))
    return Finding(
        f"{title}.", body, axis, weight=weight, pictures=pictures, curve=curve, basis=basis
    )


def _behind_shape(cause: Cause, lead: Contrast, shape: Shape) -> list[Contrast]:
    """Beside the leading comparison: that across a jump, or both flanks of a turn."""
    pairs = [(shape.start, shape.stop)] * (shape.kind == "jump")
    if shape.kind in ("peak", "dip"):
        order = np.argsort(cause.sweep.labels[cause.axis]).tolist()
        pairs = [(order[0], shape.stop), (shape.stop, order[-1])]
    found = (_in_order(cause, lead, shape, ends) for ends in pairs)
    return [each for each in found if each.places != lead.places and each.is_apart]


def _in_order(cause: Cause, effect: Contrast, shape: Shape, ends: Sequence[int] = ()) -> Contrast:
    """With a shape, comparisons run towards higher values as the title does, or a finer step."""
    sweep, axis = cause.sweep, cause.axis
    if shape.kind == "unclear":
        return effect
    pair = sorted(
        ends or cause.ends(effect), key=sweep.labels[axis].__getitem__, reverse=axis == STEP
    )
    return Contrast(sweep, effect.measure, tuple(sweep.place(**{axis: k}) for k in pair))


def _across(cause: Cause, effect: Contrast, shape: Shape) -> Contrast | None:
    """The clear comparison that shows the shape: end to end, up to a peak, or across a jump."""
    labels, base = cause.sweep.labels[cause.axis], cause.sweep.baseline[cause.axis]
    start, stop = shape.start, shape.stop
    choices = [(start, stop)]
    if shape.kind in ("peak", "dip"):
        choices = [(base, stop), cause.ends(effect)]
    elif shape.kind == "jump" and labels[base] < labels[start]:
        choices.insert(0, (base, stop))
    elif shape.kind == "jump" and labels[base] > labels[stop]:
        choices.insert(0, (start, base))
    found = (_in_order(cause, effect, shape, ends) for ends in choices)
    return next(
        (c for c in found if c.is_apart and c.is_large and not c.caveat(caveats.SHORT)), None
    )


def _effects_in_words(cause: Cause, told: list[Contrast]) -> str:
    sweep, axis = cause.sweep, cause.axis
    by_ends: dict[tuple[int, int], list[str]] = {}
    for each in told:
        change, rises = each.change, each.change.mean > 0
        text = (
            f"{the(sweep, each.measure)} {'rises' if rises else 'falls'} from "
            f"{number(each.before)} to {amount(sweep, each.measure, each.after)}"
        )
        low, high = map(number, (change.low, change.high) if rises else (-change.high, -change.low))
        if low != high and not sweep.is_noiseless:
            text += f" (by {low} to {high}{', 95% interval' * (each is told[0])})"
        by_ends.setdefault(cause.ends(each), []).append(text)
    opening = "Against {}" if axis == "case" else "From {} to {}"
    return " ".join(
        f"{opening.format(*(label(sweep, axis, k) for k in ends))}, {listed(parts)}."
        for ends, parts in by_ends.items()
    )


def _other_values(cause: Cause, lead: Contrast, shape: Shape) -> str:
    """Those that the title rests on, as far as the sentence before has not given them."""
    sweep, axis, name = cause.sweep, cause.axis, capital(the(cause.sweep, lead.measure))
    means = sweep.section(summary(sweep, lead.measure).mean, axis)[-1]
    order = np.argsort(sweep.labels[axis]).tolist() if _is_numeric(sweep, axis) else cause.values
    known = [k for k in order if np.isfinite(means[k])]
    if shape.kind == "waves":
        middle = (means[shape.start] + means[shape.stop]) / 2
        runs = [list(run) for high, run in groupby(known, lambda k: means[k] > middle) if high]
        spans = [
            " to ".join(label(sweep, axis, k) for k in dict.fromkeys([r[0], r[-1]])) for r in runs
        ]
        return f"{name} is above {amount(sweep, lead.measure, middle)} at {listed(spans, 5)}."
    wanted = {"unclear": known, "peak": known[:1] + known[-1:], "dip": known[:1] + known[-1:]}
    shown = {shape.start, shape.stop} if shape.kind != "unclear" else set()
    shown = (shown | set(wanted.get(shape.kind, ()))) - set(cause.ends(lead))
    parts = [
        f"{amount(sweep, lead.measure, means[k])} at {label(sweep, axis, k)}"
        for k in known
        if k in shown
    ]
    return f"{name} is {listed(parts, 6)}." if parts else ""


def _other_turns(cause: Cause, others: list[Contrast], shape: Shape) -> str:
    """A measure that is told from end to end, as the leading one is, may turn on the way."""
    sweep, axis, parts = cause.sweep, cause.axis, []
    for each in others:
        own = _shape(cause, each)
        if own.kind in ("peak", "dip") and own != shape and own.stop not in cause.ends(each):
            value = sweep.section(summary(sweep, each.measure).mean, axis)[-1, own.stop]
            parts.append(
                f"{the(sweep, each.measure)} {'peaks' if own.kind == 'peak' else 'is lowest'} at "
                f"{label(sweep, axis, own.stop)}, with {amount(sweep, each.measure, value)}"
            )
    return f"On the way, {listed(parts)}." if parts else ""


def _moved_jump(cause: Cause, lead: Contrast, shape: Shape) -> str:
    sweep, axis, k = cause.sweep, cause.axis, other_step(cause.sweep)
    if shape.kind not in ("jump", "peak", "dip") or axis == STEP or k is None:
        return ""
    there = _shape(cause, lead, **{STEP: k})
    if there.kind != shape.kind or there == shape:
        return ""
    ends = " and ".join(dict.fromkeys(label(sweep, axis, each) for each in there[1:]))
    word = "between" if shape.kind == "jump" else "at"
    return f"At {setting(sweep, STEP, k)} the {shape.kind} is {word} {ends}."


def _doubts(cause: Cause, told: list[Contrast]) -> list[str]:
    sweep, places = cause.sweep, [place for each in told for place in each.places]
    notes = [
        next((text for each in told if (text := each.caveat(kind))), "")
        for kind in (caveats.SPLIT, caveats.MIXED)
    ]
    if any(caveats.saturated_runs(sweep)[place] for place in places):
        notes.append(caveats.saturation(sweep, "", places))
    if cause.short:
        names = listed([the(sweep, each.measure) for each in cause.short], last="or")
        notes.append(f"The runs are too short to compare {names}: run longer.")
    likely = [each for each in cause.open if abs(each.change.mean) > 3 * each.margin]
    if {CHI, CORRECTED} & {each.measure for each in told}:
        likely = [each for each in likely if each.measure != FANO]
    if likely:
        notes.append(f"Still undecided is {open_effect(cause, worth_telling(likely)[0])}")
    return [*notes, *general_notes(cause)]
