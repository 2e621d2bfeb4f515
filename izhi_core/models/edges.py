"""The synapses that a list of edges gives between two populations."""

from functools import lru_cache
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Discriminator, Tag

from izhi_core.errors import IzhiError
from izhi_core.files.edges import EdgeList
from izhi_core.files.reading import Reading, digest_of
from izhi_core.models.neuron_names import ELSEWHERE, FirstNumber, NeuronNames
from izhi_core.wording import counted

_FEWEST_TO_LOOK_UNDIRECTED = 20  # edges. Fewer may all lead one way by chance

# One number for both populations, or one for each end, as NEST's global ids need.
FirstNumbers = Annotated[
    Annotated[FirstNumber, Tag("both")]
    | Annotated[dict[Literal["source", "target"], FirstNumber], Tag("each")],
    Discriminator(lambda value: "each" if isinstance(value, dict) else "both"),
]


class Edges(NamedTuple):
    """A file's synapses. Source s has those from starts[s] to starts[s + 1], by rising target."""

    starts: np.ndarray
    targets: np.ndarray
    weights: np.ndarray | None
    delays_ms: np.ndarray | None
    rows: np.ndarray  # of the file's table
    digest: str
    reading: Reading


def connect(
    edges: EdgeList,
    source: NeuronNames,
    target: NeuronNames,
    numbered_from: FirstNumbers | None,
    both_ways: bool | None,
) -> Edges:
    """Take the edges between two populations. The order of the file's rows makes no difference."""
    if isinstance(numbered_from, dict):
        firsts = numbered_from.get("source"), numbered_from.get("target")
        return _connect(edges, source, target, *firsts, both_ways)
    return _connect(edges, source, target, numbered_from, numbered_from, both_ways)


@lru_cache(maxsize=32)
def _connect(
    edges: EdgeList,
    source: NeuronNames,
    target: NeuronNames,
    first_source: int | None,
    first_target: int | None,
    both_ways: bool | None,
) -> Edges:
    reading = edges.reading.copy()
    directions = [(edges.sources, edges.targets)]
    if both_ways:
        directions.append((edges.targets, edges.sources))
    parts = []
    for senders, receivers in directions:
        with reading.recalling_warnings():
            i, j = source.numbers(senders, first_source), target.numbers(receivers, first_target)
        is_kept = (i != ELSEWHERE) & (j != ELSEWHERE)
        if senders is edges.targets and source == target:
            is_kept &= i != j  # an autapse is its own way back
        parts.append((i[is_kept], j[is_kept], np.flatnonzero(is_kept)))
    sources, targets, rows = map(np.concatenate, zip(*parts, strict=True))
    between = f"from '{source.population}' to '{target.population}'"
    if not len(rows):
        raise IzhiError(f"{reading.path}: no edge leads {between}. Check the populations' names.")
    n_others = edges.table.n_rows - len(np.unique(rows))
    if n_others:
        reading.skipped.append(f"{counted(n_others, 'edge')} of other populations than {between}")

    weights = None if edges.weights is None else edges.weights[rows]
    stored_ms = None if edges.delays is None else edges.delays.stored_ms[rows]
    columns = [each for each in (sources, targets, weights, stored_ms) if each is not None]
    order = np.lexsort(columns[::-1])
    shape = source.size, target.size, len(rows), weights is None, stored_ms is None
    digest = digest_of(shape, (each[order] for each in columns))
    sources, targets = sources[order], targets[order]

    n_repeats = int(((np.diff(sources) == 0) & (np.diff(targets) == 0)).sum())
    if n_repeats:
        reading.understood.append(f"{counted(n_repeats, 'edge')} beside another of the same pair")
    if both_ways is None and source == target:
        sign = _sign_of_no_direction(edges, sources, targets)
        if sign:
            reading.warnings.append(
                f"{reading.path}: {sign}, as when an undirected graph is saved, and each edge is "
                "read one way only. Set `both_ways` to true or false."
            )
    return Edges(
        starts=np.searchsorted(sources, np.arange(source.size + 1)),
        targets=targets,
        weights=None if weights is None else weights[order],
        delays_ms=None if edges.delays is None else edges.delays.ms[rows[order]],
        rows=rows[order],
        digest=digest,
        reading=reading,
    )


def _sign_of_no_direction(edges: EdgeList, sources: np.ndarray, targets: np.ndarray) -> str | None:
    """Say what suggests that the file has each edge of an undirected graph once."""
    if "undirected" in map(str.lower, edges.table.row(0)):  # as Gephi writes it
        return "a column says 'undirected'"
    if _never_leads_back(edges, sources, targets):
        return "no edge leads back to a neuron that is listed earlier"
    return None


def _never_leads_back(edges: EdgeList, sources: np.ndarray, targets: np.ndarray) -> bool:
    """Tell whether each neuron lists only the edges that no earlier one has, as in NetworkX."""
    if len(sources) < max(2 * len(edges.sources.distinct), _FEWEST_TO_LOOK_UNDIRECTED):
        return False
    if (sources <= targets).all() or (sources >= targets).all():
        return True
    _, firsts = np.unique(edges.sources.codes, return_index=True)
    first_row = dict(zip(edges.sources.distinct, firsts.tolist(), strict=True))
    of_targets = np.array([first_row.get(name, np.inf) for name in edges.targets.distinct])
    return bool((firsts[edges.sources.codes] <= of_targets[edges.targets.codes]).all())
