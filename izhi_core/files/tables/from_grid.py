"""The table in a grid of texts."""

import re

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.cells import (
    DECIMAL_COMMA,
    MAY_BE_THOUSANDS,
    counts_up,
    is_number,
    is_word,
    value_of,
)
from izhi_core.files.decode.grid import HEAD, TEXT, Grid, Line
from izhi_core.files.reading import Reading
from izhi_core.files.tables.header import COMMENT_MARK, Expected, find_start, names_in_comment
from izhi_core.files.tables.table import Table
from izhi_core.files.units import is_unit
from izhi_core.wording import counted

_MOST_ROWS_OF_WORDS = 5  # between the header and the numbers


def table_of_grid(grid: Grid, expected: Expected, reading: Reading) -> Table:
    """Take the columns below the header, and leave out what is no part of them."""
    if expected.may_be_empty and not len(grid.lines):
        return Table(grid.path, [], [])
    grid.check_not_empty()
    header, first, unread_header = find_start(grid, expected)
    if header and first == len(grid.lines):
        if expected.may_be_empty:
            return Table(grid.path, [], [], header=header)
        raise IzhiError(f"{grid.path}:{header.number}: there is only a header. Add rows below it.")
    cells, lines = grid.cells[first:], grid.lines[first:]
    is_repeat = _repeats_header(grid, header)[first:]
    if is_repeat.any() and not is_repeat.all():  # as when several recorders' files are joined
        reading.skipped.append(f"{counted(int(is_repeat.sum()), 'repeat')} of the header")
        cells, lines = cells[~is_repeat], lines[~is_repeat]
        grid.lengths[first:][is_repeat] = grid.lengths[first:][~is_repeat].max()
    if grid.is_aligned:
        grid.check_even(first, grid.lengths[first:].max())
    is_used = (cells != "").any(axis=0)
    names = [*(header.cells if header else ()), *[""] * len(is_used)][: len(is_used)]
    if header and _lacks_corner(grid, header, first, np.flatnonzero(is_used)[-1]):
        names = ["", *names[:-1]]
    kept = [i for i, name in enumerate(names) if name or is_used[i]]
    table = Table(grid.path, [names[i] for i in kept], [cells[:, i] for i in kept], lines, header)
    above = [line for line in grid.head[:first] if not header or line.number != header.number]
    comments = [line for line in grid.comments if not header or line.number != header.number]
    table.passed, table.unread_header = above + comments, unread_header
    table.blank_lines = _blank_lines(grid, header.number if header else int(lines[0]))
    table.decimal_commas = has_decimal_commas(grid, cells, lines, reading)
    if not expected.needs_header:
        _warn_of_rows_above(table, above, expected, reading)
        _check_later_headers(table, expected, reading)
        _take_rows_of_words(table, expected)
        _take_numbered_header(table, grid, expected, reading)
        if grid.delimiter == ",":
            _check_spare_cells(table, expected, reading)
    reading.skipped += [str(line) for line in sorted(table.passed)]
    return table


def _blank_lines(grid: Grid, top: int) -> list[int]:
    """List the blank lines between `top` and the last row, unless every other line is one."""
    is_blank = np.ones(grid.lines[-1] + 1, bool)
    is_blank[:top] = is_blank[grid.lines] = False
    is_blank[[line.number for line in grid.comments if line.number < len(is_blank)]] = False
    spacings = np.diff(grid.lines[grid.lines >= top])
    is_double_spaced = len(spacings) > 1 and (spacings == 2).all()
    return [] if is_double_spaced else np.flatnonzero(is_blank).tolist()


def has_decimal_commas(grid: Grid, cells: np.ndarray, lines: np.ndarray, reading: Reading) -> bool:
    """Tell whether commas are decimal marks. `1,000` with nothing else to go by is refused."""
    with_comma = cells[np.strings.find(cells, ",") >= 0].tolist()
    if not with_comma and grid.delimiter != ";":
        return False
    commas = list(filter(DECIMAL_COMMA.fullmatch, with_comma))
    points = cells[np.strings.find(cells, ".") >= 0].tolist()
    if not commas:
        if grid.delimiter == ";" and points and all(map(MAY_BE_THOUSANDS.fullmatch, points)):
            reading.warnings.append(
                f"{grid.path}: '{points[0]}' is read as a decimal, but between semicolons the "
                "point may separate thousands. Write whole numbers without it."
            )
        return False
    unclear = next(filter(MAY_BE_THOUSANDS.fullmatch, points), None)
    if grid.delimiter != ";" and all(map(MAY_BE_THOUSANDS.fullmatch, commas)):
        unclear = commas[0]
    if unclear:
        raise IzhiError(
            f"{grid.path}:{lines[np.argwhere(cells == unclear)[0, 0]]}: '{unclear}' could be a "
            "decimal or have a thousands separator. "
            "Write numbers without separators, with one kind of decimal mark."
        )
    return True


def _repeats_header(grid: Grid, header: Line | None) -> np.ndarray:
    """Tell for each row whether it is the same as the header's own row."""
    row = int(np.searchsorted(grid.lines, header.number)) if header else 0
    if not header or grid.lines[row] != header.number or len(header.filled) < 2:
        return np.zeros(len(grid.lines), bool)
    is_same = grid.cells[:, 0] == grid.cells[row, 0]
    is_same[is_same] = (grid.cells[is_same] == grid.cells[row]).all(axis=1)
    return is_same


def _check_later_headers(table: Table, expected: Expected, reading: Reading) -> None:
    """Look between the rows for another header, as when files with other columns are joined."""
    names = table.names
    if len(names) < 2 or not all(names) or table.lines is None:
        return
    advice = "Give all parts of the file the same columns, in the same order."
    first, second = (np.isin(column, np.array(names, TEXT)) for column in table.columns[:2])
    for row in np.flatnonzero(first & second)[:HEAD].tolist():
        if sorted(table.row(row)) == sorted(names):
            raise IzhiError(f"{table.place(row)}: this is the header in another order. {advice}")
    between = {x.text: x for x in table.passed if table.lines[0] < x.number < table.lines[-1]}
    for line in list(between.values())[:HEAD]:
        others = names_in_comment(line, len(names), expected)
        if others and others != names and set(others) & set(names):
            reading.warnings.append(
                f"{table.path}: {line} names other columns than the header does, but the rows "
                f"below it are read like those above. {advice}"
            )
            return


def _lacks_corner(grid: Grid, header: Line, first: int, last_column: int) -> bool:
    """Tell whether the header leaves out the rows' names, as R's `write.table` does."""
    names, rows = header.cells, grid.head[first:]
    if not last_column or not all(names[:last_column]) or any(names[last_column:]):
        return False
    if not rows or not all(row.cells[last_column] for row in rows):
        return False
    if header.is_quoted and all(row.is_quoted for row in rows):
        return True
    # Between commas, one cell too many may also come from a decimal comma.
    may_be_decimals = grid.delimiter == "," and not any("." in row.text for row in rows)
    return counts_up(row.cells[0] for row in rows) and not may_be_decimals


def _warn_of_rows_above(
    table: Table, above: list[Line], expected: Expected, reading: Reading
) -> None:
    """Warn if what was skipped as a title could be a row: a lone number, or lines like the rows."""
    if expected.only_numbers:
        return
    pattern = [is_number(cell) for cell in table.row(0)]
    titles = [line for line in above if not COMMENT_MARK.match(line.text)]
    alike = [line for line in titles if list(map(is_number, line.filled)) == pattern]
    numbers = [line for line in titles if not table.header and line.has_value]
    suspects = numbers or (alike if len(alike) > 1 or any(pattern) else [])
    if suspects:
        reading.warnings.append(
            f"{table.path}: {suspects[0]} is skipped as a title, but may be a row of the table. "
            "Put the header above all rows, and begin a title with '# '."
        )


def _pop_first_row(table: Table) -> Line:
    assert table.lines is not None
    cells = table.row(0)
    line = Line(int(table.lines[0]), cells, " ".join(cells).strip())
    table.columns, table.lines = [column[1:] for column in table.columns], table.lines[1:]
    return line


def _take_rows_of_words(table: Table, expected: Expected) -> None:
    """Join a row of units to the names. Above numbers alone, skip a row of other words."""
    for _ in range(_MOST_ROWS_OF_WORDS):
        cells = table.row(0)
        filled = [cell for cell in cells if cell and cell != "nA"]  # which is no NA
        are_words = all(is_word(cell) and not re.match(r"[\d#]", cell) for cell in filled)
        if not are_words or table.n_rows == 1:
            return
        units = [i for i, cell in enumerate(cells) if is_unit(cell)]
        if units and (expected.only_numbers or is_number(table.row(1)[units[0]])):
            _pop_first_row(table)
            for i, cell in enumerate(cells):
                if cell.strip("()[]"):
                    table.names[i] = f"{table.names[i]} ({cell.strip('()[]')})".strip()
        elif expected.only_numbers:
            table.passed.append(_pop_first_row(table))
        else:
            return


def _take_numbered_header(table: Table, grid: Grid, expected: Expected, reading: Reading) -> None:
    """Decide on a first row of 0, 1, …, which is what pandas calls columns without names."""
    if table.header or table.n_rows < 2:
        return
    first, second = table.row(0), table.row(1)
    if not first[-1] and counts_up(table.columns[0][1:HEAD].tolist()):
        first = ["", *first[:-1]]  # the index has no cell in this row
    has_corner = first[0] == ""
    numbers = first[1:] if has_corner else first
    if numbers != [str(i) for i in range(len(numbers))]:
        return
    below = [column[1:HEAD].tolist() for column in table.columns]
    has_whole_floats = any(cell.endswith(".0") for column in below for cell in column)
    are_unlike = [not any(cell.lstrip("-").isdecimal() for cell in column) for column in below]
    if expected.only_numbers:
        if len(numbers) > 3:
            return  # a row for each signal
        start = value_of(second[0], decimal_commas=table.decimal_commas)
        starts_again = len(first) > 1 and is_number(second[0]) and start <= 0
        is_header = has_corner or starts_again
        is_sure = second[0] == "1" if has_corner else not (all(are_unlike) and has_whole_floats)
        is_sure = is_sure or starts_again
    elif grid.is_aligned and not has_corner:
        return  # pandas hardly ever writes such a file
    else:
        is_header = has_corner or any(are_unlike)
        has_names = any(all(map(is_word, column)) for column in below)
        is_sure = has_corner or has_names or (is_header and has_whole_floats)
    if not is_sure:
        reading.warnings.append(
            f"{table.place(0)}: this row is read as {'the header' if is_header else 'data'}, but "
            "could be either, as pandas writes the same above columns without names. "
            "Give the columns names."
        )
    if is_header:
        table.header, table.names = _pop_first_row(table), first


def _check_spare_cells(table: Table, expected: Expected, reading: Reading) -> None:
    """Keep `0,1,5` under two names, which may be 0 and 1.5, from passing for 0 and 1."""
    if not table.header or table.names[-1]:
        return
    has_points = any("." in cell for column in table.columns for cell in column[:HEAD].tolist())
    rows = np.flatnonzero(np.strings.isdigit(table.columns[-1][:HEAD]))
    if has_points or not rows.size:
        return
    message = (
        f"{table.place(rows[0])}: this row has more cells than the header. Name each column; "
        "with decimal commas, separate the columns with semicolons."
    )
    if expected.only_numbers:
        raise IzhiError(message)
    reading.warnings.append(message)  # as neurons' numbers and counts have no points either
