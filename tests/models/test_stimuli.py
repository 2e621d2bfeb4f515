import numpy as np
import pytest
from helpers import SMALL
from scipy import signal, stats

from izhi_core import simulate

T = np.arange(1000) / 10


def current(*stimuli, duration_ms=100, **parameters):
    run = simulate(
        preset="cell",
        dt_ms=0.1,
        duration_ms=duration_ms,
        traces=True,
        stimulus=list(stimuli),
        **parameters,
    )
    return run.trace_current.values[0]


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


def test_noise_is_held_for_its_interval_and_only_while_it_is_on():
    noise = {
        "kind": "noise",
        "mean": 1,
        "sd": 2,
        "interval_ms": 0.5,
        "start_ms": 1.2,
        "stop_ms": 4000,
    }
    found = current(noise, duration_ms=4100)
    assert not found[:12].any()
    assert not found[40_000:].any()
    held = found[15:40_000].reshape(-1, 5)
    assert (held == held[:, :1]).all()
    assert stats.kstest(held[:, 0], stats.norm(1, 2).cdf).pvalue > 0.001
    assert current(noise, noise, duration_ms=4000).std() == pytest.approx(np.sqrt(8), rel=0.04)


def test_random_levels_are_uniform():
    found = current(
        {"kind": "random_levels", "low": 5, "high": 10, "interval_ms": 2}, duration_ms=4000
    )
    assert stats.kstest(found[::20], stats.uniform(5, 5).cdf).pvalue > 0.001


def test_poisson_input_has_poisson_counts():
    spikes = {"kind": "poisson", "rate_hz": 150_000, "weight": 0.125, "synapse": {"tau_ms": 0.1}}
    counts = current(spikes, duration_ms=5000) / 0.125
    assert counts.mean() == pytest.approx(15, abs=4 * np.sqrt(15 / len(counts)))
    assert counts.var() == pytest.approx(15, abs=4 * np.sqrt(465 / len(counts)))


def test_a_recorded_current_is_interpolated_and_known_by_its_content(tmp_path):
    def run(name, text):
        (tmp_path / name).write_text(text)
        recorded = {"kind": "recorded", "file": str(tmp_path / name)}
        return simulate(preset="cell", dt_ms=0.1, duration_ms=100, traces=True, stimulus=recorded)

    first = run("a.csv", "time_ms,current\n10,1\n20,4.5\n60,-2\n")
    np.testing.assert_allclose(
        first.trace_current[0], np.interp(T, [10, 20, 60], [1, 4.5, -2], 0, 0), atol=1e-12
    )
    assert first.run_id == run("b.csv", "10;1\n20;4,5\n60;-2\n").run_id
    assert first.run_id != run("a.csv", "time_ms,current\n10,1\n20,4.75\n60,-2\n").run_id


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


def test_a_pulse_between_two_steps_of_a_recording_arrives_with_a_warning(tmp_path):
    (tmp_path / "i.csv").write_text("0,0\n10.02,0\n10.03,60\n10.07,60\n10.08,0\n100,0")
    with pytest.warns(RuntimeWarning, match="cannot resolve the recording i.csv"):
        found = current({"kind": "recorded", "file": str(tmp_path / "i.csv")})
    np.testing.assert_allclose(found, 30 * (T == 10), atol=1e-9)
