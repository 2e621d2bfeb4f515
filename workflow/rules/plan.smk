# Check the studies and work out the missing runs, before any job starts.

import math
import os
import sys
from pathlib import Path

from izhi_core.errors import IzhiError
from izhi_core.pipeline.config import find_studies, read_config
from izhi_core.pipeline.plan import Plan, read_needs, state_folder
from izhi_core.pipeline.project import shipped


def make_plan():
    """A cluster job reads the workflow too, but needs only the orders written here."""
    # As a module, the configuration is what the `module` statement passes, not the parent's files.
    is_module = not workflow.modifier.is_main_snakefile()
    files = [] if is_module else workflow.config_settings.configfiles
    home = Path(workflow.basedir)
    settings = read_config(config, [Path(file) for file in files], home)
    if not workflow.is_main_process:
        return settings, None
    called_from = Path(os.getenv("PWD", ""))  # --directory has changed the working directory
    paths = find_studies(settings.studies, [called_from, home, shipped()])
    resources = workflow.resource_settings
    plan = Plan(settings, paths, resources.cores or 1, resources.nodes)
    plan.write_orders()
    print(*plan.describe(), sep="\n", file=sys.stderr)
    return settings, plan


try:
    SETTINGS, PLAN = make_plan()
except IzhiError as error:
    sys.exit(f"Error: {error}")

STUDIES = PLAN.studies if PLAN else {}
RESULTS = SETTINGS.results.rstrip("/")
STATE = str(state_folder(SETTINGS))
MAX_THREADS = 8  # Snakemake lowers this to --cores

# Not params, as a change in those would make Snakemake redo finished work.
os.environ.update(IZHI_PYTHON=sys.executable, IZHI_DASK_SCHEDULER=SETTINGS.dask_scheduler or "")


wildcard_constraints:
    study="[^/]+",
    batch="[0-9a-f]{16}",


def request(stage):
    return f"{STATE}/{{study}}/{stage}"


def need(pattern, key):
    """A function of the wildcards that reads `key` from the request or order at `pattern`."""
    return lambda wildcards: read_needs(pattern.format(**wildcards))[key]


def mem_mb(pattern):
    """Each retry doubles the memory and the time."""
    estimate = need(pattern, "memory_mb")
    return lambda wildcards, attempt, threads: math.ceil(
        (estimate(wildcards) + 300 * max(threads - 2, 0)) * 2 ** (attempt - 1)
    )


def runtime(pattern):
    estimate = need(pattern, "seconds")
    return lambda wildcards, attempt: math.ceil(
        (5 + 5 * estimate(wildcards) / 60) * 2 ** (attempt - 1)
    )


def study_folder(wildcards):
    return f"{RESULTS}/{wildcards.study}"


def unassembled_studies():
    """As a regular expression, with every character spelled out so that none is special."""
    names = [name for name, each in STUDIES.items() if not each.is_assembled]
    return "|".join("".join(f"\\U{ord(c):08x}" for c in name) for name in names) or "(?!)"


def missing_batches(wildcards):
    return [f"{RESULTS}/runs/{name}.zarr" for name in PLAN.batches_for(wildcards.study)]


def results_of(study):
    names = ["spikes.zarr", "metrics.zarr", "metrics.csv", "effects.csv", "figures", "report.html"]
    return [f"{RESULTS}/{study}/{name}" for name in names]


def final_outputs(wildcards):
    paths = []
    for number, study in enumerate(STUDIES):
        paths += [f"{STATE}/braces/{number}/{{"] if "{" in study else results_of(study)
    return paths


def results_with_braces(wildcards):
    return results_of(list(STUDIES)[int(wildcards.number)].replace("{", "{brace}"))


def say_where_to_look():
    for study in STUDIES:
        folder = Path(RESULTS, study).absolute()
        if (folder / "report.html").exists():
            print(f"\n{study}: open {folder / 'report.html'}", file=sys.stderr)
            print("  Beside it: figures/, effects.csv, metrics.zarr, spikes.zarr", file=sys.stderr)
