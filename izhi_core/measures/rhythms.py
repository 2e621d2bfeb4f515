"""The spectrum of the population rate, and measures of it."""

from typing import TYPE_CHECKING

import numpy as np

from izhi_core.measures.arithmetic import ratio
from izhi_core.measures.definition import Bias, Measure, Records, Traits, built_in
from izhi_core.measures.spectra import frequencies_hz

if TYPE_CHECKING:
    from izhi_core.measures.block import Block

# Between two frequencies of a Hann spectrum, a peak loses up to 28% of its height.
_FUNDAMENTAL_SHARE = 0.7


def mean_rate_hz(record: Records) -> np.ndarray:
    """Give the firing rate from the records, which a study has even if it lacks `rate_hz`."""
    neuron_ms = record("measured_neurons") * record("measured_ms")
    return ratio(1000 * record("measured_spikes"), neuron_ms)


def shot_noise(record: Records) -> np.ndarray:
    """Give 2r/N, the height of the spectrum of N independent Poisson neurons at the rate r."""
    return ratio(2 * mean_rate_hz(record), record("measured_neurons"))


@built_in(
    "Hz²/Hz",
    "power of the population rate",
    dim="frequency_hz",
    traits=Traits(records=("peak_frequency_hz", "peak_resolution_hz")),
)
def spectrum(block: "Block") -> np.ndarray:
    """This is the power spectrum of the population rate, by Welch's method.

    The segments are `segment_ms` long and overlap by half. Each has its mean taken off, and gets a
    Hann window. Poisson: flat at 2r/N. (Welch 1967)
    """
    return block.spectrum


def _highest_peak(block: "Block") -> tuple[np.ndarray, np.ndarray]:
    """Give the frequency and the prominence of the spectrum's highest peak.

    A peak needs two cycles in a segment, or it may be a drift.
    """
    power = block.spectrum
    inner = power[..., 2:-1]
    peaks = np.where((inner > power[..., 1:-2]) & (inner >= power[..., 3:]), inner, 0)
    highest, height = 2 + peaks.argmax(axis=-1), peaks.max(axis=-1)
    # Sharp volleys have harmonics as high as their own rate, which is the one to report.
    bins, chosen = np.arange(2, power.shape[-1] - 1), highest
    for multiple in (2, 3):
        near = np.abs(bins - highest[..., None] / multiple) < 0.7
        rivals = np.where(near & (peaks >= _FUNDAMENTAL_SHARE * height[..., None]), peaks, 0)
        chosen = np.where(rivals.any(axis=-1), 2 + rivals.argmax(axis=-1), chosen)
    frequency = frequencies_hz(block.settings.segment_ms)[chosen]
    return frequency, ratio(height, power[..., 1:].mean(axis=-1))


@built_in(
    "Hz",
    "peak frequency",
    traits=Traits(records=("peak_resolution_hz", "spectrum"), survives_saturation=True),
)
def peak_frequency_hz(block: "Block") -> np.ndarray:
    """This is the frequency of the population's rhythm, or NaN if it has none.

    It is that of the spectrum's highest peak, if `peak_prominence` reaches `min_prominence`. A peak
    at a half or a third of that frequency is taken instead if it is at least 70% as high. The
    periodogram of the whole run may show that the peak is a harmonic, or that there is a rhythm too
    slow for a segment. Then the fundamental is taken, if the run holds at least two of its cycles.
    One or two lone volleys are no rhythm. Poisson: NaN in at least 99% of runs.
    """
    return block.once(_rhythm)[0]


@built_in("Hz", "resolution of the peak frequency", "record")
def peak_resolution_hz(block: "Block") -> np.ndarray:
    """This says how finely `peak_frequency_hz` is resolved.

    It is the inverse of `segment_ms` or of the measured time, whichever the peak was read from.
    """
    return block.once(_rhythm)[1]


def _rhythm(block: "Block") -> tuple[np.ndarray, np.ndarray]:
    """Give each run's peak frequency, and the resolution with which it was read."""
    from izhi_core.measures import fundamental  # here, as it loads the compiler

    frequency, prominence = block.once(_highest_peak)
    least, step = block.settings.min_prominence, 1000 / block.settings.segment_ms
    peak = np.where(prominence >= least, frequency, np.nan)
    lowest = np.full(peak.shape, np.nan)
    for runs, time in block.stretches():
        rate = block.rate[runs, :, time]
        lowest[runs] = fundamental.fundamental_hz(rate, peak[runs], step, least)
        peak[runs] = np.where(fundamental.is_lone_volley(rate, peak[runs]), np.nan, peak[runs])
    agrees = (np.abs(lowest - peak) < np.maximum(0.75 * step, 0.2 * peak)) & (lowest >= 2 * step)
    is_better = np.isfinite(lowest) & ~agrees
    finest = 1000 / block.span_ms[:, None]
    resolution = np.where(is_better, finest, np.maximum(step, finest))
    peak = np.where(is_better, lowest, peak)
    return peak, np.where(np.isfinite(peak), resolution, np.nan)


@built_in("1", "peak prominence", traits=Traits(biases=(Bias.SIZE, Bias.LENGTH)))
def peak_prominence(block: "Block") -> np.ndarray:
    """This is the power of the spectrum's highest peak, divided by its mean power.

    Very sharp, slow volleys spread their power over many harmonics, and need a longer `segment_ms`.
    Poisson: about 4 for two segments, and nearer to 1 for more.
    """
    return block.once(_highest_peak)[1]


def band_power(name: str, low_hz: float, high_hz: float) -> Measure:
    """This is the power of the population rate in one of the `bands`.

    It is the integral of the spectrum from the band's lower end up to, but not including, its upper
    end. It is NaN if no frequency of the spectrum falls inside. Poisson: 2r/N times the band's
    width.
    """

    def compute(block: "Block") -> np.ndarray:
        frequency = frequencies_hz(block.settings.segment_ms)
        inside = (frequency >= low_hz) & (frequency < high_hz)
        return block.spectrum[..., inside].sum(-1) * (frequency[1] if inside.any() else np.nan)

    def chance_floor(record: Records) -> np.ndarray:
        # Regular neurons gather the noise of a stretch as wide as their rate into each line.
        rate_hz = mean_rate_hz(record)
        gathered_hz = np.where(rate_hz < high_hz, rate_hz, 0)
        return shot_noise(record) * np.maximum(high_hz - low_hz, gathered_hz)

    long_name = f"{name} power, {low_hz:g}–{high_hz:g} Hz"
    traits = Traits(biases=(Bias.SIZE,), chance_floor=chance_floor)
    return Measure(compute, "Hz²", long_name, "networks", traits=traits)
