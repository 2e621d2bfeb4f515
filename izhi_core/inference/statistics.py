"""Intervals and tests along the last axis, which holds the replicates. NaN is left out.

The t-tests are SciPy's distributions without `scipy.stats.ttest_1samp`, which goes row by row once
any run is NaN: on the default study's grid it took 170 times as long (SciPy 1.17).
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import betaincinv, chdtri, stdtr, stdtrit

from izhi_core.inference.criteria import ALPHA, POWER
from izhi_core.measures.arithmetic import ratio

_DRAWS = 10_000


class Estimate(NamedTuple):
    """A mean over the replicates, with its 95% interval from `low` to `high`."""

    mean: np.ndarray
    sd: np.ndarray
    low: np.ndarray
    high: np.ndarray
    n: np.ndarray
    resolution: Any

    @property
    def p_value(self) -> np.ndarray:
        """Test the mean against 0 by Student's t. A mean that may be rounding does not pass."""
        t = np.where(self.sd == 0, np.where(self.mean == 0, 0, np.inf), self._t())
        freedom = np.maximum(self.n - 1, 1)
        p = 2 * stdtr(freedom, -t)
        is_rounding = np.abs(self.mean) <= self.resolution * (1 + 1e-9)
        if np.any(is_rounding & (self.resolution > 0)):  # as if the wider interval were the test's
            t = stdtrit(freedom, 1 - ALPHA / 2) * ratio(np.abs(self.mean), self.resolution)
            least = np.fmax(2 * stdtr(freedom, -t), ALPHA)
            p = np.where(is_rounding, np.maximum(p, least), p)
        return p

    @property
    def is_coarse(self) -> np.ndarray:
        """Tell whether the measure's resolution sets the interval, and not the runs' spread."""
        return (self.resolution > 0) & (self.high <= self.mean + self.resolution)

    def _t(self) -> np.ndarray:
        return ratio(np.abs(self.mean) * np.sqrt(self.n), self.sd)


def mean_of(values: np.ndarray, axis: Any = -1, keepdims: bool = False) -> np.ndarray:
    """Average the finite values. The mean of none is NaN, without a warning."""
    known = np.isfinite(values)
    total = np.where(known, values, 0).sum(axis, keepdims=keepdims)
    return ratio(total, known.sum(axis, keepdims=keepdims))


def estimate(values: np.ndarray, resolution: Any = 0) -> Estimate:
    """Give the mean with its t interval, which needs two values and is at least ± `resolution`."""
    n, mean = np.isfinite(values).sum(-1), mean_of(values)
    squares = mean_of((values - mean[..., None]) ** 2)
    # The mean of equal numbers can be off by rounding, which is no spread.
    sd = np.sqrt(ratio(np.where(squares < 1e-28 * mean**2, 0, squares) * n, n - 1))
    quantiles = stdtrit(np.maximum(np.arange(values.shape[-1] + 1) - 1, 1), 1 - ALPHA / 2)
    half = np.maximum(quantiles[n] * ratio(sd, np.sqrt(n)), resolution)
    return Estimate(mean, sd, mean - half, mean + half, n, resolution)


def share_interval(count: Any, n: Any) -> tuple[np.ndarray, np.ndarray]:
    """Give Clopper and Pearson's interval of a share, for 0 < count < n."""
    return betaincinv(count, n - count + 1, ALPHA / 2), betaincinv(
        count + 1, n - count, 1 - ALPHA / 2
    )


def sd_interval(values: np.ndarray) -> tuple[float, float, float]:
    """Give the standard deviation and the ends of its interval, from the χ² distribution."""
    sd, freedom = float(estimate(values).sd), max(len(values) - 1, 1)
    low, high = sd * np.sqrt(freedom / chdtri(freedom, [ALPHA / 2, 1 - ALPHA / 2]))
    return sd, low, high


def sd_change(values: np.ndarray, before: np.ndarray) -> tuple[float, float, float]:
    """Estimate how the standard deviation of paired values changes, with a pivotal interval.

    The covariances that could have given the sample's are drawn from Wishart's distribution, with
    fewer degrees of freedom for heavy tails. A bootstrap covers too little: at 10 normal pairs
    whose sd doubles, `scipy.stats.bootstrap` covered 85% by percentiles and 86% by BCa.
    """
    pairs, n = np.array([values, before]), len(values)
    change = float(estimate(values).sd - estimate(before).sd)
    if n < 4:
        return change, np.nan, np.nan
    # About the median, as a few runs that include no outlier understate the kurtosis.
    fourth = ((pairs - np.median(pairs, axis=-1, keepdims=True)) ** 4).mean(-1)
    excess = np.fmax(np.fmax.reduce(ratio(fourth, pairs.var(-1) ** 2)) - 3, 0)
    freedom = 2 / (2 / (n - 1) + excess / n)
    variances, directions = np.linalg.eigh(np.cov(pairs) * freedom)
    root = directions * np.sqrt(np.maximum(variances, 0))
    # Bartlett's factor of a Wishart matrix is [[a, 0], [z, b]]; the covariance has its inverse.
    rng = np.random.default_rng(0)
    a, b = np.sqrt(rng.chisquare([[freedom + 1], [freedom]], (2, _DRAWS)))
    first = root[:, :1] / a
    sds = np.hypot(first, (root[:, 1:] - first * rng.normal(size=_DRAWS)) / b)
    low, high = np.quantile(sds[0] - sds[1], [ALPHA / 2, 1 - ALPHA / 2])
    return change, float(low), float(high)


def replicates_needed(sd: float, distance: float, comparisons: int = 1) -> float:
    """Give the replicates with which an interval is likely to leave out a value at `distance`."""
    n = np.unique(np.geomspace(2, 100_000, 400).round())
    reach = stdtrit(n - 1, 1 - ALPHA / 2 / comparisons) + stdtrit(n - 1, POWER)
    return float(np.append(n[reach * sd / np.sqrt(n) < distance], np.inf)[0])


def holm(p_values: np.ndarray) -> np.ndarray:
    """Apply Holm's correction within each row of the first axis. NaN is no comparison."""
    flat = p_values.reshape(len(p_values), -1)
    order = np.argsort(flat, axis=1)
    ranked = np.take_along_axis(flat, order, axis=1)
    remaining = np.isfinite(flat).sum(axis=1, keepdims=True) - np.arange(flat.shape[1])
    adjusted = np.empty_like(flat)
    np.put_along_axis(adjusted, order, np.maximum.accumulate(ranked * remaining, axis=1), axis=1)
    return np.minimum(adjusted, 1).reshape(p_values.shape)


def weighted_holm(p_values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Apply Holm's correction to one family, with the risk shared in proportion to `weights`.

    The weights may come from the data if they say nothing of the tests under the null hypothesis,
    as a sum of squared differences does not (Westfall, Kropf and Finos 2004). Comparisons in which
    little happens then cost the others little. One with a NaN, or a weight of 0, gets NaN.
    """
    adjusted = np.full(len(p_values), np.nan)
    tested = np.flatnonzero(np.isfinite(p_values) & (weights > 0))
    order = tested[np.argsort(p_values[tested] / weights[tested], kind="stable")]
    remaining = weights[order][::-1].cumsum()[::-1]
    adjusted[order] = np.maximum.accumulate(p_values[order] * remaining / weights[order])
    return np.minimum(adjusted, 1)


def weighted_discoveries(p_values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Adjust p-values for the share of false discoveries, with weights as in `weighted_holm`.

    This is Benjamini and Hochberg's rule, weighted after Genovese, Roeder and Wasserman (2006).
    The least of the results is Simes's test of whether anything in the family has an effect.
    """
    adjusted = np.full(len(p_values), np.nan)
    tested = np.flatnonzero(np.isfinite(p_values) & (weights > 0))
    scaled = p_values[tested] * weights[tested].sum() / weights[tested]
    order = np.argsort(scaled, kind="stable")
    by_rank = scaled[order] / np.arange(1, len(order) + 1)
    adjusted[tested[order]] = np.minimum.accumulate(by_rank[::-1])[::-1]
    # A large weight must not make a comparison clearer than it is by itself.
    return np.clip(adjusted, p_values, 1)
