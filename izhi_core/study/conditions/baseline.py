"""Which value of each axis is that of the base, and so the default baseline."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from izhi_core.errors import IzhiError, SettingError
from izhi_core.models.network import Network
from izhi_core.models.presets import PRESETS, resolve
from izhi_core.study.conditions.axes import Axis
from izhi_core.study.conditions.design import Design
from izhi_core.study.conditions.limits import likely_mistakes
from izhi_core.study.conditions.paths import split_path, value_at

BASE_CASE = "base"


class Base:
    """A study's fixed parameters, with the defaults for those that it leaves out."""

    def __init__(self, preset: str, parameters: dict[str, Any], folder: Path) -> None:
        self._preset, self._parameters, self._folder = preset, parameters, folder

    def add_as_case(self, axis: Axis) -> None:
        """Cases are measured against the base, so add it unless one of them stands for it."""
        if BASE_CASE not in axis.labels and self._case_like_base(axis) is None:
            axis.labels.insert(0, BASE_CASE)
            axis.overrides.insert(0, {})

    def labels(self, design: Design) -> dict[str, Any]:
        """An axis's first value stands in where none is the base's."""
        labels = {}
        for axis in design.axes:
            i = 0
            if axis.name == "case":
                named = axis.labels.index(BASE_CASE) if BASE_CASE in axis.labels else None
                i = (self._case_like_base(axis) or 0) if named is None else named
            elif axis.name != "sample":
                with suppress(SettingError):
                    (path,) = axis.overrides[0]
                    i = axis.find(self._value(path, design))
            labels[axis.name] = axis.labels[i]
        return labels

    def _case_like_base(self, axis: Axis) -> int | None:
        base_value = cache(self._value)
        for i, overrides in enumerate(axis.overrides):
            if all(base_value(path) == value for path, value in overrides.items()):
                return i
        return None

    def _value(self, path: str, design: Design | None = None) -> Any:
        value = value_at(self._parameters, path)
        if value is None and path.rpartition(".")[0].endswith(("plasticity", "short_term")):
            return self._default_of_rule(path, design)
        return self._defaults.get(path) if value is None else value

    def _networks(self, design: Design | None = None) -> Iterator[Network]:
        with suppress(IzhiError):  # the base may be whole only together with an axis
            yield resolve(self._preset, self._parameters, self._folder)
        if design:
            with suppress(IzhiError):  # and reported with its line when its turn comes
                yield from (design.network(i, self._folder) for i in likely_mistakes(design.axes))

    @cached_property
    def _defaults(self) -> dict[str, Any]:
        defaults = {
            name: each.get_default(call_default_factory=True)
            for name, each in PRESETS[self._preset].model_fields.items()
            if not each.is_required()
        }
        for network in self._networks():
            defaults |= {"dt_ms": network.dt_ms, "integrator": network.integrator}
            if self._preset == "cell":
                (cell,) = network.populations.values()
                model = cell.equations
                defaults |= {"model": cell.model, "v0": model.v0} | model.defaults | cell.parameters
        return defaults

    def _default_of_rule(self, path: str, design: Design | None) -> Any:
        *above, section, field = split_path(path, self._parameters)
        for network in self._networks(design):
            for name, projection in network.projections.items():
                rule = getattr(projection, section, None)
                if above[1:] in ([], [name]) and rule and field in type(rule).model_fields:
                    own = type(rule).model_fields[field]
                    return None if own.is_required() else own.default
        return None
