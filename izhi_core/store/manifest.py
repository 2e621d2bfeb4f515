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
from izhi_core.store.writing import write_atomically
from izhi_core.version import FORMAT_VERSION, __version__

MANIFEST = "manifest.json"
Manifest = dict[str, Any]
GONE = (FileNotFoundError, NotADirectoryError, IsADirectoryError)
_CONDEMNED = "damaged.txt"


def seal(folder: Path, **content: Any) -> None:
    """A sealed folder inside it is listed by its manifest alone."""
    files = {file.relative_to(folder).as_posix(): file for file in _files_in(folder)}
    sizes = {name: file.stat().st_size for name, file in files.items()}
    checksums = {name: _checksum(file) for name, file in files.items()}
    manifest = {"format_version": FORMAT_VERSION, **content, "files": sizes, "checksums": checksums}
    write_atomically(folder / MANIFEST, json.dumps(manifest))


def read_manifest(folder: Path, name: str = MANIFEST) -> Manifest | None:
    """None if it is missing or garbled."""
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
    if version > FORMAT_VERSION:
        raise IzhiError(
            f"{name} has format_version {version}, and izhi {__version__} reads up to "
            f"{FORMAT_VERSION}. Upgrade izhi, or move the store away."
        )


def size_of(manifest: Manifest) -> int:
    return int(sum(manifest["files"].values()))


def damage(folder: Path, manifest: Manifest | None, *, read_up_to: float = 0) -> str | None:
    """What is wrong, in words that follow the folder's name. None if it is whole.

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
        if file.name == MANIFEST and (
            inner := damage(file.parent, read_manifest(file.parent), read_up_to=read_up_to)
        ):
            return f"holds {file.parent.name}, which {inner}"
    # 0.1.0 listed whatever it found, and no checksums.
    lost = "checksums" not in manifest and reads and missing_part(folder, manifest["files"])
    return f"has lost {lost}" if lost else None


def missing_part(store: Path, files: Iterable[str], arrays: Iterable[str] = ()) -> str | None:
    """The first of `arrays` that a zarr store lacks, or else an array with too few chunks."""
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
    if problem := damage(store, read_manifest(store)):
        raise IzhiError(f"{store} {problem}. Run snakemake again to rebuild it.")


def condemn_if_damaged(store: Path) -> None:
    """After a failure to read a store: read all of it, and raise only if it proves damaged."""
    if problem := damage(store, read_manifest(store), read_up_to=math.inf):
        condemn(store, problem)


def mark_damaged(store: Path, problem: str) -> None:
    """Leave a note for those who check only the sizes of its files."""
    with suppress(OSError):
        (store / _CONDEMNED).write_text(problem, "utf-8")


def condemn(store: Path, problem: str) -> None:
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
    if file.name.startswith("c."):  # a chunk of 0.1.0, which can only be held to its own CRC
        content = file.read_bytes()
        return bool(google_crc32c.value(content[:-4]) == int.from_bytes(content[-4:], "little"))
    return True
