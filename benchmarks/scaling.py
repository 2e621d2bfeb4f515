"""Time and memory against a network's size, and memory against a run's length."""

import multiprocessing
import re
import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from pathlib import Path
from typing import Any

from benchmarks.calls import sweep
from benchmarks.engine import izhi
from benchmarks.harness import Result, interleave, on_cores, table


def _run(parameters: dict[str, Any]) -> Result:
    warm_up = {"duration_ms": 201, "transient_ms": 0}
    if "n_neurons" in parameters:
        warm_up["n_neurons"] = min(parameters["n_neurons"], 100_000)
    else:
        warm_up["scale"] = 0.05
    izhi(**parameters | warm_up)(0)  # loads the kernels
    result = izhi(**parameters)(0)
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return result | {"peak_mb": int(peak[1]) / 1000}


def in_a_new_process(**parameters: Any) -> Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_run, parameters).result()


def main() -> None:
    sizes = {f"{n:,} neurons": n for n in (10_000, 100_000, 1_000_000)}
    contenders = {
        k: lambda _, n=n: in_a_new_process(n_neurons=n, in_degree=100) for k, n in sizes.items()
    }
    with on_cores(1):
        results = interleave(contenders, 3)
    keys = ("build_s", "loop_s", "peak_mb")
    rows = [[name, *(each[key] for key in keys)] for name, each in results.items()]
    for (before, small), (after, large) in pairwise(results.items()):
        rows.append([f"{after} over {before}", *(f"{large[k] / small[k]:.1f}×" for k in keys)])
    table(["100 inputs a neuron, one core", "build (s)", "loop (s)", "peak memory (MB)"], rows)

    rows = []
    for seconds in (50, 500):
        with tempfile.TemporaryDirectory() as folder:
            base = {
                "n_neurons": 10_000,
                "in_degree": 100,
                "drive_exc": 5,
                "duration_ms": 1000 * seconds,
            }
            found = sweep(Path(folder), {"base": base}, "results/s/metrics.zarr")
        rows.append([f"{seconds} s", found["seconds"], found["peak_mb"]])
    table(["One run of 10,000 neurons, to metrics.zarr", "time (s)", "largest process (MB)"], rows)
