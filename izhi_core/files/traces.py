"""A file of sampled signals as a `Table` with a row for each sample."""

import math
from pathlib import Path

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.arrays import Arrays, read_arrays, shape_in_words
from izhi_core.files.formats import TABLES_OR_ARRAYS, format_of
from izhi_core.files.reading import Reading
from izhi_core.files.sheet import MISSING, Line, counts_up, is_number, read_sheet, skipped_lines
from izhi_core.files.tables import Table, table_of
from izhi_core.files.units import electric_unit, heading, time_unit, words_of

_FEWEST_ACROSS = 4  # samples in a row, as three might be a time, a current and a voltage


def read_traces(path: Path, array: str | None, reading: Reading) -> Table:
    kind = format_of(path)
    if kind not in ("text", "workbook"):
        return table_of_arrays(read_arrays(path, kind), array, reading)
    sheet = read_sheet(path, array, TABLES_OR_ARRAYS)
    table = table_of(sheet, _recognise)
    _take_rows_of_words(table)
    _take_numbered_header(table, reading)
    reading.understood += [f"sheet '{sheet.title}'"] * bool(sheet.title)
    reading.skipped += [*sheet.skipped, *skipped_lines(table.passed)]
    reading.doubts += sheet.doubts
    if sheet.delimiter == "," and table.header and not table.names[-1]:
        _check_decimal_commas(table)
    return _upright(table, reading)


def _recognise(names: list[str]) -> int:
    filled = [name for name in names[:100] if name]
    if filled and all(_is_unit(name) for name in filled):  # likely below a row of names
        return 2
    if [name.lower() for name in filled] == ["step", "current"]:  # more often a title
        return 1
    score = 0
    for i, each in enumerate(map(heading, names[:100])):
        is_time = each.quantity in ("time", "span") and (each.is_bare or i == 0)
        score += 2 + bool(each.unit) if is_time else bool(each.quantity)
    return score


def _is_unit(text: str) -> bool:
    unit = electric_unit(text)
    return bool(time_unit(text) or (unit and words_of(unit.symbol) == words_of(text)))


def _drop_first_row(table: Table) -> Line:
    assert table.lines is not None
    texts = table.cells[0].tolist()
    line = Line(int(table.lines[0]), texts, " ".join(texts).strip())
    table.cells, table.lines = table.cells[1:], table.lines[1:]
    return line


def _take_rows_of_words(table: Table) -> None:
    """Between the header and the numbers, some programs put units or remarks."""
    for _ in range(5):
        texts = table.cells[0].tolist()
        is_data = any(is_number(x) or x[:1] == "#" for x in texts)
        is_data |= any(x.lower() in MISSING and x != "nA" for x in texts)
        if is_data or len(table.cells) == 1 or any(x[:1].isdigit() for x in texts):
            return
        line = _drop_first_row(table)
        if any(map(_is_unit, texts)):
            units = (x.strip("()[]") for x in texts)
            pairs = zip(table.names, units, strict=True)
            table.names = [f"{name} ({unit})".strip() if unit else name for name, unit in pairs]
        else:
            table.passed.append(line)


def _take_numbered_header(table: Table, reading: Reading) -> None:
    """pandas calls columns without names 0, 1, …, which looks like a row."""
    if table.header or len(table.cells) < 2:
        return
    first, second = table.cells[:2].tolist()
    numbers = first[1:] if first[0] == "" else first
    if numbers != [str(i) for i in range(len(numbers))] or len(numbers) > 3:
        return
    rest = [text for row in table.cells[1:20].tolist() for text in row]
    is_unlike = all("." in text for text in rest) and any(text.endswith(".0") for text in rest)
    starts_again = len(first) > 1 and is_number(second[0]) and table.value(second[0]) <= 0
    is_header = first[0] == "" or starts_again
    if not starts_again and (is_header or is_unlike) and not (is_header and second[0] == "1"):
        reading.doubts.append(
            f"{table.place(0)}: this row is read as {'the header' if is_header else 'data'}, but "
            "could be either, as pandas numbers columns without names. Give the columns names, "
            "such as time_ms and current."
        )
    if is_header:
        table.header, table.names = _drop_first_row(table), first


def _check_decimal_commas(table: Table) -> None:
    """`0,1,5` under two names is 0 and 1.5, which must not pass for 0 and 1."""
    cells = table.cells[:200]
    is_whole = not (np.strings.find(cells, ".") >= 0).any()
    if is_whole and (rows := np.flatnonzero(np.strings.isdigit(cells[:, -1]))).size:
        raise IzhiError(
            f"{table.place(rows[0])}: this row has more cells than the header. Name each column; "
            "with decimal commas, separate the columns with semicolons."
        )


def _upright(table: Table, reading: Reading) -> Table:
    """Turn a table that has a row for each signal, as `savetxt(file, (time, current))` writes."""
    rows, width = table.cells.shape
    first = table.cells[:2, 0].tolist()
    is_across = width >= _FEWEST_ACROSS or (width == 3 and rows == 2 and first[0] == first[1])
    if not is_across or rows > 2:
        return table
    if any(table.names) and (width == 3 or not counts_up(filter(None, table.names))):
        return table
    labels = [str(text) for text in table.cells[:, 0]]
    is_labelled = table.lines is not None and not any(map(is_number, labels))
    turned = Table(table.path, [""] * rows, table.cells[:, int(is_labelled) :].T)
    if is_labelled:
        turned.names = labels
    if table.lines is not None:
        turned.lines = np.full(len(turned.cells), table.lines[0])
        turned.decimal_commas, turned.passed = table.decimal_commas, table.passed
    reading.understood.append("its rows are taken as columns")
    return turned


def table_of_arrays(arrays: Arrays, wanted: str | None, reading: Reading) -> Table:
    """The columns are those of one array, or vectors of one length, with any vector of times."""
    sizes = {name: math.prod(each.shape) for name, each in arrays.numeric.items()}
    vectors = [name for name, x in arrays.numeric.items() if sizes[name] == max(x.shape, default=1)]
    chosen = [arrays.named(wanted)] if wanted is not None else [x for x in sizes if sizes[x] > 1]
    said = {name: heading(name.rpartition(".")[2]) for name in vectors if sizes[name] > 1}
    times = [name for name, each in said.items() if each.quantity == "time"]
    times = times or [name for name, x in said.items() if x.quantity == "span" and x.is_bare]
    if wanted is None and len({sizes[name] for name in times}) == 1:
        along = [name for name in chosen if sizes[times[0]] in arrays.numeric[name].shape]
        signals = [name for name in along if name not in times]
        chosen = [name for name in signals if name in vectors] or signals or chosen
    chosen = chosen or list(sizes)
    if len(chosen) > 1 and (set(chosen) - set(vectors) or len({sizes[x] for x in chosen}) > 1):
        raise IzhiError(
            f"{arrays.path}: holds several arrays, which are not columns of one length. "
            + arrays.choice()
        )
    shape, struct = arrays.numeric[chosen[0]].shape, chosen[0].rpartition(".")[0]
    times = [x for x in times if x not in chosen and sizes[x] in shape]
    times = [x for x in times if x.rpartition(".")[0] == struct] or times
    reading.skipped += arrays.skipped(*times, *chosen)
    names, parts = times + chosen, [_full(arrays, name) for name in times + chosen]
    if chosen[0] in vectors:
        return Table(arrays.path, names, np.stack([each.ravel() for each in parts], axis=1))
    reading.understood += [f"array '{chosen[0]}'"] * bool(chosen[0])
    *clocks, block = parts
    if not clocks:
        return _upright(Table(arrays.path, [""] * shape[1], block), reading)
    block = block if len(block) == clocks[0].size else block.T
    if np.array_equal(block[:, 0], clocks[0].ravel()):
        block = block[:, 1:]
    names = times + [f"{chosen[0]} {i + 1}" for i in range(block.shape[1])]
    return Table(arrays.path, names, np.column_stack([*(x.ravel() for x in clocks), block]))


def _full(arrays: Arrays, name: str) -> np.ndarray:
    array = arrays.numeric[name]
    if array.ndim > 2 or 0 in array.shape or hasattr(array, "tocsr"):
        what = "sparse" if hasattr(array, "tocsr") else shape_in_words(array.shape)
        raise IzhiError(
            f"{arrays.path}: the array is {what}. Give a full array with two columns, time and "
            "current, or a vector of each."
        )
    return np.array(array, float)
