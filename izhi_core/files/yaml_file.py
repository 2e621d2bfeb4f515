"""YAML with the line of every key, strict about what is easy to get wrong."""

import re
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from izhi_core.errors import IzhiError, Key
from izhi_core.files.cells import parse_scalar, shorten
from izhi_core.files.decode.text import read_text

MAX_FILE_MB = 1
MAX_VALUES = 500_000  # once aliases are expanded
MAX_DEPTH = 30
MAX_KEY = 1000  # characters
_MOST_CHARACTERS = 20 * 2**20  # once aliases are expanded

_SPECIAL = {"": None, "~": None, "null": None, ".nan": float("nan"), ".inf": float("inf")}
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # which leaves the types to us


class _Entry(NamedTuple):
    """A key of a mapping and its value, as nodes of PyYAML."""

    name: Any
    value: Any
    owner: Any  # the mapping that it is written in, which may have been merged into another


class YamlFile:
    """A YAML file's `data`, and the `lines` on which its keys stand.

    `tidy_key(parent, key)` gives the spelling under which each key is kept. The value at a key for
    which `is_text` holds stays text, even if it looks like a number.
    """

    def __init__(
        self,
        path: Path,
        tidy_key: Callable[[Key, str], str] = lambda _, key: key.lower(),
        is_text: Callable[[Key], bool] = lambda _: False,
    ) -> None:
        self.path = path
        self.text = read_text(path, max_mb=MAX_FILE_MB)
        self._root = self._compose(self.text)
        self.spell(tidy_key, is_text)

    def spell(self, tidy_key: Callable[[Key, str], str], is_text: Callable[[Key], bool]) -> None:
        """Make `data` and `lines` anew, by other rules."""
        self._tidy_key, self._is_text = tidy_key, is_text
        self._values = self._characters = 0
        self._merged: dict[yaml.Node, list[_Entry]] = {}
        self.lines: dict[Key, int] = {}
        self.data = None if self._root is None else self._build(self._root, ())

    def place(self, key: Key) -> str:
        """Give `file:line` of `key`, or of as much of it as the file holds."""
        parts = tuple(map(str, key))
        while parts and parts not in self.lines:
            parts = parts[:-1]
        return f"{self.path}:{self.lines[parts] if parts else 1}"

    def _error(self, where: Any, message: str) -> IzhiError:
        return IzhiError(f"{self.path}:{getattr(where, 'start_mark', where).line + 1}: {message}")

    def _compose(self, text: str) -> Any:
        """Parse the text into nodes, or say what is wrong with it."""
        try:
            depth = 0
            for event in yaml.parse(text, _LOADER):  # older composers recurse without a limit
                if isinstance(event, yaml.CollectionStartEvent):
                    depth += 1
                elif isinstance(event, yaml.CollectionEndEvent):
                    depth -= 1
                if depth > MAX_DEPTH:
                    raise self._error(event, f"nested over {MAX_DEPTH} levels deep. Flatten it.")
            return yaml.compose(text, _LOADER)
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark or error.context_mark
            line = "".join(text.split("\n")[mark.line :][:1]) if mark else ""
            advice = "Check the indentation, brackets and quotes here and on the line above."
            if "nesting depth" in str(error.problem):
                advice = "Flatten it."
            elif line.startswith("```"):
                advice = "Remove the lines that begin with ```."
            elif "\t" in line:
                advice = "Indent with spaces, not tabs."
            raise self._error(mark, f"not valid YAML: {error.problem}. {advice}") from None
        except yaml.YAMLError as error:
            line_number = text.count("\n", 0, getattr(error, "position", 0)) + 1
            message = "holds a control character. Remove it."
            raise IzhiError(f"{self.path}:{line_number}: {message}") from None

    def _count(self, node: Any, n_values: int) -> None:
        self._values += n_values
        if self._values > MAX_VALUES:
            message = f"its aliases expand to over {MAX_VALUES:,} values. Use fewer of them."
            raise self._error(node, message)

    def _build(self, node: Any, key: Key) -> Any:
        """Turn the node at `key` into dicts, lists, numbers and texts."""
        if len(key) > MAX_DEPTH:
            message = f"its aliases nest over {MAX_DEPTH} levels deep, or one contains itself."
            raise self._error(node, f"{message} Flatten it.")
        self._count(node, 1)
        self.lines.setdefault(tuple(map(str, key)), node.start_mark.line + 1)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key)
        if isinstance(node, yaml.SequenceNode):
            self._refuse_decimal_commas(node)
            return [self._build(item, (*key, i)) for i, item in enumerate(node.value)]
        self._characters += len(node.value)
        if self._characters > _MOST_CHARACTERS:
            raise self._error(node, "its aliases expand to over 20 MB of text. Use fewer of them.")
        text = node.value.strip()
        if self._is_text(key) and (node.style or text.lower() not in _SPECIAL):
            return text
        return _SPECIAL[text.lower()] if text.lower() in _SPECIAL else parse_scalar(text)

    def _mapping(self, node: Any, key: Key) -> dict[str, Any]:
        entries: dict[str, _Entry] = {}
        for entry in self._entries(node, depth=0):
            try:
                name = self._tidy_key(key, entry.name.value.strip())
            except IzhiError as error:
                raise self._error(entry.name, str(error)) from None
            earlier = entries.get(name)
            if earlier and earlier.owner is entry.owner:
                raise self._repeated(name, earlier, entry)
            if not earlier or earlier.owner is not node:
                entries[name] = entry
        built = {}
        for name, entry in entries.items():
            self.lines[*map(str, key), name] = entry.name.start_mark.line + 1
            built[name] = self._build(entry.value, (*key, name))
        return built

    def _entries(self, node: Any, depth: int) -> list[_Entry]:
        """List what a mapping merges with `<<` and what it has itself, which wins.

        Each mapping is worked out once, so a long chain of merges costs no more than its result.
        """
        if node in self._merged:
            return self._merged[node]
        own: dict[str, _Entry] = {}
        merged: dict[str, _Entry] = {}
        for name, value in node.value:
            self._check_key(name)
            if name.value != "<<":
                if name.value in own:
                    raise self._repeated(name.value, own[name.value], _Entry(name, value, node))
                own[name.value] = _Entry(name, value, node)
                continue
            for source in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                if not isinstance(source, yaml.MappingNode):
                    raise self._error(name, "`<<` needs a mapping. Point it at one.")
                if depth > MAX_DEPTH:
                    message = (
                        f"`<<` merges this mapping into itself, or nests over {MAX_DEPTH} deep."
                    )
                    raise self._error(name, f"{message} Point it at an earlier mapping.")
                theirs = self._entries(source, depth + 1)
                self._count(name, len(theirs) if merged else 0)  # the first is counted when built
                merged = {entry.name.value: entry for entry in theirs} | merged
        self._merged[node] = list((merged | own).values())
        return self._merged[node]

    def _repeated(self, name: str, first: _Entry, second: _Entry) -> IzhiError:
        line = first.name.start_mark.line + 1
        return self._error(second.name, f"'{name}' is also on line {line}. Keep only one.")

    def _check_key(self, name: Any) -> None:
        if not isinstance(name, yaml.ScalarNode):
            raise self._error(name, "a key must be a name. Remove its brackets.")
        if len(name.value) > MAX_KEY:
            message = f"the key '{shorten(name.value)}' has over {MAX_KEY:,} characters."
            raise self._error(name, f"{message} No parameter's path is so long.")

    def _refuse_decimal_commas(self, node: Any) -> None:
        """Refuse `[0,8, 0,9]`: it is valid YAML, but its spacing shows two numbers."""
        if not node.flow_style or not all(isinstance(x, yaml.ScalarNode) for x in node.value):
            return
        pairs = list(pairwise(node.value))
        tight = [b.start_mark.index - a.end_mark.index == 1 for a, b in pairs]
        if all(tight) or any(one and next_one for one, next_one in pairwise(tight)):
            return
        for (a, b), is_tight in zip(pairs, tight, strict=True):
            typed = f"{a.value},{b.value}"
            if is_tight and re.fullmatch(r"-?\d+,\d+", typed):
                raise self._error(
                    a,
                    f"'{typed}' looks like a decimal comma. Write {a.value}.{b.value}, "
                    "or put a space after the comma if these are two values.",
                )
