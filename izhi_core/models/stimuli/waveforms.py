"""Waveforms are currents that follow a formula."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from izhi_core.errors import SettingError
from izhi_core.models import maths
from izhi_core.models.stimuli.timed import Timed
from izhi_core.models.timing import is_on_grid, step_up_to
from izhi_core.settings import (
    NonNegative,
    Number,
    OneOrMore,
    Positive,
    PositiveCount,
)

EDGE_MS = 1e-9  # keeps a step that starts exactly on an edge on the later side of it
_FEWEST_STEPS = 8  # in a period: with these, a sine loses 5% of its power to the steps


class Waveform(Timed):
    """A waveform is a current that is the same for every neuron and replicate."""

    def current(self, since_ms: np.ndarray) -> np.ndarray | float:
        """Return its value at these times after `start_ms`."""
        raise NotImplementedError

    def mean(self, since_ms: np.ndarray, length_ms: float) -> np.ndarray | float:
        """Return its mean over `length_ms` from these times. This default suits a straight line."""
        return self.current(since_ms + length_ms / 2)

    def unresolved(self, steps_per_ms: int) -> str | None:
        """Say what the step is too long for, if anything."""
        return None

    def add_to(
        self, total: np.ndarray, steps: range, steps_per_ms: int, *, as_means: bool = False
    ) -> None:
        """Add the waveform to `total`, which has a value for each of `steps`.

        If its edges lie on the grid, each step takes the value at its start. Otherwise, or with
        `as_means`, each takes its mean, so that no charge is lost.
        """
        fits = not as_means and self.fits(steps_per_ms)
        for span, share in self.spans(steps_per_ms):
            first, stop = max(span.start, steps.start), min(span.stop, steps.stop)
            if first < stop:
                since_ms = np.arange(first, stop) / steps_per_ms - self.start_ms
                if fits:
                    values = self.current(since_ms)
                else:
                    values = share * self.mean(since_ms.clip(0), share / steps_per_ms)
                total[first - steps.start : stop - steps.start] += values


def _too_fast(what: str, period_ms: float, steps_per_ms: int) -> str | None:
    """Word the problem if a period spans too few steps."""
    if period_ms * steps_per_ms > _FEWEST_STEPS - 1e-6:
        return None
    return (
        f"{what}: it spans {period_ms * steps_per_ms:.2g} steps, and needs {_FEWEST_STEPS}. "
        f"Use a dt_ms of {step_up_to(period_ms / _FEWEST_STEPS):.10g} or less."
    )


class Step(Waveform):
    """A step is a constant current."""

    kind: Literal["step"]
    amplitude: Number
    """The size of the current, in the model's unit."""

    def current(self, since_ms: np.ndarray) -> float:
        return self.amplitude


class Pulse(Waveform):
    """A pulse is a constant current of a given width."""

    kind: Literal["pulse"]
    amplitude: Number
    """The size of the current, in the model's unit."""
    width_ms: Positive
    """How long the pulse lasts."""

    def end_ms(self) -> float:
        return min(super().end_ms(), self.start_ms + self.width_ms)

    def current(self, since_ms: np.ndarray) -> float:
        return self.amplitude


class PulseTrain(Waveform):
    """Pulses follow each other at a fixed period."""

    kind: Literal["pulse_train"]
    amplitude: Number
    """The current during a pulse."""
    width_ms: Positive
    """How long each pulse lasts."""
    period_ms: Positive
    """The time from the onset of one pulse to that of the next."""
    count: PositiveCount | None = None
    """The number of pulses. Default: they go on until `stop_ms`."""

    def end_ms(self) -> float:
        return min(super().end_ms(), self.start_ms + (self.count or np.inf) * self.period_ms)

    def current(self, since_ms: np.ndarray) -> np.ndarray:
        is_on = (since_ms + EDGE_MS) % self.period_ms < self.width_ms
        return np.where(is_on, self.amplitude, 0.0)

    def fits(self, steps_per_ms: int) -> bool:
        lengths = self.width_ms, self.period_ms
        return super().fits(steps_per_ms) and all(is_on_grid(x, steps_per_ms) for x in lengths)

    def mean(self, since_ms: np.ndarray, length_ms: float) -> np.ndarray:
        width_ms, begin = min(self.width_ms, self.period_ms), since_ms % self.period_ms
        periods, end = np.divmod(begin + length_ms, self.period_ms)
        on_ms = periods * width_ms + end.clip(max=width_ms) - begin.clip(max=width_ms)
        return self.amplitude * on_ms / length_ms


class Ramp(Waveform):
    """A ramp is a current that changes linearly."""

    kind: Literal["ramp"]
    slope_per_ms: Number
    """The change of the current in each ms."""
    offset: Number = 0
    """The current at `start_ms`."""

    def current(self, since_ms: np.ndarray) -> np.ndarray:
        return self.offset + self.slope_per_ms * since_ms

    def unresolved(self, steps_per_ms: int) -> str | None:
        """Object to a ramp of few steps, as values at their starts miss half a step's rise."""
        if not self.slope_per_ms or not self.fits(steps_per_ms) or self.start_ms >= self.end_ms():
            return None
        length_ms = self.end_ms() - self.start_ms
        return _too_fast(f"a ramp of {length_ms:g} ms", length_ms, steps_per_ms)


class Sines(Waveform):
    """This is a sine, or a sum of sines when the fields are lists."""

    kind: Literal["sines"]
    frequency_hz: Annotated[list[NonNegative], OneOrMore, Field(min_length=1)]
    """The frequency of each sine."""
    amplitude: Annotated[list[Number], OneOrMore]
    """The amplitude: one for all sines, or one for each."""
    phase_deg: Annotated[list[Number], OneOrMore] = [0]
    """The phase at `start_ms`: one for all sines, or one for each."""
    offset: Number = 0
    """A constant added to the sum."""

    @model_validator(mode="after")
    def _same_lengths(self) -> "Sines":
        for name in ("amplitude", "phase_deg"):
            if len(getattr(self, name)) not in (1, len(self.frequency_hz)):
                raise SettingError(name, f"give one {name}, or one for each frequency_hz.")
        return self

    def current(self, since_ms: np.ndarray) -> np.ndarray:
        return self.mean(since_ms, 0)

    def mean(self, since_ms: np.ndarray, length_ms: float) -> np.ndarray:
        total = np.full_like(since_ms, self.offset)
        for hz, amplitude, phase in np.broadcast(self.frequency_hz, self.amplitude, self.phase_deg):
            turns = length_ms * hz / 1000
            # A sine's mean over a time is its value in the middle, times this factor.
            kept = maths.sine(turns / 2) / (np.pi * turns) if turns > 1e-5 else 1.0
            total += amplitude * kept * maths.sine(since_ms * hz / 1000 + turns / 2 + phase / 360)
        return total

    def fits(self, steps_per_ms: int) -> bool:
        """Also ask for over two steps a period, or their starts would spell a slower sine."""
        return super().fits(steps_per_ms) and self._highest_hz < 500 * steps_per_ms

    def unresolved(self, steps_per_ms: int) -> str | None:
        hz = self._highest_hz
        if not hz:
            return None
        return _too_fast(f"the period of a sine of {hz:g} Hz", 1000 / hz, steps_per_ms)

    @property
    def _highest_hz(self) -> float:
        pairs = np.broadcast(self.frequency_hz, self.amplitude)
        return max((float(hz) for hz, amplitude in pairs if amplitude), default=0.0)


class Triangle(Waveform):
    """This current rises from `low` to `high` and falls again, over and over."""

    kind: Literal["triangle"]
    low: Number
    """The current at `start_ms`."""
    high: Number
    """The current half a period later."""
    period_ms: Positive
    """The time that one rise and fall take together."""

    def current(self, since_ms: np.ndarray) -> np.ndarray:
        wave = maths.triangle(since_ms / self.period_ms - 0.25)
        return self.low + (self.high - self.low) * (wave + 1) / 2

    def fits(self, steps_per_ms: int) -> bool:
        return super().fits(steps_per_ms) and is_on_grid(self.period_ms / 2, steps_per_ms)

    def mean(self, since_ms: np.ndarray, length_ms: float) -> np.ndarray:
        def area(turns: np.ndarray) -> np.ndarray:
            """Integrate a triangle wave from 0 to 1 over so many periods."""
            whole, part = np.divmod(turns, 1)
            return whole / 2 + np.where(part < 0.5, part * part, 0.5 - (1 - part) * (1 - part))

        begin, turns = since_ms / self.period_ms % 1, length_ms / self.period_ms
        return self.low + (self.high - self.low) * (area(begin + turns) - area(begin)) / turns

    def unresolved(self, steps_per_ms: int) -> str | None:
        return _too_fast(f"a triangle of {self.period_ms:g} ms", self.period_ms, steps_per_ms)
