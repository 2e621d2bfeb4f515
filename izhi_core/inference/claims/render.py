"""The one renderer: claims to sentences and tables. Whatever shows a finding gets it from here."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from izhi_core.inference import criteria
from izhi_core.inference.claims.claim import Check, Claim, Outcome
from izhi_core.inference.claims.ranking import claims
from izhi_core.inference.evidence import Evidence, Statistic
from izhi_core.inference.limits import Limit
from izhi_core.inference.sweep import Sweep, per_sweep
from izhi_core.inference.wording import capital, sentences, span, unit
from izhi_core.wording import listed

# What a failed check adds to a title, by the check and its outcome.
_QUALIFIERS = {
    ("duration", Outcome.FADES): ", but only as a transient",
    ("duration", Outcome.VANISHES): ", but only as a transient",
    ("duration", Outcome.REVERSES): ", but only as a transient",
    ("duration", Outcome.APPEARS): ", but longer runs show an effect",
    ("step", Outcome.FADES): ", but much less so at a finer step",
    ("step", Outcome.VANISHES): ", but not at a finer step",
    ("step", Outcome.REVERSES): ", but the reverse at a finer step",
    ("step", Outcome.APPEARS): ", but a finer step shows an effect",
}
_FATES = {
    Outcome.RESIZED: "it holds, but not its size",
    Outcome.OTHER_STATE: "the change holds",
    Outcome.FADES: "it fades",
    Outcome.VANISHES: "it all but vanishes",
    Outcome.REVERSES: "it reverses",
    Outcome.UNCONFIRMED: "it is not confirmed",
    Outcome.APPEARS: "there is an effect",
    Outcome.DIFFERS: "this does not hold",
}
# What stands beside a number that has a limit.
LIMIT_MARKS = {
    Limit.SATURATED: "saturated",
    Limit.SHORT: "too few spikes",
    Limit.SIZES: "unequal sizes",
    Limit.LENGTHS: "unequal lengths",
    Limit.CHANCE: "at the floor of chance",
    Limit.STEADY: "steady firing, not bursts",
    Limit.CYCLES: "up to whole cycles",
    Limit.SPLIT: "the runs split",
    Limit.TWO_RHYTHMS: "of the strongest rhythm",
}
_OF_CHANGE = (Statistic.CHANGE, Statistic.ACCURACY_CHANGE, Statistic.THRESHOLD_CHANGE)
# These are values of a parameter, and without noise they lie between certain bounds.
_BRACKETED = (Statistic.THRESHOLD, Statistic.THRESHOLD_CHANGE, Statistic.RHEOBASE)
_SIGNED = (*_OF_CHANGE, Statistic.INTERACTION, Statistic.SD_CHANGE, Statistic.CORRELATION)


class Table(NamedTuple):
    """The numbers under a finding, as text."""

    header: list[str]
    rows: list[list[str]]
    note: str = ""


class Finding(NamedTuple):
    """A claim as its reader sees it."""

    claim: Claim
    title: str
    body: str
    table: Table | None

    @property
    def text(self) -> str:
        return sentences(self.title, self.body)


@per_sweep
def findings(sweep: Sweep) -> list[Finding]:
    """Render all the claims of a study, in their order."""
    return [render(claim) for claim in claims(sweep)]


def render(claim: Claim) -> Finding:
    """Write a claim as a title, a few sentences with its main limit, and a table."""
    body = sentences(claim.detail(), checks_in_words(claim), claim.limit())
    return Finding(claim, capital(f"{claim.title()}{_qualifier(claim)}."), body, _table(claim))


def _qualifier(claim: Claim) -> str:
    """Say in the title that a check overturns it. A transient is the graver news."""
    of_others = {_identity(row) for row in claim.evidence[1 : claim.stated]}
    for check in sorted(claim.checks, key=lambda check: check.name != "duration"):
        is_of_another_row = check.decisive and _identity(check.decisive) in of_others
        if (check.name, check.outcome) in _QUALIFIERS and (
            check.outcome is Outcome.APPEARS or not is_of_another_row
        ):
            return _QUALIFIERS[check.name, check.outcome]
    return ""


def checks_in_words(claim: Claim, checks: Sequence[Check] | None = None) -> str:
    """Say what the claim's checks, or some of them, gave. Objections come first."""
    checks = claim.checks if checks is None else checks
    holds = [_there(each) for each in checks if each.outcome is Outcome.HOLDS]
    still_none = [_there(each) for each in checks if each.outcome is Outcome.STILL_NONE]
    objections = [_objection(claim, each) for each in checks if each.outcome in _FATES]
    confirmed = "It does hold" if objections else "This holds"
    either = "" if objections else " either"
    return sentences(
        *objections,
        f"{confirmed} {listed(holds)}." if holds else "",
        f"No effect shows {listed(still_none, last='or')}{either}." if still_none else "",
    )


def _there(check: Check) -> str:
    if check.setting_ms is None:
        return "at a quarter of the step" if check.name == "step" else "in runs four times as long"
    if check.name == "step":
        return f"at dt_ms {check.setting_ms:g}"
    return f"in runs of {check.setting_ms:,.0f} ms"


def _objection(claim: Claim, check: Check) -> str:
    there, row = capital(_there(check)), check.decisive
    if check.outcome is Outcome.OTHER_STATE:
        return f"{there} {_FATES[check.outcome]}, but {check.instead}."
    if check.instead:
        return f"{there} it is {check.instead}."
    fate = _FATES[check.outcome]
    if check.name == "duration" and check.outcome in (Outcome.FADES, Outcome.VANISHES):
        fate += ", as a transient does"
    if row is None:
        return f"{there} {fate}."
    name = claim.subject(row)
    if not row.n:
        return f"{there} {fate}: {name} has no value."
    if Limit.SATURATED in row.limits:
        return f"{there} {fate}: {name} is saturated there."
    units = unit(claim.sweep, row.measure) if row.statistic is not Statistic.CORRELATION else ""
    if row.statistic in _BRACKETED:
        units = ""
    numbers = _estimate(claim, row, units)
    is_new_value = check.outcome is Outcome.RESIZED and row.statistic is Statistic.MEAN
    if is_new_value or check.outcome is Outcome.DIFFERS:
        own = [each for each in claim.evidence if _identity(each) == _identity(row)]
        instead = f", not {claim.write(own[0].estimate)}{units}" if own else " instead"
        same = "the state is the same, but " if is_new_value else ""
        return f"{there} {same}{name} is {numbers}{instead}."
    if row.statistic is Statistic.INTERACTION:
        return f"{there} {fate}: the two effects differ by {numbers}."
    return (
        f"{there} {fate}: {name} {'changes by' if row.statistic in _OF_CHANGE else 'is'} {numbers}."
    )


def _identity(row: Evidence) -> tuple[object, ...]:
    return row.statistic, row.measure, row.places


def _estimate(claim: Claim, row: Evidence, units: str = "") -> str:
    """Write an estimate with its interval. One that has a limit is never bare."""
    if Limit.SATURATED in row.limits and row.statistic is not Statistic.MEAN:
        return LIMIT_MARKS[Limit.SATURATED]
    sign = "+" if row.statistic in _SIGNED else ""
    text = claim.write(row.estimate, sign) + units
    low = row.low
    if row.statistic is Statistic.MEAN and not claim.sweep.traits(row.measure).can_be_negative:
        low = np.maximum(low, 0)
    ends = claim.write(low, sign), claim.write(row.high, sign)
    is_exact = claim.sweep.is_noiseless and row.statistic in (Statistic.MEAN, Statistic.CHANGE)
    if ends[0] != ends[1] and not is_exact:
        text += f" ({span(*ends)})"
    return ", ".join([text, *(LIMIT_MARKS[limit] for limit in row.limits[:1])])


def _table(claim: Claim) -> Table | None:
    rows = claim.evidence[
        : max(criteria.MOST_TABLE_ROWS, min(claim.stated, criteria.MOST_VALUES_LISTED))
    ]
    if not rows:
        return None
    corner, names = _row_names(claim, rows)
    columns = [(corner, names)]
    pairs = [row for row in rows if len(row.means) == 2]
    if pairs:
        steps = {_step(claim, row) for row in pairs}
        for side, heading in enumerate(steps.pop() if len(steps) == 1 else ("from", "to")):
            means = [claim.write(row.means[side]) if row in pairs else "" for row in rows]
            columns.append((heading, means))
    statistic = "change" if pairs else str(rows[0].statistic)
    is_exact = claim.sweep.is_noiseless or all(np.isnan(row.low) for row in rows)
    is_bracket = rows[0].statistic in _BRACKETED and is_exact
    if is_exact and rows[0].statistic is Statistic.MEAN:
        statistic = "value"
    heading = statistic if is_exact else f"{statistic} (95% interval)"
    if is_bracket or rows[0].statistic is Statistic.RHEOBASE:
        heading = f"{statistic} (its bounds)"
    columns.append((heading, [_estimate(claim, row) for row in rows]))
    columns.append(("n", [f"{row.n:,}" for row in rows]))
    for check in (each for each in claim.checks if each.again):
        again = {_identity(row): _estimate(claim, row) for row in check.again if row.n}
        columns.append((_there(check), [again.get(_identity(row), "") for row in rows]))
    left = len(claim.evidence) - len(rows)
    return Table(
        header=[heading for heading, _ in columns],
        rows=[list(cells) for cells in zip(*(cells for _, cells in columns), strict=True)],
        note=f"evidence.csv has {left:,} more." if left else "",
    )


def _step(claim: Claim, row: Evidence) -> tuple[str, str]:
    """Name the two values that a change goes between."""
    before, after = (place.at for place in row.places[:2])
    moved = [axis for axis in before if before[axis] != after[axis]]
    old = ", ".join(claim.sweep.name(axis, before[axis]) for axis in moved)
    return old, ", ".join(claim.sweep.texts(axis)[after[axis]] for axis in moved)


def _row_names(claim: Claim, rows: Sequence[Evidence]) -> tuple[str, list[str]]:
    """Name each row by what tells it from the others, after a heading of what they all share."""
    sweep = claim.sweep
    parts = [[claim.heading(row) for row in rows]]
    if len(sweep.populations) > 1:
        parts.append([row.population for row in rows])
    shared = [part[0] for part in parts if len(set(part)) == 1]
    for axis in sweep.axes:
        parts.append([_on_axis(sweep, row, axis) for row in rows])
    parts.append(
        [str(row.statistic) if row.statistic is Statistic.CHANCE_FLOOR else "" for row in rows]
    )
    telling = [part for part in parts if len(set(part)) > 1]
    names = [
        "the difference"
        if row.statistic is Statistic.INTERACTION
        else ", ".join(part[k] for part in telling if part[k])
        for k, row in enumerate(rows)
    ]
    if not telling:
        return "", [", ".join(shared)] * len(rows)
    return ", ".join(shared), names


def _on_axis(sweep: Sweep, row: Evidence, axis: str) -> str:
    """Say where a row lies on an axis, or between which two values it goes."""
    if axis not in row.places[0].at:
        return ""
    first, last = row.places[0].at[axis], row.places[:2][-1].at[axis]
    if first == last:
        return sweep.name(axis, first)
    return f"{sweep.texts(axis)[first]} → {sweep.texts(axis)[last]}"
