"""Digests of izhi's own source code, by which a result is tied to the code that made it.

A module's digest covers all the code that it can reach by imports, so nobody keeps a list. The
files are read once, when `izhi_core` is imported, because that is the code which Python runs.
"""

import hashlib
import os
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from izhi_core.errors import IzhiError
from izhi_core.hashing import digest

PACKAGE = Path(__file__).parents[1]
# The libraries that do izhi's arithmetic. Another version of them counts as other code.
_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite")
_IMPORT = re.compile(
    r"^ *(?:from (izhi_core[\w.]*|\.[\w.]*) import (\([^)]*\)|.*)|import (izhi_core[\w.]*))", re.M
)


class SourceFile(NamedTuple):
    """One file of the package."""

    checksum: str
    text: str  # of Python files only


def read_package() -> dict[str, SourceFile]:
    """Read every file of the package, keyed by its path within it."""
    files = {}
    for folder, subfolders, names in os.walk(PACKAGE):
        # `project` is the workflow and the studies, which a wheel carries along.
        subfolders[:] = [name for name in subfolders if name not in ("__pycache__", "project")]
        for name in names:
            if name.startswith((".", "#")) or name.endswith("~"):  # an editor's own files
                continue
            path = Path(folder, name)
            content = path.read_bytes()
            text = content.decode(errors="replace") if path.suffix == ".py" else ""
            checksum = hashlib.sha256(content).hexdigest()
            files[path.relative_to(PACKAGE).as_posix()] = SourceFile(checksum, text)
    return files


_AS_IMPORTED = read_package()


@cache
def code_digest(module: str) -> str:
    """Give the digest of a module, such as "pipeline/stages/draw.py", and of all it imports."""
    from importlib.metadata import version

    checksums = {name: _AS_IMPORTED[name].checksum for name in reached_from(module)}
    return digest([checksums, [version(library) for library in _LIBRARIES]])


def require_unedited(module: str) -> None:
    """Refuse to go on if the module's code on disk is no longer what this process imported."""
    on_disk = read_package()
    for name in sorted(reached_from(module)):
        if on_disk.get(name) != _AS_IMPORTED[name]:
            raise IzhiError(
                f"{PACKAGE / name} has changed since Python loaded izhi. Run the command again, "
                "or restart the notebook's kernel. Finished runs are kept."
            )


@cache
def reached_from(module: str) -> frozenset[str]:
    """List the files that a module's imports can lead to, at its top or inside its functions."""
    reached, waiting = set(), {_part_of(module)}
    while waiting:
        part = waiting.pop()
        reached.add(part)
        waiting |= _imported_by(part) - reached
    return frozenset(name for name in _AS_IMPORTED if _part_of(name) in reached)


@cache
def _part_of(path: str) -> str:
    """Name the part of izhi that a file or a module belongs to.

    A part is a whole package, with its templates and whatever it registers by itself. Only
    `pipeline` is followed file by file, as it joins all the other packages.
    """
    module = path.removesuffix(".py")
    return module if module.startswith("pipeline/") else module.partition("/")[0]


@cache
def _imported_by(part: str) -> set[str]:
    """Name the parts that the files of one part import."""
    modules = set()
    for name, file in _AS_IMPORTED.items():
        for source, names, plain in _IMPORT.findall(file.text) if _part_of(name) == part else ():
            dotted = source or plain
            dots = len(dotted) - len(dotted.lstrip("."))
            start = name.split("/")[:-dots] if dots else []
            steps = start + [each for each in dotted.removeprefix("izhi_core").split(".") if each]
            # In `from a import b`, b may be a module too.
            modules |= {
                "/".join(steps),
                *("/".join([*steps, x]) for x in re.findall(r"\w+", names)),
            }
    return {_part_of(module) for module in modules} & set(map(_part_of, _AS_IMPORTED))
