"""Channels carry synaptic currents and conductances to a group of neurons.

`models/synapses/kind.py` explains the ring and the level.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from izhi_core.jit.compiler import Stage, aligned_zeros, padded
from izhi_core.jit.intrinsics import BLOCK
from izhi_core.models.synapses import Synapse
from izhi_core.models.synapses.kind import flushed

_FLUSH_STEPS = 128


class Level(NamedTuple):
    """A level is an input to each neuron. Once a step has used it, `fade` is applied to it.

    `fade` is one of `stays`, `ends` and `decays`.
    """

    values: np.ndarray
    fade: Any
    decay: float = 0.0


def stays(level: Level, i: int) -> None:
    """Leave the level alone, because a stage of its own sets it."""


def ends(level: Level, i: int) -> None:
    """Clear a level that lasts for one step."""
    level.values[i] = 0.0


def decays(level: Level, i: int) -> None:
    """Let the level decay by one step."""
    level.values[i] *= level.decay


def value_of(level: Level, i: int) -> float:
    """Return the level of neuron i."""
    return level.values[i]


def fade(level: Level, i: int) -> None:
    """Carry the level of neuron i into the next step, in the level's own way."""
    level.fade(level, i)


def fade_all(_: int, level: Level) -> None:
    """Fade every neuron's level in a pass of its own, for when it is read again after the step."""
    for i in range(len(level.values)):
        fade(level, i)


def flush(step: int, values: np.ndarray) -> None:
    """Now and then, set to 0 the levels that have all but decayed."""
    for i in range(0 if step % _FLUSH_STEPS else len(values)):
        values[i] = flushed(values[i])


class Channel:
    """A channel gathers all the input to a group of neurons through synapses that act alike.

    Weights times `gain` are added to `ring`, at `lag` rows after their delay. The stages in
    `before` run before the neurons' step, and turn the ring into `level`.
    """

    def __init__(self, synapse: Synapse, size: int, longest_delay: int, steps_per_ms: int) -> None:
        kind = synapse.dynamics
        self.synapse, self.steps_per_ms, self.is_jump = synapse, steps_per_ms, kind.is_jump
        # A current starts with the step after the delay. A jump ends the delay's last step.
        self.lag = 0 if self.is_jump else 1
        held_steps = round(kind.held_ms * steps_per_ms)
        rows = longest_delay + 1 + (held_steps if held_steps > 1 else 0)
        self.ring = aligned_zeros((rows, padded(size, BLOCK)), float)
        self.before: list[Stage] = []
        shortcut = kind.shortcut(steps_per_ms) if rows == 1 else None
        self.gain = shortcut.gain if shortcut else 1.0
        if shortcut is None:
            new_state = partial(aligned_zeros, (size,), float)
            self.level = Level(new_state(), stays)
            kernel, arguments = kind.update(steps_per_ms, new_state)
            self.before.append(Stage(kernel, self.level.values, self.ring, *arguments))
        elif shortcut.decay is None:  # nothing waits, so the ring's one row is the level
            self.level = Level(self.ring[0, :size], ends)
        else:
            self.level = Level(self.ring[0, :size], decays, shortcut.decay)
            self.before.append(Stage(flush, self.level.values))
