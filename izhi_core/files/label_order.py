"""Which neuron a labelled row or column of a matrix belongs to."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.reading import Reading
from izhi_core.files.sheet import counts_up, whole_numbers
from izhi_core.files.text import shorten

Labels = list[str] | None
Names = tuple[str, ...] | None


class Labelled(NamedTuple):
    weights: np.ndarray
    rows: list[str]
    columns: list[str]


def in_order(
    weights: np.ndarray, rows: Labels, columns: Labels, place: str, reading: Reading
) -> Labelled:
    """Neurons that are labelled by number stand in that order, and others in that of the rows."""
    sides = {"rows": rows or [], "columns": columns or []}
    moved = unnumbered = ""
    for axis, (side, labels) in enumerate(list(sides.items())):
        if labels:
            reading.understood.append(f"{side} labelled {shorten(', '.join(labels[:20]))}")
        numbers = whole_numbers(labels) or _numbers_in(labels, (rows, columns)[1 - axis] or [])
        unnumbered = unnumbered if numbers else side
        if numbers and not counts_up(numbers) and counts_up(sorted(numbers)):
            weights, moved = weights.take(np.argsort(numbers), axis), side
            sides[side] = [str(each) for each in sorted(numbers)]
            reading.understood.append(f"{side} put in the order of their numbers")
    rows, columns = sides.values()
    if moved and unnumbered and len(set(weights.shape)) == 1:
        reading.doubts.append(
            f"{place}: the {moved} are put in the order of their numbers, but the {unnumbered} "
            "have none and stay as they are. Number both, or neither."
        )
    if len(rows) == len(columns) and (order := _columns_by_rows(rows, columns, place)):
        reading.understood.append("columns put in the order of the rows")
        return Labelled(weights[:, order], rows, rows)
    return Labelled(weights, rows, columns)


def by_names(table: Labelled, sources: Names, targets: Names, reading: Reading) -> Labelled:
    """Where labels are the names of a population's neurons, these decide the order."""
    weights, rows, columns = table
    if sources and sources == targets:  # the labels of one side speak for the other
        rows, columns = rows or columns, columns or rows
    sides = {"rows": rows, "columns": columns}
    for axis, (side, names) in enumerate(zip(sides, (sources, targets), strict=True)):
        if names and (order := _places_of(names, sides[side], side, reading)):
            weights, sides[side] = weights.take(order, axis), list(names)
            reading.understood.append(f"{side} put in the order of the neurons' names")
    return Labelled(weights, *sides.values())


def _places_of(
    names: tuple[str, ...], labels: list[str], side: str, reading: Reading
) -> list[int] | None:
    """Of each name among the labels. None if they are in order already, or are no names."""
    wanted, found = list(names), labels
    if set(wanted) != set(found):
        if not labels or counts_up(labels):
            return None
        wanted, found = [_plain(x) for x in wanted], [_plain(x) for x in found]
    if wanted == found or not set(wanted) & set(found):
        return None
    known, places = set(wanted), {label: i for i, label in enumerate(found)}
    for i, label in enumerate(found):
        if label not in known or places[label] != i:
            raise IzhiError(
                f"{reading.path}: the {side} are labelled with the population's names, but "
                f"'{shorten(labels[i])}' is not once in each. Give the population all of these "
                "labels as its `names`, or correct the label."
            )
    return [places[name] for name in wanted]


def _numbers_in(labels: list[str], others: list[str]) -> list[int] | None:
    """Of labels such as R's V2, V3, V1, if the other side has those very numbers."""
    parts = [re.fullmatch(r"(\D+)(\d{1,9})", each) for each in labels]
    numbers = [int(each[2]) for each in parts if each]
    is_alike = len(numbers) == len(labels) and len({each[1] for each in parts if each}) == 1
    return numbers if is_alike and sorted(numbers) == sorted(whole_numbers(others) or ()) else None


def _columns_by_rows(rows: list[str], columns: list[str], place: str) -> list[int] | None:
    """None if they are in order already, or are other neurons."""
    written = rows + columns
    if set(rows) != set(columns):
        rows, columns = [_plain(x) for x in rows], [_plain(x) for x in columns]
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


def _plain(label: str) -> str:
    """Without what R and MATLAB do to a column's name: `X1` for `1`, and `L2.3` for `L2/3`."""
    return re.sub(r"^x(?=\d)|[\W_]", "", label.lower().removesuffix(".0"))
