"""Users' own Python files, which hold models and measures, and the helpers that they import."""

import ast
import hashlib
import importlib
import site
import sys
import sysconfig
import threading
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from izhi_core.errors import IzhiError
from izhi_core.files.decode.text import read_text
from izhi_core.source.fingerprint import LOADED_WITH
from izhi_core.source.search_path import put_standard_library_first

USER_MODULE = "izhi_user_"
# A file that imports only these, and calls none of those, is all that its results depend on.
_FIXED_IMPORTS = {"izhi_core", "math", "numpy", "numba", "typing", "dataclasses", "__future__"}
_READERS = {"open", "load", "loadtxt", "genfromtxt", "fromfile", "exec", "eval", "__import__"}


class UserCode(NamedTuple):
    """A user's file once it has run."""

    module: ModuleType  # named after the file's content
    is_self_contained: bool


_loaded: dict[Path, UserCode] = {}
_loading = threading.RLock()


def load_code(path: Path) -> UserCode:
    """Run the file as a module, unless it has run since the last `forget_code`."""
    path = path.absolute()
    with _loading:
        if path not in _loaded:
            _loaded[path] = _run(path)
        return _loaded[path]


def load_module(path: Path) -> ModuleType:
    """Give the module that `load_code` makes of the file."""
    return load_code(path).module


def forget_code() -> None:
    """Have users' files run again when they are next needed.

    Every piece of work starts with this, as nobody can tell all that a file reads when it runs.
    """
    with _loading:
        _loaded.clear()


@contextmanager
def fresh_code(paths: Sequence[Path]) -> Iterator[None]:
    """Within this block, these files and whatever their functions import are read anew."""
    if not paths:
        yield
        return
    forget_code()
    with _fresh_imports([path.absolute().parent for path in paths]):
        yield


def start_afresh(paths: Sequence[Path]) -> None:
    """Do as `fresh_code` does, but for good. This is for a worker, which outlives its tasks."""
    forget_code()
    if paths:
        _hide_users_modules()
        _search_in([path.parent for path in paths])


def describe_failure(path: Path, error: Exception) -> str:
    """Name the last line of the user's file that `error` passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == str(path)]
    line = lines[-1] if lines else getattr(error, "lineno", None)
    place = f"{path}:{line}" if line else path
    return f"{place}: {type(error).__name__}: {error}. Correct the file."


def _run(path: Path) -> UserCode:
    source = read_text(path, max_mb=10)
    content = hashlib.sha256(source.encode())
    module = ModuleType(USER_MODULE + content.hexdigest()[:32])
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    try:
        tree = ast.parse(source, path)
        with _fresh_imports([path.parent]):
            exec(compile(tree, path, "exec"), module.__dict__)
            for name in _imports(tree):  # also those inside functions, which have not run yet
                if (path.parent / f"{name}.py").is_file() and name != path.stem:
                    importlib.import_module(name)
            helpers = _users_modules()
    except Exception as error:
        raise IzhiError(describe_failure(path, error)) from None
    for name, helper in sorted(helpers.items()):
        file = vars(helper).get("__file__")
        if file:
            content.update(name.encode() + hashlib.sha256(Path(file).read_bytes()).digest())
    for each in (module, *helpers.values()):
        vars(each)[LOADED_WITH] = content.hexdigest()
    names = {
        getattr(node, field, None) for node in ast.walk(tree) for field in ("id", "attr", "name")
    }
    return UserCode(module, _imports(tree) <= _FIXED_IMPORTS and not names & _READERS)


@contextmanager
def _fresh_imports(folders: list[Path]) -> Iterator[None]:
    """Find helpers in `folders` too, and read them as they are now, not as Python recalls them."""
    hidden = _hide_users_modules()
    search_path, dont_write_bytecode = sys.path.copy(), sys.dont_write_bytecode
    _search_in(folders)
    try:
        yield
    finally:
        known = {*search_path, *map(str, folders)}
        added_by_user = [entry for entry in sys.path if entry not in known]
        sys.path[:], sys.dont_write_bytecode = added_by_user + search_path, dont_write_bytecode
        sys.modules.update(hidden)


def _hide_users_modules() -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in _users_modules()}


def _search_in(folders: list[Path]) -> None:
    sys.path[:] = dict.fromkeys([*map(str, folders), *sys.path])
    put_standard_library_first()
    # Python's own cache of bytecode misses an edit that keeps the size within the same second.
    sys.dont_write_bytecode = True
    importlib.invalidate_caches()


def _users_modules() -> dict[str, ModuleType]:
    """Find the loaded modules that are neither installed nor izhi's, and can be loaded again."""
    modules = {k: each for k, each in list(sys.modules.items()) if isinstance(each, ModuleType)}
    files = {}
    for name, module in modules.items():
        file = vars(module).get("__file__")
        is_ours = name.startswith(("izhi_core", USER_MODULE, "__"))
        if isinstance(file, str) and not file.startswith(_installed()) and not is_ours:
            files[name] = file
    # A package with compiled parts can be loaded only once.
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
    """Name the packages that a file imports from, anywhere in it."""
    modules = []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            modules.append(node.module or "")
        elif isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
    return {each.partition(".")[0] for each in modules}
