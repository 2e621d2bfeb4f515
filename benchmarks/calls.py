"""Timing real calls of Snakemake, on two cores."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

import psutil
import yaml

from benchmarks.harness import ROOT, Result

_SNAKEMAKE = [Path(sys.executable).with_name("snakemake"), "--cores", "2"]


def watch(command: list[Any], folder: Path, env: dict[str, str] | None = None) -> Result:
    """Time a command, and find the most memory that any of its processes held."""
    started, peak = time.perf_counter(), 0
    with (folder / "output.txt").open("w") as output:
        into = {"stdout": output, "stderr": subprocess.STDOUT}
        process = psutil.Popen(command, cwd=folder, env=os.environ | (env or {}), **into)
        for turn in count():
            if process.poll() is not None:
                break
            with suppress(psutil.Error):
                for each in () if turn % 10 else [process, *process.children(True)]:
                    peak = max(peak, each.memory_info().rss)
            time.sleep(0.02)
    if process.returncode:
        raise SystemExit((folder / "output.txt").read_text())
    return {"seconds": time.perf_counter() - started, "peak_mb": peak / 1e6}


def empty_call(folder: Path) -> Result:
    (folder / "Empty").touch()
    return watch([*_SNAKEMAKE, "-s", "Empty"], folder)


def call(
    folder: Path, *targets: str, tree: Path = ROOT, env: dict[str, str] | None = None
) -> Result:
    """Time a call on the folder's study, by the izhi in `tree`."""
    command = [*_SNAKEMAKE, "-s", tree / "Snakefile", *targets, "--config", "studies=s.yaml"]
    return watch(command, folder, {"PYTHONPATH": str(tree)} | (env or {}))


def sweep(folder: Path, study: dict[str, Any], *targets: str, **options: Any) -> Result:
    folder.mkdir(exist_ok=True)
    (folder / "s.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    result = call(folder, *targets, **options)
    files = [path for path in (folder / "results").rglob("*") if path.is_file()]
    sizes = {x.stat().st_ino: x.stat().st_size for x in files}  # a hard link counts once
    return result | {"files": len(sizes), "disk_mb": sum(sizes.values()) / 1e6}
