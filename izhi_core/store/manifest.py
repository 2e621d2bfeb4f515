"""A folder's list of its files, with their sizes and checksums. It is written last.

zarr reads a missing chunk as fill values, so only this list can tell that one is lost. A file that
is missing or different is damage. One that cannot be read just now is not, and raises its OSError.
"""

import json
import math
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import google_crc32c

from izhi_core.errors import IzhiError
from izhi_core.store.writing import link_or_copy, write_atomically
from izhi_core.version import FORMAT_VERSION, __version__

MANIFEST = "manifest.json"
Manifest = dict[str, Any]
GONE = (FileNotFoundError, NotADirectoryError, IsADirectoryError)
_CONDEMNED = "damaged.txt"
# Before it is used, a folder of up to so many bytes is held to its checksums. A larger one is held
# to its files' sizes, and to their checksums by whoever reads it.
READ_UP_TO = 2**30


def seal(folder: Path, **content: Any) -> None:
    """Write a folder's manifest. A sealed folder inside it is listed by its manifest alone."""
    (folder / MANIFEST).unlink(missing_ok=True)
    files = {file.relative_to(folder).as_posix(): file for file in _files_in(folder)}
    sizes = {name: file.stat().st_size for name, file in files.items()}
    checksums = {name: _checksum(file) for name, file in files.items()}
    manifest = {"format_version": FORMAT_VERSION, **content, "files": sizes, "checksums": checksums}
    write_atomically(folder / MANIFEST, json.dumps(manifest))


def read_manifest(folder: Path, name: str = MANIFEST) -> Manifest | None:
    """Read a folder's manifest, or give None if it is missing or garbled."""
    try:
        manifest = json.loads((folder / name).read_bytes())
    except (*GONE, ValueError):
        return None
    if not isinstance(manifest, dict) or type(manifest.get("format_version")) is not int:
        return None
    check_format(manifest["format_version"], folder)
    files, run_ids = manifest.get("files"), manifest.get("run_ids", [])
    is_sound = (
        isinstance(files, dict)
        and all(type(size) is int and "\0" not in file for file, size in files.items())
        and isinstance(manifest.get("checksums", {}), dict)
        and isinstance(run_ids, list)
        and all(type(each) is str for each in run_ids)
    )
    return manifest if is_sound and files else None


def check_format(version: int, name: object) -> None:
    """Refuse a store that a later izhi wrote."""
    if version > FORMAT_VERSION:
        raise IzhiError(
            f"{name} has format_version {version}, and izhi {__version__} reads up to "
            f"{FORMAT_VERSION}. Upgrade izhi, or move the store away."
        )


def size_of(manifest: Manifest) -> int:
    """Give the bytes that a manifest's own files take."""
    return int(sum(manifest["files"].values()))


def sealed_files(folder: Path) -> list[str]:
    """List every file of a sealed folder, those of the sealed folders inside it included."""
    manifest = read_manifest(folder)
    if manifest is None:
        raise IzhiError(f"{folder} {damage(folder, None)}. Run the study again to rebuild it.")
    names = []
    for name in manifest["files"]:
        inner, _, base = name.rpartition("/")
        names.append(name)
        if base == MANIFEST:
            names += [f"{inner}/{each}" for each in sealed_files(folder / inner)]
    return names


def link_sealed(source: Path, target: Path) -> None:
    """Give a sealed folder's files second names in `target`, which take no further room."""
    for name in (*sealed_files(source), MANIFEST):
        link_or_copy(source / name, target / name)


def damage(folder: Path, manifest: Manifest | None, *, read_up_to: float = 0) -> str | None:
    """Say what is wrong, in words that follow the folder's name, or give None if it is whole.

    Every file's size is checked, and its content too if all take at most `read_up_to` bytes.
    """
    if manifest is None:
        return "is unfinished, or has a garbled manifest"
    with suppress(*GONE):
        return (folder / _CONDEMNED).read_text("utf-8", "replace")
    reads = size_of(manifest) <= read_up_to
    for name, size in manifest["files"].items():
        file = folder / name
        try:
            if file.stat().st_size != size:
                return f"has lost {name}"
            if reads and not _is_unchanged(file, manifest.get("checksums", {}).get(name)):
                return f"is damaged in {name}"
        except GONE:
            return f"has lost {name}"
        if file.name == MANIFEST:
            inner = damage(file.parent, read_manifest(file.parent), read_up_to=read_up_to)
            if inner:
                return f"holds {file.parent.name}, which {inner}"
    if reads and "checksums" not in manifest:  # such a manifest may have been sealed over a hole
        lost = missing_part(folder, manifest["files"])
        if lost:
            return f"has lost {lost}"
    return None


def missing_part(store: Path, files: Iterable[str], arrays: Iterable[str] = ()) -> str | None:
    """Name the first of `arrays` that a zarr store lacks, or else an array with too few chunks."""
    chunks: dict[str, int] = {}
    for file in files:
        array, _, name = file.rpartition("/")
        chunks[array] = chunks.get(array, 0) + name.startswith("c")
    try:
        found = json.loads((store / "zarr.json").read_bytes())["consolidated_metadata"]["metadata"]
        for name in (*arrays, *found):
            if name not in found or name not in chunks:
                return name
            sizes = found[name]["shape"], found[name]["chunk_grid"]["configuration"]["chunk_shape"]
            if chunks[name] != math.prod(-(-n // each) for n, each in zip(*sizes, strict=True)):
                return f"part of {name}"
    except (*GONE, ValueError, LookupError, TypeError, ZeroDivisionError):
        return "zarr.json"
    return None


def require_whole(store: Path) -> None:
    """Refuse a store that has lost a file, or has one of the wrong size."""
    problem = damage(store, read_manifest(store))
    if problem:
        raise IzhiError(f"{store} {problem}. Run snakemake again to rebuild it.")


def condemn_if_damaged(store: Path) -> None:
    """After a failure to read a store: read all of it, and raise only if it proves damaged."""
    problem = damage(store, read_manifest(store), read_up_to=math.inf)
    if problem:
        condemn(store, problem)


def mark_damaged(store: Path, problem: str) -> None:
    """Leave a note for those who check only the sizes of its files."""
    with suppress(OSError):
        (store / _CONDEMNED).write_text(problem, "utf-8")


def condemn(store: Path, problem: str) -> None:
    """Mark a store as damaged for the next call, and stop this one."""
    mark_damaged(store, problem)
    raise IzhiError(f"{store} {problem}. Run snakemake again, which makes it anew.") from None


def _files_in(folder: Path) -> list[Path]:
    files = []
    for each in sorted(folder.iterdir()):
        if each.is_dir():
            files += [each / MANIFEST] if (each / MANIFEST).exists() else _files_in(each)
        else:
            files.append(each)
    return files


def _checksum(file: Path) -> int:
    value = 0
    with file.open("rb") as stream:
        while piece := stream.read(2**20):
            value = google_crc32c.extend(value, piece)
        # Chunks end in their own CRC, which gives them all the same one. So add the last bytes.
        stream.seek(max(stream.tell() - 4, 0))
        return value << 32 | int.from_bytes(stream.read(), "little")


def _is_unchanged(file: Path, checksum: int | None) -> bool:
    if checksum is not None:
        return _checksum(file) == checksum
    if file.name.startswith("c."):  # a chunk can still be held to the CRC that it ends in
        content = file.read_bytes()
        return bool(google_crc32c.value(content[:-4]) == int.from_bytes(content[-4:], "little"))
    return True
