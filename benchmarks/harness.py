"""Timing contenders in turn, so that a busy moment of the machine slows them all."""

import json
import os
import statistics
import subprocess
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[1]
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
def peer(name: str, *arguments: object) -> Iterator[Contender]:
    """A worker in the peers' environment, which simulates once for each seed sent to it."""
    script = ROOT / "benchmarks" / "peers" / f"{name}_worker.py"
    command = [ROOT / ".venv-peers" / "bin" / "python", script, *map(str, arguments)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=os.environ | {"PYNEST_QUIET": "1"}, **pipes) as worker:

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


def check_rates(results: dict[str, Result]) -> None:
    rates = {name: each["rate_hz"] for name, each in results.items()}
    if max(rates.values()) > 1.06 * min(rates.values()):
        raise SystemExit(f"the contenders simulate different things: their rates are {rates}")


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        cells = (f"{float(f'{x:.3g}'):,g}" if isinstance(x, float) else str(x) for x in row)
        print("| " + " | ".join(cells) + " |")
    print(flush=True)
