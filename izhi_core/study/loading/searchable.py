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
from izhi_core.study.study import Study

# Shares of a range that come upon values which are not round, as those of a search are not.
ODD_SHARES = (0.3137, 0.7193)


def closes_in_on_rheobase(study: Study) -> bool:
    """Tell whether the study may have f–I curves, whose types take further runs."""
    sweeps_current = any(
        axis.name == "current" and len(axis.labels) > 1 for axis in study.design.axes
    )
    return sweeps_current and not (study.spec.find or study.spec.fit)


def check_searched(spec: StudySpec, axes: list[Axis]) -> None:
    """Refuse a search along a parameter that an axis sets too, and too many searches."""
    if spec.find:
        key, spans = ("find", "along"), spec.find.along
    elif spec.fit:
        key, spans = ("fit", "ranges"), spec.fit.ranges
    else:
        return
    swept = {path for axis in axes for overrides in axis.overrides for path in overrides}
    for path in spans:
        if path in swept:
            message = f"'{path}' is also set by grid, cases or vary. Keep one of them."
            raise SettingError((*key, path), message)
    count = math.prod(len(axis.labels) for axis in axes)
    if count > MAX_SEARCHES:
        message = f"{count:,} searches are over the limit of {MAX_SEARCHES:,}. Use fewer values."
        raise SettingError(key[0], message)


def check_probes(
    spec: StudySpec,
    design: Design,
    folder: Path,
    memory_mb: float,
    place: Callable[[SettingError, Index], str],
) -> None:
    """Refuse a search whose values the network cannot take, by trying some of their kind.

    `place` gives the file and line of an error in a condition.
    """
    find, fit = spec.find, spec.fit
    if find:
        key, advice = "find", "give find a `step`"
        probes = [{find.parameter: find.nearest(find.span.at(x))} for x in ODD_SHARES]
    elif fit:
        key, advice = "fit", "move it from fit to grid"
        probes = [fit.setting([x] * len(fit.ranges)) for x in (1, *ODD_SHARES)]
    else:
        return
    for index, probe in product(likely_mistakes(design.axes), probes):
        try:
            parameters = with_overrides(design.parameters(index), probe)
            check_fits(estimate(resolve(spec.preset, parameters, folder)), memory_mb)
        except SettingError as error:
            tried = ", ".join(f"{path} {value:g}" for path, value in probe.items())
            raise IzhiError(
                f"{place(error, index)}: {key} would try values such as {tried}. If "
                f"the parameter takes only certain values, {advice}. As it is, {error}"
            ) from None


def check_checks(spec: StudySpec, design: Design, folder: Path, memory_mb: float) -> None:
    """Refuse a check whose finer or longer runs cannot be made."""
    preset = spec.preset
    for check, index in product(spec.checks, likely_mistakes(design.axes)):
        try:
            parameters = altered(preset, design.parameters(index), check, folder)
            check_fits(estimate(resolve(preset, parameters, folder)), memory_mb)
        except SettingError as error:
            message = f"the {check} cannot be checked, as {error} Or remove this check."
            raise SettingError("checks", message) from None
