"""izhi as a user gets it: installed outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
from contextlib import contextmanager

import pytest
from helpers import ROOT, SMALL, Project

pytestmark = pytest.mark.long
PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation"]


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    for name in ("izhi_core", "workflow", "config"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "source"]):
        subprocess.run([*git, *step], cwd=folder, check=True, capture_output=True)
    return folder


def install(requirement, venv):
    """Into a new environment, which borrows only the dependencies from this one."""
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", venv], check=True)
    (packages,) = venv.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python = venv / "bin" / "python"
    subprocess.run(
        [python, *PIP[1:], "install", "--ignore-installed", *OFFLINE, requirement],
        check=True,
        cwd=venv,
    )
    return python


@contextmanager
def read_only(folder):
    """Root ignores permissions, and needs a mount."""
    lock, unlock = ["chmod", "-R", "a-w", folder], ["chmod", "-R", "u+w", folder]
    if os.geteuid() == 0:
        lock, unlock = ["mount", "--bind", "-o", "ro", folder, folder], ["umount", folder]
    if subprocess.run(lock, capture_output=True).returncode:
        pytest.skip("cannot make a folder read-only here")
    try:
        yield
    finally:
        subprocess.run(unlock, check=True)


def test_a_read_only_wheel_runs_a_new_project(source, tmp_path):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, source], check=True)
    python = install(next(tmp_path.glob("*.whl")), tmp_path / "venv")
    project, cache = Project(tmp_path / "my {first} prøject 1.0"), tmp_path / "cache"
    project.study("a {b} é.1", base=SMALL, analysis={"measures": "rate_hz"})
    snakemake = [python, "-m", "snakemake", "--cores", "2"]
    with read_only(tmp_path / "venv"):
        project.run([python.with_name("izhi"), "init", "."])
        assert "ablation: 1,008 runs" in project.run([*snakemake, "-n"])
        output = project.run(
            [*snakemake, "--config", "studies=*.yaml"], env={"XDG_CACHE_HOME": str(cache)}
        )
    assert str(ROOT / "workflow") not in output
    assert (project.results / "a {b} é.1" / "report.html").exists()
    assert any(cache.rglob("*.nbc")) or sys.platform != "linux"
    assert "exists already" in project.izhi("init", ".", ok=False)


def test_an_install_from_git_serves_as_a_module(source, tmp_path):
    python = install(f"git+{source.as_uri()}", tmp_path / "venv")
    project = Project(tmp_path / "other")
    project.study(base=SMALL, replicates=2)
    (project.folder / "own.yaml").write_text("colour: blue\n")
    (project.folder / "Snakefile").write_text(
        "import izhi_core\n"
        "assert 'site-packages' in izhi_core.snakefile()\n"
        "configfile: 'own.yaml'\n"
        "module izhi:\n"
        "    snakefile: izhi_core.snakefile()\n"
        "    config: {'studies': ['s.yaml'], 'results': 'sweeps'}\n"
        "    prefix: 'under'\n"
        "use rule * from izhi as izhi_*\n"
        "rule mine:\n"
        "    input: 'under/sweeps/s/spikes.zarr'\n"
        "    output: 'listing.txt'\n"
        "    shell: 'ls {input} > {output}'\n"
    )
    project.run(
        [python, "-m", "snakemake", "listing.txt", "--cores", "2", "--configfile", "own.yaml"]
    )
    assert "spike_time_ms" in (project.folder / "listing.txt").read_text()
