"""The keys of a study file are turned into its design here: the axes, in their order."""

import math
from typing import Any, NamedTuple

from izhi_core.errors import Key, SettingError
from izhi_core.settings import under
from izhi_core.study.conditions.axes import (
    WINDOW,
    Axis,
    case_axis,
    dimension_name,
    grid_axis,
    sample_axis,
    window_axis,
)
from izhi_core.study.conditions.baseline import BASE_CASE, Base
from izhi_core.study.conditions.design import Design
from izhi_core.study.conditions.limits import check_size
from izhi_core.study.keys.spec import Sample, StudySpec
from izhi_core.study.loading.searchable import check_searched

# The results use these names, or may come to with a change of `analysis`.
_RESERVED = ("neuron", "population", "status", "time_ms", "window_ms", "frequency_hz")


class Cases(NamedTuple):
    """These are a study's named cases, whether from the study file or from a table."""

    overrides: dict[str, Any]
    table_lines: dict[str, str]  # the `file:line` of each, if they come from a table


def lay_out(spec: StudySpec, base: Base, cases: Cases, sample: Sample | None) -> Design:
    """Make a study's design. Its axes are the cases, the sample, the grid and the windows."""
    axes = []
    if cases.overrides or spec.vary:
        axes.append(case_axis(cases.overrides, spec.vary, cases.table_lines))
        if spec.baseline.get("case", BASE_CASE) == BASE_CASE:
            base.add_as_case(axes[-1])
    if sample:
        with under("sample"):
            axes.append(sample_axis(sample, spec.seed))
    for name, given in spec.grid.items():
        with under("grid", name):
            axes.append(grid_axis(name, given))
    if spec.windows:
        if "keep_ms" in base.parameters:
            raise SettingError(("base", "keep_ms"), "give keep_ms or windows, not both.")
        axes.append(window_axis(spec.windows))
    check_searched(spec, axes)
    if spec.find:  # its ends are conditions like any other, and show what it is that tips
        ends = [spec.find.nearest(each) for each in spec.find.ends]
        axes.append(grid_axis(spec.find.parameter, ends))

    design = Design(spec.preset, base.parameters, axes, spec.first_replicates, spec.seed)
    n_conditions = math.prod(design.shape)
    check_size(n_conditions, spec.first_replicates, ("grid",))
    if spec.fit:  # until the fit is known, its parameters are at their lowest
        design.fitted = [spec.fit.setting([0] * len(spec.fit.ranges))] * n_conditions
    _check_grid_names(spec)
    _check_set_once(spec, axes)
    return design


def _check_grid_names(spec: StudySpec) -> None:
    """Refuse a parameter of the grid whose dimension would have a name that is taken."""
    taken = {*_RESERVED, WINDOW} if spec.windows else {*_RESERVED}
    for name in spec.grid:
        if dimension_name(name) in taken:
            raise SettingError(("grid", name), f"'{name}' cannot name a dimension. Use cases.")
        taken.add(dimension_name(name))


def _check_set_once(spec: StudySpec, axes: list[Axis]) -> None:
    """Refuse a parameter that two axes set."""
    owners: dict[str, str] = {}
    for axis in axes:
        for path in dict.fromkeys(path for overrides in axis.overrides for path in overrides):
            owner = owners.setdefault(path, axis.name)
            if owner == axis.name:
                continue
            key: Key = ("grid", path)
            if axis.name == "sample":
                key = ("sample", "ranges", path)
            elif axis.name == WINDOW and spec.windows:
                key = ("windows",)
            raise SettingError(key, f"'{path}' is also set by a {owner}. Keep one of them.")
