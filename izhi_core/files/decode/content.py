"""The way into this step: `decode` hands a file to the decoder of its format."""

import re
from itertools import chain

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.decode.arrays import Arrays, Columns, read_arrays
from izhi_core.files.decode.arrow import read_arrow
from izhi_core.files.decode.delimited import read_delimited
from izhi_core.files.decode.formats import TABLES, TABLES_OR_ARRAYS, DataFile
from izhi_core.files.decode.grid import Grid, RowRules, gather
from izhi_core.files.decode.matrix_market import read_matrix_market
from izhi_core.files.decode.networkx_edges import has_attributes, read_networkx_edges
from izhi_core.files.decode.workbook import read_workbook
from izhi_core.files.reading import Reading

_ARRAY_FORMATS = ("npy", "npz", "mat", "mtx")
_USUAL_RULES = RowRules()


def decode(
    reading: Reading,
    sheet: str | None = None,
    rules: RowRules = _USUAL_RULES,
    *,
    takes_arrays: bool = True,
) -> Grid | Columns | Arrays:
    """Decode the file of `reading`. `sheet` is the user's `array`, which a workbook needs now."""
    path = reading.path
    file = DataFile(path, TABLES_OR_ARRAYS if takes_arrays else TABLES)
    if file.format in _ARRAY_FORMATS:
        if not takes_arrays:
            raise IzhiError(
                f"{path}: this is a .{file.format} file of arrays. Save the data as {TABLES}."
            )
        if file.format == "mtx":
            return Arrays(path, "mtx", {"": read_matrix_market(file, reading)}, {}, [])
        return read_arrays(file)
    if file.format == "workbook":
        return read_workbook(file, sheet, rules, reading)
    if sheet is not None:
        raise IzhiError(f"{path}: a {file.format} table has no arrays or sheets. Remove `array`.")
    if file.format != "text":
        return read_arrow(file)
    text = file.text()
    if re.search("%%MatrixMarket", text[:10_000], re.IGNORECASE):  # its entries are no table
        raise IzhiError(f"{path}: something stands before the banner %%MatrixMarket. Remove it.")
    if has_attributes(text):
        return read_networkx_edges(text, path)
    return read_delimited(text, rules, reading)


def as_grid(columns: Columns, reading: Reading, rules: RowRules = _USUAL_RULES) -> Grid:
    """Write columns out as their CSV file would have them, with the names as line 1."""
    rows = zip(*(np.asarray(each).tolist() for each in columns.values), strict=True)
    texts = chain([columns.names], ([str(value) for value in row] for row in rows))
    return gather(reading.path, enumerate(texts, start=1), rules, texts=None)
