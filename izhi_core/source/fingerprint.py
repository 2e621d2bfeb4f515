"""All that a function uses: the functions that it calls and the values that it reads."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# The global in which a user's module holds the digest of all files that were loaded with it. That
# covers code which no name leads to, such as an overload for numba.
LOADED_WITH = "__izhi_files__"
_LIBRARIES = ("numpy", "numba", "llvmlite", "math", "builtins")


def used_by(*roots: Any, stop_at: tuple[str, ...] = ()) -> Iterator[Any]:
    """Give the roots and all that they reach, short of libraries and the packages `stop_at`."""
    seen: set[Any] = set()

    def visit(value: Any, names: tuple[str, ...]) -> Iterator[Any]:
        yield value
        if isinstance(value, tuple | list | Mapping):
            for part in value.items() if isinstance(value, Mapping) else value:
                yield from visit(part, names)
        elif not is_outside(value, stop_at):
            key = id(value), () if isinstance(value, FunctionType) else names
            if key not in seen:
                seen.add(key)
                names = _names_in(value.__code__) if isinstance(value, FunctionType) else names
                for part in _parts(value, names):
                    yield from visit(part, names)

    return visit(roots, ())


def is_outside(value: Any, packages: tuple[str, ...] = ()) -> bool:
    """Tell whether a value belongs to a library or to one of `packages`."""
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    return f"{home}.".startswith(tuple(f"{name}." for name in (*_LIBRARIES, *packages)))


def _parts(value: Any, names: tuple[str, ...]) -> list[Any]:
    """List what a value leads to. `names` are those that the function at hand spells out."""
    if isinstance(value, FunctionType):
        captured = [cell.cell_contents for cell in value.__closure__ or ()]
        found = [
            value.__globals__[name] for name in (*names, LOADED_WITH) if name in value.__globals__
        ]
        return [value.__defaults__, value.__kwdefaults__, *captured, *found]
    if isinstance(value, Enum):
        return [value.value]
    own = getattr(value, "__dict__", {})
    # A function that the user has compiled with numba keeps its source as `__wrapped__`.
    return [own[name] for name in (*names, "__wrapped__") if name in own]


def _names_in(code: CodeType) -> tuple[str, ...]:
    inner = [_names_in(each) for each in code.co_consts if isinstance(each, CodeType)]
    return tuple(sorted(set(code.co_names).union(*inner)))


def bytecode(code: CodeType) -> str:
    """Describe what the code does. The description differs between versions of Python."""
    constants = [bytecode(x) if isinstance(x, CodeType) else _plain(x) for x in code.co_consts]
    return repr((code.co_code, code.co_names, code.co_argcount, constants))


def fingerprint(
    *roots: Any, describe: Callable[[CodeType], str] = bytecode, stop_at: tuple[str, ...] = ()
) -> str:
    """Give a hash that is the same in every process, and changes with anything in `used_by`."""
    found = hashlib.sha256()
    for each in used_by(*roots, stop_at=stop_at):
        is_own = isinstance(each, FunctionType) and not is_outside(each, stop_at)
        found.update(f"{_plain(each)} {describe(each.__code__) if is_own else ''}\n".encode())
    return found.hexdigest()


def _plain(value: Any) -> str:
    """Describe a value without its address, and without the parts that `used_by` gives in turn."""
    if hasattr(type(value), "__array__"):  # also a table
        array = np.asarray(value)
        content = repr(array.tolist()).encode() if array.dtype.hasobject else array.tobytes()
        return f"{array.dtype}{array.shape}{hashlib.sha256(content).hexdigest()}"
    if isinstance(value, int | float | complex | str | bytes | range | None):
        return repr(value)
    if isinstance(value, tuple | set | frozenset):
        parts = [_plain(each) for each in value]
        return (
            f"{getattr(value, '_fields', '')}{parts if isinstance(value, tuple) else sorted(parts)}"
        )
    name = getattr(value, "__name__", type(value).__name__)
    return f"{name}{getattr(value, '_fields', '')}"
