"""Claims that only describe: the baseline's state, and values where no effect can be tested."""

from dataclasses import dataclass, replace

import numpy as np

from izhi_core.inference import answers, criteria, limits
from izhi_core.inference.claims import comparisons, scope
from izhi_core.inference.claims.claim import Check, Claim, Curve, Outcome, Rank
from izhi_core.inference.claims.rechecking import recheck_values
from izhi_core.inference.evidence import Evidence, Statistic, is_worth_a_row, observe, summary
from izhi_core.inference.limits import Limit
from izhi_core.inference.scales import PEAK
from izhi_core.inference.states import (
    State,
    is_still,
    regime_in_words,
    rhythm_in_words,
    state_in_words,
    state_of,
)
from izhi_core.inference.statistics import mean_of
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.truth_tables import truth_table
from izhi_core.inference.wording import amount, capital, context, label, quoted, span, the
from izhi_core.measures.arithmetic import ratio
from izhi_core.study.conditions.axes import WINDOW
from izhi_core.wording import listed


@dataclass(frozen=True, kw_only=True)
class Baseline(Claim):
    """The state of the baseline, or of a study's only condition, with its headline measures."""

    kind = "description"
    place: Place
    state: State

    @property
    def tells_state(self) -> bool:
        """Tell whether the title is about the state. Otherwise it gives a value."""
        is_known = bool(self.state.synchrony) or not np.isnan(self.state.rhythm_hz)
        return is_known and not self.sweep.only_cells

    def title(self) -> str:
        sweep, population = self.sweep, self.place.population
        who = "the network" if population == sweep.whole else quoted(population)
        regime, rhythm = regime_in_words(self.state), rhythm_in_words(self.state)
        if not self.tells_state:
            text = self._value() or "the runs give no sound value"
        elif regime and rhythm:
            joint = "but has" if self.state.synchrony == "asynchronous" else "with"
            text = f"{who} is {regime}, {joint} {rhythm}"
        else:
            text = f"{who} is {regime}" if regime else f"{who} has {rhythm}"
        where = "at the baseline" if set(sweep.swept) - {WINDOW} else ""
        return f"{where}{context(sweep, self.place)} {text}".strip()

    def _value(self) -> str:
        for row in self.evidence:
            is_rhythm = row.measure == PEAK and rhythm_in_words(self.state)
            if not row.limits and not is_rhythm:
                name = the(self.sweep, row.measure, row.population)
                return f"{name} is {amount(self.sweep, row.measure, row.estimate)}"
        return ""

    def detail(self) -> str:
        value = self._value()
        return f"{capital(value)}." if value and self.tells_state else ""

    def recheck(self, there: Sweep, check: str) -> Check | None:
        verdict, state = recheck_values(self, there, check), state_of(there, self.place)
        if verdict is None or not self.tells_state:
            return verdict
        if not is_still(self.state, state):
            return Check(check, Outcome.DIFFERS, verdict.again, instead=state_in_words(state))
        # The claim is the state, so a number that moves qualifies it and does not overturn it.
        if verdict.decisive and verdict.decisive.n:
            return replace(verdict, outcome=Outcome.RESIZED)
        return verdict


def describe_baseline(sweep: Sweep) -> list[Claim]:
    """Describe the baseline, unless it is just one of many cells or of a sample's points."""
    is_arbitrary = bool(sweep.swept) and (sweep.only_cells or "sample" in sweep.swept)
    if answers.has_search(sweep) or truth_table(sweep) is not None:
        return []
    if is_arbitrary and scope.has_spikes(sweep):
        return []
    if sweep.swept and not scope.has_spikes(sweep):
        return [Silence(sweep=sweep, rank=Rank.ANSWER)]
    place = sweep.place()
    first, *others = comparisons.told_measures(sweep)
    parts = [name for name in scope.parts(sweep) if name != place.population]
    parts = parts if len(scope.parts(sweep)) > 1 else []
    rows = [observe(sweep, measure, place) for measure in (first, *others)]
    # A measure such as the lag has values for the populations only.
    by_part = [first, *(row.measure for row in rows[1:] if not row.n and row.measure != PEAK)]
    rows += [observe(sweep, measure, place.of(name)) for measure in by_part for name in parts]
    rows = [row for row in rows if is_worth_a_row(sweep, row)]
    if sweep.swept:  # then a warning tells of biased values, and the table leaves them out
        rows = [row for row in rows if Limit.SHORT not in row.limits]
    return [
        Baseline(
            sweep=sweep,
            rank=Rank.BACKGROUND,
            evidence=tuple(rows),
            stated=len(rows),
            place=place,
            state=state_of(sweep, place),
        )
    ]


@dataclass(frozen=True, kw_only=True)
class Silence(Claim):
    """Nothing fires anywhere in the study."""

    kind = "description"

    def title(self) -> str:
        return "No run has a spike after the transient"

    def detail(self) -> str:
        return "Every rate is 0, so nothing can be compared. Strengthen the input."


@dataclass(frozen=True, kw_only=True)
class Values(Claim):
    """One measure has a row for each value of an axis, and no effect is claimed."""

    kind = "description"

    def title(self) -> str:
        sweep, axis = self.sweep, self.axis
        sound = [row.estimate for row in self.evidence if not row.limits]
        over = {"case": "over the cases", WINDOW: "over the windows"}.get(axis, f"along {axis}")
        name = the(sweep, self.measure, self.population)
        where = context(sweep, self.lead.places[0], axis)
        if not sound:
            return capital(f"{over}, {name} has no sound value{where}")
        low, high = (amount(sweep, self.measure, each) for each in (min(sound), max(sound)))
        how = f"is {low}" if low == high else f"lies between {low} and {high}"
        but = " where it is sound" if len(sound) < len(self.evidence) else ""
        return capital(f"{over}, {name} {how}{where}{but}")

    def detail(self) -> str:
        spikes = self.sweep.mean_record("measured_spikes")
        places = [row.places[0] for row in self.evidence]
        silent = [place for place in places if spikes[self.sweep.index(place)] == 0]
        names = [label(self.sweep, self.axis, place.at[self.axis]) for place in silent]
        if names:
            return f"There is no spike at {listed(names)}."
        if self.axis == "case" and scope.is_gallery(self.sweep):
            return "Each case has its own settings, so these values do not rank the kinds of cell."
        sound = sorted(
            (row for row in self.evidence if not row.limits), key=lambda row: row.estimate
        )
        if not self.sweep.is_noiseless or not sound or sound[0].estimate == sound[-1].estimate:
            return ""
        low, high = (
            label(self.sweep, self.axis, sound[k].places[0].at[self.axis]) for k in (0, -1)
        )
        return f"It is lowest at {low} and highest at {high}."

    def limit(self) -> str:
        if self.sweep.has_intervals:
            return super().limit()
        return (
            "Each value is from one run, which cannot tell an effect from chance. "
            f"Set replicates to {criteria.REPLICATES_TO_START_WITH} or more for an answer."
        )

    def recheck(self, there: Sweep, check: str) -> Check | None:
        return recheck_values(self, there, check)

    def curve(self) -> Curve | None:
        return Curve(self.measure, self.axis, self.lead.places[0])


def describe_values(study: Sweep) -> list[Claim]:
    """Describe each axis along which nothing is tested.

    That is so with one noisy replicate, for a gallery of cells, and if the axis silences a part of
    every population.
    """
    sweep = scope.over_the_sample(study)
    tested = set(comparisons.comparisons(sweep).axis)
    axes = [axis for axis in scope.compared_axes(sweep) if axis not in tested]
    if scope.has_effects(sweep) and scope.is_gallery(sweep) and not scope.has_fi_curves(sweep):
        axes.insert(0, "case")
    found: list[Claim] = []
    for axis in axes:
        measure, start, width = _widest_curve(sweep, axis)
        positions = sweep.in_order(axis)
        kept = np.linspace(0, len(positions) - 1, min(len(positions), criteria.MOST_VALUES_LISTED))
        means = summary(sweep, measure).mean[sweep.line(start, axis)]
        shown = {positions[round(k)] for k in kept}
        shown |= {int(np.nan_to_num(sign * means, nan=-np.inf).argmax()) for sign in (1, -1)}
        rows = [observe(sweep, measure, start.moved({axis: k})) for k in positions if k in shown]
        rows = [row for row in rows if row.n] or rows[:1]
        found.append(
            Values(
                sweep=sweep,
                rank=Rank.EFFECT,
                axis=axis,
                evidence=tuple(rows),
                stated=len(rows),
                weight=width,
            )
        )
    return found


def _widest_curve(sweep: Sweep, axis: str) -> tuple[str, Place, float]:
    """Choose the first sound measure, and the population and window where it varies most."""
    names = [sweep.asked_population] if sweep.asked_population else scope.told_populations(sweep)
    places = [start.of(name) for start in scope.starts(sweep, axis) for name in reversed(names)]
    for measure in sweep.headline:
        means = np.where(limits.in_doubt(sweep, measure), np.nan, summary(sweep, measure).mean)
        curves = np.array([means[sweep.line(place, axis)] for place in places])
        if np.isfinite(curves).any():
            low, high = np.fmin.reduce(curves, axis=1), np.fmax.reduce(curves, axis=1)
            scale = np.fmax(np.abs(low), np.abs(high)) + 2 * sweep.traits(measure).least_change
            widths = np.where(np.isfinite(low), np.nan_to_num(ratio(high - low, scale)), -1)
            return measure, places[widths.argmax()], float(widths.max())
    return sweep.headline[0], places[0], 0.0


@dataclass(frozen=True, kw_only=True)
class AtChance(Claim):
    """A band has no power above the floor. Each value's row is followed by that of its floor."""

    kind = "description"

    def title(self) -> str:
        name = the(self.sweep, self.measure, self.population)
        what = "in any case" if self.axis == "case" else f"at any value of {self.axis}"
        return capital(f"{name} does not stand above the floor of chance {what}")

    def limit(self) -> str:
        floors = [row.estimate for row in self.evidence if row.statistic is Statistic.CHANCE_FLOOR]
        ends = (amount(self.sweep, self.measure, each) for each in (min(floors), max(floors)))
        return (
            f"Independent neurons with these spike counts would give {span(*ends)}. That "
            "floor moves with the rate, so a change in it is no sign of a rhythm."
        )

    def recheck(self, there: Sweep, check: str) -> Check:
        rows = [
            observe(there, self.measure, place) for place in dict.fromkeys(self.places_to_check())
        ]
        above = [row for row in rows if Limit.CHANCE not in row.limits]
        if above:
            return Check(check, Outcome.DIFFERS, tuple(rows), instead="above that floor")
        return Check(check, Outcome.HOLDS, tuple(rows))


def describe_power_at_chance(study: Sweep) -> list[Claim]:
    """Say so if a headline band has no power above chance anywhere along an axis."""
    sweep, found = scope.over_the_sample(study), list[Claim]()
    for (axis, measure), rows in comparisons.comparisons(sweep).groupby(["axis", "measure"]):
        is_low = limits.of_values(sweep, measure).get(Limit.CHANCE)
        pairs = (
            [comparisons.places_of(sweep, row) for row in rows.itertuples()]
            if is_low is not None
            else []
        )
        if is_low is None or not all(
            is_low[sweep.index(place)] for pair in pairs for place in pair
        ):
            continue
        population = sweep.shown if sweep.shown in set(rows.population) else rows.population.iloc[0]
        start, order = scope.starts(sweep, axis)[-1].of(population), sweep.in_order(axis)
        evidence = []
        for place in (start.moved({axis: k}) for k in (order[0], order[-1])):
            floor = float(mean_of(limits.chance_floor(sweep, measure)[sweep.index(place)]))
            row = observe(sweep, measure, place)
            evidence += [row, Evidence(Statistic.CHANCE_FLOOR, measure, (place,), floor, n=row.n)]
        found.append(
            AtChance(
                sweep=sweep,
                rank=Rank.NULL_RESULT,
                axis=axis,
                evidence=tuple(evidence),
                stated=len(evidence),
            )
        )
    return found
