"""The claims of f–I curves: each cell's type and rheobase, and how high its rate gets."""

from dataclasses import dataclass

import numpy as np

from izhi_core.inference.claims import scope
from izhi_core.inference.claims.claim import Check, Claim, Curve, Outcome, Picture, Rank
from izhi_core.inference.claims.rechecking import recheck_values
from izhi_core.inference.evidence import Evidence, Statistic, observe, summary
from izhi_core.inference.excitability import NOTES, RATE, FiCurve, fi_curves, has_fi_curves
from izhi_core.inference.onsets import CURRENT, Onset
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import amount, capital, label, number, sentences, setting
from izhi_core.wording import listed

_MOST_NAMED = 12


@dataclass(frozen=True, kw_only=True)
class CellType(Claim):
    """These curves start to fire in the same way. Each row brackets one's rheobase."""

    kind = "cell_type"
    onset: Onset
    curves: tuple[FiCurve, ...]

    @property
    def key(self) -> str:
        return f"{super().key} {self.onset}"

    @property
    def follows_step_axis(self) -> bool:
        return False  # each step has a curve of its own

    def _name(self, curve: FiCurve) -> str:
        names = [
            label(self.sweep, axis, k) if axis == "case" else setting(self.sweep, axis, k)
            for axis, k in curve.at.items()
        ]
        return f"({', '.join(names)})" if len(names) > 1 else "".join(names)

    def title(self) -> str:
        cell_type, names = (
            self.onset.cell_type,
            listed(list(map(self._name, self.curves)), _MOST_NAMED),
        )
        if cell_type != "undecided":
            return (
                f"Type {cell_type} excitability: {names}"
                if names
                else f"The cell is of type {cell_type}"
            )
        if not names:
            return "The type of the cell is undecided"
        return f"The type is undecided for {names}"

    def detail(self) -> str:
        slowest = sorted(curve.approach.slowest_rate_hz for curve in self.curves)
        low, high = number(slowest[0]), number(slowest[-1])
        rates = f"{low} Hz" if low == high else f"between {low} and {high} Hz"
        onsets = {
            Onset.FALLS_TO_ZERO: f"Towards the rheobase the rate falls to {rates}, as low as "
            "the runs can show.",
            Onset.KEEPS_FALLING: "Towards the rheobase the rate keeps falling, but only with the "
            f"logarithm of the distance. So the curve seems to jump, yet gets down to {rates}.",
            Onset.JUMPS: f"Right above the rheobase the firing starts with a jump, to {rates}.",
        }
        where = ""
        if len(self.curves) == 1 and self.evidence:
            where = f"The rheobase lies between {CURRENT} {self.lead.low:g} and {self.lead.high:g}."
        return sentences(where, onsets.get(self.onset, ""))

    def limit(self) -> str:
        return f"{capital(NOTES[self.onset])}." if self.onset in NOTES else ""

    def subject(self, row: Evidence) -> str:
        return "the rheobase"

    def heading(self, row: Evidence) -> str:
        return CURRENT

    def write(self, value: float, sign: str = "") -> str:
        return f"{value:.4g}".replace("-", "−")

    def places_to_check(self) -> list[Place]:
        currents = range(len(self.sweep.labels[CURRENT]))
        return [self.sweep.place(each.at | {CURRENT: k}) for each in self.curves for k in currents]

    def recheck(self, there: Sweep, check: str) -> Check:
        by_place = {Place("", curve.at): curve for curve in fi_curves(there)}
        pairs = [(old, by_place[Place("", old.at)]) for old in self.curves]
        again = _rheobases(there, [new for _, new in pairs])
        for old, new in pairs:
            whose = f" for {self._name(old)}" if len(pairs) > 1 else ""
            cell_type = new.approach.onset.cell_type
            if cell_type != self.onset.cell_type:
                word = cell_type if cell_type == "undecided" else f"of type {cell_type}"
                return Check(check, Outcome.DIFFERS, again, instead=word + whose)
        for old, new in pairs:
            if not np.array_equal(old.rheobase, new.rheobase, equal_nan=True):
                return Check(
                    check, Outcome.RESIZED, again, next(iter(_rheobases(there, [new])), None)
                )
        return Check(check, Outcome.HOLDS, again)

    def curve(self) -> Curve:
        return Curve(RATE, CURRENT, self.sweep.place(self.curves[0].at))

    def pictures(self) -> list[Picture]:
        """Show the runs on both sides of the first curve's rheobase."""
        first, currents = self.curves[0], self.sweep.labels[CURRENT]
        shown = [currents.index(x) for x in (first.silent_up_to, first.rheobase) if x in currents]
        places = [self.sweep.place(first.at | {CURRENT: k}) for k in shown]
        return [self.picture(place, *first.at, CURRENT) for place in places]


@dataclass(frozen=True, kw_only=True)
class TopRate(Claim):
    """How high the rate gets on the baseline's curve, and where the firing breaks off."""

    kind = "description"
    stops_at: float | None

    def title(self) -> str:
        sweep = self.sweep
        whose = "on the baseline's curve the" if len(sweep.swept) > 1 else "the"
        top = (
            "until it saturates"
            if self.lead.limits
            else f"to {amount(sweep, RATE, self.lead.estimate)}"
        )
        where = setting(sweep, CURRENT, self.lead.places[0].at[CURRENT])
        return f"{whose} steady rate rises {top} at {where}"

    def detail(self) -> str:
        if self.stops_at is None:
            return ""
        return f"At {self.stops_at:g} the cell no longer fires steadily."

    def recheck(self, there: Sweep, check: str) -> Check | None:
        return recheck_values(self, there, check)


def find_cell_types(sweep: Sweep) -> list[Claim]:
    """Make a claim for each way in which the study's f–I curves start, and one on the top rate."""
    if not has_fi_curves(sweep) or not scope.has_effects(sweep):
        return []
    found: list[Claim] = []
    for onset in Onset:
        curves = [curve for curve in fi_curves(sweep) if curve.approach.onset is onset]
        if curves:
            rows = _rheobases(sweep, curves)
            found.append(
                CellType(
                    sweep=sweep,
                    rank=Rank.ANSWER,
                    axis=CURRENT,
                    evidence=rows,
                    stated=len(rows),
                    onset=onset,
                    curves=tuple(curves),
                )
            )
    return found + _top_rate(sweep)


def _rheobases(sweep: Sweep, curves: list[FiCurve]) -> tuple[Evidence, ...]:
    """Give each rheobase that the grid brackets, as the search pinned it down if it did."""
    rows = []
    for each in (curve for curve in curves if curve.silent_up_to < curve.rheobase):
        value = each.approach.slowest_current
        if not each.silent_up_to < value <= each.rheobase:
            value = each.rheobase
        places, ends = (Place(sweep.whole, each.at),), (each.silent_up_to, each.rheobase)
        rows.append(Evidence(Statistic.RHEOBASE, RATE, places, value, *ends, n=sweep.replicates))
    return tuple(rows)


def _top_rate(sweep: Sweep) -> list[Claim]:
    top, currents = scope.fastest_current(sweep), sweep.labels[CURRENT]
    rates = summary(sweep, RATE).mean[sweep.line(sweep.place(), CURRENT)]
    if not rates[top] > 0 or scope.is_gallery(sweep):
        return []
    stops = [x for x, rate in zip(currents, rates, strict=True) if x > currents[top] and rate == 0]
    evidence = (observe(sweep, RATE, sweep.place({CURRENT: top})),)
    stops_at = min(stops, default=None)
    return [
        TopRate(sweep=sweep, rank=Rank.ANSWER, axis=CURRENT, evidence=evidence, stops_at=stops_at)
    ]
