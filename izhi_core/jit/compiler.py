"""Plain Python functions, compiled by numba for their arguments and cached on disk.

`Stage(kernel, *arguments)` compiles `kernel(step, *arguments)` behind one C signature, so that a
single loop can call any list of stages. Arguments may be arrays, numbers, None, tuples of these,
and other plain functions, which are inlined. Kernels allocate nothing and hold no GIL.

`fastmath` stays off, so arithmetic happens exactly as written on every CPU.
"""

import ctypes
import hashlib
import math
import struct
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import chain
from pathlib import Path
from types import FunctionType
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.caching import FunctionCache
from numba.core.errors import NumbaError
from numba.core.registry import cpu_target
from numba.extending import intrinsic, register_jitable
from numba.np.arrayobj import populate_array

from izhi_core.errors import IzhiError
from izhi_core.source.fingerprint import fingerprint, is_outside, used_by

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
TUPLES: Any = types.BaseTuple
_JIT = ("izhi_core.jit",)  # whose intrinsics `_toolchain` covers
_known: set[Callable[..., Any]] = set()
_compiling = threading.RLock()
_compiled: dict[str, Any] = {}  # by the name that covers all that a kernel was made from


class Stage:
    """A kernel bound to its arguments, whose arrays it keeps alive."""

    __slots__ = ("addresses", "arguments", "compiled", "packed")

    def __init__(self, kernel: Callable[..., None], *arguments: Any) -> None:
        words: list[int | float] = []
        self.compiled, layout = _compile(kernel, _describe(arguments, words))
        self.arguments, self.packed = arguments, bytearray(layout.pack(*words))
        self.addresses = self.compiled.address, address_of(self.packed)  # of code and arguments

    def __call__(self, step: int = 0) -> None:
        self.compiled.ctypes(step, self.addresses[1])


class Packed:
    """A tuple that several stages take, prepared once."""

    def __init__(self, value: Any) -> None:
        self.value = value
        self.words: list[int | float] = []
        self.description = _describe(value, self.words)


def natively_compiled(function: Callable[..., Any]) -> None:
    """Declare that numba has an implementation of its own for `function`."""
    _known.add(function)


def address_of(array: Any) -> int:
    """Give `array.ctypes.data`, which itself is slow enough to show in the cost of a small run."""
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))
    except (TypeError, ValueError):  # read-only, empty or strided
        if not array.flags.c_contiguous:
            raise TypeError("kernels take contiguous arrays only") from None
        return array.ctypes.data


def aligned_zeros(shape: tuple[int, ...], dtype: Any, *, clear: bool = True) -> np.ndarray:
    """Give zeros that start on a cache line, which halves the cost of a wide load or store."""
    if shape[-1] <= 16:
        return np.zeros(shape, dtype)
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = (np.zeros if clear else np.empty)(size + 64, np.uint8)
    return np.ndarray(shape, dtype, raw, -address_of(raw) % 64)


def padded(n: int, multiple: int = 16) -> int:
    """Give a row length of at least `n` that keeps every row of an aligned array aligned."""
    return -(-n // multiple) * multiple


def _describe(values: tuple[Any, ...], words: list[int | float]) -> Any:
    """Describe the values' types in a hashable way, and append their content to `words`."""
    description: list[Any] = [type(values)]
    for value in values:
        kind = type(value)
        if kind is np.ndarray:
            words.append(address_of(value))
            words += value.shape
            description.append((kind, value.dtype.char, value.ndim))
        elif kind is FunctionType or value is None:
            description.append(value)
        elif kind is Packed:
            words += value.words
            description.append(value.description)
        elif isinstance(value, tuple):
            description.append(_describe(value, words))
        else:
            words.append(value)
            description.append(kind)
    return tuple(description)


def _numba_type(description: Any) -> Any:
    if description is None:
        return types.none
    if isinstance(description, FunctionType):
        _register(description)
        cpu_target.typing_context.refresh()
        return cpu_target.typing_context.resolve_value_type(description)
    if not isinstance(description, tuple):
        return numba.from_dtype(np.dtype(int if description is bool else description))
    kind, *parts = description
    if kind is np.ndarray:
        return types.Array(numba.from_dtype(np.dtype(parts[0])), parts[1], "C")
    return types.BaseTuple.from_types([_numba_type(part) for part in parts], kind)


def _leaves(description: Any) -> Iterator[tuple[str, str]]:
    """Give each part's name, which is the same in every process, and the format of its words."""
    if isinstance(description, FunctionType):
        yield _function_name(description), ""
    elif not isinstance(description, tuple):
        is_float = description is not None and issubclass(description, float | np.floating)
        yield str(description), "" if description is None else "d" if is_float else "q"
    elif description[0] is np.ndarray:
        yield str(description[1:]), "q" * (1 + description[2])
    else:
        yield f"{len(description)}{getattr(description[0], '_fields', '')}", ""
        for part in description[1:]:
            yield from _leaves(part)


@cache
def _function_name(function: FunctionType) -> str:
    """Name a function with a hash of all that it uses. numba itself would watch one file only."""
    return f"{function.__module__}.{function.__qualname__}:{fingerprint(function, stop_at=_JIT)}"


def _register(function: FunctionType) -> None:
    """Let compiled code call `function`, and every plain function that it uses."""
    for each in () if function in _known else used_by(function, stop_at=_JIT):
        if isinstance(each, FunctionType) and each not in _known and not is_outside(each):
            _known.add(each)
            register_jitable(forceinline=True, **_OPTIONS)(each)


@cache
def _toolchain() -> bytes:
    """Hash what shapes every kernel: this package, numba and the processor."""
    sources = b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.glob("*.py"))))
    versions = numba.__version__, llvmlite.__version__, np.__version__
    machine = cpu_target.target_context.codegen().magic_tuple(), vars(numba.config)["BOUNDSCHECK"]
    return hashlib.sha256(sources + repr((versions, machine)).encode()).digest()


def _entry(step: int, address: int) -> None:
    kernel(*unpack(step, address))  # type: ignore[name-defined]  # noqa: F821


@cache
def _compile(kernel: FunctionType, description: Any) -> tuple[Any, struct.Struct]:
    """Give the kernel compiled for arguments of this description, and how they are packed."""
    names, words = zip(*_leaves(description), strict=True)
    identity = _toolchain() + repr((_function_name(kernel), names)).encode()
    name = f"{kernel.__name__}_{hashlib.sha256(identity).hexdigest()[:24]}"
    try:
        with _compiling:
            if name not in _compiled:  # it is there if a user's file has merely been run again
                _compiled[name] = _load_or_compile(name, kernel, description)
    except NumbaError as error:
        if all(each.startswith("izhi_core.") for each in names if ":" in each):
            raise
        raise IzhiError(
            "the model's equations cannot be compiled. Use only arithmetic, `if`, tuples and the "
            f"functions of izhi_core.models in them. numba says:\n{str(error)[-1200:]}"
        ) from None
    return _compiled[name], struct.Struct("".join(words))


def _load_or_compile(name: str, kernel: FunctionType, description: Any) -> Any:
    """Take the kernel from numba's cache on disk, or compile it. The cache is never needed."""
    _register(kernel)
    # A copy of `_entry` under a name of its own has cache files of its own, so processes that
    # compile different kernels at the same time never write to the same index.
    scope = {"__name__": __name__, "kernel": kernel, "unpack": _unpacker(description)}
    entry = FunctionType(_entry.__code__, scope)
    entry.__qualname__ = name
    signature = types.void(types.int64, types.int64)
    for _ in range(2):
        try:
            return numba.cfunc(signature, cache=True, **_OPTIONS)(entry)
        except NumbaError:
            raise
        except Exception:  # a damaged cache file fails in any way that unpickling can
            with suppress(OSError, RuntimeError):  # nowhere to keep a cache, or no room in it
                FunctionCache(entry).flush()
    return numba.cfunc(signature, **_OPTIONS)(entry)


def _unpacker(description: Any) -> Any:
    """Make a compiled function that gives the step, and then what `_describe` wrote."""

    @intrinsic
    def unpack(typing_context: Any, step: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            word = ir.IntType(64)
            base = builder.inttoptr(arguments[1], word.as_pointer())
            words = (builder.load(builder.gep(base, [word(i)])) for i in range(sys.maxsize))
            return _load(context, builder, signature.return_type, chain(arguments[:1], words))

        return _numba_type((tuple, int, *description[1:]))(step, address), generate

    return unpack


def _load(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    if isinstance(kind, TUPLES):
        items = [_load(context, builder, item, words) for item in kind]
        return context.make_tuple(builder, kind, items)
    if isinstance(kind, types.Float):
        double = builder.bitcast(next(words), ir.DoubleType())
        return context.cast(builder, double, types.float64, kind)
    if isinstance(kind, types.Integer):
        return context.cast(builder, next(words), types.int64, kind)
    if not isinstance(kind, types.Array):
        return context.get_dummy_value()
    array = context.make_array(kind)(context, builder)
    data = builder.inttoptr(next(words), array.data.type)
    shape = [next(words) for _ in range(kind.ndim)]
    strides = [context.get_constant(types.intp, kind.dtype.bitwidth // 8)]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    populate_array(array, data, shape, strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()
