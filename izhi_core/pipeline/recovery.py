"""Lifting the lock of a Snakemake call that was killed, so that the same command works again."""

import atexit
from pathlib import Path

from izhi_core.pipeline.owners import STATE
from izhi_core.store.writing import is_abandoned, own_name

_CALLS = STATE / "calls"
_LOCKS = Path(".snakemake/locks")


def note_call() -> None:
    """Leave a mark that only a kill can keep from being removed."""
    _CALLS.mkdir(parents=True, exist_ok=True)
    mark = own_name(_CALLS.absolute() / "call")
    mark.touch()
    atexit.register(mark.unlink, missing_ok=True)


def lift_dead_lock(results: Path) -> bool:
    """Only if a call was killed on this machine and no other may be running. Gives whether."""
    marks = list(_CALLS.glob("*"))
    if not marks or not all(map(is_abandoned, marks)):
        return False
    locks = list(_LOCKS.glob("*.lock"))
    # Another workflow may share this folder. A call's two locks have the same number.
    ours = {
        each.name.split(".")[0]
        for each in locks
        if f"{results}/" in each.read_text("utf-8", "replace")
    }
    for each in (*(each for each in locks if each.name.split(".")[0] in ours), *marks):
        each.unlink(missing_ok=True)
    return bool(ours)


def is_locked() -> bool:
    return any(_LOCKS.glob("*"))
