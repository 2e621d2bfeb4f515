import hashlib

import numpy as np
import numpy_model
import pytest
from helpers import SMALL, assert_same_spikes
from random_draws import draws
from scipy.integrate import solve_ivp

from izhi_core import IzhiError, analyse, simulate
from izhi_core.engine.random import uniform_pair
from izhi_core.version import RESULTS_VERSION

INTEGRATORS = {"izhikevich2003": 1, "euler": 1, "v_first": 1, "u_first": 1, "rk2": 2, "rk4": 4}
N, N_EXC, DURATION = 50, 40, 200


def numpy_run(integrator, reset_style, dt, hold_steps):
    """With the engine's random numbers: a weight is a uniform draw, rounded to its 16-bit level."""
    r = draws(3, 1, "r", uniform_pair, steps=4, neurons=N)[0]
    weights = draws(3, 1, "weight 0", uniform_pair, steps=52, neurons=N)[:N]
    scale = np.where(np.arange(N) < N_EXC, 4, -8)[:, None]
    weights = np.floor(weights * scale / np.abs(scale) * 2**15 + 0.5) / 2**15 * np.abs(scale)
    rows = round(DURATION / dt / hold_steps)
    noise = draws(3, 1, "input 0", steps=rows, neurons=N) * np.where(np.arange(N) < N_EXC, 8, 4)
    how = {"integrator": integrator, "reset_style": reset_style, "dt": dt, "hold_steps": hold_steps}
    return numpy_model.simulate(r, N_EXC, weights, noise, **how)


def engine_run(**parameters):
    strong = {"weight_exc": 4, "weight_inh": 8, "thalamic_gain_exc": 8, "thalamic_gain_inh": 4}
    return simulate(
        3, 1, n_neurons=N, duration_ms=DURATION, transient_ms=50, **strong, **parameters
    )


@pytest.mark.parametrize("reset_style", ["immediate", "hold_peak", "interpolated"])
@pytest.mark.parametrize("integrator", INTEGRATORS)
def test_the_engine_matches_numpy_spike_for_spike(integrator, reset_style):
    spikes, v = numpy_run(integrator, reset_style, dt=0.25, hold_steps=4)
    run = engine_run(integrator=integrator, reset_style=reset_style, dt_ms=0.25)
    assert len(spikes) > 100
    assert list(zip(run.spike_time_ms.values, run.spike_neuron.values, strict=True)) == spikes
    np.testing.assert_allclose(run.mean_voltage_mv.sel(population="all"), v.mean(1), atol=1e-4)


@pytest.mark.parametrize(("dt", "scaling"), [(1, "physical"), (0.5, "per_step")])
def test_chi_and_rates_match_those_of_the_whole_voltage_array(dt, scaling):
    spikes, v = numpy_run("izhikevich2003", "immediate", dt, hold_steps=1)
    run = engine_run(dt_ms=dt, step_scaling=scaling)
    metrics = analyse(run, measures=["synchrony_chi", "rate_hz"])
    for name, own in {
        "excitatory": range(N_EXC),
        "inhibitory": range(N_EXC, N),
        "all": range(N),
    }.items():
        part, found = v[50:, own], metrics.sel(population=name)
        chi = np.sqrt(part.mean(1).var() / part.var(0).mean())
        assert found.synchrony_chi == pytest.approx(chi, rel=1e-6)
        count = sum(time > 50 and neuron in own for time, neuron in spikes)
        assert found.rate_hz == pytest.approx(count / len(own) / 0.15)


@pytest.mark.parametrize(("integrator", "order"), INTEGRATORS.items())
def test_integrators_converge_at_their_order(integrator, order):
    def rates(_, y):
        return 0.04 * y[0] ** 2 + 5 * y[0] + 140 - y[1] + 2, 0.02 * (0.2 * y[0] - y[1])

    times = np.arange(20.0)
    exact = solve_ivp(rates, (0, 20), (-75, -15), "DOP853", times, rtol=1e-13, atol=1e-13).y[0]
    errors = []
    for dt in (0.05, 0.025):
        cell = {"v0": -75, "current": 2, "duration_ms": 20, "traces": True}
        run = simulate(preset="cell", integrator=integrator, dt_ms=dt, **cell)
        errors.append(np.abs(run.trace_v.sel(neuron=0, trace_time_ms=times).values - exact).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)


def test_only_per_step_scaling_silences_a_small_step():
    assert simulate(dt_ms=0.1, step_scaling="per_step").spike_count < 100
    assert 7000 < simulate(dt_ms=0.1).spike_count < 10000


def test_conditions_of_a_replicate_share_their_noise():
    def current(replicate=0, neuron=7, **parameters):
        alone = {"weight_exc": 0, "weight_inh": 0, "record_neurons": [neuron]}
        run = simulate(0, replicate, **SMALL | alone | parameters)
        return run.trace_current.sel(neuron=neuron, trace_time_ms=np.arange(400.0)).values

    np.testing.assert_array_equal(current(), current(dt_ms=0.25, n_neurons=90))
    np.testing.assert_allclose(current() / 5, current(excitatory_ratio=0) / 2)
    np.testing.assert_array_equal(current(), current(replicate=4, frozen="noise"))
    assert not np.allclose(current(), current(replicate=4, frozen="network"))


def test_a_frozen_network_is_that_of_replicate_0():
    driven = SMALL | {"thalamic_gain_exc": 0, "thalamic_gain_inh": 0, "drive_exc": 8}
    assert_same_spikes(simulate(0, 0, **driven), simulate(0, 5, frozen="network", **driven))
    assert simulate(0, 0, **driven).spike_count != simulate(0, 5, **driven).spike_count


@pytest.mark.parametrize(("ratio", "empty"), [(0, "excitatory"), (1, "inhibitory")])
def test_an_empty_population_has_nan_measures(ratio, empty):
    metrics = analyse(simulate(excitatory_ratio=ratio, thalamic_gain_inh=6, **SMALL))
    assert np.isnan(metrics.rate_hz.sel(population=empty))
    assert metrics.regime.sel(population=empty) == "undefined"
    assert metrics.rate_hz.sel(population="all") > 0


def test_a_run_in_which_every_neuron_fires_at_every_step_loses_no_spike():
    run = simulate(
        n_neurons=1100, drive_exc=1e4, drive_inh=1e4, integrator="euler", duration_ms=4200
    )
    np.testing.assert_array_equal(run.spike_neuron, np.tile(np.arange(1100), 4200))
    np.testing.assert_array_equal(run.spike_time_ms, np.repeat(np.arange(1, 4201), 1100))


def test_a_diverged_run_warns_and_has_nan_measures():
    jolt = {"kind": "step", "start_ms": 300, "amplitude": 1e200}
    with pytest.warns(RuntimeWarning, match="diverged"):
        run = simulate(stimulus_exc=jolt, **SMALL)
    assert run.status == "diverged"
    assert 200 < run.spike_time_ms.max() <= 300
    assert np.isfinite(run.mean_voltage_mv.sel(time_ms=300)).all()
    assert np.isnan(run.mean_voltage_mv.sel(time_ms=301)).all()
    assert np.isnan(analyse(run).rate_hz).all()


def test_a_step_that_does_not_divide_names_the_nearest_that_do():
    with pytest.raises(IzhiError, match=r"0\.3 does not divide.*0\.25 and 0\.5"):
        simulate(dt_ms=0.3)
    with pytest.raises(IzhiError, match=r"the pulse of 0\.6 ms.*: 0\.2\."):
        simulate(dt_ms=0.5, pulse_ms=0.6)


PINNED_RUNS = [
    SMALL,
    SMALL | {"dt_ms": 0.25, "integrator": "rk4", "reset_style": "interpolated"},
    SMALL | {"in_degree": 50, "delay_max_ms": 5, "weight_scaling": "1/k"},
    SMALL | {"connection_probability": 0.3, "precision": "float32"},
    SMALL | {"preset": "brunel2000", "in_degree": 50},
    {"preset": "cell", "model": "hodgkin_huxley", "duration_ms": 100}
    | {"stimulus": {"kind": "sines", "frequency_hz": 40, "amplitude": 9}},
]


def pinned_digest():
    digest = hashlib.sha256()
    for parameters in PINNED_RUNS:
        run = simulate(1, 2, **parameters)
        assert run.spike_count > 0
        for name in ("spike_time_ms", "spike_neuron", "mean_voltage_mv", "voltage_variance_mv2"):
            digest.update(run[name].values.tobytes())
        digest.update(run.run_id.item().encode())
    return digest.hexdigest()[:16]


def test_results_and_identities_change_only_with_the_results_version():
    # If this fails, raise RESULTS_VERSION and add its digest. Never edit an entry.
    assert pinned_digest() == {1: "367935ddc37c6a21"}[RESULTS_VERSION]
