"""The named arrays in NumPy's and MATLAB's files."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from izhi_core.errors import IzhiError, unknown
from izhi_core.files.decode.formats import DataFile, Format
from izhi_core.files.decode.grid import TEXT

_DEEPEST = 8  # structs within structs


class Columns(NamedTuple):
    """A table whose format names its columns, so that no header has to be found."""

    names: list[str]
    values: list[np.ndarray]
    lines: np.ndarray | None = None  # each row's line, in a text file


class Arrays(NamedTuple):
    """The arrays of a file, by name. A file's only array may have the name ""."""

    path: Path
    format: Format
    numeric: dict[str, Any]  # NumPy or SciPy arrays
    texts: dict[str, np.ndarray]
    others: list[str]

    def named(self, name: str) -> str:
        """Give the file's own spelling of the name of a numeric array."""
        if "" in self.numeric:
            raise IzhiError(f"{self.path}: the file is one array without a name. Remove `array`.")
        if name in self.numeric:
            return name
        if name in self.others or name in self.texts:
            raise IzhiError(f"{self.path}: '{name}' is no array of numbers. {self.choice()}")
        alike = [each for each in self.numeric if each.lower() == name.lower()]
        if len(alike) != 1:
            raise IzhiError(f"{self.path}: {unknown('array', name, self.numeric)}")
        return alike[0]

    def choice(self) -> str:
        """Ask the user to choose an array."""
        each = [f"'{name}' ({shape_in_words(x.shape)})" for name, x in self.numeric.items()]
        return f"Name one with `array`: {', '.join(each[:20])}."

    def skipped(self, *used: str) -> list[str]:
        names = (*self.numeric, *self.texts, *self.others)
        return [f"array '{name}'" for name in names if name not in used]

    def check_has_numbers(self) -> None:
        if not self.numeric:
            advice = "Save plain arrays of real numbers."
            if self.format == "mat":
                advice += " Write a table with writetable, and convert a cell array with cell2mat."
            raise IzhiError(f"{self.path}: holds no array of real numbers. {advice}")


def is_sparse(array: Any) -> bool:
    """Tell whether this is one of SciPy's sparse arrays, without importing SciPy."""
    return hasattr(array, "tocsr")


def shape_in_words(shape: tuple[int, ...]) -> str:
    """Write an array's shape for a message, as in "3 × 1,000"."""
    return " × ".join(f"{n:,}" for n in shape) or "one number"


def read_arrays(file: DataFile) -> Arrays:
    """Read all arrays. A struct's or a record's fields are arrays too, such as `cell.time`."""
    try:
        with warnings.catch_warnings(action="ignore"):
            found = dict(field for name, each in _load(file) for field in _fields(name, each, 0))
    except MemoryError:
        raise IzhiError(f"{file.path}: too large for the memory. Save less, or sparse.") from None
    except Exception as error:  # each loader passes on whatever its decoders raise
        if "object" in str(error).lower() and file.format in ("npy", "npz"):
            raise IzhiError(
                f"{file.path}: holds Python objects, and loading them could run code. Write plain "
                "arrays with numpy.save or numpy.savez, and a sparse matrix with "
                "scipy.sparse.save_npz."
            ) from None
        raise file.damaged() from None
    arrays = Arrays(file.path, file.format, {}, {}, [])
    for name, each in found.items():
        if each is None:
            arrays.others.append(name)
        elif each.dtype == TEXT:
            arrays.texts[name] = each
        else:
            arrays.numeric[name] = each
    return arrays


def _load(file: DataFile) -> list[tuple[str, Any]]:
    if file.format == "npy" and file.unpacked is None:
        return [("", np.load(file.path, mmap_mode="r", allow_pickle=False))]
    with file.open() as stream:
        if file.format == "npy":
            return [("", np.load(stream, allow_pickle=False))]
        if file.format == "mat":
            from scipy.io import loadmat

            variables = loadmat(stream, spmatrix=False)
            return [(name, each) for name, each in variables.items() if not name.startswith("__")]
        with np.load(stream, allow_pickle=False) as archive:
            if not {"format", "shape", "data"} <= set(archive):
                return [(name, _unless_pickled(archive, name)) for name in archive]
        from scipy.sparse import load_npz

        stream.seek(0)
        return [("", load_npz(stream))]


def _unless_pickled(archive: Any, name: str) -> Any:
    """Give an array, or None for one of Python objects, as labels beside the numbers often are."""
    try:
        return archive[name]
    except ValueError as error:
        if "object" not in str(error).lower() or len(archive) == 1:
            raise
        return None


def _fields(name: str, array: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """Yield the arrays within an array. None stands for what is neither real numbers nor text."""
    is_object = type(array).__name__ in ("MatlabOpaque", "MatlabObject", "MatlabFunction")
    if not hasattr(array, "dtype") or is_object or depth > _DEEPEST:
        yield name, None
    elif array.dtype.names:
        for key in array.dtype.names:
            yield from _fields(f"{name}.{key}".lstrip("."), array[key], depth + 1)
    elif array.dtype.kind == "O" and array.size == 1:
        yield from _fields(name, array.item(), depth + 1)
    else:
        yield name, _numbers_or_text(array)


def _numbers_or_text(array: Any) -> Any:
    if hasattr(array, "check_format"):  # SciPy's loops trust the indices
        array.check_format()
    if array.dtype.kind == "c":
        return None if abs(array.imag).sum() else array.real
    if array.dtype.kind in "US":
        for number_type in (np.int64, float):  # integers first, which keep all their digits
            try:
                return array.astype(number_type)
            except (ValueError, OverflowError):
                continue
        return np.asarray(np.strings.strip(array.astype(TEXT)), TEXT)
    return array if array.dtype.kind in "biuf" else None
