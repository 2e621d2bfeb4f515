from pathlib import Path

import numpy as np
import pytest
from helpers import SMALL, Project, simulate_study

from izhi_core import IzhiError, simulate
from izhi_core.store import reading
from izhi_core.store.arrays import block_shape, blocks


@pytest.fixture(scope="module")
def spikes(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("store"))
    grid = {"dt_ms": [1, 0.1], "reset_style": ["immediate", "interpolated"]}
    return simulate_study(project.study(grid=grid, replicates=40), project.results)


def test_a_spike_takes_at_most_three_bytes_in_few_files(spikes):
    files = [
        f
        for name in ("spike_time_ms", "spike_neuron")
        for f in Path(spikes.encoding["source"], name).iterdir()
    ]
    assert sum(file.stat().st_size for file in files) <= 3 * spikes.sizes["spike"]
    assert len(files) <= 6


def test_the_accessor_gives_the_selected_runs_tidily(spikes):
    table = spikes.sel(dt_ms=0.1, replicate=[39, 2]).izhi.spikes()
    assert set(table) == {"dt_ms", "reset_style", "replicate", "time_ms", "neuron", "population"}
    own = table.query("reset_style == 'interpolated' and replicate == 2")
    alone = simulate(0, 2, dt_ms=0.1, reset_style="interpolated")
    np.testing.assert_array_equal(own.time_ms, alone.spike_time_ms)
    assert own.time_ms.is_monotonic_increasing
    assert ((own.population == "excitatory") == (own.neuron < 800)).all()


def test_only_the_selected_runs_are_read(spikes):
    run = spikes.isel(dt_ms=0, reset_style=1, replicate=5)
    pieces = reading.read_pieces(run, run.spike_start.values[None], run.spike_count.values[None])
    assert sum(len(piece.neuron) for piece in pieces) == run.spike_count


def test_binned_counts_add_up_to_the_population_rate(spikes):
    runs = spikes.sel(dt_ms=0.1, replicate=[0, 1], population="inhibitory")
    binned = runs.izhi.binned(1)
    assert binned.dims == ("reset_style", "replicate", "neuron", "time_ms")
    np.testing.assert_allclose(1000 * binned.mean("neuron"), runs.population_rate_hz)
    assert runs.izhi.binned(0.3).sum() == binned.sum()


def test_neo_trains_and_a_raster_need_one_run(spikes):
    run = simulate(**SMALL)
    trains = run.izhi.to_neo()
    assert (len(trains), float(trains[0].t_stop.rescale("s"))) == (200, 0.4)
    np.testing.assert_array_equal(trains[5].magnitude, run.spike_time_ms[run.spike_neuron == 5])
    assert sum(len(line.get_xdata()) for line in run.izhi.raster().axes[0].lines) == run.spike_count
    with pytest.raises(IzhiError, match="Select one value of: dt_ms, replicate"):
        spikes.sel(reset_style="immediate").izhi.raster()


@pytest.mark.parametrize("runs", [0, 1, 4, 7, 12, 1000])
def test_blocks_follow_each_other_in_c_order(runs):
    numbers = np.arange(30).reshape(2, 3, 5)
    parts = [
        numbers[block].ravel() for block in blocks(numbers.shape, block_shape(numbers.shape, runs))
    ]
    assert np.concatenate(parts).tolist() == list(range(30))
    assert max(map(len, parts)) <= max(runs, 1)
