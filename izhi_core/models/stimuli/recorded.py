"""A current that a file gives."""

from typing import Any, Literal

import numpy as np
from pydantic import field_serializer, model_validator

from izhi_core.files.numbers import read_current
from izhi_core.files.schema import File, Number
from izhi_core.models.stimuli.recording import Recording, recording_of
from izhi_core.models.stimuli.waveforms import Waveform

_MOST_LOST = 0.1  # of the variance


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

    @property
    def _recording(self) -> Recording:
        return recording_of(read_current(self.file))

    def current(self, since_ms: np.ndarray) -> np.ndarray:
        return self._recording.at(since_ms, self.gain)

    def fits(self, steps_per_ms: int) -> bool:
        return super().fits(steps_per_ms) and self._recording.fits(steps_per_ms)

    def mean(self, since_ms: np.ndarray, length_ms: float) -> np.ndarray:
        return self.gain * self._recording.mean(since_ms, length_ms)

    def unresolved(self, steps_per_ms: int) -> str | None:
        if (lost := self._recording.lost_variance(steps_per_ms)) <= _MOST_LOST:
            return None
        return (
            f"the recording {self.file.name}: each step gets the right charge, but {lost:.0%} of "
            "the current's variance lies inside the steps and is lost. Use a smaller dt_ms."
        )
