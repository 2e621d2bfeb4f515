"""How a study's keys are spelled.

Our keys ignore letter case. The names of cases, populations and projections keep theirs, and so
does a parameter that a model of the study writes with a capital.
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

# The other sections only refer to parameters.
_SETTING = ("base", "grid", "vary", "cases", "sample", "find", "fit")
_RANGES = (("sample", "ranges"), ("fit", "ranges"), ("find", "along"))


class Spelling:
    def __init__(self, study: Any, folder: Path, table: Any = None) -> None:
        """`study` and the `table` of its cases are as written, and show which names there are."""
        top = (
            {key.lower(): value for key, value in study.items()} if isinstance(study, dict) else {}
        )
        self._is_cell = str(top.get("preset")).lower() == "cell"
        self._names: dict[str, set[str]] = {group: set() for group in NAMED}
        self._parameters: set[str] = set()
        self._written: dict[tuple[str, ...], set[str]] = defaultdict(set)
        self.guesses: dict[str, Key] = {}  # parameters that match only in lower case, and where
        for key, value in _items([study, table]):
            if key in NAMED and isinstance(value, dict):
                self._names[key].update(value)
            elif key.rpartition(".")[2] == "model" and isinstance(value, str):
                with suppress(IzhiError):  # and reported later, with its line
                    name = (
                        str(locate_file(value, folder)) if value.endswith(".py") else value.lower()
                    )
                    self._parameters |= find_model(name).settable

    def key(self, parent: Key, key: str) -> str:
        """The spelling under which `key` is kept."""
        if parent in (("cases",), ("windows",)):
            return key
        if (path := self._path_of(parent)) is None:
            return key.lower()
        above = list(path)
        for part in [key] if path else split_path(key, self._names, may_be_new=True):
            above.append(self._part(above, part.strip(), parent))
        return ".".join(above[len(path) :])

    def is_text(self, key: Key) -> bool:
        """Whether the value there is a name, even if it looks like a number."""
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
        """The parameter that lies at `key`. None outside the sections that name parameters."""
        section, *below = [part for part in key if isinstance(part, str)] or [""]
        if section in ("cases", "expect") or (section, *below[:1]) in _RANGES:
            if not below:
                return None
            below = below[1:]
        elif section not in ("base", "grid", "vary", "baseline"):
            return None
        return below and [*split_path(below[0], self._names, may_be_new=True), *below[1:]]

    def _part(self, above: list[str], part: str, parent: Key) -> str:
        if len(above) == 1 and above[0] in NAMED:
            return part
        in_population = above[::2] == ["populations", "parameters"] and len(above) == 3
        if not in_population and (above or not self._is_cell):
            return part.lower()
        name = part if part in self._parameters else part.lower()
        if parent[0] in _SETTING and (in_population or name not in Cell.__pydantic_fields__):
            self._note_parameter(tuple(above), part, name, parent)
        return name

    def _note_parameter(self, owner: tuple[str, ...], written: str, name: str, parent: Key) -> None:
        spellings = self._written[*owner, name.lower()]
        spellings.add(written)
        if len(spellings) > 1 and any(
            x != x.lower() and x not in self._parameters for x in spellings
        ):
            first, second = sorted(spellings)[:2]
            raise IzhiError(
                f"'{first}' and '{second}' differ only in case, and the model does not have both, "
                "so they would set the same parameter. Use the model's own names."
            )
        if written != name:
            self.guesses.setdefault(written, parent)


def _items(tree: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Every value under its key in lower case. The items of a list share the list's."""
    yield key, tree
    if isinstance(tree, dict):
        for name, value in tree.items():
            yield from _items(value, name.lower())
    elif isinstance(tree, list):
        for value in tree:
            yield from _items(value, key)
