"""The named arrays in NumPy, MATLAB and Matrix Market files."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from izhi_core.errors import IzhiError, unknown
from izhi_core.files.formats import Format

_OBJECTS = (
    "holds Python objects, and loading them could run code. Write plain arrays with numpy.save "
    "or numpy.savez, and a sparse matrix with scipy.sparse.save_npz."
)
_DEEPEST = 8  # structs within structs


class Arrays(NamedTuple):
    path: Path
    numeric: dict[str, Any]  # NumPy or SciPy arrays. A file's only array may have the name ""
    others: list[str]

    def named(self, name: str) -> str:
        """The file's own spelling of `name`."""
        if "" in self.numeric:
            raise IzhiError(f"{self.path}: the file is one array without a name. Remove `array`.")
        if name in self.others:
            raise IzhiError(f"{self.path}: '{name}' is no array of numbers. {self.choice()}")
        alike = [each for each in self.numeric if each.lower() == name.lower()]
        if name not in self.numeric and len(alike) != 1:
            raise IzhiError(f"{self.path}: {unknown('array', name, self.numeric)}")
        return name if name in self.numeric else alike[0]

    def choice(self) -> str:
        listed = [f"'{name}' ({shape_in_words(x.shape)})" for name, x in self.numeric.items()]
        return f"Name one with `array`: {', '.join(listed[:20])}."

    def skipped(self, *used: str) -> list[str]:
        return [f"array '{name}'" for name in (*self.numeric, *self.others) if name not in used]


def shape_in_words(shape: tuple[int, ...]) -> str:
    return " × ".join(f"{n:,}" for n in shape) or "one number"


def read_arrays(path: Path, kind: Format) -> Arrays:
    """A struct's or a record's fields are arrays of their own, such as `cell.time`."""
    try:
        with warnings.catch_warnings(action="ignore"):
            found = {k: x for name, each in _load(path, kind) for k, x in _fields(name, each, 0)}
    except MemoryError:
        raise IzhiError(f"{path}: too large for the memory. Save less, or as sparse.") from None
    except Exception as error:  # each loader passes on whatever its decoders raise
        if "object" in str(error).lower() and kind in ("npy", "npz"):
            raise IzhiError(f"{path}: {_OBJECTS}") from None
        raise IzhiError(
            f"{path}: the .{kind} file is damaged or cut short. Save it again."
        ) from None
    numeric = {name: each for name, each in found.items() if each is not None}
    if not numeric:
        advice = "Save plain arrays of real numbers."
        if kind == "mat":
            advice += " Write a table with writetable, and turn a cell array into one by cell2mat."
        raise IzhiError(f"{path}: holds no array of real numbers. {advice}")
    return Arrays(path, numeric, [name for name in found if name not in numeric])


def _load(path: Path, kind: Format) -> list[tuple[str, Any]]:
    if kind == "npy":
        return [("", np.load(path, mmap_mode="r", allow_pickle=False))]
    if kind == "npz":
        with np.load(path, allow_pickle=False) as archive:
            if not {"format", "shape", "data"} <= set(archive):
                return [(name, _unless_pickled(archive, name)) for name in archive]
        from scipy.sparse import load_npz

        return [("", load_npz(path))]
    from scipy.io import loadmat, mmread

    with path.open("rb") as file:
        if kind == "mtx":
            return [("", mmread(file, spmatrix=False))]
        variables = loadmat(file, spmatrix=False)
    return [(name, each) for name, each in variables.items() if not name.startswith("__")]


def _unless_pickled(archive: Any, name: str) -> Any:
    """Labels saved beside the numbers are often objects."""
    try:
        return archive[name]
    except ValueError as error:
        if "object" not in str(error).lower() or len(archive) == 1:
            raise
        return None


def _fields(name: str, array: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """None stands for what is not real numbers."""
    is_object = type(array).__name__ in ("MatlabOpaque", "MatlabObject", "MatlabFunction")
    if not hasattr(array, "dtype") or is_object or depth > _DEEPEST:
        yield name, None
    elif array.dtype.names:
        for key in array.dtype.names:
            yield from _fields(f"{name}.{key}".lstrip("."), array[key], depth + 1)
    elif array.dtype.kind == "O" and array.size == 1:
        yield from _fields(name, array.item(), depth + 1)
    else:
        yield name, _real(array)


def _real(array: Any) -> Any:
    if hasattr(array, "check_format"):  # SciPy's loops trust the indices
        array.check_format()
    if array.dtype.kind == "c":
        return None if abs(array.imag).sum() else array.real
    if array.dtype.kind in "US":
        try:
            return array.astype(float)
        except ValueError:
            return None
    return array if array.dtype.kind in "biuf" else None
