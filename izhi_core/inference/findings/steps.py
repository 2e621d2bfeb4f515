"""Whether a finding holds at another step."""

import numpy as np

from izhi_core.inference.contrasts import Contrast
from izhi_core.inference.effects import STEP, has_steps
from izhi_core.inference.findings.finding import Recheck, Way
from izhi_core.inference.statistics import ALPHA, estimate
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import amount, capital, condition, number, the
from izhi_core.wording import listed

_OTHER_VALUE = 0.3  # as a share of the larger of the two


def other_step(sweep: Sweep) -> int | None:
    """The finest step or, if the baseline has that, the next."""
    if not has_steps(sweep):
        return None
    return next(k for k in np.argsort(sweep.labels[STEP]).tolist() if k != sweep.baseline[STEP])


def outcome(here: Contrast, there: Contrast, shrunk: float) -> str:
    """What becomes of the effect `here` when the same conditions are run another way.

    Below the share `shrunk` of its size, it no longer simply holds.
    """
    if not there.change.n:
        return "is undefined"
    gap = estimate(there.changes - here.changes)
    differs = gap.p_value < ALPHA or len(here.changes) == 1
    if there.is_apart and there.is_large and there.change.mean * here.change.mean < 0:
        return "reverses"
    if differs and there.change.mean / here.change.mean < shrunk and not there.is_apart:
        return "vanishes"
    if not there.is_apart:
        return "is not confirmed"
    if differs and there.change.mean / here.change.mean < shrunk:
        return "holds, but shrinks" if there.is_large else "all but vanishes"
    return "holds"


def step_check(told: list[Contrast]) -> Recheck:
    """Of the effects that one finding tells, the leading one first."""
    sweep = told[0].sweep
    if (k := other_step(sweep)) is None:
        return Recheck()
    own, other = (sweep.labels[STEP][each] for each in (sweep.baseline[STEP], k))
    failing = "at a finer step" * (other < own)
    way = Way(f"at dt_ms {other:g}", f"at {own:g} ms", f"at {other:g} ms", failing)
    return compare_effects([(each, each.moved(**{STEP: k})) for each in told], way)


def compare_effects(
    pairs: list[tuple[Contrast, Contrast]], way: Way, shrunk: float = 1 / 3
) -> Recheck:
    """Each effect beside the same one run another way. A measure's later ones bear out a shape."""
    sweep, lead = pairs[0][0].sweep, pairs[0][0]
    held, doubts, moved, fails, seen = [], [], [], "", set()
    for here, there in pairs:
        name, result = the(sweep, here.measure), outcome(here, there, shrunk)
        is_repeat = here.measure in seen
        seen.add(here.measure)
        if is_repeat:
            if result != "holds":
                ends = " and ".join(condition(sweep, place) for place in here.places)
                doubts.append(f"the change in {name} between {ends} {result}{_numbers(there)}")
            continue
        if result != "holds":
            doubts.append(f"the effect on {name} {result}{_numbers(there)}")
            if here is lead and way.failing and result.endswith(("vanishes", "reverses")):
                fails = f", but that {result} {way.failing}"
            continue
        held.append(name)
        higher = [max(each.before, each.after, key=abs) for each in (here, there)]
        if len(here.places) == 2 and abs(higher[1] - higher[0]) > _OTHER_VALUE * max(
            map(abs, higher)
        ):
            own, other = (amount(sweep, here.measure, each) for each in higher)
            moved.append(f"{name} reaches {own} {way.own} and {other} {way.other}")
    text = f"The effect holds {way.there}."
    if doubts:
        rest = f"; that on {listed(held)} holds" if held else ""
        text = capital(f"{way.there} {'; '.join(doubts)}{rest}.")
    if moved:
        text += f" But do not trust the size: {'; '.join(moved)}."
    return Recheck(not doubts, text, fails)


def _numbers(there: Contrast) -> str:
    change = there.change
    if not change.n:
        return ""
    interval = f", {number(change.low, '+')} to {number(change.high, '+')}" * bool(
        change.low < change.high
    )
    size = amount(there.sweep, there.measure, change.mean)
    return f" ({'+' * bool(change.mean > 0)}{size}{interval})"
