"""Whether the runs that a search or a check would choose can be made."""

import math
from collections.abc import Callable
from itertools import product
from pathlib import Path

from izhi_core.errors import IzhiError, SettingError
from izhi_core.models.presets import resolve
from izhi_core.study.conditions.axes import Axis
from izhi_core.study.conditions.checks import altered
from izhi_core.study.conditions.design import Design, Index
from izhi_core.study.conditions.limits import (
    MAX_SEARCHES,
    likely_mistakes,
)
from izhi_core.study.conditions.paths import with_overrides
from izhi_core.study.cost import check_fits, estimate
from izhi_core.study.keys.spec import StudySpec

_ODD_SHARES = (0.3137, 0.7193)  # of a range, to come upon values that are not round


def check_searched(spec: StudySpec, axes: list[Axis]) -> None:
    find, fit = spec.find, spec.fit
    if not (find or fit):
        return
    key = ("find", "along") if find else ("fit", "ranges")
    swept = {path for axis in axes for overrides in axis.overrides for path in overrides}
    for path in swept.intersection(find.along if find else fit.ranges if fit else ()):
        message = f"'{path}' is also set by grid, cases or vary. Keep one of them."
        raise SettingError((*key, path), message)
    if (count := math.prod(len(axis.labels) for axis in axes)) > MAX_SEARCHES:
        message = f"{count:,} searches are over the limit of {MAX_SEARCHES:,}. Use fewer values."
        raise SettingError(key[0], message)


def check_probes(
    spec: StudySpec,
    design: Design,
    folder: Path,
    memory_mb: float,
    place: Callable[[SettingError, Index], str],
) -> None:
    """Try values of the kind that the search will."""
    key, probes = "find" if spec.find else "fit", []
    if find := spec.find:
        probes = [{find.parameter: find.nearest(find.span.at(x))} for x in _ODD_SHARES]
    elif fit := spec.fit:
        probes = [fit.setting([x] * len(fit.ranges)) for x in (1, *_ODD_SHARES)]
    for index, probe in product(likely_mistakes(design.axes), probes):
        try:
            parameters = with_overrides(design.parameters(index), probe)
            check_fits(estimate(resolve(spec.preset, parameters, folder)), memory_mb)
        except SettingError as error:
            tried = ", ".join(f"{path} {value:g}" for path, value in probe.items())
            advice = "give find a `step`" if find else "move it from fit to grid"
            raise IzhiError(
                f"{place(error, index)}: {key} would try values such as {tried}. If "
                f"the parameter takes only certain values, {advice}. As it is, {error}"
            ) from None


def check_checks(spec: StudySpec, design: Design, folder: Path, memory_mb: float) -> None:
    preset = spec.preset
    for check, index in product(spec.checks, likely_mistakes(design.axes)):
        try:
            parameters = altered(preset, design.parameters(index), check, folder)
            check_fits(estimate(resolve(preset, parameters, folder)), memory_mb)
        except SettingError as error:
            message = f"the {check} cannot be checked, as {error} Or remove this check."
            raise SettingError("checks", message) from None
