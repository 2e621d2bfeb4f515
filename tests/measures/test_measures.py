import json

import numpy as np
import pytest
import xarray as xr
from helpers import DATA, SMALL, dataset_of, simulate_study
from scipy import signal

from izhi_core import IzhiError, analyse, simulate
from izhi_core.measures import block, catalog, metrics, spectra
from izhi_core.store import reading
from izhi_core.study.keys.analysis import Analysis

TRAINS = json.loads((DATA / "trains.json").read_text())
PEERS = json.loads((DATA / "peer_values.json").read_text())["values"]
EVERY_MEASURE = list(catalog.available(Analysis()))


def measured(trains, duration_ms=1000, transient_ms=0, **settings):
    run = dataset_of(trains, duration_ms, transient_ms)
    return analyse(run, **{"measures": EVERY_MEASURE} | settings).sel(population="all")


def poisson_trains(rng, n, rate_hz, duration_ms):
    return [
        np.sort(rng.uniform(0, duration_ms, k))
        for k in rng.poisson(rate_hz * duration_ms / 1000, n)
    ]


@pytest.mark.parametrize("name", TRAINS)
def test_measures_agree_with_elephant_and_pyspike(name):
    ours = measured(TRAINS[name], transient_ms=200)
    for measure, expected in PEERS[name].items():
        tolerance = {"rtol": 1e-6, "atol": 1e-9} if measure == "spectrum" else {"atol": 1e-12}
        np.testing.assert_allclose(ours[measure], expected, err_msg=measure, **tolerance)


def test_poisson_trains_have_the_documented_values():
    rate, n, seconds = 20, 400, 50
    ours = measured(
        poisson_trains(np.random.default_rng(0), n, rate, seconds * 1000), seconds * 1000
    )
    lone = np.exp(-rate * 0.01)
    expected = {
        "rate_hz": (rate, 0.1),
        "steady_rate_hz": (rate + 1 / seconds, 0.1),
        "rate_sd_hz": (np.sqrt(rate / seconds), 0.07),
        "cv_isi": (1, 0.006),
        "lv": (1, 0.006),
        "fano_population": (1, 0.02),
        "burst_fraction": (1 - lone**2, 0.004),
        "burst_rate_hz": (rate * lone * (1 - lone), 0.04),
        "first_spike_latency_ms": (1000 / rate, 8),
        "adaptation_index": (0, 0.1),
        "pairwise_correlation": (0, 1.2e-4),
        "spike_contrast": (1 / 8, 0.005),
        "spike_synchronization": (0.25, 0.003),
        "opening_synchrony": (1, 0.45),
        "power_gamma": (2 * rate / n * 70, 0.4),
    }
    for measure, (value, tolerance) in expected.items():
        assert ours[measure] == pytest.approx(value, abs=tolerance), measure
    assert ours.synchrony_over_time.mean() == pytest.approx(0.99, abs=0.02)  # ddof 0 of 100 bins
    brief = measured(poisson_trains(np.random.default_rng(1), 4000, 1, 1000))
    assert brief.silent_fraction == pytest.approx(np.exp(-1), abs=0.025)


def test_independent_neurons_have_a_chi_of_one_over_root_n():
    run = simulate(weight_exc=0, weight_inh=0, duration_ms=10_000, transient_ms=1000)
    chi = analyse(run, measures="synchrony_chi").synchrony_chi
    np.testing.assert_allclose(chi, np.array([800, 200, 1000]) ** -0.5, rtol=0.12)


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


@pytest.mark.parametrize(("length", "segment"), [(800, 500), (2001, 333), (300, 500)])
def test_the_spectrum_is_scipys(length, segment):
    rate = np.random.default_rng(0).random((2, length))
    expected = signal.welch(rate, 1000, nperseg=min(length, segment), nfft=segment)[1]
    np.testing.assert_allclose(spectra.welch(rate, segment), expected, atol=1e-15)


def test_cell_measures_of_a_train_that_can_be_checked_by_hand():
    ours = measured([[5, 110, 114, 120, 200, 300, 305]], 400, transient_ms=100)
    assert ours.first_spike_latency_ms == 10
    assert ours.burst_fraction == pytest.approx(5 / 6)
    assert ours.burst_rate_hz == pytest.approx(2 / 0.3)
    assert ours.adaptation_index == pytest.approx(1 / 9)
    assert ours.steady_rate_hz == pytest.approx(1000 * 5 / 195)
    assert measured([[110, 114, 120]], 400).steady_rate_hz == 0


def test_the_opening_volley_stands_out_from_the_steady_state():
    ours = analyse(simulate()).sel(population="all")
    assert ours.synchrony_over_time.idxmax() == 50
    assert ours.opening_synchrony > 2


def test_undefined_measures_are_nan():
    ours = analyse(simulate(thalamic_gain_exc=0, thalamic_gain_inh=0), measures=EVERY_MEASURE)
    defined = {name for name in EVERY_MEASURE if name != "regime" and ours[name].notnull().any()}
    zero = {"rate_hz", "rate_sd_hz", "burst_rate_hz", "steady_rate_hz", "spectrum"}
    zero |= {name for name in EVERY_MEASURE if name.startswith("power_")}
    zero |= {"measured_spikes", "firing_fraction", "counted_fraction", "saturated_fraction"}
    assert defined == zero | {"silent_fraction", "measured_neurons", "measured_ms"}
    assert all((ours[name] == 0).all() for name in zero)
    assert (ours.regime == "silent").all()


def test_blocks_and_pieces_change_no_number(project, monkeypatch):
    grid = {"duration_ms": [400, 700], "n_neurons": [60, 150], "transient_ms": [0, 130]}
    spikes = simulate_study(project.study(grid=grid, replicates=2), project.results)
    whole = analyse(spikes, measures=EVERY_MEASURE)
    alone = analyse(
        simulate(0, 1, duration_ms=400, n_neurons=150, transient_ms=130), measures=EVERY_MEASURE
    )
    chosen = whole.sel(duration_ms=400, n_neurons=150, transient_ms=130, replicate=1, drop=True)
    xr.testing.assert_equal(chosen.isel(window_ms=slice(4)), alone)
    monkeypatch.setattr(reading, "STREAM_CHUNK", 97)
    monkeypatch.setattr(block, "KEPT_SPIKES", 0)
    monkeypatch.setattr(metrics, "KEPT_SPIKES", 2 * int(spikes.spike_count.mean()) + 2)
    monkeypatch.setattr(metrics, "_NEURONS", 500)
    xr.testing.assert_equal(analyse(spikes.compute(), measures=EVERY_MEASURE), whole)


def test_a_users_measure_sees_one_population_after_the_transient(tmp_path):
    path = tmp_path / "mine.py"
    path.write_text(
        "from izhi_core import measure\n"
        "@measure(units='Hz')\n"
        "def my_rate(s):\n"
        "    assert s.neuron.max() < s.n_neurons and len(s.rate_hz) == s.stop_ms - s.start_ms\n"
        "    return 1000 * len(s.time_ms) / s.n_neurons / (s.stop_ms - s.start_ms)\n"
    )
    run = simulate(**SMALL, thalamic_gain_inh=5)
    ours = analyse(run, measures="rate_hz", custom=path)
    np.testing.assert_allclose(ours.my_rate, ours.rate_hz)
    older = tmp_path / "older.py"  # its name has since been given to a record of ours
    older.write_text(path.read_text().replace("my_rate", "firing_fraction"))
    theirs = analyse(run, custom=older)
    np.testing.assert_allclose(theirs.firing_fraction, ours.rate_hz)
    assert "firing_fraction" not in theirs.records.split()
    path.write_text(path.read_text().replace("s.n_neurons /", "0 /"))
    with pytest.raises(IzhiError, match=r"mine\.py:5: ZeroDivisionError"):
        analyse(run, custom=path)
