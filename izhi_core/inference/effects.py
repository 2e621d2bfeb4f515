"""What each condition did to each measure, against the baseline and paired by replicate."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from izhi_core.inference.caveats import flags
from izhi_core.inference.contrasts import reported
from izhi_core.inference.scales import resolution
from izhi_core.inference.statistics import ALPHA, Estimate, estimate, holm
from izhi_core.inference.sweep import Sweep, per_sweep
from izhi_core.measures.arithmetic import ratio

STEP = "dt_ms"
_MOST_CHANGES = 36


class Comparison(NamedTuple):
    """Arrays over population × axes. Every statistic uses the complete pairs only."""

    difference: Estimate
    reference_mean: np.ndarray
    mean: np.ndarray
    effect_size: np.ndarray
    p_value: np.ndarray
    p_adjusted: np.ndarray

    @property
    def is_clear(self) -> np.ndarray:
        return self.p_adjusted < ALPHA

    def columns(self) -> dict[str, np.ndarray]:
        change = self.difference
        return {"difference": change.mean, "ci_low": change.low, "ci_high": change.high}


def compare(
    values: np.ndarray, reference: np.ndarray, counts: np.ndarray, grid: np.ndarray
) -> Comparison:
    """`counts` marks the comparisons that the p-values are corrected for, and `grid` is the
    resolution of a difference."""
    differences = values - reference
    is_pair = np.isfinite(differences)
    own, other = (estimate(np.where(is_pair, side, np.nan)) for side in (values, reference))
    difference = estimate(differences, grid)
    effect_size = ratio(difference.mean, np.sqrt((own.sd**2 + other.sd**2) / 2))
    p_value = np.where(counts, difference.p_value, np.nan)
    return Comparison(difference, other.mean, own.mean, effect_size, p_value, holm(p_value))


def against_baseline(sweep: Sweep, measure: str, values: np.ndarray) -> Comparison:
    grid = resolution(sweep, measure)
    counts = sweep.off_baseline() > 0
    return compare(values, sweep.against(values), counts, grid + sweep.against(grid))


def within_families(sweep: Sweep, p_values: np.ndarray) -> np.ndarray:
    """Holm's correction among the conditions that leave the baseline on the same axes."""
    family = np.zeros([1, *sweep.shape[1:]], int)
    for axis in sweep.swept:
        family = 2 * family + sweep.off_baseline(*(a for a in sweep.axes if a != axis))
    flat, order = p_values.reshape(len(p_values), -1), np.argsort(family.ravel(), kind="stable")
    adjusted = np.empty_like(flat)
    for members in np.split(order, 1 + np.flatnonzero(np.diff(family.ravel()[order]))):
        adjusted[:, members] = holm(flat[:, members])
    return adjusted.reshape(p_values.shape)


@per_sweep
def along(sweep: Sweep, measure: str, axis: str) -> Comparison:
    """One axis against the baseline, corrected as a family of its own: population × axis."""
    values = sweep.section(reported(sweep, measure), axis)
    grid, k = sweep.section(resolution(sweep, measure), axis), sweep.baseline[axis]
    counts = np.arange(grid.shape[1]) != k
    return compare(values, values[:, k, None], counts, grid + grid[:, k, None])


class Change(NamedTuple):
    """A condition that leaves the baseline on one axis. The arrays are over the populations."""

    name: str
    difference: np.ndarray
    low: np.ndarray
    high: np.ndarray
    is_clear: np.ndarray


def single_changes(sweep: Sweep, measure: str) -> list[Change]:
    """In the order of the axes. A long axis is represented by its largest effects."""
    axes = [axis for axis in sweep.swept if axis != "sample"]
    changes = []
    for axis in axes:
        result = along(sweep, measure, axis)
        fields = *result.columns().values(), result.is_clear
        largest = np.argsort(-np.nan_to_num(np.abs(fields[0][-1]), nan=-1), kind="stable")
        others = largest[largest != sweep.baseline[axis]]
        for k in sorted(others[: max(_MOST_CHANGES // len(axes), 4)].tolist()):
            changes.append(Change(sweep.name(axis, k), *(each[:, k] for each in fields)))
    return changes


def effects_table(sweep: Sweep, measure: str) -> pd.DataFrame:
    values = sweep.values(measure)
    result = against_baseline(sweep, measure, values)
    pairs = result.difference.n
    notes = np.array(
        [
            "no pair has both values",
            "one pair gives no interval",
            "pairs with NaN are left out",
            "",
            "the interval is widened to the measure's resolution",
        ],
        dtype=object,
    )
    if values.shape[-1] == 1:
        notes[1] = "one replicate gives no interval"
    is_whole = pairs == values.shape[-1]
    return sweep.table(
        measure,
        sweep.off_baseline() > 0,
        baseline_mean=result.reference_mean,
        mean=result.mean,
        **result.columns(),
        effect_size=result.effect_size,
        p_value=result.p_value,
        p_adjusted=result.p_adjusted,
        n_pairs=pairs,
        n_nan=np.isnan(values).sum(-1),
        n_nan_baseline=np.isnan(sweep.against(values)).sum(-1),
        note=notes[np.where(pairs < 2, pairs, 2 + is_whole * (1 + result.difference.is_coarse))],
        p_family=within_families(sweep, result.p_value),
        caveat=_caveat_names(flags(sweep, measure, [sweep.against, np.asarray])),
    )


def _caveat_names(found: dict[str, np.ndarray]) -> np.ndarray:
    names = [
        ", ".join(name for bit, name in enumerate(found) if code >> bit & 1)
        for code in range(2 ** len(found))
    ]
    return np.array(names, object)[sum(each * 2**bit for bit, each in enumerate(found.values()))]


def has_steps(sweep: Sweep) -> bool:
    return STEP in sweep.swept and sweep.metrics[STEP].dtype.kind in "if"


def _at_finest_step(sweep: Sweep, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values at the finest step, and which conditions have a coarser one."""
    steps = sweep.metrics[STEP].values.astype(float)
    others = [axis for axis in sweep.axes if axis != STEP]
    is_coarser = (steps > steps.min()).reshape(1, *(-1 if a == STEP else 1 for a in sweep.axes))
    return sweep.against(values, *others, at={STEP: int(steps.argmin())}), is_coarser


def against_finest(sweep: Sweep, measure: str, values: np.ndarray) -> Comparison:
    (finest, is_coarser), grid = _at_finest_step(sweep, values), resolution(sweep, measure)
    return compare(values, finest, is_coarser, grid + _at_finest_step(sweep, grid)[0])


def convergence_table(sweep: Sweep, measure: str) -> pd.DataFrame:
    """How far each condition is from the same condition at the finest step."""
    values = sweep.values(measure)
    result, is_coarser = against_finest(sweep, measure, values), _at_finest_step(sweep, values)[1]
    return sweep.table(
        measure,
        is_coarser,
        finest_mean=result.reference_mean,
        **result.columns(),
        relative_difference=ratio(result.difference.mean, np.abs(result.reference_mean)),
        n_pairs=result.difference.n,
    )


def step_effects_table(sweep: Sweep, measure: str) -> pd.DataFrame:
    """The effects that a coarser step gets wrong. Each is against the baseline at its own step."""
    values = sweep.values(measure)
    differences = values - sweep.against(values, STEP)
    finest, is_coarser = _at_finest_step(sweep, differences)
    counts = is_coarser & (sweep.off_baseline(STEP) > 0)
    grid = resolution(sweep, measure) + sweep.against(resolution(sweep, measure), STEP)
    fine_grid = _at_finest_step(sweep, grid)[0]
    coarse, fine = estimate(differences, grid), estimate(finest, fine_grid)
    coarse_sign, fine_sign = ((each.low > 0) * 1 - (each.high < 0) for each in (coarse, fine))
    # One interval may miss 0 and the other include it by chance, so the two must also differ.
    differs = compare(differences, finest, counts, grid + fine_grid).is_clear & (
        coarse_sign != fine_sign
    )
    verdicts = np.array(
        ["changes sign", "vanishes at the finest step", "appears at the finest step"]
    )
    return sweep.table(
        measure,
        counts & differs,
        difference=coarse.mean,
        finest_difference=fine.mean,
        verdict=verdicts[(fine_sign == 0) + 2 * (coarse_sign == 0) * (fine_sign != 0)],
    )
