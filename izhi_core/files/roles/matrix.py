"""Which cells of a grid are a matrix's weights, and which label its rows and columns.

Labels may be numbers, so the shape that the populations need is what tells them from weights.
"""

from dataclasses import dataclass, field

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.cells import (
    TRUTH_VALUES,
    counts_up,
    is_number,
    is_word,
    shorten,
    whole_numbers,
)
from izhi_core.files.decode.grid import HEAD, Grid, Line
from izhi_core.files.headings import is_unnamed
from izhi_core.files.reading import Reading
from izhi_core.files.roles.edges import SOURCES, TARGETS, plainly_edges
from izhi_core.files.roles.label_order import Names, simplified
from izhi_core.files.tables.header import SURE, Expected, find_start, split_names
from izhi_core.files.units import words_of
from izhi_core.wording import listed

_HEADS_IDENTIFIERS = SOURCES | {"id", "index", "neuron", "cell", "node", "row", "name", "label"}


@dataclass
class Body:
    """The cells that are left for the weights, as labels are taken off."""

    cells: np.ndarray
    lines: np.ndarray
    columns: np.ndarray  # their places in the grid
    sources: list[str] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)
    top: int = 0  # the line of the targets' labels

    def keep_columns(self, kept: list[int] | slice) -> None:
        self.cells, self.columns = self.cells[:, kept], self.columns[kept]

    def take_sources(self) -> None:
        self.sources = self.cells[:, 0].tolist()
        self.keep_columns(slice(1, None))

    def take_targets(self) -> None:
        self.targets, self.top = self.cells[0].tolist(), int(self.lines[0])
        self.cells, self.lines, self.sources = self.cells[1:], self.lines[1:], self.sources[1:]


def find_body(grid: Grid, shape: tuple[int, int], targets: Names, reading: Reading) -> Body:
    """Separate the weights from the titles, the labels and the notes around them."""
    grid.check_not_empty()
    header = find_start(grid, _expecting_labels(grid, shape, targets)).header
    first = _first_row(grid, header, shape)
    above = [*grid.head[:first], *grid.comments]
    passed = sorted(line for line in above if not header or line.number != header.number)
    reading.skipped += map(str, passed)
    is_used = (grid.cells[first:] != "").any(axis=0)
    used = np.flatnonzero(is_used)
    if grid.delimiter:
        grid.check_even(first + 1 if _may_lack_corner(grid, header) else first, used[-1] + 1)
    if header:
        names = _names_by_column(grid, header, used, first, shape)
    else:
        names = [""] * len(is_used)
        _restore_corner(grid, first, used, shape)
    columns = np.flatnonzero(is_used | np.array([bool(name) for name in names]))
    body = Body(grid.cells[first:], grid.lines[first:], np.arange(len(names)))
    if len(columns) < len(names):
        body.keep_columns(columns.tolist())
    _refuse_edge_list(grid, header, passed, body)
    if len(columns) > shape[1]:
        _put_labels_first(body, names, reading)
    if header and any(names):
        _take_labels_below_names(body, [names[i] for i in body.columns], header, shape)
    else:
        reading.skipped += [str(header)] if header else []
        _take_labels_without_names(grid, body, shape, reading)
    corner = names[columns[0]] if body.sources and columns[0] not in body.columns else ""
    if TARGETS.intersection(words_of(corner)[:1]):
        reading.warnings.append(
            f"{grid.path}:{body.top}: the corner says '{shorten(corner)}', but the rows are read "
            "as the sources. Transpose the table, or else clear that cell."
        )
    if not body.cells.size:
        raise IzhiError(f"{grid.path}: there are labels but no weights. Add the numbers.")
    return body


def _expecting_labels(grid: Grid, shape: tuple[int, int], targets: Names) -> Expected:
    """Recognise a header by labels that the rows or the target population have too."""
    rows = [line for line in grid.cells[:, 0].tolist() if is_word(line)]
    known = set(map(simplified, [*rows, *(targets or ())]))

    def recognise(names: list[str]) -> int:
        labels = [simplified(name) for name in names[1:] if name]
        return SURE if len(labels) > 1 and known.issuperset(labels) else 0

    return Expected(recognise, n_columns=shape[1])


def _first_row(grid: Grid, header: Line | None, shape: tuple[int, int]) -> int:
    """Find the first row with a value, or an earlier source without any synapse."""
    head = grid.head
    below = int(np.searchsorted(grid.lines, header.number, side="right")) if header else 0
    first = next((i for i in range(below, len(head)) if head[i].has_value), None)
    if first is None:
        _refuse_edge_list(grid, head[0], [], Body(grid.cells[1:], grid.lines, np.arange(0)))
        raise IzhiError(
            f"{grid.path}:{head[0].number}: there are no numbers in the table. Give a row of "
            "weights for each source, separated by commas, semicolons, tabs or spaces."
        )
    # A label with nothing beside it is a title, unless the matrix would lack a row without it.
    lacking = shape[0] - (len(grid.lines) - first)
    if 0 < lacking <= first - below and is_word(head[first].filled[0]):
        return first - lacking
    return first


def _may_lack_corner(grid: Grid, header: Line | None) -> bool:
    """Tell whether the first row is of numbers, and one cell shorter than the next."""
    return not header and len(grid.lines) > 1 and grid.lengths[0] + 1 == grid.lengths[1]


def _restore_corner(grid: Grid, first: int, used: np.ndarray, shape: tuple[int, int]) -> None:
    """Move a first row of the columns' numbers to the right, if it leaves out the corner."""
    if first == 0 and _may_lack_corner(grid, None):
        if not counts_up(grid.head[0].filled) or len(grid.lines) != shape[0] + 1:
            grid.check_even(0, used[-1] + 1)
        grid.cells[0] = ["", *grid.head[0].cells[:-1]]


def _names_by_column(
    grid: Grid, header: Line, used: np.ndarray, first: int, shape: tuple[int, int]
) -> list[str]:
    """Give the header's name for each column of the grid, or none if it is only a title."""
    width, last = grid.cells.shape[1], used[-1]
    names = [*header.cells, *[""] * width][:width]
    if all(names[:last]) and not any(names[last:]):  # the column of labels has no name
        starts_with_word = is_word(str(grid.cells[first, 0]))
        ends = grid.cells[first:, last].tolist()
        if not starts_with_word and all(map(is_word, ends)):
            return names
        if starts_with_word or last == shape[1]:
            return ["", *names[:-1]]
    is_whole = all(names[i] for i in used[1:])
    is_prose = grid.is_aligned and any(names[last + 1 :])
    return names if is_whole and not is_prose else [""] * width


def _refuse_edge_list(grid: Grid, header: Line | None, passed: list[Line], body: Body) -> None:
    ways = [(header, header.filled)] if header else []
    for line in [] if header else passed[:50]:
        for names in split_names(line.text, len(body.columns)):
            if all(len(words_of(name)) <= 2 for name in names):  # and so no sentence
                ways.append((line, names))
    for line, names in ways:
        are_labels = set(names[-len(body.cells) :]) == set(body.cells[:, 0].tolist())
        if plainly_edges(names) and not are_labels:
            raise IzhiError(
                f"{grid.path}:{line.number}: with the columns {listed(names, last='')}, this is a "
                "list of edges, and `matrix` needs a row for each source and a column for each "
                "target. Give the file as `edges` instead."
            )


def _put_labels_first(body: Body, names: list[str], reading: Reading) -> None:
    """Move the column that labels the rows to the front, and drop other columns of words."""
    columns = body.cells[:HEAD].T.tolist()
    everything = list(range(len(columns)))
    if not any(names):
        row, last = body.cells[0].tolist(), body.cells[:, -1].tolist()
        are_words = all(map(is_word, last[1:] or last)) and not any(map(is_word, columns[0]))
        are_the_numbers_above = not is_number(row[-1]) and sorted(row[:-1]) == sorted(last[1:])
        if are_words or (are_the_numbers_above and row[0]):
            body.keep_columns([everything[-1], *everything[:-1]])
        return
    words = [i for i, x in enumerate(columns) if any(x) and all(map(is_word, filter(None, x)))]
    has_index = is_unnamed(names[body.columns[0]])
    if has_index and 0 not in words and not counts_up(columns[0]):
        labels = []  # the index itself labels the rows
    else:
        labels = [i for i in words if all(columns[i])][:1]
    dropped = [i for i in words if i not in labels]
    if has_index and labels and labels != [0]:
        dropped.append(0)
    kept = labels + [i for i in everything if i not in labels and i not in dropped]
    if kept != everything:
        reading.skipped += [f"column {body.columns[i] + 1}" for i in dropped]
        body.keep_columns(kept)


def _starts_with_words(body: Body, shape: tuple[int, int]) -> bool:
    """Tell whether the first column holds words, or has some and is one too many."""
    column = body.cells[:, 0].tolist()
    if all(map(is_word, column[1:] or column)):
        return True
    return len(body.columns) == shape[1] + 1 and all(column[1:]) and any(map(is_word, column[1:]))


def _take_labels_below_names(
    body: Body, names: list[str], header: Line, shape: tuple[int, int]
) -> None:
    column, is_one_too_wide = body.cells[:, 0].tolist(), len(names) == shape[1] + 1
    is_index = is_unnamed(names[0]) and len(names) > 1
    is_identifier = is_one_too_wide and _HEADS_IDENTIFIERS.intersection(words_of(names[0]))
    are_numbers = (is_index or is_identifier) and _could_number_neurons(column)
    if _starts_with_words(body, shape) or are_numbers or (is_one_too_wide and counts_up(column)):
        body.take_sources()
        names = names[1:]
    body.targets, body.top = names, header.number


def _take_labels_without_names(
    grid: Grid, body: Body, shape: tuple[int, int], reading: Reading
) -> None:
    column, row = body.cells[:, 0].tolist(), body.cells[0].tolist()
    spare_rows, spare_columns = len(column) - shape[0], len(row) - shape[1]
    if _starts_with_words(body, shape):
        body.take_sources()
        if not row[0] or (spare_rows == 1 and counts_up(row[1:])):
            body.take_targets()
    elif not is_number(row[0]) and _has_numbers_around_corner(body, shape):
        body.take_sources()
        body.take_targets()
    elif spare_columns <= 0 and counts_up(row) and (spare_rows == 1 or _has_the_only_zero(body)):
        body.take_targets()
        if grid.is_aligned and len(row) > 2 and counts_up(column[1:]):
            raise IzhiError(
                f"{grid.path}:{body.lines[0]}: the first column counts up like an index, which "
                "leaves too few weights. Between spaces an empty cell cannot be seen: write 0."
            )
    elif spare_columns == 1 and spare_rows <= 0 and counts_up(column):
        body.take_sources()
    elif (len(row) > 3 and counts_up(row)) or (len(column) > 3 and counts_up(column)):
        reading.warnings.append(
            f"{grid.path}:{body.lines[0]}: the first {'row' if counts_up(row) else 'column'} "
            "counts up like an index, but is read as weights, as the populations need that many. "
            "Check their sizes, or label the rows and columns."
        )


def _has_the_only_zero(body: Body) -> bool:
    """Tell whether the first row starts at 0, and all others write a blank for that."""
    others = body.cells[1:]
    writes_blanks = (others == "").any() and not np.isin(others, ["0", "0.0"]).any()
    return bool(body.cells[0, 0] == "0" and len(body.columns) > 2 and writes_blanks)


def _could_number_neurons(texts: list[str]) -> bool:
    numbers = whole_numbers(texts)
    return bool(numbers and min(numbers) >= 0 and len(set(texts)) == len(texts))


def _has_numbers_around_corner(body: Body, shape: tuple[int, int]) -> bool:
    """Tell whether labels stand below and beside a first cell that may also be a blank for 0."""
    corner, inner = str(body.cells[0, 0]), body.cells[1:, 1:]
    row, column = body.cells[0, 1:].tolist(), body.cells[1:, 0].tolist()
    if corner.lower() in TRUTH_VALUES or not all(map(_could_number_neurons, (row, column))):
        return False
    are_counted, has_blanks = counts_up(row) and counts_up(column), (inner == "").any()
    if inner.shape == shape:
        return bool(corner) or are_counted or set(row) == set(column) or not has_blanks
    # They are labels all the same, so that a matrix of the wrong size is refused for its size.
    return min(inner.shape) > 1 and (is_word(corner) or (are_counted and not has_blanks))


def with_silent_neurons(
    grid: Grid, body: Body, weights: np.ndarray, shape: tuple[int, int]
) -> np.ndarray:
    """Put back the rows and columns of nothing but blanks, which are neurons without synapses."""
    blank_rows = [line for line in grid.blank_lines if line > body.top]
    all_columns = range(1 if body.sources else 0, grid.cells.shape[1])
    sides = ((body.sources, body.lines, blank_rows), (body.targets, body.columns, all_columns))
    for axis, (labels, filled, blank) in enumerate(sides):
        every = np.union1d(filled, blank)
        between = every[(every >= filled[0]) & (every <= filled[-1])]
        places = next((x for x in (filled, between, every) if len(x) == shape[axis]), filled)
        if not labels and len(places) > len(filled):
            missing = np.flatnonzero(~np.isin(places, filled))
            weights = np.insert(weights, missing - np.arange(len(missing)), 0, axis)
    return weights
