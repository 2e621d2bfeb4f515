"""What every worker process does first."""

import os
import signal
import threading
import time


def end_with(parent: int) -> None:
    """Ctrl-C is the parent's to answer, and no worker outlives a parent that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
