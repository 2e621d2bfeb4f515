"""Answering a large study at once: its size before it is spelled out, and its likely mistakes."""

import math
from collections.abc import Iterator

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
    if count > MAX_CONDITIONS:
        raise SettingError(key, too_many(count, "conditions", MAX_CONDITIONS))
    if count * replicates > MAX_RUNS:
        raise SettingError("replicates", too_many(count * replicates, "runs", MAX_RUNS))


def check_declared_size(spec: StudySpec, n_cases: int) -> None:
    """By counting alone. A range of whole numbers may still turn out shorter than it says."""
    if len(spec.grid) > MAX_AXES:
        message = f"{len(spec.grid):,} axes are over the limit of {MAX_AXES}. Move some to base."
        raise SettingError("grid", message)
    count, spelled = n_cases, 0
    for section, axes in (("vary", spec.vary), ("sample", {}), ("grid", spec.grid)):
        if section == "sample":
            count = max(count, 1) * (spec.sample.size if spec.sample else 1)
            check_size(count, 1, ("sample", "size"))
        for name, given in axes.items():
            with under(section, name):
                fewest, most = count_values(name, given)
            count = count + fewest if section == "vary" else count * fewest
            check_size(count, 1, (section, name))
            if (spelled := spelled + most) > _MOST_SPELLED:
                raise SettingError((section, name), too_many(spelled, "values", _MOST_SPELLED))
    check_size(count, spec.until.max if spec.until else spec.first_replicates, ())


def likely_mistakes(axes: list[Axis]) -> Iterator[Index]:
    """The conditions to check first: along each axis, and where it turns to other parameters."""
    yield (0,) * len(axes)
    for k, axis in enumerate(axes):
        count, overrides = len(axis.labels), axis.overrides
        places = {*range(0, count, math.ceil(count / _PROBES)), count - 1}
        if axis.name == "case":
            turns = [i for i in range(1, count) if overrides[i].keys() != overrides[i - 1].keys()]
            places |= {i - back for i in turns[: 10 * _PROBES] for back in (0, 1)}
        for i in sorted(places):
            yield tuple(i if j == k else 0 for j in range(len(axes)))
    yield tuple(len(axis.labels) - 1 for axis in axes)
