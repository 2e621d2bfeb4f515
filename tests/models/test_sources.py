"""Sources of spikes, lesions, and the published networks."""

import numpy as np
import pytest
from helpers import SMALL, assert_same_spikes, spike_source
from scipy import stats

from izhi_core import IzhiError, analyse, built, simulate

COUNTER = {"size": 2, "model": "perfect_if", "parameters": {"c_m": 1, "v_threshold": 1e9}}


def driven(source, **timing):
    """Two cells that count every spike of the source."""
    return simulate(
        preset="network",
        populations={"s": source, "z": COUNTER},
        projections={"p": {"source": "s", "target": "z"}},
        **{"dt_ms": 1, "transient_ms": 0, "record_neurons": [0, 1]} | timing,
    )


@pytest.mark.parametrize("rate_hz", [20, 3000])
def test_a_poisson_source_is_the_same_at_any_step_and_shared_by_its_targets(rate_hz):
    source = {"size": 60_000 // rate_hz, "spikes": {"rate_hz": rate_hz, "stop_ms": 990}}
    coarse, fine = (driven(source, dt_ms=dt) for dt in (1, 0.125))
    one, other = (x.izhi.spikes().sort_values(["neuron", "time_ms"]) for x in (coarse, fine))
    np.testing.assert_array_equal(one.neuron, other.neuron)
    np.testing.assert_allclose(one.time_ms, other.time_ms, rtol=0, atol=1 / 1024)  # as stored
    assert coarse.spike_count == pytest.approx(59_400, abs=4 * np.sqrt(59_400))
    assert stats.kstest(coarse.spike_time_ms, stats.uniform(0, 990).cdf).pvalue > 0.001
    assert stats.chisquare(np.bincount(coarse.spike_neuron)[2:]).pvalue > 0.001
    for run in (coarse, fine):
        np.testing.assert_allclose(run.trace_v[:, -1], [run.spike_count] * 2)


@pytest.mark.parametrize(("start", "stop"), [(10.1, 10.3), (10.6, 12.2), (10, 10.4)])
def test_a_poisson_source_starts_and_stops_inside_a_step(start, stop):
    source = {"size": 1000, "spikes": {"rate_hz": 2000, "start_ms": start, "stop_ms": stop}}
    coarse, fine = (np.sort(driven(source, dt_ms=dt).spike_time_ms) for dt in (1, 0.1))
    np.testing.assert_allclose(coarse, fine, rtol=0, atol=1 / 1024)
    assert stats.kstest(coarse, stats.uniform(start, stop - start).cdf).pvalue > 0.001


def test_a_rate_follows_its_waveform():
    sine = {"kind": "sines", "frequency_hz": 2, "amplitude": 30, "offset": 30}
    fine, coarse = (driven({"size": 1000, "spikes": {"rate_hz": sine}}, dt_ms=x) for x in (0.1, 1))
    np.testing.assert_array_equal(fine.population_rate_hz[1], coarse.population_rate_hz[1])
    times = fine.spike_time_ms / 1000
    assert (
        stats.kstest(times, lambda t: t + (1 - np.cos(4 * np.pi * t)) / (4 * np.pi)).pvalue > 0.001
    )
    with pytest.warns(RuntimeWarning, match="falls to -30 Hz, and counts as 0"):
        rectified = driven({"size": 1000, "spikes": {"rate_hz": sine | {"offset": 0}}})
    assert rectified.spike_count == pytest.approx(30_000 / np.pi, rel=0.04)


def test_sources_stay_out_of_the_network_and_its_voltages():
    cells = {"size": 50, "stimulus": {"kind": "noise", "sd": 6}}
    source = {"size": 200, "spikes": {"rate_hz": 300}}
    alone, beside = (
        analyse(simulate(preset="network", duration_ms=2000, populations=x), also="lag_ms")
        for x in ({"m": cells}, {"a": source, "m": cells})
    )
    for name in alone.attrs["measures"].split():
        assert beside[name].sel(population="all").equals(alone[name].sel(population="all")), name
    own = beside.sel(population="a")
    assert np.isnan(own.synchrony_chi)
    assert own.saturated_fraction == 0
    np.testing.assert_allclose([own.rate_hz / 300, own.cv_isi, own.lv], 1, atol=0.02)


@pytest.mark.parametrize("chosen", ["c", ["c", "d"], ["s", "c"], ["s"]])
def test_selecting_populations_does_not_bring_a_source_into_their_lags(chosen):
    sine = {"kind": "sines", "frequency_hz": 7, "amplitude": 30, "offset": 30}
    populations = {
        "s": {"size": 200, "spikes": {"rate_hz": sine}},
        "c": {"size": 50},
        "d": {"size": 50, "stimulus": {"kind": "noise", "sd": 6}},
    }
    link = {"source": "s", "target": "c", "probability": 0.3, "weight": 3, "delay_ms": 4}
    run = simulate(preset="network", populations=populations, projections={"p": link})
    whole = analyse(run, also="lag_ms").lag_ms
    assert whole.sel(population="s") < -2
    part = analyse(run.sel(population=chosen), also="lag_ms").lag_ms
    np.testing.assert_array_equal(part.squeeze(), whole.sel(population=chosen).squeeze())


def test_listed_spikes_keep_their_times_and_act_from_the_end_of_their_step(tmp_path):
    run = driven(spike_source(tmp_path / "s.csv", [[3.2, 3.7, 0], [4, 1000], []]), threads=3)
    assert run.spike_time_ms.values.tolist() == [1 / 1024, 3.2, 3.7, 4, 1000]
    assert run.spike_neuron.values.tolist() == [2, 2, 2, 3, 3]
    assert run.trace_current[0, :6].values.tolist() == [0, 1, 0, 0, 3, 0]


def test_a_lesion_takes_its_neurons_spikes_and_no_others():
    unconnected = SMALL | {"weight_exc": 0, "weight_inh": 0, "thalamic_gain_exc": 9}
    lesion = {"fraction": 0.25, "start_ms": 100, "stop_ms": 300}
    whole, lesioned = simulate(**unconnected), simulate(**unconnected, silence_exc=lesion)
    chosen = built(**SMALL, silence_exc=lesion).neurons.silenced.values
    assert chosen[:160].sum() == chosen.sum() == 40
    assert built(**SMALL, silence_exc=0.5).neurons.silenced[chosen].all()
    times = whole.spike_time_ms.values
    lost = chosen[whole.spike_neuron] & (times > 100) & (times <= 300)
    assert lost.sum() > 20
    assert_same_spikes(lesioned, whole.isel(spike=~lost))
    assert simulate(**SMALL, silence_exc=0).run_id == simulate(**SMALL).run_id


def test_silencing_a_population_is_cutting_its_weights_for_the_others():
    cut, silenced = simulate(**SMALL, weight_inh=0), simulate(**SMALL, silence_inh=1)
    assert_same_spikes(silenced, cut.isel(spike=cut.spike_neuron.values < 160))


@pytest.mark.parametrize("dt", [1, 0.25])
def test_one_neuron_of_the_whole_network_is_kicked_at_a_time(dt):
    cells = COUNTER | {"stimulus": {"kind": "kick", "amplitude": 3}}
    populations = {"a": cells | {"size": 7}, "b": cells}
    run = simulate(preset="network", dt_ms=dt, populations=populations, record_neurons=range(9))
    current = run.trace_current.values
    assert (np.sort(current, axis=0)[-2:].T == [0, 3]).all()
    assert stats.chisquare(current.sum(axis=1) * dt / 3).pvalue > 0.001


@pytest.mark.parametrize(
    ("synapses", "expected"),
    [
        # Brian2, from 1 to 5 s: the rate, the CV and the silent share, with their sd over seeds.
        ("current", [(5.62, 0.27), (0.678, 0.008), (0.080, 0.008)]),
        ("conductance", [(19.7, 1.0), (1.77, 0.04), (0.029, 0.010)]),
    ],
)
def test_the_benchmark_networks_have_brian2s_statistics(synapses, expected):
    found = []
    for seed in range(4):
        run = simulate(seed, preset="vogels_abbott2005", synapses=synapses, duration_ms=5000)
        spikes = run.izhi.spikes().query("time_ms > 1000")
        gaps = spikes.groupby("neuron").time_ms.diff().groupby(spikes.neuron)
        cv = (gaps.std(ddof=0) / gaps.mean())[gaps.count() >= 4].mean()
        found.append([len(spikes) / 4000 / 4, cv, 1 - spikes.neuron.nunique() / 4000])
    means, sds = np.transpose(expected)
    errors = np.sqrt(sds**2 / 6 + np.var(found, axis=0, ddof=1) / 4)
    assert (np.abs(np.mean(found, axis=0) - means) < 3 * errors).all(), found


def test_the_microcircuit_has_its_published_size():
    from izhi_core.models.presets import resolve

    network = resolve("potjans2014", {})
    assert network.n_neurons == 77_169
    assert sum(map(network.n_synapses, network.projections.values())) // 10_000 == 29_888


@pytest.mark.long
def test_a_tenth_of_the_microcircuit_keeps_the_order_of_its_rates_on_any_threads():
    given = {"preset": "potjans2014", "scale": 0.1, "duration_ms": 800, "thalamus_hz": 120}
    run = simulate(**given)
    assert run.identical(simulate(threads=3, **given))
    rates = run.population_rate_hz.sel(time_ms=slice(200, 700)).mean("time_ms").values
    published = [0.903, 2.965, 4.414, 5.876, 7.569, 8.633, 1.105, 7.829]
    np.testing.assert_allclose(rates[:8], published, rtol=0.2, atol=0.4)
    assert run.population_rate_hz.sel(population="L4E", time_ms=slice(701, 710)).mean() > 10


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"populations.s.current": 1}, "is a source, and has no current"),
        ({"populations.s.spikes": {}}, "exactly one of rate_hz and file"),
        ({"populations.s.spikes.rate_hz": {"kind": "noise", "sd": 1}}, "'noise' is none"),
        ({"projections.p.target": "s"}, "'s' is a source of spikes, and takes no input"),
        ({"record_neurons": [2]}, "neuron 2 has no model. Choose from 0 to 1"),
        ({"populations.z.size": 0}, "only sources of spikes"),
    ],
)
def test_what_a_source_cannot_do_is_refused(change, message):
    with pytest.raises(IzhiError, match=message):
        driven({"size": 3, "spikes": {"rate_hz": 5}}, **change)
