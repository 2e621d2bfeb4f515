"""Which way round a table lies. `numpy.save(file, [time, current])` gives each quantity a row."""

import numpy as np

from izhi_core.files.cells import counts_up, is_number
from izhi_core.files.reading import Reading
from izhi_core.files.tables.table import Table

_WIDEST_RECORD = 4  # values in a row of a list: source, target, weight and delay
_FEWEST_ACROSS = 4  # values in a row that is taken as a column. Three might be a single record
_PLAINLY_WIDE = 10  # times as many columns as rows. Nobody saves so many quantities so briefly
_TURNED = "its rows are taken as columns"


def upright_array(block: np.ndarray, reading: Reading, *, is_recording: bool) -> Table:
    """Make a table of an array, whose rows become the columns if they are plainly the longer."""
    n_rows, width = block.shape
    is_turned = _lies_on_its_side(n_rows, width)
    may_be_records = not is_recording and width <= _WIDEST_RECORD
    if 1 < n_rows < width and (may_be_records or not is_turned):
        _warn_of_either_way(reading, n_rows, width, is_turned=is_turned)
    if is_turned:
        reading.understood.append(_TURNED)
    columns = list(block if is_turned else block.T)
    return Table(reading.path, [""] * len(columns), columns)


def upright_recording(table: Table, reading: Reading) -> Table:
    """Turn a recording in text that has a long row for each signal, with or without its name."""
    n_rows, width = table.n_rows, len(table.columns)
    if any(table.names) and (width == 3 or not counts_up(filter(None, table.names))):
        return table
    starts_alike = (n_rows, width) == (2, 3) and table.row(0)[0] == table.row(1)[0]
    if not (_lies_on_its_side(n_rows, width) or starts_alike):  # as a time never repeats
        if _WIDEST_RECORD < width > n_rows:
            _warn_of_either_way(reading, n_rows, width, is_turned=False)
        return table
    labels = table.columns[0].tolist()
    is_labelled = not any(map(is_number, labels))
    rows = np.stack(table.columns[1:] if is_labelled else table.columns, axis=1)
    turned = Table(table.path, labels if is_labelled else [""] * n_rows, list(rows))
    turned.decimal_commas, turned.passed = table.decimal_commas, table.passed
    if table.lines is not None:
        turned.lines = np.full(turned.n_rows, table.lines[0])
    reading.understood.append(_TURNED)
    return turned


def _lies_on_its_side(n_rows: int, width: int) -> bool:
    return width >= (_FEWEST_ACROSS if n_rows <= 2 else _PLAINLY_WIDE * n_rows)


def _warn_of_either_way(reading: Reading, n_rows: int, width: int, *, is_turned: bool) -> None:
    taken, other = ("row", "column") if is_turned else ("column", "row")
    reading.warnings.append(
        f"{reading.path}: of its {n_rows} rows and {width} columns, each {taken} is read as one "
        f"quantity, but each {other} could be one. Save each quantity under its name, as a column "
        "with a header or with numpy.savez."
    )
