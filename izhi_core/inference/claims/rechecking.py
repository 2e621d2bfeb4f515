"""The two usual ways to judge a claim again: do its changes remain, and do its values stay?"""

import numpy as np

from izhi_core.inference import criteria
from izhi_core.inference.claims.claim import Check, Claim, Outcome
from izhi_core.inference.evidence import Evidence, observe_again
from izhi_core.inference.limits import Limit
from izhi_core.inference.scales import resolution
from izhi_core.inference.statistics import estimate
from izhi_core.inference.sweep import Sweep


def fate_of_change(here: Evidence, there: Evidence, check: str) -> Outcome:
    """Say what becomes of the change `here`, given the same change `there` in a check's runs."""
    if not there.n:
        return Outcome.UNCONFIRMED
    kept = there.estimate / here.estimate
    differs = estimate(np.subtract(there.runs, here.runs)).p_value < criteria.ALPHA
    remains = there.excludes_zero and there.is_large
    if remains and kept < 0:
        return Outcome.REVERSES
    if differs and kept < criteria.FADED_BELOW[check]:
        is_left = there.excludes_zero and kept >= criteria.VANISHED_BELOW
        return Outcome.FADES if remains or is_left else Outcome.VANISHES
    if not there.excludes_zero or kept < 0:
        return Outcome.UNCONFIRMED
    if Limit.SATURATED in here.limits:  # the claim gives no size, only that it saturates
        return Outcome.HOLDS if Limit.SATURATED in there.limits else Outcome.RESIZED
    if differs and min(kept, 1 / kept) < 1 - criteria.OTHER_SIZE:
        return Outcome.RESIZED
    return Outcome.HOLDS


def recheck_changes(claim: Claim, there: Sweep, check: str) -> Check:
    """Check that every change that the claim states is clear again, and has not faded."""
    again = [observe_again(there, row) for row in claim.evidence]
    found = tuple(row for row in again if row.n)
    outcomes = [
        fate_of_change(old, new, check)
        for old, new in zip(claim.evidence[: claim.stated], again, strict=False)
    ]
    failed = [k for k, outcome in enumerate(outcomes) if not outcome.held]
    decisive = failed[0] if failed else 0
    return Check(check, outcomes[decisive], found, again[decisive])


def recheck_values(claim: Claim, there: Sweep, check: str) -> Check | None:
    """Check that no sound value that the claim states clearly changes by an amount that matters."""
    if not claim.sweep.has_intervals:
        return None
    again = [observe_again(there, row) for row in claim.evidence]
    found = tuple(row for row in again if row.n)
    for old, new in zip(claim.evidence[: claim.stated], again, strict=False):
        if old.is_misleading or not old.n:
            continue
        index = there.index(old.places[0])
        rounding = sum(resolution(each, old.measure)[index] for each in (claim.sweep, there))
        change = estimate(np.subtract(new.runs, old.runs), rounding)
        is_clear = change.p_value * claim.stated < criteria.ALPHA
        if not new.n or (is_clear and abs(change.mean) >= old.margin):
            return Check(check, Outcome.DIFFERS, found, new)
    return Check(check, Outcome.HOLDS, found)
