"""Stimuli are the currents and spikes that drive a population. They add up.

A new kind is a subclass of `Waveform` or `RandomInput`, and is registered in `AnyStimulus`.
"""

from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from izhi_core.models.stimuli.random_inputs import Kick, Noise, Poisson, RandomLevels
from izhi_core.models.stimuli.recorded import Recorded
from izhi_core.models.stimuli.waveforms import (
    EDGE_MS,
    Pulse,
    PulseTrain,
    Ramp,
    Sines,
    Step,
    Triangle,
    Waveform,
)
from izhi_core.settings import OneOrMore


def _kind_in_lower_case(value: Any) -> Any:
    if isinstance(value, dict) and isinstance(value.get("kind"), str):
        return {**value, "kind": value["kind"].strip().lower()}
    return value


AnyStimulus = (
    Step
    | Pulse
    | PulseTrain
    | Ramp
    | Sines
    | Triangle
    | Recorded
    | Noise
    | RandomLevels
    | Poisson
    | Kick
)
Stimuli = Annotated[
    list[Annotated[AnyStimulus, Field(discriminator="kind"), BeforeValidator(_kind_in_lower_case)]],
    OneOrMore,
]


def summed_current(
    constant: float, stimuli: list[AnyStimulus], steps: range, steps_per_ms: int
) -> np.ndarray:
    """Return the constant current plus the waveforms, in each of `steps`."""
    total = np.full(len(steps), float(constant))
    for stimulus in stimuli:
        if isinstance(stimulus, Waveform):
            stimulus.add_to(total, steps, steps_per_ms)
    return total


def initial_current(constant: float, stimuli: list[AnyStimulus]) -> float:
    """Return the constant current plus the waveforms at time 0."""
    total = np.full(1, float(constant))
    for stimulus in stimuli:
        if isinstance(stimulus, Waveform) and stimulus.start_ms < EDGE_MS:
            total += stimulus.current(np.zeros(1))
    return float(total[0])
