"""Keeping two pieces of work out of one study's results, and `izhi clean` away from both.

The operating system holds these locks, so a process that is killed leaves none behind.
"""

import os
import socket
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from izhi_core.errors import IzhiError
from izhi_core.pipeline.layout import PRIVATE, RUNS

_PATIENCE_SECONDS = 2  # for another process that is just ending, or taking its own locks
_LOCK = "lock"


@contextmanager
def studies_locked(results: Path, names: Iterable[str], work: str) -> Iterator[None]:
    """Hold the results of these studies. `work` tells another process who has them."""
    with ExitStack() as held:
        with _locked(results / RUNS / f".{_LOCK}", results, work):  # which `izhi clean` holds on to
            for name in names:
                held.enter_context(_locked(results / name / PRIVATE / _LOCK, results / name, work))
        yield


@contextmanager
def everything_locked(results: Path, work: str) -> Iterator[None]:
    """Hold a whole results folder. No study can be running, and none can start."""
    with ExitStack() as held:
        held.enter_context(_locked(results / RUNS / f".{_LOCK}", results, work))
        for private in {each.resolve(): each for each in results.glob(f"*/{PRIVATE}")}.values():
            held.enter_context(_locked(private / _LOCK, private.parent, work))
        yield


@contextmanager
def _locked(file: Path, guarded: Path, work: str) -> Iterator[None]:
    file.parent.mkdir(parents=True, exist_ok=True)
    lock, note = FileLock(file, thread_local=False), file.with_suffix(".holder")
    try:
        lock.acquire(timeout=_PATIENCE_SECONDS)
    except Timeout:
        holder = "another process"
        with suppress(OSError):
            holder = note.read_text("utf-8", "replace") or holder
        raise IzhiError(
            f"{guarded} is in use by {holder}. Wait for that to end, or use another results folder."
        ) from None
    try:
        with suppress(OSError):  # a full disk must not keep `izhi clean` from making room
            note.write_text(f"{work} (process {os.getpid()} on {socket.gethostname()})", "utf-8")
        yield
    finally:
        note.unlink(missing_ok=True)
        lock.release()
