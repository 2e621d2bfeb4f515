"""Writing under a name of one's own, so that only whole things ever have their final name."""

import os
import re
import shutil
import socket
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_HOST = re.sub(r"\W", "_", socket.gethostname())[:40]
_WRITER = re.compile(r"\.(\w*)-(\d+)-[0-9a-f]{8}\.partial$")


def own_name(path: Path) -> Path:
    """A name beside `path` that no other writer has, and that tells whose it is."""
    return path.with_name(f"{path.name}.{_HOST}-{os.getpid()}-{uuid.uuid4().hex[:8]}.partial")


def is_abandoned(path: Path) -> bool | None:
    """Whether the process that took this name has ended. None if it ran on another machine."""
    import psutil

    writer = _WRITER.search(path.name)
    if not writer or writer[1] != _HOST:
        return None
    try:
        return bool(psutil.Process(int(writer[2])).status() == psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return True


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def write_atomically(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = own_name(path)
    try:
        partial.write_text(text, encoding="utf-8")
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def new_folder(path: Path) -> Iterator[Path]:
    """An empty folder, which becomes `path` if the block ends well.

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
