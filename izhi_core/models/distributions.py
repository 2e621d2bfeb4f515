"""A value in a study file is either a fixed number, or drawn for each neuron or synapse."""

import math
from functools import lru_cache
from statistics import NormalDist
from typing import Annotated, Any

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from izhi_core.errors import IzhiError, SettingError
from izhi_core.models.maths import exp, polynomial
from izhi_core.settings import NonNegative, Number, Settings

NORMAL_REACH = 6.67  # standard deviations: no draw from 31 random bits goes further
LEAST_KEPT = 0.01  # of the draws, or redrawing the others would take too long


class Drawn(Settings):
    """A drawn value follows a distribution. Give exactly one of the first four keys."""

    uniform: tuple[Number, Number] | None = None
    """A uniform distribution, given as [from, to]."""
    normal: tuple[Number, NonNegative] | None = None
    """A normal distribution, given as [mean, standard deviation]."""
    lognormal: tuple[Number, NonNegative] | None = None
    """A lognormal distribution, given as the [mean, standard deviation] of the value itself, not of
    its logarithm. A negative mean gives the mirror image."""
    of_r: Annotated[list[Number], Field(min_length=1)] | None = None
    """The polynomial c0 + c1·r + c2·r² + …, given as [c0, c1, c2, …]. Each neuron draws one r,
    uniformly between 0 and 1, for all of its parameters."""
    min: Number | None = None
    """The lowest value allowed. A lower one is drawn again, which moves the mean. With `of_r` it is
    raised to this instead."""
    max: Number | None = None
    """The highest value allowed. It acts in the same way as `min`."""

    @model_validator(mode="after")
    def _consistent(self) -> "Drawn":
        if (self.uniform, self.normal, self.lognormal, self.of_r).count(None) != 3:
            raise IzhiError("give exactly one of uniform, normal, lognormal and of_r.")
        if self.lognormal and not self.lognormal[0]:
            raise SettingError("lognormal", "a lognormal value has no mean of 0. Give a number.")
        if (self.min, self.max) != (None, None):
            self._check_bounds()
        return self

    def _check_bounds(self) -> None:
        """Refuse a `min` and `max` that leave too little. A uniform range is narrowed to them."""
        low, high = self.bounds
        if low > high:
            raise SettingError("min", f"min ({low:g}) is above max ({high:g}). Swap them.")
        if self.uniform:
            start, stop = self.uniform
            if min(start, stop) > high or max(start, stop) < low:
                raise IzhiError("min and max leave nothing of the uniform range. Widen them.")
            self.uniform = min(max(start, low), high), min(max(stop, low), high)
            self.min = self.max = None
        elif not self.of_r:
            kept = self.share_between(low, high)
            if kept < LEAST_KEPT:
                raise IzhiError(
                    f"min and max keep only {kept:.2%} of the draws. Widen them, or move the mean."
                )

    @property
    def bounds(self) -> tuple[float, float]:
        """Return `min` and `max`, which are infinite where they are not given."""
        low, high = self.min, self.max
        return -math.inf if low is None else low, math.inf if high is None else high

    @property
    def is_plain(self) -> bool:
        """Tell whether evenly spaced levels can stand for it, as it has no long tail or bounds."""
        return not self.lognormal and (self.min, self.max) == (None, None)

    @property
    def gaussian(self) -> tuple[float, float]:
        """Return the mean and standard deviation of a normal value or a lognormal's logarithm."""
        if not self.lognormal:
            return self.normal or (0.0, 0.0)
        mean, sd = self.lognormal
        variance = math.log1p(min(sd / abs(mean), 1e100) ** 2)
        # Rounded, because C libraries differ in the last bit of a logarithm.
        exact = math.log(abs(mean)) - variance / 2, math.sqrt(variance)
        return float(np.float32(exact[0])), float(np.float32(exact[1]))

    def share_between(self, low: float, high: float) -> float:
        """Return the share of normal or lognormal draws in this range, before any is redrawn."""
        if self.lognormal:
            ends = (low, high) if self.lognormal[0] > 0 else (-high, -low)
            low, high = (math.log(each) if each > 0 else -math.inf for each in ends)
        mean, sd = self.gaussian
        if not sd:
            return float(low <= mean <= high)
        return NormalDist(mean, sd).cdf(high) - NormalDist(mean, sd).cdf(low)

    def span(self, sds: float = NORMAL_REACH) -> tuple[float, float]:
        """Return the least and the greatest value, within `sds` standard deviations if normal."""
        ends: tuple[float, ...]
        if self.normal or self.lognormal:
            mean, sd = self.gaussian
            ends = mean - sds * sd, mean + sds * sd
            if self.lognormal:
                ends = tuple(math.copysign(exp(each), self.lognormal[0]) for each in ends)
        else:
            ends = self.uniform or _over_r(*self.of_r or ())
        if self.min is None and self.max is None:
            return min(ends), max(ends)
        low, high = self.bounds
        return min(max(min(ends), low), high), max(min(max(ends), high), low)


@lru_cache(maxsize=256)
def _over_r(*coefficients: float) -> tuple[float, ...]:
    """Evaluate an `of_r` polynomial at nine values of r from 0 to 1."""
    return tuple(polynomial(k / 8, coefficients[::-1]) for k in range(9))


def span_of(value: Drawn | float) -> tuple[float, float]:
    """Return the least and the greatest value that can occur."""
    return value.span() if isinstance(value, Drawn) else (value, value)


def form_of(value: Any) -> str:
    """Tell pydantic which of the two forms of a value this is."""
    return "drawn" if isinstance(value, dict | Drawn) else "fixed"


Value = Annotated[
    Annotated[Number, Tag("fixed")] | Annotated[Drawn, Tag("drawn")], Discriminator(form_of)
]
