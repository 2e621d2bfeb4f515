"""Run one job of izhi's workflow. The code of each stage is `izhi_core/pipeline/stages/STAGE.py`.

The rules call this through `shell:`. With `script:`, Snakemake would redo every result that is
older than this file, as after a copy of the project, and each job would have to load Snakemake too.
"""

import argparse
import gc
import os
import signal
import sys
import sysconfig
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stage", help="the name of the rule")
    parser.add_argument("instructions", type=Path, help="the file that says what the job is to do")
    parser.add_argument("inputs", type=Path, nargs="*", help="what earlier jobs made")
    parser.add_argument("--output", type=Path, required=True)
    parser.add_argument("--threads", type=int, default=1)
    return parser.parse_args()


def use_package(package: Path) -> None:
    """Import izhi from where the plan did, which may be a clone that is not installed."""
    found = find_spec("izhi_core")
    if found is None or Path(found.origin or "").parent != package:
        sys.path.insert(sys.path.index(sysconfig.get_path("purelib")), str(package.parent))


def run(arguments: argparse.Namespace) -> None:
    if arguments.stage == "publish":
        from izhi_core.pipeline.publishing import publish

        publish(arguments.inputs[0], with_stores=arguments.output.suffix == ".zarr")
        if not arguments.output.exists():
            sys.exit(
                f"Error: this study has no {arguments.output}. docs/results.md says which studies "
                "get which files."
            )
        return

    from izhi_core.pipeline.running.executor import open_executor
    from izhi_core.pipeline.running.job import Job
    from izhi_core.pipeline.running.stage_folders import carry_out

    job = Job.read_instructions(arguments.instructions)
    threads = max(arguments.threads, 1)
    needs = job.needs._replace(threads=threads)
    job = replace(job, inputs=arguments.inputs, output=arguments.output, needs=needs)
    os.environ["ZARR_THREADING__MAX_WORKERS"] = str(threads)  # else one for each of the cores
    if job.stage in ("compare", "draw"):
        # These use no dask, but xarray would load it in each of their processes, for half a second.
        sys.modules["dask"], job.dask_scheduler = None, None
    with open_executor(threads, job.dask_scheduler) as executor:
        carry_out(job, executor)


def interrupt_once(*_: Any) -> None:
    """Stop at a first SIGINT, and let no second one cut the tidying up short."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt


def main() -> None:
    gc.set_threshold(200_000)  # collecting while the libraries load takes a third of that time
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt_once)
    arguments = read_arguments()
    use_package(Path(os.environ["IZHI_PACKAGE"]))
    from izhi_core import IzhiError
    from izhi_core.processes import end_with

    end_with(int(os.environ["IZHI_PARENT"]))
    try:
        run(arguments)
    except IzhiError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        place = f" at {error.filename}" if error.filename else ""
        sys.exit(
            f"Error: the job failed{place}: {error.strerror or error}. Free some space or correct "
            "the permissions, then run snakemake again. Finished runs are kept."
        )
    gc.freeze()  # or Python collects it all on the way out


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
