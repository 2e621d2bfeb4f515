"""How many replicates it takes for the intervals to be as narrow as a study asks."""

import math

import numpy as np
from scipy.special import chdtri

from izhi_core.inference.statistics import estimate

_UNLUCKY = 0.1  # the chance that the true spread is above the one that is reckoned with


def next_replicates(values: np.ndarray, half_widths: np.ndarray, most: int) -> int:
    """`values` is … × measure × replicate, of what the intervals are about. If there are enough
    replicates already, that is the answer.

    Stopping as soon as an interval is narrow would favour the runs that agree by chance, and
    cover too little. So it must be narrow even if the spread is higher than it seems.
    """
    now, result = values.shape[-1], estimate(values)
    freedom = np.maximum(result.n - 1, 1)
    reach = (result.high - result.mean) * np.sqrt(freedom / chdtri(freedom, 1 - _UNLUCKY))
    # A lone value has no interval yet. Without any, more replicates are unlikely to bring one.
    excess = np.where(result.n == 1, np.inf, np.nan_to_num(reach / half_widths))
    if (worst := float(excess.max(initial=0))) <= 1:
        return now
    return min(most, math.ceil(now * min(max(worst**1.5, 1.1), 2)))
