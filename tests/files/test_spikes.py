"""Lists of spikes, as programs and people write them."""

import numpy as np
import pandas as pd
import pytest
from files.samples import lines, sent, written

from izhi_core import IzhiError, from_spikes, simulate
from izhi_core.models.network import Network

SPIKES = pd.DataFrame({"time_ms": [12.5, 30, 30, 250.25], "neuron": [2, 0, 3, 2]})


SPIKE_FORMS = {
    "pandas with its index": SPIKES.to_csv,
    "seconds": lambda p: SPIKES.assign(time_ms=SPIKES.time_ms / 1000).to_csv(
        p, index=False, header=["Spike time (s)", "Unit"]
    ),
    "NEST": lines("{1}\t{0}", SPIKES, "# NEST version: 3.10\n# Backend: 2\nsender\ttime_ms\n"),
    "two recorders, joined": lines("sender\ttime_ms\n{1}\t{0}", SPIKES),
    "savetxt": lambda p: np.savetxt(p, SPIKES.iloc[::-1, ::-1]),
    "xlsx": lambda p: SPIKES.to_excel(p, engine="openpyxl"),
    "npz": lambda p: np.savez(p, i=SPIKES.neuron, t=SPIKES.time_ms),
}


@pytest.mark.parametrize("form", SPIKE_FORMS)
def test_every_form_of_a_spike_list_is_the_same_run(form, tmp_path):
    run = simulate(**sent(written(tmp_path, form, SPIKE_FORMS[form])))
    assert (
        np.transpose([run.spike_time_ms, run.spike_neuron - 1]).tolist() == SPIKES.values.tolist()
    )
    SPIKES.to_csv(tmp_path / "clean.csv", index=False)
    assert run.run_id == simulate(**sent(tmp_path / "clean.csv")).run_id


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time_ms,neuron\n5,0\n301,1", "s.csv:3: the spike at 301 ms lies outside the run"),
        ("time_ms,neuron\n-1,0", "s.csv:2: the spike at -1 ms"),
        ("time_ms,neuron\n5,0\n6,4", "s.csv:3: there is no neuron 4 in 's'"),
        ("sender\ttime_step\toffset\n1\t125\t0.0", "counts steps or samples. .*`interval_ms`"),
        ("unit,sample\n1,125", "counts steps or samples"),
        ("unit,time\n1,30000", "outside the run.*`sampling_rate_hz`"),
        ("unit,time (ds)\n1,12.5", "'ds', a unit that is not known"),
        ("sender,time_ms\n2069,1\n2071,2", "run from 2069 to 2071. Give .* `numbered_from`"),
        ("5,0\n6,1", "not plain which columns are the time and the neuron"),
        ("5.5\n6.5", "there are only times, and 's' has 4 neurons"),
    ],
)
def test_a_spike_that_cannot_be_sent_is_named_with_its_line(content, message, tmp_path):
    (tmp_path / "s.csv").write_text(content)
    with pytest.raises(IzhiError, match=message):
        simulate(**sent(tmp_path / "s.csv"))


def network_of(path, cells=None, **source):
    keys = sent(path, **source)
    keys["populations"]["s"] |= cells or {}
    del keys["preset"]
    return Network.read(keys)


def spikes_and_warnings(path, **source):
    network = network_of(path, **source)
    trains = network.sources["s"].trains
    spikes = list(zip(trains.times_ms.tolist(), trains.neurons.tolist(), strict=True))
    return spikes, [message for _, message in network.warnings()]


@pytest.mark.parametrize(
    ("content", "source"),
    [
        ("sender\ttime_step\toffset\n1\t125\t0.0\n3\t340\t0.0", {"interval_ms": 0.1}),
        ("# sender\ttime_step\ttime_offset\n1\t13\t0.5\n3\t34\t0.0", {"interval_ms": 1}),
        ("1\t13\t0.5\n3\t34\t0", {"interval_ms": 1, "columns": {"time": 2, "offset": 3}}),
        ("cluster,spike_times\n1,375\n3,1020", {"sampling_rate_hz": 30_000}),
        ("sender\ttime_ms\n2069\t12.5\n2071\t34.0", {"numbered_from": 2069}),
        ("# units: s\n0.0125 1\n0.034 3", {}),
        ("time_ms,unit,shank,amplitude (uV)\n12.5,1,0,80\n34,3,1,95", {}),
        ("# foo bar\n12.5 1\n34 3", {"columns": {"time": "foo", "neuron": "bar"}}),
    ],
)
def test_times_may_count_steps_and_neurons_start_anywhere(saved, content, source):
    found = spikes_and_warnings(saved(content), **{"numbered_from": 1} | source)
    assert found == ([(12.5, 0), (34, 2)], [])


@pytest.mark.parametrize(
    ("content", "source", "message"),
    [
        ("0.0125 2\n0.25 1", {}, "end at 0.25 in a run of 300 ms, as seconds would"),
        ("trial,time_ms,neuron\n1,5,0\n2,6,0", {}, "column 'trial' is not read"),
        ("timestamps population node_ids\n5 v1 0\n6 lgn 0", {}, "differ only in it become one"),
        ("sender,time_ms,V_m\n0,5,-70\n0,6,-69", {}, "may be a sample of a trace"),
        ("sender,time_ms\n1,5\n2,6", {}, "has no 0, and NEST counts from 1"),
        ("senders,times,offsets\n0,50,0\n2,60,0", {}, "whole numbers that may count steps"),
        ("# times in steps\nneuron,time\n0,50", {}, "line 1 says '# times in steps'"),
        ("# time in ds\nneuron,time\n0,12.5", {}, "line 1 says '# time in ds'"),
        ("# dt = 0.1 ms\nneuron,time\n0,125", {}, "line 1 says '# dt = 0.1 ms'"),
        ("time_ms,amplitude\n5,1", {}, "takes column 'amplitude' as the neuron"),
        ("time_ms,cell\n5,2069\n6,2071", {"cells": {"names": "auto"}}, "`numbered_from`"),
        *((empty, {}, "no spike of 's', which stays silent") for empty in ("", "# NEST 3\n")),
    ],
)
def test_what_may_be_meant_otherwise_is_pointed_out(saved, content, source, message):
    _, (warning,) = spikes_and_warnings(saved(content), **source)
    assert message in warning


def test_a_recorder_without_spikes_is_a_silent_source(saved, tmp_path):
    np.savez(tmp_path / "none.npz", senders=[], times=[], dt=0.1)
    for path in (saved("# NEST version: 3.10\nsender\ttime_ms\n"), tmp_path / "none.npz"):
        with pytest.warns(RuntimeWarning, match="stays silent"):
            assert simulate(**sent(path)).sizes["spike"] == 0


SAMPLES = np.array([[303], [606], [606], [1212]], np.uint64)  # at 30 kHz, and one is repeated
CLUSTERS = np.array([[3], [0], [0], [1]], np.uint32)


def test_the_two_files_of_kilosort(tmp_path):
    times, clusters = tmp_path / "spike_times.npy", tmp_path / "spike_clusters.npy"
    np.save(times, SAMPLES)
    np.save(clusters, CLUSTERS)
    with pytest.raises(IzhiError, match=r"as a spike sorter's samples.*`sampling_rate_hz`"):
        network_of(times, neuron_file=clusters)
    spikes, (warning,) = spikes_and_warnings(times, neuron_file=clusters, sampling_rate_hz=30_000)
    assert spikes == [(10.1, 3), (20.2, 0), (20.2, 0), (40.4, 1)]
    assert "row 3: this spike repeats another" in warning
    np.save(clusters, CLUSTERS[1:])
    with pytest.raises(IzhiError, match=r"has 3 rows, and spike_times\.npy has 4"):
        network_of(times, neuron_file=clusters, sampling_rate_hz=30_000)


def test_from_spikes_takes_the_arrays_of_kilosort():
    keys = {"n_neurons": 4, "duration_ms": 50, "sampling_rate_hz": 30_000, "numbered_from": 7}
    with pytest.warns(RuntimeWarning, match="neuron 7 has two spikes at 20.2 ms.*left out: 1"):
        run = from_spikes(SAMPLES, CLUSTERS + 7, **keys)
    assert run.spike_time_ms.values.tolist() == [10.1, 20.2, 40.4]
    assert run.spike_neuron.values.tolist() == [3, 0, 1]


def test_float32_times_are_the_run_of_the_same_times_in_float64(tmp_path):
    times, neurons = np.array([10.1, 20.2, 40.4]), np.arange(3)
    np.savez(tmp_path / "double.npz", t=times, i=neurons)
    np.savez(tmp_path / "single.npz", t=np.float32(times), i=neurons)
    np.savez(tmp_path / "seconds.npz", t_s=np.float32(times) / 1000, i=neurons)
    np.savetxt(tmp_path / "printed.txt", np.c_[np.float32(times), neurons])
    for path in tmp_path.iterdir():
        trains = network_of(path).sources["s"].trains
        assert trains.times_ms.tolist() == times.tolist(), path.name
