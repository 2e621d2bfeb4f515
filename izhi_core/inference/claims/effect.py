"""The claim that an axis, or one case, changes a measure."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from izhi_core.inference import criteria, limits
from izhi_core.inference.claims import comparisons, scope
from izhi_core.inference.claims.claim import Check, Claim, Curve, Outcome, Picture, Rank
from izhi_core.inference.claims.comparisons import evidence_of, largest, observe_fairly
from izhi_core.inference.claims.rechecking import recheck_changes
from izhi_core.inference.effects import STEP
from izhi_core.inference.evidence import Evidence, is_worth_a_row, observe, reported
from izhi_core.inference.limits import MISLEADING, Limit
from izhi_core.inference.scales import PEAK, resolution
from izhi_core.inference.shapes import Shape, shape_of
from izhi_core.inference.states import (
    RhythmChange,
    State,
    is_still,
    regime_in_words,
    rhythm_change,
    rhythm_change_in_words,
    rhythm_in_words,
    state_in_words,
    state_of,
)
from izhi_core.inference.sweep import Place, Sweep, per_sweep
from izhi_core.inference.wording import (
    amount,
    capital,
    context,
    label,
    number,
    quoted,
    sentences,
    setting,
    the,
)
from izhi_core.study.conditions.axes import WINDOW
from izhi_core.wording import counted, listed

CHI = "synchrony_chi"
# These keep a value out of a curve. Power at the floor of chance is still where a rise starts.
_UNSOUND = (MISLEADING | {Limit.SATURATED}) - {Limit.CHANCE}


@dataclass(frozen=True, kw_only=True)
class Effect(Claim):
    """The stated rows are the leading change, the other flank of a turn, and other populations."""

    kind = "effect"
    shape: Shape = Shape.PLAIN
    new_state: State | None = None  # at the lead's second place, if it differs from the first
    rhythm: RhythmChange | None = None  # between the lead's places, if nothing else tells of it
    is_over_sample: bool = False

    def title(self) -> str:
        sweep, axis, lead = self.sweep, self.axis, self.lead
        start, stop = (place.at[axis] for place in lead.places)
        name, rises = the(sweep, lead.measure, lead.population), lead.estimate > 0
        before, after = number(lead.means[0]), amount(sweep, lead.measure, lead.means[1])
        if Limit.SATURATED in lead.limits:
            what = f"raises {name} into saturation" if rises else f"lowers {name} out of saturation"
            text = f"{self._cause()} {what}"
        elif self.shape is Shape.JUMP:
            between = f"{setting(sweep, axis, start)} and {label(sweep, axis, stop)}"
            verb = "jumps" if rises else "drops"
            text = f"{name} {verb} from {before} to {after} between {between}"
        elif self.shape in (Shape.PEAK, Shape.DIP):
            verb = "peaks" if rises else "is lowest"
            text = f"{name} {verb} at {setting(sweep, axis, stop)}, with {after}"
        elif self.shape is Shape.WAVES:
            text = f"{name} goes up and down along {axis}, between {before} and {after}"
        elif axis == WINDOW:
            old, new = setting(sweep, axis, start), label(sweep, axis, stop)
            verb = "rises" if rises else "falls"
            unit = amount(sweep, lead.measure, lead.means[0])
            text = f"{name} {verb} from {unit} in {old} to {after} in {new}"
        else:
            verb = "raises" if rises else "lowers"
            text = f"{self._cause()} {verb} {name} from {before} to {after}"
        return capital(text + context(sweep, lead.places[1], axis))

    def _cause(self) -> str:
        start, stop = (place.at[self.axis] for place in self.lead.places)
        if self.axis == "case":
            return setting(self.sweep, self.axis, stop)
        old, new = (label(self.sweep, self.axis, k) for k in (start, stop))
        noun = "the window" if self.axis == WINDOW else self.axis
        return f"changing {noun} from {old} to {new}"

    def detail(self) -> str:
        others = [row for row in self.evidence[: self.stated] if row.population != self.population]
        clauses = []
        for verb, sign in (("rises", 1), ("falls", -1)):
            names = [self._with_size(row) for row in others if row.estimate * sign > 0]
            if names:
                clauses.append(f"{verb} in {listed(names)}")
        return sentences(
            f"Among the other populations it {', and '.join(clauses)}." if clauses else "",
            self._on_other_windows(),
            self._on_saturated_rate(),
            self._on_new_state(),
            rhythm_change_in_words(self.sweep, self.rhythm) if self.rhythm else "",
            "The values are means over the sample's points." if self.is_over_sample else "",
        )

    def _on_other_windows(self) -> str:
        clauses = []
        for row in self.evidence[1 : self.stated]:
            where = context(self.sweep, row.places[0], self.axis)
            window = row.places[0].at.get(WINDOW)
            if self.axis != WINDOW and window != self.lead.places[0].at.get(WINDOW):
                after = amount(self.sweep, row.measure, row.means[1])
                change = f"from {number(row.means[0])} to {after}"
                clauses.append(
                    ("into or out of saturation" if Limit.SATURATED in row.limits else change)
                    + where
                )
        return f"It goes {listed(clauses, 3)}." if clauses else ""

    def _on_new_state(self) -> str:
        if self.new_state is None:
            return ""
        rhythm = rhythm_in_words(self.new_state)
        who = "The network"
        if self.population != self.sweep.whole:
            who = f"The population {quoted(self.population)}"
        return (
            f"{who} turns {regime_in_words(self.new_state)}{f', with {rhythm}' if rhythm else ''}."
        )

    def _on_saturated_rate(self) -> str:
        """Tell of a rate that changes with the lead, but has no number to be quoted."""
        for row in self.evidence[self.stated :]:
            is_told = row.measure != self.measure and comparisons.is_rate(self.sweep, row.measure)
            is_beside = [x.at for x in row.places] == [x.at for x in self.lead.places]
            if is_told and is_beside and Limit.SATURATED in row.limits and _is_telling(row):
                how = "rises into saturation" if row.estimate > 0 else "falls from saturation"
                return f"With it {the(self.sweep, row.measure, row.population)} {how}."
        return ""

    def _with_size(self, row: Evidence) -> str:
        if Limit.SATURATED in row.limits:
            size = "saturated"
        elif self.sweep.traits(row.measure).can_be_negative or row.estimate >= 2 * row.means[0]:
            size = f"to {amount(self.sweep, row.measure, row.means[1])}"
        else:
            size = f"{row.estimate / row.means[0]:+.0%}".replace("-", "−")
        return f"{quoted(row.population)} ({size})"

    def limit(self) -> str:
        if Limit.SATURATED in self.lead.limits:
            return (
                "Saturated neurons fire as fast as the step lets them, so do not quote their rate."
            )
        return super().limit()

    def recheck(self, there: Sweep, check: str) -> Check:
        verdict = recheck_changes(self, there, check)
        if verdict.outcome is not Outcome.HOLDS:
            return verdict
        state = state_of(there, self.lead.places[1])
        if self.new_state and not is_still(self.new_state, state):
            instead = f"the new state is {state_in_words(state)}"
            return replace(verdict, outcome=Outcome.OTHER_STATE, instead=instead)
        if self.rhythm and not self.rhythm.is_like(rhythm_change(there, *self.lead.places)):
            return replace(verdict, outcome=Outcome.OTHER_STATE, instead="not that of the rhythm")
        return verdict

    def pictures(self) -> list[Picture]:
        return [self.picture(place, self.axis) for place in self.lead.places]

    def curve(self) -> Curve | None:
        if not self.sweep.is_numeric(self.axis) or len(self.sweep.labels[self.axis]) < 3:
            return None
        return Curve(self.measure, self.axis, self.lead.places[0])


@dataclass(frozen=True, kw_only=True)
class FurtherEffects(Claim):
    """More values of one axis have effects than get a finding each. A row stands for each."""

    kind = "effect"
    count: int

    def title(self) -> str:
        noun = "more case" if self.axis == "case" else "more value"
        whose = "" if self.axis == "case" else f" of {self.axis}"
        return f"There are also effects of {counted(self.count, noun)}{whose}"

    def detail(self) -> str:
        return "The table has the largest, and effects.csv has all."

    def recheck(self, there: Sweep, check: str) -> Check:
        return recheck_changes(self, there, check)


def find_effects(study: Sweep) -> list[Claim]:
    """Make a claim for each numeric axis, and each value of another axis, that has an effect."""
    sweep = scope.over_the_sample(study)
    effects = effect_rows(sweep)
    if effects.empty:
        return []
    table, found = comparisons.comparisons(sweep), list[Claim]()
    for axis, of_axis in effects.groupby("axis", sort=False):
        causes = [rows for _, rows in of_axis.groupby("cause", sort=False)]
        causes.sort(key=lambda rows: -rows["size"].max())
        told, rest = (
            causes[: criteria.MOST_FINDINGS_OF_AN_AXIS],
            causes[criteria.MOST_FINDINGS_OF_AN_AXIS :],
        )
        found += [_effect(sweep, table, rows, is_over_sample=sweep is not study) for rows in told]
        if rest:
            leads = [
                comparisons.leading_row(sweep, table, rows)
                for rows in rest[: criteria.MOST_TABLE_ROWS]
            ]
            evidence = tuple(evidence_of(sweep, row) for row in leads)
            found.append(
                FurtherEffects(
                    sweep=sweep, rank=Rank.EFFECT, axis=axis, evidence=evidence, count=len(rest)
                )
            )
    return found


@per_sweep
def effect_rows(sweep: Sweep) -> pd.DataFrame:
    """Pick the comparisons that are effects.

    Where the populations' shares change, the whole network can change though no neuron does. It
    then counts only if a population changes the same way.
    """
    table = comparisons.comparisons(sweep)
    rows = table[table.is_effect].assign(rises=lambda rows: rows.change > 0)
    is_whole = rows.population == sweep.whole
    alike = ["axis", "position", "start", "measure", "rises"]
    is_borne_out = rows.groupby(alike).population.transform("size") > 1
    return rows[~is_whole | ~rows.shares_differ | is_borne_out]


def _effect(
    sweep: Sweep, table: pd.DataFrame, effects: pd.DataFrame, *, is_over_sample: bool
) -> Effect:
    """Make the claim of one cause, from its `effects` among the `table` of all comparisons."""
    row = comparisons.leading_row(sweep, table, effects)
    axis, is_aside = row.axis, sweep.asked_population not in (None, row.population)
    shape, stated = _with_shape(sweep, axis, evidence_of(sweep, row))
    before, after = stated[0].places
    beside = comparisons.in_every_population(table, row).population
    in_others = [
        observe_fairly(sweep, row.measure, before.of(name), after.of(name))
        for name in beside
        if name not in (row.population, sweep.whole)
    ]
    in_others.sort(key=lambda each: -each.size)
    is_of_lead = effects.measure == row.measure
    changed = set(effects.population[is_of_lead])
    if row.population != sweep.whole or sweep.asked_population:
        named = [each for each in in_others if each.population in changed and _is_telling(each)]
        stated += named[: criteria.MOST_POPULATIONS_NAMED]
    rest = [each for each in in_others if each not in stated]
    in_windows = [
        observe_fairly(sweep, row.measure, before.moved(window), after.moved(window))
        for window in _other_windows(sweep, axis, before.at)
    ]
    changed_windows = set(effects.start[is_of_lead & (effects.population == row.population)])
    stated += [
        each
        for each in in_windows
        if each.places[0].at[WINDOW] in changed_windows and _is_telling(each)
    ]
    in_windows = [each for each in in_windows if each not in stated]
    further = [*in_windows, *_other_measures(sweep, effects, row, stated[0])]
    room = max(criteria.MOST_TABLE_ROWS - len(stated) - len(further), 0)
    further = [*rest[:room], *further, *rest[room:]]
    # A saturated corner or a mere course of time should not open a report, however large.
    is_saturated = any(Limit.SATURATED in each.limits for each in (*stated, *further))
    weight = stated[0].size
    if is_saturated or axis == WINDOW:
        weight *= criteria.LESSER_WEIGHT
    new_state = _new_state(sweep, before, after)
    is_rhythm_told = new_state is not None or row.measure == PEAK
    return Effect(
        sweep=sweep,
        rank=Rank.ASIDE if is_aside else Rank.EFFECT,
        axis=axis,
        evidence=(
            *stated,
            *(each for each in further if is_worth_a_row(sweep, each) and not each.is_misleading),
        ),
        stated=len(stated),
        weight=weight,
        shape=shape,
        new_state=new_state,
        rhythm=None if is_rhythm_told else rhythm_change(sweep, before, after),
        is_over_sample=is_over_sample,
    )


def _new_state(sweep: Sweep, before: Place, after: Place) -> State | None:
    """Give the second state if synchrony comes or goes, and χ does more than cross a line."""
    old, new = state_of(sweep, before), state_of(sweep, after)
    has_crossed = {old.synchrony, new.synchrony} == {"asynchronous", "synchronous"}
    if not has_crossed or CHI not in sweep.measures:
        return None
    change = observe_fairly(sweep, CHI, before, after)
    return new if _is_telling(change) and change.size >= criteria.CHANGE_OF_STATE else None


def _is_telling(row: Evidence) -> bool:
    """Tell whether a change is clear, of a size that matters, and unbiased."""
    return row.excludes_zero and row.is_large and not row.is_misleading


def _other_windows(sweep: Sweep, axis: str, at: Any) -> list[dict[str, int]]:
    if WINDOW not in sweep.axes or axis == WINDOW:
        return []
    return [{WINDOW: k} for k in range(len(sweep.labels[WINDOW])) if k != at[WINDOW]]


def _other_measures(
    sweep: Sweep, effects: pd.DataFrame, row: Any, lead: Evidence
) -> list[Evidence]:
    """Give each other measure between the lead's places, or else where it has its own effect."""
    found = []
    for measure in comparisons.told_measures(sweep):
        if measure == row.measure:
            continue
        here, own = (
            observe_fairly(sweep, measure, *lead.places),
            effects[effects.measure == measure],
        )
        found.append(here if own.empty or _is_telling(here) else evidence_of(sweep, largest(own)))
    return found


def _with_shape(sweep: Sweep, axis: str, clear: Evidence) -> tuple[Shape, list[Evidence]]:
    """Find the shape of a numeric axis's curve, with the comparisons that show it.

    A shape is told only if those comparisons are themselves clear, large and sound. Otherwise the
    finding keeps to the comparison with the baseline.
    """
    if not sweep.is_numeric(axis) or Limit.SATURATED in clear.limits:
        return Shape.PLAIN, [clear]
    measure, start = clear.measure, clear.places[0]
    line = sweep.line(start, axis)
    of_values = limits.of_values(sweep, measure)
    is_sound = ~np.any([of_values[k][line] for k in of_values if k in _UNSOUND], axis=0)
    runs = np.where(is_sound[:, None], reported(sweep, measure)[line], np.nan)
    rounding = criteria.LEAST_TURN_RESOLUTIONS * resolution(sweep, measure)[line].max()
    shape, stretches = shape_of(np.array(sweep.labels[axis]), runs, max(clear.margin, rounding))
    if axis == STEP and shape is Shape.PLAIN:  # one asks what a finer step does
        stretches = [(stop, first) for first, stop in stretches]
    rows = [observe(sweep, measure, *(start.moved({axis: k}) for k in ends)) for ends in stretches]
    if rows and all(map(_is_telling, rows)):
        return shape, rows
    return Shape.PLAIN, [clear]
