"""Intervals and tests along the last axis, which holds the replicates. NaN is left out."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from izhi_core.measures.arithmetic import ratio

ALPHA = 0.05


class Estimate(NamedTuple):
    mean: np.ndarray
    sd: np.ndarray
    low: np.ndarray
    high: np.ndarray
    n: np.ndarray

    @property
    def p_value(self) -> np.ndarray:
        """Of Student's t-test against a mean of 0."""
        t = np.where(self.sd == 0, np.where(self.mean == 0, 0, np.inf), self._t())
        return 2 * stdtr(np.maximum(self.n - 1, 1), -t)

    def _t(self) -> np.ndarray:
        return ratio(np.abs(self.mean) * np.sqrt(self.n), self.sd)


def mean_of(values: np.ndarray, axis: Any = -1, keepdims: bool = False) -> np.ndarray:
    known = np.isfinite(values)
    total = np.where(known, values, 0).sum(axis, keepdims=keepdims)
    return ratio(total, known.sum(axis, keepdims=keepdims))


def estimate(values: np.ndarray) -> Estimate:
    """The mean with its 95% t interval, which needs two values."""
    n, mean = np.isfinite(values).sum(-1), mean_of(values)
    squares = mean_of((values - mean[..., None]) ** 2)
    # The mean of equal numbers can be off by rounding, which is no spread.
    sd = np.sqrt(ratio(np.where(squares < 1e-28 * mean**2, 0, squares) * n, n - 1))
    quantiles = stdtrit(np.maximum(np.arange(values.shape[-1] + 1) - 1, 1), 1 - ALPHA / 2)
    half = quantiles[n] * ratio(sd, np.sqrt(n))
    return Estimate(mean, sd, mean - half, mean + half, n)


def holm(p_values: np.ndarray) -> np.ndarray:
    """Holm's correction within each row of the first axis. NaN is no comparison."""
    flat = p_values.reshape(len(p_values), -1)
    order = np.argsort(flat, axis=1)
    ranked = np.take_along_axis(flat, order, axis=1)
    remaining = np.isfinite(flat).sum(axis=1, keepdims=True) - np.arange(flat.shape[1])
    adjusted = np.empty_like(flat)
    np.put_along_axis(adjusted, order, np.maximum.accumulate(ranked * remaining, axis=1), axis=1)
    return np.minimum(adjusted, 1).reshape(p_values.shape)
