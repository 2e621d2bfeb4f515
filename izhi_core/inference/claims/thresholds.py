"""The claims of `find`: where the thresholds lie, and how each axis moves them."""

import math
from dataclasses import dataclass

from izhi_core.inference import answers, crossings, search_notes
from izhi_core.inference.answers import Located, value_of
from izhi_core.inference.boundaries import TOUCHING, Boundary, BoundaryShape, boundary_of
from izhi_core.inference.claims.claim import Check, Claim, Outcome, Picture, Rank
from izhi_core.inference.criteria import FADED_BELOW
from izhi_core.inference.effects import STEP, has_steps
from izhi_core.inference.evidence import Evidence, Statistic
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import amount, digits_for, label, sentences, setting, span, the
from izhi_core.study.keys.questions import Find
from izhi_core.wording import listed

_MOST_NOTES = 2


@dataclass(frozen=True, kw_only=True)
class _OfSearch(Claim):
    """Its numbers are values of the searched parameter, and its `n` counts runs."""

    kind = "threshold"
    find: Find

    @property
    def measure(self) -> str:
        return self.find.measure

    @property
    def population(self) -> str:
        return self.find.population

    def subject(self, row: Evidence) -> str:
        where = _where(self.sweep, dict(row.places[0].at)) if len(row.places) == 1 else ""
        return f"the threshold at {where}" if where else "the threshold"

    def heading(self, row: Evidence) -> str:
        return self.find.parameter

    def write(self, value: float, sign: str = "") -> str:
        # A change, which has a sign, is known as finely as the thresholds that it lies between.
        at = min(map(abs, self.lead.means)) if sign and self.lead.means else value
        text = digits_for(value, self.find.half_width_at(abs(at)))
        return f"+{text}" if sign and value > 0 else text

    def places_to_check(self) -> list[Place]:
        return []  # a check searches again, and gives its sweep the new record


@dataclass(frozen=True, kw_only=True)
class Thresholds(_OfSearch):
    """Each condition whose search found a threshold has a row."""

    searches: tuple[Located, ...]

    def title(self) -> str:
        sweep, find, every = self.sweep, self.find, self.searches
        name, level = (
            the(sweep, find.measure, find.population),
            amount(sweep, find.measure, find.level),
        )
        between = f"between {find.parameter} {find.ends[0]:g} and {find.ends[1]:g}"
        found = [each.threshold for each in every if each.is_found]
        if all(each.threshold.outcome is crossings.SearchOutcome.SEVERAL for each in every):
            return f"{name} crosses {level} more than once {between}"
        if not found:
            return f"No threshold of {name} at {level} is given {between}"
        verb = "rises above" if found[0].rises else "falls to"
        if len({each.rises for each in found}) > 1:
            verb = "crosses"
        values = sorted(each.value for each in found)
        low, high = value_of(find, values[0]), value_of(find, values[-1])
        where = low if low == high else f"between {low} and {high}"
        if len(found) < len(every):
            where += f", in {len(found):,} of {len(every):,} conditions"
        elif low != high:
            where += ", depending on the condition"
        return f"{name} {verb} {level} at {find.parameter} {where}"

    def detail(self) -> str:
        if len(self.searches) > 1 or not self.evidence:
            return ""
        ends = span(self.write(self.lead.low), self.write(self.lead.high))
        if answers.record(self.sweep)["is_exact"]:
            return f"Without noise, a bisection of {self.lead.n:,} runs narrows it to {ends}."
        return f"There half of the runs are above that level (95% interval {ends})."

    def limit(self) -> str:
        by_note: dict[str, list[str]] = {}
        for each in sorted(self.searches, key=lambda each: each.is_found):
            note = search_notes.on_threshold(self.sweep, self.find, each)
            if note:
                by_note.setdefault(note, []).append(_where(self.sweep, each.at))
        notes = []
        for note, places in list(by_note.items())[:_MOST_NOTES]:
            if len(places) == len(self.searches):
                notes.append(note)
            else:
                names = [f"({each})" if len(self.searches[0].at) > 1 else each for each in places]
                notes.append(f"At {listed(names, 4)}: {note[0].lower()}{note[1:]}")
        more = "thresholds.csv has more such notes." if len(by_note) > _MOST_NOTES else ""
        return sentences(*notes, more)

    def recheck(self, there: Sweep, check: str) -> Check:
        pairs = list(zip(self.searches, answers.located(there), strict=True))
        again = tuple(_threshold(self.find, new) for _, new in pairs if new.is_found)
        is_exact = answers.record(there)["is_exact"]
        moved = {}
        for old, new in (pair for pair in pairs if pair[0].is_found and pair[1].is_found):
            half = _half_width(old, new, is_exact=is_exact)
            shift = abs(new.threshold.value - old.threshold.value)
            if shift > half * TOUCHING:
                moved[shift] = new
        if moved:
            return Check(check, Outcome.DIFFERS, again, _threshold(self.find, moved[max(moved)]))
        for old, new in pairs:
            if old.is_found != new.is_found:
                where = f" at {_where(self.sweep, new.at)}" if new.at else ""
                word = "found" if new.is_found else "not found"
                return Check(check, Outcome.DIFFERS, again, instead=word + where)
        return Check(check, Outcome.HOLDS, again)

    def pictures(self) -> list[Picture]:
        """Show the two ends of the range, at the baseline if that has a threshold."""
        baseline = self.sweep.baseline

        def distance(each: Located) -> tuple[bool, int]:
            return not each.is_found, sum(k != baseline[axis] for axis, k in each.at.items())

        at = min(self.searches, key=distance).at
        moved = [axis for axis, k in at.items() if k != baseline[axis]]
        places = [self.sweep.place(at | {self.axis: end}) for end in (0, 1)]
        return [self.picture(place, self.axis, *moved) for place in places]


@dataclass(frozen=True, kw_only=True)
class ThresholdShift(_OfSearch):
    """How the threshold runs along one axis, with the others at their baseline.

    If it is flat there, the rows after the stated one give the same change at their other values.
    """

    boundary: Boundary

    def title(self) -> str:
        sweep, axis, shape = self.sweep, self.axis, self.boundary.shape
        start, stop = (place.at[axis] for place in self.lead.places)
        cause = "the case" if axis == "case" else axis
        if shape is BoundaryShape.FLAT:
            text = f"the threshold does not clearly move with {cause}"
        elif shape in (BoundaryShape.VALLEY, BoundaryShape.PEAK):
            extreme = "lowest" if shape is BoundaryShape.VALLEY else "highest"
            text = f"the threshold is {extreme} at {setting(sweep, axis, stop)}"
        elif shape is BoundaryShape.IRREGULAR:
            text = f"the threshold moves both ways along {axis}"
        else:
            verb = "rises" if self.lead.estimate > 0 else "falls"
            old, new = map(self.write, self.lead.means)
            text = (
                f"the threshold {verb} from {old} at {setting(sweep, axis, start)} "
                f"to {new} at {setting(sweep, axis, stop)}"
            )
        has_others = len(answers.searched_axes(sweep)) > 1
        return f"with the other axes at their baseline, {text}" if has_others else text

    def detail(self) -> str:
        elsewhere = sorted(row.estimate for row in self.evidence[self.stated :])
        if elsewhere:
            changes = span(self.write(elsewhere[0], "+"), self.write(elsewhere[-1], "+"))
            return f"Away from that baseline it changes by {changes}."
        if not self.boundary.turn_between:
            return ""
        first, second = (
            f"{'rises' if row.estimate > 0 else 'falls'} by "
            + self.write(abs(row.estimate), "+").removeprefix("+")
            for row in self.evidence
        )
        low, high = (label(self.sweep, self.axis, k) for k in self.boundary.turn_between)
        return f"It {first}, turns between {low} and {high}, and then {second}."

    def limit(self) -> str:
        missing = [label(self.sweep, self.axis, k) for k in self.boundary.missing]
        return f"No threshold is given at {listed(missing, 5)}." if missing else ""

    def recheck(self, there: Sweep, check: str) -> Check:
        other = _shift_along(there, self.find, self.axis)
        if other is None:
            return Check(check, Outcome.UNCONFIRMED)
        if other.boundary.shape is not self.boundary.shape:
            return Check(check, Outcome.UNCONFIRMED, other.evidence)
        if self.boundary.shape is BoundaryShape.FLAT:
            return Check(check, Outcome.HOLDS, other.evidence)
        # The most of the shift that may be left, given both intervals.
        nearest = min(abs(self.lead.low), abs(self.lead.high))
        has_faded = max(-other.lead.low, other.lead.high) < FADED_BELOW[check] * nearest
        if other.lead.estimate * self.lead.estimate < 0:
            return Check(check, Outcome.REVERSES, other.evidence, other.lead)
        return Check(
            check, Outcome.FADES if has_faded else Outcome.HOLDS, other.evidence, other.lead
        )


def find_thresholds(sweep: Sweep) -> list[Claim]:
    """Make one claim on all the thresholds of a study with `find`, and one for each axis."""
    find = answers.find_of(sweep)
    if find is None:
        return []
    every = tuple(answers.located(sweep))
    rows = tuple(_threshold(find, each) for each in every if each.is_found)
    overview = Thresholds(
        sweep=sweep,
        rank=Rank.ANSWER,
        axis=sweep.axes[-1],
        evidence=rows,
        stated=len(rows),
        find=find,
        searches=every,
    )
    shifts = (_shift_along(sweep, find, axis) for axis in answers.searched_axes(sweep))
    return [overview, *(each for each in shifts if each)]


def _where(sweep: Sweep, at: dict[str, int]) -> str:
    return ", ".join(setting(sweep, axis, k) for axis, k in at.items())


def _threshold(find: Find, each: Located) -> Evidence:
    found, places = each.threshold, (Place(find.population, each.at),)
    numbers = found.value, found.low, found.high
    return Evidence(Statistic.THRESHOLD, find.measure, places, *numbers, n=each.runs)


def _shift_along(sweep: Sweep, find: Find, axis: str) -> ThresholdShift | None:
    line = [
        each
        for each in answers.located(sweep)
        if all(k == sweep.baseline[other] for other, k in each.at.items() if other != axis)
    ]
    thresholds = [each.threshold for each in line]
    if axis == STEP and has_steps(sweep):  # one asks what a finer step does
        order = [-step for step in sweep.labels[axis]]
    elif sweep.is_numeric(axis):
        order = sweep.labels[axis]
    else:  # names have no order, and so no turn
        order = [each.value for each in thresholds]
    boundary = boundary_of(order, thresholds, is_exact=answers.record(sweep)["is_exact"])
    if boundary is None:
        return None
    rows = [
        _change(find, line[shift.start], line[shift.stop], shift.half_width)
        for shift in boundary.shifts
    ]
    elsewhere = (
        _same_change_elsewhere(sweep, find, axis, rows[0])
        if boundary.shape is BoundaryShape.FLAT
        else []
    )
    return ThresholdShift(
        sweep=sweep,
        rank=Rank.ANSWER,
        axis=axis,
        evidence=(*rows, *elsewhere),
        stated=len(rows),
        find=find,
        boundary=boundary,
    )


def _change(find: Find, before: Located, after: Located, half_width: float) -> Evidence:
    means = before.threshold.value, after.threshold.value
    change = means[1] - means[0]
    return Evidence(
        Statistic.THRESHOLD_CHANGE,
        find.measure,
        (Place(find.population, before.at), Place(find.population, after.at)),
        estimate=change,
        low=change - half_width,
        high=change + half_width,
        n=before.runs + after.runs,
        means=means,
    )


def _half_width(one: Located, other: Located, *, is_exact: bool) -> float:
    """Give that of the difference of two thresholds. Brackets add up; estimates are independent."""
    halves = [(each.threshold.high - each.threshold.low) / 2 for each in (one, other)]
    return sum(halves) if is_exact else math.hypot(*halves)


def _same_change_elsewhere(sweep: Sweep, find: Find, axis: str, lead: Evidence) -> list[Evidence]:
    """Compare the lead's two values of the axis at every other setting of the other axes."""
    start, stop = (place.at[axis] for place in lead.places)
    found = {
        Place(find.population, each.at): each for each in answers.located(sweep) if each.is_found
    }
    is_exact, rows = answers.record(sweep)["is_exact"], []
    for place, before in found.items():
        after = found.get(place.moved({axis: stop}))
        if after and place.at[axis] == start and place != lead.places[0]:
            rows.append(_change(find, before, after, _half_width(before, after, is_exact=is_exact)))
    return rows
