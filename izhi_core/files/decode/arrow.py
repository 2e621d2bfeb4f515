"""The columns of a Parquet or Feather file.

They are read with arro3 rather than pyarrow, because pandas imports pyarrow whenever it is
installed, and then stores all its strings in another way.
"""

from typing import Any

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.decode.arrays import Columns
from izhi_core.files.decode.formats import DataFile
from izhi_core.files.decode.grid import TEXT
from izhi_core.files.decode.text import normal_form

MAX_CELLS = 200_000_000  # FlyWire's table of connections has 17 million rows of 10 columns
MAX_UNPACKED_MB = 4000
_ROWS_AT_ONCE = 65_536
_INDEX_OF_PANDAS = "__index_level_0__"


def read_arrow(file: DataFile) -> Columns:
    """Read all columns. An index that pandas saved comes first and has no name, as in its CSV."""
    try:
        from arro3.io import read_ipc, read_parquet
    except ImportError:
        raise IzhiError(
            f"{file.path}: this is a {file.format.title()} file, which needs the package arro3-io. "
            "Install it with `pip install 'izhi[parquet]'`, or save the table as CSV."
        ) from None
    try:
        with file.open() as stream:
            if file.format == "parquet":
                names, columns = _read(read_parquet(stream, batch_size=_ROWS_AT_ONCE), file)
            else:
                names, columns = _read(read_ipc(stream), file)
    except (IzhiError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a failed assertion of the Rust library is no Exception
        raise file.damaged() from None
    if _INDEX_OF_PANDAS in names:
        index = names.index(_INDEX_OF_PANDAS)
        names = ["", *names[:index], *names[index + 1 :]]
        columns.insert(0, columns.pop(index))
    return Columns([normal_form(name).strip() for name in names], columns)


def _read(batches: Any, file: DataFile) -> tuple[list[str], list[np.ndarray]]:
    names = batches.schema.names
    parts: list[list[np.ndarray]] = [[] for _ in names]
    n_cells = n_bytes = 0
    for batch in batches:
        n_cells += batch.num_rows * len(names)
        n_bytes += batch.nbytes
        if n_cells > MAX_CELLS or n_bytes > MAX_UNPACKED_MB * 2**20:
            raise IzhiError(
                f"{file.path}: the table has over {MAX_CELLS:,} cells or {MAX_UNPACKED_MB:,} MB "
                "once unpacked. Save only the rows and columns that you need."
            )
        for part, column in zip(parts, batch.columns, strict=True):
            part.append(_as_array(column))
    return names, [_joined(parts.pop(0)) for _ in names]


def _as_array(column: Any) -> np.ndarray:
    """Keep numbers in their own type. Anything else, and numbers with gaps, become text."""
    from arro3.core import DataType

    is_number = DataType.is_integer(column.type) or DataType.is_floating(column.type)
    if is_number and not column.null_count:
        return column.to_numpy()
    texts = ["" if value is None else str(value).strip() for value in column.to_pylist()]
    return np.array([text if text.isascii() else normal_form(text) for text in texts], TEXT)


def _joined(parts: list[np.ndarray]) -> np.ndarray:
    if any(part.dtype == TEXT for part in parts):
        parts = [part.astype(TEXT) for part in parts]
    return np.concatenate(parts) if parts else np.empty(0)
