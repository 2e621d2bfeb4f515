"""A table with a row for each case."""

import math
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from izhi_core.errors import IzhiError
from izhi_core.files.cells import MISSING, counts_up, is_number, shorten, value_of, whole_numbers
from izhi_core.files.decode.arrays import Columns
from izhi_core.files.decode.content import as_grid, decode
from izhi_core.files.decode.grid import COMMENT, HEAD, Grid, Line, RowRules
from izhi_core.files.headings import is_unnamed
from izhi_core.files.reading import Reading, cached_until_edited
from izhi_core.files.tables.from_grid import table_of_grid
from izhi_core.files.tables.header import SURE, Expected
from izhi_core.files.tables.table import Table
from izhi_core.models.neurons.registry import MODELS
from izhi_core.models.presets import PRESETS
from izhi_core.study.conditions.axes import MAX_CONDITIONS
from izhi_core.wording import counted, listed

_LABELS = ("case", "name")
_NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_INDICES = ("index", "row", "level_0", "rownames", "row.names", "no", "no.", "nr", "id")
_KEYS_OF_NAMES = (".source", ".target", ".name")  # where NA may be a name
_MOST_COLUMNS = 10_000
_MOST_WARNINGS = 5
_ROUNDING_OF_TOTALS = 1e-3  # a spreadsheet may save a sum as it shows it


class Cases(NamedTuple):
    """What a table of cases holds."""

    overrides: dict[str, dict[str, Any]]
    lines: dict[str, str]  # each case's `file:line`
    reading: Reading


class _Row(NamedTuple):
    line: int
    texts: list[str]


class _Layout(NamedTuple):
    """A table's rows, and the columns that name the cases and that set parameters."""

    table: Table
    rows: list[_Row]
    label: int | None
    parameters: list[int]
    reading: Reading


def read_cases(path: Path, tidy_key: Callable[[str], str]) -> Cases:
    """Read cases. A `case` or `name` column names the rows. An empty cell keeps the base value."""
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
        cases[name] = {key: _value(table, row, i) for i, key in keys.items() if row.texts[i]}
        lines[name] = f"{path}:{row.line}"
    return Cases(cases, lines, reading)


def _value(table: Table, row: _Row, column: int) -> Any:
    return value_of(row.texts[column], decimal_commas=table.decimal_commas)


def _recognise(names: list[str]) -> int:
    """Score a line as the header. None is more than sure, so that the first such line wins."""
    words = {name.lower().partition(".")[0] for name in names}
    ours = {*_LABELS, *_NOTES, *(key for each in PRESETS.values() for key in each.model_fields)}
    of_models = {key.lower() for model in MODELS.values() for key in model.settable}
    if words & ours or words <= of_models:
        return SURE
    return 1 if words & of_models else 0


def _check_once(table: Table, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1 or not name or is_number(name):
            problem = f"'{name}' twice" if name and count > 1 else "a column without a name"
            raise IzhiError(
                f"{table.top}: the header has {problem}. Name each column once; "
                "with decimal commas, separate the columns with semicolons."
            )


def _table(reading: Reading) -> Table:
    """Decode the file and find its table, within the limits."""
    rules = RowRules(_is_comment, most_rows=MAX_CONDITIONS)
    content = decode(reading, rules=rules, takes_arrays=False)
    grid = as_grid(content, reading, rules) if isinstance(content, Columns) else content
    assert isinstance(grid, Grid)
    is_too_wide = (grid.cells[:HEAD, _MOST_COLUMNS:] != "").any(axis=1)
    if is_too_wide.any():
        place = f"{grid.path}:{grid.lines[is_too_wide.argmax()]}"
        raise IzhiError(f"{place}: over {_MOST_COLUMNS:,} columns. Give each case a row.")
    table = table_of_grid(grid, Expected(_recognise, needs_header=True), reading)
    if table.header is None:
        title = grid.head[0]
        if grid.delimiter == "," and len(title.filled) == 1 and _recognise(title.filled):
            raise IzhiError(
                f"{table.top}: this row has more cells than the header on line {title.number}. "
                "Name each column. In a table of one column, write decimals with a point."
            )
        raise IzhiError(
            f"{table.top}: the table has no header. Above the rows, name the parameter that "
            "each column sets, and head the cases' names `case`."
        )
    if table.n_rows > MAX_CONDITIONS:
        raise IzhiError(f"{grid.path}: over {MAX_CONDITIONS:,} cases. Use fewer, or a sample.")
    return table


@cached_until_edited
def _layout(path: Path) -> _Layout:
    reading = Reading(path)
    table = _table(reading)
    names = [name.lower() for name in table.names]
    label = next((names.index(each) for each in _LABELS if each in names), None)
    indices = [i for i in range(min(len(names) - 1, 2)) if _is_index(table, i)]
    if label is None:
        label = next((i for i in indices if not whole_numbers(table.columns[i].tolist())), None)
    unused = [i for i, x in enumerate(names) if i != label and (i in indices or x in _NOTES)]
    parameters = [i for i in table.all if i != label and i not in unused]
    _check_once(table, [x for i, x in enumerate(names) if x in _LABELS and i not in indices])
    assert table.lines is not None
    columns = [column.tolist() for column in table.columns]
    rows = [_Row(line, texts) for line, *texts in zip(table.lines.tolist(), *columns, strict=True)]
    _warn_of_commented_cases(table, reading)
    for i in unused:
        reading.skipped.append(f"{table.called(i)} (an index)" if i in indices else table.called(i))
    _empty_the_gaps(table, rows, parameters, reading)
    if label is not None and _ends_in_totals(table, rows, label, parameters):
        reading.skipped.append(f"line {rows.pop().line} (the columns' totals)")
    named = "by their rows" if label is None else f"in {table.called(label)}"
    reading.understood[:0] = [
        f"{counted(len(rows), 'case')}, named {named}",
        f"sets {listed([shorten(table.names[i]) for i in parameters], last='') or 'nothing'}",
    ]
    return _Layout(table, rows, label, parameters, reading)


def _is_index(table: Table, column: int) -> bool:
    """Tell whether a column numbers or names the rows, as pandas, R and MATLAB do on their own."""
    name = table.names[column]
    if not is_unnamed(name) and name.lower() not in _INDICES and name != "X":
        return False
    if column and not _is_index(table, 0):
        return False
    texts = table.columns[column].tolist()
    are_words = all(texts) and not all(map(is_number, texts))
    return are_words or (bool(whole_numbers(texts)) if is_unnamed(name) else counts_up(texts))


def _has_values(line: Line) -> bool:
    """Tell whether the cells after the first are values, rather than the rest of a sentence."""
    values = line.filled[1:]
    return any(map(is_number, values)) or (bool(values) and not any(" " in x for x in values))


def _is_comment(line: Line) -> bool:
    """Tell `# old,2`, which was put aside, from the case `# of inputs halved,2`."""
    is_name = line.is_quoted or line.cells[0].lower().startswith("# of ")
    return bool(COMMENT.match(line.cells[0])) and not (is_name and _has_values(line))


def _warn_of_commented_cases(table: Table, reading: Reading) -> None:
    below = [x for x in table.passed if table.header and x.number > table.header.number]
    rows = [x for x in below if _has_values(x) and len(x.filled) <= len(table.names)]
    for line in rows[:_MOST_WARNINGS]:
        reading.warnings.append(
            f"{table.path}:{line.number}: '{shorten(line.cells[0])}' looks like a case, but is "
            "skipped as a comment. To run it, put its name in quotes, or leave out the space after "
            "the #. Otherwise delete the line."
        )


def _empty_the_gaps(
    table: Table, rows: list[_Row], parameters: list[int], reading: Reading
) -> None:
    """Empty R's NA, and with a warning MATLAB's NaN, which may also be a sum gone wrong."""
    columns = [i for i in parameters if not table.names[i].lower().endswith(_KEYS_OF_NAMES)]
    gaps = [(row, i) for row in rows for i in columns if row.texts[i].lower() in MISSING]
    for row, i in gaps:
        if row.texts[i] != "NA":
            reading.warnings.append(
                f"{table.path}:{row.line}: {table.called(i)} is {row.texts[i]}, so the case keeps "
                "the base value. Leave the cell empty if you mean that."
            )
            break
    if gaps:
        reading.understood.append(f"{counted(len(gaps), 'cell')} of NA or NaN taken as empty")
    for row, i in gaps:
        row.texts[i] = ""


def _ends_in_totals(table: Table, rows: list[_Row], label: int, parameters: list[int]) -> bool:
    """Tell whether the last row is both called a total and is one.

    Some column must add two numbers up, or the row may be a case that combines the others.
    """
    *above, last = rows
    if last.texts[label].lower().rstrip(":") not in ("total", "totals", "sum"):
        return False
    adds_two_numbers = False
    for i in parameters:
        if is_number(last.texts[i]):
            values = [_value(table, row, i) for row in above]
            terms = [value for value in values if type(value) in (int, float) and value]
            if not math.isclose(_value(table, last, i), sum(terms), rel_tol=_ROUNDING_OF_TOTALS):
                return False
            adds_two_numbers = adds_two_numbers or len(terms) > 1
    return adds_two_numbers
