"""A text table or a worksheet as a grid of texts, before anything is known of its layout."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.cells import is_value, shorten

TEXT = np.dtypes.StringDType()
HEAD = 200  # the lines in which a table shows its layout
MAX_CELLS = 110_000_000  # more than the largest text file can fill
BLOCK = 100_000  # cells that are Python objects at a time
COMMENT = re.compile(r"\s*(#(\s|#|$)|```)")  # not `#1`, a name, nor `#N/A`, a spreadsheet's error

_OTHER_COMMENT = re.compile(r"%|//|#(?!N/A|[A-Z/0]+[!?])[^\W\d]")


class Line(NamedTuple):
    """One line of a file, and the cells that it falls into."""

    number: int
    cells: list[str]
    text: str  # as it stands in the file

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def has_value(self) -> bool:
        return any(map(is_value, self.filled))

    @property
    def is_quoted(self) -> bool:
        return self.text.lstrip().startswith('"')

    def __str__(self) -> str:
        return f"line {self.number} ('{shorten(self.text)}')"


def is_any_comment(line: Line) -> bool:
    """Tell whether a line is a comment in the style of Python, MATLAB or C."""
    return bool(COMMENT.match(line.cells[0]) or _OTHER_COMMENT.match(line.cells[0]))


class RowRules(NamedTuple):
    """What a kind of file may ask of the way its rows are gathered."""

    is_comment: Callable[[Line], bool] = is_any_comment  # asked below the first row only
    most_rows: int | None = None  # reading stops soon after, as the caller will refuse so many


@dataclass
class Grid:
    """The rows that hold something and are no comment, filled up to one width."""

    path: Path
    cells: np.ndarray
    lines: np.ndarray  # each row's line in the file
    lengths: np.ndarray  # how many cells each row was written with
    comments: list[Line]
    blank_lines: list[int]  # rows of empty cells
    texts: dict[int, str] = field(default_factory=dict)  # of the opening lines
    delimiter: str = ""  # none in a workbook
    is_aligned: bool = False  # by spaces, so that an empty cell cannot be seen

    @cached_property
    def head(self) -> list[Line]:
        """The opening rows."""
        rows = zip(self.lines[:HEAD].tolist(), self.cells[:HEAD].tolist(), strict=True)
        return [Line(n, row, self.texts.get(n) or " ".join(row).strip()) for n, row in rows]

    def check_even(self, first: int, length: int) -> None:
        """Refuse the first row from `first` on that was written with fewer than `length` cells."""
        short = first + np.flatnonzero(self.lengths[first:] < length)
        if short.size:
            advice = "Give every row as many."
            if self.is_aligned:
                advice += " Between spaces, put a name of several words in quotes."
            raise IzhiError(
                f"{self.path}:{self.lines[short[0]]}: this row has {self.lengths[short[0]]} cells, "
                f"and another has {length}. {advice}"
            )

    def check_not_empty(self) -> None:
        if not len(self.lines):
            but = ", but for comments, which begin with #" if self.comments else ""
            raise IzhiError(
                f"{self.path}: the table is empty{but}. Add a header and at least one row."
            )


def gather(
    path: Path, rows: Iterable[tuple[int, list[str]]], rules: RowRules, texts: list[str] | None
) -> Grid:
    """Make a grid of rows, each given with its line. `texts` are the lines of a text file."""
    blocks, lengths, comments, blank_lines = [], [], [], []
    lines: list[int] = []
    pending: list[list[str]] = []
    width = 1
    for number, cells in rows:
        if not "".join(cells).strip():
            if texts is None or len(cells) > 1:  # an empty line of text is no row
                blank_lines.append(number)
            continue
        if cells[0].lstrip().startswith(("#", "%", "//", "```")):
            text = texts[number - 1] if texts else " ".join(cells)
            line = Line(number, [cell.strip() for cell in cells], text)
            if rules.is_comment(line) if lines else COMMENT.match(cells[0]):
                comments.append(line)
                continue
        pending.append(cells)
        lines.append(number)
        lengths.append(len(cells))
        width = max(width, len(cells))
        if len(lines) * width > MAX_CELLS:
            raise IzhiError(
                f"{path}:{number}: with rows of up to {width:,} cells, the table has over "
                f"{MAX_CELLS:,}. Remove what is no part of it, or save it as .npz."
            )
        if len(pending) * width > BLOCK:
            blocks.append(_block_of(pending, width))
            pending = []
            if rules.most_rows and len(lines) > rules.most_rows + HEAD:
                break
    blocks.append(_block_of(pending, width))
    all_cells, stop = np.zeros((len(lines), width), TEXT), len(lines)
    while blocks:  # each is freed as soon as it is copied
        block = blocks.pop()
        all_cells[stop - len(block) : stop, : block.shape[1]] = block
        stop -= len(block)
    return Grid(path, all_cells, np.array(lines, int), np.array(lengths), comments, blank_lines)


def _block_of(rows: list[list[str]], width: int) -> np.ndarray:
    even = [row if len(row) == width else row + [""] * (width - len(row)) for row in rows]
    return np.strings.strip(np.array(even, TEXT).reshape(-1, width))
