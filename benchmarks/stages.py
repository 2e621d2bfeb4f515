"""Where a default run's time goes, whether its loops are vectorised, and a floor for it."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from benchmarks.engine import izhi
from benchmarks.harness import on_cores, table
from izhi_core.engine.simulation import Simulation
from izhi_core.jit import call
from izhi_core.jit.compiler import Stage, aligned_zeros
from izhi_core.jit.intrinsics import call_stage
from izhi_core.models.presets import resolve

# Per neuron and step, in 64-bit lanes; two float32 operations count as one.
OPERATIONS = {
    "Philox": 16,
    "Box-Muller": 16,
    "inputs": 3,
    "update": 28,
    "voltage": 7,
    "weights": 16,
}
REPEATS = 200


@intrinsic
def ticks(typing: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(64), [])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.readcyclecounter"), []
        )

    return types.int64(), generate


def timed_steps(n_steps: int, stages: np.ndarray, spent: np.ndarray) -> None:
    for step in range(n_steps):
        for k in range(len(stages)):
            before = ticks()
            call_stage(stages[k, 0], step, stages[k, 1])
            spent[k] += ticks() - before


def arithmetic(rounds: int, x: np.ndarray) -> None:
    """16 operations an element, in four independent chains, on an array that fits the L1 cache."""
    for _ in range(rounds):
        for i in range(len(x)):
            v = x[i]
            a, b, c, d = v * 0.11 + 0.1, v * 0.12 + 0.2, v * 0.13 + 0.3, v * 0.14 + 0.4
            x[i] = (a * 0.21 + b * 0.22) + (c * 0.23 + d * 0.24) + 0.5


def read_rows(_: int, matrix: np.ndarray, rows: np.ndarray, out: np.ndarray) -> None:
    for row in rows:
        total = 0
        for i in range(matrix.shape[1]):
            total ^= matrix[row, i]
        out[0] ^= total


def median_seconds(work: Callable[[], None]) -> float:
    def once() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return float(np.median([once() for _ in range(REPEATS)]))


def measure() -> None:
    network, spent, widths = resolve("izhikevich2003", {}), Counter[str](), {}
    for replicate in range(REPEATS):
        simulation = Simulation(network, 0, replicate)
        stages = [each for g in simulation.groups for each in g.stages]
        stages += [each for g in simulation.groups for each in g.deliveries]
        counts = np.zeros(len(stages), np.int64)
        call(timed_steps, simulation.n_steps, np.array([each.addresses for each in stages]), counts)
        for stage, count in zip(stages, counts.tolist(), strict=True):
            name = stage.compiled._pyfunc.__qualname__.rpartition("_")[0]
            spent[name] += count
            if name not in widths:
                vectors = re.findall(
                    r"<(\d+) x (double|float|i\d+)>", stage.compiled.inspect_llvm()
                )
                lanes = max((int(n) for n, _ in vectors), default=0)
                widths[name] = f"{lanes} lanes" if lanes else "scalar"
    rows = [
        [name, f"{count / spent.total():.0%}", widths[name]] for name, count in spent.most_common()
    ]
    table(["Stage", "share of the loop", "widest vector in its code"], rows)

    compute = Stage(arithmetic, aligned_zeros((1024,), float))
    picks = np.random.default_rng(0).integers(1000, size=7500)  # a row of weights for each spike
    memory = Stage(
        read_rows, aligned_zeros((1000, 256), np.int64) + 1, picks, np.zeros(1, np.int64)
    )
    rate = 16 * 1024 * 1000 / median_seconds(lambda: compute(1000))
    compute_ms, memory_ms = 1e9 * sum(OPERATIONS.values()) / rate, 1000 * median_seconds(memory)
    loop_ms = 1000 * izhi(times=REPEATS)(0)["loop_s"]
    table(
        ["Floor", "ms"],
        [
            [
                f"{sum(OPERATIONS.values())} M operations at {rate / 1e9:.0f} G a second",
                compute_ms,
            ],
            [f"15 MB of weights at {15.4 / memory_ms:.0f} GB a second", memory_ms],
            [
                f"the measured loop, {loop_ms / (compute_ms + memory_ms):.1f} times their sum",
                loop_ms,
            ],
        ],
    )


def main() -> None:
    """In a process with an empty cache, as only freshly compiled code can be inspected."""
    with tempfile.TemporaryDirectory() as cache, on_cores(1):
        command = [sys.executable, "-c", "from benchmarks.stages import measure; measure()"]
        subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)
