"""The default baseline of a study is the condition that has the values of its `base`."""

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
    """The base is a study's fixed parameters, with the defaults for those that it leaves out."""

    def __init__(self, preset: str, parameters: dict[str, Any], folder: Path) -> None:
        self._preset, self.parameters, self._folder = preset, parameters, folder

    def add_as_case(self, axis: Axis) -> None:
        """Add the base to the cases, which are compared with it, unless one stands for it."""
        if BASE_CASE not in axis.labels and self._case_like_base(axis) is None:
            axis.labels.insert(0, BASE_CASE)
            axis.overrides.insert(0, {})

    def labels(self, design: Design) -> dict[str, Any]:
        """Return each axis's value in the base, or its first value where none is the base's."""
        return {axis.name: axis.labels[self._position(axis, design)] for axis in design.axes}

    def _position(self, axis: Axis, design: Design) -> int:
        """Find the base's value on one axis, or else return 0."""
        if axis.name == "case":
            if BASE_CASE in axis.labels:
                return axis.labels.index(BASE_CASE)
            return self._case_like_base(axis) or 0
        if axis.name != "sample":
            with suppress(SettingError):
                (path,) = axis.overrides[0]
                return axis.find(self._value(path, design))
        return 0

    def _case_like_base(self, axis: Axis) -> int | None:
        """Find the first case that changes nothing about the base."""
        base_value = cache(self._value)
        for i, overrides in enumerate(axis.overrides):
            if all(base_value(path) == value for path, value in overrides.items()):
                return i
        return None

    def _value(self, path: str, design: Design | None = None) -> Any:
        """Return the value that a parameter has in the base, or None if that is unknown."""
        value = value_at(self.parameters, path)
        if value is None and path.rpartition(".")[0].endswith(("plasticity", "short_term")):
            return self._default_of_rule(path, design)
        return self._defaults.get(path) if value is None else value

    def _networks(self, design: Design | None = None) -> Iterator[Network]:
        """Yield the base's network if it is valid, and then some of the design's."""
        with suppress(IzhiError):  # the base may be whole only together with an axis
            yield resolve(self._preset, self.parameters, self._folder)
        if design:
            with suppress(IzhiError):  # and reported with its line when its turn comes
                yield from (design.network(i, self._folder) for i in likely_mistakes(design.axes))

    @cached_property
    def _defaults(self) -> dict[str, Any]:
        """Return the defaults of the preset, and those that follow from its models."""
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
        """Return the default of a key of `plasticity` or `short_term`, from the rule in use."""
        *above, section, field = split_path(path, self.parameters)
        for network in self._networks(design):
            for name, projection in network.projections.items():
                rule = getattr(projection, section, None)
                if above[1:] in ([], [name]) and rule and field in type(rule).model_fields:
                    own = type(rule).model_fields[field]
                    return None if own.is_required() else own.default
        return None
