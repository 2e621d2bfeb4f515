"""How finely a measure can be read, and how large a change in it matters."""

from typing import Any

import numpy as np

from izhi_core.inference.criteria import SCATTERED_SPACINGS
from izhi_core.inference.statistics import estimate
from izhi_core.inference.sweep import Sweep, per_sweep

PEAK = "peak_frequency_hz"


def margin(sweep: Sweep, measure: str, reference: Any) -> np.ndarray:
    """Give the smallest change from `reference` that matters."""
    share = sweep.settings.smallest_effect_percent / 100
    return np.fmax(share * np.abs(reference), sweep.traits(measure).least_change)


@per_sweep
def resolution(sweep: Sweep, measure: str) -> np.ndarray:
    """Give how far rounding may have moved each condition's mean: population × axes.

    Counts that scatter over more than two values average their rounding out. What is left is that
    n runs can all miss a step that 3 in n would take. A peak keeps the grid of its spectrum.
    """
    half = half_spacing(sweep, measure)
    if measure == PEAK or not half.any():
        return half
    runs = estimate(sweep.values(measure))
    is_scattered = runs.sd > SCATTERED_SPACINGS * 2 * half
    return np.where(is_scattered, half * 3 / np.maximum(runs.n, 3), half)


@per_sweep
def half_spacing(sweep: Sweep, measure: str) -> np.ndarray:
    """Give half the distance between the values that a run can take. For most measures it is 0."""
    spacing_from = sweep.traits(measure).spacing
    if measure == PEAK:
        stored = sweep.record("peak_resolution_hz")
        spacing = np.where(np.isfinite(stored), stored, 1000 / sweep.settings.segment_ms)
    elif spacing_from:
        spacing = spacing_from(sweep.record)
    else:
        return np.zeros(sweep.shape)
    # A count of none is exact.
    return np.nan_to_num(np.where(sweep.values(measure) > 0, spacing, 0)).max(axis=-1) / 2
