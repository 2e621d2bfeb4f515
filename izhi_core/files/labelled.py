"""The weights in a table that may have labels, an index, or blanks for zero."""

import re
from dataclasses import dataclass

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.delimited import HEAD
from izhi_core.files.edge_lists import SOURCES, TARGETS, names_edges
from izhi_core.files.label_order import Labelled, in_order
from izhi_core.files.reading import Reading
from izhi_core.files.sheet import (
    MISSING,
    Line,
    Sheet,
    as_numbers,
    counts_up,
    has_decimal_commas,
    is_number,
    skipped_lines,
    whole_numbers,
)
from izhi_core.files.tables import advice_on, is_unnamed, split_names
from izhi_core.files.text import shorten
from izhi_core.files.units import words_of
from izhi_core.wording import counted, listed

_IDS = SOURCES | {"id", "index", "neuron", "cell", "node", "row", "name", "label"}
_TRUTH = {"true": "1", "True": "1", "TRUE": "1", "false": "0", "False": "0", "FALSE": "0"}


@dataclass
class _Grid:
    """What is left for the weights, as labels are taken off."""

    cells: np.ndarray
    lines: np.ndarray
    columns: np.ndarray  # their places in the sheet
    sources: list[str] | None = None
    targets: list[str] | None = None
    top: int = 0  # the line of the targets' labels

    def take_sources(self) -> None:
        self.sources = self.cells[:, 0].tolist()
        self.cells, self.columns = self.cells[:, 1:], self.columns[1:]

    def take_targets(self) -> None:
        self.targets, self.top = self.cells[0].tolist(), int(self.lines[0])
        self.cells, self.lines = self.cells[1:], self.lines[1:]
        self.sources = self.sources and self.sources[1:]


def weights_in(sheet: Sheet, shape: tuple[int, int], reading: Reading) -> Labelled:
    """The `shape` that is needed tells numbers that are labels from numbers that are weights."""
    header, first = _find_header(sheet, shape)
    passed = [each for each in sheet.head[:first] if each is not header] + sheet.comments
    reading.skipped += [*sheet.skipped, *skipped_lines(passed)]
    used = (sheet.cells[first:] != "").any(axis=0)
    if sheet.delimiter:
        sheet.check_even(first + _may_lack_corner(sheet, header), np.flatnonzero(used)[-1] + 1)
    names = _names(sheet, header, used, first, shape)
    columns = np.flatnonzero(used | np.array([bool(name) for name in names]))
    cells = sheet.cells[first:] if len(columns) == len(used) else sheet.cells[first:, columns]
    grid = _Grid(cells, sheet.lines[first:], columns)
    _refuse_edge_list(sheet, header, passed, grid)
    if header and len(columns) > shape[1]:
        _set_words_aside(grid, names, reading)
    _take_labels(sheet, grid, header, [names[i] for i in grid.columns], shape, reading)
    corner = names[columns[0]] if grid.sources else ""
    if TARGETS & set(words_of(corner)[:1]):
        reading.doubts.append(
            f"{sheet.path}:{grid.top}: the corner says '{shorten(corner)}', but the rows are read "
            "as the sources. Transpose the table, or else clear that cell."
        )
    if not grid.cells.size:
        raise IzhiError(f"{sheet.path}: there are labels but no weights. Add the numbers.")
    weights = _numbers(sheet, grid, reading)
    if (weights != 0).sum() == (grid.cells != "").sum():  # no 0 is written out
        weights = _with_empty_lines(sheet, grid, weights, shape)
    return in_order(weights, grid.sources, grid.targets, f"{sheet.path}:{grid.top}", reading)


def _is_weight(text: str) -> bool:
    return is_number(text) or text in _TRUTH


def _is_label(text: str) -> bool:
    is_failed = text.lower() in MISSING or re.fullmatch(r"#[A-Z/0]+[!?A]|[-+]?[iI]nf", text)
    return bool(text) and not _is_weight(text) and not is_failed


def _find_header(sheet: Sheet, shape: tuple[int, int]) -> tuple[Line | None, int]:
    """The row of words that labels the columns, and the first row below it or the titles."""
    head = sheet.head
    first = next((i for i, x in enumerate(head) if any(map(_is_weight, x.filled))), None)
    if first is None:
        _refuse_edge_list(sheet, head[0], [], _Grid(sheet.cells[1:], sheet.lines, np.arange(0)))
        raise IzhiError(
            f"{sheet.path}:{head[0].number}: there are no numbers in the table. Give a row of "
            "weights for each source, separated by commas, semicolons, tabs or spaces."
        )
    wide = [i for i in range(first) if len(head[i].filled) >= min(2, shape[1])]
    header = head[wide[-1]] if wide else None
    # A label with nothing beside it is a title, unless it is needed as a source without synapses.
    lacking = shape[0] - (len(sheet.lines) - first)
    if 0 < lacking <= first - (wide[-1] + 1 if wide else 0) and _is_label(head[first].filled[0]):
        first -= lacking
    return header, first


def _may_lack_corner(sheet: Sheet, header: Line | None) -> bool:
    """Whether the first row of numbers is a header that leaves out the rows' labels."""
    return not header and len(sheet.lines) > 1 and sheet.lengths[0] + 1 == sheet.lengths[1]


def _names(
    sheet: Sheet, header: Line | None, used: np.ndarray, first: int, shape: tuple[int, int]
) -> list[str]:
    """The header's name for each column of the sheet."""
    last = np.flatnonzero(used)[-1]
    if header is None:
        if _may_lack_corner(sheet, header) and first == 0:
            if not counts_up(sheet.head[0].filled) or len(sheet.lines) != shape[0] + 1:
                sheet.check_even(0, last + 1)
            sheet.cells[0] = ["", *sheet.head[0].cells[:-1]]
        return [""] * len(used)
    names = header.cells
    is_one_short = all(names[:last]) and not any(names[last:])
    if is_one_short and (last == shape[1] or _is_label(str(sheet.cells[first, 0]))):
        return ["", *names[:-1]]
    is_whole = all(names[i] for i in np.flatnonzero(used)[1:])
    is_prose = sheet.is_aligned and any(names[last + 1 :])
    return names if is_whole and not is_prose else [""] * len(used)


def _refuse_edge_list(sheet: Sheet, header: Line | None, passed: list[Line], grid: _Grid) -> None:
    lines = [(header, header.filled)] if header else []
    for line in [] if header else passed[:50]:
        lines += [(line, names) for names in split_names(line.text, len(grid.columns))]
    for line, names in lines:
        is_prose = line is not header and any(len(words_of(name)) > 2 for name in names)
        is_labels = set(names[-len(grid.cells) :]) == set(grid.cells[:, 0].tolist())
        if names_edges(names) and not is_prose and not is_labels:
            raise IzhiError(
                f"{sheet.path}:{line.number}: with the columns {listed(names, last='')}, "
                "this is a list of "
                "edges, and `matrix` needs a row for each source and a column for each target. "
                "Give the file as `edges` instead."
            )


def _set_words_aside(grid: _Grid, names: list[str], reading: Reading) -> None:
    """Of the columns without a number, the first labels the rows and the others are notes."""
    columns = grid.cells[:HEAD].T.tolist()
    words = [i for i, x in enumerate(columns) if any(x) and all(map(_is_label, filter(None, x)))]
    has_labels = is_unnamed(names[grid.columns[0]]) and not counts_up(columns[0])
    labels = [] if has_labels and 0 not in words else [i for i in words if all(columns[i])][:1]
    if labels and labels != [0] and is_unnamed(names[grid.columns[0]]):
        words.append(0)  # an index, before the labels
    kept = labels + [i for i in range(len(columns)) if i not in words]
    if kept != list(range(len(columns))):
        reading.skipped += [f"column {grid.columns[i] + 1}" for i in words if i not in labels]
        grid.cells, grid.columns = grid.cells[:, kept], grid.columns[kept]


def _take_labels(
    sheet: Sheet,
    grid: _Grid,
    header: Line | None,
    names: list[str],
    shape: tuple[int, int],
    reading: Reading,
) -> None:
    is_named = header is not None and any(names)
    if header and not is_named:
        reading.skipped += skipped_lines([header])
    column, row = grid.cells[:, 0].tolist(), grid.cells[0].tolist()
    spare_rows, spare_columns = (n - m for n, m in zip(grid.cells.shape, shape, strict=True))
    has_words = all(map(_is_label, column[1:] or column)) or (
        spare_columns == 1 and all(column[1:]) and any(map(_is_label, column[1:]))
    )
    if is_named:
        is_index = is_unnamed(names[0]) and len(names) > 1 and _are_numbers_of(column)
        is_id = _IDS & set(words_of(names[0])) and _are_numbers_of(column)
        if has_words or is_index or (spare_columns == 1 and (is_id or counts_up(column))):
            grid.take_sources()
        grid.targets, grid.top = names[grid.sources is not None :], header.number if header else 0
    elif has_words:
        grid.take_sources()
        if not row[0] or (spare_rows == 1 and counts_up(row[1:])):
            grid.take_targets()
        else:
            _take_commented_labels(sheet, grid)
    elif not is_number(row[0]) and _are_numbered_labels(grid, row, column, shape):
        grid.take_sources()
        grid.take_targets()
    elif spare_columns <= 0 and counts_up(row) and (spare_rows == 1 or _has_the_only_zero(grid)):
        grid.take_targets()
        if sheet.is_aligned and len(row) > 2 and counts_up(column[1:]):
            raise IzhiError(
                f"{sheet.path}:{grid.lines[0]}: the first column counts up like an index, which "
                "leaves too few weights. Between spaces an empty cell cannot be seen: write 0."
            )
    elif spare_columns == 1 and spare_rows <= 0 and counts_up(column):
        grid.take_sources()
    elif (len(row) > 3 and counts_up(row)) or (len(column) > 3 and counts_up(column)):
        reading.doubts.append(
            f"{sheet.path}:{grid.lines[0]}: the first {'row' if counts_up(row) else 'column'} "
            "counts up like an index, but is read as weights, as the populations need that many. "
            "Check their sizes, or label the rows and columns."
        )


def _has_the_only_zero(grid: _Grid) -> bool:
    """Whether the first row starts at 0, and all others write a blank for that."""
    others = grid.cells[1:]
    has_zero = np.isin(others, ["0", "0.0"]).any()
    return bool(
        grid.cells[0, 0] == "0" and len(grid.columns) > 2 and (others == "").any() and not has_zero
    )


def _take_commented_labels(sheet: Sheet, grid: _Grid) -> None:
    count = len(grid.columns)
    for line in sheet.comments[:50]:
        for names in (*split_names(line.text, count), *split_names(line.text, count + 1)):
            if set(names[-count:]) == set(grid.sources or ()):
                grid.targets, grid.top = names[-count:], line.number


def _are_numbers_of(texts: list[str]) -> bool:
    """Whether they could be the numbers of neurons."""
    numbers = whole_numbers(texts)
    return bool(numbers) and len(set(texts)) == len(texts) and min(numbers or [0]) >= 0


def _are_numbered_labels(
    grid: _Grid, row: list[str], column: list[str], shape: tuple[int, int]
) -> bool:
    """Below and beside a corner without a number, which may also be a blank for zero."""
    if row[0] in _TRUTH or not (_are_numbers_of(row[1:]) and _are_numbers_of(column[1:])):
        return False
    are_counted = counts_up(row[1:]) and counts_up(column[1:])
    has_blanks = (grid.cells[1:, 1:] == "").any()
    if grid.cells[1:, 1:].shape == shape:
        return bool(row[0]) or are_counted or set(row[1:]) == set(column[1:]) or not has_blanks
    # Labels all the same, so that a matrix of the wrong size is refused for its size.
    return are_counted and min(len(row), len(column)) > 2 and not has_blanks


def _numbers(sheet: Sheet, grid: _Grid, reading: Reading) -> np.ndarray:
    cells, is_blank = grid.cells, grid.cells == ""
    commas = has_decimal_commas(sheet, cells, grid.lines)
    cells[is_blank] = "0"
    if any(text in _TRUTH for text in cells[:20].ravel().tolist()):
        for word, number in _TRUTH.items():
            cells[cells == word] = number
    weights = as_numbers(cells, decimal_commas=commas)
    cells[is_blank] = ""
    if not (is_finite := np.isfinite(weights)).all():
        row, column = np.unravel_index(is_finite.argmin(), weights.shape)
        text = str(cells[row, column])
        raise IzhiError(
            f"{sheet.path}:{grid.lines[row]}: column {grid.columns[column] + 1} holds "
            f"'{shorten(text)}'. " + advice_on(text, gap="For no synapse, write 0 or nothing.")
        )
    if blanks := int(is_blank.sum()):
        reading.understood.append(f"{counted(blanks, 'blank cell')} taken as 0")
        if blanks < (weights == 0).sum() and blanks > is_blank.trace():
            row = is_blank.any(axis=1).argmax()
            reading.doubts.append(
                f"{sheet.path}:{grid.lines[row]}: a blank cell is read as no synapse, but "
                "elsewhere the file writes 0 for that. Fill in the weight, or 0."
            )
    return weights


def _with_empty_lines(
    sheet: Sheet, grid: _Grid, weights: np.ndarray, shape: tuple[int, int]
) -> np.ndarray:
    """With blanks for zero, a neuron without synapses is a row or a column of nothing."""
    blank_rows = [line for line in sheet.blank_lines if line > grid.top]
    all_columns = range(grid.sources is not None, sheet.cells.shape[1])
    for axis, labels, filled, blank in (
        (0, grid.sources, grid.lines, blank_rows),
        (1, grid.targets, grid.columns, all_columns),
    ):
        every = np.union1d(filled, blank)
        between = every[(every >= filled[0]) & (every <= filled[-1])]
        places = next((x for x in (filled, between, every) if len(x) == shape[axis]), filled)
        if labels is None and len(places) > len(filled):
            wider = np.zeros((len(places), weights.shape[1 - axis]))
            wider[np.searchsorted(places, filled)] = weights.T if axis else weights
            weights = wider.T if axis else wider
    return weights
