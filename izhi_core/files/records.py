"""A list of records, such as edges or spikes, whose cells may be names as well as numbers."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from izhi_core.errors import IzhiError, unknown
from izhi_core.files.arrays import read_arrays
from izhi_core.files.formats import TABLES_OR_ARRAYS, format_of
from izhi_core.files.reading import Reading
from izhi_core.files.sheet import (
    MISSING,
    Line,
    Sheet,
    counts_up,
    has_decimal_commas,
    is_number,
    read_sheet,
    skipped_lines,
)
from izhi_core.files.tables import MARK, Table, is_unnamed, lacks_corner, split_names
from izhi_core.files.text import parse_scalar
from izhi_core.files.traces import table_of_arrays
from izhi_core.files.units import words_of

IsHeader = Callable[[list[str]], bool]

_MOST_TITLES = 20
_GENERIC = {"node", "neuron", "cell", "partner", "vertex", "name", "soma", "unit", "label", "id"}


def read_records(path: Path, array: str | None, is_header: IsHeader, reading: Reading) -> Table:
    """Without the index that pandas or R wrote before the columns."""
    kind = format_of(path)
    if kind not in ("text", "workbook"):
        arrays = read_arrays(path, kind)
        if all(hasattr(each, "tocsr") for each in arrays.numeric.values()):
            raise IzhiError(f"{path}: this is a sparse matrix, not a list. Give it as `matrix`.")
        return table_of_arrays(arrays, array, reading)
    sheet = read_sheet(path, array, TABLES_OR_ARRAYS)
    header, first = _find_header(sheet, is_header)
    if first == len(sheet.lines):
        raise IzhiError(f"{path}:{sheet.lines[-1]}: there is only a header. Add rows below it.")
    cells, lines = sheet.cells[first:], sheet.lines[first:]
    if sheet.is_aligned:
        sheet.check_even(first, sheet.lengths[first:].max())
    used = (cells != "").any(axis=0)
    names = [*(header.cells if header else ()), *[""] * len(used)][: len(used)]
    if header and lacks_corner(sheet, header, first, np.flatnonzero(used)[-1]):
        names = ["", *names[:-1]]
    kept = [i for i, name in enumerate(names) if name or used[i]]
    if header and len(kept) > 1 and is_unnamed(names[kept[0]]) and any(names):
        reading.skipped.append(f"the index in column {kept.pop(0) + 1}")
    passed = [x for x in (*sheet.head[:first], *sheet.comments) if x.number != _line_of(header)]
    reading.understood += [f"sheet '{sheet.title}'"] * bool(sheet.title)
    reading.skipped += [*sheet.skipped, *skipped_lines(passed)]
    commas = has_decimal_commas(sheet, cells, lines)
    reading.doubts += sheet.doubts
    return Table(path, [names[i] for i in kept], cells[:, kept], lines, header, passed, commas)


def _line_of(header: Line | None) -> int:
    return header.number if header else 0


def _find_header(sheet: Sheet, is_header: IsHeader) -> tuple[Line | None, int]:
    """The header, if there is one, and the first row of records."""
    head = sheet.head
    width = max(len(each.filled) for each in head[len(head) // 2 :])
    for i, line in enumerate(head[:_MOST_TITLES]):
        names = [MARK.sub("", line.cells[0]), *line.cells[1:]]
        if sheet.is_aligned and len(line.filled) > width:  # as in `Neuron Time (s)`
            names = next(split_names(line.text, width), [])
        if len(line.filled) >= min(width, 2) and not line.has_number and is_header(names):
            return line._replace(cells=names), i + 1
    first = next(i for i, each in enumerate(head) if len(each.filled) >= min(width, 2))
    top, below = head[first], head[first + 1 :]
    if below and (_heads(top, below) or _numbers_columns(sheet, top, below)):
        return top, first + 1
    above = [each for each in sheet.comments if each.number < top.number]
    for line in reversed(above[-_MOST_TITLES:]):
        text = re.sub(
            r"""(?i)columns\s*=\s*[\[(](.*)[\])]""", _unquoted, line.text
        )  # as PyNN has it
        for names in split_names(text, width):
            if is_header(names):
                return line._replace(cells=names), first
    return None, first


def _heads(top: Line, below: list[Line]) -> bool:
    """Whether it has a word above a column of numbers, or numbers the columns as pandas does."""
    if top.cells[0] == "" and all(row.cells[0] for row in below):
        return len(top.filled) > 1 and (counts_up(top.filled) or not top.has_number)
    return not top.has_number and any(
        (cell and all(is_number(row.cells[i]) for row in below))
        or (
            _is_generic(cell)
            and not any(_is_generic(row.cells[i]) for row in below)
            and all(map(_is_generic, top.filled[:2]))
        )
        for i, cell in enumerate(top.cells)
    )


def _is_generic(name: str) -> bool:
    return bool(_GENERIC.intersection(words_of(name))) or bool(re.fullmatch(r"x|[XV][12]", name))


def _numbers_columns(sheet: Sheet, top: Line, below: list[Line]) -> bool:
    """Whether it is the 0, 1, … that pandas writes above columns without names."""
    if sheet.is_aligned or top.filled != [str(i) for i in range(len(top.filled))]:
        return False
    for i in range(len(top.filled)):
        if not any(row.cells[i].lstrip("-").isdecimal() for row in below):
            return True
    sheet.doubts.append(
        f"{sheet.path}:{top.number}: this row is read as data, but pandas writes the same above "
        "columns without names. Give the columns names."
    )
    return False


def _unquoted(found: re.Match[str]) -> str:
    return re.sub("['\"]", "", found[1])


def column_called(table: Table, wanted: str) -> int:
    """By its name, or by its number from 1."""
    names = [name.lower() for name in table.names]
    if wanted.strip().lower() in names:
        return names.index(wanted.strip().lower())
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    known = [name or str(i + 1) for i, name in enumerate(table.names)]
    raise IzhiError(f"{table.top}: {unknown('column', wanted, known)}")


@dataclass(eq=False)
class Labels:
    """A column that says which neuron each row is about, by a name or a number."""

    table: Table
    distinct: list[str]
    codes: np.ndarray  # each row's place in `distinct`

    @cached_property
    def are_mostly_numbers(self) -> bool:
        """A few words among numbers are mistakes, not names."""
        return sum(map(is_number, self.distinct)) > len(self.distinct) / 2

    def place(self, code: int) -> str:
        """Of the first row with this label."""
        return self.table.place(int(np.argmax(self.codes == code)))


def plain_label(value: object) -> str:
    """So that 7, 7.0 and 7.000e+00 are the same neuron. Long identifiers keep every digit."""
    text = str(value).strip()
    number = parse_scalar(text)
    if type(number) is int or (type(number) is float and number.is_integer()):
        return str(int(number))
    return text


def labels_in(table: Table, column: int) -> Labels:
    found, codes = np.unique(table.cells[:, column], return_inverse=True)
    texts = [plain_label(each) for each in found.tolist()]
    if table.decimal_commas:
        texts = [re.sub(r"^(\d+),0+$", r"\1", text) for text in texts]
    for code, text in enumerate(texts):
        if not text or text.lower() in MISSING:
            place = table.place(int(np.argmax(codes == code)))
            raise IzhiError(f"{place}: {table.called(column)} names no neuron. Fill the gap.")
        if isinstance(number := parse_scalar(str(found[code])), float) and abs(number) >= 2**53:
            raise IzhiError(
                f"{table.place(int(np.argmax(codes == code)))}: the identifier {found[code]} has "
                "lost digits. Save the column again as text or as whole numbers."
            )
    places = {text: k for k, text in enumerate(dict.fromkeys(texts))}
    return Labels(table, list(places), np.array([places[text] for text in texts], int)[codes])
