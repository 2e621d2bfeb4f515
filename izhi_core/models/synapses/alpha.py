"""This is the kind of synapse `alpha`."""

from dataclasses import dataclass

import numpy as np

from izhi_core.models.maths import exp, exprel
from izhi_core.models.synapses.kind import (
    NewState,
    SynapseKind,
    Update,
    flushed,
)


@dataclass
class Alpha(SynapseKind):
    """A spike gives a current that rises to its weight in the time τ, and then decays."""

    tau_ms: float
    meaning = "a current w·(t/τ)·e^(1−t/τ)"

    def update(self, steps_per_ms: int, new_state: NewState) -> Update:
        tau_steps = self.tau_ms * steps_per_ms
        decay, mean_decay, e = exp(-1 / tau_steps), exprel(-1 / tau_steps), exp(1.0)
        onset = e * (mean_decay - decay)  # the mean over its first step, for a weight of 1
        return Update(alpha, (decay, onset, new_state(), e * mean_decay / tau_steps))


def alpha(
    step: int,
    level: np.ndarray,
    ring: np.ndarray,
    decay: float,
    onset: float,
    rise: np.ndarray,
    gain: float,
) -> None:
    """Take an exact step of current' = (e·rise − current)/τ and rise' = −rise/τ."""
    arrived = ring[step % len(ring)]
    for i in range(len(level)):
        level[i] = flushed((level[i] + gain * rise[i]) * decay) + onset * arrived[i]
        rise[i] = flushed(rise[i] * decay) + arrived[i]
        arrived[i] = 0.0
