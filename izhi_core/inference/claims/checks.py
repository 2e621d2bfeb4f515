"""Giving claims the verdicts of their checks: those that were stored, and that of a step axis."""

import json
from dataclasses import asdict, replace
from typing import Any, TypeVar

import numpy as np

from izhi_core.inference.claims import scope
from izhi_core.inference.claims.claim import Check, Claim, Outcome
from izhi_core.inference.effects import STEP, has_steps
from izhi_core.inference.evidence import Evidence
from izhi_core.inference.sweep import Sweep, per_sweep

C = TypeVar("C", bound=Claim)


def recheck(claim: Claim, there: Sweep, check: str, setting_ms: float | None) -> Check | None:
    """Judge a claim by a check's runs, which are seen in the same way as its own were."""
    if "sample" not in claim.sweep.axes:
        there = scope.over_the_sample(there)
    verdict = claim.recheck(there, check)
    return verdict and replace(verdict, setting_ms=setting_ms)


def to_json(claim: Claim, check: Check) -> dict[str, Any]:
    """Make an entry of the attribute `checks` of metrics.zarr."""
    rows = {
        "again": [row.to_json() for row in check.again],
        "decisive": check.decisive and check.decisive.to_json(),
    }
    return {"claim": claim.key, **asdict(check), **rows}


@per_sweep
def _stored(sweep: Sweep) -> dict[str, list[Check]]:
    """Read that attribute. Entries of earlier releases name no claim, and are passed over."""
    found: dict[str, list[Check]] = {}
    for entry in json.loads(sweep.metrics.attrs.get("checks", "[]")):
        if "claim" in entry:
            check = Check(
                name=entry["name"],
                outcome=Outcome(entry["outcome"]),
                again=tuple(map(Evidence.from_json, entry["again"])),
                decisive=entry["decisive"] and Evidence.from_json(entry["decisive"]),
                instead=entry["instead"],
                setting_ms=entry["setting_ms"],
            )
            found.setdefault(entry["claim"], []).append(check)
    return found


def with_checks(sweep: Sweep, claim: C) -> C:
    """Give the claim with the verdict of each check that covers it."""
    checks = (_by_step_axis(sweep, claim), *_stored(sweep).get(claim.key, ()))
    return replace(claim, checks=tuple(check for check in checks if check))


def _by_step_axis(sweep: Sweep, claim: Claim) -> Check | None:
    """Check a claim that was made at one coarser step against the finest of a `dt_ms` axis."""
    if not has_steps(sweep) or not claim.follows_step_axis:
        return None
    finest = int(np.argmin(sweep.labels[STEP]))
    steps = {place.at[STEP] for place in claim.places_to_check()}
    if len(steps) != 1 or finest in steps:
        return None
    return recheck(claim, _at_step(sweep, finest), "step", sweep.labels[STEP][finest])


@per_sweep
def _at_step(sweep: Sweep, position: int) -> Sweep:
    """Give a sweep of the same shape, which has the runs of one step at every step."""
    steps = sweep.labels[STEP]
    metrics = sweep.dataset.isel({STEP: [position] * len(steps)}).assign_coords({STEP: steps})
    return Sweep(metrics, {axis: sweep.labels[axis][k] for axis, k in sweep.baseline.items()})
