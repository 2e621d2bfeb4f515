"""Whatever xarray lets a user select gives the right value or a clear refusal."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import SMALL, Project, simulate_study

from izhi_core import IzhiError, analyse, simulate

MEASURES = {"also": ["spike_synchronization", "burst_rate_hz"]}
GAIN = "thalamic_gain_exc"


@pytest.fixture(scope="module")
def spikes(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("selections"))
    study = project.study(base=SMALL | {"thalamic_gain_inh": 5}, grid={GAIN: [5, 8]}, replicates=3)
    return simulate_study(study, project.results)


@pytest.fixture(scope="module")
def metrics(spikes):
    return analyse(spikes, **MEASURES)


@pytest.fixture(scope="module")
def table(spikes):
    """Every spike, read with plain slices."""
    parts = []
    for gain in (5, 8):
        for replicate in range(3):
            run = spikes.sel({GAIN: gain, "replicate": replicate})
            own = run.isel(
                spike=slice(int(run.spike_start), int(run.spike_start + run.spike_count))
            )
            columns = {"time_ms": own.spike_time_ms.values, "neuron": own.spike_neuron.values}
            parts.append(pd.DataFrame({GAIN: gain, "replicate": replicate, **columns}))
    return pd.concat(parts)


def points(values):
    return xr.DataArray(values, dims="point")


SELECTIONS = {
    "first population": (lambda x: x.sel(population="excitatory"), "neuron < 160"),
    "last population": (lambda x: x.sel(population="inhibitory"), "neuron >= 160"),
    "list of one": (lambda x: x.sel(population=["excitatory"]), "neuron < 160"),
    "label dropped": (lambda x: x.isel(population=0, drop=True), "neuron < 160"),
    "reversed": (lambda x: x.isel(population=[1, 0], replicate=[2, 1, 0]), "neuron >= 0"),
    "twice": (lambda x: x.isel(population=[0, 0]), "neuron < 160"),
    "one run": (
        lambda x: x.isel({GAIN: 1, "replicate": 2, "population": 0}),
        f"{GAIN} == 8 and replicate == 2 and neuron < 160",
    ),
    "mask": (lambda x: x.sel(replicate=x.replicate > 0), "replicate > 0"),
    "transposed": (lambda x: x.transpose(), "neuron >= 0"),
    "stacked": (lambda x: x.stack(run=[GAIN, "replicate"]), "neuron >= 0"),
    "pointwise": (
        lambda x: x.sel({GAIN: points([8, 5]), "replicate": points([0, 2])}),
        f"({GAIN} == 8 and replicate == 0) or ({GAIN} == 5 and replicate == 2)",
    ),
}


@pytest.mark.parametrize("name", SELECTIONS)
def test_selecting_before_is_selecting_after(spikes, metrics, table, name):
    select, rows = SELECTIONS[name]
    found, expected = analyse(select(spikes), **MEASURES), select(metrics)
    xr.testing.assert_allclose(found.transpose(*expected.dims), expected.transpose(*expected.dims))
    columns = list(table)
    listed = select(spikes).izhi.spikes()[columns].sort_values(columns)
    np.testing.assert_array_equal(listed, table.query(rows).sort_values(columns))
    assert select(spikes).izhi.binned(50).sum() == len(listed)


def promotable(dataset):
    """xarray cannot put NaN among zarr's strings."""
    return dataset.assign({name: dataset[name].astype(object) for name in ("run_id", "status")})


REFUSED = {
    "where": (lambda x: promotable(x).where(x.replicate > 0, drop=True), "as after `where`"),
    "reindex": (lambda x: promotable(x).reindex(replicate=[0, 7]), "no longer holds whole numbers"),
    "empty": (lambda x: x.sel(replicate=[]), "empty along replicate"),
    "no population": (lambda x: x.isel(population=slice(0, 0)), "empty along population"),
    "populations pointwise": (lambda x: x.isel(population=points([0, 1])), "point by point"),
    "every other ms": (lambda x: x.isel(time_ms=slice(None, None, 2)), "has gaps"),
    "backwards": (lambda x: x.isel(time_ms=slice(None, None, -1)), "out of order"),
    "time dropped": (lambda x: x.isel(time_ms=5, drop=True), "lost its time_ms"),
    "one spike": (lambda x: x.isel(spike=0), "spike_time_ms has the dimensions"),
    "fewer spikes": (lambda x: x.isel(spike=slice(100)), "along `spike`"),
    "shifted": (lambda x: x.isel(replicate=0, spike=slice(3, None)), "along `spike`"),
    "sorted": (lambda x: x.compute().sortby("spike_time_ms"), "along `spike`"),
    "a variable less": (lambda x: x.drop_vars("population_size"), "lacks population_size"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_would_be_misread_is_refused(spikes, name):
    select, message = REFUSED[name]
    for use in (analyse, lambda x: x.izhi.spikes(), lambda x: x.izhi.binned()):
        with pytest.raises(IzhiError, match=message):
            use(select(spikes))


@pytest.mark.parametrize(("times", "after", "up_to"), [(slice(101, 300), 100, 300), (12, 11, 12)])
def test_a_stretch_of_time(spikes, table, times, after, up_to):
    run = spikes.isel({GAIN: 1, "replicate": 1}).sel(time_ms=times)
    expected = table.query(f"{GAIN} == 8 and replicate == 1 and {after} < time_ms <= {up_to}")
    assert run.izhi.spikes().time_ms.tolist() == expected.time_ms.tolist() != []
    counts = run.izhi.binned().sum("neuron")
    assert counts.time_ms.values.tolist() == list(range(after + 1, up_to + 1))
    np.testing.assert_allclose(counts * 5, run.population_rate_hz.sel(population="all"))
    trains = run.izhi.to_neo()
    assert (trains[0].t_start, trains[0].t_stop) == (after, up_to)
    assert sum(map(len, trains)) == len(expected)
    with pytest.raises(IzhiError, match="analyse needs whole runs"):
        analyse(run)


def test_a_raster_shows_the_selection(spikes, table):
    run = spikes.isel({GAIN: 1, "replicate": 1, "population": 0}).sel(time_ms=slice(101, 300))
    top = run.izhi.raster().axes[0]
    rows = f"{GAIN} == 8 and replicate == 1 and 100 < time_ms <= 300 and neuron < 160"
    assert top.get_xlim() == (100, 300)
    assert sum(len(line.get_xdata()) for line in top.lines) == len(table.query(rows))


def test_spikes_out_of_order_never_reach_a_kernel():
    with pytest.raises(IzhiError, match="out of time order"):
        analyse(simulate(**SMALL).sortby("spike_neuron"))
