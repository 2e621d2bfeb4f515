"""Kernels that draw which pairs a projection connects, for one group of its targets.

A rule lists one neuron's partners in `chosen` and gives their number. It never chooses `barred`,
which is the neuron itself or −1. The choice does not depend on how threads split the targets.
"""

from typing import Any, NamedTuple

import numpy as np

from izhi_core.engine.random import Stream, below, fill_run, log_uniform
from izhi_core.jit.intrinsics import at, prefetch


class Choice(NamedTuple):
    """Among `len(marks)` partners."""

    rule: Any
    setting: Any
    stream: Stream
    own_place: int  # that of the first chooser among the partners, or far out if it is not barred
    chosen: np.ndarray
    marks: np.ndarray  # zeros, which a rule may use and must leave so
    words: np.ndarray


def choose(choice: Choice, neuron: int) -> int:
    own = choice.own_place + neuron
    barred = own if 0 <= own < len(choice.marks) else -1
    return choice.rule(neuron, barred, choice)


def _past(barred: int, place: Any) -> int:
    """From a place among the others to a place among all."""
    return place + (0 <= barred <= place)


def by_in_degree(target: int, barred: int, choice: Choice) -> int:
    """Floyd's algorithm: k distinct sources from k random words."""
    k, chosen, taken, words = choice.setting, choice.chosen, choice.marks, choice.words
    fill_run(words, k, choice.stream, target, 0)
    for j in range(k):
        top = len(taken) - (barred >= 0) - k + j
        source = below(words[j & 3, j >> 2], top + 1)
        source = top if taken[source] else source
        taken[source], chosen[j] = 1, source
    for j in range(k):
        taken[chosen[j]] = 0
        chosen[j] = _past(barred, int(chosen[j]))
    return k


def by_probability(target: int, barred: int, choice: Choice) -> int:
    """Skip a geometric number of sources each time, rather than ask every one."""
    count, drawn, source, gap, words = 0, 0, -1, choice.setting, choice.words
    while True:
        if drawn & 31 == 0:
            fill_run(words, 32, choice.stream, target, drawn >> 2)
        source += 1 + int(min(-gap * log_uniform(words[drawn & 3, (drawn & 31) >> 2]), 2.0**40))
        if source >= len(choice.marks):
            return count
        choice.chosen[count] = source
        count, drawn = count + (source != barred), drawn + 1


def by_out_degree(source: int, barred: int, choice: Choice) -> int:
    """The first k of a Fisher-Yates shuffle: unlike Floyd's, their order is random too."""
    k, chosen, words = choice.setting, choice.chosen, choice.words
    moved = choice.marks  # 1 + what has been swapped into a place
    n = len(moved) - (barred >= 0)
    fill_run(words, k, choice.stream, source, 0)
    for j in range(k):
        place = j + below(words[j & 3, j >> 2], n - j)
        chosen[j] = _past(barred, moved[place] - 1 if moved[place] else place)
        moved[place] = moved[j] if moved[j] else j + 1
    for j in range(k):
        moved[j + below(words[j & 3, j >> 2], n - j)] = 0
    return k


def by_count(source: int, barred: int, choice: Choice) -> int:
    """With replacement."""
    k, n, words = at(choice.setting, source), len(choice.marks) - (barred >= 0), choice.words
    fill_run(words, k, choice.stream, source, 0)
    for j in range(k):
        choice.chosen[j] = _past(barred, below(words[j & 3, j >> 2], n))
    return k


def one_to_one(source: int, _: int, choice: Choice) -> int:
    choice.chosen[0] = source
    return 1


def share_out(total: int, counts: np.ndarray, words: np.ndarray, stream: Stream) -> None:
    """Draw a source for each of `total` synapses."""
    for first in range(0, total, words.size):
        count = min(total - first, words.size)
        fill_run(words, count, stream, 0, first >> 2)
        for j in range(count):
            counts[below(words[j & 3, j >> 2], len(counts))] += 1


def place_by_target(n_targets: int, cursors: np.ndarray, targets: Any, choice: Choice) -> None:
    """Advance each source's cursor by its synapses, and write them if `targets` is given."""
    for target in range(n_targets):
        sources = choice.chosen[: choose(choice, target)]
        # In a large network each of these is far away in memory, so ask for all at once.
        for source in sources:
            prefetch(cursors, source)
        if targets is not None:
            for source in sources:
                prefetch(targets, cursors[source])
        for source in sources:
            if targets is not None:
                targets[cursors[source]] = target
            cursors[source] += 1


def place_by_source(
    first: int, n_targets: int, starts: np.ndarray, targets: Any, ranks: Any, choice: Choice
) -> None:
    """Keep the synapses onto `n_targets` from `first` on, and which of its source's each is."""
    cursor = 0
    for source in range(len(starts) - 1):
        chosen = choice.chosen[: choose(choice, source)]
        for j in range(len(chosen)):
            target = int(chosen[j]) - first
            is_own = (target >= 0) & (target < n_targets)
            if targets is not None:  # noqa: SIM102 (numba decides this branch while it compiles)
                if is_own:
                    targets[cursor] = target
                    _note(ranks, cursor, j)
            cursor += is_own
        starts[source + 1] = cursor


def _note(ranks: Any, synapse: int, rank: int) -> None:
    if ranks is not None:
        ranks[synapse] = rank
