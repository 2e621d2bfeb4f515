"""The claims for axes and cases without a clear effect: one is ruled out, or it is still open."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from izhi_core.inference import criteria
from izhi_core.inference.claims import comparisons, scope
from izhi_core.inference.claims.claim import Check, Claim, Outcome, Rank
from izhi_core.inference.claims.comparisons import evidence_of
from izhi_core.inference.claims.composition import composition_rows
from izhi_core.inference.claims.effect import effect_rows
from izhi_core.inference.evidence import observe_again
from izhi_core.inference.limits import Limit
from izhi_core.inference.states import RhythmChange, rhythm_change, rhythm_change_in_words
from izhi_core.inference.statistics import estimate, replicates_needed
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import (
    amount,
    capital,
    context,
    label,
    number,
    replicates_in_words,
    sentences,
    setting,
    the,
)
from izhi_core.models.network import EVERYONE
from izhi_core.study.conditions.axes import WINDOW
from izhi_core.wording import listed


@dataclass(frozen=True, kw_only=True)
class _NullResult(Claim):
    """These values of the axis have no clear effect on these populations."""

    positions: tuple[int, ...]
    populations: tuple[str, ...]

    @property
    def key(self) -> str:
        return f"{super().key} {self.positions[0]}"

    def _cause(self) -> str:
        sweep, axis = self.sweep, self.axis
        names = listed([label(sweep, axis, k) for k in self.positions], last="or")
        if axis == "case":
            return f"the case {names}"
        if axis == WINDOW:
            return f"going from {setting(sweep, axis, sweep.baseline[axis])} to {names}"
        if not sweep.is_numeric(axis):
            return f"changing {axis} to {names}"
        lowest, *_, highest = sweep.in_order(axis)
        return f"changing {axis} from {label(sweep, axis, lowest)} to {label(sweep, axis, highest)}"

    def places_to_check(self) -> list[Place]:
        positions = (self.sweep.baseline[self.axis], *self.positions)
        starts = scope.starts(self.sweep, self.axis)
        return [start.moved({self.axis: k}) for start in starts for k in positions]

    def recheck(self, there: Sweep, check: str) -> Check:
        again = tuple(observe_again(there, row) for row in self.evidence)
        rows = effect_rows(there)
        is_own = rows.position.isin(self.positions) & rows.population.isin(self.populations)
        rows = rows[(rows.axis == self.axis) & is_own & rows.is_large]
        if rows.empty:
            return Check(check, Outcome.STILL_NONE, again)
        lead = comparisons.largest(comparisons.leading_rows(there, rows))
        return Check(check, Outcome.APPEARS, again, evidence_of(there, lead))


@dataclass(frozen=True, kw_only=True)
class NoEffect(_NullResult):
    """Each measure that is ruled out has a row: the comparison that comes nearest to mattering."""

    kind = "no_effect"
    measures: tuple[str, ...]
    open_measures: tuple[str, ...]
    has_small_effect: bool
    rhythm: RhythmChange | None  # which can come or go while those measures stay

    @property
    def population(self) -> str:
        return self.populations[0] if len(self.populations) == 1 else self.sweep.whole

    @property
    def window(self) -> str:
        return ""  # it holds in every one

    def title(self) -> str:
        sweep = self.sweep
        names = listed([the(sweep, name) for name in self.measures], last="or")
        whose = ""
        if len(self.populations) == 1 and self.populations[0] != EVERYONE:
            whose = f" of “{self.populations[0]}”"
        where = context(sweep, self.lead.places[0], self.axis, WINDOW)
        if set(sweep.swept) - {self.axis, WINDOW} and not where:
            where = ", with the other axes at their baseline"
        return capital(f"{self._cause()} has no effect that matters on {names}{whose}{where}")

    def detail(self) -> str:
        sweep = self.sweep
        sizes = [f"{sweep.settings.smallest_effect_percent:g}%"]
        for row in self.evidence:
            if row.margin == sweep.traits(row.measure).least_change > 0:
                sizes.append(
                    f"{amount(sweep, row.measure, row.margin)} in {the(sweep, row.measure)}"
                )
        size = sizes[0] + (f" (or {listed(sizes[1:])})" if sizes[1:] else "")
        everywhere = ["population"] if len(self.populations) > 1 else []
        if WINDOW in sweep.axes and self.axis != WINDOW:
            everywhere.append("window")
        where = f" in every {listed(everywhere)}" if everywhere else ""
        small = ", though there is a smaller one" if self.has_small_effect else ""
        return sentences(
            f"A change of {size} is ruled out{where}{small}.",
            rhythm_change_in_words(sweep, self.rhythm) if self.rhythm else "",
        )

    def limit(self) -> str:
        if not self.open_measures:
            return super().limit()
        names = listed([the(self.sweep, name) for name in self.open_measures])
        return f"For {names} it is undecided."


@dataclass(frozen=True, kw_only=True)
class Undecided(_NullResult):
    """The first row is the comparison that is most in doubt. There is none if no runs pair up."""

    kind = "undecided"
    lost: tuple[int, ...] = ()  # the positions at which most pairs of runs lack a value
    comparisons: int = 1  # how many an effect of this size would have to stand out among

    def title(self) -> str:
        if not self.evidence:
            return capital(f"{self._cause()} cannot be compared with the baseline")
        name = the(self.sweep, self.measure, self.population)
        where = context(self.sweep, self.lead.places[0], self.axis)
        return f"It is undecided whether {self._cause()} affects {name}{where}"

    def limit(self) -> str:
        if self.lost and (not self.evidence or self._is_ruled_out()):
            where = listed([label(self.sweep, self.axis, k) for k in self.lost], 5)
            return f"For {where}, most pairs of runs lack a value on one side."
        lead = self.lead
        if lead.is_misleading or Limit.SATURATED in lead.limits:
            return super().limit()
        if lead.n < 2:
            return "Only one pair of runs has values. Raise replicates."
        result = estimate(np.array(lead.runs))
        if lead.high - lead.estimate > 1.001 * (result.high - result.mean):
            return "The measure is too coarse to tell: run longer."
        sd, size = float(result.sd), abs(lead.estimate)
        to_show = replicates_needed(sd, size, self.comparisons)
        to_rule_out = replicates_needed(sd, lead.margin - size)
        low, high = number(lead.low, "+"), amount(self.sweep, lead.measure, lead.high, "+")
        seen = f"The change may be anything from {low} to {high}."
        if lead.excludes_zero:
            seen = f"A change of {low} to {high} shows, but among so many tests it may be chance."
        return sentences(seen, replicates_in_words(min(to_show, to_rule_out), lead.n))

    def _is_ruled_out(self) -> bool:
        return max(-self.lead.low, self.lead.high) <= self.lead.margin


def find_null_results(study: Sweep) -> list[Claim]:
    """Make claims for what has no effect. Values of one axis with the same result share one."""
    sweep, found = scope.over_the_sample(study), list[Claim]()
    for axis, rows in _without_effect(sweep):
        if sweep.is_numeric(axis):
            groups = [rows]
        else:
            groups = [group for _, group in rows.groupby(_result_of_each_value(sweep, rows))]
        found += [_null_result(sweep, axis, group) for group in groups]
    return found


def _without_effect(sweep: Sweep) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each axis with those of its comparisons that no other claim accounts for."""
    table = comparisons.comparisons(sweep)
    told = pd.concat([effect_rows(sweep), composition_rows(sweep)])
    for axis, rows in table.groupby("axis", sort=False):
        if axis == WINDOW and len(sweep.swept) > 1:
            continue  # that nothing happens in the control is what one expects of it
        own = told[told.axis == axis]
        if (rows.population == sweep.asked_population).any():
            rows = rows[rows.population == sweep.asked_population]
            own = own[own.population == sweep.asked_population]
        else:
            rows = rows[(rows.population != sweep.whole) | ~rows.shares_differ]
        rows = rows[~rows.position.isin(own.position)]
        if len(rows) and not rows.is_at_chance.all() and (own.empty or not sweep.is_numeric(axis)):
            yield axis, rows


def _result_of_each_value(sweep: Sweep, rows: pd.DataFrame) -> pd.Series:
    """Give each row its value's result: 0 if an effect is ruled out, 1 if open, 2 if lost."""
    first = next(
        (name for name in sweep.headline if (rows.is_usable & (rows.measure == name)).any()), ""
    )
    is_in_doubt = (rows.measure == first) & rows.has_value & ~rows.is_ruled_out
    is_open = (
        (is_in_doubt | _seems_large(rows) | (not first)).groupby(rows.position).transform("any")
    )
    is_lost = ~rows.has_pairs.groupby(rows.position).transform("any")
    return pd.Series(np.select([is_lost, is_open], [2, 1], 0), rows.index)


def _seems_large(rows: pd.DataFrame) -> pd.Series:
    return rows.is_usable & rows.is_large & (rows.p_value < criteria.ALPHA)


def _null_result(sweep: Sweep, axis: str, rows: pd.DataFrame) -> Claim:
    common: dict[str, Any] = {
        "sweep": sweep,
        "rank": Rank.NULL_RESULT,
        "axis": axis,
        "positions": tuple(map(int, rows.position.unique())),
        "populations": tuple(rows.population.unique()),
    }
    has_pairs = rows.groupby("position").has_pairs.any()
    lost = tuple(map(int, has_pairs.index[~has_pairs]))
    if not has_pairs.any():
        return Undecided(**common, lost=lost)
    reach = np.maximum(-rows.low, rows.high) / rows.margin.where(rows.margin > 0)
    rows = rows.assign(reach=reach.fillna(0))[rows.has_value]
    by_measure = {name: rows[rows.measure == name] for name in comparisons.told_measures(sweep)}
    usable = {name: own for name, own in by_measure.items() if own.is_usable.any()}
    ruled_out = [name for name, own in usable.items() if own.is_ruled_out.all()]
    if ruled_out and ruled_out[0] == next(iter(usable)) and not _seems_large(rows).any():
        nearest = [usable[name].loc[usable[name].reach.idxmax()] for name in ruled_out]
        return NoEffect(
            **common,
            evidence=tuple(evidence_of(sweep, row) for row in nearest),
            stated=len(nearest),
            measures=tuple(ruled_out),
            open_measures=tuple(name for name in usable if name not in ruled_out),
            has_small_effect=bool(rows.is_clear[rows.measure.isin(ruled_out)].any()),
            rhythm=_first_rhythm_change(sweep, rows),
        )
    lead = _most_in_doubt(sweep, rows[rows.has_pairs])
    table = comparisons.comparisons(sweep)
    is_open = ~table.is_clear.groupby(table.cause).transform("any")
    rivals = (table.spread[table.is_usable & is_open] ** 2).sum()
    share = criteria.RISK_OF_EFFECTS / criteria.ALPHA * lead.spread**2 / rivals if rivals else 1
    return Undecided(
        **common,
        evidence=(evidence_of(sweep, lead),),
        weight=lead["size"],
        lost=lost,
        comparisons=round(1 / np.clip(share, 1 / len(table) / 2, 1)),
    )


def _first_rhythm_change(sweep: Sweep, rows: pd.DataFrame) -> RhythmChange | None:
    """Look for one in the population that the report shows, or else in the only one compared."""
    population = sweep.shown if (rows.population == sweep.shown).any() else rows.population.iloc[0]
    own = rows[rows.population == population].drop_duplicates(["start", "position"])
    changes = (rhythm_change(sweep, *comparisons.places_of(sweep, row)) for row in own.itertuples())
    return next((each for each in changes if each), None)


def _most_in_doubt(sweep: Sweep, rows: pd.DataFrame) -> Any:
    """Choose what seems to be a large effect, or else the first measure that is not settled."""
    is_open = rows.is_usable & ~rows.is_ruled_out
    for is_preferred in (_seems_large(rows), is_open, rows.is_usable):
        if is_preferred.any():
            rows = rows[is_preferred]
            break
    first = next(name for name in sweep.headline if (rows.measure == name).any())
    return rows.loc[rows.reach[rows.measure == first].idxmax()]
