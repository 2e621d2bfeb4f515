"""One piece of work at a time in a study's results, and no job outlives its call."""

import signal
import sys

import psutil
import pytest
from helpers import SMALL, Project, started

import izhi_core
from izhi_core import IzhiError
from izhi_core.cli import main
from izhi_core.pipeline.locks import everything_locked, studies_locked

LONG = {"base": {"duration_ms": 60_000}, "replicates": 100}
WRITING = "runs/*.partial/spike_neuron/c.0"


def assert_ended(processes):
    left = psutil.wait_procs(processes, timeout=10)[1]
    assert [each.cmdline() for each in left if each.status() != psutil.STATUS_ZOMBIE] == []


def test_a_study_keeps_out_clean_and_its_twin_but_not_another_study(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    monkeypatch.setattr("izhi_core.pipeline.locks._PATIENCE_SECONDS", 0)
    with studies_locked(project.results, ["s"], "a test"):
        with pytest.raises(IzhiError, match=r"results/s is in use by a test \(process \d+ on"):
            izhi_core.sweep({"preset": "cell"}, name="s")
        assert not (project.results / "s" / "s.yaml").exists()
        with pytest.raises(SystemExit, match="in use by a test"):
            main(["clean"])
        izhi_core.sweep({"preset": "cell"}, name="other", progress=False)
    with (
        everything_locked(project.results, "`izhi clean`"),
        pytest.raises(IzhiError, match="clean"),
    ):
        izhi_core.sweep({"preset": "cell"}, name="new")


@pytest.mark.long
def test_a_running_call_keeps_out_sweep_and_a_second_working_directory(project, tmp_path_factory):
    path = project.study(**LONG)
    with started(project, project.command(cores=1), WRITING):
        with pytest.raises(IzhiError, match="in use by snakemake"):
            izhi_core.sweep(path, results=project.results)
        elsewhere = Project(tmp_path_factory.mktemp("elsewhere"))
        output = elsewhere.snakemake(studies=path, config=[f"results={project.results}"], ok=False)
        assert "in use by snakemake" in output
        assert "in use by snakemake" in project.snakemake("--delete-all-output", ok=False)
        assert "Simulating" in project.snakemake("-n")


@pytest.mark.long
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_a_searchs_workers_end_with_snakemake(project, how):
    find = {"along": {"thalamic_gain_exc": [3, 9]}, "where": {"rate_hz": 6}, "within": 0.001}
    project.study(base=SMALL | {"duration_ms": 200_000}, find=find | {"max_runs": 900})
    with started(project, project.command(), "runs/*.partial") as call:
        snakemake = psutil.Process(call.pid)
        while not any("loky" in str(each.cmdline()) for each in snakemake.children(recursive=True)):
            assert call.poll() is None
        jobs = snakemake.children(recursive=True)
        call.send_signal(how)
        assert_ended([snakemake, *jobs])
        assert "Traceback" not in call.stdout.read()


@pytest.mark.long
def test_a_notebooks_workers_do_not_import_from_its_folder(project):
    (project.folder / "signal.py").write_text("raise SystemExit('a file of the user ran')")
    code = "import izhi_core; izhi_core.sweep({'replicates': 1000}, cores=2, progress=False)"
    # As in Jupyter, the folder is searched, but after Python's own modules.
    project.run([sys.executable, "-I", "-c", f"import sys; sys.path.append(''); {code}"])
    assert len(project.batches()) > 1
