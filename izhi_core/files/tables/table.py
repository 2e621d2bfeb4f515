"""A file as named columns, whatever its format was."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from izhi_core.files.cells import counts_up, is_number, shorten
from izhi_core.files.decode.grid import TEXT, Line
from izhi_core.files.headings import is_unnamed
from izhi_core.files.reading import Reading

FEWEST_ACROSS = 4  # values in a row that is taken as a column. Three might be a single record


@dataclass
class Table:
    """Columns of equal length. Each holds texts, or numbers in the type that the file gave them."""

    path: Path
    names: list[str]  # empty where a column has none
    columns: list[np.ndarray]
    lines: np.ndarray | None = None  # each row's line. Only text and worksheets have lines
    header: Line | None = None
    passed: list[Line] = field(default_factory=list)  # titles and comments
    unread_header: Line | None = None  # one of those, which may be meant to name the columns
    decimal_commas: bool = False
    is_of_arrays: bool = False

    @property
    def n_rows(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def all(self) -> range:
        """The numbers of all columns, from 0."""
        return range(len(self.columns))

    def is_text(self, column: int) -> bool:
        return self.columns[column].dtype == TEXT

    def own_name(self, column: int) -> str:
        """Give a column's name without that of its struct: the `t` of `cell.t`."""
        name = self.names[column]
        return name.rpartition(".")[2] if self.is_of_arrays else name

    def called(self, column: int) -> str:
        """Refer to a column in a message."""
        name = self.names[column]
        return f"column '{shorten(name)}'" if name else f"column {column + 1}"

    def place(self, row: int) -> str:
        """Refer to a row in a message."""
        if self.lines is None:
            return f"{self.path}, row {row + 1}"
        return f"{self.path}:{self.lines[row]}"

    @property
    def top(self) -> str:
        """The place of the header, or of where it would be."""
        if self.header:
            return f"{self.path}:{self.header.number}"
        return str(self.path) if self.lines is None or not self.n_rows else self.place(0)

    def row(self, row: int) -> list[str]:
        return [str(column[row]) for column in self.columns]

    def keep_rows(self, rows: slice | np.ndarray) -> None:
        self.columns = [column[rows] for column in self.columns]
        self.lines = None if self.lines is None else self.lines[rows]

    @property
    def has_index(self) -> bool:
        """Whether the first column is the index that pandas or R wrote before the named ones."""
        return len(self.names) > 1 and is_unnamed(self.names[0]) and any(self.names)

    def drop_index(self, reading: Reading) -> None:
        if self.has_index:
            self.names, self.columns = self.names[1:], self.columns[1:]
            reading.skipped.append("the index in column 1")


def upright(table: Table, reading: Reading) -> Table:
    """Turn a table of one or two long rows, as `savetxt(file, (time, current))` writes it."""
    n_rows, width = table.n_rows, len(table.columns)
    if n_rows not in (1, 2):
        return table
    labels = [str(each) for each in table.columns[0]]
    both_start_alike = n_rows == 2 and labels[0] == labels[1]  # and a time never repeats
    if width < (3 if both_start_alike else FEWEST_ACROSS):
        return table
    if any(table.names) and (width == 3 or not counts_up(filter(None, table.names))):
        return table
    is_labelled = table.is_text(0) and not any(map(is_number, labels))
    rows = np.stack(table.columns[1:] if is_labelled else table.columns, axis=1)
    turned = Table(table.path, labels if is_labelled else [""] * n_rows, list(rows))
    turned.decimal_commas, turned.passed = table.decimal_commas, table.passed
    if table.lines is not None:
        turned.lines = np.full(turned.n_rows, table.lines[0])
    reading.understood.append("its rows are taken as columns")
    return turned
