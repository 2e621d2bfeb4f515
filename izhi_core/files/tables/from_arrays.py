"""The table in a file of arrays: the columns of one array, or vectors of one length."""

import math

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.decode.arrays import Arrays, is_sparse, shape_in_words
from izhi_core.files.headings import heading
from izhi_core.files.reading import Reading
from izhi_core.files.tables.header import Expected
from izhi_core.files.tables.table import Table
from izhi_core.files.tables.turning import upright_array


def table_of_arrays(
    arrays: Arrays, wanted: str | None, expected: Expected, reading: Reading
) -> Table:
    """Take the array that is `wanted`, or all that belong together, with any vector of times."""
    if expected.only_numbers or not arrays.texts:
        arrays.check_has_numbers()
    found = arrays.numeric or arrays.texts
    shapes = {name: each.shape for name, each in found.items()}
    sizes = {name: math.prod(shape) for name, shape in shapes.items()}
    if expected.may_be_empty and 0 in sizes.values() and max(sizes.values()) <= 1:
        return Table(arrays.path, [], [])
    vectors = [name for name in found if sizes[name] == max(shapes[name], default=1)]
    times = _vectors_of_times([name for name in vectors if sizes[name] > 1])
    if wanted is not None:
        chosen = [arrays.named(wanted)]
    else:
        chosen = [name for name in found if sizes[name] > 1] or list(found)
        if len({sizes[name] for name in times}) == 1:
            along = [x for x in chosen if x not in times and sizes[times[0]] in shapes[x]]
            chosen = [name for name in along if name in vectors] or along or chosen
    if len(chosen) > 1 and (set(chosen) - set(vectors) or len({sizes[x] for x in chosen}) > 1):
        raise IzhiError(
            f"{arrays.path}: holds several arrays, which are not columns of one length. "
            + arrays.choice()
        )
    first = chosen[0]
    times = [name for name in times if name not in chosen and sizes[name] in shapes[first]]
    times = [name for name in times if _struct_of(name) == _struct_of(first)] or times
    names = times + chosen
    if first in vectors and sizes[first] > 1 and not expected.only_numbers:
        labels = [name for name, each in arrays.texts.items() if each.shape == (sizes[first],)]
        names += [name for name in labels if name not in names]
    reading.skipped += arrays.skipped(*names)
    columns = [_full(arrays, name) for name in names]
    if first in vectors:
        return Table(arrays.path, names, [each.ravel() for each in columns], is_of_arrays=True)
    if first:
        reading.understood.append(f"array '{first}'")
    *clocks, block = columns
    if not clocks:
        return upright_array(block, reading, is_recording=expected.only_numbers)
    clocks = [each.ravel() for each in clocks]
    signals = list(block.T if len(block) == len(clocks[0]) else block)
    if np.array_equal(signals[0], clocks[0]):
        signals.pop(0)
    names = times + [f"{first} {i + 1}" for i in range(len(signals))]
    return Table(arrays.path, names, clocks + signals, is_of_arrays=True)


def _struct_of(name: str) -> str:
    return name.rpartition(".")[0]


def _vectors_of_times(vectors: list[str]) -> list[str]:
    """List those that are named as times or, failing that, by a unit of time alone."""
    said = {name: heading(name.rpartition(".")[2]) for name in vectors}
    times = [name for name in vectors if said[name].quantity == "time"]
    return times or [x for x in vectors if said[x].quantity == "duration" and said[x].is_bare]


def _full(arrays: Arrays, name: str) -> np.ndarray:
    array = (arrays.numeric | arrays.texts)[name]
    if is_sparse(array):
        raise IzhiError(
            f"{arrays.path}: this is a sparse matrix, not a table. Give it as `matrix`, or save "
            "a full array."
        )
    if array.ndim > 2 or 0 in array.shape:
        raise IzhiError(
            f"{arrays.path}: the array is {shape_in_words(array.shape)}. Give one with a column "
            "for each quantity, or a vector of each."
        )
    return np.array(array, float if array.dtype.kind == "b" else None)
