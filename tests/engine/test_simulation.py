"""Whole runs: against NumPy, at their extremes, and when they diverge."""

import tracemalloc

import numpy as np
import numpy_model
import pytest
from helpers import SMALL, simulate_study
from random_draws import draws

from izhi_core import analyse, open_partial, simulate
from izhi_core.engine.random import uniform_pair
from izhi_core.measures.metrics import compute_metrics
from izhi_core.pipeline.running.whole_batch import run_batch
from izhi_core.pipeline.studies import load_study
from izhi_core.study.batches import Batch, runs_of
from izhi_core.study.keys.analysis import Analysis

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


@pytest.mark.long
def test_long_runs_are_streamed_and_measured_in_pieces(project):
    """About 15 million spikes, which take 180 MB whole."""
    study = project.study(
        base={
            "n_neurons": 5000,
            "in_degree": 5,
            "drive_exc": 150,
            "drive_inh": 150,
            "duration_ms": 12_000,
        }
    )
    simulate_study(project.study("warm", base=SMALL | {"in_degree": 5}), project.results)
    conditions = Batch(list(runs_of(load_study(study)))).conditions()
    tracemalloc.start()
    run_batch(conditions, project.results / "runs" / "long.zarr", 1)
    assert tracemalloc.get_traced_memory()[1] < 100e6
    tracemalloc.stop()
    spikes = open_partial(study, results=project.results)
    assert spikes.sizes["spike"] * 12 > 150e6
    settings = Analysis(measures=["rate_hz", "cv_isi", "pairwise_correlation", "spike_contrast"])
    expected = analyse(spikes.compute(), **settings.model_dump())
    tracemalloc.start()
    result = compute_metrics(spikes, settings).compute(scheduler="synchronous")
    assert tracemalloc.get_traced_memory()[1] < 100e6
    tracemalloc.stop()
    assert result.equals(expected)
    table = (
        spikes.isel(replicate=0).sel(population="inhibitory").izhi.spikes().query("time_ms > 200")
    )
    intervals = table.groupby("neuron").time_ms.diff().groupby(table.neuron)
    cv = (intervals.std(ddof=0) / intervals.mean()).mean()
    assert result.cv_isi.sel(population="inhibitory").item() == pytest.approx(cv)
