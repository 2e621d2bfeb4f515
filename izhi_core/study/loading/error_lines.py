"""The line of a study, or of its table of cases, that a problem with a condition goes back to."""

import re

from izhi_core.errors import Key, SettingError
from izhi_core.files.yaml_file import YamlFile
from izhi_core.study.conditions.axes import WINDOW
from izhi_core.study.conditions.design import Design, Index
from izhi_core.study.conditions.paths import split_path
from izhi_core.study.keys.spec import StudySpec

_MOST_WORDS = 100


def place_of(
    error: SettingError, index: Index, design: Design, spec: StudySpec, file: YamlFile
) -> str:
    """Where the file sets the parameter that `error` is about, or else one that it names."""
    places: dict[str, tuple[Key, str | None]] = {}
    for axis, i in zip(design.axes, index, strict=True):
        label = axis.labels[i]
        for path in axis.overrides[i]:
            key: Key = ("grid", path, i)
            if spec.find and path == spec.find.parameter:
                key = ("find", "along", path)
            elif axis.name == "sample":
                key = ("sample", "ranges", path)
            elif axis.name == WINDOW and spec.windows:
                key = ("windows", label)
            elif axis.name == "case":
                is_named = isinstance(spec.cases, dict) and label in spec.cases
                key = ("cases", label, path) if is_named else ("vary", path)
            places[path] = key, axis.table_lines.get(label) if axis.table_lines else None
    for path in spec.fit.ranges if spec.fit else ():
        places[path] = ("fit", "ranges", path), None
    for path in spec.base:
        places.setdefault(path, (("base", path), None))
    own = [".".join(map(str, key)) for key in (error.key, _in_preset(error.key, spec.preset))]
    named = [word.rstrip(".") for word in re.findall(r"[\w.]+", str(error))[:_MOST_WORDS]]
    for wanted in (*own, *named):
        for path, (key, in_table) in places.items():
            if f"{wanted}.".startswith(f"{path}."):
                below = split_path(wanted, design.base)[len(split_path(path, design.base)) :]
                return in_table or file.place((*key, *below))
    key, in_table = next(iter(places.values()), ((), None))
    return in_table or file.place(key)


def _in_preset(key: Key, preset: str) -> Key:
    """A population's stimulus under the flat key that a preset has for it."""
    match key:
        case ("populations", _, "stimulus", *rest) if preset == "cell":
            return ("stimulus", *rest)
        case ("populations", str(name), "stimulus", int(i), *rest) if preset == "izhikevich2003":
            return (f"stimulus_{name[:3]}", i - 1, *rest)  # the preset's own input comes first
    return key
