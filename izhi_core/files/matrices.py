"""A connection matrix, with a row for each source and a column for each target."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.arrays import Arrays, read_arrays, shape_in_words
from izhi_core.files.formats import TABLES_OR_ARRAYS, format_of
from izhi_core.files.label_order import Labelled, Names, by_names
from izhi_core.files.labelled import weights_in
from izhi_core.files.reading import Reading, digest_of
from izhi_core.files.sheet import read_sheet
from izhi_core.files.text import cached_until_edited
from izhi_core.wording import counted

_BLOCK = 2**20  # cells that are written out at a time
_MOST_HASHED = 2**27  # cells. More than a text table can hold


class Matrix(NamedTuple):
    """Source s has the synapses starts[s] to starts[s + 1], by rising target."""

    starts: np.ndarray
    targets: np.ndarray
    weights: np.ndarray
    digest: str
    reading: Reading
    labels: tuple[list[str], list[str]]  # of the sources and of the targets, where it has them


@cached_until_edited
def read_matrix(
    path: Path,
    shape: tuple[int, int],
    array: str | None = None,
    names: tuple[Names, Names] = (None, None),
) -> Matrix:
    """Refuses a matrix that has not `shape`. `names` are those of the sources and the targets."""
    reading, kind = Reading(path), format_of(path)
    if kind in ("text", "workbook"):
        sheet = read_sheet(path, array, TABLES_OR_ARRAYS)
        reading.understood += [f"sheet '{sheet.title}'"] * bool(sheet.title)
        table = weights_in(sheet, shape, reading)
        reading.doubts += sheet.doubts
    else:
        table = Labelled(_choose(read_arrays(path, kind), array, shape, reading), [], [])
    if table.weights.shape != shape:
        is_table = kind in ("text", "workbook")
        raise IzhiError(_wrong_shape(table.weights, shape, reading, is_table=is_table))
    values, rows, columns = by_names(table, *names, reading)
    starts, targets, weights = _synapses(values)
    if (bad := np.flatnonzero(~np.isfinite(weights))).size:
        raise IzhiError(
            f"{path}: row {np.searchsorted(starts, bad[0], side='right')}, column "
            f"{targets[bad[0]] + 1} (from 1) is {weights[bad[0]]}. For no synapse, write 0."
        )
    # Stored runs know a .npy file of any size by all of its cells.
    if shape[0] * shape[1] <= _MOST_HASHED or kind == "npy":
        digest = digest_of(shape, _written_out(starts, targets, weights, shape[1]))
    else:
        digest = digest_of((*shape, len(weights)), [starts, targets, weights])
    reading.understood.insert(
        0,
        f"a matrix of {shape_in_words(shape)} (sources × targets) "
        f"with {counted(len(weights), 'synapse')}",
    )
    return Matrix(starts, targets, weights, digest, reading, (rows, columns))


def _choose(arrays: Arrays, wanted: str | None, shape: tuple[int, int], reading: Reading) -> Any:
    """Numbers and vectors that were saved beside a matrix do not compete with it."""
    names = [arrays.named(wanted)] if wanted is not None else list(arrays.numeric)
    shapes = {name: arrays.numeric[name].shape for name in names}
    names = [x for x in names if shapes[x] == shape or sum(n > 1 for n in shapes[x]) > 1] or names
    if len(names) > 1:
        raise IzhiError(f"{arrays.path}: holds several arrays. {arrays.choice()}")
    (name,) = names
    if len(shapes[name]) != 2:
        raise IzhiError(
            f"{arrays.path}: the array is {shape_in_words(shapes[name])}. Give a two-dimensional "
            f"one of {shape_in_words(shape)} (sources × targets)."
        )
    reading.understood += [f"array '{name}'"] * bool(name)
    reading.skipped += arrays.skipped(name)
    return arrays.numeric[name]


def _wrong_shape(values: Any, shape: tuple[int, int], reading: Reading, *, is_table: bool) -> str:
    rows, columns = values.shape
    message = (
        f"{reading.path} has {rows} rows and {columns} columns. "
        f"Give it {shape[0]} rows (sources) and {shape[1]} columns (targets)."
    )
    if (columns, rows) == shape:
        message += " It may need to be transposed."
    elif 2 <= columns < min(5, rows, shape[1]) and isinstance(values, np.ndarray):
        ends = values[:, :2]
        if np.isfinite(ends).all() and (ends >= 0).all() and not (ends % 1).any():
            message += " If it is a list of edges, give the file as `edges` instead."
    if is_table and any("blank" in each for each in reading.understood):
        message += " If a whole row or column is blank, write a 0 in it."
    if reading.understood or reading.skipped:
        message += f" (Read as {reading}.)"
    return message


def _synapses(values: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    if hasattr(values, "tocsr"):
        sparse = values.astype(float).tocsr()
        sparse.sum_duplicates()
        sparse.eliminate_zeros()
        return sparse.indptr.astype(np.int64), sparse.indices.astype(np.int32), sparse.data
    starts = np.zeros(len(values) + 1, np.int64)
    targets, weights = [np.empty(0, np.int32)], [np.empty(0)]
    step = max(_BLOCK // max(values.shape[1], 1), 1)
    for first in range(0, len(values), step):
        block = np.asarray(values[first : first + step], float)
        rows, columns = np.nonzero(block)
        starts[first + 1 : first + step + 1] = np.bincount(rows, minlength=len(block))
        targets.append(columns.astype(np.int32))
        weights.append(block[rows, columns])
    return starts.cumsum(), np.concatenate(targets), np.concatenate(weights)


def _written_out(
    starts: np.ndarray, targets: np.ndarray, weights: np.ndarray, width: int
) -> Iterator[np.ndarray]:
    """The full matrix, some rows at a time."""
    step = max(_BLOCK // max(width, 1), 1)
    for first in range(0, len(starts) - 1, step):
        ends = starts[first : first + step + 1]
        block, own = np.zeros((len(ends) - 1, width)), slice(ends[0], ends[-1])
        block[np.arange(len(block)).repeat(np.diff(ends)), targets[own]] = weights[own]
        yield block.ravel()
