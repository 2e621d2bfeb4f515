"""The process that loads the libraries once, and forks a job for each request of `launcher.py`."""

import atexit
import gc
import json
import os
import select
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module

from izhi_core.pipeline.launcher import ADDRESS, is_ours

# In the order of need. Requests are answered in between, and a job loads what it still lacks.
_LATER = (
    "izhi_core.store.assemble",
    "pandas",
    "xarray",
    "izhi_core.measures.metrics",
    "izhi_core.inference.tables",
    "xarray.backends.zarr",
    "izhi_core.report.page",
    "matplotlib.backends.backend_svg",
)
_running: list[subprocess.Popen[bytes]] = []


def start() -> None:
    """Jobs can ask at once, and wait for their answer."""
    if _running or sys.platform != "linux":  # elsewhere the libraries do not survive a fork
        return
    name = f"izhi-{os.urandom(12).hex()}"
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"\0{name}")
        listener.listen(socket.SOMAXCONN)
        process = subprocess.Popen(
            [sys.executable, "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,  # which closes however this process ends
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,  # if it fails, the jobs start afresh and say why
            pass_fds=[listener.fileno()],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"},
        )
        _running.append(process)
        os.environ[ADDRESS] = name
        atexit.register(stop)


def stop() -> None:
    """Jobs that are under way go on."""
    os.environ.pop(ADDRESS, None)
    while _running:
        with _running.pop() as process:
            process.kill()


def _loading() -> Iterator[object]:
    from izhi_core.pipeline.batching import warm_up

    warm_up()
    for name in _LATER:
        yield import_module(name)


def _serve(listener: socket.socket) -> list[str]:
    """Returns only in a job's process, with its arguments."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that no fork has to be waited for
    loading = _loading()
    while True:
        wait_s = 0 if next(loading, None) else None
        while ready := select.select([listener, sys.stdin], [], [], wait_s)[0]:
            if sys.stdin in ready:
                os._exit(0)
            with listener.accept()[0] as connection:
                if is_ours(connection) and os.fork() == 0:
                    listener.close()
                    return _attend(connection)


def _attend(connection: socket.socket) -> list[str]:
    """Fork the job and return in it. This process stays to tell the launcher how it ended."""
    outputs = socket.recv_fds(connection, 1, 2)[1]
    with connection.makefile() as lines:
        request = json.loads(lines.readline())
    os.chdir(request["folder"])
    os.environ.clear()
    os.environ.update(request["variables"])
    for own, given in enumerate((os.open(os.devnull, os.O_RDONLY), *outputs)):
        os.dup2(given, own)
        os.close(given)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    connection.sendall(b"!")
    if (job := os.fork()) == 0:
        return list(request["arguments"])

    has_ended = threading.Event()

    def end_with_the_launcher() -> None:
        with suppress(OSError):
            connection.recv(1)
        if not has_ended.is_set():
            os.kill(job, signal.SIGKILL)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_the_launcher, daemon=True).start()
    code = os.waitstatus_to_exitcode(os.waitpid(job, 0)[1])
    has_ended.set()
    with suppress(OSError):
        connection.sendall(b"%d" % code)
    os._exit(0)


if __name__ == "__main__":
    gc.disable()  # collecting while the libraries load takes a third of that time
    from izhi_core.pipeline import jobs

    arguments = _serve(socket.socket(fileno=int(sys.argv[1])))
    gc.freeze()
    gc.enable()
    jobs.main(*arguments)
