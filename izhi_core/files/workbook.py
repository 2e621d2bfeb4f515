"""The cells of an xlsx workbook's table, as text."""

import re
import warnings
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from izhi_core.errors import IzhiError, unknown
from izhi_core.files.text import normal_form, parse_scalar

MAX_CELLS = 20_000_000


class _Page(NamedTuple):
    rows: list[list[str]]
    has_number: bool
    without_value: set[tuple[int, int]]  # row and column of what may be a formula

    @property
    def is_table(self) -> bool:
        return self.has_number or sum(sum(map(bool, row)) > 1 for row in self.rows) > 1


class Worksheet(NamedTuple):
    rows: list[list[str]]
    title: str
    other_titles: list[str]
    merged: list[str]  # ranges of cells that share a number


def read_workbook(path: Path, sheet: str | None) -> Worksheet:
    """`sheet`, or else the first table.

    Hidden sheets and those with notes alone are passed over.
    """
    import openpyxl

    def load(*, data_only: bool) -> Any:
        return closing(openpyxl.load_workbook(file, read_only=True, data_only=data_only))

    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            with load(data_only=True) as book:
                titles = [each.title for each in book.worksheets]
                if sheet is not None and sheet not in titles:
                    raise IzhiError(f"{path}: {unknown('sheet', sheet, titles)}")
                title, page = (sheet, _read(path, book[sheet])) if sheet else _first(path, book)
                merged = _merged_numbers(book[title], page)
            if page.without_value:
                with load(data_only=False) as book:
                    _check_computed(path, book[title], page)
    except (IzhiError, MemoryError):
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise
        raise IzhiError(
            f"{path}: not an xlsx workbook, or a damaged one. Save it again as xlsx or CSV."
        ) from None
    return Worksheet(page.rows, title, [each for each in titles if each != title], merged)


def _read(path: Path, sheet: Any) -> _Page:
    from openpyxl.cell.read_only import EMPTY_CELL

    sheet.reset_dimensions()  # some programs declare too few rows or columns
    rows, has_number, without_value, count = [], False, set(), 0
    for row in sheet.iter_rows():
        if (count := count + max(len(row), 1)) > MAX_CELLS:
            raise IzhiError(
                f"{path}: sheet '{sheet.title}' has over {MAX_CELLS:,} cells. Save it as CSV."
            )
        rows.append(["" if cell.value is None else normal_form(str(cell.value)) for cell in row])
        for cell in row:
            if cell is not EMPTY_CELL and cell.data_type == "n":
                has_number |= cell.value is not None
                if cell.value is None:
                    without_value.add((cell.row, cell.column))
    return _Page(rows, has_number, without_value)


def _merged_numbers(sheet: Any, page: _Page) -> list[str]:
    """openpyxl lists merged cells only if it loads a whole workbook, so they are read here."""
    from openpyxl.utils import range_boundaries

    with sheet._get_source() as source:
        ranges = re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', source.read())
    found = []
    for cells in (each.decode() for each in ranges):
        column, row, _, _ = range_boundaries(cells)
        first = [text for each in page.rows[row - 1 : row] for text in each[column - 1 : column]]
        if first and not isinstance(parse_scalar(first[0]), str):
            found.append(cells)
    return found


def _first(path: Path, book: Any) -> tuple[str, _Page]:
    shown = book.active if book.active in book.worksheets else book.worksheets[0]
    visible = (each for each in book.worksheets if each.sheet_state == "visible")
    pages = ((each.title, _read(path, each)) for each in visible)
    tables = (each for each in pages if each[1].is_table)
    title, page = next(tables, None) or (shown.title, _read(path, shown))
    if title != book.active.title and next(tables, None):
        raise IzhiError(
            f"{path}: the first table is on sheet '{title}', but the workbook was saved showing "
            f"'{book.active.title}'. Move the sheet you mean to the front, and save with it "
            "showing. A current or a matrix can also name its sheet, with `array`."
        )
    return title, page


def _check_computed(path: Path, formulas: Any, page: _Page) -> None:
    """A formula that a script wrote has no result yet, and would pass for an empty cell."""
    formulas.reset_dimensions()
    for row in formulas.iter_rows():
        for cell in row:
            if cell.data_type == "f" and (cell.row, cell.column) in page.without_value:
                raise IzhiError(
                    f"{path}:{cell.row}: the formula in {cell.coordinate} has no result yet. "
                    "Open the workbook in a spreadsheet program and save it, or write the value."
                )
