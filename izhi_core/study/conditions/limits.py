"""These limits on a study's size are checked early, so that a huge study is answered at once."""

import math
import operator
from collections.abc import Callable, Iterator
from typing import Any

from izhi_core.errors import Key, SettingError
from izhi_core.settings import under
from izhi_core.study.conditions.axes import MAX_CONDITIONS, Axis, count_values, too_many
from izhi_core.study.conditions.design import Index
from izhi_core.study.keys.spec import StudySpec

MAX_RUNS = 10_000_000
MAX_SEARCHES = 1000
MAX_AXES = 60  # NumPy's arrays have 64 dimensions at most
MANY = 5000  # conditions, which take a second or more to check
_MOST_SPELLED = 2 * MAX_CONDITIONS  # values of all ranges, before those that repeat are dropped
_PROBES = 50  # along an axis


def check_size(count: int, replicates: int, key: Key) -> None:
    """Refuse too many conditions, which is reported at `key`, or too many runs."""
    if count > MAX_CONDITIONS:
        raise SettingError(key, too_many(count, "conditions", MAX_CONDITIONS))
    if count * replicates > MAX_RUNS:
        raise SettingError("replicates", too_many(count * replicates, "runs", MAX_RUNS))


def check_declared_size(spec: StudySpec, n_cases: int) -> None:
    """Refuse too large a study by counting alone, before any of its values are made."""
    if len(spec.grid) > MAX_AXES:
        message = f"{len(spec.grid):,} axes are over the limit of {MAX_AXES}. Move some to base."
        raise SettingError("grid", message)
    conditions, spelled = n_cases, 0

    def add_axis(key: Key, given: Any, combine: Callable[[int, int], int]) -> None:
        nonlocal conditions, spelled
        with under(*key):
            count = count_values(str(key[-1]), given)
        conditions = combine(conditions, count.fewest)
        check_size(conditions, 1, key)
        spelled += count.most
        if spelled > _MOST_SPELLED:
            raise SettingError(key, too_many(spelled, "values", _MOST_SPELLED))

    for name, given in spec.vary.items():  # each value is a further case
        add_axis(("vary", name), given, operator.add)
    conditions = max(conditions, 1) * (spec.sample.size if spec.sample else 1)
    check_size(conditions, 1, ("sample", "size"))
    for name, given in spec.grid.items():
        add_axis(("grid", name), given, operator.mul)
    check_size(conditions, spec.until.max if spec.until else spec.first_replicates, ())


def likely_mistakes(axes: list[Axis]) -> Iterator[Index]:
    """Yield the conditions of a large study that are worth checking first.

    They are its first and last, some along each axis, and the cases on either side of a change in
    which parameters are set.
    """
    yield (0,) * len(axes)
    for k, axis in enumerate(axes):
        count, overrides = len(axis.labels), axis.overrides
        places = {*range(0, count, math.ceil(count / _PROBES)), count - 1}
        if axis.name == "case":
            turns = [i for i in range(1, count) if overrides[i].keys() != overrides[i - 1].keys()]
            for i in turns[: 10 * _PROBES]:
                places |= {i - 1, i}
        for i in sorted(places):
            yield tuple(i if j == k else 0 for j in range(len(axes)))
    yield tuple(len(axis.labels) - 1 for axis in axes)
