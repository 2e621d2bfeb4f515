"""A current that a file gives."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, field_serializer, model_validator

from izhi_core.errors import SettingError
from izhi_core.files import units
from izhi_core.files.currents import Choices, Current, read_current
from izhi_core.files.values.times import Clock, warning_of_seconds
from izhi_core.models.stimuli.recording import Recording, recording_of
from izhi_core.models.stimuli.waveforms import Waveform
from izhi_core.settings import File, Number, Positive, Text, under

_MOST_LOST = 0.1  # the share of the variance that may lie inside the steps without a warning

TimeUnit = Annotated[
    Literal["ns", "µs", "ms", "s", "min", "h"],
    BeforeValidator(lambda x: (isinstance(x, str) and units.time_unit(x)) or x),
]


def clock_of(settings: Any) -> Clock:
    """Read `time_unit`, `interval_ms` and `sampling_rate_hz`, of which at most one may be given."""
    keys = ("time_unit", "interval_ms", "sampling_rate_hz")
    given = [key for key in keys if getattr(settings, key) is not None]
    if len(given) > 1:
        raise SettingError(given[0], f"give {given[0]} or {given[1]}, not both.")
    if settings.sampling_rate_hz:
        return Clock(interval_ms=1000 / settings.sampling_rate_hz)
    return Clock(settings.time_unit, settings.interval_ms)


class Recorded(Waveform):
    """This current is read from a file. It is linear between the rows, and zero outside them."""

    kind: Literal["recorded"]
    file: File
    """A table or array of times and currents. The times count from `start_ms`. A stored run is
    recognised by the file's values, not by its name."""
    gain: Number = 1
    """A factor on the file's current. izhi does not convert the current's unit in any other way."""
    # These only say how to get the values, so they are no part of a run's identity.
    column: Text | None = Field(None, exclude=True)
    """The current's column, by name or by number from 1, if the file has several."""
    columns: dict[Literal["time", "current"], Text | None] = Field(
        default_factory=dict, exclude=True
    )
    """Which column of the file holds what, if the header does not make that clear. Give each by its
    name, or by its number from 1. `{time: null}` says that none is the time."""
    array: Text | None = Field(None, exclude=True)
    """The array to read from a .npz or .mat file, or the sheet to read from a workbook."""
    time_unit: TimeUnit | None = Field(None, exclude=True)
    """The unit of the file's times, if its header gives none. Default: ms."""
    interval_ms: Positive | None = Field(None, exclude=True)
    """The sampling interval of a file without times."""
    sampling_rate_hz: Positive | None = Field(None, exclude=True)
    """The sampling rate of a file without times, in place of `interval_ms`."""

    @model_validator(mode="after")
    def _readable(self) -> "Recorded":
        clock_of(self)
        if "current" in self.columns and (self.column or not self.columns["current"]):
            raise SettingError("columns", "name the current's column once, here or in `column`.")
        with under("file"):
            _ = self.content
        return self

    @field_serializer("file")
    def _by_content(self, _: Any) -> str:
        return self.content.digest

    @property
    def content(self) -> Current:
        """What the file holds."""
        choices = Choices(self.array, self.column, *clock_of(self), tuple(self.columns.items()))
        return read_current(self.file, choices)

    @property
    def _recording(self) -> Recording:
        return recording_of(self.content)

    def current(self, since_ms: np.ndarray) -> np.ndarray:
        return self._recording.at(since_ms, self.gain)

    def fits(self, steps_per_ms: int) -> bool:
        return super().fits(steps_per_ms) and self._recording.fits(steps_per_ms)

    def mean(self, since_ms: np.ndarray, length_ms: float) -> np.ndarray:
        return self.gain * self._recording.mean(since_ms, length_ms)

    def unresolved(self, steps_per_ms: int) -> str | None:
        lost = self._recording.lost_variance(steps_per_ms)
        if lost <= _MOST_LOST:
            return None
        return (
            f"the recording {self.file.name}: each step gets the right charge, but {lost:.0%} of "
            "the current's variance lies inside the steps and is lost. Use a smaller dt_ms."
        )

    def absence(self, duration_ms: int) -> str | None:
        """Give a warning if its times lie wholly outside the run, or fill next to none of it."""
        times = self.content.values[:, 0]
        warning = warning_of_seconds(times, duration_ms) if self.content.is_unit_assumed else None
        if warning:
            return f"{self.file.name}: {warning}"
        first, last = self._recording.times[[0, -1]]
        if first < duration_ms and last >= 0:
            return None
        return (
            f"{self.file.name} runs from {first:,g} to {last:,g} ms, outside a run of "
            f"{duration_ms:,} ms, so it gives no current. Let its times start at 0."
        )

    def unit_mismatch(self, model_unit: str) -> str | None:
        """Give a warning if the file's unit is not the model's, and `gain` does not see to that."""
        own = units.electric_unit(self.content.unit)
        if not own:
            return None
        wanted = units.electric_unit(model_unit)
        takes = "has no unit of current" if model_unit in ("", "1") else f"takes {model_unit}"
        fact = (
            f"{self.file.name} gives the current in {own.symbol}, and the model {takes}. "
            "The numbers are not converted"
        )
        if wanted is None or wanted.dimension != own.dimension:
            advice = f"set `gain` to what 1 {own.symbol} is for this cell, or to 1 to keep them"
            return None if "gain" in self.model_fields_set else f"{fact}: {advice}."
        factor = own.size / wanted.size
        if math.isclose(factor, 1) or not self.gain:
            return None
        # A gain that is swept may hold the conversion too.
        if abs(math.log(abs(self.gain) / factor)) < abs(math.log(abs(self.gain))):
            return None
        return f"{fact}: set `gain: {factor:g}` to convert them."
