"""A list of neurons' names."""

from pathlib import Path

from izhi_core.errors import IzhiError
from izhi_core.files.reading import Reading
from izhi_core.files.records import labels_in, read_records
from izhi_core.files.text import cached_until_edited
from izhi_core.files.units import words_of
from izhi_core.wording import counted

_HEADINGS = {"name", "names", "neuron", "neurons", "cell", "cells", "id", "ids", "label", "node"}


def _is_heading(name: str) -> bool:
    words = words_of(name)
    return bool(words) and words[-1] in _HEADINGS


@cached_until_edited
def read_names(path: Path) -> tuple[list[str], Reading]:
    """From the column `name`, the first that is headed like one, or else the first."""
    reading = Reading(path)
    table = read_records(path, None, lambda names: any(map(_is_heading, names)), reading)
    headed = [i for i, name in enumerate(table.names) if _is_heading(name)]
    column = next((i for i in headed if "name" in table.names[i].lower()), (*headed, 0)[0])
    labels = labels_in(table, column)
    names: dict[str, None] = {}
    for row, code in enumerate(labels.codes.tolist()):
        if (name := labels.distinct[code]) in names:
            raise IzhiError(f"{table.place(row)}: '{name}' is listed twice. Keep one.")
        names[name] = None
    reading.understood.insert(0, f"{counted(len(names), 'name')} in {table.called(column)}")
    reading.skipped += [table.called(i) for i in range(len(table.names)) if i != column]
    return list(names), reading
