"""Writing under a name of one's own, so that only whole things ever have their final name."""

import os
import re
import shutil
import socket
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from izhi_core.processes import has_ended

_HOST = re.sub(r"\W", "_", socket.gethostname())[:40]
_WRITER = re.compile(r"\.(\w*)-(\d+)-[0-9a-f]{8}\.partial$")


def own_name(path: Path) -> Path:
    """Give a name beside `path` that no other writer has, and that tells whose it is."""
    return path.with_name(f"{path.name[:40]}.{_HOST}-{os.getpid()}-{uuid.uuid4().hex[:8]}.partial")


def is_abandoned(path: Path) -> bool | None:
    """Tell whether the process that took this name has ended, or None if it ran elsewhere."""
    writer = _WRITER.search(path.name)
    if not writer or writer[1] != _HOST:
        return None
    return has_ended(int(writer[2]))


def remove(path: Path) -> None:
    """Delete a file or a folder, if it is there."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def link_or_copy(source: Path, target: Path) -> None:
    """Give a file a second name, or copy it where the file system has no hard links."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        target.hardlink_to(source)
    except OSError:
        shutil.copyfile(source, target)


def write_atomically(path: Path, text: str) -> None:
    """Write a text file so that a reader finds either the old one or all of the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = own_name(path)
    try:
        partial.write_text(text, encoding="utf-8")
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """Give an empty folder, which becomes `path` if the block ends well.

    `path` is named after its content, so if another writer gets there first, its work stands.
    """
    partial = own_name(path)
    partial.mkdir(parents=True)
    try:
        yield partial
        try:
            partial.rename(path)
        except OSError:
            if not path.is_dir():
                raise
    finally:
        remove(partial)
