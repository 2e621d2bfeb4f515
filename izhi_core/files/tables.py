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

MARK = re.compile(r"^\s*(#+(?![\d#])|%+|//)\s*")
_BETWEEN_NAMES = (r"\t", ";", r",(?![^(\[]*[)\]])", r"\|", r"\s{2,}", r"(?<=[)\]])\s")
_NAME_AND_UNIT = re.compile(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]]|\s+(?:in|/)\s+\S+)?')
_OF_SENTENCES = {"is", "are", "was", "were", "as", "now", "first", "then", "not"}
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

    @property
    def has_commented_header(self) -> bool:
        return bool(self.header and MARK.match(self.header.text))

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
    if re.fullmatch(r"[-+]?[\d.,'\s]+", text):
        return "Write numbers without thousands separators, and one separator between all columns."
    if re.match(r"[-+]?[\d.,]++ ?[^\W\d]{1,5}$", text):
        return "Write the number alone, and its unit in the header."
    if re.fullmatch(r"\([\d.,]+\)|[\d.,]+-", text):
        return "Write a negative number with a minus before it."
    if re.fullmatch(r"#[A-Z/0]+[!?A]|[-+]?[iI]nf(inity)?", text):
        return "That is a calculation that failed. Write a finite number."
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
    if header and lacks_corner(sheet, header, first, np.flatnonzero(used)[-1]):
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
    if first.lower() in (*MISSING, "inf", "-inf") or re.match(r"#[A-Z/0]+[!?A]$", first):
        return False
    if len(line.filled) > 1 and all(map(is_number, line.filled[1:])):
        return first[0] in "%/" or bool(re.fullmatch(r"\W*[^\W\d]{2}\D+", first))
    return not re.match(r"[-+−.]*\d", first) or not line.has_number


def _find_header(sheet: Sheet, recognise: Recognise) -> Line | None:
    """The likeliest row of words above the numbers, or else a comment that is surely one."""
    head = sheet.head
    stop = next((i for i, each in enumerate(head) if is_number(each.filled[0])), len(head))
    rows = head[stop:] or [each for each in head if each.has_number] or head[len(head) // 2 :]
    columns = sorted({i for row in rows for i, cell in enumerate(row.cells) if cell})
    if sheet.is_aligned:
        columns = list(range(sheet.lengths[len(head) - 1]))
    scored = _rows_of_names(sheet, stop, columns, recognise)
    score, best = max(scored, key=lambda each: (each[0], len(each[1].filled)), default=(0, None))
    if best and any(each.has_number for each in head):
        return best
    above = [each for each in sheet.comments if each.number < rows[0].number]
    titles = [each for each in head[:stop] if len(each.filled) == 1 or MARK.match(each.text)]
    for line in sorted([*above[-50:], *titles], reverse=True):
        for names in split_names(line.text, len(columns)):
            if not _is_prose(names) and recognise(names) >= max(min(2, len(columns)), score + 1):
                placed = dict(zip(columns, names, strict=True))
                return line._replace(cells=[placed.get(i, "") for i in range(columns[-1] + 1)])
    return best


def _is_prose(names: list[str]) -> bool:
    """Whether a comment that falls into these parts is a sentence, rather than a header."""
    words = re.sub(r"[(\[].*?[)\]]", "", " ".join(names)).lower().split()
    is_long = len(names) == 1 and (len(words) > 3 or any(word[0].isdigit() for word in words))
    return is_long or bool(_OF_SENTENCES.intersection(words))


def _rows_of_names(
    sheet: Sheet, stop: int, columns: list[int], recognise: Recognise
) -> Iterator[tuple[int, Line]]:
    """The rows before `stop` that could be the header, each with its score."""
    head = sheet.head
    for i, line in enumerate(head[:stop]):
        names, count = [MARK.sub("", line.cells[0]), *line.cells[1:]], len(line.filled)
        if sheet.is_aligned and count > len(columns):  # as in `Time (s) Current (pA)`
            names = next(split_names(line.text, len(columns)), [])
        # One word is a title, unless it stands beside an index that has no name.
        is_from_r = line.is_quoted and head[-1].is_quoted and not sheet.delimiter.strip()
        is_beside_index = line.cells[columns[-1]] or is_from_r
        is_wide = count > 1 or len(columns) == 1 or (len(columns) == 2 and is_beside_index)
        if not names or not is_wide:
            continue
        score, is_last = recognise(names), i == stop - 1
        if line.has_number and not (score > 1 and is_last and _has_numbers_for_names(line, head)):
            continue
        # Between spaces, any title falls into cells.
        if not sheet.is_aligned or (count >= len(columns) - 1 and (score > 1 or is_last or not i)):
            yield score, line._replace(cells=names)


def _has_numbers_for_names(line: Line, head: list[Line]) -> bool:
    """As in `time,0`, which pandas writes for a series without a name."""
    return line is not head[-1] and counts_up(line.filled[1:])


def split_names(text: str, count: int) -> Iterator[list[str]]:
    """The ways to read a line as `count` names. A header often has separators of its own."""
    text = MARK.sub("", text[:10_000].strip().rstrip(",;"))
    text = re.sub(r"(?i)^(columns?|fields)\s*:\s*", "", text)
    for parts in (*(re.split(x, text) for x in _BETWEEN_NAMES), _NAME_AND_UNIT.findall(text)):
        if len(parts) == count:
            yield [part.strip().strip('"') for part in parts]


def lacks_corner(sheet: Sheet, header: Line, first: int, last_column: int) -> bool:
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
