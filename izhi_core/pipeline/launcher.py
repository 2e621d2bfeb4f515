"""Starting a job from a process that has the libraries loaded already.

    python launcher.py ORDER_FILE THREADS

Loading them takes longer than most jobs do. So a call of Snakemake on Linux starts one process that
loads them, `warm.py`, and this script asks it to fork. The job gets this script's folder, variables
and output, and ends with it. Where nobody answers, as on a cluster, the job starts afresh.
It uses the standard library alone, to start at once.
"""

import json
import os
import signal
import socket
import struct
import sys

ADDRESS = "IZHI_WARM"  # the variable that names the socket


def is_ours(connection: socket.socket) -> bool:
    """Whether the other end belongs to the same user."""
    credentials = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
    return bool(struct.unpack("iII", credentials)[1] == os.geteuid())


def _hand_over(connection: socket.socket, arguments: list[str]) -> bool:
    """Whether the job has started."""
    folder = os.getcwd()  # noqa: PTH109 (pathlib takes as long to load as all the rest)
    request = {"arguments": arguments, "folder": folder, "variables": dict(os.environ)}
    try:
        connection.connect(f"\0{os.environ[ADDRESS]}")
        if not is_ours(connection):
            return False
        socket.send_fds(connection, [b"!"], [1, 2])
        connection.sendall(f"{json.dumps(request)}\n".encode())
        return bool(connection.recv(1))
    except OSError:
        return False


def main(arguments: list[str]) -> int | str:
    with socket.socket(socket.AF_UNIX) as connection:
        if os.environ.get(ADDRESS) and _hand_over(connection, arguments):
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # the job gets it too, and tidies up
            code = int(connection.recv(16) or -signal.SIGKILL)
            if code >= 0:
                return code
            return (
                f"Error: the job was killed by signal {-code}, perhaps for lack of memory. "
                "Run snakemake again, with fewer --cores if so. Finished runs are kept."
            )
    os.execv(sys.executable, [sys.executable, "-m", "izhi_core.pipeline.jobs", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
