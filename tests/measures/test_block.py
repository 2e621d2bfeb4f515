"""How runs are split into blocks and pieces, and what a user's measure is given."""

import numpy as np
import pytest
import xarray as xr
from helpers import SMALL, simulate_study
from measures.trains import EVERY_MEASURE

from izhi_core import IzhiError, analyse, simulate
from izhi_core.measures import block, metrics
from izhi_core.store import reading


def test_blocks_and_pieces_change_no_number(project, monkeypatch):
    grid = {"duration_ms": [400, 700], "n_neurons": [60, 150], "transient_ms": [0, 130]}
    spikes = simulate_study(project.study(grid=grid, replicates=2), project.results)
    whole = analyse(spikes, measures=EVERY_MEASURE)
    alone = analyse(
        simulate(0, 1, duration_ms=400, n_neurons=150, transient_ms=130), measures=EVERY_MEASURE
    )
    chosen = whole.sel(duration_ms=400, n_neurons=150, transient_ms=130, replicate=1, drop=True)
    xr.testing.assert_equal(chosen.isel(window_ms=slice(4)), alone)
    monkeypatch.setattr(reading, "STREAM_CHUNK", 97)
    monkeypatch.setattr(block, "KEPT_SPIKES", 0)
    monkeypatch.setattr(metrics, "KEPT_SPIKES", 2 * int(spikes.spike_count.mean()) + 2)
    monkeypatch.setattr(metrics, "_NEURONS", 500)
    xr.testing.assert_equal(analyse(spikes.compute(), measures=EVERY_MEASURE), whole)


def test_a_users_measure_sees_one_population_after_the_transient(tmp_path):
    path = tmp_path / "mine.py"
    path.write_text(
        "from izhi_core import measure\n"
        "@measure(units='Hz')\n"
        "def my_rate(s):\n"
        "    assert s.neuron.max() < s.n_neurons and len(s.rate_hz) == s.stop_ms - s.start_ms\n"
        "    return 1000 * len(s.time_ms) / s.n_neurons / (s.stop_ms - s.start_ms)\n"
    )
    run = simulate(**SMALL, thalamic_gain_inh=5)
    ours = analyse(run, measures="rate_hz", custom=path)
    np.testing.assert_allclose(ours.my_rate, ours.rate_hz)
    older = tmp_path / "older.py"  # its name has since been given to a record of ours
    older.write_text(path.read_text().replace("my_rate", "firing_fraction"))
    theirs = analyse(run, custom=older)
    np.testing.assert_allclose(theirs.firing_fraction, ours.rate_hz)
    assert "firing_fraction" not in theirs.records.split()
    path.write_text(path.read_text().replace("s.n_neurons /", "0 /"))
    with pytest.raises(IzhiError, match=r"mine\.py:5: ZeroDivisionError"):
        analyse(run, custom=path)
