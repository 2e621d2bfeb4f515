"""A list of neurons' names: a row for each neuron, in their order."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.reading import Reading, cached_until_edited
from izhi_core.files.roles.names import name_column, recognise_names
from izhi_core.files.tables.finding import read_table
from izhi_core.files.tables.header import Expected
from izhi_core.files.values.labels import labels_in
from izhi_core.wording import counted


class NameList(NamedTuple):
    """What a file of names holds."""

    names: list[str]
    reading: Reading


@cached_until_edited
def read_names(path: Path) -> NameList:
    """Read names, each of which may stand only once."""
    reading = Reading(path)
    table = read_table(reading, None, Expected(recognise_names))
    column = name_column(table, reading)
    labels = labels_in(table, column)
    names = [labels.distinct[code] for code in labels.codes.tolist()]
    if len(labels.distinct) < len(names):
        first_rows = np.unique(labels.codes, return_index=True)[1]
        row = int(np.setdiff1d(np.arange(len(names)), first_rows)[0])
        raise IzhiError(f"{table.place(row)}: '{names[row]}' is listed twice. Keep one.")
    reading.understood.insert(0, f"{counted(len(names), 'name')} in {table.called(column)}")
    reading.skipped += [table.called(i) for i in table.all if i != column]
    return NameList(names, reading)
