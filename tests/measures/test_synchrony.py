"""χ, lags and regimes, on networks whose truth is known."""

import numpy as np
import pytest

from izhi_core import analyse, simulate

UNCOUPLED = {"weight_exc": 0, "weight_inh": 0, "thalamic_gain_inh": 4}


def test_independent_neurons_have_a_chi_of_one_over_root_n():
    run = simulate(weight_exc=0, weight_inh=0, duration_ms=10_000, transient_ms=1000)
    chi = analyse(run, measures="synchrony_chi").synchrony_chi
    np.testing.assert_allclose(chi, np.array([800, 200, 1000]) ** -0.5, rtol=0.12)


def test_a_few_neurons_with_a_common_drive_are_synchronous():
    drive = {"kind": "sines", "frequency_hz": [9], "amplitude": [8]}
    run = simulate(
        **UNCOUPLED, n_neurons=8, duration_ms=3000, stimulus_exc=drive, stimulus_inh=drive
    )
    assert analyse(run).regime.sel(population="all").item().startswith("synchronous")


@pytest.mark.parametrize("delay_ms", [3, 11])
def test_the_lag_of_a_relay_is_its_delay(delay_ms):
    populations = {
        "a": {"size": 60, "cell_type": "RS", "stimulus": {"kind": "noise", "sd": 7}},
        "b": {"size": 60, "model": "leaky_if"},
        "c": {"size": 60, "cell_type": "RS", "stimulus": {"kind": "noise", "sd": 7}},
    }
    synapse = {"kind": "delta"}
    relay = {"source": "a", "target": "b", "in_degree": 1, "weight": 100, "synapse": synapse}
    run = simulate(
        preset="network",
        dt_ms=0.1,
        duration_ms=3000,
        populations=populations,
        projections={"ab": relay | {"delay_ms": delay_ms}},
    )
    lags = analyse(run, measures="lag_ms").lag_ms.values
    np.testing.assert_allclose(lags, [-delay_ms, delay_ms, np.nan, np.nan], atol=0.5)


def test_the_opening_volley_stands_out_from_the_steady_state():
    ours = analyse(simulate()).sel(population="all")
    assert ours.synchrony_over_time.idxmax() == 50
    assert ours.opening_synchrony > 2
