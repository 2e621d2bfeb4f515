"""This is the base class of the kinds of synapse, and the types that it gives to the engine.

The engine adds up all synapses onto a neuron that act alike. The weights of spikes wait in a
*ring*, which has a row for each coming step and a column for each neuron. In each step, a kind
turns that step's row into the *level*: the current or conductance that the neurons receive. The
level must be the mean over the step, so that a spike brings the same charge at any `dt_ms`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

NewState = Callable[[], np.ndarray]  # makes an array with a zero for each neuron


class Update(NamedTuple):
    """The engine compiles `kernel(step, level, ring, *arguments)`, and calls it in every step.

    The kernel reads the row `ring[step % len(ring)]`, sets `level`, and zeroes what it has used.
    """

    kernel: Callable[..., None]
    arguments: tuple[Any, ...] = ()


class Shortcut(NamedTuple):
    """Without delays, some kinds need no kernel, because weights can go straight to the level."""

    gain: float = 1.0  # on each weight
    decay: float | None = None  # the share of the level that a step leaves, if any


@dataclass
class SynapseKind:
    """A kind's fields are named after the synapse's keys that it uses, and are filled from them."""

    meaning: ClassVar[str]  # what a spike of weight w does, for the reference
    is_jump: ClassVar[bool] = False  # the level is added to v, and is no current
    takes_initial: ClassVar[bool] = False  # the synapse may have an `initial` value

    def check(self) -> None:
        """Raise a `SettingError` if the fields do not go together."""

    @property
    def held_ms(self) -> float:
        """Return how long a weight stays in the ring after it arrives. The step must divide it."""
        return 0.0

    def update(self, steps_per_ms: int, new_state: NewState) -> Update:
        """Say how the level follows from the weights that arrive."""
        raise NotImplementedError

    def shortcut(self, steps_per_ms: int) -> Shortcut | None:
        """Offer a faster way to the same level, for when no weight has to wait in the ring."""
        return None


def take_arrivals(step: int, level: np.ndarray, ring: np.ndarray) -> None:
    """Make this step's weights the level, for this one step."""
    arrived = ring[step % len(ring)]
    for i in range(len(level)):
        level[i], arrived[i] = arrived[i], 0.0


def flushed(current: float) -> float:
    """Stop a decay before it reaches the subnormal numbers, which many CPUs handle slowly."""
    return 0.0 if abs(current) < 1e-30 else current
