"""These kernels let each neuron choose its partners, and sort the synapses by source.

The wiring rules of `models/wiring/` do the choosing. A neuron's choice does not depend on how the
threads divide the targets.
"""

from typing import Any, NamedTuple

import numpy as np

from izhi_core.jit.intrinsics import prefetch
from izhi_core.models.wiring.rule import Choice

NOT_BARRED = -(2**40)


class Chooser(NamedTuple):
    """A chooser is a rule's function, with all that it takes to call it for any neuron."""

    choose: Any
    choice: Choice
    own_place: int  # of the first choosing neuron among the partners, or NOT_BARRED


def _choose(chooser: Chooser, neuron: int) -> int:
    """Let one neuron choose, and return how many partners it has written to `chosen`."""
    choice, own = chooser.choice, chooser.own_place + neuron
    barred = own if 0 <= own < len(choice.marks) else -1
    return chooser.choose(neuron, barred, choice)


def place_by_target(
    first: int, n_targets: int, cursors: np.ndarray, targets: Any, chooser: Chooser
) -> None:
    """Let the `n_targets` targets from `first` on choose, and advance each chosen source's cursor.

    It is called twice: without `targets` to count each source's synapses, and then to write them.
    """
    for target in range(n_targets):
        sources = chooser.choice.chosen[: _choose(chooser, first + target)]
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
    first: int, n_targets: int, starts: np.ndarray, targets: Any, ranks: Any, chooser: Chooser
) -> None:
    """Let each source choose, and keep the synapses onto the `n_targets` targets from `first` on.

    Without `targets` it only counts, into `starts`. `ranks`, if given, gets each synapse's place
    among all that its source chose.
    """
    cursor = 0
    for source in range(len(starts) - 1):
        chosen = chooser.choice.chosen[: _choose(chooser, source)]
        for j in range(len(chosen)):
            target = int(chosen[j]) - first
            is_own = (target >= 0) & (target < n_targets)
            if targets is not None:  # noqa: SIM102 (numba decides this branch while it compiles)
                if is_own:
                    targets[cursor] = target
                    _note_rank(ranks, cursor, j)
            cursor += is_own
        starts[source + 1] = cursor


def _note_rank(ranks: Any, synapse: int, rank: int) -> None:
    if ranks is not None:
        ranks[synapse] = rank
