"""This is the kind of synapse `pulse`."""

from dataclasses import dataclass

import numpy as np

from izhi_core.models.synapses.kind import (
    NewState,
    Shortcut,
    SynapseKind,
    Update,
    take_arrivals,
)


@dataclass
class Pulse(SynapseKind):
    """A spike gives a constant current for a whole number of steps."""

    tau_ms: float
    meaning = "a current w for τ"

    @property
    def held_ms(self) -> float:
        return self.tau_ms

    def update(self, steps_per_ms: int, new_state: NewState) -> Update:
        width = round(self.tau_ms * steps_per_ms)
        return Update(pulse, (width,)) if width > 1 else Update(take_arrivals)

    def shortcut(self, steps_per_ms: int) -> Shortcut:
        return Shortcut()


def pulse(step: int, level: np.ndarray, ring: np.ndarray, width: int) -> None:
    """Add the weights that arrive, and take away those that arrived `width` steps ago.

    Sums of float32 weights are exact in float64, so nothing is left behind.
    """
    arrived, expired = ring[step % len(ring)], ring[(step - width) % len(ring)]
    for i in range(len(level)):
        level[i] += arrived[i] - expired[i]
        expired[i] = 0.0
