"""The `izhi` command. Sweeps themselves are run by `snakemake`."""

import argparse
import io
import math
import os
import shlex
import sys
from pathlib import Path

from izhi_core.errors import IzhiError
from izhi_core.pipeline.config import Config, find_studies, read_config
from izhi_core.pipeline.planning.describing import study_warnings
from izhi_core.pipeline.planning.owners import conflict, known_studies
from izhi_core.pipeline.planning.plan import Plan, StudyPlan
from izhi_core.pipeline.planning.stage_jobs import most_seconds
from izhi_core.pipeline.project import init_project, shipped
from izhi_core.pipeline.running.journal import chosen_runs
from izhi_core.pipeline.studies import load_study
from izhi_core.version import __version__
from izhi_core.wording import in_bytes, in_time


def init(arguments: argparse.Namespace) -> None:
    """Start a project in a folder: a Snakefile, the configuration and example studies."""
    init_project(arguments.folder)
    print(f"Created. Now: cd {shlex.quote(str(arguments.folder))} && snakemake --cores all")


def check(arguments: argparse.Namespace) -> None:
    """Check studies and print their plan, without running or writing anything."""
    config = _config(arguments)
    paths = find_studies(config.studies, [shipped()])
    plan = Plan(config, [load_study(path, config.max_memory_mb) for path in paths])
    for name, each in plan.studies.items():
        lines = list(_summary(each, arguments.cores).items())
        lines += [("file", text) for text in each.study.files]
        warnings = [*study_warnings(plan, each), conflict(each.study.path, plan.results)]
        lines += [("warning", text) for text in warnings if text]
        print(f"{name}: ok", *(f"  {label:9}{text}" for label, text in lines), sep="\n")


def _summary(plan: StudyPlan, cores: int) -> dict[str, str]:
    """Describe a study's design and what it will take, line by line."""
    study, design = plan.study, plan.study.design
    costs = [condition.cost for condition in study.conditions]
    disk_mb = sum(cost.disk_mb for cost in costs) * design.replicates
    axes = [f"{axis.name} ({len(axis.labels):,})" for axis in design.axes]
    lines = {
        "design": " × ".join([*axes, f"replicate ({design.replicates:,})"]),
        "baseline": ", ".join(f"{k} {v}" for k, v in study.baseline.items()) or "no axes",
        "runs": f"{design.n_runs:,}, of which {plan.n_stored:,} exist",
        "time": "nothing to simulate",
        "memory": f"about {in_bytes(max(cost.memory_mb for cost in costs))} a job",
        "disk": f"about {in_bytes(disk_mb)}",
    }
    if plan.missing:
        seconds = sum(run.condition.cost.seconds for run in plan.missing)
        lines["time"] = f"about {in_time(seconds / cores)} to simulate the rest on {cores} cores"
    if study.spec.question:
        lines["runs"] = f"chosen by the search: at most {study.most_runs:,}"
        lines["disk"] = f"at most about {in_bytes(disk_mb * study.most_runs / design.n_runs)}"
    if plan.is_searching:
        most = in_time(most_seconds(study) / cores)
        lines["time"] = f"at most about {most} to simulate on {cores} cores"
    if study.spec.checks:
        lines["checks"] = f"{', '.join(study.spec.checks)}: each up to 4 times the study's work"
    return lines


def status(arguments: argparse.Namespace) -> None:
    """Show how far each study has come. Runs count as their batch finishes."""
    config = _config(arguments)
    config.max_disk_mb = math.inf
    for path in _known_studies(config, given_only=bool(arguments.studies)):
        plan = Plan(config, [load_study(path, math.inf)])
        print(f"{path.stem}: {_progress_of(plan, plan.studies[path.stem])}")
        warning = conflict(path, plan.results)
        if warning:
            print(f"  warning: {warning}")
        if plan.studies[path.stem].study.spec.analysis.custom:
            print("  Its own measures may have changed since. The next call computes them anew.")


def _progress_of(plan: Plan, own: StudyPlan) -> str:
    state = "finished" if own.is_finished else "simulated"
    if own.study.spec.question:
        runs = chosen_runs(own.folder, "search-*")
        if own.is_searching:
            runs, state = runs.intersection(plan.index.stored), "unfinished"
        return f"{len(runs):,} runs of a search, {state}"
    done, total = own.n_stored, own.study.design.n_runs
    bar = "#" * (20 * done // total)
    return f"[{bar:.<20}] {done:,} of {total:,} runs, {state if done == total else 'unfinished'}"


def clean(arguments: argparse.Namespace) -> None:
    """Delete the stored runs that no study uses, and what killed jobs left behind."""
    from izhi_core.pipeline import cleaning

    config = _config(arguments)
    listed = read_config({}, []).studies
    config.studies = list(dict.fromkeys([*listed, *config.studies]))
    result = cleaning.clean(Path(config.results), _known_studies(config), dry_run=arguments.dry_run)
    print(
        f"{'Would remove' if arguments.dry_run else 'Removed'} {result.removed_runs:,} unused runs "
        f"and {result.leftovers:,} unfinished or damaged batches; {result.kept_runs:,} runs stay."
    )


def _config(arguments: argparse.Namespace) -> Config:
    given = {"studies": arguments.studies, "results": arguments.results}
    return read_config({key: value for key, value in given.items() if value}, [])


def _known_studies(config: Config, *, given_only: bool = False) -> list[Path]:
    paths = find_studies(config.studies, [shipped()]) if config.studies else []
    if not given_only:
        paths += known_studies(Path(config.results))
    return list({path.resolve(): path for path in paths}.values())


def _cores(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("give a whole number from 1")
    return int(text)


def main(argv: list[str] | None = None) -> None:
    """Run the `izhi` command."""
    parser = argparse.ArgumentParser(prog="izhi", epilog="Run studies with: snakemake --cores N")
    parser.add_argument("--version", action="version", version=f"izhi {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for action in (init, check, status, clean):
        command = commands.add_parser(
            action.__name__, help=action.__doc__, description=action.__doc__
        )
        command.set_defaults(action=action)
        if action is init:
            command.add_argument("folder", type=Path, metavar="DIR")
            continue
        command.add_argument("studies", nargs="*", metavar="STUDY", help="default: the configured")
        command.add_argument("--results", metavar="DIR", help="default: the configured folder")
        if action is check:
            command.add_argument("--cores", type=_cores, default=os.cpu_count() or 1)
        if action is clean:
            command.add_argument("-n", "--dry-run", action="store_true", help="only count")
    arguments = parser.parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a terminal may lack a name's letters
    try:
        arguments.action(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except IzhiError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {error.filename}: {error.strerror}. Check the path and its permissions.")
