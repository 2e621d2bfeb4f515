"""After a call of Snakemake was killed or interrupted, the same command must work again."""

import atexit
import logging
import signal
import sys
import threading
from pathlib import Path
from typing import Any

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


def explain_ctrl_c(logger: logging.Logger) -> None:
    """Say how to go on, in place of Snakemake's account of each job that "failed" by it."""

    def interrupted(*_: Any) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        logger.addFilter(lambda record: record.levelno < logging.ERROR)
        advice = "Interrupted. Finished runs are kept, and the same command carries on."
        atexit.register(print, f"\n{advice}", file=sys.stderr)
        raise KeyboardInterrupt

    is_heeded = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_heeded and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, interrupted)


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
