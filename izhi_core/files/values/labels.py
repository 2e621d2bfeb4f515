"""Columns that say which neuron each row is about, by a name or a number."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.cells import MISSING, is_number, parse_scalar
from izhi_core.files.tables.table import Table


@dataclass(eq=False)
class Labels:
    """The neurons of a column's rows."""

    table: Table
    column: int
    distinct: list[str]
    codes: np.ndarray  # each row's place in `distinct`

    @cached_property
    def are_mostly_numbers(self) -> bool:
        """Whether they number the neurons. A few words among numbers are mistakes, not names."""
        return sum(map(is_number, self.distinct)) > len(self.distinct) / 2

    def counts(self) -> Counter[str]:
        """Count each label's rows."""
        return Counter(dict(zip(self.distinct, np.bincount(self.codes).tolist(), strict=True)))

    def place(self, code: int) -> str:
        """Refer to the first row with this label."""
        return self.table.place(int(np.argmax(self.codes == code)))


def plain_label(value: object) -> str:
    """Write 7, 7.0 and 7.000e+00 as the same neuron. A long identifier keeps every digit."""
    text = str(value).strip()
    number = parse_scalar(text)
    if type(number) is int or (type(number) is float and number.is_integer()):
        return str(int(number))
    return text


def labels_in(table: Table, column: int) -> Labels:
    """Read a column of neurons, and refuse a gap or an identifier that has been rounded."""
    cells = table.columns[column]
    found, codes = np.unique(cells, return_inverse=True)
    written = Labels(table, column, [str(each) for each in found.tolist()], codes)
    # A float type holds every whole number only below this.
    exact_below = 2 ** (np.finfo(cells.dtype if cells.dtype.kind == "f" else float).nmant + 1)
    texts = []
    for code, text in enumerate(written.distinct):
        if table.decimal_commas:
            text = re.sub(r"^(\d+),(\d+([eE][-+]?\d+)?)$", r"\1.\2", text)
        if not text or text.lower() in MISSING:
            message = f"{table.called(column)} names no neuron. Fill the gap."
            raise IzhiError(f"{written.place(code)}: {message}")
        number = parse_scalar(text)
        if isinstance(number, float) and abs(number) >= exact_below:
            raise IzhiError(
                f"{written.place(code)}: the identifier {text} has lost digits. "
                "Save the column again as text or as whole numbers."
            )
        is_whole = isinstance(number, float) and number.is_integer()
        texts.append(plain_label(text if is_whole else written.distinct[code]))
    places = {text: k for k, text in enumerate(dict.fromkeys(texts))}
    return Labels(table, column, list(places), np.array([places[x] for x in texts], int)[codes])
