"""Which columns of a list of edges are the source, the target, the weight and the delay."""

from functools import partial

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.cells import counts_up, is_number, is_word, whole_numbers
from izhi_core.files.decode.grid import HEAD, Line
from izhi_core.files.headings import heading, is_default_name
from izhi_core.files.reading import Reading
from izhi_core.files.roles.assigning import (
    Fit,
    Given,
    assign,
    free_columns,
    skip_column,
    warn_of_guess,
)
from izhi_core.files.tables.header import SURE
from izhi_core.files.tables.table import Table
from izhi_core.files.units import words_of
from izhi_core.wording import listed

ROLES = ("source", "target", "weight", "delay")  # in their order in a file without a header
SOURCES = {"source", "sources", "src", "pre", "presynaptic", "presyn", "from", "sender", "origin"}
TARGETS = {"target", "targets", "tgt", "trg", "dst", "dest", "destination", "to", "receiver"}
TARGETS |= {"post", "postsynaptic", "postsyn"}

_WEIGHTS = {"weight", "weights", "strength", "synapses", "nbr", "value", "freq"}
_WORDS = {
    "source": SOURCES,
    "target": TARGETS,
    "weight": _WEIGHTS | {"conductance", "count", "sections", "efficacy"},
    "delay": {"delay", "delays", "latency"},
}
# These count only at the start of a name, and earlier ones win: PyNN has a `U` beside its `i`.
_SHORT_WORDS = {
    "source": ("i", "row", "u"),
    "target": ("j", "col", "column", "v"),
    "weight": ("w", "g"),
    "delay": ("d",),
}
_INDEX_PAIRS = (["i", "j"], ["row", "col"], ["row", "column"], ["u", "v"])
_IDENTIFIES = {"id", "ids", "name", "index", "idx", "neuron", "cell", "node", "gid"}
_KINDS = {"type", "kind", "sign", "transmitter", "neurotransmitter", "polarity", "projection"}
# These make a name that of a statistic, such as `weight_sd`, and not of the role itself.
_DERIVED = {"sd", "std", "stdev", "var", "variance", "sem", "err", "error", "min", "max"}
_DERIVED |= {"fraction"}
_NAME_THEM = "Head the columns source, target, weight and delay_ms, or name them with `columns`."


def plainly_edges(names: list[str]) -> bool:
    """Tell whether one column is a source and one a target, or the third of three is a weight."""
    words = [set(words_of(name)) for name in names[:20]]
    sources, targets = ([i for i, x in enumerate(words) if x & end] for end in (SOURCES, TARGETS))
    if len(sources) == len(targets) == 1 and sources != targets:
        return True
    if len(names) not in (3, 4) or not words[-1]:
        return False
    is_indexed = [name.lower() for name in names[-3:-1]] in _INDEX_PAIRS
    return words[-1] <= (_WEIGHTS | {"w", "x", "data", "val"} if is_indexed else _WEIGHTS)


def recognise_edges(names: list[str]) -> int:
    """Score a line as the header of a list of edges."""
    names = [name for name in names[:100] if name]
    words = [set(words_of(name)) for name in names]
    lower = {name.lower() for name in names}
    has_ends = any(x & SOURCES for x in words) and any(x & TARGETS for x in words)
    has_ends = has_ends or any(lower.issuperset(pair) for pair in _INDEX_PAIRS)
    has_values = any(x & (_WEIGHTS | _WORDS["delay"]) for x in words[2:])
    is_pair = _is_numbered_pair(names) and " " in names[0]  # `cell1,cell2` may be an edge
    return SURE if has_ends or has_values or is_pair or plainly_edges(names) else 0


def _is_numbered_pair(names: list[str]) -> bool:
    """Tell whether the first two names are like `Neuron 1, Neuron 2` or `node_a, node_b`."""
    if len(names) < 2:
        return False
    first, second = words_of(names[0]), words_of(names[1])
    return first[:1] == second[:1] and (first[1:], second[1:]) in ((["1"], ["2"]), (["a"], ["b"]))


def _fit(role: str, name: str) -> int:
    """Score a name for a role: `pre` beats `pre_id`, which beats `pre_type`, which beats `i`."""
    words = words_of(name)
    if not words or _DERIVED.intersection(words) or is_default_name(name):
        return 0
    if _WORDS[role].intersection(words):
        rank = 5
    elif words[0] in _SHORT_WORDS[role]:
        rank = 4 - _SHORT_WORDS[role].index(words[0])
    else:
        return 0
    plainness = 2 if len(words) == 1 else 1 if _IDENTIFIES.intersection(words) else 0
    return 3 * rank + plainness


def edge_roles(table: Table, given: Given, reading: Reading) -> dict[str, int]:
    """Find the column of each role that has one."""
    if len(table.names) < 2:
        raise IzhiError(f"{table.top}: there is only one column. {_NAME_THEM}")
    fits: dict[str, Fit] = {
        role: partial(_fit, role) for role in ("delay", "source", "target", "weight")
    }
    found = assign(table, fits, given, reading)
    if all(not name or name.isdecimal() for name in table.names):
        found |= _by_place(table, found, given, reading)
    elif not found.keys() & ROLES[:2] and free_columns(table, found)[:2] == [0, 1]:
        found |= {"source": 0, "target": 1}
        if not _is_numbered_pair(table.names):
            warn_of_guess(table, {"source": 0, "target": 1}, _NAME_THEM, reading)
    for role in ROLES[:2]:
        if role not in found:
            raise IzhiError(f"{table.top}: no column is plainly the {role}. {_NAME_THEM}")
    for column in free_columns(table, found):
        why = _why_it_may_matter(table, column, {*found, *given}, is_confirmed=bool(given))
        skip_column(table, column, why, reading)
    return {role: found[role] for role in ROLES if role in found}


def _by_place(
    table: Table, found: dict[str, int], given: Given, reading: Reading
) -> dict[str, int]:
    """Give columns without names the roles that are left, in the order of `ROLES`.

    A user who has spoken of the weight or the delay has said all that there is of the two.
    """
    free = free_columns(table, found)
    roles = ROLES[:2] if given.keys() & ROLES[2:] else ROLES
    guessed = dict(zip([role for role in roles if role not in given], free, strict=False))
    if not given and len(free) > len(ROLES):
        advice = _NAME_THEM
        if table.n_rows <= len(ROLES):
            advice = f"If each edge is a column, transpose the table. {advice}"
        raise IzhiError(f"{table.top}: {len(free)} columns have no names. {advice}")
    if not given and table.n_rows == len(free) > 2:
        reading.warnings.append(
            f"{table.top}: this is read as a list of edges, but is as wide as it is long. If "
            "it is a matrix, give it as `matrix`; if not, give the columns names."
        )
    beyond = [
        f"{table.called(i)} as the {role}" for role, i in guessed.items() if role in ROLES[2:]
    ]
    if given and beyond:
        reading.warnings.append(
            f"{table.top}: `columns` does not say so, but izhi takes {listed(beyond)}. "
            "Add the weight and the delay there, each with its column or with null."
        )
    else:
        warn_of_guess(table, guessed, _NAME_THEM, reading)
    reason = _why_not_usual_order(table, guessed)
    if reason:
        reading.warnings.append(
            f"{table.top}: the columns are read as {listed(list(guessed))}, but {reason}. "
            + _NAME_THEM
        )
    return guessed


def _why_not_usual_order(table: Table, guessed: dict[str, int]) -> str | None:
    """Say what in a file without names suggests that its columns are not in the usual order."""
    if guessed.get("source") == 0 and "weight" in guessed and _may_start_with_index(table):
        return "the first counts up like the index that pandas and R write before them"
    if table.unread_header:  # which has its own warning
        return None
    mentioned: dict[str, Line] = {}  # each role, in the order in which the comments speak of them
    for line in sorted(table.passed)[:HEAD]:
        for word in words_of(line.text):
            for role in ROLES:
                if word in _WORDS[role] and word not in ("from", "to"):
                    mentioned.setdefault(role, line)
    order = list(mentioned)
    for usual, other in (("source", "target"), ("weight", "delay")):
        if usual not in guessed or other not in order:
            continue
        is_swapped = usual in order[order.index(other) :]
        if is_swapped or (usual not in order and other not in guessed):
            return f"{mentioned[other]} may put the {other} in the place of the {usual}"
    return None


def _may_start_with_index(table: Table) -> bool:
    """Tell whether the first column numbers the rows, and the third could hold neurons."""
    first, third = table.opening(0), table.opening(2)
    if table.n_rows < 2 or not counts_up(first):
        return False
    numbers = whole_numbers(third)
    if numbers:
        return min(numbers) >= 0 and len(set(numbers)) > 1
    return all(map(is_word, third))


def _why_it_may_matter(table: Table, column: int, settled: set[str], *, is_confirmed: bool) -> str:
    """End the warning about a column without a role, or give nothing if it needs none."""
    name, cells = table.own_name(column), table.columns[column]
    words = words_of(name)
    if not is_confirmed and heading(name).quantity == "time" and table.varies(column):
        return (
            ", so the rows of all times are synapses at once. Keep those of one time, or confirm "
            "the columns with `columns`."
        )
    if all(map(is_number, table.opening(column))):
        may_be_delay = is_default_name(name) or _WORDS["delay"].intersection(words)
        for role in ("weight", "delay") if may_be_delay else ("weight",):
            if role not in settled:
                return (
                    f". If it is the {role}, say so with `columns: "
                    f"{{{role}: {table.names[column] or column + 1}}}`; if not, `{{{role}: null}}`."
                )
    is_kind_of_edge = _KINDS.intersection(words[-1:]) and (SOURCES | TARGETS).isdisjoint(words)
    if is_kind_of_edge and not is_confirmed and table.varies(column):
        return (
            f", so edges of every kind ({listed(list(map(str, np.unique(cells))), last='')}) act "
            "alike. Give each kind a file and a projection, or confirm the columns with `columns`."
        )
    return ""
