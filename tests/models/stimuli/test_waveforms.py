"""Waveforms have their shape, and reach the neurons that they are meant for."""

import numpy as np
import pytest
from helpers import SMALL
from injected import T, current
from scipy import signal

from izhi_core import simulate


@pytest.mark.parametrize(
    ("stimulus", "expected"),
    [
        (
            {"kind": "step", "start_ms": 0.3, "stop_ms": 0.7, "amplitude": 2},
            2 * np.isin(T, [0.3, 0.4, 0.5, 0.6]),
        ),
        (
            {"kind": "pulse", "start_ms": 0.1, "width_ms": 0.2, "amplitude": 3},
            3 * np.isin(T, [0.1, 0.2]),
        ),
        (
            {
                "kind": "pulse_train",
                "start_ms": 1,
                "width_ms": 0.1,
                "period_ms": 0.3,
                "count": 99,
                "amplitude": 1,
            },
            np.isin(np.arange(1000), 10 + 3 * np.arange(99)),
        ),
        ({"kind": "ramp", "start_ms": 10, "slope_per_ms": 0.1, "offset": 1}, (T >= 10) * T / 10),
        (
            {
                "kind": "sines",
                "frequency_hz": [20, 70],
                "amplitude": [1, 2],
                "phase_deg": [0, 90],
                "offset": 3,
            },
            3 + np.sin(2 * np.pi * 0.02 * T) + 2 * np.cos(2 * np.pi * 0.07 * T),
        ),
        (
            {"kind": "triangle", "low": 5, "high": 10, "period_ms": 40},
            7.5 + 2.5 * signal.sawtooth(2 * np.pi * T / 40, 0.5),
        ),
    ],
    ids=lambda value: value["kind"] if isinstance(value, dict) else "",
)
def test_waveforms_have_their_shape_and_add_up(stimulus, expected):
    np.testing.assert_allclose(current(stimulus), expected, atol=1e-12)
    np.testing.assert_allclose(
        current(stimulus, stimulus, current=1), 1 + 2.0 * expected, atol=1e-12
    )


def test_a_waveform_carries_on_through_a_long_run():
    found = current({"kind": "sines", "frequency_hz": 3, "amplitude": 1}, duration_ms=15_000)
    np.testing.assert_allclose(found, np.sin(2 * np.pi * 3 * np.arange(150_000) / 1e4), atol=1e-12)


def test_a_stimulus_drives_one_population_of_a_network():
    quiet = {"thalamic_gain_exc": 0, "thalamic_gain_inh": 0, "weight_inh": 0}
    pulse = {"kind": "pulse", "start_ms": 300, "width_ms": 10, "amplitude": 20}
    spikes = simulate(**SMALL, **quiet, stimulus_inh=pulse).izhi.spikes()
    assert set(spikes.neuron) == set(range(160, 200))
    assert spikes.time_ms.between(300, 320).all()


def test_a_time_beyond_any_run_means_never():
    noise = {"kind": "noise", "sd": 1}
    late = [noise | {"stop_ms": 1e99}, noise | {"start_ms": 1e99}]
    np.testing.assert_array_equal(current(*late), current(noise))


@pytest.mark.parametrize(
    ("stimulus", "step"),
    [
        ({"kind": "sines", "frequency_hz": [5, 3000], "amplitude": 1}, 0.04),
        ({"kind": "triangle", "low": 0, "high": 1, "period_ms": 0.7}, 0.0625),
        ({"kind": "ramp", "slope_per_ms": 1, "start_ms": 1, "stop_ms": 1.2}, 0.025),
    ],
)
def test_a_waveform_that_the_step_cannot_resolve_names_a_step_that_can(stimulus, step):
    with pytest.warns(RuntimeWarning, match=f"cannot resolve .* Use a dt_ms of {step} or less"):
        current(stimulus)
    simulate(preset="cell", dt_ms=step, duration_ms=10, stimulus=stimulus)
