"""A chunk that has gone is an error wherever izhi reads, however late it went."""

from pathlib import Path

import pytest
import xarray as xr
from helpers import SMALL, simulate_study

import izhi_core
from izhi_core import IzhiError
from izhi_core.store.batch import BatchReader


@pytest.fixture
def spikes(project):
    return simulate_study(project.study(base=SMALL, replicates=2), project.results)


@pytest.mark.parametrize("array", ["series", "spike_time_ms", "spike_neuron"])
def test_in_a_batch_that_is_already_open(project, spikes, array):
    (batch,) = project.results.glob("runs/*.zarr")
    reader = BatchReader(batch)
    (batch / array / "c.0").unlink()
    run = list(reader.records)[:1]
    with pytest.raises(IzhiError, match=f"has lost {array}/c.0"):
        reader.runs(run) if array == "series" else list(reader.spikes(run, array))


def test_in_a_store_that_izhi_or_plain_xarray_has_opened(spikes):
    store = spikes.encoding["source"]
    plain = xr.open_zarr(store)
    next(Path(store).glob("mean_voltage_mv/c.*")).unlink()
    assert plain.mean_voltage_mv.isnull().all()
    with pytest.raises(IzhiError, match="has lost mean_voltage_mv"):
        spikes.mean_voltage_mv.load()
    with pytest.raises(IzhiError, match="has lost mean_voltage_mv"):
        izhi_core.analyse(plain.isel(replicate=0))
