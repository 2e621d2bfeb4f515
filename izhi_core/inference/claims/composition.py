"""The claim that the whole network changes because its populations' shares do."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from izhi_core.inference import criteria
from izhi_core.inference.claims import comparisons, scope
from izhi_core.inference.claims.claim import Check, Claim, Picture, Rank
from izhi_core.inference.claims.rechecking import recheck_changes
from izhi_core.inference.evidence import observe, summary
from izhi_core.inference.sweep import Sweep, per_sweep
from izhi_core.inference.wording import capital, context, label, quoted, setting, the
from izhi_core.wording import listed


@dataclass(frozen=True, kw_only=True)
class Composition(Claim):
    """The first row is of the whole network, and the others are of its populations."""

    kind = "composition"

    @property
    def may_change(self) -> list[str]:
        """List the populations in which a change that matters is not ruled out."""
        rows = self.evidence[1:]
        return [row.population for row in rows if not max(-row.low, row.high) <= row.margin]

    def title(self) -> str:
        sweep, lead = self.sweep, self.lead
        start, stop = (place.at[self.axis] for place in lead.places)
        cause = f"changing {self.axis} from {label(sweep, self.axis, start)} to "
        cause += label(sweep, self.axis, stop)
        if self.axis == "case":
            cause = setting(sweep, self.axis, stop)
        mostly = "mostly " if self.may_change else ""
        verb = "raises" if lead.estimate > 0 else "lowers"
        return capital(
            f"{cause} {verb} {the(sweep, lead.measure)} of the whole network"
            f"{context(sweep, lead.places[1], self.axis)} {mostly}by changing the "
            "populations' shares of it"
        )

    def detail(self) -> str:
        if self.may_change:
            return f"It may also change within {listed(list(map(quoted, self.may_change)))}."
        return "Within each population it has no change that matters."

    def recheck(self, there: Sweep, check: str) -> Check:
        return recheck_changes(self, there, check)

    def pictures(self) -> list[Picture]:
        return [self.picture(place, self.axis) for place in self.lead.places]


def find_compositions(study: Sweep) -> list[Claim]:
    """Make a claim for each cause whose effect on the whole network is mostly one of shares."""
    sweep, found = scope.over_the_sample(study), list[Claim]()
    for _, rows in composition_rows(sweep).groupby("cause", sort=False):
        row = comparisons.largest(comparisons.leading_rows(sweep, rows))
        before, after = comparisons.places_of(sweep, row)
        names = [sweep.whole, *scope.parts(sweep)]
        evidence = [observe(sweep, row.measure, before.of(name), after.of(name)) for name in names]
        found.append(
            Composition(
                sweep=sweep,
                rank=Rank.INTERACTION
                if sweep.asked_population in (None, sweep.whole)
                else Rank.ASIDE,
                axis=row.axis,
                evidence=tuple(each for each in evidence if each.n),
                weight=row["size"],
            )
        )
    found.sort(key=lambda claim: -claim.weight)
    return found[: criteria.MOST_FINDINGS_OF_AN_AXIS]


@per_sweep
def composition_rows(sweep: Sweep) -> pd.DataFrame:
    """Pick the effects on the whole network that the shares of its populations mostly explain."""
    table = comparisons.comparisons(sweep)
    means = [name for name in sweep.headline if sweep.traits(name).is_mean_over_neurons]
    is_candidate = table.is_effect & table.shares_differ & ~table.is_saturated
    rows = table[is_candidate & (table.population == sweep.whole) & table.measure.isin(means)]
    explained = np.array([_change_by_shares(sweep, row) for row in rows.itertuples()])
    return rows[explained / rows.change >= criteria.COMPOSITION_SHARE]


def _change_by_shares(sweep: Sweep, row: Any) -> float:
    """Give the change that the new shares would make if each population fired as it did before."""
    before, after = comparisons.places_of(sweep, row)
    means, sizes = summary(sweep, row.measure).mean, sweep.mean_record("measured_neurons")
    total = 0.0
    for name in scope.parts(sweep):
        old, new = sweep.index(before.of(name)), sweep.index(after.of(name))
        if np.isfinite(sizes[new]):  # a population that is new has no earlier firing but this
            total += sizes[new] * (means[old] if np.isfinite(means[old]) else means[new])
    return total / sizes[sweep.index(after)] - means[sweep.index(before)]
