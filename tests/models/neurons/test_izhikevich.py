"""Izhikevich's cell types against reference spike times."""

import json

import numpy as np
import pytest
from helpers import DATA, STUDIES, simulate_study
from single_cell import spike_times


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


def test_recovery_variables_add_up():
    common = {"current": 10, "dt_ms": 0.1, "duration_ms": 300}
    parts = {"b": 0.1, "b2": 0.06, "b3": 0.04, "d": 4, "d2": 3, "d3": 1}
    whole = spike_times(**common)
    np.testing.assert_array_equal(spike_times(model="izhikevich_multi", **parts, **common), whole)
    assert len(spike_times(model="izhikevich_multi", a2=0.001, d2=2, **common)) < len(whole)
