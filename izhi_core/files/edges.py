"""A list of edges: a row for each synapse, with its source, target, and any weight and delay."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.delimited import MAX_TABLE_MB
from izhi_core.files.edge_lists import SOURCES, TARGETS, WEIGHTS, names_edges
from izhi_core.files.formats import TABLES_OR_ARRAYS, format_of
from izhi_core.files.reading import Reading
from izhi_core.files.records import Labels, column_called, labels_in, read_records
from izhi_core.files.sheet import is_number
from izhi_core.files.tables import Table
from izhi_core.files.text import cached_until_edited, read_text
from izhi_core.files.units import MS_IN, electric_unit, time_unit, words_of
from izhi_core.wording import counted, listed

ROLES = ("source", "target", "weight", "delay")

_WORDS = {
    "source": SOURCES | {"i", "u", "row"},
    "target": TARGETS | {"j", "v", "col", "column"},
    "weight": WEIGHTS | {"w", "g", "conductance", "count", "sections", "efficacy"},
    "delay": {"delay", "delays", "latency", "d"},
}
_IDENTIFIES = {"id", "ids", "name", "index", "idx", "neuron", "cell", "node", "gid"}
_KINDS = {"type", "kind", "sign", "transmitter", "neurotransmitter", "polarity", "projection"}
_COUNTED = {"step", "steps", "samples", "bins", "ticks", "timesteps"}
_SPREADS = {"sd", "std", "stdev", "var", "variance", "sem", "err", "error", "min", "max"}
_NAME_THEM = "Head the columns source, target, weight and delay_ms, or name them with `columns`."
# As `networkx.write_edgelist` writes by default: 0 1 {'weight': 0.5}
_NODE = r"(\([^)]*\)|[^\s,;]+)"
_WITH_ATTRIBUTES = re.compile(rf"\s*{_NODE}[\s,;]+{_NODE}[\s,;]+\{{(.*)\}}\s*")
_ATTRIBUTE = re.compile(r"""['"]([^'"]+)['"]: (?:np\.\w+\()?'?([^,')]*)""")


@dataclass(eq=False)
class EdgeList:
    table: Table
    sources: Labels
    targets: Labels
    weights: np.ndarray | None
    delays_ms: np.ndarray | None
    weight_unit: str
    reading: Reading


@cached_until_edited
def read_edges(
    path: Path, array: str | None = None, columns: tuple[tuple[str, str | None], ...] = ()
) -> EdgeList:
    """`columns` names the column of some of `ROLES`, or None to do without it."""
    reading = Reading(path)
    table = _with_attributes(path) or read_records(path, array, _is_header, reading)
    if len(table.names) < 2:
        raise IzhiError(f"{table.top}: there is only one column. {_NAME_THEM}")
    found = _roles(table, dict(columns), reading)
    ends = (labels_in(table, found[role]) for role in ROLES[:2])
    weights = delays = None
    said = {role: f"{role} is {table.called(i)}" for role, i in found.items()}
    weight_unit = ""
    if "weight" in found:
        weights = table.numbers(found["weight"])
        name = table.names[found["weight"]]
        unit = re.search(r"[\W_]([pnµμum]S)\b", name)
        current = electric_unit(name) if len(words_of(name)) > 1 else None
        weight_unit = re.sub("[uμ]", "µ", unit[1]) if unit else current.symbol if current else ""
    if "delay" in found:
        words = words_of(table.names[found["delay"]])
        if _COUNTED & set(words):
            raise IzhiError(f"{table.top}: {said['delay']}, which is no time. Give it in ms.")
        units = filter(None, map(time_unit, words))
        unit_of_time = next(units, "ms")
        delays = np.round(table.numbers(found["delay"]) * MS_IN[unit_of_time], 9)
        said["delay"] += f", in {unit_of_time}"
        if (bad := np.flatnonzero(delays < 0)).size:
            raise IzhiError(f"{table.place(bad[0])}: the delay is negative. Make it 0 or more.")
    reading.understood[:0] = [f"a list of {counted(len(table.cells), 'edge')}", *said.values()]
    return EdgeList(table, next(ends), next(ends), weights, delays, weight_unit, reading)


def _is_header(names: list[str]) -> bool:
    numbered = [words_of(name) for name in names[:2]]
    is_pair = len(numbered) == 2 and all(set(x[:1]) & _IDENTIFIES for x in numbered)
    is_pair = is_pair and [x[1:] for x in numbered] in ([["1"], ["2"]], [["a"], ["b"]])
    is_pair = is_pair and not any(map(is_number, names)) and " " in names[0]
    return names_edges(names) or is_pair or [x.lower() for x in names] in (["i", "j"], ["u", "v"])


def _with_attributes(path: Path) -> Table | None:
    """NetworkX's own form, if that is what the file has."""
    if format_of(path) != "text":
        return None
    text = read_text(path, max_mb=MAX_TABLE_MB, save_as=TABLES_OR_ARRAYS)
    if not re.search(r"[\s,;]\{.*\}\s*$", text[:100_000], re.MULTILINE):
        return None
    rows: dict[int, dict[str, str]] = {}
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip() and not line.lstrip().startswith("#"):
            if not (edge := _WITH_ATTRIBUTES.fullmatch(line)):
                raise IzhiError(
                    f"{path}:{number}: this is not two neurons and their {{attributes}}. Write "
                    "names without spaces, or save `networkx.to_pandas_edgelist(G)` as CSV."
                )
            rows[number] = dict(_ATTRIBUTE.findall(edge[3])) | {
                "source": edge[1],
                "target": edge[2],
            }
    names = list(dict.fromkeys(["source", "target", *(key for x in rows.values() for key in x)]))
    cells = [[row.get(name, "") for name in names] for row in rows.values()]
    return Table(path, names, np.array(cells, np.dtypes.StringDType()), np.array(list(rows)))


def _roles(table: Table, given: dict[str, str | None], reading: Reading) -> dict[str, int]:
    found = {role: column_called(table, name) for role, name in given.items() if name is not None}
    wanted = [role for role in ROLES if role not in given]
    others = [i for i in range(len(table.names)) if i not in found.values()]
    if not any(name and not name.isdecimal() for name in table.names):
        if len(others) > len(wanted) and not given:
            raise IzhiError(f"{table.top}: {len(others)} columns have no names. {_NAME_THEM}")
        found |= dict(zip(wanted, others, strict=False))
        if len(table.cells) == len(others) > 2 and not given:
            reading.doubts.append(
                f"{table.top}: this is read as a list of edges, but is as wide as it is long. If "
                "it is a matrix, give it as `matrix`; if not, give the columns names."
            )
    else:
        for role in sorted(wanted, key=lambda each: each != "delay"):
            found |= _by_name(table, role, [i for i in others if i not in found.values()])
        left = [i for i in others if i not in found.values()]
        if not found.keys() & ROLES[:2] and left[:2] == [0, 1]:
            found |= {"source": 0, "target": 1}
    if missing := [role for role in ROLES[:2] if role not in found]:
        raise IzhiError(f"{table.top}: no column is plainly the {missing[0]}. {_NAME_THEM}")
    for i in (i for i in others if i not in found.values()):
        reading.skipped.append(table.called(i))
        values = set(table.cells[:, i].tolist())
        if "weight" not in found | given and all(is_number(str(x)) for x in list(values)[:50]):
            reading.doubts.append(
                f"{table.top}: {table.called(i)} is not read. If it is the weight, say so with "
                f"`columns: {{weight: {table.names[i] or i + 1}}}`; if not, `{{weight: null}}`."
            )
        elif _is_kind(table.names[i]) and len(values) > 1 and not given:
            reading.doubts.append(
                f"{table.top}: {table.called(i)} is not read, so edges of every kind "
                f"({listed(sorted(map(str, values)), last='')}) act alike. "
                "Give each kind a file and "
                "a projection, or confirm the columns with `columns`."
            )
    return {role: found[role] for role in ROLES if role in found}


def _is_kind(name: str) -> bool:
    """Of the edge, rather than of one of its neurons."""
    words = words_of(name)
    return bool(_KINDS & set(words[-1:])) and not (SOURCES | TARGETS) & set(words)


def _by_name(table: Table, role: str, free: list[int]) -> dict[str, int]:
    words = {
        i: words_of(table.names[i].rpartition(".")[2] if table.lines is None else table.names[i])
        for i in free
    }
    free = [i for i in free if not _SPREADS & set(words[i])]
    long = {word for word in _WORDS[role] if len(word) > 1 and word not in ("row", "col", "column")}
    fitting = [i for i in free if long & set(words[i])]
    fitting = fitting or [i for i in free if words[i][:1] and words[i][0] in _WORDS[role]]
    for is_plain in (lambda x: len(x) == 1, lambda x: set(x) & _IDENTIFIES):
        if len(fitting) > 1:
            fitting = [i for i in fitting if is_plain(words[i])] or fitting
    if len(fitting) > 1:
        raise IzhiError(
            f"{table.top}: {listed([table.called(i) for i in fitting], last='')} "
            f"could each be the {role}. "
            f"Name the right one in `columns: {{{role}: …}}`."
        )
    return {role: fitting[0]} if fitting else {}
