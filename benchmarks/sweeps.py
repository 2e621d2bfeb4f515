"""Whole studies, from the `snakemake` call to the report, on two cores."""

import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import psutil
import yaml

from benchmarks.harness import ROOT, Contender, Result, on_cores, peer, table
from benchmarks.peers import numpy_loop

SNAKEMAKE = [Path(sys.executable).with_name("snakemake"), "--cores", "2"]
SAMPLE = 100  # runs that each peer is timed on, before and again after our study


def networks(runs: int) -> dict[str, Any]:
    """Near the default network, which is what the peers simulate."""
    grid = {
        "excitatory_ratio": {"start": 0.77, "stop": 0.81, "num": runs // 1000},
        "thalamic_gain_exc": {"start": 4.5, "stop": 5.5, "num": 10},
        "thalamic_gain_inh": {"start": 1.5, "stop": 2.5, "num": 10},
    }
    return {"grid": grid, "replicates": 10}


CELLS = {
    "preset": "cell",
    "base": {"dt_ms": 0.1},
    "grid": {
        "a": {"start": 0.01, "stop": 0.1, "num": 10},
        "d": {"start": 1, "stop": 8, "num": 100},
        "current": {"start": 0, "stop": 20, "num": 100},
    },
}


def watch(command: list[Any], folder: Path) -> Result:
    """The wall time of a command, and the most memory that any of its processes held."""
    started, peak = time.perf_counter(), 0
    with (folder / "output.txt").open("w") as output:
        process = psutil.Popen(command, cwd=folder, stdout=output, stderr=output)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(
                    peak, *(each.memory_info().rss for each in [process, *process.children(True)])
                )
            with suppress(psutil.TimeoutExpired):
                process.wait(0.2)
    if process.returncode:
        raise SystemExit((folder / "output.txt").read_text())
    return {"seconds": time.perf_counter() - started, "peak_mb": peak / 1e6}


def _command(*targets: str) -> list[Any]:
    return [*SNAKEMAKE, "-s", ROOT / "Snakefile", *targets, "--config", "studies=s.yaml"]


def sweep(folder: Path, study: dict[str, Any], *targets: str) -> Result:
    folder.mkdir(exist_ok=True)
    (folder / "s.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    result = watch(_command(*targets), folder)
    files = [path for path in (folder / "results").rglob("*") if path.is_file()]
    report = folder / "results" / "s" / "report.html"
    return result | {
        "files": len(files),
        "disk_mb": sum(path.stat().st_size for path in files) / 1e6,
        "report_mb": report.stat().st_size / 1e6 if report.exists() else 0,
    }


def time_peers(workers: list[Contender]) -> Result:
    """Seconds a run, with both cores at work."""
    started = time.perf_counter()
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(numpy_loop.run, range(SAMPLE), chunksize=10))
    middle = time.perf_counter()
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(lambda run: [run(seed) for seed in range(SAMPLE // 2)], workers))
    return {"NumPy": (middle - started) / SAMPLE, "Brian2": (time.perf_counter() - middle) / SAMPLE}


def time_nothing_to_do(folder: Path) -> tuple[float, float]:
    (folder / "Empty").touch()

    def seconds(command: list[Any]) -> float:
        started = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return time.perf_counter() - started

    pairs = [(seconds(_command()), seconds([*SNAKEMAKE, "-s", "Empty"])) for _ in range(9)]
    ours, empty = map(statistics.median, zip(*pairs, strict=True))
    return ours, empty


def main() -> None:
    with on_cores(2), tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        sweep(root / "compile", {})
        sweep(root / "compile", CELLS | {"grid": {}})
        with ExitStack() as stack:
            workers = [stack.enter_context(peer("brian2", 1000, 1000)) for _ in range(2)]
            before = time_peers(workers)
            results = {"10,000 networks": sweep(root / "small", networks(10_000))}
            after = time_peers(workers)
        ours, empty = time_nothing_to_do(root / "small")
        results["100,000 networks"] = sweep(root / "large", networks(100_000))
        results["100,000 cells at 0.1 ms"] = sweep(root / "cells", CELLS)

    header = ["Study", "time (s)", "largest process (MB)", "files", "disk (MB)", "report (MB)"]
    table(header, [[name, *each.values()] for name, each in results.items()])
    small, large = (results[f"{n} networks"]["seconds"] for n in ("10,000", "100,000"))
    rows: list[list[object]] = []
    for name in before:
        seconds = 10_000 * (before[name] + after[name]) / 2
        rows.append(
            [
                f"10,000 runs in {name}, simulation only",
                seconds,
                f"izhi is {seconds / small:.1f}× as fast",
            ]
        )
    rows.append(["10,000 runs with nothing to do", ours, f"{ours / empty:.1f}× an empty Snakefile"])
    rows.append(["100,000 runs", large, f"{large / small:.1f}× the time of 10,000"])
    table(["Comparison", "time (s)", "ratio"], rows)
