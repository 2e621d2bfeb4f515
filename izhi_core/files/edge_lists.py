"""Telling a list of edges by its header."""

from izhi_core.files.units import words_of

SOURCES = {"source", "sources", "src", "pre", "presynaptic", "presyn", "from", "sender", "origin"}
TARGETS = {"target", "targets", "tgt", "trg", "dst", "dest", "destination", "to", "receiver"}
TARGETS |= {"post", "postsynaptic", "postsyn"}
WEIGHTS = {"weight", "weights", "strength", "synapses", "nbr", "value", "freq"}

_INDEX_PAIRS = (["i", "j"], ["row", "col"], ["row", "column"], ["u", "v"])
_SHORT_WEIGHTS = {"w", "x", "data", "val"}


def names_edges(names: list[str]) -> bool:
    """Whether one column is a source and one a target, or the third of three is a weight."""
    words = [set(words_of(name)) for name in names[:20]]
    sources, targets = ([i for i, x in enumerate(words) if x & end] for end in (SOURCES, TARGETS))
    if len(sources) == len(targets) == 1 and sources != targets:
        return True
    if len(names) not in (3, 4) or not words[-1]:
        return False
    is_indexed = [name.lower() for name in names[-3:-1]] in _INDEX_PAIRS
    return words[-1] <= (WEIGHTS | _SHORT_WEIGHTS if is_indexed else WEIGHTS)
