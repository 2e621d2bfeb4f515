"""Records, lags, regimes and adaptation, on cases whose truth is known."""

import numpy as np
import pytest
from helpers import SMALL, dataset_of

from izhi_core import analyse, simulate

UNCOUPLED = {"weight_exc": 0, "weight_inh": 0, "thalamic_gain_inh": 4}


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


@pytest.mark.parametrize("dt_ms", [1, 0.1])
@pytest.mark.parametrize("reset_style", ["immediate", "interpolated", "hold_peak"])
def test_saturation_is_counted_in_steps(dt_ms, reset_style):
    def share(**keys):
        run = simulate(preset="cell", dt_ms=dt_ms, reset_style=reset_style, duration_ms=200, **keys)
        return analyse(run).saturated_fraction.item()

    assert share(cell_type="FS", current=3000 / dt_ms**2, integrator="euler") > 0.95
    assert share(cell_type="RS", current=10) == 0


def test_without_its_study_a_runs_step_is_read_from_its_spikes():
    run = simulate(**SMALL, weight_exc=12, dt_ms=0.25)
    known = analyse(run).saturated_fraction
    assert known.min() > 0.5
    np.testing.assert_array_equal(analyse(run.drop_attrs(deep=False)).saturated_fraction, known)


def test_records_can_be_checked_by_hand():
    found = analyse(
        dataset_of([[], [50], [10, 20, 30], [1, 2, 3, 4, 5, 6, 7]], 100), measures="cv_isi"
    )
    expected = {
        "measured_spikes": 11,
        "firing_fraction": 0.75,
        "counted_fraction": 0.5,
        "counted_intervals": 3,
    }
    assert {name: found[name].item() for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("within_ms", [[3, 4, 6], [15, 18, 25, 30], [2]])
def test_a_periodic_burster_does_not_adapt_wherever_the_window_starts(within_ms):
    def index(pauses_ms, transient_ms):
        train = np.cumsum([gap for pause in pauses_ms for gap in (pause, *within_ms)])
        run = dataset_of([train], int(train[-1]) + 1, transient_ms)
        return analyse(run, measures="adaptation_index").adaptation_index.item()

    assert [index([120] * 8, transient_ms) for transient_ms in (0, 121, 124, 140, 170)] == [0] * 5
    assert index([100, 100, 200, 300], 0) == pytest.approx(0.5)
    assert np.isnan(index([120, 120], 0))
