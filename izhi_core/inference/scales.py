"""How finely a measure can be read, and how large a change in it matters."""

import numpy as np

from izhi_core.inference.statistics import estimate
from izhi_core.inference.sweep import Sweep, per_sweep
from izhi_core.measures.arithmetic import ratio

# Near 0 a percentage says nothing, so these measures also have a least change that matters.
_LEAST = {
    "synchrony_chi": 0.02,
    "synchrony_chi_corrected": 0.05,
    "cv_isi": 0.02,
    "lv": 0.02,
    "adaptation_index": 0.02,
    "silent_fraction": 0.02,
    "burst_fraction": 0.02,
    "strong_fraction": 0.01,
    "weak_fraction": 0.01,
    "saturated_fraction": 0.02,
    "pairwise_correlation": 0.002,
    "lag_ms": 0.2,
}
_SCATTERED = 0.6  # spacings: more of a standard deviation than two neighbouring values give


def least_effect(measure: str) -> float:
    return _LEAST.get(measure, 0)


def margin(sweep: Sweep, measure: str, reference: np.ndarray | float) -> np.ndarray:
    """The smallest change from `reference` that matters."""
    share = sweep.settings.smallest_effect_percent / 100
    return np.fmax(share * np.abs(reference), least_effect(measure))


@per_sweep
def resolution(sweep: Sweep, measure: str) -> np.ndarray:
    """How far rounding may have moved a condition's mean: population × axes.

    Counts that scatter over more than two values average their rounding out. What is left is that
    n runs can all miss a step that 3 in n would take. A peak keeps the grid of its spectrum.
    """
    half = half_spacing(sweep, measure)
    if measure == "peak_frequency_hz" or not half.any():
        return half
    runs = estimate(sweep.values(measure))
    return np.where(runs.sd > _SCATTERED * 2 * half, half * 3 / np.maximum(runs.n, 3), half)


@per_sweep
def half_spacing(sweep: Sweep, measure: str) -> np.ndarray:
    """Half the spacing of the values that a run can give: population × axes. Mostly 0."""
    values, neurons = sweep.values(measure), sweep.record("measured_neurons")
    if measure == "peak_frequency_hz":
        stored = sweep.record("peak_resolution_hz")
        spacing = np.where(np.isfinite(stored), stored, 1000 / sweep.settings.segment_ms)
    elif measure in ("rate_hz", "burst_rate_hz"):
        spacing = ratio(1000, neurons * sweep.record("measured_ms"))
    elif measure == "silent_fraction":
        spacing = ratio(1, neurons) * (values < 1)
    else:
        return np.zeros(sweep.shape)
    # A count of none is exact.
    return np.nan_to_num(np.where(values > 0, spacing, 0)).max(axis=-1) / 2
