"""The cells of an xlsx workbook's table, as text."""

import re
import warnings
import zipfile
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.etree import ElementTree

from izhi_core.errors import IzhiError, unknown
from izhi_core.files.cells import is_value
from izhi_core.files.decode.formats import DataFile
from izhi_core.files.decode.grid import HEAD, Grid, RowRules, gather
from izhi_core.files.decode.text import normal_form
from izhi_core.files.reading import Reading
from izhi_core.wording import listed

MAX_CELLS = 20_000_000


class _Sheet(NamedTuple):
    """A worksheet's cells as texts."""

    title: str
    rows: list[list[str]]
    has_number: bool

    @property
    def is_table(self) -> bool:
        """Whether it holds more than notes: a number, or two rows of several cells."""
        wide_rows = [row for row in self.rows if len(row) - row.count("") > 1]
        return self.has_number or len(wide_rows) > 1


def read_workbook(file: DataFile, title: str | None, rules: RowRules, reading: Reading) -> Grid:
    """Read the sheet with this title, or else the first visible one that holds a table."""
    path = file.path
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            file.open() as stream,
            _opened(stream, data_only=True) as book,
        ):
            titles = [each.title for each in book.worksheets]
            if title is not None and title not in titles:
                raise IzhiError(f"{path}: {unknown('sheet', title, titles)}")
            sheet = _read(path, book[title]) if title else _first_table(book, reading)
            xml = _xml_of(stream, sheet.title)
            _warn_of_merged_numbers(sheet, xml, reading)
            if re.search(rb"<(\w+:)?f[ >/]", xml):
                with _opened(stream, data_only=False) as formulas:
                    _check_computed(path, book[sheet.title], formulas[sheet.title])
    except (IzhiError, MemoryError):
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise
        raise IzhiError(
            f"{path}: not an xlsx workbook, or a damaged one. Save it again as xlsx or CSV."
        ) from None
    reading.understood.append(f"sheet '{sheet.title}'")
    reading.skipped += [f"sheet '{each}'" for each in titles if each != sheet.title]
    return gather(path, enumerate(sheet.rows, start=1), rules, texts=None)


def _opened(stream: IO[bytes], *, data_only: bool) -> Any:
    import openpyxl

    return closing(openpyxl.load_workbook(stream, read_only=True, data_only=data_only))


def _read(path: Path, worksheet: Any, most_rows: int | None = None) -> _Sheet:
    worksheet.reset_dimensions()  # some programs declare too few rows or columns
    rows, has_number, count = [], False, 0
    for values in islice(worksheet.iter_rows(values_only=True), most_rows):
        count += max(len(values), 1)
        if count > MAX_CELLS:
            raise IzhiError(
                f"{path}: sheet '{worksheet.title}' has over {MAX_CELLS:,} cells. Save it as CSV."
            )
        rows.append(["" if value is None else normal_form(str(value)) for value in values])
        has_number = has_number or any(type(value) in (int, float) for value in values)
    return _Sheet(worksheet.title, rows, has_number)


def _first_table(book: Any, reading: Reading) -> _Sheet:
    """Read the first visible sheet with a table, and say so if others have one too."""
    path = reading.path
    visible = [each for each in book.worksheets if each.sheet_state == "visible"]
    tables = [each for each in visible if len(visible) == 1 or _read(path, each, HEAD).is_table]
    if not tables:
        return _read(path, book.active if book.active in book.worksheets else book.worksheets[0])
    first, *others = tables
    advice = (
        "Name the sheet with `array`. For cases and names, which have no such key, hide the others."
    )
    if others and first.title != book.active.title:
        raise IzhiError(
            f"{path}: the first table is on sheet '{first.title}', but the workbook was saved "
            f"showing '{book.active.title}'. {advice}"
        )
    if others:
        titles = listed([f"'{each.title}'" for each in others], last="or")
        reading.warnings.append(
            f"{path}: the table on sheet '{first.title}' is read, and not that on {titles}. "
            + advice
        )
    return _read(path, first)


def _xml_of(stream: IO[bytes], title: str) -> bytes:
    """Take a sheet's XML from the archive, by the links that the xlsx standard lays down.

    openpyxl tells of merged cells only if it loads the whole workbook into memory.
    """
    with zipfile.ZipFile(stream) as archive:

        def links_of(part: str) -> list[dict[str, str]]:
            folder, slash, name = part.rpartition("/")
            links = ElementTree.fromstring(archive.read(f"{folder}{slash}_rels/{name}.rels"))
            for link in links:
                target = link.attrib["Target"]
                link.set("Target", target[1:] if target[0] == "/" else folder + slash + target)
            return [link.attrib for link in links]

        book = next(x["Target"] for x in links_of("") if x["Type"].endswith("/officeDocument"))
        sheets = ElementTree.fromstring(archive.read(book)).iterfind("{*}sheets/{*}sheet")
        sheet = next(each for each in sheets if each.get("name") == title)
        link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        return archive.read(next(x["Target"] for x in links_of(book) if x["Id"] == link))


def _warn_of_merged_numbers(sheet: _Sheet, xml: bytes, reading: Reading) -> None:
    from openpyxl.utils import range_boundaries

    for found in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        cells = found.decode()
        column, row, _, _ = range_boundaries(cells)
        is_inside = row <= len(sheet.rows) and column <= len(sheet.rows[row - 1])
        if is_inside and is_value(sheet.rows[row - 1][column - 1]):
            reading.warnings.append(
                f"{reading.path}: the cells {cells} are merged, and only the first is read as "
                "holding the value. Unmerge them, and write it in each."
            )
            return


def _check_computed(path: Path, results: Any, formulas: Any) -> None:
    """Refuse a formula that a script wrote: it has no result yet, and would pass for a blank."""
    formulas.reset_dimensions()
    for result_row, row in zip(results.iter_rows(), formulas.iter_rows(), strict=True):
        for result, cell in zip(result_row, row, strict=True):
            if cell.data_type == "f" and result.value is None and result.data_type == "n":
                raise IzhiError(
                    f"{path}:{cell.row}: the formula in {cell.coordinate} has no result yet. "
                    "Open the workbook in a spreadsheet program and save it, or write the value."
                )
