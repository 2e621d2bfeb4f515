"""The report's small rasters, and the thinning of a large study by `explorer.py`."""

import base64
import io
import json

import numpy as np
from helpers import SMALL
from PIL import Image

from izhi_core.figures.gallery import Results
from izhi_core.report import explorer
from izhi_core.report.pictures import pictures


def test_a_large_study_is_thinned_and_its_rasters_show_the_spikes(project, monkeypatch):
    project.study(base=SMALL, grid={"drive_exc": list(range(12))}, baseline={"drive_exc": 5})
    project.snakemake("results/s/metrics.zarr")
    stores = (project.results / "s" / name for name in ("spikes.zarr", "metrics.zarr"))
    results = Results(*stores, project.folder / "s.yaml")
    monkeypatch.setattr(explorer, "_MOST_CONDITIONS", 4)
    assert explorer.shown_values(results.sweep) == [[0, 5, 7, 11]]
    (whole,), (thin,) = (pictures(results, [(11, 0)], room) for room in (10**6, 2000))
    assert whole["every"] == 1 < thin["every"]
    assert len(json.dumps(thin)) < 2000
    spikes = project.open().isel(drive_exc=11).izhi.spikes()
    with Image.open(io.BytesIO(base64.b64decode(whole["raster"]))) as image:
        pixels = np.array(image)[::-1]
    expected = np.zeros_like(pixels)
    columns = np.ceil(spikes.time_ms * pixels.shape[1] / 400 - 1e-9).astype(int) - 1
    expected[spikes.neuron, columns] = 1 + (spikes.population == "inhibitory")
    np.testing.assert_array_equal(pixels, expected)
