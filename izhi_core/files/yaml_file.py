"""YAML with the line of every key, strict about what is easy to get wrong."""

import re
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from izhi_core.errors import IzhiError, Key
from izhi_core.files.text import parse_scalar, read_text, shorten

MAX_FILE_MB = 1
MAX_VALUES = 500_000  # once aliases are expanded
MAX_DEPTH = 30
MAX_KEY = 1000  # characters
_MOST_CHARACTERS = 20 * 2**20  # once aliases are expanded

_SPECIAL = {"": None, "~": None, "null": None, ".nan": float("nan"), ".inf": float("inf")}
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # which leaves the types to us


class YamlFile:
    """`tidy_key(parent, key)` gives the spelling under which each key is kept.

    The value at a key for which `is_text` holds stays text, even if it looks like a number.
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
        self.lines: dict[Key, int] = {}
        self.data = None if self._root is None else self._build(self._root, (), 0)

    def place(self, key: Key) -> str:
        """`file:line` of `key`, or of as much of it as the file holds."""
        parts = tuple(map(str, key))
        line = next((n for k in range(len(parts), 0, -1) if (n := self.lines.get(parts[:k]))), 1)
        return f"{self.path}:{line}"

    def _error(self, where: Any, message: str) -> IzhiError:
        return IzhiError(f"{self.path}:{getattr(where, 'start_mark', where).line + 1}: {message}")

    def _compose(self, text: str) -> Any:
        try:
            depth = 0
            for event in yaml.parse(text, _LOADER):  # older composers recurse without a limit
                depth += isinstance(event, yaml.CollectionStartEvent)
                depth -= isinstance(event, yaml.CollectionEndEvent)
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

    def _build(self, node: Any, key: Key, depth: int) -> Any:
        self._values += 1
        if self._values > MAX_VALUES or depth > MAX_DEPTH:
            message = f"its aliases expand to over {MAX_VALUES:,} values. Use fewer of them."
            raise self._error(node, message)
        self.lines.setdefault(tuple(map(str, key)), node.start_mark.line + 1)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key, depth + 1)
        if isinstance(node, yaml.SequenceNode):
            self._refuse_decimal_commas(node)
            return [self._build(item, (*key, i), depth + 1) for i, item in enumerate(node.value)]
        self._characters += len(node.value)
        if self._characters > _MOST_CHARACTERS:
            raise self._error(node, "its aliases expand to over 20 MB of text. Use fewer of them.")
        text = node.value.strip()
        if self._is_text(key) and (node.style or text.lower() not in _SPECIAL):
            return text
        return _SPECIAL[text.lower()] if text.lower() in _SPECIAL else parse_scalar(text)

    def _mapping(self, node: Any, key: Key, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for name_node, value_node in node.value:
            if not isinstance(name_node, yaml.ScalarNode):
                raise self._error(name_node, "a key must be a name. Remove its brackets.")
            if len(name_node.value) > MAX_KEY:
                message = f"the key '{shorten(name_node.value)}' has over {MAX_KEY:,} characters."
                raise self._error(name_node, f"{message} No parameter's path is so long.")
            if name_node.value == "<<":
                sources = self._build(value_node, key, depth)
                for source in sources if isinstance(sources, list) else [sources]:
                    if not isinstance(source, dict):
                        raise self._error(name_node, "`<<` needs a mapping. Point it at one.")
                    merged = source | merged
                continue
            try:
                name = self._tidy_key(key, name_node.value.strip())
            except IzhiError as error:
                raise self._error(name_node, str(error)) from None
            if name in own:
                first = self.lines[*map(str, key), name]
                raise self._error(name_node, f"'{name}' is also on line {first}. Keep only one.")
            self.lines[*map(str, key), name] = name_node.start_mark.line + 1
            own[name] = self._build(value_node, (*key, name), depth)
        return merged | own

    def _refuse_decimal_commas(self, node: Any) -> None:
        """`[0,8, 0,9]` is valid YAML, but the uneven spacing shows that it means two numbers."""
        if not node.flow_style or not all(isinstance(x, yaml.ScalarNode) for x in node.value):
            return
        pairs = list(pairwise(node.value))
        tight = [b.start_mark.index - a.end_mark.index == 1 for a, b in pairs]
        if all(tight) or any(one and next_one for one, next_one in pairwise(tight)):
            return
        for (a, b), is_tight in zip(pairs, tight, strict=True):
            if is_tight and re.fullmatch(r"-?\d+,\d+", typed := f"{a.value},{b.value}"):
                raise self._error(
                    a,
                    f"'{typed}' looks like a decimal comma. Write {a.value}.{b.value}, "
                    "or put a space after the comma if these are two values.",
                )
