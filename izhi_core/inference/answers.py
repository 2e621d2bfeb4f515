"""What `find` and `fit` arrived at, from the record that the stores keep as an attribute."""

import json
from typing import Any, NamedTuple

import numpy as np

from izhi_core.inference.criteria import LEAST_SHARE_OF_REPLICATES
from izhi_core.inference.crossings import SearchOutcome, Threshold
from izhi_core.inference.statistics import estimate
from izhi_core.inference.sweep import Place, Sweep, per_sweep
from izhi_core.inference.wording import digits_for
from izhi_core.study.keys.questions import Find, Fit

Log = dict[str, list[Any]]  # a search's runs, by column


@per_sweep
def record(sweep: Sweep) -> dict[str, Any]:
    """Read the record of the study's search, which is empty if it had none."""
    return json.loads(sweep.metrics.attrs.get("search", "{}"))


@per_sweep
def find_of(sweep: Sweep) -> Find | None:
    """Give the study's `find`, if it has one."""
    return Find.read(record(sweep)["find"]) if "find" in record(sweep) else None


@per_sweep
def fit_of(sweep: Sweep) -> Fit | None:
    """Give the study's `fit`, if it has one."""
    return Fit.read(record(sweep)["fit"]) if "fit" in record(sweep) else None


def has_search(sweep: Sweep) -> bool:
    """Tell whether the stored runs only illustrate a threshold or confirm a fit."""
    return "searches" in record(sweep)


def runs_searched(sweep: Sweep) -> int:
    """Count the runs that the searches took."""
    return sum(len(each["trials"]["replicate"]) for each in record(sweep).get("searches", []))


def searched_axes(sweep: Sweep) -> list[str]:
    """List the axes with a search for each value. The last axis of `find` is its range's ends."""
    return sweep.axes[:-1] if find_of(sweep) else sweep.axes


def searches(sweep: Sweep) -> list[tuple[dict[str, int], Any]]:
    """List each search's record, after its position on the searched axes."""
    axes = searched_axes(sweep)
    indices = np.ndindex(*(len(sweep.labels[axis]) for axis in axes))
    places = [dict(zip(axes, index, strict=True)) for index in indices]
    return list(zip(places, record(sweep)["searches"], strict=True))


class Located(NamedTuple):
    """The answer of `find` in one condition, with the runs that led to it."""

    at: dict[str, int]
    threshold: Threshold
    log: Log

    @property
    def is_found(self) -> bool:
        return self.threshold.outcome is SearchOutcome.FOUND

    @property
    def runs(self) -> int:
        return len(self.log["replicate"])


@per_sweep
def located(sweep: Sweep) -> list[Located]:
    """Give the answer of `find` in every condition."""
    return [
        Located(at, Threshold.from_json(each["threshold"]), each["trials"])
        for at, each in searches(sweep)
    ]


def value_of(find: Find, value: float) -> str:
    """Write a value of the searched parameter with the digits that its interval calls for."""
    return digits_for(value, find.half_width_at(abs(value)))


class Confirmed(NamedTuple):
    """A setting's measures on fresh replicates. The arrays run over the targets."""

    setting: dict[str, float]
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray
    is_met: np.ndarray
    is_missed: np.ndarray
    is_near: bool  # every mean is within its tolerance, whatever its interval

    @property
    def verdict(self) -> str:
        """Say whether the targets are met, as the column `met` of fit.csv does."""
        if self.is_met.all():
            return "yes"
        return "no" if self.is_missed.any() else "undecided"


def confirm(fit: Fit, setting: dict[str, float], values: Any, is_exact: bool) -> Confirmed:
    """Judge a setting by its `values`, which are target × replicate."""
    values = np.array(values, float)
    result = estimate(values.repeat(2, -1) if is_exact else values)
    targets, room = (np.array(list(each.values())) for each in (fit.targets, fit.tolerances))
    least, most = targets - room * (1 + 1e-9), targets + room * (1 + 1e-9)
    is_lost = np.isfinite(values).mean(-1) < LEAST_SHARE_OF_REPLICATES
    is_met = (result.low >= least) & (result.high <= most) & ~is_lost
    is_missed = (result.high < least) | (result.low > most) | is_lost
    is_near = bool(((result.mean >= least) & (result.mean <= most) & ~is_lost).all())
    return Confirmed(setting, result.mean, result.low, result.high, is_met, is_missed, is_near)


class Fitted(NamedTuple):
    """The answer of `fit` in one condition, with the runs that led to it."""

    at: dict[str, int]
    place: Place
    best: Confirmed
    others: list[Confirmed]  # that fit too
    log: Log


@per_sweep
def fitted(sweep: Sweep) -> list[Fitted]:
    """Give the answer of `fit` in every condition."""
    fit, results = fit_of(sweep), []
    assert fit
    for at, each in searches(sweep):
        best, *others = (
            confirm(fit, x["setting"], x["values"], record(sweep)["is_exact"])
            for x in each["settings"]
        )
        others = [other for other in others if other.is_near]
        results.append(Fitted(at, sweep.place(at, fit.population), best, others, each["trials"]))
    return results
