"""Ending a call's jobs when Snakemake is interrupted."""

import atexit
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any


def pass_on_interrupts(before: Callable[[], None]) -> None:
    """Send a SIGINT on to the jobs, as a terminal's Ctrl-C does. Snakemake would wait for them."""

    def interrupted(*_: Any) -> None:
        import psutil

        signal.signal(signal.SIGINT, signal.default_int_handler)
        before()
        for job in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                job.send_signal(signal.SIGINT)
        advice = "Interrupted. Finished runs are kept, and the same command carries on."
        atexit.register(print, f"\n{advice}", file=sys.stderr)
        raise KeyboardInterrupt

    is_heeded = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_heeded and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, interrupted)
