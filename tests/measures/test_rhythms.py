"""The peak frequency (`rhythms.py` and `fundamental.py`), on rates whose rhythm is known."""

import numpy as np
import pytest
from helpers import dataset_of
from measures.trains import measured, poisson_trains

from izhi_core import analyse
from izhi_core.measures import spectra
from izhi_core.measures.fundamental import fundamental_hz


def trains_following(rate_hz, n=300, seed=0):
    """Independent neurons that share a rate, given for each ms."""
    fires = np.random.default_rng(seed).random((n, len(rate_hz))) < rate_hz / 1000
    return [np.flatnonzero(each) + 1.0 for each in fires]


def peak_of(rate_hz):
    run = dataset_of(trains_following(rate_hz), len(rate_hz))
    found = analyse(run, measures="peak_frequency_hz").sel(population="all")
    return float(found.peak_frequency_hz), float(found.peak_resolution_hz)


WAVES = {
    "sine": lambda phase: 4 * np.sin(2 * np.pi * phase),
    "sawtooth": lambda phase: 12 * phase,
    "square": lambda phase: 10.0 * (phase < 0.5),
    "volley": lambda phase: 150 * np.exp(-(((phase - 0.3) / 0.015) ** 2)),
    "doublet": lambda phase: 100.0 * ((np.abs(phase - 0.2) < 0.01) | (np.abs(phase - 0.3) < 0.01)),
}


@pytest.mark.parametrize("wave", WAVES)
@pytest.mark.parametrize(
    ("hz", "seconds"), [(0.3, 12), (0.85, 4), (1.3, 7), (2.7, 3), (3.6, 6), (7.3, 5)]
)
def test_a_driven_rhythm_is_found_at_its_fundamental(wave, hz, seconds):
    found, resolution = peak_of(5 + WAVES[wave](np.arange(1000 * seconds) * hz / 1000 % 1))
    assert abs(found - hz) <= resolution / 2
    assert resolution == pytest.approx(1 / seconds) or hz > 3


@pytest.mark.parametrize("times", [[700], [300, 2400]])
def test_lone_volleys_are_no_rhythm(times):
    t = np.arange(3000)
    dips = sum(
        np.exp(-(((t - k) / 15) ** 2)) - 0.08 * ((t > k + 20) & (t < k + 200)) for k in times
    )
    assert np.isnan(peak_of(8 + 100 * dips)[0])


def test_noisy_rhythms_and_mixtures_get_no_false_fundamental():
    rng, t = np.random.default_rng(0), np.arange(2000) / 1000
    noise = rng.normal(size=(300, 2000))
    band = np.exp(-(((np.fft.rfftfreq(2000, 1e-3) - 24) / 5) ** 2))
    rates = noise + 6 * np.fft.irfft(np.fft.rfft(rng.normal(size=noise.shape)) * band)
    peaks = spectra.frequencies_hz(500)[spectra.welch(rates, 500).argmax(-1)]
    assert (fundamental_hz(rates, peaks, 2, 10) < 15).mean() <= 0.01
    assert np.isfinite(fundamental_hz(noise, np.full(300, np.nan), 2, 10)).mean() <= 0.01
    both = 20 + 12 * np.sin(2 * np.pi * 42 * t) + 6 * np.sin(2 * np.pi * 6 * t)
    assert peak_of(both)[0] == 42


@pytest.mark.parametrize(("slow", "fast"), [(5, 35), (6, 48), (10, 60)])
def test_a_weak_slow_rhythm_is_no_fundamental_of_a_strong_fast_one(slow, fast):
    """Their product leaves faint lines between the two, as any nonlinear cell does."""
    t = np.arange(6000) / 1000
    drive = 0.3 * np.sin(2 * np.pi * slow * t) + 0.9 * np.sin(2 * np.pi * fast * t)
    assert abs(peak_of(20 * np.exp(drive))[0] - fast) <= 1


def test_noise_has_no_peak_and_a_rhythm_has_its_own():
    rng = np.random.default_rng(0)
    peaks = [
        measured(
            poisson_trains(rng, 20, 100, 800), 800, measures="peak_frequency_hz"
        ).peak_frequency_hz
        for _ in range(100)
    ]
    assert np.isfinite(peaks).sum() <= 1
    trains = [
        t[rng.random(len(t)) < (1 + np.sin(2 * np.pi * 0.04 * t)) / 2]
        for t in poisson_trains(rng, 200, 20, 1000)
    ]
    gamma = measured(
        trains,
        bands={"around": [35, 45], "narrow": [40.5, 41]},
        measures=["peak_frequency_hz", "band_power"],
    )
    assert gamma.peak_frequency_hz == 40
    assert gamma.power_around == pytest.approx(10**2 / 2, rel=0.2)
    assert np.isnan(gamma.power_narrow)


def test_sharp_volleys_are_reported_at_their_own_rate_not_a_harmonic():
    volleys = np.arange(50, 3950, 1000 / 9)  # between two frequencies, while 18 Hz is on one
    ours = measured(volleys + np.random.default_rng(0).normal(0, 3, (500, len(volleys))), 4000)
    assert ours.spectrum.idxmax() == 18
    assert ours.peak_frequency_hz in (8, 10)
