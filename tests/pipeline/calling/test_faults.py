"""After each fault, the same command finishes the study with the same results."""

import errno
import json
import os
import random
import resource
import shutil
import signal
import subprocess
import time
import zipfile
from contextlib import contextmanager

import numpy as np
import psutil
import pytest
import xarray as xr
from helpers import DATA, Project, heed_ctrl_c

import izhi_core

pytestmark = pytest.mark.long
STUDY = {
    "grid": {"thalamic_gain_exc": [4, 5]},
    "replicates": 40,
    "analysis": {"measures": ["rate_hz", "cv_isi"]},
}
OPTIONS = {"config": ["min_batch_seconds=0.05"]}
TARGET = "results/s/metrics.zarr"


@pytest.fixture(scope="module")
def healthy(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("healthy"))
    project.study(**STUDY)
    project.snakemake(TARGET, **OPTIONS)
    assert len(project.batches()) == 4
    return project


@pytest.fixture
def copy(healthy, tmp_path):
    shutil.copytree(healthy.folder, tmp_path / "copy")
    return Project(tmp_path / "copy")


def assert_recovered(project, healthy):
    for store in ("spikes", "metrics"):
        xr.testing.assert_identical(project.open(store), healthy.open(store))
    assert sorted(project.stored_runs()) == sorted(healthy.stored_runs())


def stop_when(project, pattern, how, delay_s=0.0):
    """Signal snakemake's process group `delay_s` after a path matches `pattern`."""
    command = project.command(TARGET, **OPTIONS)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "preexec_fn": heed_ctrl_c}
    with subprocess.Popen(command, cwd=project.folder, start_new_session=True, **quiet) as process:
        while not any(project.results.glob(pattern)):
            assert process.poll() is None, f"{pattern} never appeared"
            time.sleep(0.002)
        time.sleep(delay_s)
        children = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, how)
        said = process.stderr.read().decode()
    psutil.wait_procs(children, timeout=2)
    assert process.returncode != 0
    return said


def test_killed_while_simulating_assembling_and_analysing(project, healthy):
    project.study(**STUDY)
    moments = random.Random(0)
    for pattern in ("runs/*.zarr", "s/.izhi/assemble*.partial", "s/.izhi/analyse*.partial"):
        stop_when(project, pattern, signal.SIGKILL, moments.uniform(0, 0.05))
        for store in project.results.glob("s/*.zarr"):  # whatever has its final name is whole
            xr.testing.assert_identical(project.open(store.stem), healthy.open(store.stem))
    assert "its lock is lifted" in project.snakemake(TARGET, **OPTIONS)
    assert not list(project.results.rglob("*.partial"))
    assert_recovered(project, healthy)


def test_interrupted(project, healthy):
    project.study(**STUDY)
    said = stop_when(project, "runs/*.zarr/.snakemake_timestamp", signal.SIGINT)
    assert said.endswith("the same command carries on.\n")
    assert "Error" not in said
    done = project.batches()
    assert 0 < len(done) < 4
    project.snakemake(TARGET, "--rerun-incomplete", **OPTIONS)
    assert done.items() <= project.batches().items()
    assert_recovered(project, healthy)


@contextmanager
def small_disk(folder):
    """Yields how to run a command with too little room. Only root can mount a real small disk."""
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", folder]
    if os.geteuid() or subprocess.run(mount, capture_output=True).returncode:
        yield {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))}
        return
    try:
        (folder / "filler").write_bytes(bytes(15 * 2**20))
        yield {}
    finally:
        subprocess.run(["umount", folder], check=True)


def test_a_full_disk(project, healthy):
    project.study(**STUDY)
    with small_disk(project.results) as limits:
        output = project.run(project.command(TARGET, **OPTIONS), ok=False, **limits)
        assert os.strerror(errno.EFBIG if limits else errno.ENOSPC) in output
        assert "Free some space" in output
        (project.results / "filler").unlink(missing_ok=True)
        project.snakemake(TARGET, **OPTIONS)
        assert_recovered(project, healthy)


def test_lost_and_truncated_chunks_redo_only_their_batches(copy, healthy):
    first, second, *others = copy.batches()
    (copy.results / "runs" / first / "spike_neuron" / "c.0").unlink()
    os.truncate(copy.results / "runs" / second / "series" / "c.0", 100)
    for chunk in list(copy.results.glob("s/**/spikes.zarr/spike_time_ms/c.0")):
        chunk.unlink()
    damaged = xr.open_zarr(copy.results / "s" / "spikes.zarr")
    assert damaged.spike_time_ms.isnull().all()
    with pytest.raises(izhi_core.IzhiError, match=r"spikes\.zarr has lost spike_time_ms"):
        damaged.izhi.spikes()
    output = copy.snakemake(TARGET, **OPTIONS)
    assert f"{first} has lost spike_neuron/c.0" in output
    assert f"{second} has lost series/c.0" in output
    assert "40 stored, 40 to simulate" in output
    assert set(others) < set(copy.batches())
    assert_recovered(copy, healthy)


def test_a_changed_byte_is_found_and_its_batch_redone(copy, healthy):
    batch = next(iter(copy.batches()))
    chunk = copy.results / "runs" / batch / "spike_neuron" / "c.0"
    content = bytearray(chunk.read_bytes())
    content[1000] ^= 1
    chunk.write_bytes(content)
    shutil.rmtree(copy.results / "s")
    assert f"{batch} is damaged in spike_neuron/c.0" in (output := copy.snakemake(TARGET))
    assert "20 to simulate" in output
    assert_recovered(copy, healthy)


def test_a_newer_format_is_refused_by_name(copy):
    manifest = copy.results / "s" / "spikes.zarr" / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": 99}))
    assert "results/s/spikes.zarr has format_version 99" in copy.snakemake(ok=False)
    with pytest.raises(izhi_core.IzhiError, match="format_version 99"):
        copy.open().assign_attrs(format_version=99).izhi.spikes()


def test_the_first_format_still_opens_whole(project):
    with zipfile.ZipFile(DATA / "format_1.zip") as archive:
        archive.extractall(project.folder)
    spikes, metrics = project.open(), project.open("metrics")
    assert len(spikes.izhi.spikes()) == spikes.spike_count.sum() == 778
    assert (spikes.trace_v.max("trace_time_ms").max("neuron") == 30).any()
    again = izhi_core.analyse(spikes)
    for name in ("rate_hz", "synchrony_chi", "fano_population", "cv_isi"):
        np.testing.assert_allclose(again[name], metrics[name])
    assert len(izhi_core.effects(metrics, measures=["rate_hz"])) == 3 * 3
    from_batch = izhi_core.open_partial(project.folder / "s.yaml", results=project.results)
    xr.testing.assert_equal(from_batch.compute(), spikes)
