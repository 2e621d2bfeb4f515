"""Every measure at once: against peers, on Poisson trains, and without spikes."""

import json

import numpy as np
import pytest
from helpers import DATA
from measures.trains import EVERY_MEASURE, measured, poisson_trains

from izhi_core import analyse, simulate

TRAINS = json.loads((DATA / "trains.json").read_text())
PEERS = json.loads((DATA / "peer_values.json").read_text())["values"]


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


def test_undefined_measures_are_nan():
    ours = analyse(simulate(thalamic_gain_exc=0, thalamic_gain_inh=0), measures=EVERY_MEASURE)
    defined = {name for name in EVERY_MEASURE if name != "regime" and ours[name].notnull().any()}
    zero = {"rate_hz", "rate_sd_hz", "burst_rate_hz", "steady_rate_hz", "spectrum"}
    zero |= {name for name in EVERY_MEASURE if name.startswith("power_")}
    zero |= {"measured_spikes", "firing_fraction", "counted_fraction", "saturated_fraction"}
    assert defined == zero | {"silent_fraction", "measured_neurons", "measured_ms"}
    assert all((ours[name] == 0).all() for name in zero)
    assert (ours.regime == "silent").all()
