"""Synaptic currents and conductances. Weights wait in a ring with a row for each coming step.

A channel's `level` is its mean over the step, so the charge is exact at any step.
"""

from typing import Any, NamedTuple

import numpy as np

from izhi_core.jit.compiler import Stage, aligned_zeros, padded
from izhi_core.jit.intrinsics import BLOCK
from izhi_core.models.maths import exp, exprel
from izhi_core.models.synapses import Synapse

_FLUSH_STEPS = 128


class Level(NamedTuple):
    """An input to each neuron, and what becomes of it once the step has used it."""

    values: np.ndarray
    fade: Any
    decay: float = 0.0


def stays(level: Level, i: int) -> None:
    """A stage of its own sets it."""


def ends(level: Level, i: int) -> None:
    level.values[i] = 0.0


def decays(level: Level, i: int) -> None:
    level.values[i] *= level.decay


def value_of(level: Level, i: int) -> float:
    return level.values[i]


def fade(level: Level, i: int) -> None:
    level.fade(level, i)


def fade_all(_: int, level: Level) -> None:
    for i in range(len(level.values)):
        fade(level, i)


def flush(step: int, values: np.ndarray) -> None:
    for i in range(0 if step % _FLUSH_STEPS else len(values)):
        values[i] = _flushed(values[i])


def take_arrivals(step: int, level: np.ndarray, ring: np.ndarray) -> None:
    """A pulse of one step, or a delta synapse's jump."""
    arrived = ring[step % len(ring)]
    for i in range(len(level)):
        level[i], arrived[i] = arrived[i], 0.0


def pulse(step: int, level: np.ndarray, ring: np.ndarray, width: int) -> None:
    """Sums of float32 weights are exact in float64, so what is added is later taken away."""
    arrived, expired = ring[step % len(ring)], ring[(step - width) % len(ring)]
    for i in range(len(level)):
        level[i] += arrived[i] - expired[i]
        expired[i] = 0.0


def exponential(step: int, level: np.ndarray, ring: np.ndarray, decay: float, onset: float) -> None:
    """`onset` is the mean over its first step of the current of a spike of weight 1."""
    arrived = ring[step % len(ring)]
    for i in range(len(level)):
        level[i] = _flushed(level[i] * decay) + onset * arrived[i]
        arrived[i] = 0.0


def alpha(
    step: int,
    level: np.ndarray,
    ring: np.ndarray,
    decay: float,
    onset: float,
    rise: np.ndarray,
    gain: float,
) -> None:
    """The exact solution of current' = (e·rise − current)/τ and rise' = −rise/τ."""
    arrived = ring[step % len(ring)]
    for i in range(len(level)):
        level[i] = _flushed((level[i] + gain * rise[i]) * decay) + onset * arrived[i]
        rise[i] = _flushed(rise[i] * decay) + arrived[i]
        arrived[i] = 0.0


def _flushed(current: float) -> float:
    """Stop a decay before it reaches the subnormal numbers, which many CPUs handle slowly."""
    return 0.0 if abs(current) < 1e-30 else current


class Channel:
    """All input of one kind of synapse to a group of neurons."""

    def __init__(self, synapse: Synapse, size: int, longest_delay: int, steps_per_ms: int) -> None:
        self.synapse, self.steps_per_ms = synapse, steps_per_ms
        self.is_jump = synapse.kind == "delta"
        # A current starts with the step after the delay. A jump ends the delay's last step.
        self.lag = 0 if self.is_jump else 1
        tau_steps = synapse.tau_ms * steps_per_ms
        width = round(tau_steps) if synapse.kind == "pulse" else 1
        rows = longest_delay + 1 + (width if width > 1 else 0)
        self.ring = aligned_zeros((rows, padded(size, BLOCK)), float)
        self.before: list[Stage] = []  # the neurons' step
        self.gain = 1.0  # on what is added to the ring
        decay, mean_decay, e = exp(-1 / tau_steps), exprel(-1 / tau_steps), exp(1.0)
        if rows == 1 and synapse.kind != "alpha":  # nothing waits, so the ring is the level
            self.level = Level(self.ring[0, :size], ends)
            if synapse.kind == "exponential":
                self.level, self.gain = Level(self.level.values, decays, decay), mean_decay
                self.before.append(Stage(flush, self.level.values))
            return
        self.level = Level(aligned_zeros((size,), float), stays)
        kernel: Any
        if synapse.kind == "alpha":
            rise = aligned_zeros((size,), float)
            kernel = alpha, decay, e * (mean_decay - decay), rise, e * mean_decay / tau_steps
        elif synapse.kind == "exponential":
            kernel = exponential, decay, mean_decay
        else:
            kernel = (pulse, width) if width > 1 else (take_arrivals,)
        self.before.append(Stage(kernel[0], self.level.values, self.ring, *kernel[1:]))
