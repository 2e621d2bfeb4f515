"""How many replicates it takes for the intervals to be as narrow as a study asks, and to be right.

Stopping as soon as a t interval is narrow would cover the truth too seldom, for two reasons. It
favours runs that agree by chance. And of skewed runs it favours those that have not yet shown their
long tail, whose mean is off as well. So there is a rule for the spread and a rule for the skewness.
"""

import math

import numpy as np
from scipy.special import chdtri

from izhi_core.inference.statistics import estimate, mean_of
from izhi_core.measures.arithmetic import ratio

# The chance that the true spread is above the one that the interval is reckoned with.
UNLUCKY_SPREAD = 0.1
# A t interval needs 28 + 25·skewness² values (Cochran's rule, after Sugden, Smith and Jones 2000).
# The factor is four times theirs, as a small sample may show only half of the true skewness.
# Even runs that all agree need the 28: ten miss an event that befalls 15% of runs one time in five.
LEAST_REPLICATES = 28
REPLICATES_PER_SQUARED_SKEWNESS = 100
# An interval under this share of the asked width is good enough, whatever its skewness. Otherwise
# one stray spike in a silent population would call for the most replicates.
NEGLIGIBLE_WIDTH = 0.1
# A round multiplies the replicates by at least and at most this. Small rounds waste time, and large
# ones rest on too rough a guess.
LEAST_GROWTH, MOST_GROWTH = 1.1, 2


def next_replicates(values: np.ndarray, half_widths: np.ndarray, most: int) -> int:
    """Give the number of replicates to have after the next round, or the present one to stop.

    `values` is … × measure × replicate, and holds what the intervals are about. `half_widths` has
    the asked half width for each measure.
    """
    now = values.shape[-1]
    if now < LEAST_REPLICATES:
        return min(most, LEAST_REPLICATES)
    # A width falls as 1/√n. The power stays under 2 because the allowance for the spread falls too.
    for_width = _widest(values, half_widths) ** 1.5
    # Only halfway there, as the skewness that chance gives falls with every round.
    for_skewness = math.sqrt(replicates_for_skewness(values, half_widths).max() / now)
    growth = max(for_width, for_skewness)
    if growth <= 1:
        return now
    return min(most, math.ceil(now * min(max(growth, LEAST_GROWTH), MOST_GROWTH)))


def replicates_for_skewness(values: np.ndarray, half_widths: np.ndarray) -> np.ndarray:
    """Give, for each measure, the replicates with which its t intervals cover as they should.

    The arguments are those of `next_replicates`. The squared skewness is averaged over a measure's
    intervals, because the largest of many would be high by chance alone.
    """
    result = estimate(values)
    deviations = values - result.mean[..., None]
    squared_skewness = ratio(mean_of(deviations**3) ** 2, mean_of(deviations**2) ** 3)
    needed = LEAST_REPLICATES + REPLICATES_PER_SQUARED_SKEWNESS * squared_skewness
    matters = result.high - result.mean > NEGLIGIBLE_WIDTH * half_widths
    needed = np.where(matters, needed, np.nan).reshape(-1, len(half_widths))
    return np.nan_to_num(mean_of(needed, axis=0))


def _widest(values: np.ndarray, half_widths: np.ndarray) -> float:
    """Give the widest interval over its asked width, were the spread unluckily high."""
    result = estimate(values)
    freedom = np.maximum(result.n - 1, 1)
    allowance = np.sqrt(freedom / chdtri(freedom, 1 - UNLUCKY_SPREAD))
    multiples = np.nan_to_num((result.high - result.mean) * allowance / half_widths)
    # A lone value has no interval yet. Without any, more replicates are unlikely to bring one.
    return float(np.where(result.n == 1, np.inf, multiples).max(initial=0))
