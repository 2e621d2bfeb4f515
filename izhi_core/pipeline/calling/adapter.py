"""All that izhi needs of Snakemake beyond its documented interfaces.

A Snakefile cannot ask how it was called, nor set a flag's default, so this file looks into the
`workflow` object. pyproject.toml therefore puts an upper bound on Snakemake's version, and
tests/pipeline/calling/test_adapter.py tries each of these in a real call.
"""

import logging
import sys
from collections.abc import Collection
from pathlib import Path
from typing import Any

from snakemake.logging import logger
from snakemake.settings.enums import Quietness

_LOCKS = Path(".snakemake/locks")


class Snakemake:
    """The call of Snakemake that reads izhi's rules."""

    def __init__(self, workflow: Any) -> None:
        """Take note of what holds only while izhi's own Snakefile is being read."""
        self._workflow = workflow
        self.is_module = not workflow.modifier.is_main_snakefile()
        # Each job on a cluster reads the Snakefile again, in a process that is not the main one.
        self.is_main_process = bool(workflow.is_main_process)
        # A module's configuration is what the `module` statement passes, not the parent's files.
        files = [] if self.is_module else workflow.config_settings.configfiles
        self.configfiles = [Path(file) for file in files]
        self._modifier = workflow.modifier

    def rule_name(self, name: str) -> str | None:
        """Give the name that one of izhi's rules has in this workflow, which may be a module's."""
        return self._modifier.avail_rulename(name)

    def prefixed(self, path: str) -> str:
        """Put a module's `prefix:` before a path, as Snakemake does to those in its rules."""
        modifier = self._modifier.path_modifier
        return str(modifier.replace_prefix(path)) if modifier else path

    def show_errors_if_quiet(self) -> None:
        """Print Snakemake's errors even under `--quiet all`."""
        if Quietness.ALL in (self._workflow.output_settings.quiet or ()):
            handler = logging.StreamHandler()
            handler.setLevel(logging.ERROR)
            logger.addHandler(handler)

    def hide_errors(self) -> None:
        """Keep Snakemake from reporting each job that an interrupt ends as a failure."""
        logger.addFilter(lambda record: record.levelno < logging.ERROR)

    # Snakemake settles what follows after it has read the Snakefile, before it builds its graph.

    @property
    def schedules_jobs(self) -> bool:
        """Whether this is a run or a dry run, and not `--summary`, `--report` or the like."""
        return self._workflow.executor_plugin is not None

    @property
    def runs_jobs(self) -> bool:
        return self.schedules_jobs and not self._workflow.dryrun

    @property
    def changes_results(self) -> bool:
        return self.runs_jobs or "--delete-all-output" in sys.argv

    @property
    def is_on_cluster(self) -> bool:
        workflow = self._workflow
        if not (self.schedules_jobs and self.most_jobs):
            return False
        # A dry run hides its executor, but keeps the threads that every remote one is given.
        hides_remote = workflow.dryrun and workflow.execution_settings.use_threads
        return bool(workflow.non_local_exec or hides_remote)

    @property
    def cores(self) -> int:
        return int(self._workflow.resource_settings.cores or 1)

    @property
    def most_jobs(self) -> int | None:
        """The value of `--jobs`."""
        return self._workflow.resource_settings.nodes

    @property
    def uses_remote_storage(self) -> bool:
        """Whether `--default-storage-provider` is given."""
        return self._workflow.storage_settings.default_storage_provider is not None

    @property
    def forces_all(self) -> bool:
        return bool(self._workflow.dag_settings.forceall)

    @property
    def forced(self) -> set[str]:
        """The rules and files that `--forcerun` or `--force` name."""
        asked = self._workflow.dag_settings
        return {*map(str, asked.forcerun), *map(str, asked.targets if asked.forcetargets else ())}

    def limit_memory(self, mem_mb: int) -> None:
        """Act as `--resources mem_mb=…`, unless the user has given a limit."""
        if {"mem", "mem_mb", "mem_mib"}.isdisjoint(self._workflow.global_resources.keys()):
            self._workflow.register_resource("mem_mb", mem_mb)

    def lift_rate_limit(self) -> None:
        """Drop the default `--max-jobs-per-timespan`, which makes a call wait 1 s as it ends."""
        settings = self._workflow.scheduling_settings
        limit = settings and settings.max_jobs_per_timespan
        if limit and (limit.max_jobs, limit.timespan) == (100, 1):
            settings.max_jobs_per_timespan = None

    def rerun_incomplete(self) -> None:
        """Act as `--rerun-incomplete`."""
        self._workflow.dag_settings.force_incomplete = True

    def unlock(self, inputs: Collection[str], outputs: Collection[str]) -> bool:
        """Act as `--unlock`, but only for a call whose inputs lie in the folders `inputs`.

        A call lists its inputs in one file and its outputs in another, normally of the same number.
        That one goes too if it lists something in the folders `outputs`. Gives whether any did.
        """
        ours = [file for file in _LOCKS.glob("*.input.lock") if _lists_any(file, inputs)]
        for file in ours:
            partner = file.with_name(file.name.replace("input", "output"))
            if partner.exists() and _lists_any(partner, outputs):
                partner.unlink()
            file.unlink()
        return bool(ours)


def _lists_any(lock: Path, folders: Collection[str]) -> bool:
    starts = tuple(f"{folder}/" for folder in folders)
    return any(line.startswith(starts) for line in lock.read_text("utf-8", "replace").splitlines())
