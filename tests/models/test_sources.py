"""Populations that only send spikes."""

import numpy as np
import pytest
from helpers import spike_source
from scipy import stats

from izhi_core import IzhiError, analyse, simulate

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
