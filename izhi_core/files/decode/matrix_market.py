"""Matrix Market files. SciPy's reader would take the 1.5 of `1.5D-03` and drop the rest."""

import math
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.cells import MAY_BE_THOUSANDS, is_number, shorten, value_of, whole_numbers
from izhi_core.files.decode.formats import DataFile
from izhi_core.files.reading import Reading

_VALUES_IN_ENTRY = {
    "pattern": 0,
    "real": 1,
    "double": 1,
    "integer": 1,
    "unsigned-integer": 1,
    "complex": 2,
}
_SIGN_OF_MIRROR = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
_MOST_NEURONS = 2**31


class _Entries:
    """The lines that follow the banner and are no comments. The first gives the size."""

    def __init__(self, path: Path, lines: list[str]) -> None:
        self.path, self.lines = path, lines

    def numbered(self) -> Iterator[tuple[int, list[str]]]:
        """Yield the number and the words of each such line."""
        for number, line in enumerate(self.lines, start=1):
            words = line.partition("%")[0].split()
            if words:
                yield number, words

    def place(self, entry: int) -> str:
        number, _ = next(islice(self.numbered(), entry + 1, None))
        return f"{self.path}:{number}"

    def values(self, size_line: int, width: int) -> np.ndarray:
        """Give a row of `width` or more numbers for each entry."""
        try:
            with warnings.catch_warnings(action="ignore"):  # that there are no entries
                values = np.loadtxt(self.lines[size_line:], comments="%", ndmin=2)
            if values.shape[1] >= width:
                return values
        except ValueError:
            pass  # the slow way reads rarer spellings, and names the line of a mistake
        rows: list[list[float]] = []
        for number, words in islice(self.numbered(), 1, None):
            wanted = len(rows[0]) if rows else max(width, len(words))
            if len(words) != wanted:
                raise IzhiError(
                    f"{self.path}:{number}: this entry has {len(words)} numbers, and should have "
                    f"{wanted}. Check that the file is whole."
                )
            rows.append([self._number(word, number) for word in words])
        return np.array(rows, float) if rows else np.empty((0, width))

    def _number(self, word: str, line: int) -> float:
        if not is_number(word) or ("," in word and MAY_BE_THOUSANDS.fullmatch(word)):
            raise IzhiError(
                f"{self.path}:{line}: '{shorten(word)}' is not plainly a number. "
                "Write it like 0.5 or 1.5e-3."
            )
        return value_of(word, decimal_commas=True)


def read_matrix_market(file: DataFile, reading: Reading) -> Any:
    """Give a sparse array, or a full one for the layout `array`."""
    path, text = file.path, file.text(max_mb=math.inf)
    banner = text[:1000].lstrip().partition("\n")[0].lower().partition("matrixmarket")[2].split()
    kind, layout, field, symmetry = [*banner, "", "", "", ""][:4]
    is_known = kind == "matrix" and layout in ("coordinate", "array")
    if not (is_known and field in _VALUES_IN_ENTRY and symmetry in _SIGN_OF_MIRROR):
        raise IzhiError(
            f"{path}:1: the banner '{shorten(' '.join(banner))}' is not understood. "
            "Write one like `%%MatrixMarket matrix coordinate real general`."
        )
    n_indices, mirror = (2 if layout == "coordinate" else 0), _SIGN_OF_MIRROR[symmetry]
    entries = _Entries(path, text.split("\n"))
    size_line, words = next(entries.numbered(), (1, []))
    size = whole_numbers(words) or []
    is_size = len(size) == (3 if n_indices else 2) and min(size) >= 0
    if not is_size or max(size[:2]) >= _MOST_NEURONS or (mirror and size[0] != size[1]):
        counts = "rows, columns and entries" if n_indices else "rows and columns"
        raise IzhiError(
            f"{path}:{size_line}: this is not the size of a {symmetry} matrix. "
            f"Give its numbers of {counts} here."
        )
    shape, width = (size[0], size[1]), max(n_indices + _VALUES_IN_ENTRY[field], 1)
    values = entries.values(size_line, width)
    if values.shape[1] > width:
        if not n_indices:
            raise IzhiError(f"{entries.place(0)}: a full matrix has one value on each line.")
        reading.warnings.append(
            f"{entries.place(0)}: the entries have {values.shape[1]} numbers, and only the first "
            f"{width} are read, as the banner says '{field}'. Correct it, or remove the others."
        )
    if field == "complex" and values[:, width - 1].any():
        raise IzhiError(f"{path}: holds complex numbers. Save real ones.")
    weights = np.ones(len(values)) if field == "pattern" else values[:, n_indices]
    if not n_indices:
        return _full(weights, shape, mirror, f"{path}:{size_line}")
    if len(values) != size[2]:
        message = (
            f"{path}:{size_line}: {size[2]:,} entries are declared, and {len(values):,} follow."
        )
        # Auryn declares the room that it has set aside, or the synapses of all its processes.
        is_auryn = "Auryn" in text[:1000] or ".wmat" in path.suffixes
        if len(values) > size[2] or not is_auryn:
            raise IzhiError(f"{message} Check that the file is whole, and correct the number.")
        reading.warnings.append(
            f"{message} Auryn writes such files, so those are read. If the file is whole, and not "
            "one of several that a parallel run wrote, correct the number."
        )
    return _sparse(values[:, :2], weights, shape, mirror, entries)


def _full(weights: np.ndarray, shape: tuple[int, int], mirror: int, place: str) -> np.ndarray:
    """Lay out values that are listed column by column, or only those of the lower triangle."""
    n_rows, n_columns = shape
    expected = n_rows * (n_rows + mirror) // 2 if mirror else n_rows * n_columns
    if len(weights) != expected:
        raise IzhiError(
            f"{place}: this size needs {expected:,} values, and {len(weights):,} follow. "
            "Check that the file is whole."
        )
    if not mirror:
        return weights.reshape(shape, order="F")
    columns, rows = np.triu_indices(n_rows, k=0 if mirror > 0 else 1)
    matrix = np.zeros(shape)
    matrix[columns, rows] = mirror * weights
    matrix[rows, columns] = weights
    return matrix


def _sparse(
    indices: np.ndarray, weights: np.ndarray, shape: tuple[int, int], mirror: int, entries: _Entries
) -> Any:
    from scipy.sparse import coo_array

    is_inside = ((indices >= 1) & (indices <= shape) & (indices == indices.round())).all(axis=1)
    if not is_inside.all():
        raise IzhiError(
            f"{entries.place(int(is_inside.argmin()))}: this entry lies outside the matrix. "
            f"Number the rows from 1 to {shape[0]:,}, and the columns from 1 to {shape[1]:,}."
        )
    rows, columns = indices.T.astype(np.int64) - 1
    if mirror:
        off = rows != columns
        is_twice = off & np.isin(rows * shape[0] + columns, columns * shape[0] + rows)
        if is_twice.any():
            raise IzhiError(
                f"{entries.place(int(is_twice.argmax()))}: the mirror image of this entry is "
                "listed too, though the banner declares a symmetry. Write `general` there."
            )
        rows, columns = np.append(rows, columns[off]), np.append(columns, rows[off])
        weights = np.append(weights, mirror * weights[off])
    return coo_array((weights, (rows, columns)), shape=shape)
