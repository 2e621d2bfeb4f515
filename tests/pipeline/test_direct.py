"""`sweep`, `from_spikes` and the tutorial."""

import os
import sys

import nbformat
import neo
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from helpers import BIN, ROOT, SMALL
from nbclient import NotebookClient

import izhi_core
from izhi_core import IzhiError, from_spikes
from izhi_core.pipeline import direct
from izhi_core.pipeline.progress import Progress

STUDY = {
    "base": SMALL,
    "cases": {"<b>loud</b>": {"thalamic_gain_exc": 8}},
    "replicates": 4,
    "analysis": {"measures": ["rate_hz", "synchrony_chi"]},
}


@pytest.mark.long
def test_sweep_shares_runs_with_snakemake_and_outlasts_an_interrupt(project, monkeypatch, capsys):
    monkeypatch.chdir(project.folder)
    monkeypatch.setattr(direct, "_SHORTEST_BATCH_SECONDS", 1e-4)

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Progress, "advance", interrupt)
        izhi_core.sweep(STUDY, cores=2)
    kept = len(project.stored_runs())
    assert 0 < kept < 8
    first = izhi_core.sweep(STUDY | {"replicates": np.int64(4)}, cores=2)
    assert f"{8 - kept} of {8 - kept} runs" in capsys.readouterr().err
    assert not [*project.results.glob("runs/*.partial"), *first.folder.glob("figures")]

    project.study(**STUDY | {"replicates": 5})
    assert "8 stored, 2 to simulate" in project.snakemake("results/s/effects.csv")
    result = izhi_core.sweep(STUDY | {"replicates": 5}, cores=1)
    assert len(project.stored_runs()) == 10
    xr.testing.assert_identical(result.metrics, project.open("metrics"))
    xr.testing.assert_identical(result.spikes.load(), project.open("spikes"))
    written = pd.read_csv(project.results / "s" / "effects.csv")
    np.testing.assert_allclose(result.effects.ci_low, written.ci_low, rtol=1e-12)
    assert result.findings.text[0] in repr(result)
    assert "&lt;b&gt;loud" in result._repr_html_()
    assert "<b>loud" not in result._repr_html_()


def test_a_second_sweep_sees_every_edit_to_a_measures_data_and_helpers(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    (project.folder / "mine.py").write_text(
        "import importlib, pathlib, izhi_core\n"
        "DATA = {'k': float(pathlib.Path('k.txt').read_text())}\n"
        "@izhi_core.measure()\n"
        "def mine(spikes): return DATA['k'] * importlib.import_module('late_helper').K"
    )
    study = {"preset": "cell", "analysis": {"measures": "rate_hz", "custom": "mine.py"}}
    results = []
    for k in (2, 3):
        (project.folder / "k.txt").write_text(str(k))
        (project.folder / "late_helper.py").write_text(f"K = {k}")
        result = izhi_core.sweep(study, cores=1, progress=False)
        assert result.metrics.mine.item() == k * k
        assert izhi_core.analyse(result.spikes, custom="mine.py").mine.item() == k * k
        results.append(izhi_core.sweep(study, cores=1, progress=False))
    with pytest.raises(IzhiError, match="later version"):
        _ = results[0].metrics


def test_a_dict_with_a_mistake_changes_nothing_and_a_replaced_result_says_so(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    study = {"preset": "cell", "grid": {"current": np.array([5.0, 10.0])}}
    old = izhi_core.sweep(study, name="mine", progress=False)
    text = (old.folder / "mine.yaml").read_text()
    for name in ("mine", None):
        with pytest.raises(
            IzhiError, match=r"^at `base: {curent: 1}`: unknown parameter .* 'current'"
        ):
            izhi_core.sweep({"preset": "cell", "base": {"curent": 1}}, name=name)
    assert (old.folder / "mine.yaml").read_text() == text
    assert sorted(each.name for each in project.folder.glob("*/*")) == ["mine", "runs"]
    with pytest.raises(IzhiError, match="cannot name a folder"):
        izhi_core.sweep(study, name="../out")
    izhi_core.sweep(study | {"seed": 1}, name="mine", progress=False)
    with pytest.raises(IzhiError, match="later version"):
        _ = old.metrics


def test_spikes_from_elsewhere_are_measured_as_our_own_but_for_voltages():
    run = izhi_core.simulate(**SMALL)
    own, table = izhi_core.analyse(run), run.izhi.spikes().sample(frac=1, random_state=0)
    keys = {"transient_ms": 200, "populations": {"excitatory": 160, "inhibitory": 40}}
    trains = run.izhi.to_neo()
    later = [neo.SpikeTrain(x.magnitude / 1000 + 3, 3.4, "s", t_start=3) for x in trains]
    for spikes in (
        from_spikes(table.time_ms, table.neuron, **SMALL, **keys),
        from_spikes(table, **SMALL, **keys),
        from_spikes([each.magnitude for each in trains], duration_ms=400, **keys),
        from_spikes(later, **keys),
    ):
        found = izhi_core.analyse(spikes)
        of_voltages = ["synchrony_chi", "synchrony_chi_corrected"]
        assert found[of_voltages].to_array().isnull().all()
        rest = [*of_voltages, "regime", "run_id"]
        xr.testing.assert_equal(found.drop_vars(rest), own.drop_vars(rest))
        pd.testing.assert_frame_equal(spikes.izhi.spikes(), run.izhi.spikes())


def test_spikes_at_both_ends_and_silent_neurons_count():
    spikes = from_spikes([0, 500, 1000], [0, 0, 0], n_neurons=4, duration_ms=1000)
    assert izhi_core.analyse(spikes).rate_hz.item() == 0.75
    assert spikes.izhi.binned(500).sel(neuron=0).values.tolist() == [2, 1]
    assert izhi_core.analyse(from_spikes([], [], n_neurons=2, duration_ms=100)).rate_hz == 0
    with pytest.warns(RuntimeWarning, match="in seconds"):
        from_spikes([0.1, 0.9], [0, 1], n_neurons=2, duration_ms=1000)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [0]), "time_ms has 2 values and neuron 1"),
        (([1, 2], [1, 2]), "no neuron 2 among 2"),
        (([1, 101], [0, 1]), "101 ms lies outside"),
        (([1, np.nan], [0, 1]), "NaN"),
        (([1, 1], [0, 0]), "two spikes at 1 ms"),
        (([1, 2], ["a", "b"]), "plain number"),
        (([1, 2],), "times and neurons"),
        (({"t": [1], "neuron": [0]},), "columns time_ms and neuron"),
        (({"time_ms": [1, 2], "neuron": [0, 0], "trial": [0, 1]},), "several runs"),
        (([neo.SpikeTrain([1], stop, "ms") for stop in (50, 100)],), "differ in t_start or t_stop"),
    ],
)
def test_spikes_that_make_no_run_are_refused(arguments, message):
    with pytest.raises(IzhiError, match=message):
        from_spikes(*arguments, n_neurons=2, duration_ms=100)


@pytest.mark.long
def test_the_tutorial_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("JUPYTER_PATH", f"{sys.prefix}/share/jupyter")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", 4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [x.get("data", {}) for cell in notebook.cells for x in cell.get("outputs", [])]
    assert sum("image/png" in each for each in shown) >= 3
    pages = " ".join(each.get("text/html", "") for each in shown)
    assert "between excitatory_ratio 0.82 and 0.84" in pages
    assert "rises above 0.5 at excitatory_ratio 0.83" in pages
    assert (tmp_path / "results" / "tipping" / "report.html").exists()
