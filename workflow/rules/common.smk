# The names and the input functions that the rules share.
#
# Before the first job, izhi reads the studies and looks at what is stored. It then writes each
# job's instructions: a small file with its settings, inputs and needs. The functions here look a
# job up by its wildcards.

import os
import re

from izhi_core.source.search_path import put_standard_library_first

put_standard_library_first()  # Snakemake looks in the Snakefile's folder first

from izhi_core.pipeline.calling.call import Call
from izhi_core.pipeline.layout import result_of
from izhi_core.pipeline.project import stage_environment

CALL = Call(workflow, config)

RUNS = f"{CALL.results}/runs"  # the batches of runs, which all studies share
FOLDER = f"{CALL.results}/{{study}}"  # a study's published results
STAGES = f"{FOLDER}/.izhi"  # what its stages made
MAX_THREADS = 8  # Snakemake lowers this to --cores

# `"$IZHI_PYTHON" "$IZHI_RUN_STAGE" analyse` runs izhi_core/pipeline/stages/analyse.py, by way of
# scripts/run_stage.py. As params, these would make Snakemake redo a project that has been moved.
os.environ.update(stage_environment())


def one_of(names):
    """Give a wildcard's constraint. A job on a cluster knows no names, and takes any."""
    return "|".join(map(re.escape, names)) if CALL.studies else ".+?"


def final_results(wildcards):
    return CALL.final_results()


def look_up(wildcards):
    """Give the file of a job's instructions, and the job.

    The job is None if this call has not planned it, as for a batch that is stored already. Its
    instructions then do not exist, so Snakemake leaves that output alone.
    """
    study = wildcards.get("study", "runs")
    return CALL.job(study, wildcards.get("digest") or result_of(wildcards.file))


def ancient_if_current(job, paths):
    """Hide the times of a job's inputs if its output is current, as a copy may have changed them."""
    return paths if job is None or job.is_stale else [ancient(path) for path in paths]


def instructions(wildcards):
    """Give a job's instructions. They count as newer than its output only if that is stale."""
    file, job = look_up(wildcards)
    return ancient_if_current(job, [file])


def output_of(*rules):
    """Make an input function that gives a job's inputs from those of these rules that it has."""

    def inputs(wildcards):
        _, job = look_up(wildcards)
        outputs = job.inputs_from(*rules) if job else []
        return ancient_if_current(job, [CALL.rule_path(wildcards.study, path) for path in outputs])

    return inputs


def published_before(wildcards):
    """Results appear in order: the spikes, then the metrics, then everything else."""
    if wildcards.file == "spikes.zarr":
        return []
    store = "spikes.zarr" if wildcards.file == "metrics.zarr" else "metrics.zarr"
    _, job = look_up(wildcards)
    return ancient_if_current(job, [f"{CALL.results}/{wildcards.study}/{store}"])


def beside_others(wildcards):
    """Let a short job start without waiting for a free core. A cluster's job must ask for one."""
    return 0 if CALL.is_local else 1


def planned_threads(wildcards):
    _, job = look_up(wildcards)
    return job.needs.threads if job else 1


def planned_memory_mb(wildcards, attempt, threads):
    """Give a job's estimated memory, which doubles with each retry."""
    _, job = look_up(wildcards)
    needed_mb = job.needs.memory_mb + 300 * max(threads - 2, 0) if job else 1
    return round(needed_mb * 2 ** (attempt - 1))


def planned_minutes(wildcards, attempt):
    """Give five times a job's estimated time, and five minutes more. It doubles with each retry."""
    _, job = look_up(wildcards)
    seconds = job.needs.seconds if job else 0
    return round((5 + 5 * seconds / 60) * 2 ** (attempt - 1))
