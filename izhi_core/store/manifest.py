"""A store's list of its files. It is written last, so a store without one is unfinished.

zarr reads a missing chunk as fill values, so only this list can tell that one is lost.
"""

import json
import os
from pathlib import Path
from typing import Any

from izhi_core.errors import IzhiError
from izhi_core.version import FORMAT_VERSION, __version__

MANIFEST = "manifest.json"


def write_atomically(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)


def seal(store: Path, **content: Any) -> None:
    files = {
        file.relative_to(store).as_posix(): file.stat().st_size
        for file in sorted(store.rglob("*"))
        if file.is_file()
    }
    manifest = {"format_version": FORMAT_VERSION, **content, "files": files}
    write_atomically(store / MANIFEST, json.dumps(manifest))


def read_manifest(store: Path) -> dict[str, Any] | None:
    """None if the store is missing or unfinished."""
    try:
        manifest = json.loads((store / MANIFEST).read_bytes())
    except (OSError, ValueError):
        return None
    check_format(manifest.get("format_version"), store)
    return manifest


def check_format(version: int | None, name: object) -> None:
    if version is None:
        raise IzhiError(f"{name} has no format_version. Open a store that izhi wrote.")
    if version > FORMAT_VERSION:
        raise IzhiError(
            f"{name} has format_version {version}, and izhi {__version__} reads up to "
            f"{FORMAT_VERSION}. Upgrade izhi, or move the store away."
        )


def damaged_file(store: Path, manifest: dict[str, Any]) -> str | None:
    """The first file that is missing or has changed its size."""
    for name, size in manifest["files"].items():
        try:
            if (store / name).stat().st_size != size:
                return name
        except OSError:
            return name
    return None


def require_whole(store: Path) -> None:
    manifest = read_manifest(store)
    problem = "is unfinished" if manifest is None else damaged_file(store, manifest)
    if problem:
        problem = problem if manifest is None else f"has lost all or part of {problem}"
        raise IzhiError(f"{store} {problem}. Run snakemake again to rebuild it.")
