"""A table with a row for each case."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from izhi_core.errors import IzhiError
from izhi_core.files.tables import Row, read_rows

_LABELS = ("case", "name")
_NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "description")


def read_cases(path: Path, tidy_key: Callable[[str], str]) -> tuple[dict[str, Any], dict[str, str]]:
    """A `case` or `name` column names the rows. An empty cell keeps the base value.

    Gives each case's overrides, and its `file:line`.
    """
    header, *rows = read_rows(path)
    try:
        columns = [
            x.lower() if x.lower() in (*_LABELS, *_NOTES) else tidy_key(x) for x in header.texts
        ]
    except IzhiError as error:
        raise IzhiError(f"{path}:{header.line}: {error}") from None
    for column, value in zip(columns, header.values, strict=True):
        if not isinstance(value, str) or columns.count(column) > 1:
            problem = f"'{column}' twice" if isinstance(value, str) else "a column without a name"
            raise IzhiError(
                f"{path}:{header.line}: the header has {problem}. Name each column once; "
                "with decimal commas, separate the columns with semicolons."
            )
    if not rows:
        raise IzhiError(f"{path}:{header.line}: there is only a header. Add a row for each case.")
    label = next((columns.index(each) for each in _LABELS if each in columns), None)
    if label is not None and _ends_in_totals(rows, label):
        rows.pop()
    cases: dict[str, Any] = {}
    lines = {}
    for number, row in enumerate(rows, start=1):
        name = f"row {number}" if label is None else row.texts[label]
        if not name or name in cases:
            problem = f"the case '{name}' is repeated" if name else "this case has no name"
            raise IzhiError(f"{path}:{row.line}: {problem}. Give each row a name of its own.")
        cells = enumerate(zip(columns, row.values, strict=True))
        cases[name] = {
            k: x for i, (k, x) in cells if i != label and k not in _NOTES and x is not None
        }
        lines[name] = f"{path}:{row.line}"
    return cases, lines


def _ends_in_totals(rows: list[Row], label: int) -> bool:
    """Whether the last row is both called a total and is one.

    Some column must add two numbers up, or the row may be a case that combines the others.
    """
    *above, last = rows
    columns = [
        (total, [x for row in above if type(x := row.values[i]) in (int, float) and x])
        for i, total in enumerate(last.values)
        if type(total) in (int, float)
    ]
    return (
        last.texts[label].lower().rstrip(":") in ("total", "totals", "sum")
        and all(math.isclose(total, sum(terms), rel_tol=1e-3) for total, terms in columns)
        and any(len(terms) > 1 for _, terms in columns)
    )
