"""A problem with a condition is traced back to a line of the study or of its table of cases."""

import re
from typing import NamedTuple

from izhi_core.errors import Key, SettingError
from izhi_core.files.yaml_file import YamlFile
from izhi_core.study.conditions.axes import WINDOW, Axis
from izhi_core.study.conditions.design import Design, Index
from izhi_core.study.conditions.paths import split_path
from izhi_core.study.keys.spec import StudySpec

_MOST_WORDS = 100  # of a message, that are searched for the names of parameters


class _Origin(NamedTuple):
    """This is where a condition gets one of its parameters from."""

    key: Key  # in the study file
    table_line: str | None = None  # its `file:line`, if it is in a table of cases instead


def place_of(
    error: SettingError, index: Index, design: Design, spec: StudySpec, file: YamlFile
) -> str:
    """Return the `file:line` that sets the parameter which `error` is about.

    If the study does not set that one, take one that the message names, or else the first.
    """
    origins = _origins(index, design, spec)
    own = [".".join(map(str, key)) for key in (error.key, _in_preset(error.key, spec.preset))]
    named = [word.rstrip(".") for word in re.findall(r"[\w.]+", str(error))[:_MOST_WORDS]]
    for wanted in (*own, *named):
        for path, origin in origins.items():
            if f"{wanted}.".startswith(f"{path}."):
                below = split_path(wanted, design.base)[len(split_path(path, design.base)) :]
                return origin.table_line or file.place((*origin.key, *below))
    first = next(iter(origins.values()), _Origin(()))
    return first.table_line or file.place(first.key)


def _origins(index: Index, design: Design, spec: StudySpec) -> dict[str, _Origin]:
    """Find where each parameter of a condition is set, by its path."""
    origins = {}
    for axis, i in zip(design.axes, index, strict=True):
        table_line = axis.table_lines.get(axis.labels[i])
        for path in axis.overrides[i]:
            origins[path] = _Origin(_key_on_axis(axis, i, path, spec), table_line)
    if spec.fit:
        origins |= {path: _Origin(("fit", "ranges", path)) for path in spec.fit.ranges}
    for path in spec.base:
        origins.setdefault(path, _Origin(("base", path)))
    return origins


def _key_on_axis(axis: Axis, i: int, path: str, spec: StudySpec) -> Key:
    """Return the key at which the study gives value `i` of an axis to the parameter `path`."""
    label = axis.labels[i]
    if spec.find and path == spec.find.parameter:
        return ("find", "along", path)
    if axis.name == "sample":
        return ("sample", "ranges", path)
    if axis.name == WINDOW and spec.windows:
        return ("windows", label)
    if axis.name == "case":
        is_named = isinstance(spec.cases, dict) and label in spec.cases
        return ("cases", label, path) if is_named else ("vary", path)
    return ("grid", path, i)


def _in_preset(key: Key, preset: str) -> Key:
    """Translate the key of a population's stimulus into the flat key that a preset has for it."""
    match key:
        case ("populations", _, "stimulus", *rest) if preset == "cell":
            return ("stimulus", *rest)
        case ("populations", str(name), "stimulus", int(i), *rest) if preset == "izhikevich2003":
            return (f"stimulus_{name[:3]}", i - 1, *rest)  # the preset's own input comes first
    return key
