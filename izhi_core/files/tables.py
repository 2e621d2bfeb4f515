"""CSV, TSV and xlsx files as rows of values, whatever the spreadsheet's locale."""

import csv
import io
import re
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from izhi_core.errors import IzhiError
from izhi_core.files.text import parse_scalar, read_text
from izhi_core.files.workbook import read_workbook

MAX_TABLE_MB = 200
_DECIMAL_COMMA = re.compile(r"[-+−]?[0-9]*,[0-9]+([eE][-+]?[0-9]+)?")
_COMMENT = re.compile(r"#(\s|#|$)|```")  # not `#1`, a name, nor `#N/A`, a spreadsheet's error
_THOUSANDS = re.compile(r"[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class Row(NamedTuple):
    line: int
    texts: list[str]
    values: list[Any]  # None for an empty cell


def read_rows(path: Path) -> list[Row]:
    """The table's rows, all of one width, without titles, comments, blank rows or blank columns."""
    delimiter = ""
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        lines = read_workbook(path)
    else:
        lines, delimiter = _read_delimited(path)
    lines = [(line, [cell.strip() for cell in cells]) for line, cells in lines]
    lines = [(line, cells) for line, cells in lines if any(cells) and not _COMMENT.match(cells[0])]
    if not lines:
        raise IzhiError(f"{path}: the table is empty. Add a header and at least one row.")
    filled = [sum(map(bool, cells)) for _, cells in lines]
    top = next((i for i, count in enumerate(filled) if count > 1), 0)
    if max(filled) > 1 and not any(_is_number(cell) for _, row in lines[:top] for cell in row):
        lines = lines[top:]
    columns = sorted({i for _, cells in lines for i, cell in enumerate(cells) if cell})
    lines = [(n, [cells[i] if i < len(cells) else "" for i in columns]) for n, cells in lines]
    commas = _has_decimal_commas(path, lines, delimiter)
    return [Row(n, cells, [_value(cell, commas) for cell in cells]) for n, cells in lines]


def _is_number(text: str) -> bool:
    return not isinstance(parse_scalar(text), str)


def _value(text: str, decimal_commas: bool) -> Any:
    if decimal_commas and _DECIMAL_COMMA.fullmatch(text):
        text = text.replace(",", ".")
    return parse_scalar(text) if text else None


def _has_decimal_commas(path: Path, lines: list[tuple[int, list[str]]], delimiter: str) -> bool:
    """Whether commas are decimal marks. `1,000` with nothing else to go by is refused."""
    cells = [(line, cell) for line, row in lines for cell in row]
    commas = [(line, cell) for line, cell in cells if _DECIMAL_COMMA.fullmatch(cell)]
    if not commas:
        return False
    unclear = [(line, cell) for line, cell in cells if "." in cell and _THOUSANDS.fullmatch(cell)]
    if delimiter != ";" and all(_THOUSANDS.fullmatch(cell) for _, cell in commas):
        unclear = commas
    if unclear:
        line, cell = unclear[0]
        raise IzhiError(
            f"{path}:{line}: '{cell}' could be a decimal or have a thousands separator. "
            "Write numbers without separators, with one kind of decimal mark."
        )
    return True


def _read_delimited(path: Path) -> tuple[list[tuple[int, list[str]]], str]:
    text = read_text(path, max_mb=MAX_TABLE_MB)
    if declared := re.match(r"sep=(.)\n", text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _find_delimiter(text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=False)
    try:
        return [(reader.line_num, cells) for cells in reader], delimiter
    except csv.Error as error:
        raise IzhiError(f"{path}:{reader.line_num}: {error}. Check the quotes.") from None


def _find_delimiter(text: str) -> str:
    """The first that splits most lines. The comma comes last, as it may be a decimal mark."""
    lines = [line for line in text.split("\n", 200)[:200] if line.strip() and line[0] != "#"]
    lines = [re.sub(r'"[^"]*"', "", line) for line in lines]
    counts = Counter(mark for line in lines for mark in "\t;|," if mark in line.strip(" "))
    return next((mark for mark in "\t;|" if 2 * counts[mark] >= max(len(lines), 1)), ",")
