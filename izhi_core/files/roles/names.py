"""Which column of a list of neurons holds their names."""

import numpy as np

from izhi_core.files.cells import counts_up, is_word, shorten
from izhi_core.files.reading import Reading
from izhi_core.files.roles.assigning import warn_of_guess
from izhi_core.files.tables.header import SURE
from izhi_core.files.tables.table import Table
from izhi_core.files.units import words_of

_HEADINGS = {"name", "names", "neuron", "neurons", "cell", "cells", "id", "ids", "label", "node"}
_NAME_IT = "Head the column of names `name`."


def _is_heading(name: str) -> bool:
    return bool(_HEADINGS.intersection(words_of(name)[-1:]))


def recognise_names(names: list[str]) -> int:
    """Score a line as the header of a list of neurons. `name` beats a title like `My neurons`."""
    if _HEADINGS.intersection(name.lower() for name in names):
        return SURE + 1
    return SURE if any(map(_is_heading, names)) else 0


def name_column(table: Table, reading: Reading) -> int:
    """Choose the column `name`, the first that is headed like one, or else the first."""
    headed = [i for i in table.all if _is_heading(table.names[i])]
    if not headed:
        return _column_by_place(table, reading)
    column = next((i for i in headed if "name" in table.names[i].lower()), headed[0])
    header = table.names[column]
    looks_like_the_rows = any(map(_is_heading, table.opening(column)))
    if looks_like_the_rows and header.lower() not in _HEADINGS:  # `motor_cell` above `inter_cell`
        reading.warnings.append(
            f"{table.top}: '{shorten(header)}' is read as the header, but may be a name. {_NAME_IT}"
        )
    return column


def _column_by_place(table: Table, reading: Reading) -> int:
    """Take the first column, but an index only if nothing else tells the rows apart."""
    column = 0
    if table.has_index:
        is_unique = len(np.unique(table.columns[1])) == table.n_rows
        column = 1 if is_unique or counts_up(table.columns[0].tolist()) else 0
    if len(table.columns) > column + 1:
        warn_of_guess(table, {"name": column}, _NAME_IT, reading)
    first, *others = map(str, table.columns[column].tolist())
    stands_out = len(others) > 1 and not first.isupper() and all(map(str.isupper, others))
    if not any(table.names) and is_word(first) and (len(table.columns) > 1 or stands_out):
        reading.warnings.append(
            f"{table.top}: '{shorten(first)}' is read as a name, but may be a header. {_NAME_IT}"
        )
    return column
