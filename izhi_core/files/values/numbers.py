"""Columns of numbers."""

import re

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.cells import MISSING, is_failure, shorten, value_of
from izhi_core.files.decode.grid import BLOCK
from izhi_core.files.tables.table import Table


def numbers_in(table: Table, column: int) -> np.ndarray:
    """Give a column as float64, and refuse a cell that holds anything but a finite number."""
    values = numbers_or_nan(table, column)
    bad = np.flatnonzero(~np.isfinite(values))
    if bad.size:
        text = str(table.columns[column][bad[0]])
        raise not_a_number(table.place(bad[0]), column, text, "Fill the gap, or remove the row.")
    return values


def numbers_or_nan(table: Table, column: int) -> np.ndarray:
    """Read a column as numbers, with NaN for each cell that holds none."""
    if table.is_text(column):
        return parse_numbers(table.columns[column], decimal_commas=table.decimal_commas)
    return table.columns[column].astype(float)


def has_fractions(table: Table, column: int) -> bool:
    """Tell whether any number in the column is not whole."""
    values = numbers_or_nan(table, column)
    return bool((np.isfinite(values) & (values != values.round())).any())


def parse_numbers(cells: np.ndarray, *, decimal_commas: bool) -> np.ndarray:
    """Parse an array of texts. A cell that is not wholly a number gives NaN."""
    values = np.empty(cells.shape)
    step = max(BLOCK // max(cells[:1].size, 1), 1)
    for start in range(0, len(cells), step):
        block = cells[start : start + step]
        if decimal_commas:
            block = np.strings.replace(block, ",", ".")
        try:
            with np.errstate(over="ignore"):
                numbers = block.astype(float)
            numbers[np.strings.find(block, "_") >= 0] = np.nan  # Python reads 1_5 as 15
        except ValueError:
            numbers = np.reshape([_number(text) for text in block.ravel().tolist()], block.shape)
        values[start : start + step] = numbers
    return values


def _number(text: str) -> float:
    value = value_of(text, decimal_commas=False)
    return float(value) if type(value) in (int, float) else np.nan


def not_a_number(place: str, column: int, text: str, for_gap: str) -> IzhiError:
    """Make the error for a cell that should hold a number. `for_gap` is the advice on a blank."""
    if not text or text.lower() in MISSING:
        advice = for_gap
    elif re.fullmatch(r"[-+]?[\d.,'_\s]+", text):
        advice = (
            "Write numbers without thousands separators, and one separator between all columns."
        )
    elif re.match(r"[-+]?[\d.,]++ ?[^\W\d]{1,5}$", text):
        advice = "Write the number alone, and its unit in the header."
    elif re.fullmatch(r"\([\d.,]+\)|[\d.,]+-", text):
        advice = "Write a negative number with a minus before it."
    elif is_failure(text):
        advice = "That is a calculation that failed. Write a finite number."
    elif re.search(r"\d:\d\d", text):
        advice = "Write a plain number, not a date or a time of day."
    else:
        advice = "Write a number, or begin the line with '# ' if it is a comment."
    return IzhiError(f"{place}: column {column + 1} holds '{shorten(text)}'. {advice}")
