"""The cells of an xlsx workbook's table, as text."""

import warnings
import zipfile
from contextlib import closing
from pathlib import Path
from typing import Any

from izhi_core.errors import IzhiError


def read_workbook(path: Path) -> list[tuple[int, list[str]]]:
    """Each row's number and cells. Hidden sheets and those with notes alone are passed over."""
    import openpyxl

    def load(*, data_only: bool) -> Any:
        return closing(openpyxl.load_workbook(file, read_only=True, data_only=data_only))

    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            with load(data_only=True) as book:
                visible = (each for each in book.worksheets if each.sheet_state == "visible")
                sheets = {each.title: _cells(each) for each in visible}
                title = _table_sheet(path, sheets, book.active.title)
            with load(data_only=False) as book:
                _check_computed(path, _cells(book[title]), sheets[title])
    except (zipfile.BadZipFile, KeyError, OSError):
        raise IzhiError(f"{path}: not an xlsx workbook. Save it again as xlsx or CSV.") from None
    return [
        (line, ["" if cell.value is None else str(cell.value) for cell in row])
        for line, row in enumerate(sheets[title], start=1)
    ]


def _cells(sheet: Any) -> list[Any]:
    sheet.reset_dimensions()  # some programs declare too few rows or columns
    return list(sheet.iter_rows())


def _table_sheet(path: Path, sheets: dict[str, list[Any]], shown: str) -> str:
    tables = [title for title, rows in sheets.items() if _is_table(rows)]
    if len(tables) > 1 and shown != tables[0]:
        raise IzhiError(
            f"{path}: the first table is on sheet '{tables[0]}', but the workbook was saved "
            f"showing '{shown}'. Move the sheet you mean to the front, and save with it showing."
        )
    return tables[0] if tables else shown


def _is_table(rows: list[Any]) -> bool:
    filled = [[cell for cell in row if cell.value is not None] for row in rows]
    has_number = any(cell.data_type == "n" for row in filled for cell in row)
    return has_number or sum(len(row) > 1 for row in filled) > 1


def _check_computed(path: Path, formulas: list[Any], results: list[Any]) -> None:
    """A formula that a script wrote has no result yet, and would pass for an empty cell."""
    for row, row_of_results in zip(formulas, results, strict=True):
        for cell, result in zip(row, row_of_results, strict=True):
            if cell.data_type == "f" and result.value is None and result.data_type == "n":
                raise IzhiError(
                    f"{path}:{cell.row}: the formula in {cell.coordinate} has no result yet. "
                    "Open the workbook in a spreadsheet program and save it, or write the value."
                )
