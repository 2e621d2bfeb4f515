"""Users' own Python files, which hold models and measures."""

import hashlib
import sys
import traceback
from pathlib import Path
from types import ModuleType

from izhi_core.errors import IzhiError
from izhi_core.files.text import cached_until_edited, read_text


@cached_until_edited
def load_module(path: Path) -> ModuleType:
    """Run the file as a module named after its content, so that an edit makes a new module."""
    source = read_text(path, max_mb=10)
    module = ModuleType("izhi_user_" + hashlib.sha256(source.encode()).hexdigest()[:32])
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        exec(compile(source, path, "exec"), module.__dict__)
    except Exception as error:
        raise IzhiError(describe_failure(path, error)) from None
    return module


def describe_failure(path: Path, error: Exception) -> str:
    """Name the last line of the user's file that `error` passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    line = lines[-1] if lines else getattr(error, "lineno", None)
    place = f"{path}:{line}" if line else path
    return f"{place}: {type(error).__name__}: {error}. Correct the file."
