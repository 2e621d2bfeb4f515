"""A table with a row for each case."""

import math
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from izhi_core.errors import IzhiError
from izhi_core.files.delimited import COMMENT, HEAD
from izhi_core.files.reading import Reading
from izhi_core.files.sheet import (
    MISSING,
    Line,
    counts_up,
    is_number,
    read_sheet,
    skipped_lines,
    whole_numbers,
)
from izhi_core.files.tables import Table, is_unnamed, table_of
from izhi_core.files.text import cached_until_edited, shorten
from izhi_core.models.neurons.registry import MODELS
from izhi_core.models.presets import PRESETS
from izhi_core.study.conditions.axes import MAX_CONDITIONS
from izhi_core.wording import counted, listed

_LABELS = ("case", "name")
_NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_INDICES = ("index", "row", "level_0", "rownames", "row.names", "no", "no.", "nr", "id")
_NAMES = (".source", ".target", ".name")  # which may be NA
_MOST_COLUMNS = 10_000
_MOST_DOUBTS = 5


class Cases(NamedTuple):
    overrides: dict[str, dict[str, Any]]
    lines: dict[str, str]  # each case's `file:line`
    reading: Reading


class _Row(NamedTuple):
    line: int
    texts: list[str]


class _Layout(NamedTuple):
    table: Table
    rows: list[_Row]
    label: int | None
    parameters: list[int]
    reading: Reading


def read_cases(path: Path, tidy_key: Callable[[str], str]) -> Cases:
    """A `case` or `name` column names the rows. An empty cell keeps the base value."""
    table, rows, label, parameters, reading = _layout(path)
    try:
        keys = {i: tidy_key(table.names[i]) for i in parameters}
    except IzhiError as error:
        raise IzhiError(f"{table.top}: {error}") from None
    _check_once(table, list(keys.values()))
    cases: dict[str, dict[str, Any]] = {}
    lines = {}
    for number, row in enumerate(rows, start=1):
        name = f"row {number}" if label is None else row.texts[label]
        if not name or name in cases:
            problem = f"the case '{name}' is repeated" if name else "this case has no name"
            raise IzhiError(f"{path}:{row.line}: {problem}. Give each row a name of its own.")
        cases[name] = {key: table.value(row.texts[i]) for i, key in keys.items() if row.texts[i]}
        lines[name] = f"{path}:{row.line}"
    return Cases(cases, lines, reading)


def _recognise(names: list[str]) -> int:
    """No header is more than sure, so that a row below it never takes its place."""
    words = {name.lower().partition(".")[0] for name in names}
    ours = {*_LABELS, *_NOTES, *(key for each in PRESETS.values() for key in each.model_fields)}
    of_models = {key.lower() for model in MODELS.values() for key in model.settable}
    return 2 if words & ours or words <= of_models else len(words & of_models) > 0


def _check_once(table: Table, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1 or not name or is_number(name):
            problem = f"'{name}' twice" if name and count > 1 else "a column without a name"
            raise IzhiError(
                f"{table.top}: the header has {problem}. Name each column once; "
                "with decimal commas, separate the columns with semicolons."
            )


@cached_until_edited
def _layout(path: Path) -> _Layout:
    sheet = read_sheet(path, is_comment=_is_comment, most_rows=MAX_CONDITIONS)
    if (widths := sheet.cells[:HEAD, _MOST_COLUMNS:] != "").any():
        line = sheet.lines[widths.any(axis=1).argmax()]
        raise IzhiError(f"{path}:{line}: over {_MOST_COLUMNS:,} columns. Give each case a row.")
    table = table_of(sheet, _recognise)
    if table.header is None or table.lines is None:
        raise IzhiError(
            f"{table.top}: the table has no header. Above the rows, name the parameter that "
            "each column sets, and head the cases' names `case`."
        )
    if len(table.cells) > MAX_CONDITIONS:
        raise IzhiError(f"{path}: over {MAX_CONDITIONS:,} cases. Use fewer, or a sample.")
    reading = Reading(path, skipped=list(sheet.skipped))
    names = [name.lower() for name in table.names]
    label = next((names.index(each) for each in _LABELS if each in names), None)
    indices = [i for i in range(min(len(names) - 1, 2)) if _is_index(table, i)]
    if label is None:
        label = next((i for i in indices if not whole_numbers(table.cells[:, i].tolist())), None)
    unused = [i for i, x in enumerate(names) if i != label and (i in indices or x in _NOTES)]
    parameters = [i for i in range(len(names)) if i != label and i not in unused]
    _check_once(table, [x for i, x in enumerate(names) if x in _LABELS and i not in indices])
    rows = [_Row(*each) for each in zip(table.lines.tolist(), table.cells.tolist(), strict=True)]
    reading.skipped += skipped_lines(table.passed)
    reading.doubts += [*sheet.doubts, *_doubt_comments(table)]
    reading.skipped += [f"{table.called(i)}{' (an index)' * (i in indices)}" for i in unused]
    _empty_the_gaps(table, rows, parameters, reading)
    if label is not None and _ends_in_totals(table, rows, label, parameters):
        reading.skipped.append(f"line {rows.pop().line} (the columns' totals)")
    named = "by their rows" if label is None else f"in {table.called(label)}"
    reading.understood[:0] = [
        f"{counted(len(rows), 'case')}, named {named}",
        *[f"sheet '{sheet.title}'"] * bool(sheet.title),
        f"sets {listed([shorten(table.names[i]) for i in parameters], last='') or 'nothing'}",
    ]
    return _Layout(table, rows, label, parameters, reading)


def _is_index(table: Table, column: int) -> bool:
    """Whether it numbers or names the rows, as pandas, R and MATLAB do on their own."""
    name = table.names[column]
    if not is_unnamed(name) and name.lower() not in _INDICES and name != "X":
        return False
    if column and not _is_index(table, 0):
        return False
    texts = table.cells[:, column].tolist()
    are_words = all(texts) and not all(map(is_number, texts))
    return are_words or (bool(whole_numbers(texts)) if is_unnamed(name) else counts_up(texts))


def _has_values(line: Line) -> bool:
    """Whether the cells after the first are values, rather than the rest of a sentence."""
    values = line.filled[1:]
    return any(map(is_number, values)) or (bool(values) and not any(" " in x for x in values))


def _is_comment(line: Line) -> bool:
    """`# of inputs halved,2` is a case, but `# old,2` is more likely one that was put aside."""
    is_name = line.is_quoted or line.cells[0].lower().startswith("# of ")
    return bool(COMMENT.match(line.cells[0])) and not (is_name and _has_values(line))


def _doubt_comments(table: Table) -> list[str]:
    below = [x for x in table.passed if table.header and x.number > table.header.number]
    rows = [x for x in below if _has_values(x) and len(x.filled) <= len(table.names)]
    return [
        f"{table.path}:{line.number}: '{shorten(line.cells[0])}' looks like a case, but is skipped "
        "as a comment. To run it, put its name in quotes, or leave out the space after the #. "
        "Otherwise delete the line."
        for line in rows[:_MOST_DOUBTS]
    ]


def _empty_the_gaps(
    table: Table, rows: list[_Row], parameters: list[int], reading: Reading
) -> None:
    """R writes an empty cell as NA, and MATLAB as NaN, which may also be a sum gone wrong."""
    columns = [i for i in parameters if not table.names[i].lower().endswith(_NAMES)]
    gaps = [(row, i) for row in rows for i in columns if row.texts[i].lower() in MISSING]
    if odd := next(((row, i) for row, i in gaps if row.texts[i] != "NA"), None):
        reading.doubts.append(
            f"{table.path}:{odd[0].line}: {table.called(odd[1])} is {odd[0].texts[odd[1]]}, so the "
            "case keeps the base value. Leave the cell empty if you mean that."
        )
    if gaps:
        reading.understood.append(f"{counted(len(gaps), 'cell')} of NA or NaN taken as empty")
    for row, i in gaps:
        row.texts[i] = ""


def _ends_in_totals(table: Table, rows: list[_Row], label: int, parameters: list[int]) -> bool:
    """Whether the last row is both called a total and is one.

    Some column must add two numbers up, or the row may be a case that combines the others.
    """
    *above, last = rows
    if last.texts[label].lower().rstrip(":") not in ("total", "totals", "sum"):
        return False
    columns = [
        (table.value(last.texts[i]), [table.value(x.texts[i]) for x in above])
        for i in parameters
        if is_number(last.texts[i])
    ]
    sums = [(total, [x for x in each if type(x) in (int, float) and x]) for total, each in columns]
    adds_up = all(math.isclose(total, sum(terms), rel_tol=1e-3) for total, terms in sums)
    return adds_up and any(len(terms) > 1 for _, terms in sums)
