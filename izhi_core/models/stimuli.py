"""Currents and spikes that drive a population. They add up."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, field_serializer, model_validator

from izhi_core.errors import SettingError
from izhi_core.files.numbers import read_current
from izhi_core.files.schema import (
    File,
    NonNegative,
    Number,
    OneOrMore,
    Positive,
    PositiveCount,
    Settings,
)
from izhi_core.models import maths
from izhi_core.models.synapses import Synapse
from izhi_core.models.timing import first_step_from

_EDGE_MS = 1e-9  # keeps a step that starts exactly on an edge on the later side of it


class Timed(Settings):
    start_ms: NonNegative = 0
    """When it begins."""
    stop_ms: Positive | None = None
    """When it ends. Default: with the run."""

    @model_validator(mode="after")
    def _in_order(self) -> "Timed":
        if self.stop_ms is not None and self.stop_ms <= self.start_ms:
            message = f"stop_ms is {self.stop_ms:g}. Make it later than start_ms."
            raise SettingError("stop_ms", message)
        return self

    def end_ms(self) -> float:
        return self.stop_ms or 2.0**31

    def steps(self, steps_per_ms: int) -> range:
        """The steps that start while it is on."""
        return range(
            first_step_from(self.start_ms, steps_per_ms),
            first_step_from(self.end_ms(), steps_per_ms),
        )


class Waveform(Timed):
    """A current that is the same for every neuron and replicate."""

    def current(self, since_ms: np.ndarray) -> np.ndarray | float:
        """Its value at these times after `start_ms`."""
        raise NotImplementedError


class Step(Waveform):
    """A constant current."""

    kind: Literal["step"]
    amplitude: Number
    """The current."""

    def current(self, since_ms: np.ndarray) -> float:
        return self.amplitude


class Pulse(Waveform):
    """A constant current of a given width."""

    kind: Literal["pulse"]
    amplitude: Number
    """The current."""
    width_ms: Positive
    """How long it lasts."""

    def end_ms(self) -> float:
        return min(super().end_ms(), self.start_ms + self.width_ms)

    def current(self, since_ms: np.ndarray) -> float:
        return self.amplitude


class PulseTrain(Waveform):
    """Pulses at a fixed period."""

    kind: Literal["pulse_train"]
    amplitude: Number
    """The current during a pulse."""
    width_ms: Positive
    """How long each lasts."""
    period_ms: Positive
    """From one pulse's onset to the next."""
    count: PositiveCount | None = None
    """How many. Default: until `stop_ms`."""

    def end_ms(self) -> float:
        return min(super().end_ms(), self.start_ms + (self.count or np.inf) * self.period_ms)

    def current(self, since_ms: np.ndarray) -> np.ndarray:
        return self.amplitude * ((since_ms + _EDGE_MS) % self.period_ms < self.width_ms)


class Ramp(Waveform):
    """A current that changes linearly."""

    kind: Literal["ramp"]
    slope_per_ms: Number
    """Its change per ms."""
    offset: Number = 0
    """Its value at `start_ms`."""

    def current(self, since_ms: np.ndarray) -> np.ndarray:
        return self.offset + self.slope_per_ms * since_ms


class Sines(Waveform):
    """A sine, or a sum of sines when the fields are lists."""

    kind: Literal["sines"]
    frequency_hz: Annotated[list[NonNegative], OneOrMore, Field(min_length=1)]
    """One for each sine."""
    amplitude: Annotated[list[Number], OneOrMore]
    """One for all, or one for each."""
    phase_deg: Annotated[list[Number], OneOrMore] = [0]
    """At `start_ms`. One for all, or one for each."""
    offset: Number = 0
    """A constant added to the sum."""

    @model_validator(mode="after")
    def _same_lengths(self) -> "Sines":
        for name in ("amplitude", "phase_deg"):
            if len(getattr(self, name)) not in (1, len(self.frequency_hz)):
                raise SettingError(name, f"give one {name}, or one for each frequency_hz.")
        return self

    def current(self, since_ms: np.ndarray) -> np.ndarray:
        total = np.full_like(since_ms, self.offset)
        for hz, amplitude, phase in np.broadcast(self.frequency_hz, self.amplitude, self.phase_deg):
            total += amplitude * maths.sine(since_ms * hz / 1000 + phase / 360)
        return total


class Triangle(Waveform):
    """A current that rises from `low` to `high` and falls again, over and over."""

    kind: Literal["triangle"]
    low: Number
    """Its value at `start_ms`."""
    high: Number
    """Its value half a period later."""
    period_ms: Positive
    """Of one rise and fall."""

    def current(self, since_ms: np.ndarray) -> np.ndarray:
        wave = maths.triangle(since_ms / self.period_ms - 0.25)
        return self.low + (self.high - self.low) * (wave + 1) / 2


class Recorded(Waveform):
    """A current from a file, linear between its rows and zero outside them."""

    kind: Literal["recorded"]
    file: File
    """A table of time_ms (from `start_ms`) and current. Its content is part of a run's identity."""
    gain: Number = 1
    """Multiplies the file's current."""

    @model_validator(mode="after")
    def _readable(self) -> "Recorded":
        read_current(self.file)
        return self

    @field_serializer("file")
    def _by_content(self, file: Any) -> str:
        return read_current(file).digest

    def current(self, since_ms: np.ndarray) -> np.ndarray:
        # Not np.interp, which rounds differently where the CPU fuses multiply and add.
        times, values = read_current(self.file).values.T
        left = np.searchsorted(times, since_ms + _EDGE_MS, side="right") - 1
        right = np.minimum(left + 1, len(times) - 1)
        share = (since_ms - times[left]) / np.where(right > left, times[right] - times[left], 1)
        inside = (left >= 0) & (since_ms <= times[-1] + _EDGE_MS)
        return self.gain * inside * (values[left] + share * (values[right] - values[left]))


class Noise(Timed):
    """A Gaussian current, independent for each neuron."""

    kind: Literal["noise"]
    sd: NonNegative
    """Its standard deviation."""
    mean: Number = 0
    """Its mean."""
    interval_ms: Positive = 1
    """It is redrawn at the multiples of this time."""


class RandomLevels(Timed):
    """A current drawn uniformly at intervals, independent for each neuron."""

    kind: Literal["random_levels"]
    low: Number
    """The lowest level."""
    high: Number
    """The highest level."""
    interval_ms: Positive
    """It is redrawn at the multiples of this time."""


class Poisson(Timed):
    """Poisson spikes through a synapse, independent for each neuron."""

    kind: Literal["poisson"]
    rate_hz: Annotated[NonNegative, Field(le=1e8)]
    """Of all of a neuron's inputs together."""
    weight: Number
    """Of each spike."""
    synapse: Synapse = Synapse()
    """How a spike acts."""


def _kind_in_lower_case(value: Any) -> Any:
    if isinstance(value, dict) and isinstance(value.get("kind"), str):
        return {**value, "kind": value["kind"].strip().lower()}
    return value


AnyStimulus = (
    Step | Pulse | PulseTrain | Ramp | Sines | Triangle | Recorded | Noise | RandomLevels | Poisson
)
Stimuli = Annotated[
    list[Annotated[AnyStimulus, Field(discriminator="kind"), BeforeValidator(_kind_in_lower_case)]],
    OneOrMore,
]


def summed_current(
    constant: float, stimuli: list[AnyStimulus], steps: range, steps_per_ms: int
) -> np.ndarray:
    """The constant plus the waveforms, at the start of each of `steps`."""
    total = np.full(len(steps), float(constant))
    for stimulus in stimuli:
        if isinstance(stimulus, Waveform):
            on = stimulus.steps(steps_per_ms)
            first, stop = max(on.start, steps.start), min(on.stop, steps.stop)
            if first < stop:
                since_ms = np.arange(first, stop) / steps_per_ms - stimulus.start_ms
                total[first - steps.start : stop - steps.start] += stimulus.current(since_ms)
    return total
