"""One comparison between conditions, with all that qualifies it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from izhi_core.inference import rhythms, scales
from izhi_core.inference.caveats import Caveat, caveats
from izhi_core.inference.statistics import ALPHA, Estimate, estimate, mean_of
from izhi_core.inference.sweep import Place, Sweep, per_sweep


@per_sweep
def reported(sweep: Sweep, measure: str) -> np.ndarray:
    """The runs that speak for each condition: population × axes × replicate."""
    values = rhythms.at_strongest(sweep) if measure == rhythms.PEAK else sweep.values(measure)
    # Without noise a second run would be the same, so one run is exact.
    return values.repeat(2, -1) if values.shape[-1] == 1 and sweep.is_noiseless else values


@per_sweep
def summary(sweep: Sweep, measure: str) -> Estimate:
    """Each condition's mean with its interval, as curves and maps show it."""
    return estimate(reported(sweep, measure), scales.resolution(sweep, measure))


@dataclass(frozen=True)
class Contrast:
    """The change from the first place to the second, less that from a third to a fourth."""

    sweep: Sweep
    measure: str
    places: tuple[Place, ...]

    @cached_property
    def sides(self) -> np.ndarray:
        """Place × replicate, of the replicates that have a value everywhere."""
        values = np.array([reported(self.sweep, self.measure)[place] for place in self.places])
        return values[:, np.isfinite(values).all(axis=0)]

    @cached_property
    def changes(self) -> np.ndarray:
        """For each replicate, NaN where one of the places has no value."""
        values = [reported(self.sweep, self.measure)[place] for place in self.places]
        changes = values[1] - values[0] - (values[3] - values[2] if len(values) > 2 else 0)
        return np.where(
            np.abs(changes) < 1e-12 * np.abs(values).max(axis=0), 0, changes
        )  # rounding

    @cached_property
    def change(self) -> Estimate:
        grid = scales.resolution(self.sweep, self.measure)
        return estimate(self.changes, sum(grid[place] for place in self.places))

    @property
    def before(self) -> float:
        return float(mean_of(self.sides[0]))

    @property
    def after(self) -> float:
        return float(mean_of(self.sides[1]))

    @property
    def size(self) -> float:
        """From 0 to 1, so that measures can be ranked."""
        scale = np.abs(mean_of(self.sides)).max() + 2 * scales.least_effect(self.measure)
        return float(min(abs(self.change.mean) / scale, 1)) if scale > 0 else 0.0

    @property
    def margin(self) -> float:
        return float(scales.margin(self.sweep, self.measure, self.before))

    @property
    def is_large(self) -> bool:
        return bool(abs(self.change.mean) >= self.margin and self.change.mean != 0)

    @property
    def is_apart(self) -> bool:
        """Whether the interval leaves out 0. One noisy run has none, so its size must do."""
        if len(self.changes) == 1:
            return self.is_large
        return bool(self.change.p_value < ALPHA)

    @cached_property
    def caveats(self) -> list[Caveat]:
        pairs = (list(self.places[k : k + 2]) for k in range(0, len(self.places), 2))
        found = [each for pair in pairs for each in caveats(self.sweep, self.measure, pair)]
        return list({each.kind: each for each in reversed(found)}.values())[::-1]

    def caveat(self, kind: str) -> str:
        return next((each.text for each in self.caveats if each.kind == kind), "")

    def moved(self, **where: int) -> "Contrast":
        """The same comparison elsewhere in the design, such as at another step."""
        return replace(self, places=tuple(self.sweep.moved(each, **where) for each in self.places))
