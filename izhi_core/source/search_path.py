"""Keeping a user's `random.py` or `signal.py` from standing in for Python's own."""

import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# Tells a new Python process to leave the working directory out of its search path.
SAFE_PATH = "PYTHONSAFEPATH"


def put_standard_library_first() -> None:
    """Move the standard library to the front of `sys.path`, and leave the rest in its order."""
    library = Path(sysconfig.get_path("stdlib"))
    own = (library, library / "lib-dynload")
    sys.path.sort(key=lambda entry: Path(entry) not in own)


def shadows_standard_library(folder: Path) -> bool:
    """Tell whether a folder holds a Python file that is named like one of Python's modules."""
    return any(file.stem in sys.stdlib_module_names for file in folder.glob("*.py"))


@contextmanager
def safe_path_for_new_processes() -> Iterator[None]:
    """Let no Python process that starts in this block import from the working directory."""
    was_set = SAFE_PATH in os.environ
    os.environ.setdefault(SAFE_PATH, "1")
    try:
        yield
    finally:
        if not was_set:
            os.environ.pop(SAFE_PATH, None)
