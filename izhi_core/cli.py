"""The `izhi` command. Sweeps themselves are run by `snakemake`."""

import argparse
import io
import os
import shlex
import sys
from pathlib import Path

from izhi_core.errors import IzhiError
from izhi_core.pipeline import journal
from izhi_core.pipeline.config import Config, find_studies, read_config
from izhi_core.pipeline.owners import known_studies
from izhi_core.pipeline.plan import Plan, in_bytes, in_words
from izhi_core.pipeline.project import init_project, shipped
from izhi_core.version import __version__


def init(arguments: argparse.Namespace) -> None:
    """Start a project in a folder: a Snakefile, the configuration and example studies."""
    init_project(arguments.folder)
    print(f"Created. Now: cd {shlex.quote(str(arguments.folder))} && snakemake --cores all")


def check(arguments: argparse.Namespace) -> None:
    """Check studies and print their plan, without running or writing anything."""
    config = _config(arguments)
    plan = Plan(config, find_studies(config.studies, [shipped()]))
    for name, each in plan.studies.items():
        study, design = each.study, each.study.design
        costs = [condition.cost for condition in study.conditions]
        seconds = sum(run.condition.cost.seconds for run in each.missing)
        disk_mb = sum(cost.disk_mb for cost in costs) * design.replicates
        axes = [f"{axis.name} ({len(axis.labels):,})" for axis in design.axes]
        lines = {
            "design": " × ".join([*axes, f"replicate ({design.replicates:,})"]),
            "baseline": ", ".join(f"{k} {v}" for k, v in study.baseline.items()) or "no axes",
            "runs": f"{design.n_runs:,}, of which {each.n_done:,} exist",
            "time": f"about {in_words(seconds / arguments.cores)} to simulate the rest on "
            f"{arguments.cores} cores" if each.missing else "nothing to simulate",
            "memory": f"about {in_bytes(max(cost.memory_mb for cost in costs))} a job",
            "disk": f"about {in_bytes(disk_mb)}",
        }  # fmt: skip
        if study.spec.question:
            most = in_words(each.most_seconds / arguments.cores)
            lines["runs"] = f"chosen by the search: at most {study.most_runs:,}"
            lines["disk"] = f"at most about {in_bytes(disk_mb * study.most_runs / design.n_runs)}"
            if each.is_searching:
                lines["time"] = f"at most about {most} to simulate on {arguments.cores} cores"
        if study.spec.checks:
            lines["checks"] = f"{', '.join(study.spec.checks)}: each up to 4 times the study's work"
        print(f"{name}: ok", *(f"  {key:9}{text}" for key, text in lines.items()), sep="\n")
        for label, texts in (("file", study.files), ("warning", plan.warnings(each))):
            for text in texts:
                print(f"  {label:9}{text}")


def status(arguments: argparse.Namespace) -> None:
    """Show how far each study has come. Runs count as their batch finishes."""
    config = _config(arguments)
    paths = _known_studies(config, given_only=bool(arguments.studies))
    unlimited = config.model_copy(update={"max_memory_mb": 1e30, "max_disk_mb": 1e30})
    for path in paths:
        plan = Plan(unlimited, [path])
        (each,) = plan.studies.values()
        done, total = each.n_done, each.study.design.n_runs
        is_finished = all(each.is_current.values())
        stage = "finished" if is_finished else "simulated" if done == total else "unfinished"
        if each.study.spec.question:
            runs = journal.read(journal.path_of(each.folder, "assemble"))
            done = (
                sum(run in plan.index.batch_of for run in runs) if each.is_searching else len(runs)
            )
            stage = "unfinished" if each.is_searching else stage
            print(f"{path.stem}: {done:,} runs of a search, {stage}")
            continue
        bar = "#" * (20 * done // total)
        print(f"{path.stem}: [{bar:.<20}] {done:,} of {total:,} runs, {stage}")


def clean(arguments: argparse.Namespace) -> None:
    """Delete the stored runs that no study uses, and what killed jobs left behind."""
    from izhi_core.pipeline import cleaning

    config = _config(arguments)
    listed = read_config({}, []).studies
    config.studies = list(dict.fromkeys([*listed, *config.studies]))
    result = cleaning.clean(config, _known_studies(config), dry_run=arguments.dry_run)
    print(
        f"{'Would remove' if arguments.dry_run else 'Removed'} {result.removed_runs:,} unused runs "
        f"and {result.leftovers:,} unfinished or damaged batches; {result.kept_runs:,} runs stay."
    )


def _config(arguments: argparse.Namespace) -> Config:
    given = {"studies": arguments.studies, "results": arguments.results}
    return read_config({key: value for key, value in given.items() if value}, [])


def _known_studies(config: Config, *, given_only: bool = False) -> list[Path]:
    paths = find_studies(config.studies, [shipped()]) if config.studies else []
    paths += [] if given_only else known_studies(Path(config.results))
    return list({path.resolve(): path for path in paths}.values())


def _cores(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("give a whole number from 1")
    return int(text)


def main(argv: list[str] | None = None) -> None:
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
