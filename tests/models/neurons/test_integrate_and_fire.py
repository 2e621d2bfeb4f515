"""The integrate-and-fire family against its closed forms."""

import numpy as np
import pytest
from single_cell import cell, spike_times

from izhi_core import analyse


def test_the_perfect_integrator_has_its_closed_form_rate():
    run = cell(model="perfect_if", current=0.3, reset_style="interpolated")
    assert analyse(run).steady_rate_hz == pytest.approx(1000 * 0.3 / (0.207 * 16.4), rel=1e-5)


@pytest.mark.parametrize("current", [0.43, 0.6, 2])
def test_the_leaky_integrator_has_its_closed_form_rate(current):
    period = 2.68 - 38.3 * 0.207 * np.log(1 - 16.4 / (current * 38.3))
    run = cell(model="leaky_if", current=current, reset_style="interpolated")
    assert analyse(run).steady_rate_hz == pytest.approx(1000 / period, rel=1e-5)


def test_the_leaky_integrator_is_silent_below_its_rheobase():
    assert not len(spike_times(model="leaky_if", current=0.999 * 16.4 / 38.3))
    assert len(spike_times(model="leaky_if", current=1.001 * 16.4 / 38.3))


def test_the_quadratic_integrator_has_its_closed_form_period():
    k, middle, drive = 0.04, -57.5, 5 - 0.04 * 7.5**2
    period = np.diff(np.arctan((np.array([-65, 30]) - middle) * np.sqrt(k / drive))) / np.sqrt(
        k * drive
    )
    times = spike_times(model="quadratic_if", current=5, dt_ms=0.02, reset_style="interpolated")
    np.testing.assert_allclose(np.diff(times).mean(), period, rtol=1e-5)


def test_the_adaptive_integrator_slows_down_and_is_leaky_without_its_conductance():
    assert analyse(cell(model="adaptive_if", current=1.5)).adaptation_index > 0.2
    leaky = spike_times(model="leaky_if", current=1.5)
    np.testing.assert_array_equal(spike_times(model="adaptive_if", current=1.5, g_step=0), leaky)


def test_integrate_and_fire_or_burst_bursts_on_release():
    hold = {"kind": "step", "stop_ms": 500, "amplitude": -1}
    times = spike_times(model="if_or_burst", v0=-56, current=0.3, stimulus=hold)
    assert len(times) >= 3
    assert 500 < times[0] < times[-1] < 700
    assert not len(spike_times(model="if_or_burst", v0=-56, current=0.3))


def test_resonate_and_fire_answers_a_pair_one_period_apart():
    def answers(period):
        pair = {"kind": "pulse_train", "amplitude": 40, "width_ms": 0.02, "count": 2}
        return len(spike_times(model="resonate_and_fire", stimulus=pair | {"period_ms": period}))

    assert answers(2 * np.pi / 10)
    assert not answers(np.pi / 10)
