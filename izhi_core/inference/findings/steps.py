"""Whether a finding holds at another step."""

from typing import NamedTuple

import numpy as np

from izhi_core.inference.contrasts import Contrast
from izhi_core.inference.effects import STEP, has_steps
from izhi_core.inference.statistics import ALPHA, estimate
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import amount, capital, listed, number, the

_OTHER_VALUE = 0.3  # as a share of the larger of the two


class StepCheck(NamedTuple):
    text: str = ""
    fails: str = ""  # to end the title with


def other_step(sweep: Sweep) -> int | None:
    """The finest step or, if the baseline has that, the next."""
    if not has_steps(sweep):
        return None
    return next(k for k in np.argsort(sweep.labels[STEP]).tolist() if k != sweep.baseline[STEP])


def outcome(here: Contrast, there: Contrast) -> str:
    """What becomes of the effect `here` when the same conditions are run another way."""
    if not there.change.n:
        return "is undefined"
    gap = estimate(there.changes - here.changes)
    differs = gap.p_value < ALPHA or len(here.changes) == 1
    if there.is_apart and there.is_large and there.change.mean * here.change.mean < 0:
        return "reverses"
    if differs and there.change.mean / here.change.mean < 1 / 3 and not there.is_apart:
        return "vanishes"
    if not there.is_apart:
        return "is not confirmed"
    if differs and there.change.mean / here.change.mean < 1 / 3:
        return "holds, but shrinks" if there.is_large else "all but vanishes"
    return "holds"


def step_check(told: list[Contrast]) -> StepCheck:
    """Of the effects that one finding tells, the leading one first."""
    sweep = told[0].sweep
    if (k := other_step(sweep)) is None:
        return StepCheck()
    own, other = (sweep.labels[STEP][each] for each in (sweep.baseline[STEP], k))
    held, doubts, moved, fails = [], [], [], ""
    for here in told:
        there, name = here.moved(**{STEP: k}), the(sweep, here.measure)
        result = outcome(here, there)
        if result != "holds":
            doubts.append(f"the effect on {name} {result}{_numbers(there)}")
            if here is told[0] and other < own and result.endswith(("vanishes", "reverses")):
                fails = f", but that {result} at a finer step"
            continue
        held.append(name)
        higher = [max(each.before, each.after, key=abs) for each in (here, there)]
        if len(here.places) == 2 and abs(higher[1] - higher[0]) > _OTHER_VALUE * max(
            map(abs, higher)
        ):
            values = (amount(sweep, here.measure, each) for each in higher)
            moved.append(
                f"{name} reaches {next(values)} at {own:g} ms and {next(values)} at {other:g} ms"
            )
    text = f"The effect holds at dt_ms {other:g}."
    if doubts:
        rest = f"; that on {listed(held)} holds" if held else ""
        text = capital(f"at dt_ms {other:g} {'; '.join(doubts)}{rest}.")
    if moved:
        text += f" But do not trust the size: {'; '.join(moved)}."
    return StepCheck(text, fails)


def _numbers(there: Contrast) -> str:
    change = there.change
    if not change.n:
        return ""
    interval = f", {number(change.low, '+')} to {number(change.high, '+')}" * bool(
        change.low < change.high
    )
    size = amount(there.sweep, there.measure, change.mean)
    return f" ({'+' * bool(change.mean > 0)}{size}{interval})"
