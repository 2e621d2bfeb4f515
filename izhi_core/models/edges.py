"""The synapses that a list of edges gives between two populations."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.edges import EdgeList
from izhi_core.files.reading import Reading, digest_of
from izhi_core.models.neuron_names import ELSEWHERE, NeuronNames
from izhi_core.wording import counted


class Edges(NamedTuple):
    """Source s has the synapses starts[s] to starts[s + 1], by rising target."""

    starts: np.ndarray
    targets: np.ndarray
    weights: np.ndarray | None
    delays_ms: np.ndarray | None
    rows: np.ndarray  # of the file's table
    digest: str
    reading: Reading


@lru_cache(maxsize=32)
def connect(
    listed: EdgeList,
    source: NeuronNames,
    target: NeuronNames,
    numbered_from: int,
    both_ways: bool | None,
) -> Edges:
    """The order of the file's rows makes no difference."""
    told = listed.reading
    reading = replace(told, understood=[*told.understood], skipped=[*told.skipped])
    reading.doubts = [*told.doubts]
    directions = [(listed.sources, listed.targets), (listed.targets, listed.sources)]
    parts = []
    for k, (senders, receivers) in enumerate(directions[: 1 + bool(both_ways)]):
        i, j = source.numbers(senders, numbered_from), target.numbers(receivers, numbered_from)
        kept = (i != ELSEWHERE) & (j != ELSEWHERE)
        if k and source == target:
            kept &= i != j
        parts.append((i[kept], j[kept], np.flatnonzero(kept)))
    sources, targets, rows = map(np.concatenate, zip(*parts, strict=True))
    between = f"from '{source.population}' to '{target.population}'"
    if not len(rows):
        raise IzhiError(f"{told.path}: no edge leads {between}. Check the populations' names.")
    if others := len(listed.table.cells) - len(np.unique(rows)):
        reading.skipped.append(f"{counted(others, 'edge')} of other populations than {between}")
    extras = [None if x is None else x[rows] for x in (listed.weights, listed.delays_ms)]
    keys = [sources, targets, *(each for each in extras if each is not None)]
    order = np.lexsort(keys[::-1])
    sources, targets = sources[order], targets[order]
    if repeats := int(((np.diff(sources) == 0) & (np.diff(targets) == 0)).sum()):
        reading.understood.append(f"{counted(repeats, 'edge')} beside another of the same pair")
    if both_ways is None and source == target and _looks_undirected(listed, sources, targets):
        reading.doubts.append(
            f"{told.path}: no edge leads back to a neuron that is listed earlier, as when an "
            "undirected graph is saved, and each is read one way only. Set `both_ways` to true "
            "or false."
        )
    weights, delays_ms = (None if each is None else each[order] for each in extras)
    shape = source.size, target.size, len(rows), weights is None, delays_ms is None
    digest = digest_of(shape, (each[order] for each in keys))
    starts = np.searchsorted(sources, np.arange(source.size + 1))
    return Edges(starts, targets, weights, delays_ms, rows[order], digest, reading)


def _looks_undirected(listed: EdgeList, sources: np.ndarray, targets: np.ndarray) -> bool:
    """NetworkX and others write each of a node's edges that they have not yet written."""
    if len(sources) < 2 * len(listed.sources.distinct) or len(sources) < 20:
        return False
    if (sources <= targets).all() or (sources >= targets).all():
        return True
    _, firsts = np.unique(listed.sources.codes, return_index=True)
    first_row = dict(zip(listed.sources.distinct, firsts.tolist(), strict=True))
    of_targets = np.array([first_row.get(name, np.inf) for name in listed.targets.distinct])
    return bool((firsts[listed.sources.codes] <= of_targets[listed.targets.codes]).all())
