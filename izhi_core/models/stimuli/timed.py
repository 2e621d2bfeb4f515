"""Stimuli, lesions and learning are on for a time, whose edges may lie inside a step."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from pydantic import model_validator

from izhi_core.errors import SettingError
from izhi_core.models.timing import first_step_from, is_on_grid
from izhi_core.settings import NonNegative, Positive, Settings

NEVER_MS = 2.0**31  # later than any run's end


class StepSpan(NamedTuple):
    """Something is on for the same share of each of these steps."""

    steps: range
    share: float


class Timed(Settings):
    """These keys say when something starts and stops."""

    start_ms: NonNegative = 0
    """The time at which it begins."""
    stop_ms: Positive | None = None
    """The time at which it ends. Default: the end of the run."""

    @model_validator(mode="after")
    def _in_order(self) -> "Timed":
        if self.stop_ms is not None and self.stop_ms <= self.start_ms:
            message = f"stop_ms is {self.stop_ms:g}. Make it later than start_ms."
            raise SettingError("stop_ms", message)
        return self

    def end_ms(self) -> float:
        """Return when it ends, which is `NEVER_MS` if it lasts as long as the run."""
        return min(self.stop_ms or NEVER_MS, NEVER_MS)

    def fits(self, steps_per_ms: int) -> bool:
        """Tell whether all of its edges lie on the grid of steps."""
        length = 0 if self.end_ms() >= NEVER_MS else self.end_ms() - self.start_ms
        return is_on_grid(self.start_ms, steps_per_ms) and is_on_grid(length, steps_per_ms)

    def spans(self, steps_per_ms: int) -> Iterator[StepSpan]:
        """Yield its steps in time order, with the share of each that it is on for."""
        ends = min(self.start_ms, self.end_ms()), self.end_ms()
        if Timed.fits(self, steps_per_ms):
            first, after = (first_step_from(each, steps_per_ms) for each in ends)
            yield StepSpan(range(first, after), 1.0)
            return
        start, stop = (each * steps_per_ms for each in ends)
        cuts = {math.floor(start), math.ceil(start), math.floor(stop), math.ceil(stop)}
        for first, after in pairwise(sorted(cuts)):
            yield StepSpan(range(first, after), min(stop, first + 1) - max(start, first))
