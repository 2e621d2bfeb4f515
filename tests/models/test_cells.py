import json

import numpy as np
import pytest
from helpers import DATA, STUDIES, simulate_study
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from izhi_core import IzhiError, analyse, simulate
from izhi_core.models.neurons.fixed_points import resting_state
from izhi_core.models.neurons.registry import MODELS


def cell(**parameters):
    return simulate(preset="cell", **parameters)


def spike_times(**parameters):
    return cell(**parameters).spike_time_ms.values


@pytest.mark.parametrize("name", ["cell_types_2003", "behaviours_2004"])
def test_the_shipped_galleries_have_the_reference_spike_times(name, tmp_path):
    spikes = simulate_study(STUDIES / f"{name}.yaml", tmp_path).load()
    reference = json.loads((DATA / f"{name}.json").read_text())
    assert list(spikes.case.values) == [each["name"] for each in reference]
    for each in reference:
        run = spikes.sel(case=each["name"], replicate=0)
        assert run.izhi.spikes().time_ms.tolist() == each["spike_times_ms"], each["name"]
        assert (run.trace_v.sel(trace_time_ms=each["spike_times_ms"]) == 30).all()
        assert run.trace_v.max() == 30


@pytest.mark.parametrize(
    ("b", "current", "rest"),
    [(0.2, 0, -70), (0.25, 0, -64.41), (0.26, 0, -62.5), (0.25, -30, -87.22)],
)
def test_a_cell_at_rest_stays_there(b, current, rest):
    run = cell(a=0.1, b=b, v0="rest", stimulus={"kind": "step", "amplitude": current}, traces=True)
    np.testing.assert_allclose(run.trace_v, rest, atol=0.005)


def test_a_cell_without_a_resting_state_says_so():
    with pytest.raises(IzhiError, match="no resting state at its initial current of 10"):
        cell(v0="rest", current=10)


def test_recovery_variables_add_up():
    common = {"current": 10, "dt_ms": 0.1, "duration_ms": 300}
    parts = {"b": 0.1, "b2": 0.06, "b3": 0.04, "d": 4, "d2": 3, "d3": 1}
    whole = spike_times(**common)
    np.testing.assert_array_equal(spike_times(model="izhikevich_multi", **parts, **common), whole)
    assert len(spike_times(model="izhikevich_multi", a2=0.001, d2=2, **common)) < len(whole)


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


@pytest.mark.parametrize(
    ("name", "bracket", "current"),
    [
        ("hodgkin_huxley", (5, 15), 9.78),
        ("morris_lecar_1", (30, 50), 39.96),
        ("morris_lecar_2", (80, 110), 93.86),
    ],
)
def test_rest_is_lost_at_the_known_current(name, bracket, current):
    model = MODELS[name]
    rests = lambda i: 1 if resting_state(model, model.pack({}), i) else -1  # noqa: E731
    assert brentq(rests, *bracket, xtol=1e-4) == pytest.approx(current, abs=0.006)


def fitzhugh_nagumo(v, w, i):
    return v - v**3 / 3 - w + i, (0.875 + 1.25 * v - w) / 15.6


def morris_lecar(g_ca, v3, v4, phi):
    def rates(v, n, i):
        m = (1 + np.tanh((v + 1.2) / 18)) / 2
        dv = (i - g_ca * m * (v - 120) - 8 * n * (v + 84) - 2 * (v + 60)) / 20
        return dv, phi * ((1 + np.tanh((v - v3) / v4)) / 2 - n) * np.cosh((v - v3) / (2 * v4))

    return rates


def hodgkin_huxley(v, m, h, n, i):
    return (
        i - 120 * m**3 * h * (v - 115) - 36 * n**4 * (v + 12) - 0.3 * (v - 10.6),
        0.1 * (25 - v) / np.expm1((25 - v) / 10) * (1 - m) - 4 * np.exp(-v / 18) * m,
        0.07 * np.exp(-v / 20) * (1 - h) - h / (np.exp((30 - v) / 10) + 1),
        0.01 * (10 - v) / np.expm1((10 - v) / 10) * (1 - n) - 0.125 * np.exp(-v / 80) * n,
    )


def reduced(v, n, i):
    alpha = 0.1 * (25 - v) / np.expm1((25 - v) / 10)
    rates = hodgkin_huxley(v, alpha / (alpha + 4 * np.exp(-v / 18)), 0.89 - 1.1 * n, n, i)
    return rates[0], rates[3]


@pytest.mark.parametrize(
    ("name", "rates", "current", "level", "duration"),
    [
        ("fitzhugh_nagumo", fitzhugh_nagumo, 0.6, 1, 150),
        ("morris_lecar_1", morris_lecar(4, 12, 17.4, 0.067), 60, 0, 300),
        ("morris_lecar_2", morris_lecar(4.4, 2, 30, 0.04), 110, 0, 300),
        ("hodgkin_huxley", hodgkin_huxley, 10, 50, 60),
        ("hodgkin_huxley_reduced", reduced, 10, 50, 60),
    ],
)
def test_models_without_a_reset_match_scipy(name, rates, current, level, duration):
    how = {"model": name, "current": current, "duration_ms": duration, "dt_ms": 0.002}
    run = cell(**how, reset_style="interpolated", traces=True).isel(neuron=0)
    traces = np.array([run[f"trace_{variable}"] for variable in MODELS[name].variables])

    def rising(_, y):
        return y[0] - level

    rising.direction = 1
    exact = solve_ivp(
        lambda _, y: rates(*y, current), (0, duration), traces[:, 0], "DOP853",
        run.trace_time_ms.values[::500], events=rising, rtol=1e-10, atol=1e-10,
    )  # fmt: skip
    assert len(exact.t_events[0]) >= 3
    np.testing.assert_allclose(run.spike_time_ms, exact.t_events[0], atol=1.1 / 1024)
    np.testing.assert_allclose(traces[:, ::500], exact.y, atol=0.01)
    np.testing.assert_allclose(spike_times(**how), exact.t_events[0] + 0.001, atol=0.00101)


@pytest.mark.parametrize("v0", [10, 25])
def test_hodgkin_huxley_is_smooth_where_its_rates_are_zero_over_zero(v0):
    at, beside = (
        cell(model="hodgkin_huxley", v0=v, duration_ms=5, traces=True) for v in (v0, v0 + 1e-7)
    )
    assert at.status == "ok"
    np.testing.assert_allclose(at.trace_v, beside.trace_v, atol=1e-4)


def test_interpolation_makes_spike_times_far_more_exact():
    def rates(_, y):
        return 0.04 * y[0] ** 2 + 5 * y[0] + 140 - y[1] + 10, 0.02 * (0.2 * y[0] - y[1])

    def peak(_, y):
        return y[0] - 30

    peak.terminal = True
    exact, state = [0], (-65, -13)
    for _ in range(6):
        piece = solve_ivp(
            rates, (exact[-1], 1000), state, "DOP853", events=peak, rtol=1e-11, atol=1e-11
        )
        exact.append(piece.t[-1])
        state = -65, piece.y[1, -1] + 8
    for integrator, dt, gain in (("rk4", 0.1, 20), ("rk2", 0.1, 2)):
        how = {"current": 10, "integrator": integrator, "dt_ms": dt}
        immediate, interpolated = (
            np.abs(spike_times(reset_style=style, **how)[:6] - exact[1:]).max()
            for style in ("immediate", "interpolated")
        )
        assert gain * interpolated < immediate


def test_methods_that_do_not_apply_are_refused_by_name():
    with pytest.raises(IzhiError, match="'v_first' does not apply to model 'leaky_if'"):
        cell(model="leaky_if", integrator="v_first")
    with pytest.raises(IzhiError, match="'hold_peak' does not apply to model 'hodgkin_huxley'"):
        cell(model="hodgkin_huxley", reset_style="hold_peak")


OWN_MODEL = """
from izhi_core.models import Model, Parameter

def leak(v, p):
    return -v / p.tau_ms

def derivative(state, current, p):
    return (leak(state[0], p) + GAIN * current,)

MODEL = Model(
    variables={"v": "mV"},
    parameters={"tau_ms": Parameter(10), "v_threshold": Parameter(1)},
    derivative=derivative,
    reset=lambda state, p: (0,),
    initial=lambda v, p: (v,),
    v0=0,
)
"""


def test_a_users_model_is_swept_and_an_edit_makes_new_runs(project):
    base = {"model": "mine.py", "current": 0.2, "reset_style": "interpolated"}
    study, identities = project.study(preset="cell", base=base, grid={"tau_ms": [10, 20]}), set()
    for gain in (1, 2.0):
        (project.folder / "mine.py").write_text(OWN_MODEL.replace("GAIN", str(gain)))
        metrics = analyse(simulate_study(study, project.results))
        tau = np.array([10, 20])
        expected = -1000 / (tau * np.log(1 - 1 / (0.2 * gain * tau)))
        np.testing.assert_allclose(metrics.steady_rate_hz.values.ravel(), expected, rtol=1e-5)
        identities.update(metrics.run_id.values.ravel())
    assert len(identities) == 4


@pytest.mark.parametrize(
    ("gain", "message"),
    [("p.gian", r"mine\.py:8: AttributeError.*gian"), ("1 )", r"mine\.py:8: SyntaxError")],
)
def test_a_mistake_in_a_users_model_names_its_line(tmp_path, gain, message):
    (tmp_path / "mine.py").write_text(OWN_MODEL.replace("GAIN", gain))
    with pytest.raises(IzhiError, match=message):
        cell(model=str(tmp_path / "mine.py"))
