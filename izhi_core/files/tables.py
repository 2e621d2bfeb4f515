"""A file as named columns: the one reader of currents, cases and any other list of records."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.sheet import (
    MISSING,
    Line,
    Sheet,
    as_numbers,
    counts_up,
    has_decimal_commas,
    is_number,
    value_of,
)
from izhi_core.files.text import shorten

# How plainly these names are the header that a caller looks for: 0 not at all, 2 or more surely.
Recognise = Callable[[list[str]], int]

_MARK = re.compile(r"^\s*(#+(?![\d#])|%+|//)\s*")
_BETWEEN_NAMES = (r"\t", ";", r",(?![^(\[]*[)\]])", r"\|", r"\s{2,}")
_NAME_AND_UNIT = re.compile(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]]|\s+(?:in|/)\s+\S+)?')
_INDEX_NAME = re.compile(r"|unnamed: ?0(\.\d)?|\.\.\.1|#", re.IGNORECASE)


@dataclass
class Table:
    path: Path
    names: list[str]  # empty where a column has none
    cells: np.ndarray  # texts, or an array's numbers
    lines: np.ndarray | None = None  # an array has none
    header: Line | None = None
    passed: list[Line] = field(default_factory=list)  # titles and comments
    decimal_commas: bool = False

    def place(self, row: int) -> str:
        if self.lines is None:
            return f"{self.path}, row {row + 1}"
        return f"{self.path}:{self.lines[row]}"

    @property
    def top(self) -> str:
        """The place of the header, or of where it would be."""
        if self.header:
            return f"{self.path}:{self.header.number}"
        return str(self.path) if self.lines is None else self.place(0)

    def called(self, column: int) -> str:
        name = self.names[column]
        return f"column '{shorten(name)}'" if name else f"column {column + 1}"

    def value(self, text: str) -> Any:
        return value_of(text, decimal_commas=self.decimal_commas)

    def numbers(self, column: int) -> np.ndarray:
        """Refuses a cell that holds anything but a finite number."""
        cells = values = self.cells[:, column]
        if self.lines is not None:
            values = as_numbers(cells, decimal_commas=self.decimal_commas)
        if (bad := np.flatnonzero(~np.isfinite(values))).size:
            text = str(cells[bad[0]])
            raise IzhiError(
                f"{self.place(bad[0])}: column {column + 1} holds '{shorten(text)}'. "
                + advice_on(text, gap="Fill the gap, or remove the row.")
            )
        return values


def advice_on(text: str, gap: str) -> str:
    """The way out for a cell that should hold a number."""
    if not text or text.lower() in MISSING:
        return gap
    if re.fullmatch(r"[-+]?[\d.,' ]+", text):
        return "Write numbers without thousands separators, and one separator between all columns."
    if re.match(r"[-+]?[\d.,]++ ?[^\W\d]{1,5}$", text):
        return "Write the number alone, and its unit in the header."
    if re.search(r"\d:\d\d", text):
        return "Write a plain number, not a date or a time of day."
    return "Write a number, or begin the line with '# ' if it is a comment."


def is_unnamed(name: str) -> bool:
    """Whether it is what pandas or R put above an index."""
    return bool(_INDEX_NAME.fullmatch(name))


def table_of(sheet: Sheet, recognise: Recognise) -> Table:
    """Find the header, which may be a comment, and leave out what is above it."""
    header = _find_header(sheet, recognise)
    if header:
        first = int(np.searchsorted(sheet.lines, header.number, side="right"))
    else:
        first = next((i for i, each in enumerate(sheet.head) if not _is_preamble(each)), 0)
    if header and first == len(sheet.lines):
        raise IzhiError(f"{sheet.path}:{header.number}: there is only a header. Add rows below it.")
    cells, lines = sheet.cells[first:], sheet.lines[first:]
    if sheet.is_aligned:
        sheet.check_even(first, sheet.lengths[first:].max())
    names = [*(header.cells if header else ()), *[""] * cells.shape[1]][: cells.shape[1]]
    used = (cells != "").any(axis=0)
    if header and _lacks_corner(sheet, header, first, np.flatnonzero(used)[-1]):
        names = ["", *names[:-1]]
    kept = [i for i, name in enumerate(names) if name or used[i]]
    cells = cells if len(kept) == len(names) else cells[:, kept]
    passed = [*sheet.head[:first], *sheet.comments]
    passed = [each for each in passed if not header or each.number != header.number]
    commas = has_decimal_commas(sheet, cells, lines)
    return Table(sheet.path, [names[i] for i in kept], cells, lines, header, passed, commas)


def _is_preamble(line: Line) -> bool:
    """A title, or a setting such as `Gain,5`, but not a row whose first number is mistyped."""
    first = line.filled[0]
    is_words = bool(re.match(r"[#%/\W]*[^\W\d][\w ]{2}", first)) and first.lower() not in MISSING
    return is_words or (first[0] in "%/" or not re.search(r"\d", line.text))


def _find_header(sheet: Sheet, recognise: Recognise) -> Line | None:
    head = sheet.head
    stop = next((i for i, each in enumerate(head) if is_number(each.filled[0])), len(head))
    rows = head[stop:] or head[-max(len(head) // 2, 1) :]
    columns = np.flatnonzero((np.array([each.cells for each in rows], object) != "").any(axis=0))

    def is_wide(line: Line) -> bool:
        """`,current` is, as pandas leaves the index without a name."""
        count = len(line.filled)
        is_past_index = len(columns) == 2 and not line.cells[columns[0]]
        return count > 1 or len(columns) == 1 or is_past_index or _lacks_one(line, len(columns))

    def _lacks_one(line: Line, width: int) -> bool:
        return width == 2 and line.is_quoted and line in head[:1] and head[-1].is_quoted

    named = []
    for line in head[:stop]:
        names = [_MARK.sub("", line.cells[0]), *line.cells[1:]]
        if sheet.is_aligned and len(line.filled) > len(columns):
            names = next(split_names(line.text, len(columns)), [])
        is_numbered = counts_up(line.filled[1:]) and line in head[stop - 1 : stop] != head[-1:]
        if names and is_wide(line) and (is_numbered or not line.has_number):
            named.append((recognise(names), line._replace(cells=names)))
    named = [(score, line) for score, line in named if score or not line.has_number]
    if sheet.is_aligned:  # where any title falls into cells
        named = [(x, line) for x, line in named if len(line.filled) >= len(columns) - 1]
        named = [(x, line) for x, line in named if x > 1 or line.number == head[stop - 1].number]
    score, best = max(named, key=lambda x: (x[0], len(x[1].filled)), default=(0, None))
    if best and (score or any(each.has_number for each in head)):
        return best
    above = [each for each in sheet.comments if each.number < head[min(stop, len(head) - 1)].number]
    titles = [each for each in head[:stop] if len(each.filled) == 1 or _MARK.match(each.text)]
    for line in sorted([*above[-50:], *titles], reverse=True):
        for names in split_names(line.text, len(columns)):
            if recognise(names) >= min(2, len(columns)):
                placed = dict(zip(columns.tolist(), names, strict=True))
                return line._replace(cells=[placed.get(i, "") for i in range(columns[-1] + 1)])
    return best


def split_names(text: str, count: int) -> Iterator[list[str]]:
    """The ways to read a line as `count` names. A header often has separators of its own."""
    text = _MARK.sub("", text[:10_000].strip().rstrip(",;"))
    text = re.sub(r"(?i)^(columns?|fields)\s*:\s*", "", text)
    for parts in (*(re.split(x, text) for x in _BETWEEN_NAMES), _NAME_AND_UNIT.findall(text)):
        if len(parts) == count:
            yield [part.strip().strip('"') for part in parts]


def _lacks_corner(sheet: Sheet, header: Line, first: int, last_column: int) -> bool:
    """Whether the header leaves out the rows' names, as R's `write.table` does."""
    names = header.cells
    if not all(names[:last_column]) or any(names[last_column:]) or not last_column:
        return False
    rows = sheet.head[first:]
    if not rows or not all(row.cells[last_column] for row in rows):
        return False
    if header.is_quoted and all(row.is_quoted for row in rows):
        return True
    # Between commas, one cell too many may also come from a decimal comma.
    may_be_decimals = sheet.delimiter == "," and not any("." in row.text for row in rows)
    return counts_up(row.cells[0] for row in rows) and not may_be_decimals
