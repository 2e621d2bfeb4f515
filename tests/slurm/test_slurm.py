import re
import subprocess

import pytest
import xarray as xr
from helpers import ROOT, Project

pytestmark = pytest.mark.slurm

# Fails on its first attempt only, as a job that ran out of memory would.
FLAKY = """
import pathlib, izhi_core

@izhi_core.measure()
def flaky(spikes):
    marker = pathlib.Path("tried")
    if not marker.exists():
        marker.touch()
        raise MemoryError
    return 1
"""


def on_slurm():
    command = [ROOT / ".venv-slurm" / "bin" / "snakemake", "--profile", "workflow/profiles/slurm"]
    command += ["--slurm-no-account", "--slurm-status-command", "squeue"]
    command += [
        "--slurm-init-seconds-before-status-checks",
        "2",
        "--seconds-between-status-checks",
        "1",
    ]
    return command


def slurm_jobs():
    listing = subprocess.check_output(["scontrol", "show", "jobs", "--oneliner"], text=True)
    return [dict(re.findall(r"(\w+)=(\S*)", line)) for line in listing.splitlines()]


def test_a_cluster_gives_the_spikes_of_a_local_run_and_retries_with_more_memory(tmp_path):
    local, cluster = Project(tmp_path / "local"), Project(tmp_path / "cluster")
    cluster.izhi("init", ".")
    (cluster.folder / "flaky.py").write_text(FLAKY)
    study = {
        "base": {"n_neurons": 9000, "in_degree": 100},
        "grid": {"dt_ms": [1, 0.5]},
        "replicates": 2,
    }
    local.study(**study)
    cluster.study(**study, analysis={"measures": "rate_hz", "custom": "flaky.py"})
    local.spikes_only()
    command = on_slurm()
    command += ["--config", "studies=s.yaml", "min_batch_seconds=0.05", "threads_per_run=2"]
    cluster.run(command, timeout=1200)

    xr.testing.assert_identical(cluster.open(), local.open())
    assert len(cluster.batches()) > 1
    assert (cluster.results / "s" / "report.html").exists()
    jobs = slurm_jobs()
    assert {job["NumCPUs"] for job in jobs if "rule_simulate" in job["Comment"]} == {"2"}
    first, second = (job for job in jobs if "rule_analyse" in job["Comment"])
    assert (first["JobState"], second["JobState"]) == ("FAILED", "COMPLETED")
    assert int(second["MinMemoryNode"][:-1]) == pytest.approx(
        2 * int(first["MinMemoryNode"][:-1]), abs=2
    )


def test_a_cluster_finds_and_checks_the_threshold_of_a_local_run(tmp_path):
    local, cluster = Project(tmp_path / "local"), Project(tmp_path / "cluster")
    cluster.izhi("init", ".")
    find = {"along": {"excitatory_ratio": [0.75, 0.9]}, "where": {"synchrony_chi": 0.5}}
    for each in (local, cluster):
        each.study(find=find | {"within": 0.01}, grid={"thalamic_gain_exc": [5, 6]}, checks="step")
    (cluster.folder / "signal.py").write_text("raise SystemExit('a file of the user ran')")
    local.snakemake("results/s/effects.csv", cores=1)
    cluster.run([*on_slurm(), "results/s/effects.csv", "--config", "studies=s.yaml"], timeout=1200)
    for name in ("thresholds.csv", "trials.csv", "checks.csv"):
        here, there = ((each.results / "s" / name).read_bytes() for each in (local, cluster))
        assert here == there
    assert len([job for job in slurm_jobs() if "rule_search" in job["Comment"]]) == 2
