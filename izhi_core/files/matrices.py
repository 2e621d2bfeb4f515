"""A connection matrix, with a row for each source and a column for each target."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.decode.arrays import Arrays, Columns, is_sparse, shape_in_words
from izhi_core.files.decode.content import as_grid, decode
from izhi_core.files.decode.grid import Grid
from izhi_core.files.reading import Reading, cached_until_edited, digest_of
from izhi_core.files.roles.label_order import LabelledMatrix, Names, by_names, in_order
from izhi_core.files.roles.matrix import find_body, with_silent_neurons
from izhi_core.files.values.weights import weights_in
from izhi_core.wording import counted

_BLOCK = 2**20  # cells that are written out at a time
_MOST_HASHED = 2**27  # cells. More than a text table can hold


class Matrix(NamedTuple):
    """A file's synapses. Source s has those from starts[s] to starts[s + 1], by rising target."""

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
    """Read a matrix that must have `shape`. `names` are those of the sources and the targets."""
    reading = Reading(path)
    content = decode(reading, array)
    if isinstance(content, Arrays):
        matrix = LabelledMatrix(_choose(content, array, shape, reading), [], [])
    else:
        grid = as_grid(content, reading) if isinstance(content, Columns) else content
        matrix = _matrix_in(grid, shape, names[1], reading)
    if matrix.weights.shape != shape:
        raise IzhiError(_wrong_shape(matrix.weights, shape, reading))
    values, rows, columns = by_names(matrix, *names, reading)
    starts, targets, weights = _synapses(values)
    if not np.isfinite(weights).all():
        bad = np.isfinite(weights).argmin()
        raise IzhiError(
            f"{path}: row {np.searchsorted(starts, bad, side='right')}, column "
            f"{targets[bad] + 1} (from 1) is {weights[bad]}. For no synapse, write 0."
        )
    # Stored runs know a .npy file of any size by all of its cells.
    is_npy = isinstance(content, Arrays) and content.format == "npy"
    if shape[0] * shape[1] <= _MOST_HASHED or is_npy:
        digest = digest_of(shape, _written_out(starts, targets, weights, shape[1]))
    else:
        digest = digest_of((*shape, len(weights)), [starts, targets, weights])
    reading.understood.insert(
        0,
        f"a matrix of {shape_in_words(shape)} (sources × targets) "
        f"with {counted(len(weights), 'synapse')}",
    )
    return Matrix(starts, targets, weights, digest, reading, (rows, columns))


def _matrix_in(
    grid: Grid, shape: tuple[int, int], targets: Names, reading: Reading
) -> LabelledMatrix:
    body = find_body(grid, shape, targets, reading)
    weights = weights_in(grid, body.cells, body.lines, body.columns, reading)
    writes_no_zero = (weights != 0).sum() == (body.cells != "").sum()
    if writes_no_zero:
        weights = with_silent_neurons(grid, body, weights, shape)
    matrix = LabelledMatrix(weights, body.sources, body.targets)
    return in_order(matrix, f"{grid.path}:{body.top}", reading)


def _choose(arrays: Arrays, wanted: str | None, shape: tuple[int, int], reading: Reading) -> Any:
    """Take the array that is `wanted`, or the only one that is no mere number or vector."""
    arrays.check_has_numbers()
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
    if name:
        reading.understood.append(f"array '{name}'")
    reading.skipped += arrays.skipped(name)
    return arrays.numeric[name]


def _wrong_shape(values: Any, shape: tuple[int, int], reading: Reading) -> str:
    """Say that a matrix has another shape than the populations need, and what may be the cause."""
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
    if any("blank" in each for each in reading.understood):
        message += " If a whole row or column is blank, write a 0 in it."
    if reading.understood or reading.skipped:
        message += f" (Read as {reading}.)"
    return message


def _synapses(values: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Give the `starts`, `targets` and `weights` of a full or a sparse array."""
    if is_sparse(values):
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
    """Yield the full matrix, some rows at a time."""
    step = max(_BLOCK // max(width, 1), 1)
    for first in range(0, len(starts) - 1, step):
        ends = starts[first : first + step + 1]
        block, own = np.zeros((len(ends) - 1, width)), slice(ends[0], ends[-1])
        block[np.arange(len(block)).repeat(np.diff(ends)), targets[own]] = weights[own]
        yield block.ravel()
