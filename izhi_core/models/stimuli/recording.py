"""Rows of time and current as a function: linear between the rows, and zero outside them."""

from functools import cached_property

import numpy as np

from izhi_core.files.currents import Current
from izhi_core.models.stimuli.waveforms import EDGE_MS
from izhi_core.models.timing import GRID_TOLERANCE

_KEPT = 16  # recordings that are remembered


class Recording:
    """A recorded current that can be asked for its value or its mean at any time."""

    def __init__(self, rows: np.ndarray) -> None:
        self.times, self.values = np.ascontiguousarray(rows.T)
        self._fits: dict[int, bool] = {}
        self._lost: dict[int, float] = {}

    def at(self, since_ms: np.ndarray, gain: float = 1.0) -> np.ndarray:
        """Give the current at these times."""
        # Not np.interp, which rounds differently where the CPU fuses multiply and add.
        times, values = self.times, self.values
        left = np.searchsorted(times, since_ms + EDGE_MS, side="right") - 1
        right = np.minimum(left + 1, len(times) - 1)
        share = (since_ms - times[left]) / np.where(right > left, times[right] - times[left], 1)
        inside = (left >= 0) & (since_ms <= times[-1] + EDGE_MS)
        return np.where(inside, gain * (values[left] + share * (values[right] - values[left])), 0.0)

    def mean(self, since_ms: np.ndarray, length_ms: float) -> np.ndarray:
        """Give the mean current over stretches that start at these times."""
        return (self._charge_by(since_ms + length_ms) - self._charge_by(since_ms)) / length_ms

    def fits(self, steps_per_ms: int) -> bool:
        """Tell whether every row lies between two steps, and no two between the same."""
        if steps_per_ms not in self._fits:
            steps = self.times * steps_per_ms
            is_near = np.abs(steps - steps.round()).max() <= GRID_TOLERANCE
            self._fits[steps_per_ms] = bool(is_near and np.diff(steps.round()).all())
        return self._fits[steps_per_ms]

    def lost_variance(self, steps_per_ms: int) -> float:
        """Give the share of the variance that is lost when each step has only its mean."""
        if steps_per_ms not in self._lost:
            lost = 0.0 if self.fits(steps_per_ms) else self._variance_inside_steps(steps_per_ms)
            self._lost[steps_per_ms] = lost
        return self._lost[steps_per_ms]

    def _variance_inside_steps(self, steps_per_ms: int) -> float:
        steps = np.unique(np.floor(self.times * steps_per_ms))
        starts, stops = steps / steps_per_ms, (steps + 1) / steps_per_ms
        edges = np.unique(np.concatenate([self.times, starts, stops]))
        middle, width = (edges[:-1] + edges[1:]) / 2, np.diff(edges)
        level = self.at(middle)
        rise = 2 * (self.at(middle + width / 4) - self.at(middle - width / 4))
        own = np.searchsorted(starts, middle) - 1
        off_mean = level - self.mean(starts, 1 / steps_per_ms)[own]
        within = (width * (off_mean**2 + rise**2 / 12))[middle < stops[own]].sum()
        # A holding current is no part of the shape, unless it is all there is.
        usual = np.average(level, weights=width)
        total = (width * ((level - usual) ** 2 + rise**2 / 12)).sum()
        is_flat = np.ptp(self.values) == 0
        total = (width * level**2).sum() if is_flat else total
        return float(within / total) if total > 0 else 0.0

    @cached_property
    def _charges(self) -> np.ndarray:
        areas = np.diff(self.times) * (self.values[:-1] + self.values[1:]) / 2
        return np.concatenate([[0.0], areas.cumsum()])

    def _charge_by(self, time_ms: np.ndarray) -> np.ndarray:
        time_ms = time_ms.clip(self.times[0], self.times[-1])
        row = np.searchsorted(self.times, time_ms, side="right") - 1
        since_row = (time_ms - self.times[row]) * (self.values[row] + self.at(time_ms)) / 2
        return self._charges[row] + since_row


_recordings: dict[str, Recording] = {}


def recording_of(rows: Current) -> Recording:
    """Give the same object for the same rows, as every condition of a study asks it the same."""
    if rows.digest not in _recordings:
        if len(_recordings) >= _KEPT:
            _recordings.clear()
        _recordings[rows.digest] = Recording(rows.values)
    return _recordings[rows.digest]
