"""Conditions whose runs fall into two groups, so that their mean describes none of them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from izhi_core.inference.scales import half_spacing, least_effect
from izhi_core.inference.statistics import estimate, share_interval
from izhi_core.inference.sweep import Sweep, per_sweep

_LEAST_FACTOR = 1.5  # between the groups' nearest runs
_CHANCE = 1e-4  # that a group's own spread reaches across the gap
_ENOUGH_SDS = 30  # for groups of two or three, whose t quantile would rule out every split
_OF_STATE = ("rate_hz", "steady_rate_hz", "synchrony_chi")


class Splits(NamedTuple):
    """Arrays over the conditions. Where the runs do not split, the counts are 0."""

    n_low: np.ndarray
    n_high: np.ndarray
    low_mean: np.ndarray
    high_mean: np.ndarray

    @property
    def found(self) -> np.ndarray:
        return self.n_high > 0


def find_splits(values: np.ndarray, floor: np.ndarray | float = 0) -> Splits:
    """Cut each condition's runs at their widest gap, and ask if a group's spread explains it.

    That is done on a log scale, where a skewed measure has no outliers. Values below about `floor`
    count as alike. A measure with negative values is never split.
    """
    ranked = np.sort(np.concatenate([values, np.full_like(values[..., :1], np.nan)], -1))
    largest = np.nan_to_num(np.fmax.reduce(ranked, -1))
    shift = np.maximum(np.maximum(floor, 0.01 * largest), 1e-300)[..., None]
    logs = np.log(np.where(ranked[..., :1] >= 0, ranked, np.nan) + shift)
    gaps = np.nan_to_num(np.diff(logs))
    gap, is_low = gaps.max(-1), np.arange(ranked.shape[-1]) <= gaps.argmax(-1)[..., None]
    low, high = (estimate(np.where(side, logs, np.nan)) for side in (is_low, ~is_low))
    found, n = np.zeros(gap.shape, bool), low.n + high.n
    quantiles = stdtrit(np.maximum(np.arange(ranked.shape[-1] + 1) - 1, 1), 1 - _CHANCE)
    plain = [estimate(np.where(side, ranked, np.nan)) for side in (is_low, ~is_low)]
    plain_gap = np.take_along_axis(np.diff(ranked), gaps.argmax(-1)[..., None], -1)[..., 0]
    for group, spread in zip((low, high), (each.sd for each in plain), strict=True):
        is_large = (group.n >= np.maximum(3, n / 4)) | (2 * group.n >= n) & (gap >= np.log(3))
        is_tight = gap >= np.minimum(quantiles[group.n], _ENOUGH_SDS) * group.sd
        # Logarithms alone would make an outlier of any run near 0.
        found |= is_large & is_tight & (plain_gap >= 4 * spread)
    found &= (gap >= np.log(_LEAST_FACTOR)) & (n > 2)
    return Splits(low.n * found, high.n * found, plain[0].mean, plain[1].mean)


@per_sweep
def splits(sweep: Sweep, measure: str) -> Splits:
    floor = np.maximum(6 * half_spacing(sweep, measure), least_effect(measure))
    return find_splits(sweep.values(measure), floor)


def state_measures(sweep: Sweep) -> list[str]:
    """Those in which a split means that the runs are in two states."""
    known = [name for name in _OF_STATE if name in sweep.measures]
    return known or [name for name in sweep.headline if name != "peak_frequency_hz"]


def is_split(sweep: Sweep) -> np.ndarray:
    """Over the conditions: whether the whole network's runs are in two states."""
    found = np.zeros(sweep.shape[1:], bool)
    for measure in state_measures(sweep):
        found |= splits(sweep, measure).found[-1]
    return found


def splits_table(sweep: Sweep, measure: str) -> pd.DataFrame:
    result = splits(sweep, measure)
    n = np.maximum(result.n_low + result.n_high, 1)
    table = sweep.table(measure, result.found, **result._asdict(), share_high=result.n_high / n)
    table["ci_low"], table["ci_high"] = share_interval(
        table.n_high.to_numpy(), (table.n_low + table.n_high).to_numpy()
    )
    return table
