"""Large studies, from the `snakemake` call to the report, on two cores."""

import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from benchmarks.calls import call, empty_call, sweep
from benchmarks.harness import (
    ROOT,
    Contender,
    Result,
    interleave,
    on_cores,
    peer,
    released_tree,
    table,
)
from benchmarks.peers import numpy_loop

SAMPLE = 100  # runs that each peer is timed on, before and again after our study


def networks(runs: int) -> dict[str, Any]:
    """Near the default network, which is what the peers simulate."""
    grid = {
        "excitatory_ratio": {"start": 0.77, "stop": 0.81, "num": runs // 1000},
        "thalamic_gain_exc": {"start": 4.5, "stop": 5.5, "num": 10},
        "thalamic_gain_inh": {"start": 1.5, "stop": 2.5, "num": 10},
    }
    return {"grid": grid, "replicates": 10}


def cells(runs: int) -> dict[str, Any]:
    grid = {
        "a": {"start": 0.01, "stop": 0.1, "num": runs // 10_000},
        "d": {"start": 1, "stop": 8, "num": 100},
        "current": {"start": 0, "stop": 20, "num": 100},
    }
    return {"preset": "cell", "base": {"dt_ms": 0.1}, "grid": grid}


def once(study: dict[str, Any], tree: Path = ROOT) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        return sweep(Path(folder), study, tree=tree)


def time_peers(workers: list[Contender]) -> Result:
    """Seconds a run, with both cores at work."""
    started = time.perf_counter()
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(numpy_loop.run, range(SAMPLE), chunksize=10))
    middle = time.perf_counter()
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(lambda run: [run(seed) for seed in range(SAMPLE // 2)], workers))
    return {"NumPy": (middle - started) / SAMPLE, "Brian2": (time.perf_counter() - middle) / SAMPLE}


def against_peers() -> None:
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        folder = Path(scratch)
        workers = [stack.enter_context(peer("brian2", 1000, 1000)) for _ in range(2)]
        before = time_peers(workers)
        ours = sweep(folder, networks(10_000))["seconds"]
        after = time_peers(workers)
        idle = interleave(
            {"izhi": lambda _: call(folder), "empty": lambda _: empty_call(folder)}, 9
        )
    rows: list[list[object]] = [["izhi, to the report", ours, ""]]
    for name in before:
        seconds = 10_000 * (before[name] + after[name]) / 2
        rows.append([f"{name}, simulation only", seconds, f"{seconds / ours:.1f}× izhi's"])
    again, empty = (each["seconds"] for each in idle.values())
    rows.append(["izhi, with nothing to do", again, f"{again / empty:.1f}× an empty Snakefile's"])
    table(["10,000 networks", "time (s)", "ratio"], rows)


def against_the_release() -> None:
    """And at ten times the size."""
    rows: list[list[object]] = []
    with released_tree() as old:
        for study, runs in ((networks, 10_000), (cells, 100_000)):
            for tree in (old, ROOT):  # compile the kernels
                once(
                    study(runs) | {"grid": {"d" if study is cells else "drive_exc": [1, 2, 3, 4]}},
                    tree,
                )
            name = study.__name__
            found = {
                f"{runs:,} {name}, the last release": once(study(runs), old),
                f"{runs:,} {name}": once(study(runs)),
                f"{10 * runs:,} {name}": once(study(10 * runs)),
            }
            rows += [[name, *each.values()] for name, each in found.items()]
    table(["Study", "time (s)", "largest process (MB)", "files", "disk (MB)"], rows)


def main() -> None:
    with on_cores(2):
        against_the_release()
        against_peers()
