"""Users' own Python files, which hold models and measures, and the helpers that they import."""

import ast
import hashlib
import importlib
import site
import sys
import sysconfig
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from izhi_core.errors import IzhiError
from izhi_core.files.decode.text import read_text
from izhi_core.source.fingerprint import LOADED_WITH, fingerprint

USER_MODULE = "izhi_user_"
# A file that imports only these, and calls none of those, is all that its results depend on.
_FIXED_IMPORTS = {"izhi_core", "math", "numpy", "numba", "typing", "dataclasses", "__future__"}
_READERS = {"open", "load", "loadtxt", "genfromtxt", "fromfile", "exec", "eval", "__import__"}


class UserCode(NamedTuple):
    module: ModuleType  # named after the file's content
    digest: str  # of the file and its helpers
    values: str  # a digest of the data that they hold once they have run
    is_self_contained: bool
    stamps: dict[Path, tuple[int, int, int]]


_loaded: dict[Path, UserCode] = {}
_loading = threading.RLock()


def load_code(path: Path) -> UserCode:
    """Run the file as a module, and again whenever it or one of its helpers has been edited."""
    with _loading:
        known = _loaded.get(path := path.absolute())
        if known is None or any(_stamp(file) != stamp for file, stamp in known.stamps.items()):
            known = _loaded[path] = _run(path)
        return known


def load_module(path: Path) -> ModuleType:
    return load_code(path).module


def describe_failure(path: Path, error: Exception) -> str:
    """Name the last line of the user's file that `error` passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    line = lines[-1] if lines else getattr(error, "lineno", None)
    place = f"{path}:{line}" if line else path
    return f"{place}: {type(error).__name__}: {error}. Correct the file."


def _stamp(path: Path) -> tuple[int, int, int]:
    try:
        status = path.stat()
    except OSError:
        return 0, 0, 0
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size


def _run(path: Path) -> UserCode:
    stamps, source = {path: _stamp(path)}, read_text(path, max_mb=10)
    content = hashlib.sha256(source.encode())
    module = ModuleType(USER_MODULE + content.hexdigest()[:32])
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        tree = ast.parse(source, path)
        with _fresh_imports(path.parent):
            exec(compile(tree, path, "exec"), module.__dict__)
            for name in _imports(tree):  # also those inside functions, which have not run yet
                if (path.parent / f"{name}.py").is_file() and name != path.stem:
                    importlib.import_module(name)
            helpers = _users_modules()
    except Exception as error:
        raise IzhiError(describe_failure(path, error)) from None
    for name, helper in sorted(helpers.items()):
        if file := vars(helper).get("__file__"):
            stamps[Path(file)] = _stamp(Path(file))
            content.update(name.encode() + hashlib.sha256(Path(file).read_bytes()).digest())
    data: list[object] = []
    for _, each in [("", module), *sorted(helpers.items())]:
        own = (value for name, value in vars(each).items() if not name.startswith("__"))
        data += [value for value in own if not (callable(value) or isinstance(value, ModuleType))]
        vars(each)[LOADED_WITH] = content.hexdigest()
    names = {
        getattr(node, field, None) for node in ast.walk(tree) for field in ("id", "attr", "name")
    }
    is_self_contained = _imports(tree) <= _FIXED_IMPORTS and not names & _READERS
    return UserCode(module, content.hexdigest(), fingerprint(data), is_self_contained, stamps)


@contextmanager
def _fresh_imports(folder: Path) -> Iterator[None]:
    """Find helpers in `folder` too, and read them as they are now, not as Python remembers them."""
    hidden = {name: sys.modules.pop(name) for name in _users_modules()}
    # Python's own cache of bytecode misses an edit that keeps the size within the same second.
    dont_write, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.path.remove(str(folder))
        sys.dont_write_bytecode = dont_write
        sys.modules.update(hidden)


def _users_modules() -> dict[str, ModuleType]:
    """Those that are neither installed nor ours. A package with compiled parts loads only once."""
    modules = {k: each for k, each in list(sys.modules.items()) if isinstance(each, ModuleType)}
    files = {
        name: file
        for name, module in modules.items()
        if isinstance(file := vars(module).get("__file__"), str)
        if not file.startswith(_installed())
        if not name.startswith(("izhi_core", USER_MODULE, "__"))
    }
    compiled = {name.partition(".")[0] for name, file in files.items() if not file.endswith(".py")}
    names = {name for name in files if name.partition(".")[0] not in compiled}
    # A folder without __init__.py has no file, but remembers the modules in it all the same.
    folders = {name.rsplit(".", k)[0] for name in names for k in range(1, name.count(".") + 1)}
    names |= {k for k in folders if k in modules and not vars(modules[k]).get("__file__")}
    return {name: modules[name] for name in names}


@cache
def _installed() -> tuple[str, ...]:
    folders = [sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()]
    folders += [each for each in sys.path if str(each).endswith(("site-packages", "dist-packages"))]
    return tuple(f"{each}/" for each in folders)


def _imports(tree: ast.AST) -> set[str]:
    """The packages that a file imports from, anywhere in it."""
    modules = [node.module or "" for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    modules += [
        x.name for node in ast.walk(tree) if isinstance(node, ast.Import) for x in node.names
    ]
    return {each.partition(".")[0] for each in modules}
