"""Jobs that are forked from one warm process behave like jobs that start afresh."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest
from helpers import SMALL

from izhi_core.pipeline import launcher

pytestmark = [pytest.mark.long, pytest.mark.skipif(sys.platform != "linux", reason="forks")]
SPIKES = "results/s/spikes.zarr"


@contextmanager
def simulating(project):
    """A call of Snakemake, and its processes, once a job is writing spikes."""
    project.study(base={"duration_ms": 20_000}, replicates=12)
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(project.command(SPIKES, cores=1), cwd=project.folder, **output) as call:
        while not any(project.results.glob("runs/*.partial/spike_neuron/c.0")):
            assert call.poll() is None
            time.sleep(0.005)
        yield call, psutil.Process(call.pid).children(recursive=True)


def forked_job(processes):
    forks = [each for each in processes if "izhi_core.pipeline.warm" in each.cmdline()]
    (job,) = [each for each in forks if not each.children()]
    assert job.parent() in forks
    return job


def assert_ended(processes):
    left = psutil.wait_procs(processes, timeout=10)[1]
    assert [each for each in left if each.status() != psutil.STATUS_ZOMBIE] == []


def test_a_killed_job_is_reported_and_leaves_no_process(project):
    with simulating(project) as (call, processes):
        forked_job(processes).kill()
        output = call.communicate()[0]
    assert call.returncode != 0
    assert "the job was killed by signal 9, perhaps for lack of memory" in output
    assert_ended(processes)
    project.spikes_only()
    assert len(project.stored_runs()) == 12


def test_a_job_ends_with_its_launcher_and_the_warm_process_with_snakemake(project):
    with simulating(project) as (call, processes):
        forked_job(processes).suspend()  # so that it cannot end by finishing
        call.kill()
        next(each for each in processes if launcher.__file__ in each.cmdline()).kill()
        assert_ended(processes)


def test_a_job_that_nobody_answers_starts_afresh_and_writes_the_same(project):
    project.study(base=SMALL, replicates=2)
    project.spikes_only(cores=1)
    (batch,) = (project.results / "runs").iterdir()
    chunks = {path: path.read_bytes() for path in batch.glob("*/c.*")}
    shutil.rmtree(batch)
    (order,) = project.folder.glob(".snakemake/izhi/**/simulate-*.json")
    name = f"izhi-test-{os.getpid()}"
    with socket.socket(socket.AF_UNIX) as deaf:
        deaf.bind(f"\0{name}")
        project.run([sys.executable, launcher.__file__, order, "1"], env={launcher.ADDRESS: name})
    assert {path: path.read_bytes() for path in batch.glob("*/c.*")} == chunks != {}


def test_the_report_is_whole_when_it_is_announced(project):
    project.study(base=SMALL, grid={"thalamic_gain_exc": [4, 6]}, replicates=2)
    folder = project.results / "s"
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(project.command(), cwd=project.folder, **output) as call:
        line = next(line for line in call.stdout if "is ready to read" in line)
        early, had_figures = (folder / "report.html").read_bytes(), (folder / "figures").exists()
        rest = call.stdout.read()
    assert line.startswith(str(folder / "report.html"))
    assert not had_figures
    assert call.returncode == 0, rest
    assert "not present" not in rest
    assert early == (folder / "report.html").read_bytes()
    assert (folder / "figures" / "curves_rate_hz.svg").exists()
