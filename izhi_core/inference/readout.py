"""A readout's accuracy, its distance from chance, and what the other axes do to it."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import betaincinv, stdtrit

from izhi_core.inference.criteria import ALPHA
from izhi_core.inference.statistics import Estimate, estimate, holm, mean_of
from izhi_core.inference.sweep import Sweep, per_sweep
from izhi_core.measures.arithmetic import ratio
from izhi_core.measures.readout import CORRECT, FOLDS, SHUFFLED

# The folds share most of their training runs, so their errors go together. Nadeau and Bengio (2003,
# Machine Learning 52:239) make up for that with this factor on the variance of the mean.
_INFLATION = 1 + FOLDS / (FOLDS - 1)


class Accuracy(NamedTuple):
    """These arrays run over population × axes, with a length of 1 along the stimulus axis."""

    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray
    n: np.ndarray
    shuffled_high: np.ndarray  # which 95% of the shuffles do not exceed
    p_value: np.ndarray
    p_adjusted: np.ndarray


def has_readout(sweep: Sweep) -> bool:
    """Tell whether the study has a readout."""
    return CORRECT in sweep.metrics and SHUFFLED in sweep.metrics


def stimulus_axis(sweep: Sweep) -> str:
    """Name the axis whose values the readout tells apart."""
    return sweep.metrics[CORRECT].attrs["axis"]


def other_axes(sweep: Sweep) -> list[str]:
    """Name the swept axes along which each condition gets a readout of its own."""
    return [axis for axis in sweep.swept if axis != stimulus_axis(sweep)]


def chance(sweep: Sweep) -> float:
    """Give the accuracy of guessing."""
    return 1 / len(sweep.labels[stimulus_axis(sweep)])


def _of_replicates(sweep: Sweep) -> np.ndarray:
    """Give each replicate's share of hits."""
    return sweep.values(CORRECT).mean(1 + sweep.axes.index(stimulus_axis(sweep)), keepdims=True)


def accuracy_interval(shares: np.ndarray, stimuli: int) -> tuple[np.ndarray, np.ndarray]:
    """Give the interval of an accuracy, from each replicate's share of hits.

    It is Clopper and Pearson's, for as many independent runs as would vary this much, so that a
    perfect score has an interval too.
    """
    mean, sd, _, _, n, _ = estimate(shares)
    runs = n * np.fmin(ratio(mean * (1 - mean), sd**2), stimuli) / _INFLATION
    hits, misses = runs * mean, runs * (1 - mean)
    low = np.where(mean == 0, 0, betaincinv(hits, misses + 1, ALPHA / 2))
    return low, np.where(mean == 1, 1, betaincinv(hits + 1, misses, 1 - ALPHA / 2))


def accuracy_change(differences: np.ndarray, stimuli: int) -> Estimate:
    """Estimate a change in accuracy. If all replicates agree, the rule of three sets its width."""
    mean = mean_of(differences)[..., None]
    n = np.isfinite(differences).sum(-1)
    least = ratio(3 * _INFLATION, stimuli * n)
    found = estimate(mean + (differences - mean) * np.sqrt(_INFLATION), least)
    # The spread that goes with this interval, so that the p-value agrees with it.
    sd = (found.high - found.mean) * np.sqrt(n) / stdtrit(np.maximum(n - 1, 1), 1 - ALPHA / 2)
    return found._replace(sd=sd)


@per_sweep
def accuracy(sweep: Sweep) -> Accuracy:
    """Estimate every accuracy, and test it against the shuffled labels."""
    axis, shares = stimulus_axis(sweep), _of_replicates(sweep)
    order = ("population", *sweep.axes, "readout_shuffle")
    shuffled = sweep.metrics[SHUFFLED].expand_dims(axis).transpose(*order).values
    mean = mean_of(shares)
    # Every condition has the same shuffles, so their best allows for the number of conditions.
    best = np.fmax.reduce(shuffled, axis=tuple(range(1, mean.ndim)), keepdims=True)

    def p_value(scores: np.ndarray) -> np.ndarray:
        as_good = (scores >= mean[..., None] - 1e-9).sum(-1)
        return np.where(np.isfinite(mean), (1 + as_good) / (1 + scores.shape[-1]), np.nan)

    return Accuracy(
        mean,
        *accuracy_interval(shares, len(sweep.labels[axis])),
        np.isfinite(shares).sum(-1),
        np.quantile(shuffled, 1 - ALPHA, axis=-1, method="higher"),
        p_value(shuffled),
        p_value(best),
    )


@per_sweep
def change(sweep: Sweep, axis: str) -> tuple[Estimate, np.ndarray]:
    """Give the changes from the baseline's value of `axis`, and Holm's p within a population."""
    shares, k = _of_replicates(sweep), sweep.baseline[axis]
    differences = shares - shares.take([k], 1 + sweep.axes.index(axis))
    np.moveaxis(differences, 1 + sweep.axes.index(axis), 0)[k] = np.nan
    result = accuracy_change(differences, len(sweep.labels[stimulus_axis(sweep)]))
    return result, holm(np.where(result.n > 1, result.p_value, np.nan))


def _table(sweep: Sweep, keep: np.ndarray | bool = True, **columns: np.ndarray) -> pd.DataFrame:
    once = sweep.off_baseline(*other_axes(sweep)) == 0
    table = sweep.table("", once & keep, **columns)
    return table.drop(columns=[stimulus_axis(sweep), "measure"])


def readout_table(sweep: Sweep) -> pd.DataFrame:
    """Tabulate the accuracy for each population and each condition of the other axes."""
    found = accuracy(sweep)
    return _table(
        sweep,
        accuracy=found.mean,
        ci_low=found.low,
        ci_high=found.high,
        n=found.n,
        chance=np.array(chance(sweep)),
        shuffled_95=found.shuffled_high,
        p_value=found.p_value,
        p_adjusted=found.p_adjusted,
    )


def readout_effects_table(sweep: Sweep, axis: str) -> pd.DataFrame:
    """Tabulate the change for each population and condition that leaves the baseline on `axis`."""
    result, p_adjusted = change(sweep, axis)
    return _table(
        sweep,
        sweep.off_baseline(*(name for name in sweep.axes if name != axis)) > 0,
        changed_axis=np.array(axis, object),
        changed_from=np.array(sweep.labels[axis][sweep.baseline[axis]], object),
        difference=result.mean,
        ci_low=result.low,
        ci_high=result.high,
        n=result.n,
        p_adjusted=p_adjusted,
    )


def readout_tables(sweep: Sweep) -> dict[str, list[pd.DataFrame]]:
    """Give the parts of each file, by its name. There are none without a readout."""
    if not has_readout(sweep):
        return {}
    effects = [readout_effects_table(sweep, axis) for axis in other_axes(sweep)]
    return {"readout": [readout_table(sweep)]} | ({"readout_effects": effects} if effects else {})
