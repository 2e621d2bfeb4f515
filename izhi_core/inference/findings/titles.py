"""The first sentence of an axis's finding, which names its shape."""

import numpy as np

from izhi_core.inference import caveats
from izhi_core.inference.contrasts import Contrast
from izhi_core.inference.effects import STEP
from izhi_core.inference.findings import states
from izhi_core.inference.findings.causes import Cause
from izhi_core.inference.findings.shapes import Shape
from izhi_core.inference.wording import capital, label, percent, setting, the
from izhi_core.study.conditions.axes import WINDOW
from izhi_core.wording import listed

_BECOMES = {
    "silent": "falls silent",
    "synchronous": "turns synchronous",
    "asynchronous": "turns asynchronous",
}
_MAKES = {"silent": "silences", "synchronous": "synchronises", "asynchronous": "desynchronises"}


def _is_change(old: str, new: str) -> bool:
    """Without `regime`, only silence is known."""
    return old != new and ("silent" in (old, new) or bool(old and new))


def title(cause: Cause, lead: Contrast, shape: Shape) -> str:
    sweep, axis, name = cause.sweep, cause.axis, the(cause.sweep, lead.measure)
    who = "cell" if sweep.only_cells else "network"
    if shape.kind == "unclear":
        return _of_one_value(cause, lead, who)
    start, stop = label(sweep, axis, shape.start), label(sweep, axis, shape.stop)
    if shape.kind in ("peak", "dip"):
        return (
            f"{capital(name)} {'peaks' if shape.kind == 'peak' else 'is lowest'} at {axis} {start}"
        )
    if shape.kind == "waves":
        return f"{capital(name)} goes up and down along {axis}"
    ends = tuple(sweep.place(**{axis: k}) for k in (shape.start, shape.stop))
    rises, turn = Contrast(sweep, lead.measure, ends).change.mean > 0, _turn(cause, shape)
    if shape.kind == "jump":
        what = (
            f"The {who} {turn[0]}" if turn else f"{capital(name)} {'jumps' if rises else 'drops'}"
        )
        return f"{what} between {axis} {start} and {stop}"
    text = f"{capital(name)} {'rises' if rises else 'falls'} "
    text += (
        f"steadily with {axis}" if shape.kind == "steady" else f"between {axis} {start} and {stop}"
    )
    if axis == STEP:
        return f"A finer step {'lowers' if rises else 'raises'} {name}"
    return text + (f", and the {who} {turn[0]} between {turn[1]} and {turn[2]}" if turn else "")


def subject_of(cause: Cause, effect: Contrast) -> str:
    sweep, axis, k = cause.sweep, cause.axis, cause.ends(effect)[1]
    if axis == "case":
        return capital(setting(sweep, axis, k))
    if axis == WINDOW:
        return f"Going to {setting(sweep, axis, k)}"
    return f"Setting {axis} to {label(sweep, axis, k)}"


def _of_one_value(cause: Cause, lead: Contrast, who: str) -> str:
    sweep, subject = cause.sweep, subject_of(cause, lead)
    old, new = (states.state(sweep, place) for place in lead.places)
    if cause.large and _is_change(old, new):
        return f"{subject} {'wakes' if old == 'silent' else _MAKES[new]} the {who}"
    is_share = not cause.large and lead.before > 0
    by = f" by {percent(abs(lead.change.mean) / lead.before)}" if is_share else ""
    return (
        f"{subject} {'raises' if lead.change.mean > 0 else 'lowers'} {the(sweep, lead.measure)}{by}"
    )


def _turn(cause: Cause, shape: Shape) -> tuple[str, str, str] | None:
    """The change of regime within the shape's stretch, and the two values around it."""
    sweep, axis = cause.sweep, cause.axis
    labels = sweep.labels[axis]
    order = [
        k for k in np.argsort(labels) if labels[shape.start] <= labels[k] <= labels[shape.stop]
    ]
    found = [states.state(sweep, sweep.place(**{axis: k})) for k in order]
    old, new = found[0], found[-1]
    if not _is_change(old, new):
        return None
    words = "starts to fire" if old == "silent" else _BECOMES[new]
    if shape.kind == "jump" and (old, new) == ("asynchronous", "synchronous"):
        words = "tips into synchrony"
    last = max(i for i, each in enumerate(found) if each == old)
    first = found.index(new, last)
    return words, label(sweep, axis, order[last]), label(sweep, axis, order[first])


def saturates(cause: Cause, lead: Contrast) -> str:
    """To end the title with, if the leading number is the step's."""
    sweep, axis = cause.sweep, cause.axis
    if not lead.caveat(caveats.SATURATED):
        return ""
    runs = sweep.section(caveats.saturated_runs(sweep), axis)[-1]
    shown = [k for k in sorted({sweep.baseline[axis], *cause.values}) if runs[k]]
    if len(cause.values) == 1 and shown == cause.values:
        return ", and firing saturates"
    return f"; firing is saturated at {listed([label(sweep, axis, k) for k in shown], 4)}"
