"""A parameter inside others is addressed by a path, such as `stimulus.0.start_ms`."""

from collections.abc import Collection, Mapping
from typing import Any

from izhi_core.errors import SettingError, unknown
from izhi_core.files.yaml_file import MAX_DEPTH, MAX_KEY
from izhi_core.models.population import Population
from izhi_core.models.projection import Projection

# Below these are names that the user chose, which may hold anything, and then these fields.
NAMED = {
    "populations": Population.__pydantic_fields__,
    "projections": Projection.__pydantic_fields__,
}
_SHORT_FOR = {"synapse": "kind", "plasticity": "rule"}  # `synapse: x` is `synapse: {kind: x}`
_MOST_PARTS = 30  # of a path
_MOST_VALUES = 1_000_000  # below one path
# The values of these keys are names or files, and so keep their letter case.
_CASED_VALUES = (
    "cell_type",
    "file",
    "neuron_file",
    "matrix",
    "edges",
    "names",
    "source",
    "target",
    "name",
    "array",
    "column",
)


def keeps_case(path: str, value: Any) -> bool:
    """Tell whether a value is a name. Any other word that a parameter is set to ignores case."""
    return isinstance(value, str) and (value.endswith(".py") or path.endswith(_CASED_VALUES))


def split_path(path: str, known: Mapping[str, Any], *, may_be_new: bool = False) -> list[str]:
    """Split a path at its dots, but not at those inside a population's or projection's name.

    `known` has the names that there are, under the keys of `NAMED`. With `may_be_new`, the path may
    name a whole population or projection that is not among them.
    """
    parts = path.split(".")
    if len(parts) > _MOST_PARTS:
        message = (
            f"the path '{path[:40]}…' has over {_MOST_PARTS} parts. No parameter lies so deep."
        )
        raise SettingError((path,), message)
    group = parts[0].strip().lower()
    if group not in NAMED or len(parts) < 3:
        return parts
    names = known[group] if isinstance(known.get(group), Collection) else ()
    end = _end_of_name(parts, names, NAMED[group], may_be_new)
    return [parts[0], ".".join(parts[1:end]), *parts[end:]]


def _end_of_name(
    parts: list[str], names: Collection[str], fields: Collection[str], may_be_new: bool
) -> int:
    """Decide where the name that begins with parts[1] ends."""
    after_names = [k for k in range(len(parts), 1, -1) if ".".join(parts[1:k]).strip() in names]
    before_fields = [k for k in range(2, len(parts)) if parts[k].strip().lower() in fields]
    for k in after_names:  # best is the longest known name that a field, or nothing, follows
        if k in before_fields or (may_be_new and k == len(parts)):
            return k
    if before_fields:
        return before_fields[0]
    return after_names[0] if after_names and not may_be_new else len(parts)


def with_overrides(parameters: dict[str, Any], overrides: dict[str, Any]) -> dict[str, Any]:
    """Return a copy with each path set. Whole values are set before paths that reach into them."""
    for path, value in overrides.items():
        if type(value) not in (int, float) or len(path) > MAX_KEY:
            _check_extent(path, value)
    if "." not in "".join(overrides):
        return parameters | overrides
    parameters = parameters | {path: value for path, value in overrides.items() if "." not in path}
    own = {id(parameters): parameters}  # the copies made so far, which need no second one
    for path in sorted((path for path in overrides if "." in path), key=len):
        parts = split_path(path, parameters, may_be_new=isinstance(overrides[path], dict))
        parameters = _set_below(parameters, parts, 0, overrides[path], own)
    return parameters


def _check_extent(path: str, value: Any) -> None:
    """Refuse a huge or cyclic value. A study file has none, but Python can hand over anything."""
    if len(path) > MAX_KEY:
        split_path(path, {})
        message = f"the key '{path[:40]}…' has over {MAX_KEY:,} characters. No path is so long."
        raise SettingError((path,), message)
    level, count = [value], 0
    for _ in range(MAX_DEPTH + 1):
        groups = [x for x in level if isinstance(x, dict | list | tuple | range)]
        if not groups:
            return
        count += sum(len(x[: _MOST_VALUES + 1] if isinstance(x, range) else x) for x in groups)
        if count > _MOST_VALUES:
            raise SettingError((path,), f"'{path}' holds over {_MOST_VALUES:,} values. Use fewer.")
        level = [x for each in groups for x in (each.values() if isinstance(each, dict) else each)]
    raise SettingError((path,), f"'{path}' is nested over {MAX_DEPTH} levels deep. Flatten it.")


def _set_below(node: Any, path: list[str], depth: int, value: Any, own: dict[int, Any]) -> Any:
    """Set the rest of the path, from `depth` on, in a copy of `node`, and return that copy.

    `own` holds the copies that have been made so far, by their `id`, which are changed in place.
    """
    if depth == len(path):
        return value
    part, node = path[depth], _container(node, path, depth)
    if id(node) not in own:
        node = node.copy()
        own[id(node)] = node
    if isinstance(node, list):
        if not part.isdecimal() or int(part) >= len(node):
            raise SettingError(
                tuple(path),
                f"'{'.'.join(path[:depth])}' has {len(node)} items, numbered from 0, "
                f"so there is no '{'.'.join(path)}'. Add it to base, or correct the number.",
            )
        node[int(part)] = _set_below(node[int(part)], path, depth + 1, value, own)
        return node
    if _is_name(path, depth) and part not in node and depth + 1 < len(path):
        raise SettingError(tuple(path), unknown(path[0][:-1], part, node))
    node[part] = _set_below(node.get(part), path, depth + 1, value, own)
    return node


def _is_name(path: list[str], depth: int) -> bool:
    """Tell whether this part of a path is the name of a population or a projection."""
    return depth == 1 and path[0] in NAMED


def _container(node: Any, path: list[str], depth: int) -> Any:
    """Return `node` as the list or mapping that a path can reach into, undoing any short form."""
    if isinstance(node, str) and path[depth - 1] in _SHORT_FOR:
        return {_SHORT_FOR[path[depth - 1]]: node}
    if isinstance(node, int | float) and any(x.startswith("silence") for x in path[:depth][-2:]):
        return {"fraction": node}
    if path[depth].isdecimal() and not _is_name(path, depth) and not isinstance(node, list):
        return [] if node is None else [node]
    return node if isinstance(node, dict | list) else {}


def value_at(parameters: Any, path: str) -> Any:
    """Return the value at `path`, or None if the parameters do not spell it out."""
    parts = split_path(path, parameters)
    for depth, part in enumerate(parts):
        node = _container(parameters, parts, depth)
        items = {str(i): x for i, x in enumerate(node)} if isinstance(node, list) else node
        parameters = items.get(part)
    return parameters
