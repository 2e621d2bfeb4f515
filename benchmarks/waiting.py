"""How long a user waits for a small study: 60 runs, on two cores."""

import shutil
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import yaml

import izhi_core
from benchmarks.calls import sweep
from benchmarks.harness import ROOT, Result, interleave, on_cores, released_tree, table
from izhi_core.engine.simulation import Simulation
from izhi_core.pipeline.studies import load_study

STUDY = {  # the example in the README
    "grid": {"excitatory_ratio": [0.7, 0.8, 0.84]},
    "cases": {"no_inhibition": {"weight_inh": 0}},
    "replicates": 10,
}
CHECKS = {"checks": ["step", "duration"]}
REPEATS = 5


def through_snakemake(root: Path) -> None:
    """Time the study from the call to its end, in turn with the last release."""

    def call(tree: Path, changes: dict[str, Any], *, compiles: bool = False) -> Result:
        with tempfile.TemporaryDirectory(dir=root) as folder:
            cache = {"NUMBA_CACHE_DIR": f"{folder}/kernels"} if compiles else {}
            return sweep(Path(folder), STUDY | changes, tree=tree, env=cache)

    with released_tree() as old:
        contenders = {
            "with checks, the last release": lambda _: call(old, CHECKS),
            "with checks": lambda _: call(ROOT, CHECKS),
            "without checks, the last release": lambda _: call(old, {}),
            "without checks": lambda _: call(ROOT, {}),
        }
        found = interleave(contenders, REPEATS)
    found["with checks, on a first call"] = call(ROOT, CHECKS, compiles=True)
    found["600 runs, without checks"] = call(ROOT, {"replicates": 100})
    rows = [[name, each["seconds"], each["peak_mb"]] for name, each in found.items()]
    table(["60 runs", "time (s)", "largest process (MB)"], rows)


def from_python(root: Path) -> None:
    """Time `sweep` in a warm process, in turn with the bare loops of its runs."""
    path = root / "s.yaml"
    path.write_text(yaml.safe_dump(STUDY, sort_keys=False))
    design = load_study(path).design
    networks = [design.network(index, root) for index in design.indices()]

    def whole(_: int) -> Result:
        shutil.rmtree(root / "results", ignore_errors=True)
        started = time.perf_counter()
        izhi_core.sweep(path, cores=2, results=root / "results", progress=False)
        return {"seconds": time.perf_counter() - started}

    def loops(_: int) -> Result:
        built = [Simulation(x, 0, k) for x in networks for k in range(design.replicates)]
        started = time.perf_counter()
        with ThreadPoolExecutor(2) as pool:  # the loops hold no GIL
            list(pool.map(lambda each: sum(1 for _ in each.spikes()), built))
        return {"seconds": time.perf_counter() - started}

    found = interleave({"their bare loops": loops, "`sweep`, to metrics": whole}, REPEATS)
    bare = found["their bare loops"]["seconds"]
    rows = [[name, x["seconds"], f"{x['seconds'] / bare:.1f}×"] for name, x in found.items()]
    table(["60 runs in a warm process", "time (s)", "ratio"], rows)


def main() -> None:
    with on_cores(2), tempfile.TemporaryDirectory() as scratch:
        through_snakemake(Path(scratch))
        from_python(Path(scratch))
