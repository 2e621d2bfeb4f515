"""Conditions whose runs fall into two groups, so that their mean describes none of them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from izhi_core.inference import criteria
from izhi_core.inference.scales import PEAK, half_spacing
from izhi_core.inference.statistics import estimate, share_interval
from izhi_core.inference.sweep import Sweep, per_sweep


class Splits(NamedTuple):
    """These arrays run over the conditions. Where the runs do not split, the counts are 0."""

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
    quantiles = stdtrit(
        np.maximum(np.arange(ranked.shape[-1] + 1) - 1, 1), 1 - criteria.SPLIT_CHANCE
    )
    plain = [estimate(np.where(side, ranked, np.nan)) for side in (is_low, ~is_low)]
    plain_gap = np.take_along_axis(np.diff(ranked), gaps.argmax(-1)[..., None], -1)[..., 0]
    for group, spread in zip((low, high), (each.sd for each in plain), strict=True):
        is_large = (group.n >= np.maximum(3, n / 4)) | (2 * group.n >= n) & (
            gap >= np.log(criteria.WIDE_SPLIT_FACTOR)
        )
        is_tight = gap >= np.minimum(quantiles[group.n], criteria.SPLIT_ENOUGH_SDS) * group.sd
        # Logarithms alone would make an outlier of any run near 0.
        found |= is_large & is_tight & (plain_gap >= criteria.SPLIT_GAP_SDS * spread)
    found &= (gap >= np.log(criteria.SPLIT_FACTOR)) & (n > 2)
    return Splits(
        np.where(found, low.n, 0), np.where(found, high.n, 0), plain[0].mean, plain[1].mean
    )


@per_sweep
def splits(sweep: Sweep, measure: str) -> Splits:
    """Find the splits of one measure: population × axes."""
    # Counts within three spacings of each other are alike.
    floor = np.maximum(6 * half_spacing(sweep, measure), sweep.traits(measure).least_change)
    return find_splits(sweep.values(measure), floor)


def state_measures(sweep: Sweep) -> list[str]:
    """List the measures in which a split means that the runs are in two states."""
    known = [name for name in sweep.measures if sweep.traits(name).tells_state]
    return known or [name for name in sweep.headline if name != PEAK]


def is_split(sweep: Sweep) -> np.ndarray:
    """Tell for each condition whether the shown population's runs are in two states."""
    found = np.zeros(sweep.shape[1:], bool)
    for measure in state_measures(sweep):
        found |= splits(sweep, measure).found[sweep.populations.index(sweep.shown)]
    return found


def splits_table(sweep: Sweep, measure: str) -> pd.DataFrame:
    """Make one measure's part of splits.csv."""
    result = splits(sweep, measure)
    n = np.maximum(result.n_low + result.n_high, 1)
    table = sweep.table(measure, result.found, **result._asdict(), share_high=result.n_high / n)
    table["ci_low"], table["ci_high"] = share_interval(
        table.n_high.to_numpy(), (table.n_low + table.n_high).to_numpy()
    )
    return table
