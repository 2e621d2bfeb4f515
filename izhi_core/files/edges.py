"""A list of edges: a row for each synapse, with its source, target, and any weight and delay."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from izhi_core.files.reading import Reading, cached_until_edited
from izhi_core.files.roles.assigning import recognising_given
from izhi_core.files.roles.edges import edge_roles, recognise_edges
from izhi_core.files.tables.finding import read_table
from izhi_core.files.tables.header import Expected
from izhi_core.files.tables.table import Table
from izhi_core.files.units import electric_unit, words_of
from izhi_core.files.values.labels import Labels, labels_in
from izhi_core.files.values.numbers import numbers_in
from izhi_core.files.values.times import Delays, delays_in
from izhi_core.wording import counted


@dataclass(eq=False)
class EdgeList:
    """What a file of edges holds, in the order of its rows."""

    table: Table
    sources: Labels
    targets: Labels
    weights: np.ndarray | None
    delays: Delays | None
    weight_unit: str
    reading: Reading


@cached_until_edited
def read_edges(
    path: Path, array: str | None = None, columns: tuple[tuple[str, str | None], ...] = ()
) -> EdgeList:
    """Read a list of edges. `columns` pairs some roles with their column, or with None."""
    reading, given = Reading(path), dict(columns)
    table = read_table(reading, array, Expected(recognising_given(recognise_edges, given.values())))
    table.drop_index(reading)
    roles = edge_roles(table, given, reading)
    with reading.recalling_warnings():
        return _edges_in(table, roles, reading)


def _edges_in(table: Table, roles: dict[str, int], reading: Reading) -> EdgeList:
    """Parse the columns that have a role."""
    said = {role: table.called(column) for role, column in roles.items()}
    weights, delays, weight_unit = None, None, ""
    if "weight" in roles:
        weights = numbers_in(table, roles["weight"])
        weight_unit = _unit_of_weights(table.names[roles["weight"]])
    if "delay" in roles:
        delays = delays_in(table, roles["delay"], reading)
        said["delay"] = delays.how
    sources, targets = labels_in(table, roles["source"]), labels_in(table, roles["target"])
    if not any(table.names) and _starts_with_strangers(sources, targets):
        reading.warnings.append(
            f"{table.top}: this row is read as an edge, but its names stand nowhere else, as a "
            "header's would. Head the columns source and target, or name them with `columns`."
        )
    reading.understood[:0] = [
        f"a list of {counted(table.n_rows, 'edge')}",
        *(f"{role} is {column}" for role, column in said.items()),
    ]
    return EdgeList(table, sources, targets, weights, delays, weight_unit, reading)


def _starts_with_strangers(sources: Labels, targets: Labels) -> bool:
    """Tell whether the first row's two names stand only there, while most others recur."""
    if sources.are_mostly_numbers:
        return False
    counts = sources.counts() + targets.counts()
    firsts = [labels.distinct[labels.codes[0]] for labels in (sources, targets)]
    n_recurring = sum(count > 1 for count in counts.values())
    return all(counts[name] == 1 for name in firsts) and n_recurring > (len(counts) - 2) / 2


def _unit_of_weights(name: str) -> str:
    """Find a unit of conductance, current or voltage in a column's name."""
    conductance = re.search(r"[\W_]([pnµμum]S)\b", name)
    if conductance:
        return re.sub("[uμ]", "µ", conductance[1])
    unit = electric_unit(name) if len(words_of(name)) > 1 else None
    return unit.symbol if unit else ""
