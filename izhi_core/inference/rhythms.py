"""A condition's rhythms, from the mean spectrum of its replicates.

Where a network has two rhythms, some runs peak at one and some at the other, and the mean of their
peaks is a frequency at which nothing happens.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from izhi_core.inference.scales import resolution
from izhi_core.inference.statistics import mean_of
from izhi_core.inference.sweep import Sweep, per_sweep
from izhi_core.measures.arithmetic import ratio
from izhi_core.store.arrays import block_shape, blocks

PEAK = "peak_frequency_hz"
_SAME = 0.25  # frequencies within this share of each other are one rhythm
_MOST_RUNS = 0.8
_SMOOTHING = 0.12  # of the frequency, to each side
_VALUES_AT_ONCE = 2**21


class Rhythms(NamedTuple):
    """Arrays over population × axes, NaN where there is no such rhythm."""

    strongest_hz: np.ndarray
    second_hz: np.ndarray
    resolution_hz: np.ndarray
    strongest_share: np.ndarray  # of the runs that have a peak, those that have it there


def has_rhythms(sweep: Sweep) -> bool:
    return "spectrum" in sweep.metrics or PEAK in sweep.measures


def _near(peaks: np.ndarray, frequency: np.ndarray, step: np.ndarray | float) -> np.ndarray:
    return np.abs(peaks - frequency[..., None]) <= np.maximum(_SAME * frequency, step)[..., None]


def _share_near(peaks: np.ndarray, frequency: np.ndarray, step: np.ndarray | float) -> np.ndarray:
    return ratio(_near(peaks, frequency, step).sum(-1), np.isfinite(peaks).sum(-1))


@per_sweep
def rhythms(sweep: Sweep) -> Rhythms:
    step = 1000 / sweep.settings.segment_ms
    has_peaks = PEAK in sweep.metrics
    peaks = sweep.values(PEAK) if has_peaks else np.full((*sweep.shape, 1), np.nan)
    own_step = 2 * resolution(sweep, PEAK) if has_peaks else np.zeros(sweep.shape)
    # A lone volley also gives the spectrum a peak, which only the runs can tell from a rhythm.
    recurs = (np.isfinite(peaks).mean(-1) >= 0.25) | (not has_peaks)
    strongest, second = np.where(recurs, _of_mean_spectra(sweep, peaks), np.nan)
    # Each run has searched its whole length for a fundamental, which the spectrum may not show.
    count = np.isfinite(peaks).sum(-1, keepdims=True)
    median = np.take_along_axis(np.sort(peaks), np.maximum(count - 1, 0) // 2, -1)[..., 0]
    agree = (_share_near(peaks, median, own_step) > 0.5) & (2 * count[..., 0] >= peaks.shape[-1])
    is_finer = agree & (~(median >= strongest - 1.5 * step) | (median < 2 * step))
    typical = mean_of(np.where(_near(peaks, median, own_step), peaks, np.nan))
    strongest, second = np.where(is_finer, typical, strongest), np.where(is_finer, np.nan, second)
    steps = np.where(is_finer, own_step, np.maximum(step, own_step))
    return Rhythms(strongest, second, steps, _share_near(peaks, strongest, steps))


def _of_mean_spectra(sweep: Sweep, peaks: np.ndarray) -> np.ndarray:
    out = np.full((2, *sweep.shape), np.nan)
    if "spectrum" not in sweep.metrics or sweep.metrics.sizes["frequency_hz"] < 5:
        return out
    spectra, frequency = sweep.metrics.spectrum.variable, sweep.metrics.frequency_hz.values
    replicates, settings = sweep.metrics.sizes["replicate"], sweep.settings
    segments = np.fmax(2 * sweep.mean_record("measured_ms") // settings.segment_ms - 1, 1)
    shape = sweep.shape[1:]
    at_once = _VALUES_AT_ONCE // (len(frequency) * replicates * len(sweep.populations))
    for block in blocks(shape, block_shape(shape, at_once)):
        part = spectra.isel(dict(zip(sweep.axes, block, strict=True))).compute()
        power = mean_of(part.transpose("population", *sweep.axes, ..., "replicate").values)
        at = (slice(None), *block)
        out[:, *at] = spectrum_peaks(
            power, frequency, replicates * segments[at], peaks[at], settings.min_prominence
        )
    return out


def _is_peak(power: np.ndarray) -> np.ndarray:
    """As for a single run, a peak needs two cycles in a segment."""
    found = np.zeros(power.shape, bool)
    found[..., 2:-1] = (power[..., 2:-1] > power[..., 1:-2]) & (power[..., 2:-1] >= power[..., 3:])
    return found


def _smoothed(power: np.ndarray) -> np.ndarray:
    bins = np.arange(power.shape[-1])
    low = bins - (_SMOOTHING * bins).astype(int)
    high = np.minimum(2 * bins - low + 1, len(bins))
    for _ in range(2):
        sums = np.concatenate([np.zeros_like(power[..., :1]), power.cumsum(-1)], -1)
        power = (sums[..., high] - sums[..., low]) / (high - low)
    return power


def spectrum_peaks(
    power: np.ndarray, frequency: np.ndarray, averaged: np.ndarray, peaks: np.ndarray, least: float
) -> np.ndarray:
    """The two rhythms of spectra that are means of `averaged` segments.

    The second must rise from the valley between them by more than noise does, or be the peak of
    a fifth of the runs. It must not continue a series of the first one's harmonics.
    """
    power = np.nan_to_num(ratio(power, power[..., 1:].mean(-1, keepdims=True))).astype(float)
    heights, bins = power * _is_peak(power), np.arange(len(frequency))
    top, smooth = heights.argmax(-1, keepdims=True), _smoothed(power)
    above = np.minimum.accumulate(np.where(bins >= top, smooth, np.inf), -1)
    below = np.minimum.accumulate(np.where(bins <= top, smooth, np.inf)[..., ::-1], -1)[..., ::-1]
    rise = smooth / np.maximum(np.minimum(above, below), 1e-12)
    apart = np.abs(bins - top) > np.maximum(_SAME * top, 1)
    candidates = _is_peak(smooth) & (rise >= 1.5) & apart
    earlier = (candidates | (bins == top)).astype(float)
    earlier += np.roll(earlier, 1, -1) + np.roll(earlier, -1, -1)
    follows = np.take_along_axis(earlier, np.maximum(bins - top, 0), -1) > 0
    multiple = np.rint(bins / np.maximum(top, 1))
    is_harmonic = (multiple > 1) & (np.abs(bins - multiple * top) <= multiple / 2 + 0.04 * bins)
    rivals = smooth * (candidates & ~(is_harmonic & (follows | (multiple == 2))))
    second = rivals.argmax(-1, keepdims=True)
    second_hz = frequency[second[..., 0]]
    is_real = np.take_along_axis(rise, second, -1)[..., 0] >= np.exp(3.5 / np.sqrt(averaged))
    votes = _near(peaks, second_hz, frequency[1]).sum(-1)
    is_real |= votes >= max(2, peaks.shape[-1] / 5)
    has_first = (heights.max(-1) >= least) & (heights.max(-1) > 0)
    has_second = has_first & is_real & (rivals.max(-1) >= least / 2) & (rivals.max(-1) > 0)
    return np.where([has_first, has_second], [frequency[top[..., 0]], second_hz], np.nan)


def is_mixed(sweep: Sweep) -> np.ndarray:
    """Where the runs peak at different rhythms."""
    return rhythms(sweep).strongest_share < _MOST_RUNS


def at_strongest(sweep: Sweep) -> np.ndarray:
    """The runs' peak frequencies, NaN for those that peak at another rhythm than the strongest."""
    found, peaks = rhythms(sweep), sweep.values(PEAK)
    return np.where(_near(peaks, found.strongest_hz, found.resolution_hz), peaks, np.nan)


def rhythms_table(sweep: Sweep) -> pd.DataFrame:
    found = rhythms(sweep)
    table = sweep.table(PEAK, np.isfinite(found.strongest_hz), **found._asdict())
    return table.drop(columns="measure")
