"""What each condition did to each measure, against the baseline and paired by replicate."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from izhi_core.inference import limits
from izhi_core.inference.criteria import ALPHA
from izhi_core.inference.evidence import reported
from izhi_core.inference.limits import Limit
from izhi_core.inference.scales import resolution
from izhi_core.inference.statistics import Estimate, estimate, holm
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.measures.arithmetic import ratio

STEP = "dt_ms"
_MOST_CHANGES = 36  # rows of a forest plot


class Comparison(NamedTuple):
    """These arrays run over population × axes. Every statistic uses the complete pairs only."""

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
    """Compare `values` with `reference`, replicate by replicate.

    `counts` marks the comparisons that the p-values are corrected for, and `grid` is the
    resolution of a difference.
    """
    differences = values - reference
    is_pair = np.isfinite(differences)
    own, other = (estimate(np.where(is_pair, side, np.nan)) for side in (values, reference))
    difference = estimate(differences, grid)
    effect_size = ratio(difference.mean, np.sqrt((own.sd**2 + other.sd**2) / 2))
    p_value = np.where(counts, difference.p_value, np.nan)
    return Comparison(difference, other.mean, own.mean, effect_size, p_value, holm(p_value))


def against_baseline(sweep: Sweep, measure: str, values: np.ndarray) -> Comparison:
    """Compare every condition with the baseline."""
    grid = resolution(sweep, measure)
    counts = sweep.off_baseline() > 0
    return compare(values, values[sweep.against()], counts, grid + grid[sweep.against()])


def within_families(sweep: Sweep, p_values: np.ndarray) -> np.ndarray:
    """Apply Holm's correction among the conditions that leave the baseline on the same axes."""
    family = np.zeros([1, *sweep.shape[1:]], int)
    for axis in sweep.swept:
        family = 2 * family + sweep.off_baseline(*(a for a in sweep.axes if a != axis))
    flat, order = p_values.reshape(len(p_values), -1), np.argsort(family.ravel(), kind="stable")
    adjusted = np.empty_like(flat)
    for members in np.split(order, 1 + np.flatnonzero(np.diff(family.ravel()[order]))):
        adjusted[:, members] = holm(flat[:, members])
    return adjusted.reshape(p_values.shape)


def along(sweep: Sweep, measure: str, axis: str, start: Place) -> Comparison:
    """Compare the values of one axis with `start`, as a family of their own: population × axis."""
    section, k = sweep.section(axis, at=start.at), start.at[axis]
    values, grid = reported(sweep, measure)[section], resolution(sweep, measure)[section]
    counts = np.arange(grid.shape[1]) != k
    return compare(values, values[:, k, None], counts, grid + grid[:, k, None])


class Change(NamedTuple):
    """A condition that leaves the baseline on one axis. The arrays are over the populations."""

    name: str
    difference: np.ndarray
    low: np.ndarray
    high: np.ndarray
    is_clear: np.ndarray


def single_changes(sweep: Sweep, measure: str, start: Place) -> list[Change]:
    """List the rows of a forest plot. A long axis is represented by its largest effects."""
    axes = [axis for axis in sweep.swept if axis != "sample"]
    changes = []
    for axis in axes:
        result = along(sweep, measure, axis, start)
        fields = *result.columns().values(), result.is_clear
        largest = np.argsort(
            -np.nan_to_num(np.abs(fields[0][sweep.populations.index(start.population)]), nan=-1),
            kind="stable",
        )
        others = largest[largest != start.at[axis]]
        for k in sorted(others[: max(_MOST_CHANGES // len(axes), 4)].tolist()):
            changes.append(Change(sweep.name(axis, k), *(each[:, k] for each in fields)))
    return changes


def effects_table(sweep: Sweep, measure: str) -> pd.DataFrame:
    """Make one measure's part of effects.csv."""
    values = sweep.values(measure)
    result = against_baseline(sweep, measure, values)
    return sweep.table(
        measure,
        sweep.off_baseline() > 0,
        baseline_mean=result.reference_mean,
        mean=result.mean,
        **result.columns(),
        effect_size=result.effect_size,
        p_value=result.p_value,
        p_adjusted=result.p_adjusted,
        n_pairs=result.difference.n,
        n_nan=np.isnan(values).sum(-1),
        n_nan_baseline=np.isnan(values[sweep.against()]).sum(-1),
        note=_notes(result.difference, sweep.replicates),
        p_family=within_families(sweep, result.p_value),
        caveat=_caveat_names(limits.of_differences(sweep, measure, sweep.against(), ...)),
    )


def _notes(difference: Estimate, replicates: int) -> np.ndarray:
    """Give the `note` column, which says what is special about each interval."""
    one = "one replicate" if replicates == 1 else "one pair"
    notes = {
        "no pair has both values": difference.n == 0,
        f"{one} gives no interval": difference.n == 1,
        "pairs with NaN are left out": difference.n < replicates,
        "the interval is widened to the measure's resolution": difference.is_coarse,
    }
    first_that_holds = np.select(list(notes.values()), list(range(len(notes))), len(notes))
    return np.array([*notes, ""], object)[first_that_holds]


def _caveat_names(found: dict[Limit, np.ndarray]) -> np.ndarray:
    """Give the `caveat` column, which lists the limits of each difference."""
    names = np.full(np.broadcast_shapes(*(each.shape for each in found.values())), "", object)
    for limit, holds in found.items():
        names[holds & (names != "")] += ", "
        names[holds] += limit.value
    return names


def has_steps(sweep: Sweep) -> bool:
    """Tell whether the study has an axis of steps."""
    return STEP in sweep.swept and sweep.metrics[STEP].dtype.kind in "if"


def _at_finest_step(sweep: Sweep, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Give the values at the finest step, and which conditions have a coarser one."""
    steps = sweep.metrics[STEP].values.astype(float)
    others = [axis for axis in sweep.axes if axis != STEP]
    is_coarser = (steps > steps.min()).reshape(1, *(-1 if a == STEP else 1 for a in sweep.axes))
    return values[sweep.against(*others, at={STEP: int(steps.argmin())})], is_coarser


def against_finest(sweep: Sweep, measure: str, values: np.ndarray) -> Comparison:
    """Compare every condition with itself at the finest step."""
    (finest, is_coarser), grid = _at_finest_step(sweep, values), resolution(sweep, measure)
    return compare(values, finest, is_coarser, grid + _at_finest_step(sweep, grid)[0])


def convergence_table(sweep: Sweep, measure: str) -> pd.DataFrame:
    """Tabulate how far each condition is from the same condition at the finest step."""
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


def _clear_sign(change: Estimate) -> np.ndarray:
    """Give 1 or −1 where the interval lies above or below 0, and else 0."""
    return np.select([change.low > 0, change.high < 0], [1, -1], 0)


def step_effects_table(sweep: Sweep, measure: str) -> pd.DataFrame:
    """Tabulate the effects that a coarser step gets wrong, each against its own step's baseline."""
    values = sweep.values(measure)
    differences = values - values[sweep.against(STEP)]
    finest, is_coarser = _at_finest_step(sweep, differences)
    counts = is_coarser & (sweep.off_baseline(STEP) > 0)
    grid = resolution(sweep, measure) + resolution(sweep, measure)[sweep.against(STEP)]
    fine_grid = _at_finest_step(sweep, grid)[0]
    coarse, fine = estimate(differences, grid), estimate(finest, fine_grid)
    coarse_sign, fine_sign = _clear_sign(coarse), _clear_sign(fine)
    # One interval may miss 0 and the other include it by chance, so the two must also differ.
    differs = compare(differences, finest, counts, grid + fine_grid).is_clear & (
        coarse_sign != fine_sign
    )
    verdict = np.select(
        [fine_sign == 0, coarse_sign == 0],
        ["vanishes at the finest step", "appears at the finest step"],
        "changes sign",
    )
    return sweep.table(
        measure,
        counts & differs,
        difference=coarse.mean,
        finest_difference=fine.mean,
        verdict=verdict,
    )
