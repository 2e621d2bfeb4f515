"""The keys of a study ignore letter case, and names keep theirs.

Names are those of cases, populations and projections, and any parameter that a model of the study
writes with a capital.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from izhi_core.errors import IzhiError, Key
from izhi_core.models.neurons.registry import find_model
from izhi_core.models.presets.cell import Cell
from izhi_core.settings import locate_file
from izhi_core.study.conditions.paths import NAMED, split_path

# These sections set parameters. The others only refer to them.
_SETTING = ("base", "grid", "vary", "cases", "sample", "find", "fit")
_RANGES = (("sample", "ranges"), ("fit", "ranges"), ("find", "along"))


class Spelling:
    """This tells the reader of a study file how to spell each key, and which values are text."""

    def __init__(self, study: Any, folder: Path, table: Any = None) -> None:
        """Learn the names from the study and its table of cases, both as they are written."""
        top = study if isinstance(study, dict) else {}
        preset = {key.lower(): value for key, value in top.items()}.get("preset")
        self._is_cell = str(preset).lower() == "cell"
        self._names: dict[str, set[str]] = {group: set() for group in NAMED}
        self._parameters: set[str] = set()  # of all models that the study names
        self._written: dict[tuple[str, ...], set[str]] = defaultdict(set)  # spellings of each
        self.guesses: dict[str, Key] = {}  # parameters that match only in lower case, and where
        for key, value in _items([study, table]):
            if key in NAMED and isinstance(value, dict):
                self._names[key].update(value)
            elif key.rpartition(".")[2] == "model" and isinstance(value, str):
                with suppress(IzhiError):  # and reported later, with its line
                    name = locate_file(value, folder) if value.endswith(".py") else value.lower()
                    self._parameters |= find_model(str(name)).settable

    def key(self, parent: Key, key: str) -> str:
        """Return the spelling under which `key` is kept, where it is written below `parent`."""
        if parent in (("cases",), ("windows",)):
            return key
        path = self._path_of(parent)
        if path is None:
            return key.lower()
        # Only a section's own keys can be paths with dots.
        parts = [key] if path else split_path(key, self._names, may_be_new=True)
        above = list(path)
        for part in parts:
            above.append(self._part(above, part.strip(), parent))
        return ".".join(above[len(path) :])

    def is_text(self, key: Key) -> bool:
        """Tell whether the value at `key` is a name, even if it looks like a number."""
        path = self._path_of(key) or []
        if key[:1] in (("expect",), ("baseline",)) and key[-1] in ("population", "case", "window"):
            return True
        if key in (("find", "population"), ("fit", "population")):
            return True
        if key[:2] == ("analysis", "projections") or "columns" in path[2:] or path[2:] == ["names"]:
            return True
        is_end = len(path) == 3 and path[0] == "projections" and path[2] in ("source", "target")
        is_name = len(path) > 1 and path[-1] in ("name", "array", "column")
        return is_end or (is_name and path[-2] != "parameters")

    def _path_of(self, key: Key) -> list[str] | None:
        """Return the path of the parameter at `key`, or None outside the sections that set any."""
        section, *below = [part for part in key if isinstance(part, str)] or [""]
        if section in ("cases", "expect") or (section, *below[:1]) in _RANGES:
            if not below:
                return None
            below = below[1:]  # these sections have one more level above their parameters
        elif section not in ("base", "grid", "vary", "baseline"):
            return None
        if not below:
            return []
        return [*split_path(below[0], self._names, may_be_new=True), *below[1:]]

    def _part(self, above: list[str], part: str, parent: Key) -> str:
        """Spell one part of a path, which follows the parts `above`."""
        if len(above) == 1 and above[0] in NAMED:  # the name of a population or a projection
            return part
        in_population = len(above) == 3 and (above[0], above[2]) == ("populations", "parameters")
        in_cell = self._is_cell and not above
        if not (in_population or in_cell):
            return part.lower()
        name = part if part in self._parameters else part.lower()
        if parent[0] in _SETTING and (in_population or name not in Cell.__pydantic_fields__):
            self._note_parameter(tuple(above), part, name, parent)
        return name

    def _note_parameter(self, owner: tuple[str, ...], written: str, name: str, parent: Key) -> None:
        """Remember how a model's parameter is written, and refuse two spellings of one."""
        spellings = self._written[*owner, name.lower()]
        spellings.add(written)
        is_any_guessed = any(x != x.lower() and x not in self._parameters for x in spellings)
        if len(spellings) > 1 and is_any_guessed:
            first, second = sorted(spellings)[:2]
            raise IzhiError(
                f"'{first}' and '{second}' differ only in case, and the model does not have both, "
                "so they would set the same parameter. Use the model's own names."
            )
        if written != name:
            self.guesses.setdefault(written, parent)


def _items(tree: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Yield every value with its key in lower case. The items of a list share the list's key."""
    yield key, tree
    if isinstance(tree, dict):
        for name, value in tree.items():
            yield from _items(value, name.lower())
    elif isinstance(tree, list):
        for value in tree:
            yield from _items(value, key)
