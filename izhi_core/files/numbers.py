"""Tables that hold only numbers: recorded currents and connection matrices."""

import hashlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.tables import Row, read_rows
from izhi_core.files.text import cached_until_edited


class Numbers(NamedTuple):
    values: np.ndarray
    digest: str  # of the values, so that saving the file another way changes no run's identity


def _numbers(values: np.ndarray) -> Numbers:
    values = np.ascontiguousarray(values, dtype="<f8") + 0.0
    digest = hashlib.sha256(repr(values.shape).encode() + values.tobytes()).hexdigest()
    return Numbers(values, digest)


def _split_header(path: Path, *wanted: str) -> tuple[list[str], list[Row]]:
    """If the header has one column beginning with each of `wanted`, keep only those."""
    rows = read_rows(path)
    header: list[str] = []
    if all(value is None or isinstance(value, str) for value in rows[0].values):
        header = [text.lower() for text in rows.pop(0).texts]
    if not rows:
        raise IzhiError(f"{path}: there are no rows below the header. Add the numbers.")
    named = [[i for i, name in enumerate(header) if name.startswith(each)] for each in wanted]
    columns = list(range(len(rows[0].values)))
    if named and all(len(each) == 1 for each in named):
        columns = [each[0] for each in named]
    for row in rows:
        for column in columns:
            text, value = row.texts[column], row.values[column]
            if type(value) not in (int, float) or not np.isfinite(float(value)):
                raise IzhiError(
                    f"{path}:{row.line}: column {column + 1} holds '{text}'. Write a number in "
                    "every cell; with decimal commas, separate the columns with semicolons."
                )
    kept = [row._replace(values=[row.values[i] for i in columns]) for row in rows]
    return [header[i] for i in columns if header], kept


@cached_until_edited
def read_current(path: Path) -> Numbers:
    """Rows of (time in ms, current)."""
    header, rows = _split_header(path, "time", "current")
    values = np.array([row.values for row in rows], dtype=float)
    if values.shape[1] != 2:
        raise IzhiError(
            f"{path}:{rows[0].line}: found {values.shape[1]} columns. Give two: time_ms, current."
        )
    if header and header[1].startswith("time"):
        header, values = header[::-1], values[:, ::-1]
    if header and header[0].replace(" ", "").endswith(("_s", "(s)", "[s]")):
        raise IzhiError(f"{path}: '{header[0]}' is in seconds. Give the time in ms, as time_ms.")
    if (back := np.flatnonzero(np.diff(values[:, 0]) <= 0)).size:
        raise IzhiError(
            f"{path}:{rows[back[0] + 1].line}: the time does not increase here. "
            "Sort the rows by time and give each time once."
        )
    return _numbers(values)


@cached_until_edited
def read_matrix(path: Path) -> Numbers:
    """A row for each source neuron and a column for each target; 0 is no synapse."""
    if path.suffix.lower() != ".npy":
        return _numbers(np.array([row.values for row in _split_header(path)[1]], dtype=float))
    try:
        values = np.load(path, allow_pickle=False).astype(float)
    except (ValueError, EOFError):
        raise IzhiError(f"{path}: not an array of numbers. Write it with numpy.save.") from None
    if values.ndim != 2 or not np.isfinite(values).all():
        raise IzhiError(f"{path}: give a two-dimensional array without NaN or infinity.")
    return _numbers(values)
