import tracemalloc

import numpy as np
import pytest
from helpers import SMALL, assert_same_spikes, simulate_study
from scipy import stats

from izhi_core import IzhiError, analyse, open_partial, simulate
from izhi_core.engine.threads import divide
from izhi_core.measures.metrics import compute_metrics
from izhi_core.models.presets import Izhikevich2003, resolve
from izhi_core.pipeline.running.batching import run_batch
from izhi_core.pipeline.studies import load_study
from izhi_core.study.batches import Batch, runs_of
from izhi_core.study.keys.analysis import Analysis

STRONG = SMALL | {"weight_scaling": "1/k"}


@pytest.mark.long
@pytest.mark.parametrize("sparse", [{"in_degree": 200}, {"connection_probability": 1}])
@pytest.mark.parametrize("timing", [{}, {"dt_ms": 0.25, "delay_ms": 1.5}])
def test_dense_and_sparse_storage_give_the_same_spikes(sparse, timing):
    assert_same_spikes(simulate(**STRONG, **timing), simulate(**STRONG, **timing, **sparse))


@pytest.mark.long
@pytest.mark.parametrize(
    "parameters",
    [
        STRONG,
        STRONG
        | {
            "in_degree": 40,
            "delay_max_ms": 4,
            "reset_style": "interpolated",
            "record_neurons": [3, 190],
        },
        SMALL | {"preset": "brunel2000", "in_degree": 50},
        # One thread needs 32 bits for a target's number, where several need 16.
        {"n_neurons": 85_000, "in_degree": 20, "duration_ms": 80, "transient_ms": 0},
    ],
)
def test_threads_change_nothing(parameters):
    alone = simulate(**parameters)
    assert alone.spike_count > 100
    for threads in (2, 7):
        assert alone.identical(simulate(threads=threads, **parameters))


@pytest.mark.parametrize("threads", [2, 3, 16])
@pytest.mark.parametrize("ratio", [0, 0.8, 1])
@pytest.mark.parametrize("size", [16, 1001, 100_000])
def test_every_neuron_goes_to_one_thread(size, ratio, threads):
    parameters = {"n_neurons": size, "excitatory_ratio": ratio, "in_degree": 10}
    shares = divide(resolve("izhikevich2003", parameters), threads)
    assert len(shares) == threads
    assert [neuron for share in shares for neuron in share] == list(range(size))
    assert max(map(len, shares)) <= 1.15 * size / threads + 1


def test_a_thread_with_dearer_neurons_gets_fewer():
    populations = {
        "a": {"size": 1000, "model": "hodgkin_huxley"},
        "b": {"size": 1000, "model": "leaky_if"},
    }
    first, _ = divide(resolve("network", {"populations": populations}), 2)
    assert 500 < len(first) < 700


def test_threads_stop_at_the_step_where_any_of_them_diverges():
    runaway = {"kind": "step", "start_ms": 30, "amplitude": 1e200}
    populations = {"a": {"size": 50, "current": 10}, "b": {"size": 5, "stimulus": runaway}}
    network = {"preset": "network", "populations": populations, "integrator": "rk4"}
    with pytest.warns(RuntimeWarning, match="diverged"):
        alone, together = (simulate(threads=threads, **network) for threads in (1, 3))
    assert 0 < alone.spike_time_ms.max() <= 30
    assert alone.identical(together)


def one_spike(dt, delay_ms, synapse, weight=2.0):
    """The sender fires once, at 5 ms. The receiver is a perfect integrator that never does."""
    kick = {"kind": "pulse", "start_ms": 5 - dt, "width_ms": dt, "amplitude": 1000}
    run = simulate(
        preset="network",
        dt_ms=dt,
        duration_ms=60,
        transient_ms=0,
        record_neurons=[0],
        populations={
            "sender": {"size": 1, "model": "perfect_if", "stimulus": kick},
            "receiver": {"size": 1, "model": "perfect_if", "parameters": {"v_threshold": 1e9}},
        },
        projections={
            "link": {
                "source": "sender",
                "target": "receiver",
                "weight": weight,
                "delay_ms": delay_ms,
                "synapse": synapse,
            }
        },
    )
    assert run.izhi.spikes()[["time_ms", "population"]].values.tolist() == [[5.0, "sender"]]
    return run.isel(neuron=0)


@pytest.mark.parametrize("dt", [0.5, 0.1])
@pytest.mark.parametrize("delay_ms", [0, 0.5, 7])
@pytest.mark.parametrize(
    ("kind", "integral"),
    [
        ("pulse", lambda s: np.minimum(s, 1)),
        ("exponential", lambda s: 1 - np.exp(-s)),
        ("alpha", lambda s: np.e * (1 - (1 + s) * np.exp(-s))),
    ],
)
def test_a_charge_has_its_closed_form_after_exactly_its_delay(dt, delay_ms, kind, integral):
    run = one_spike(dt, delay_ms, {"kind": kind, "tau_ms": 3})
    charge = 2 * 3 * integral((run.trace_time_ms.values - 5 - delay_ms).round(9).clip(0) / 3)
    np.testing.assert_allclose(0.207 * run.trace_v, charge, atol=1e-12)
    np.testing.assert_allclose(run.trace_current[:-1], np.diff(charge) / dt, atol=1e-12)


@pytest.mark.parametrize("dt", [0.5, 0.1])
@pytest.mark.parametrize("delay_ms", [0.5, 7, {"uniform": [3, 3]}])
def test_a_delta_synapse_moves_v_after_exactly_its_delay(dt, delay_ms):
    run = one_spike(dt, delay_ms, "delta")
    arrival = 5 + (3 if isinstance(delay_ms, dict) else delay_ms)
    np.testing.assert_array_equal(run.trace_v, 2 * (run.trace_time_ms >= arrival))


@pytest.mark.parametrize("suffix", [".csv", ".npy"])
def test_a_matrix_wires_its_rows_to_its_columns(tmp_path, suffix):
    matrix, path = np.array([[0, 1.5, 0], [2, 0, -4.0]]), tmp_path / f"w{suffix}"
    np.save(path, matrix) if suffix == ".npy" else np.savetxt(path, matrix, delimiter=",")
    senders = {"size": 2, "model": "perfect_if", "parameters": {"v0": 17}}
    network = {
        "populations": {"a": senders, "b": {"size": 3, "model": "perfect_if"}},
        "projections": {"p": {"source": "a", "target": "b", "matrix": str(path), "weight": 2}},
    }
    run = simulate(preset="network", threads=2, record_neurons=[2, 3, 4], **network)
    np.testing.assert_array_equal(run.trace_current.sel(trace_time_ms=0.1), 2 * matrix.sum(axis=0))
    with pytest.raises(
        IzhiError, match=r"has 2 rows and 3 columns\. Give it 2 rows \(sources\) and 4"
    ):
        simulate(preset="network", **network, **{"populations.b.size": 4})


def test_a_preset_is_its_general_form():
    general = Izhikevich2003(**STRONG).parts() | {"duration_ms": 400}
    preset, spelled_out = simulate(**STRONG), simulate(preset="network", **general)
    assert_same_spikes(preset, spelled_out)
    assert preset.run_id == spelled_out.run_id


@pytest.mark.parametrize(("scaling", "factor"), [("none", 1), ("1/K", 4), ("1/sqrt(K)", 2)])
def test_weights_scale_with_the_inputs(scaling, factor):
    for inputs in ({"n_neurons": 250}, {"in_degree": 250}, {"connection_probability": 0.25}):
        network = resolve("izhikevich2003", inputs | {"weight_scaling": scaling})
        assert network.projections["ei"].weight.uniform == (0, 0.5 * factor)


def test_cutting_a_pathway_hides_its_source_from_its_target():
    def own_spikes(population, **parameters):
        return simulate(**STRONG, **parameters).sel(population=population).izhi.spikes()

    assert own_spikes("excitatory", strength_ie=0).equals(
        own_spikes("excitatory", strength_ie=0, drive_inh=5)
    )
    assert own_spikes("inhibitory", strength_ei=0).equals(
        own_spikes("inhibitory", strength_ei=0, drive_exc=5)
    )
    assert not own_spikes("excitatory", strength_ee=0).equals(own_spikes("excitatory"))
    assert not own_spikes("inhibitory", strength_ii=0).equals(own_spikes("inhibitory"))


def test_pure_uncoupled_cells_are_rs_and_fs():
    alone = {"weight_exc": 0, "weight_inh": 0, "thalamic_gain_exc": 0, "thalamic_gain_inh": 0}
    spikes = simulate(**SMALL, **alone, cells="pure", drive_exc=10, drive_inh=6).izhi.spikes()
    for neuron, cell_type, current in ((5, "RS", 10), (199, "FS", 6)):
        single = simulate(preset="cell", cell_type=cell_type, current=current, duration_ms=400)
        assert (
            spikes.time_ms[spikes.neuron == neuron].tolist() == single.spike_time_ms.values.tolist()
        )


def test_starting_voltages_can_be_spread():
    v0 = simulate(**SMALL, v0_spread_mv=10, record_neurons=range(200)).trace_v[:, 0]
    assert stats.kstest(v0, stats.uniform(-75, 20).cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("g", "eta", "duration_ms", "rate_hz", "rhythm_hz", "regime"),
    [  # from Brunel (2000), Table 1, and NEST 3.10; 327 Hz is the mean field's rate
        (3, 2, 300, 327, (300, 360), "synchronous regular"),
        (6, 4, 1200, 60.7, (170, 190), "synchronous irregular"),
        (5, 2, 2200, 37.7, None, "asynchronous irregular"),
        (4.5, 0.9, 3200, 5.5, (18, 28), "synchronous irregular"),
    ],
)
def test_brunels_regimes_at_full_size(g, eta, duration_ms, rate_hz, rhythm_hz, regime):
    run = simulate(preset="brunel2000", g=g, eta=eta, duration_ms=duration_ms)
    found = analyse(run.sel(population="all"), measures=["rate_hz", "peak_frequency_hz", "regime"])
    assert found.rate_hz == pytest.approx(rate_hz, rel=0.1)
    assert found.regime == regime
    peak = float(found.peak_frequency_hz)
    assert rhythm_hz[0] <= peak <= rhythm_hz[1] if rhythm_hz else np.isnan(peak)


def test_a_network_that_cannot_fit_is_refused_with_the_estimate():
    with pytest.raises(IzhiError, match=r"needs about [\d,.]+ GB of memory.*in_degree"):
        simulate(n_neurons=5_000_000)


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
