"""Parameters addressed by a path, such as `stimulus.0.start_ms`."""

from typing import Any

from izhi_core.errors import Key, SettingError, unknown

# The keys below these are names that the user chose, and keep their letter case.
_NAMED = ("cases", "populations", "projections")
_CASED_VALUES = ("cell_type", "file", "matrix", "source", "target")


def tidy_key(parent: Key, key: str) -> str:
    """Keys ignore letter case and stray spaces."""
    above = str(parent[-1]).rpartition(".")[2] if parent else ""
    if above == "cases":
        return key
    parts = []
    for part in key.split("."):
        parts.append(part.strip() if above in _NAMED else part.strip().lower())
        above = parts[-1]
    return ".".join(parts)


def tidy_value(path: str, value: Any) -> Any:
    """So do the words that a parameter can be set to."""
    if not isinstance(value, str) or value.endswith(".py") or path.endswith(_CASED_VALUES):
        return value
    return value.lower()


def with_overrides(parameters: dict[str, Any], overrides: dict[str, Any]) -> dict[str, Any]:
    """A copy with each path set. Whole values come before the paths that reach into them."""
    parameters = parameters | {path: value for path, value in overrides.items() if "." not in path}
    for path in sorted((path for path in overrides if "." in path), key=len):
        parameters = _with(parameters, path.split("."), 0, overrides[path])
    return parameters


def _with(node: Any, path: list[str], depth: int, value: Any) -> Any:
    if depth == len(path):
        return value
    part, above = path[depth], path[depth - 1] if depth else ""
    node, part = _container(node, above, part)
    if isinstance(node, list):
        if not part.isdecimal() or int(part) >= len(node):
            raise SettingError(
                tuple(path),
                f"'{'.'.join(path[:depth])}' has {len(node)} items, numbered from 0, "
                f"so there is no '{'.'.join(path)}'. Add it to base, or correct the number.",
            )
        node = list(node)
        node[int(part)] = _with(node[int(part)], path, depth + 1, value)
        return node
    if above in _NAMED and part not in node and depth + 1 < len(path):
        raise SettingError(tuple(path), unknown(above[:-1], part, node))
    return {**node, part: _with(node.get(part), path, depth + 1, value)}


def _container(node: Any, above: str, part: str) -> tuple[Any, str]:
    """Undo the short forms: a lone item for a list of one, and a synapse given by its kind."""
    if isinstance(node, str) and above == "synapse":
        return {"kind": node}, part
    if part.isdecimal() and above not in _NAMED and not isinstance(node, list):
        return ([] if node is None else [node]), part
    return (node if isinstance(node, dict | list) else {}), part


def value_at(parameters: Any, path: str) -> Any:
    """The value at `path`, or None if it is not spelled out."""
    above = ""
    for part in path.split("."):
        node, _ = _container(parameters, above, part)
        items = {str(i): x for i, x in enumerate(node)} if isinstance(node, list) else node
        parameters, above = items.get(part), part
    return parameters
