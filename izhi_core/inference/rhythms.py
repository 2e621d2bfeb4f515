"""A condition's rhythms, from the mean spectrum of its replicates.

Where a network has two rhythms, some runs peak at one and some at the other, and the mean of their
peaks is a frequency at which nothing happens. And any noisy spectrum has a highest point, so a peak
counts only if it stands above the floor that chance gives, and is there in most runs.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from izhi_core.inference import criteria
from izhi_core.inference.scales import PEAK, resolution
from izhi_core.inference.statistics import estimate, mean_of
from izhi_core.inference.sweep import Index, Place, Sweep, per_sweep
from izhi_core.measures.arithmetic import ratio
from izhi_core.measures.rhythms import mean_rate_hz, shot_noise
from izhi_core.store.arrays import block_shape, blocks

_VALUES_AT_ONCE = 2**21
_FIRST_BIN = 2  # a peak needs two cycles in a segment
_HANN_WIDTH = 1.5  # bins, over which the window spreads the power of a line


class Rhythms(NamedTuple):
    """These arrays run over population × axes, and are NaN where there is no such rhythm."""

    strongest_hz: np.ndarray
    second_hz: np.ndarray
    resolution_hz: np.ndarray
    strongest_share: np.ndarray  # of the runs that have a peak, those that have it there


def has_rhythms(sweep: Sweep) -> bool:
    """Tell whether the study measured what rhythms are read from."""
    return "spectrum" in sweep.metrics or PEAK in sweep.measures


@per_sweep
def rhythms(sweep: Sweep) -> Rhythms:
    """Find the strongest and the second rhythm of every population in every condition."""
    step = 1000 / sweep.settings.segment_ms
    if PEAK in sweep.metrics:
        peaks, own_step = sweep.values(PEAK), 2 * resolution(sweep, PEAK)
    else:
        peaks, own_step = np.full((*sweep.shape, sweep.replicates), np.nan), np.zeros(sweep.shape)
    agreed = _agreed_peak(peaks, own_step)
    strongest, second = agreed.copy(), np.full(sweep.shape, np.nan)
    is_agreed = np.ones(sweep.shape, bool)
    for at, spectra in _spectra(sweep):
        first, other = _two_peaks(sweep, at, mean_of(spectra, axis=-2), peaks[at])
        # Each run has searched its whole length for a fundamental, which the spectrum may not show.
        is_lower = ~(agreed[at] >= first - _HANN_WIDTH * step) | (agreed[at] < _FIRST_BIN * step)
        is_agreed[at] = np.isfinite(agreed[at]) & is_lower
        first = np.where(is_agreed[at], agreed[at], first)
        has_first = _is_rhythm(sweep, at, spectra, peaks[at], first)
        has_other = _is_rhythm(sweep, at, spectra, peaks[at], other) & ~is_agreed[at]
        strongest[at] = np.where(has_first, first, np.where(has_other, other, np.nan))
        second[at] = np.where(has_first & has_other, other, np.nan)
    steps = np.where(is_agreed, own_step, np.maximum(step, own_step))
    share = ratio(_near(peaks, strongest, steps).sum(-1), np.isfinite(peaks).sum(-1))
    return Rhythms(strongest, second, steps, np.where(np.isfinite(strongest), share, np.nan))


def is_mixed(sweep: Sweep) -> np.ndarray:
    """Tell where there is a rhythm, but many runs peak at another frequency."""
    return rhythms(sweep).strongest_share < criteria.AGREEING_RUNS


def at_strongest(sweep: Sweep) -> np.ndarray:
    """Give the runs' peak frequencies, with NaN for those that are not the strongest rhythm."""
    found, peaks = rhythms(sweep), sweep.values(PEAK)
    return np.where(_near(peaks, found.strongest_hz, found.resolution_hz), peaks, np.nan)


def rhythms_table(sweep: Sweep) -> pd.DataFrame:
    """Make rhythms.csv."""
    found = rhythms(sweep)
    table = sweep.table(PEAK, np.isfinite(found.strongest_hz), **found._asdict())
    return table.drop(columns="measure")


def is_same_rhythm(one_hz: float, other_hz: float, resolution_hz: float) -> bool:
    """Tell whether two frequencies are too close to count as two rhythms. NaN is like no other."""
    reach = max(criteria.SAME_RHYTHM * max(one_hz, other_hz), resolution_hz)
    return bool(abs(one_hz - other_hz) <= reach)


def is_clearly_stronger(sweep: Sweep, here: Place, there: Place, hz: float, than_hz: float) -> bool:
    """Test whether the power at `hz` stands higher `here` than `there`, by replicate.

    It is taken relative to the power at `than_hz`, or to all the rest if that is NaN.
    """
    if "spectrum" not in sweep.metrics:
        return False
    frequency = sweep.metrics.frequency_hz.values[1:]
    band = _near(frequency, np.array(hz), frequency[0])
    other = ~band if np.isnan(than_hz) else _near(frequency, np.array(than_hz), frequency[0])

    def contrast(place: Place) -> np.ndarray:
        at = dict(zip(("population", *sweep.axes), sweep.index(place), strict=True))
        spectra = sweep.metrics.spectrum.variable.isel(at).transpose("replicate", "frequency_hz")
        power = spectra.values[:, 1:]
        share = ratio(power[:, band].sum(-1), power[:, other].sum(-1))
        return np.log(np.where(share > 0, share, np.nan))

    change = estimate(contrast(here) - contrast(there))
    return bool(change.low > 0 and change.mean >= np.log(criteria.CHANGE_OF_RHYTHM))


def _near(many_hz: np.ndarray, rhythm_hz: np.ndarray, step_hz: np.ndarray | float) -> np.ndarray:
    """Tell which frequencies, along the last axis of `many_hz`, belong to each rhythm."""
    reach = np.maximum(criteria.SAME_RHYTHM * rhythm_hz, step_hz)
    return np.abs(many_hz - rhythm_hz[..., None]) <= reach[..., None]


def _agreed_peak(peaks: np.ndarray, step_hz: np.ndarray) -> np.ndarray:
    """Give the frequency at which most runs peak, or NaN if there is none."""
    count = np.isfinite(peaks).sum(-1, keepdims=True)
    median = np.take_along_axis(np.sort(peaks), np.maximum(count - 1, 0) // 2, -1)[..., 0]
    agree = _near(peaks, median, step_hz)
    typical = mean_of(np.where(agree, peaks, np.nan))
    return np.where(agree.mean(-1) > criteria.MOST_RUNS, typical, np.nan)


def _spectra(sweep: Sweep) -> Iterator[tuple[Index, np.ndarray]]:
    """Yield blocks of conditions, with their spectra: population × axes × replicate × frequency."""
    if "spectrum" not in sweep.metrics or sweep.metrics.sizes["frequency_hz"] < 5:
        return
    per_condition = sweep.metrics.sizes["frequency_hz"] * sweep.replicates * len(sweep.populations)
    shape = sweep.shape[1:]
    for block in blocks(shape, block_shape(shape, _VALUES_AT_ONCE // per_condition)):
        part = sweep.metrics.spectrum.variable.isel(dict(zip(sweep.axes, block, strict=True)))
        order = ("population", *sweep.axes, "replicate", "frequency_hz")
        yield (slice(None), *block), part.compute().transpose(*order).values


def _is_rhythm(
    sweep: Sweep, at: Index, spectra: np.ndarray, peaks: np.ndarray, hz: np.ndarray
) -> np.ndarray:
    """Tell whether each condition's peak at `hz` is above chance, no drift, and in most runs."""
    frequency = sweep.metrics.frequency_hz.values
    step = frequency[1]
    is_too_slow = hz < _FIRST_BIN * step  # for the segments, which show only its harmonics
    inside = _near(frequency, hz, step) | is_too_slow[..., None]
    reach = np.maximum(criteria.SAME_RHYTHM * hz, step)[..., None]
    below = (frequency > 0) & (frequency < hz[..., None] - step / 2)
    flanks = (
        below & (frequency >= hz[..., None] - 2.5 * reach) & ~inside,
        (frequency > hz[..., None]) & (frequency <= hz[..., None] + 2.5 * reach) & ~inside,
    )
    heights = np.where(inside[..., None, :], spectra, 0).max(-1)
    sides = [mean_of(np.where(each[..., None, :], spectra, np.nan)) for each in flanks]
    stands_out = heights >= criteria.PEAK_ABOVE_FLANKS * np.maximum(*sides)
    # A lone volley also gives the spectrum a peak, which only the runs' own peaks tell apart.
    stands_out &= np.isfinite(peaks) | (PEAK not in sweep.metrics)
    is_in_most = (stands_out | _near(peaks, hz, step)).mean(-1) > criteria.MOST_RUNS

    power = mean_of(spectra, axis=-2)
    height = np.where(inside, power, 0).max(-1)
    valley = np.where(below, power, np.inf).min(-1)
    is_drift = height < criteria.PEAK_ABOVE_DRIFT * valley
    # On a plateau, the band around the highest point is no higher than the band below it.
    band, lower = (mean_of(np.where(each, power, np.nan)) for each in (inside, flanks[0]))
    variance = (ratio(1, inside.sum(-1)) + ratio(1, flanks[0].sum(-1))) / _segments(sweep, at)
    is_plateau = band < lower * np.exp(criteria.RISE_IN_ERRORS * np.sqrt(variance))
    is_chance = height < criteria.PEAK_ABOVE_FLOOR * _chance_floor(sweep, at, hz, step)
    return np.isfinite(hz) & is_in_most & ~is_chance & (is_too_slow | ~(is_drift | is_plateau))


def _segments(sweep: Sweep, at: Index) -> np.ndarray:
    """Count the half-overlapping segments that each condition's mean spectrum averages."""
    of_a_run = 2 * sweep.mean_record("measured_ms")[at] // sweep.settings.segment_ms - 1
    return sweep.replicates * np.fmax(of_a_run, 1)


def _chance_floor(sweep: Sweep, at: Index, hz: np.ndarray, step_hz: float) -> np.ndarray:
    """Give the height that independent neurons can reach at `hz`. A single cell has no floor."""
    rate_hz = mean_rate_hz(sweep.mean_record)[at]
    # Regular neurons gather their noise into lines, from their own rate upwards.
    can_be_line = hz >= (1 - criteria.SAME_RHYTHM) * rate_hz
    gain = np.where(can_be_line, np.maximum(rate_hz / (_HANN_WIDTH * step_hz), 1), 1)
    floor = gain * shot_noise(sweep.mean_record)[at]
    return np.where(sweep.mean_record("measured_neurons")[at] > 1, floor, 0)


def _is_peak(power: np.ndarray) -> np.ndarray:
    found = np.zeros(power.shape, bool)
    inner = power[..., _FIRST_BIN:-1]
    found[..., _FIRST_BIN:-1] = (inner > power[..., _FIRST_BIN - 1 : -2]) & (
        inner >= power[..., _FIRST_BIN + 1 :]
    )
    return found


def _smoothed(power: np.ndarray) -> np.ndarray:
    """Average twice over a window that widens with the frequency."""
    bins = np.arange(power.shape[-1])
    low = bins - (criteria.SMOOTHING * bins).astype(int)
    high = np.minimum(2 * bins - low + 1, len(bins))
    for _ in range(2):
        sums = np.concatenate([np.zeros_like(power[..., :1]), power.cumsum(-1)], -1)
        power = (sums[..., high] - sums[..., low]) / (high - low)
    return power


def _two_peaks(
    sweep: Sweep, at: Index, power: np.ndarray, peaks: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Give the frequencies of the two highest separate peaks of mean spectra, or NaN.

    The second must rise from the valley between them by more than noise does, or be the peak of
    a fifth of the runs. It must not continue a series of the first one's harmonics.
    """
    frequency, settings = sweep.metrics.frequency_hz.values, sweep.settings
    power = np.nan_to_num(ratio(power, power[..., 1:].mean(-1, keepdims=True))).astype(float)
    heights, bins = np.where(_is_peak(power), power, 0), np.arange(len(frequency))
    top, smooth = heights.argmax(-1, keepdims=True), _smoothed(power)
    above = np.minimum.accumulate(np.where(bins >= top, smooth, np.inf), -1)
    below = np.minimum.accumulate(np.where(bins <= top, smooth, np.inf)[..., ::-1], -1)[..., ::-1]
    rise = smooth / np.maximum(np.minimum(above, below), 1e-12)
    apart = np.abs(bins - top) > np.maximum(criteria.SAME_RHYTHM * top, 1)
    candidates = _is_peak(smooth) & (rise >= criteria.SECOND_RHYTHM_RISE) & apart
    rivals = np.where(candidates & ~_is_harmonic(candidates, top), smooth, 0)
    second = rivals.argmax(-1, keepdims=True)
    second_hz = frequency[second[..., 0]]

    rise_of_noise = np.exp(criteria.RISE_IN_ERRORS / np.sqrt(_segments(sweep, at)))
    is_real = np.take_along_axis(rise, second, -1)[..., 0] >= rise_of_noise
    votes = _near(peaks, second_hz, frequency[1]).sum(-1)
    is_real |= votes >= max(2, (1 - criteria.AGREEING_RUNS) * sweep.replicates)
    has_first = (heights.max(-1) >= settings.min_prominence) & (heights.max(-1) > 0)
    is_high = (rivals.max(-1) >= settings.min_prominence / 2) & (rivals.max(-1) > 0)
    return (
        np.where(has_first, frequency[top[..., 0]], np.nan),
        np.where(has_first & is_real & is_high, second_hz, np.nan),
    )


def _is_harmonic(candidates: np.ndarray, top: np.ndarray) -> np.ndarray:
    """Tell which bins are the second multiple of `top`, or a later one that follows a peak."""
    bins = np.arange(candidates.shape[-1])
    is_line = candidates | (bins == top)
    is_line = is_line | np.roll(is_line, 1, -1) | np.roll(is_line, -1, -1)
    follows = np.take_along_axis(is_line, np.maximum(bins - top, 0), -1)
    multiple = np.rint(bins / np.maximum(top, 1))
    # `top` is known to half a bin, and a rhythm wanders a little.
    slack = multiple / 2 + criteria.RHYTHM_WANDER * bins
    is_multiple = (multiple > 1) & (np.abs(bins - multiple * top) <= slack)
    return is_multiple & (follows | (multiple == 2))
