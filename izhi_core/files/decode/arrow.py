"""The columns of a Parquet or Feather file.

They are read with Polars rather than pyarrow, because pandas imports pyarrow whenever it is
installed, and then stores all its strings in another way. Polars is imported only for such a file.
"""

from typing import Any

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.decode.arrays import Columns
from izhi_core.files.decode.formats import DataFile
from izhi_core.files.decode.grid import BLOCK, TEXT
from izhi_core.files.decode.text import normal_form

MAX_CELLS = 200_000_000  # room for the connections of a fly's whole brain
_INDEX_OF_PANDAS = "__index_level_0__"


def read_arrow(file: DataFile) -> Columns:
    """Read all columns. An index that pandas saved comes first and has no name, as in its CSV."""
    try:
        import polars
    except ImportError:
        raise IzhiError(
            f"{file.path}: this is a {file.format.title()} file, which needs Polars. "
            "Run `pip install polars` (it is izhi's extra `parquet`), or save the table as CSV."
        ) from None
    scan = polars.scan_parquet if file.format == "parquet" else polars.scan_ipc
    try:
        with file.open() as stream:
            table = scan(stream.read())
        n_cells = table.select(polars.len()).collect().item() * len(table.collect_schema())
        if n_cells > MAX_CELLS:
            raise IzhiError(
                f"{file.path}: the table has over {MAX_CELLS:,} cells. "
                "Save only the rows and columns that you need."
            )
        columns = {column.name: _as_array(column) for column in table.collect().iter_columns()}
    except (polars.exceptions.PolarsError, polars.exceptions.PanicException, OSError):
        raise file.damaged() from None
    names = [normal_form(name).strip() for name in columns if name != _INDEX_OF_PANDAS]
    if _INDEX_OF_PANDAS in columns:
        index = columns.pop(_INDEX_OF_PANDAS)
        return Columns(["", *names], [index, *columns.values()])
    return Columns(names, list(columns.values()))


def _as_array(column: Any) -> np.ndarray:
    """Keep numbers in their own type. Anything else, and numbers with gaps, become text."""
    if (column.dtype.is_integer() or column.dtype.is_float()) and not column.has_nulls():
        return column.to_numpy()
    cells = np.empty(len(column), TEXT)
    for start in range(0, len(column), BLOCK):
        values = column.slice(start, BLOCK).to_list()
        texts = ["" if value is None else str(value).strip() for value in values]
        cells[start : start + BLOCK] = [x if x.isascii() else normal_form(x) for x in texts]
    return cells
