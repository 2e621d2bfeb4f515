"""No run is reused that the present code would not give, and no other is simulated again."""

import shutil
import sys
import zipfile

import numpy as np
import pytest
import xarray as xr
from helpers import BIN, DATA, ROOT, Project, taught

import izhi_core

# Two conditions with different models, so that an edit to one model changes half of the runs.
STUDY = {
    "preset": "cell",
    "base": {"current": 10, "duration_ms": 300},
    "cases": {"other": {"model": "quadratic_if"}},
    "analysis": {"measures": "rate_hz"},
}


class Clone:
    """A copy of izhi that is not installed, to edit."""

    def __init__(self, folder):
        self.project = Project(folder)
        for name in ("izhi_core", "workflow", "config"):
            shutil.copytree(ROOT / name, folder / name)
        shutil.copy(ROOT / "Snakefile", folder)

    def edit(self, file, old, new):
        path = self.project.folder / "izhi_core" / file
        assert old in path.read_text("utf-8")
        path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")

    def snakemake(self, *arguments):
        config = ["--cores", "2", "--config", "studies=s.yaml"]
        return self.project.run([BIN / "snakemake", *arguments, *config])

    def spike_counts(self):
        self.said = self.snakemake("results/s/spikes.zarr")
        return self.project.open().spike_count.values.ravel().tolist()


@pytest.mark.long
def test_an_edit_to_a_model_takes_effect_and_a_comment_costs_only_a_replay(tmp_path):
    clone, model = Clone(tmp_path), "models/neurons/izhikevich.py"
    clone.project.study(**STUDY)
    before, batches = clone.spike_counts(), clone.project.batches()

    clone.edit(model, "\ndef ", "\n# A comment.\ndef ")
    assert clone.spike_counts() == before
    assert "Replaying" in clone.said
    assert clone.project.batches() == batches
    assert "Nothing to be done" in clone.snakemake("results/s/spikes.zarr")

    clone.edit(model, "140", "150")
    edited = clone.spike_counts()
    assert edited[0] > before[0]
    assert edited[1] == before[1]

    # Without the batches, the published spikes are what a replay is held to.
    clone.edit(model, "150", "140")
    shutil.rmtree(clone.project.results / "runs")
    assert clone.spike_counts() == before


@pytest.mark.long
def test_an_edit_redoes_the_stages_that_can_reach_it(tmp_path):
    clone = Clone(tmp_path)
    clone.project.study(**STUDY)
    clone.snakemake()
    verbs = ("Replaying", "Assembling", "Measuring", "Computing", "Drawing")
    for file, first in (("report/page.py", 4), ("measures/firing.py", 2), ("jit/compiler.py", 0)):
        clone.edit(file, "\ndef ", "\n# A comment.\ndef ")
        output = clone.snakemake("-n")
        assert tuple(verb for verb in verbs if verb in output) == verbs[first:]


@pytest.mark.long
def test_a_notebook_whose_izhi_was_edited_is_told_to_restart(tmp_path):
    clone = Clone(tmp_path)
    code = (
        "import izhi_core\n"
        "izhi_core.sweep({'preset': 'cell'})\n"
        "open('izhi_core/engine/simulation.py', 'a').write('# edited')\n"
        "try: izhi_core.sweep({'preset': 'cell'})\n"
        "except izhi_core.IzhiError as error: print(error)"
    )
    assert "simulation.py has changed since" in clone.project.run([sys.executable, "-c", code])


@pytest.mark.parametrize("has_batches", [True, False])
@pytest.mark.parametrize("release", ["format_1", "results_0.2.0"])
def test_what_a_release_stored_stays_in_use(project, release, has_batches):
    with zipfile.ZipFile(DATA / f"{release}.zip") as archive:
        archive.extractall(project.folder)
    if not has_batches:
        shutil.rmtree(project.results / "runs")
    before, batches = project.open(), project.batches()
    path = project.folder / "s.yaml"
    result = izhi_core.sweep(path, cores=1, results=project.results, progress=False)
    assert project.batches() == batches
    xr.testing.assert_equal(result.spikes.load(), before)


@pytest.mark.parametrize("array", ["spike_neuron", "series", "traces", "weights", "synapses"])
def test_a_difference_in_any_part_of_a_run_is_noticed(project, monkeypatch, array):
    """The runs are stored by a simulator that has another digest, and gets one array wrong."""
    from izhi_core.pipeline.running import batch_jobs, whole_batch
    from izhi_core.pipeline.studies import load_study
    from izhi_core.store.arrays import Appender
    from izhi_core.study.batches import Batch, runs_of

    rule = {"rule": "stdp", "a_plus": 0.1, "a_minus": 0.1, "w_max": 10}
    base = taught(project.folder, [[10, 50]], [[15, 45]], weight=1, plasticity=rule)
    path = project.study(preset=base.pop("preset"), base=base, analysis={"measures": "rate_hz"})
    right = izhi_core.sweep(path, cores=1, results=project.folder / "right", progress=False)

    def write_wrongly(group, name, *arguments):
        appender = Appender(group, name, *arguments)
        if name == array:
            append = appender.append
            appender.append = lambda values: append(np.asarray(values) + 1)
        return appender

    with monkeypatch.context() as patch:
        patch.setattr("izhi_core.store.batch.Appender", write_wrongly)
        patch.setattr(whole_batch, "code_of", lambda stage: "other")
        conditions = Batch(list(runs_of(load_study(path)))).conditions()
        whole_batch.run_batch(conditions, project.results / "runs" / f"{'0' * 16}.zarr", 1)
    assert len(batch_jobs.open_index(project.results / "runs").unconfirmed) == 1
    result = izhi_core.sweep(path, cores=1, results=project.results, progress=False)
    xr.testing.assert_equal(result.spikes.load(), right.spikes.load())
