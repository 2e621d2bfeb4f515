"""Each of Snakemake's private parts that the adapter relies on, tried in a real call."""

import json
import os
import signal
import subprocess
import time

import pytest
from helpers import BIN, SMALL, started

SNAKEFILE = """
import json
from izhi_core.pipeline.calling.adapter import Snakemake
SNAKEMAKE = Snakemake(workflow)
FACTS = "is_module is_main_process configfiles schedules_jobs runs_jobs is_on_cluster cores "
FACTS += "most_jobs uses_remote_storage forces_all"

def tell(wildcards):
    facts = {name: getattr(SNAKEMAKE, name) for name in FACTS.split()}
    facts |= {"forced": sorted(SNAKEMAKE.forced), "path": SNAKEMAKE.prefixed("a")}
    facts["rule"] = SNAKEMAKE.rule_name("a")
    SNAKEMAKE.lift_rate_limit()
    assert not getattr(workflow.scheduling_settings, "max_jobs_per_timespan", None)
    print("facts", json.dumps(facts, default=str))
    return []

rule a:
    input: tell
    output: touch("a")
"""
MODULE = "module m:\n    snakefile: 'inner.smk'\n    prefix: 'under'\nuse rule * from m as m_*\n"
PLAIN = {
    "is_module": False,
    "is_main_process": True,
    "configfiles": [],
    "schedules_jobs": True,
    "runs_jobs": True,
    "is_on_cluster": False,
    "cores": 2,
    "most_jobs": None,
    "uses_remote_storage": False,
    "forces_all": False,
    "forced": [],
    "path": "a",
    "rule": "a",
}


@pytest.mark.parametrize(
    ("arguments", "differences"),
    [
        ("-s inner.smk -R a --jobs 3", {"forced": ["a"], "most_jobs": 3}),
        ("-s inner.smk -n --forceall", {"runs_jobs": False, "forces_all": True}),
        ("-s inner.smk --summary", {"runs_jobs": False, "schedules_jobs": False, "cores": 1}),
        ("-f m_a", {"is_module": True, "path": "under/a", "rule": "m_a", "forced": ["m_a"]}),
    ],
)
def test_how_snakemake_was_called(project, arguments, differences):
    """tests/slurm tries a cluster, and the files beside this one try the rest."""
    (project.folder / "inner.smk").write_text(SNAKEFILE)
    (project.folder / "Snakefile").write_text(MODULE)
    output = project.run([BIN / "snakemake", "--cores", "2", *arguments.split()])
    facts = next(line for line in output.splitlines() if line.startswith("facts "))
    assert json.loads(facts.removeprefix("facts ")) == PLAIN | differences


@pytest.mark.long
def test_errors_show_under_the_progress_bar(project):
    project.study()
    output = project.snakemake("nonsense", "--quiet", "all", config=["progress=true"], ok=False)
    assert "No rule to produce nonsense" in output


@pytest.mark.long
def test_remote_storage_is_refused_before_any_job(project):
    """With the least of a storage plugin that Snakemake takes for one."""
    plugin = project.folder / "plugins" / "snakemake_storage_plugin_stub"
    plugin.mkdir(parents=True)
    (plugin / "__init__.py").write_text(STORAGE_PLUGIN)
    project.study(base=SMALL)
    storage = ["--default-storage-provider", "stub", "--default-storage-prefix", "remote"]
    output = project.snakemake(*storage, ok=False, env={"PYTHONPATH": str(plugin.parent)})
    assert "cannot use --default-storage-provider" in output
    assert not project.results.exists()


STORAGE_PLUGIN = """
from snakemake_interface_storage_plugins import storage_object, storage_provider as provider

class StorageProvider(provider.StorageProviderBase):
    is_valid_query = classmethod(lambda _, path: provider.StorageQueryValidationResult(path, True))
    use_rate_limiter = lambda _: False

class StorageObject(storage_object.StorageObjectRead, storage_object.StorageObjectWrite):
    local_suffix = lambda self: self.query

StorageProvider.__abstractmethods__ = StorageObject.__abstractmethods__ = frozenset()
"""


@pytest.mark.long
def test_a_killed_calls_lock_is_lifted_and_another_workflows_is_not(project):
    project.study(base={"duration_ms": 20_000}, replicates=10)
    command = project.command("results/s/spikes.zarr", cores=1)
    with started(project, command, "runs/*.partial") as call:
        os.killpg(call.pid, signal.SIGKILL)
    locks = project.folder / ".snakemake" / "locks"
    dead = set(locks.iterdir())
    (project.folder / "other.smk").write_text(
        "rule other:\n    input: 's.yaml'\n    output: 'results/s/other.txt'\n"
        "    shell: 'touch results/begun; sleep 600'\n"
    )
    with started(project, [BIN / "snakemake", "-s", "other.smk", "--cores", "1"], "begun"):
        theirs = {file: file.read_text() for file in set(locks.iterdir()) - dead}
        assert len(theirs) == len(dead) == 2
        with subprocess.Popen(
            command, cwd=project.folder, stderr=subprocess.PIPE, text=True
        ) as call:
            assert any("its lock is lifted" in line for line in call.stderr)
            time.sleep(0.2)
            assert {file: file.read_text() for file in theirs} == theirs
            call.communicate()
        assert call.returncode == 0
    assert len(project.stored_runs()) == 10
