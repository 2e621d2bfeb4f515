"""Which peaks of a condition's spectra count as rhythms."""

import numpy as np
import pytest
import xarray as xr

from izhi_core.inference.claims.expectation import Verdict, judge
from izhi_core.inference.evidence import summary
from izhi_core.inference.rhythms import rhythms
from izhi_core.inference.sweep import Sweep
from izhi_core.study.keys.spec import Expectation

HZ = np.arange(251) * 2.0


def line(at, width, height):
    return height * np.exp(-(((HZ - at) / width) ** 2))


def with_spectra(excess, n=20, seed=0, rate_hz=5, floor=1):
    """Noisy spectra of 1 + `excess`, from so many neurons that chance would give `floor`."""
    power = (1 + excess) * np.random.default_rng(seed).gamma(2, 0.5, (n, len(HZ)))
    inner = power[:, 2:]
    peaks = np.where(inner.max(1) > 10 * power.mean(1), HZ[2 + inner.argmax(1)], np.nan)
    neurons = 2 * rate_hz / floor
    records = {
        "measured_neurons": neurons,
        "measured_ms": 1000,
        "measured_spikes": neurons * rate_hz,
    }
    data = {name: ("replicate", np.full(n, float(value))) for name, value in records.items()}
    data |= {
        "spectrum": (("replicate", "frequency_hz"), power),
        "peak_frequency_hz": ("replicate", peaks),
    }
    coords = {"replicate": range(n), "frequency_hz": HZ}
    return Sweep(xr.Dataset(data, coords, {"records": " ".join(records)}))


def test_two_rhythms_are_not_averaged():
    sweep = with_spectra(line(12, 2, 70) + line(54, 5, 45))
    assert 20 < np.nanmean(sweep.values("peak_frequency_hz")) < 46
    assert rhythms(sweep).strongest_hz == 12
    assert rhythms(sweep).second_hz == pytest.approx(54, abs=2)
    assert summary(sweep, "peak_frequency_hz").mean == pytest.approx(12, abs=1)
    claim = Expectation.read({"claim": "c", "measure": "peak_frequency_hz", "between": [20, 46]})
    assert judge(sweep, claim).verdict is Verdict.UNDECIDED


def test_harmonics_and_noise_are_no_second_rhythm():
    found = rhythms(with_spectra(line(14, 2, 200) + line(28, 2, 110) + line(42, 2, 80)))
    assert found.strongest_hz == 14
    assert np.isnan(found.second_hz)
    assert np.isnan(rhythms(with_spectra(line(50, 30, 1))).strongest_hz)


@pytest.mark.parametrize("n", [3, 8])
@pytest.mark.parametrize(
    "excess", [80 / (1 + (HZ / 8) ** 2), 80 / (1 + (HZ / 45) ** 6)], ids=["drift", "plateau"]
)
def test_the_highest_point_of_a_broad_spectrum_is_seldom_a_rhythm(excess, n):
    sweeps = [with_spectra(excess, n, seed) for seed in range(40)]
    assert np.mean([np.isfinite(each.values("peak_frequency_hz")).mean() for each in sweeps]) > 0.5
    assert sum(np.isfinite(rhythms(each).strongest_hz).item() for each in sweeps) <= 4


def test_a_rhythm_must_be_in_most_runs():
    is_in_run = np.arange(10)[:, None] < [[3, 7]]
    few, most = (with_spectra(line(40, 2, 300) * each[:, None], 10) for each in is_in_run.T)
    assert np.isnan(rhythms(few).strongest_hz)
    assert rhythms(most).strongest_hz == 40


def test_the_line_of_independent_regular_neurons_is_no_rhythm():
    """They put the shot noise of a band as wide as their rate into one line at that rate."""
    own_line = line(60, 1.7, 20 * 30)
    assert np.isnan(rhythms(with_spectra(own_line, rate_hz=60, floor=30)).strongest_hz)
    assert rhythms(with_spectra(own_line, rate_hz=60, floor=1)).strongest_hz == 60
