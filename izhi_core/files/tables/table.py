"""A file as named columns, whatever its format was."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from izhi_core.files.cells import shorten
from izhi_core.files.decode.grid import TEXT, Line
from izhi_core.files.headings import is_unnamed
from izhi_core.files.reading import Reading

_TELLING_ROWS = 1000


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
    blank_lines: list[int] = field(default_factory=list)  # between the header and the last row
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
        """Tell whether a column's cells are texts, which may still spell numbers."""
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

    def opening(self, column: int) -> list[str]:
        """Give as many of a column's cells as show what kind of column it is, as texts."""
        return [str(cell) for cell in self.columns[column][:_TELLING_ROWS].tolist()]

    def varies(self, column: int) -> bool:
        """Tell whether a column has more than one value."""
        return bool((self.columns[column] != self.columns[column][0]).any())

    def row(self, row: int) -> list[str]:
        """Give a row's cells as texts."""
        return [str(column[row]) for column in self.columns]

    @property
    def has_index(self) -> bool:
        """Whether the first column is the index that pandas or R wrote before the named ones."""
        return len(self.names) > 1 and is_unnamed(self.names[0]) and any(self.names)

    def drop_index(self, reading: Reading) -> None:
        """Leave out the index, if there is one."""
        if self.has_index:
            self.names, self.columns = self.names[1:], self.columns[1:]
            reading.skipped.append("the index in column 1")
