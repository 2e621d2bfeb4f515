"""Which neuron a labelled row or column of a matrix belongs to."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.cells import counts_up, shorten, whole_numbers
from izhi_core.files.headings import is_default_name
from izhi_core.files.reading import Reading

Names = tuple[str, ...] | None  # of a population's neurons, if it has any

_SIDES = ("rows", "columns")


class LabelledMatrix(NamedTuple):
    """Weights, with the labels of their rows and columns. A side may have none."""

    weights: np.ndarray
    rows: list[str]
    columns: list[str]


def in_order(matrix: LabelledMatrix, place: str, reading: Reading) -> LabelledMatrix:
    """Sort neurons that are labelled by number, and put other columns in the order of the rows."""
    weights, labels = matrix.weights, [matrix.rows, matrix.columns]
    moved = unnumbered = ""
    for axis, (side, own, other) in enumerate(zip(_SIDES, [*labels], labels[::-1], strict=True)):
        if own:
            reading.understood.append(f"{side} labelled {shorten(', '.join(own[:20]))}")
        numbers = whole_numbers(own) or _numbers_in(own, other)
        if not numbers:
            unnumbered = side
        elif not counts_up(numbers) and counts_up(sorted(numbers)):
            weights, moved = weights.take(np.argsort(numbers), axis), side
            labels[axis] = [str(each) for each in sorted(numbers)]
            reading.understood.append(f"{side} put in the order of their numbers")
    rows, columns = labels
    if moved and unnumbered and weights.shape[0] == weights.shape[1]:
        reading.warnings.append(
            f"{place}: the {moved} are put in the order of their numbers, but the {unnumbered} "
            "have none and stay as they are. Number both, or neither."
        )
    order = _columns_by_rows(rows, columns, place) if len(rows) == len(columns) else None
    if order:
        reading.understood.append("columns put in the order of the rows")
        return LabelledMatrix(weights[:, order], rows, rows)
    return LabelledMatrix(weights, rows, columns)


def by_names(
    matrix: LabelledMatrix, sources: Names, targets: Names, reading: Reading
) -> LabelledMatrix:
    """Put rows and columns that are labelled with a population's names in the order of those."""
    weights, rows, columns = matrix
    if sources and sources == targets:  # the labels of one side speak for the other
        rows, columns = rows or columns, columns or rows
    labels = [rows, columns]
    for axis, (side, names) in enumerate(zip(_SIDES, (sources, targets), strict=True)):
        order = _places_of(names, labels[axis], side, reading) if names else None
        if names and order:
            weights, labels[axis] = weights.take(order, axis), list(names)
            reading.understood.append(f"{side} put in the order of the neurons' names")
    return LabelledMatrix(weights, *labels)


def _places_of(
    names: tuple[str, ...], labels: list[str], side: str, reading: Reading
) -> list[int] | None:
    """Find each name among the labels. Give None if they are in order already, or are no names."""
    wanted, found = list(names), labels
    if set(wanted) != set(found):
        if not labels or counts_up(labels):
            return None
        wanted, found = list(map(simplified, wanted)), list(map(simplified, found))
    if wanted == found:
        return None
    known, places = set(wanted), {label: i for i, label in enumerate(found)}
    if known.isdisjoint(found):
        if not all(map(is_default_name, labels)):
            reading.warnings.append(
                f"{reading.path}: the {side} have labels such as '{shorten(labels[0])}', which are "
                "none of the population's names, so they stay in their own order. Label them with "
                "the names, or not at all."
            )
        return None
    for i, label in enumerate(found):
        if label not in known or places[label] != i:
            raise IzhiError(
                f"{reading.path}: the {side} are labelled with the population's names, but "
                f"'{shorten(labels[i])}' is not once in each. Give the population all of these "
                "labels as its `names`, or correct the label."
            )
    return [places[name] for name in wanted]


def _numbers_in(labels: list[str], others: list[str]) -> list[int] | None:
    """Give the numbers in labels such as R's V2, V3, V1, if the other side has those numbers."""
    parts = [re.fullmatch(r"(\D+)(\d{1,9})", each) for each in labels]
    numbers = [int(each[2]) for each in parts if each]
    is_alike = len(numbers) == len(labels) and len({each[1] for each in parts if each}) == 1
    return numbers if is_alike and sorted(numbers) == sorted(whole_numbers(others) or ()) else None


def _columns_by_rows(rows: list[str], columns: list[str], place: str) -> list[int] | None:
    """Find each row's column. Give None if they are in order already, or are other neurons."""
    written = rows + columns
    if set(rows) != set(columns):
        rows, columns = list(map(simplified, rows)), list(map(simplified, columns))
    shared = set(rows) & set(columns)
    is_placed = all(a == b for a, b in zip(rows, columns, strict=True) if shared & {a, b})
    if is_placed or (counts_up(rows) and counts_up(columns)):
        return None
    counts = Counter(rows + columns)
    for label, text in zip(rows + columns, written, strict=True):
        if counts[label] != 2 or label not in shared:
            raise IzhiError(
                f"{place}: the rows and the columns share labels in different orders, and "
                f"'{shorten(text)}' is not once in each. Give both the same labels, or none alike."
            )
    places = {label: i for i, label in enumerate(columns)}
    return [places[label] for label in rows]


def simplified(label: str) -> str:
    """Undo what R and MATLAB do to a column's name: `X1` for `1`, and `L2.3` for `L2/3`."""
    return re.sub(r"^x(?=\d)|[\W_]", "", label.lower().removesuffix(".0"))
