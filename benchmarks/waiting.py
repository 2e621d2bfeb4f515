"""How long a user waits for a small study: 120 runs, on two cores."""

import shutil
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import yaml

import izhi_core
from benchmarks.calls import empty_call, sweep
from benchmarks.harness import ROOT, Result, interleave, on_cores, released_tree, table
from izhi_core.engine.simulation import Simulation
from izhi_core.pipeline.studies import load_study

STUDY = {  # the example in the README of 0.1.0
    "grid": {"excitatory_ratio": [0.7, 0.8, 0.84], "dt_ms": [1, 0.1]},
    "cases": {"no_inhibition": {"weight_inh": 0}},
    "replicates": 10,
}
REPEATS = 5


def through_snakemake(root: Path) -> None:
    def call(tree: Path, replicates: int = 10, *, compiles: bool = False) -> Result:
        with tempfile.TemporaryDirectory(dir=root) as folder:
            cache = {"NUMBA_CACHE_DIR": f"{folder}/kernels"} if compiles else {}
            return sweep(Path(folder), STUDY | {"replicates": replicates}, tree=tree, env=cache)

    with released_tree() as old:
        contenders = {
            "an empty Snakefile": lambda _: empty_call(root),
            "izhi 0.1.0": lambda _: call(old),
            "izhi": lambda _: call(ROOT),
        }
        found = interleave(contenders, REPEATS)
        found["izhi 0.1.0, first call"] = call(old, compiles=True)
    found["izhi, first call"] = call(ROOT, compiles=True)
    found["izhi, 1,200 runs"] = call(ROOT, 100)
    empty = found.pop("an empty Snakefile")["seconds"]
    rows: list[list[object]] = [["an empty Snakefile", "", empty, "", ""]]
    for name, each in found.items():
        times = each["report_s"], each["seconds"], f"{each['report_s'] / empty:.1f}×"
        rows.append([name, *times, each["peak_mb"]])
    header = ["120 runs", "report (s)", "end (s)", "report against empty", "largest process (MB)"]
    table(header, rows)


def from_python(root: Path) -> None:
    (path := root / "s.yaml").write_text(yaml.safe_dump(STUDY, sort_keys=False))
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
    table(["120 runs in a warm process", "time (s)", "ratio"], rows)


def main() -> None:
    with on_cores(2), tempfile.TemporaryDirectory() as scratch:
        through_snakemake(Path(scratch))
        from_python(Path(scratch))
