"""Timing contenders in turn, so that a busy moment of the machine slows them all."""

import compileall
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[1]
PEERS_PYTHON = ROOT / ".venv-peers" / "bin" / "python"
RELEASED = "e50e026"  # the last release, which a change must not fall behind
Result = dict[str, float]
Contender = Callable[[int], Result]


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    """Confine this process, and those that it starts, where the system allows it."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(before)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


@contextmanager
def released_tree() -> Iterator[Path]:
    """Unpack the last release from the history."""
    archive = subprocess.run(
        ["git", "archive", RELEASED], cwd=ROOT, check=True, capture_output=True
    )
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        compileall.compile_dir(Path(folder, "izhi_core"), quiet=1)  # as an installation does
        yield Path(folder)


@contextmanager
def released() -> Iterator[Contender]:
    """Start a worker that simulates the last release's default run."""
    with released_tree() as tree, peer("released", python=sys.executable, path=tree) as run:
        yield run


@contextmanager
def peer(
    name: str, *arguments: object, python: str | Path = PEERS_PYTHON, path: str | Path = ""
) -> Iterator[Contender]:
    """A worker, by default in the peers' environment, that simulates once for each seed it gets."""
    script = ROOT / "benchmarks" / "peers" / f"{name}_worker.py"
    command = [python, script, *map(str, arguments)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    env = os.environ | {"PYNEST_QUIET": "1", "PYTHONPATH": str(path)}
    with subprocess.Popen(command, env=env, **pipes) as worker:

        def answer() -> Result:
            return json.loads(next(line for line in worker.stdout if line.startswith("{")))

        def run(seed: int) -> Result:
            print(seed, file=worker.stdin, flush=True)
            return compiled | answer()

        compiled = answer()
        yield run


def interleave(contenders: dict[str, Contender], repeats: int) -> dict[str, Result]:
    """The median of everything that each contender reports, after one run to warm up."""
    rounds = [{name: run(seed) for name, run in contenders.items()} for seed in range(repeats + 1)]
    return {
        name: {key: statistics.median(each[name][key] for each in rounds[1:]) for key in first}
        for name, first in rounds[0].items()
    }


def check_rates(results: dict[str, Result], within: float) -> None:
    rates = {name: each["rate_hz"] for name, each in results.items()}
    if max(rates.values()) > (1 + within) * min(rates.values()):
        raise SystemExit(f"the contenders simulate different things: their rates are {rates}")


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        cells = (f"{float(f'{x:.3g}'):,g}" if isinstance(x, float) else str(x) for x in row)
        print("| " + " | ".join(cells) + " |")
    print(flush=True)
