"""Finding all the claims of a study, and putting them in order."""

from collections.abc import Callable

from izhi_core.inference.claims import (
    cells,
    composition,
    descriptions,
    effect,
    fits,
    interaction,
    null_results,
    readout,
    replicates,
    split,
    thresholds,
    trend,
    truth_table,
)
from izhi_core.inference.claims.checks import with_checks
from izhi_core.inference.claims.claim import Claim, Rank
from izhi_core.inference.sweep import Place, Sweep, per_sweep
from izhi_core.study.conditions.axes import WINDOW

# Each gives no claim where it does not apply. Claims of equal rank and weight keep this order.
FINDERS: tuple[Callable[[Sweep], list[Claim]], ...] = (
    thresholds.find_thresholds,
    fits.find_fits,
    readout.find_readouts,
    truth_table.find_truth_table,
    cells.find_cell_types,
    trend.find_trends,
    effect.find_effects,
    descriptions.describe_values,
    composition.find_compositions,
    interaction.find_interactions,
    split.find_split,
    descriptions.describe_power_at_chance,
    null_results.find_null_results,
    descriptions.describe_baseline,
    replicates.find_enough_replicates,
)


@per_sweep
def unchecked_claims(sweep: Sweep) -> list[Claim]:
    """Find every claim of a study."""
    return [claim for find in FINDERS for claim in find(sweep)]


@per_sweep
def claims(sweep: Sweep) -> list[Claim]:
    """Give a study's claims with their checks, in the order of the report."""

    def order(claim: Claim) -> tuple[Rank, bool, float]:
        is_failed_effect = claim.rank is not Rank.ANSWER and claim.held is False
        return claim.rank, is_failed_effect, -claim.weight

    return sorted((with_checks(sweep, claim) for claim in unchecked_claims(sweep)), key=order)


def focus(sweep: Sweep, axis: str = "") -> Place:
    """Give the baseline in the window that the findings on an axis, or else the first, are about.

    Figures start from there, so that they show what the findings tell.
    """
    if WINDOW not in sweep.axes or axis == WINDOW:
        return sweep.place()
    placed = [each for each in claims(sweep) if each.evidence and each.rank < Rank.BACKGROUND]
    for claim in sorted(placed, key=lambda claim: claim.axis != axis):
        return sweep.place({WINDOW: claim.lead.places[-1].at.get(WINDOW, sweep.baseline[WINDOW])})
    return sweep.place()
