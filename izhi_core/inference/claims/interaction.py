"""The claim that the effect of one axis depends on another: a tested difference of two effects."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from izhi_core.inference import criteria
from izhi_core.inference.claims import comparisons, scope
from izhi_core.inference.claims.claim import Check, Claim, Picture, Rank
from izhi_core.inference.claims.rechecking import recheck_changes
from izhi_core.inference.effects import STEP
from izhi_core.inference.evidence import observe
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import amount, context, label, setting, the
from izhi_core.study.conditions.axes import WINDOW


@dataclass(frozen=True, kw_only=True)
class Interaction(Claim):
    """The rows are the difference, the effect at another value of `moderator`, and the usual."""

    kind = "interaction"
    varied: str  # the axis whose effect it is
    moderator: str

    def title(self) -> str:
        cause, moderator = ("the case" if a == "case" else a for a in (self.varied, self.moderator))
        name = the(self.sweep, self.measure, self.population)
        where = context(self.sweep, self.lead.places[0], self.varied, self.moderator)
        return f"The effect of {cause} on {name} depends on {moderator}{where}"

    def detail(self) -> str:
        sweep, (_, there, usual) = self.sweep, self.evidence
        start, stop = (label(sweep, self.varied, place.at[self.varied]) for place in usual.places)
        usual_at, other_at = (row.places[0].at[self.moderator] for row in (usual, there))
        return (
            f"From {start} to {stop} it changes by "
            f"{amount(sweep, self.measure, usual.estimate, '+')} at "
            f"{setting(sweep, self.moderator, usual_at)}, but by "
            f"{amount(sweep, self.measure, there.estimate, '+')} at "
            f"{label(sweep, self.moderator, other_at)}."
        )

    def recheck(self, there: Sweep, check: str) -> Check:
        return recheck_changes(self, there, check)

    def pictures(self) -> list[Picture]:
        return [self.picture(place, self.moderator, self.varied) for place in self.lead.places[:2]]


def find_interactions(study: Sweep) -> list[Claim]:
    """Make a claim for each of the pairs of axes that interact most."""
    sweep = scope.over_the_sample(study)
    tables = list(_of_each_pair(sweep)) if sweep.has_intervals else []
    if not tables:
        return []
    table = pd.concat(tables, ignore_index=True)
    is_tested = table.is_usable & ~table.is_saturated
    is_clear = comparisons.is_clear(table, is_tested, table.cause, criteria.RISK_OF_INTERACTIONS)
    rows = table[is_clear & table.is_large & (table["size"] >= criteria.LEAST_INTERACTION)]
    rows = rows[~_merely_multiply(sweep, rows)]
    found = [_claim(sweep, table, own) for _, own in rows.groupby("cause", sort=False)]
    found.sort(key=lambda claim: (claim.rank, -claim.weight))
    return found[: criteria.MOST_INTERACTIONS]


def _of_each_pair(sweep: Sweep) -> Iterator[pd.DataFrame]:
    """Screen every pair of axes. What the step changes is told by each finding's own check."""
    axes = set(scope.compared_axes(sweep)) - {STEP, WINDOW}
    for moderator, cause in (pair for pair in sweep.pairs if set(pair) <= axes):
        for number_of_start, start in enumerate(scope.starts(sweep, cause)):
            population, at = comparisons.grid_of_places(sweep, start, moderator, cause)
            corners = [at | {cause: start.at[cause]}, at, dict(start.at)]
            corners.append(at | {moderator: start.at[moderator]})
            sides = [comparisons.side(sweep, population, each) for each in corners]
            is_imposed = np.any(
                [scope.is_silenced(sweep, a)[population, at[a]] for a in (moderator, cause)], axis=0
            )
            is_whole = population == len(sweep.populations) - 1
            # A mix of populations with new shares can respond otherwise though none of them does.
            is_remixed = is_whole & comparisons.shares_differ(sweep, sides[2], sides[1])
            own: dict[str, Any] = {
                "moderator": moderator,
                "axis": cause,
                "cause": f"{moderator} × {cause}",
            }
            own |= {"moderator_at": at[moderator], "position": at[cause], "start": number_of_start}
            for measure in comparisons.told_measures(sweep):
                table = comparisons.screen(sweep, measure, sides).assign(**own)
                is_mix = is_remixed & sweep.traits(measure).is_mean_over_neurons
                yield table[~is_imposed & ~is_mix]


def _merely_multiply(sweep: Sweep, rows: pd.DataFrame) -> pd.Series:
    """Tell where the cause multiplies the measure by about the same factor at both values.

    That is no news, and nor is a value that silences whatever the other axis does. Waking a silent
    baseline is.
    """
    one, other = rows.mean_1 * rows.mean_2, rows.mean_0 * rows.mean_3
    larger = np.maximum(one.abs(), other.abs())
    is_alike = np.where(
        larger > 0, (one - other).abs() < criteria.LEAST_INTERACTION * larger, rows.mean_2 != 0
    )
    signed = [name for name in sweep.headline if sweep.traits(name).can_be_negative]
    has_negative = rows.measure.isin(signed) & (rows.filter(like="mean_") < 0).any(axis=1)
    return ~has_negative & is_alike


def _claim(sweep: Sweep, table: pd.DataFrame, rows: pd.DataFrame) -> Claim:
    row = comparisons.leading_row(sweep, table, rows)
    usual = scope.starts(sweep, row.axis)[row.start].of(row.population)
    there, change = (
        usual.moved({row.moderator: int(row.moderator_at)}),
        {row.axis: int(row.position)},
    )
    places = there, there.moved(change), usual, usual.moved(change)
    measure = comparisons.fair_measure(sweep, row.measure, places)
    return Interaction(
        sweep=sweep,
        rank=Rank.INTERACTION if sweep.asked_population in (None, row.population) else Rank.ASIDE,
        axis=row.cause,
        evidence=tuple(observe(sweep, measure, *each) for each in (places, places[:2], places[2:])),
        weight=row["size"],
        varied=row.axis,
        moderator=row.moderator,
    )
