"""The 2007 model, AdEx, Hindmarsh–Rose and Wilson, against an adaptive solver."""

import json

import numpy as np
import pytest
from helpers import DATA, STUDIES, simulate_study
from scipy.optimize import brentq
from single_cell import cell, spike_times

from izhi_core import IzhiError, analyse
from izhi_core.engine.integrators import INTEGRATORS
from izhi_core.models.presets import resolve

REFERENCE = json.loads((DATA / "cell_spike_times.json").read_text())


# The error of a moving peak, of a switch of b and of AdEx's upswing shrinks only as the step does.
FINE = {"reset_style": "interpolated", "dt_ms": 0.001}


def start(**parameters):
    return float(cell(**parameters, duration_ms=1, traces=True).trace_v[0, 0])


def reference(model, cell_type, **others):
    wanted = {"model": model, "cell_type": cell_type, "before": None} | others
    (found,) = (x for x in REFERENCE if all(x.get(k) == v for k, v in wanted.items()))
    return np.array(found["spike_times_ms"])


@pytest.mark.parametrize(
    "case", REFERENCE, ids=lambda case: "-".join(map(str, list(case.values())[:-1]))
)
def test_spike_times_are_those_of_an_adaptive_solver(case):
    parameters, onset = dict(case), 0
    exact = np.array(parameters.pop("spike_times_ms"))
    if before := parameters.pop("before", None):
        onset, held = 120, {"kind": "step", "stop_ms": 120, "amplitude": before - case["current"]}
        parameters |= {"stimulus": held, "duration_ms": case["duration_ms"] + onset}
    if case.get("cell_type") == "irregular":  # chaotic: an error triples with each spike
        parameters, exact = parameters | {"dt_ms": 0.0001, "duration_ms": 110}, exact[:8]
    times = spike_times(**FINE | parameters) - onset
    assert len(times) == len(exact)
    np.testing.assert_allclose(times, exact, atol=0.01)


@pytest.mark.parametrize("model", ["hindmarsh_rose", "wilson"])
def test_the_default_step_keeps_every_spike(model):
    for case in (dict(each) for each in REFERENCE if each["model"] == model):
        exact = case.pop("spike_times_ms")
        np.testing.assert_allclose(spike_times(**case), exact, atol=0.1)


def test_the_galleries_show_the_reference_cells(tmp_path):
    spikes = simulate_study(STUDIES / "cell_types_2007.yaml", tmp_path / "a").load()
    currents = {"RS": 100, "IB": 550, "CH": 300, "LTS": 200, "FS": 100, "TC": 100, "RTN": 70}
    exact = {k: 20 + reference("izhikevich2007", k, current=x) for k, x in currents.items()}
    exact["TC rebound"] = 120 + reference("izhikevich2007", "TC", current=0, before=-1200)
    exact["RTN rebound"] = 120 + reference("izhikevich2007", "RTN", current=50, before=-350)
    assert list(spikes.case.values) == list(exact)
    for name, times in exact.items():
        found = spikes.sel(case=name).izhi.spikes().time_ms
        np.testing.assert_allclose(found, times[times < 400], atol=0.1, err_msg=name)
    spikes = simulate_study(STUDIES / "adex_patterns.yaml", tmp_path / "b").load()
    assert spikes.sizes["case"] == 8
    for name in spikes.case.values:
        times = 20 + reference("adex", name.replace(" ", "_"))
        found = spikes.sel(case=name).izhi.spikes().time_ms
        np.testing.assert_allclose(found[:4], times[:4], atol=0.1, err_msg=name)
        assert len(found) == len(times) or name == "irregular"


def test_a_cell_type_alone_means_the_2003_model():
    for name in ("RS", "IB", "CH", "FS", "LTS"):
        assert resolve("cell", {"cell_type": name}).populations["all"].model == "izhikevich"
    for name, model in (("TC", "izhikevich2007"), ("adapting", "adex"), ("cb", "wilson")):
        with pytest.raises(IzhiError, match=f"Add `model: {model}`"):
            cell(cell_type=name)


def test_a_special_rule_survives_other_parameters():
    """Against the published rules, stepped by hand."""
    v, u, exact = -56.0, 0.0, []
    for step in range(1000):
        peak = 100 - 0.1 * u
        v, u = (
            v + 0.1 * ((v + 56) * (v + 42) - u + 700) / 100,
            u + 0.1 * 0.03 * (8 * (v + 56) - u),
        )
        if v >= peak:
            v, u = -53 + 0.04 * u, min(u + 300, 670)
            exact.append((step + 1) / 10)
    how = {"model": "izhikevich2007", "cell_type": "LTS", "current": 700, "duration_ms": 100}
    how |= {"v_peak": 100, "d": 300, "integrator": "euler"}
    np.testing.assert_allclose(spike_times(**how), exact)
    assert 5 < len(exact) < 30
    assert spike_times(**how, u_max=1e9).tolist() != exact


def test_v_starts_at_the_resting_parameter_unless_v0_is_given():
    burster = {"model": "izhikevich2007", "cell_type": "IB"}
    assert start(**burster) == -75
    assert start(**burster, v_r=-71) == -71
    assert start(**burster, v0=-60) == -60  # which is the default of v_r
    assert start(model="adex", e_leak=-64) == -64
    assert start(model="adex", e_leak=-64, v0=-70) == -70


def test_rest_is_where_the_nullclines_cross():
    def adex(v):
        return 10 * (-70 - v) + 20 * np.exp((v + 50) / 2) - 2 * (v + 70) + 150

    fast_rest = brentq(lambda v: (v + 55) * (v + 40) - 0.025 * (v + 55) ** 3 + 40, -55, -48)
    # Below −65 mV, where b is 15.
    thalamic_rest = brentq(lambda v: 1.6 * (v + 60) * (v + 50) - 15 * (v + 60) - 1080, -100, -65)
    for how, rest in (
        ({"model": "adex", "current": 150}, brentq(adex, -70, -50)),
        ({"model": "izhikevich2007", "cell_type": "FS", "current": 40}, fast_rest),
        ({"model": "izhikevich2007", "cell_type": "TC", "current": -1080}, thalamic_rest),
        ({"model": "izhikevich2007", "cell_type": "RTN"}, -65),
        ({"model": "wilson", "cell_type": "CB"}, -0.74894),
        ({"model": "mcculloch_pitts", "current": 0.5}, 0.5),
    ):  # fmt: skip
        trace = cell(**how, v0="rest", duration_ms=50, traces=True).trace_v
        np.testing.assert_allclose(trace, rest, atol=1e-5, err_msg=str(how))


@pytest.mark.parametrize(
    "how",
    [{"integrator": each} for each in INTEGRATORS]
    + [{"precision": "float32"}, {"reset_style": "hold_peak"}, {"reset_style": "interpolated"}],
    ids=str,
)  # fmt: skip
def test_the_upswing_of_adex_stays_out_of_w(how):
    run = cell(model="adex", cell_type="adapting", current=500, duration_ms=500, traces=True, **how)
    np.testing.assert_allclose(run.spike_time_ms, reference("adex", "adapting"), atol=3)
    # w′ is at most a·(v_peak − e_leak)/τ, so w rises by b and at most 0.05 pA in a step.
    assert 59.8 < np.diff(run.trace_w).max() < 60.05


def test_a_sharp_upswing_does_not_overflow_float32():
    """With Δ_T near 0 the cell is a leaky integrator whose threshold is V_T."""
    run = cell(model="adex", delta_t=0.001, a=0, current=500, precision="float32", dt_ms=0.01)
    assert run.status == "ok"
    assert analyse(run).steady_rate_hz == pytest.approx(1000 / (20 * np.log(38 / 30)), rel=0.01)


@pytest.mark.parametrize("how", [{"precision": "float32"}, {"reset_style": "hold_peak"}], ids=str)
def test_a_moving_peak_works_in_float32_and_when_held(how):
    times = spike_times(model="izhikevich2007", cell_type="LTS", current=200, dt_ms=0.002, **how)
    np.testing.assert_allclose(times, reference("izhikevich2007", "LTS", current=200), atol=0.5)


def test_a_rising_peak_is_held_for_one_step():
    held = {"kind": "step", "stop_ms": 120, "amplitude": -1200}
    how = {"cell_type": "TC", "stimulus": held, "reset_style": "hold_peak", "traces": True}
    run = cell(model="izhikevich2007", **how)
    steps = np.rint(10 * run.spike_time_ms.values).astype(int)
    assert len(steps) == 6
    assert (run.trace_v.values[0, steps + 2] < -30).all()
