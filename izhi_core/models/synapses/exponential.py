"""This is the kind of synapse `exponential`."""

from dataclasses import dataclass

import numpy as np

from izhi_core.models.maths import exp, exprel
from izhi_core.models.synapses.kind import (
    NewState,
    Shortcut,
    SynapseKind,
    Update,
    flushed,
)


@dataclass
class Exponential(SynapseKind):
    """A spike gives a current that starts at its weight and decays."""

    tau_ms: float
    meaning = "a current w·e^(−t/τ)"
    takes_initial = True

    def update(self, steps_per_ms: int, new_state: NewState) -> Update:
        onset, decay = self.shortcut(steps_per_ms)
        return Update(exponential, (decay, onset))

    def shortcut(self, steps_per_ms: int) -> Shortcut:
        tau_steps = self.tau_ms * steps_per_ms
        return Shortcut(gain=exprel(-1 / tau_steps), decay=exp(-1 / tau_steps))


def exponential(step: int, level: np.ndarray, ring: np.ndarray, decay: float, onset: float) -> None:
    """Decay the level and add the weights. `onset` is the mean of e^(−t/τ) over the first step."""
    arrived = ring[step % len(ring)]
    for i in range(len(level)):
        level[i] = flushed(level[i] * decay) + onset * arrived[i]
        arrived[i] = 0.0
