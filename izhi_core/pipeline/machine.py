"""How much memory and disk there is to use."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path


def physical_memory_mb() -> float:
    """Give the computer's memory, whatever this process may use of it."""
    import psutil

    return float(psutil.virtual_memory().total / 1e6)


def memory_mb(root: Path = Path("/"), environment: Mapping[str, str] = os.environ) -> float:
    """Give the computer's memory, or the least that a container, systemd or Slurm allows."""
    return min(physical_memory_mb(), *_cgroup_limits(root), *_slurm_limits(environment), 1e30)


def free_disk_mb(folder: Path) -> float:
    """Give the free space on the disk that holds a folder, or would hold it."""
    existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
    return shutil.disk_usage(existing).free / 1e6


def _cgroup_limits(root: Path) -> Iterator[float]:
    """Give the limits on this process's group and on those above it, in either cgroups version."""
    groups = {"": "/", "memory": "/"}  # by controller; version 2 names none
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            groups |= dict.fromkeys(controllers.split(","), path)
    for controller, name in (
        ("", "memory.max"),
        ("", "memory.high"),
        ("memory", "memory.limit_in_bytes"),
    ):
        group = Path(groups[controller].lstrip("/"))
        for each in (group, *group.parents):
            with suppress(OSError, ValueError):  # no such file, or "max"
                yield int((root / "sys/fs/cgroup" / controller / each / name).read_text()) / 1e6


def _slurm_limits(environment: Mapping[str, str]) -> Iterator[float]:
    def number(name: str) -> int:
        text = environment.get(f"SLURM_{name}", "")
        return int(text) if text.isdecimal() else 0

    cpus = number("CPUS_ON_NODE") or number("CPUS_PER_TASK") or 1
    for mebibytes in (number("MEM_PER_NODE"), number("MEM_PER_CPU") * cpus):
        if mebibytes:  # 0 asks for all
            yield mebibytes * 2**20 / 1e6
