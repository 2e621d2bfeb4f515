"""A text table or a worksheet as a grid of texts, before anything is known of its layout."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.delimited import COMMENT, HEAD, Delimited
from izhi_core.files.formats import TABLES, format_of
from izhi_core.files.text import parse_scalar, shorten
from izhi_core.files.workbook import read_workbook

MAX_CELLS = 110_000_000  # more than the largest text file can fill
MISSING = ("na", "nan", "n/a", "<na>", "<missing>")  # as R, MATLAB and pandas write a gap

_TEXT = np.dtypes.StringDType()
_BLOCK = 100_000  # cells that are Python objects at a time
_REMARK = re.compile(r"%|//|#(?!N/A|[A-Z/0]+[!?])[^\W\d]")
_DECIMAL_COMMA = re.compile(r"[-+−]?[0-9]*,[0-9]+([eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class Line(NamedTuple):
    number: int
    cells: list[str]
    text: str  # as it stands in the file

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def has_number(self) -> bool:
        return any(map(is_number, self.filled))

    @property
    def is_quoted(self) -> bool:
        return self.text.lstrip().startswith('"')


@dataclass
class Sheet:
    """The rows that hold something and are no comment, filled up to one width."""

    path: Path
    cells: np.ndarray
    lines: np.ndarray
    lengths: np.ndarray  # how many cells each row was written with
    comments: list[Line]
    blank_lines: list[int]  # rows of empty cells
    texts: dict[int, str] = field(default_factory=dict)  # of the opening lines
    delimiter: str = ""  # none in a workbook
    is_aligned: bool = False  # by spaces, so that an empty cell cannot be seen
    title: str = ""
    skipped: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @cached_property
    def head(self) -> list[Line]:
        rows = zip(self.lines[:HEAD].tolist(), self.cells[:HEAD].tolist(), strict=True)
        return [Line(n, row, self.texts.get(n) or " ".join(row).strip()) for n, row in rows]

    def check_even(self, first: int, length: int) -> None:
        """Refuse the first row from `first` on that was written with fewer cells."""
        if (short := np.flatnonzero(self.lengths[first:] < length)).size:
            row = first + short[0]
            raise IzhiError(
                f"{self.path}:{self.lines[row]}: this row has {self.lengths[row]} cells, and "
                f"another has {length}. Give every row as many."
                + " Between spaces, put a name of several words in quotes."
                * self.is_aligned
            )


def is_remark(line: Line) -> bool:
    """Among rows of numbers, MATLAB's and C's comments are comments too."""
    return bool(COMMENT.match(line.cells[0]) or _REMARK.match(line.cells[0]))


def read_sheet(
    path: Path,
    sheet: str | None = None,
    accepted: str = TABLES,
    is_comment: Callable[[Line], bool] = is_remark,
    most_rows: int | None = None,
) -> Sheet:
    """`is_comment` is asked about each line below the first row that might be one.

    Reading stops soon after `most_rows`, for a caller that will refuse so many.
    """
    kind = format_of(path, accepted)
    if kind == "workbook":
        rows, title, others, merged = read_workbook(path, sheet)
        found = _gather(
            path, enumerate((row or [""] for row in rows), start=1), [], is_comment, most_rows
        )
        found.title, found.skipped = title, [f"sheet '{each}'" for each in others]
        for cells in merged[:1]:
            found.doubts.append(
                f"{path}: the cells {cells} are merged, and only the first is read as holding the "
                "value. Unmerge them, and write it in each."
            )
    elif kind == "text":
        if sheet is not None:
            raise IzhiError(f"{path}: a text table has no arrays or sheets. Remove `array`.")
        file = Delimited(path, accepted)
        found = _gather(path, file.rows(), file.lines, is_comment, most_rows)
        found.texts = {n: file.lines[n - 1] for n in found.lines[:HEAD].tolist()}
        found.delimiter, found.is_aligned = file.delimiter, file.is_aligned
        found.skipped = file.skipped
    else:
        raise IzhiError(f"{path}: this is a .{kind} file of arrays. Save the data as {accepted}.")
    return found


def _gather(
    path: Path,
    rows: Iterable[tuple[int, list[str]]],
    texts: list[str],
    is_comment: Callable[[Line], bool],
    most_rows: int | None,
) -> Sheet:
    blocks, lengths, comments, blank_lines = [], [], [], []
    lines: list[int] = []
    pending: list[list[str]] = []
    width = 1

    def pack() -> None:
        block = [row if len(row) == width else row + [""] * (width - len(row)) for row in pending]
        blocks.append(np.strings.strip(np.array(block, _TEXT).reshape(-1, width)))
        pending.clear()

    for line, cells in rows:
        if not "".join(cells).strip():
            blank_lines += [line] * (len(cells) > bool(texts))  # an empty line of text is no row
            continue
        if cells[0].lstrip().startswith(("#", "%", "//", "```")):
            text = texts[line - 1] if texts else " ".join(cells)
            comment = Line(line, [cell.strip() for cell in cells], text)
            if is_comment(comment) if lines else COMMENT.match(cells[0]):
                comments.append(comment)
                continue
        pending.append(cells)
        lines.append(line)
        lengths.append(len(cells))
        width = max(width, len(cells))
        if len(lines) * width > MAX_CELLS:
            raise IzhiError(
                f"{path}:{line}: with rows of up to {width:,} cells, the table has over "
                f"{MAX_CELLS:,}. Remove what is no part of it, or save it as .npz."
            )
        if len(pending) * width > _BLOCK:
            pack()
            if most_rows and len(lines) > most_rows + HEAD:
                break
    if not lines:
        only = ", but for comments, which begin with #" if comments else ""
        raise IzhiError(f"{path}: the table is empty{only}. Add a header and at least one row.")
    pack()
    grid, stop = np.zeros((len(lines), width), _TEXT), len(lines)
    while blocks:
        block = blocks.pop()
        grid[stop - len(block) : stop, : block.shape[1]] = block
        stop -= len(block)
    return Sheet(path, grid, np.array(lines), np.array(lengths), comments, blank_lines)


def is_number(text: str) -> bool:
    return type(value_of(text, decimal_commas=True)) in (int, float)


def value_of(text: str, *, decimal_commas: bool) -> Any:
    """A number, a truth value or text. None for an empty cell."""
    if decimal_commas and _DECIMAL_COMMA.fullmatch(text):
        text = text.replace(",", ".")
    return parse_scalar(text) if text else None


def whole_numbers(texts: Iterable[Any]) -> list[int] | None:
    """The cells as whole numbers, if all are."""
    numbers = []
    for text in texts:
        value = value_of(str(text), decimal_commas=False)
        if type(value) not in (int, float) or value % 1:
            return None
        numbers.append(int(value))
    return numbers


def counts_up(texts: Iterable[Any]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …, as programs number rows and columns."""
    numbers = whole_numbers(texts) or [-1]
    return numbers[0] in (0, 1) and numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def has_decimal_commas(sheet: Sheet, cells: np.ndarray, lines: np.ndarray) -> bool:
    """Whether commas are decimal marks. `1,000` with nothing else to go by is refused."""
    with_comma = np.strings.find(cells, ",") >= 0
    if not with_comma.any():
        dotted = cells[np.strings.find(cells, ".") >= 0] if sheet.delimiter == ";" else cells[:0]
        if len(dotted) and all(map(_THOUSANDS.fullmatch, dotted)):
            sheet.doubts.append(
                f"{sheet.path}: '{dotted[0]}' is read as a decimal, but between semicolons the "
                "point may separate thousands. Write whole numbers without it."
            )
        return False
    commas = [cell for cell in cells[with_comma].tolist() if _DECIMAL_COMMA.fullmatch(cell)]
    if not commas:
        return False
    points = cells[np.strings.find(cells, ".") >= 0].tolist()
    unclear = next(filter(_THOUSANDS.fullmatch, points), None)
    if sheet.delimiter != ";" and all(map(_THOUSANDS.fullmatch, commas)):
        unclear = commas[0]
    if unclear:
        raise IzhiError(
            f"{sheet.path}:{lines[np.argwhere(cells == unclear)[0, 0]]}: '{unclear}' could be a "
            "decimal or have a thousands separator. "
            "Write numbers without separators, with one kind of decimal mark."
        )
    return True


def as_numbers(cells: np.ndarray, *, decimal_commas: bool) -> np.ndarray:
    """NaN where a cell holds no number."""
    values = np.empty(cells.shape)
    step = max(_BLOCK // max(cells[:1].size, 1), 1)
    for start in range(0, len(cells), step):
        block = cells[start : start + step]
        if decimal_commas:
            block = np.strings.replace(block, ",", ".")
        try:
            with np.errstate(over="ignore"):
                values[start : start + step] = block.astype(float)
        except ValueError:
            numbers = [_number(text) for text in block.ravel().tolist()]
            values[start : start + step] = np.reshape(numbers, block.shape)
    return values


def _number(text: str) -> float:
    value = parse_scalar(text)
    return value if isinstance(value, int | float) and not isinstance(value, bool) else np.nan


def skipped_lines(lines: Iterable[Line]) -> list[str]:
    """In words, for the account of what was read."""
    return [f"line {each.number} ('{shorten(each.text)}')" for each in sorted(lines)]
