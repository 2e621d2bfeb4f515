"""Ending a process when the one that it works for has ended."""

import os
import signal
import threading
import time

_WATCH_SECONDS = 0.3


def has_ended(pid: int) -> bool:
    """Tell whether a process of this machine is gone, or only waits to be reaped."""
    import psutil

    try:
        return bool(psutil.Process(pid).status() == psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return True


def end_with(pid: int) -> None:
    """End this process as soon as that one has ended, however it did."""

    def watch() -> None:
        while not has_ended(pid):
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    if has_ended(pid):
        os._exit(1)
    threading.Thread(target=watch, daemon=True).start()


def become_worker_of(parent: int) -> None:
    """Leave Ctrl-C for the parent to answer, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with(parent)
