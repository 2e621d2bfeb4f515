"""The keys by which a study leaves it to izhi to choose its runs."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from izhi_core.errors import IzhiError, SettingError
from izhi_core.settings import Number, Positive, PositiveCount, Settings, as_number
from izhi_core.study.keys.ranges import Span, is_whole

# The most runs of one search. Its record, which lists them all, is an attribute of the stores.
MOST_RUNS = 100_000
# A fit's runs for each parameter. The least leaves CMA-ES a few generations after the scan.
LEAST_FIT_RUNS, USUAL_FIT_RUNS = 100, 500
# The default of `find.within`, as a share of the range.
USUAL_SHARE_OF_RANGE = 0.01
# On a log scale that default is a share of the threshold, and at most this one. A hundredth of a
# range of many decades would be too rough to quote.
USUAL_SHARE_OF_VALUE = 0.02
# Whatever `within` allows, a threshold on a log scale is known to this share of itself. Otherwise
# one that is far smaller than `within` would read as 0.
MOST_SHARE_OF_VALUE = 0.25
# `find` tries values this many times closer than `within`, so that rounding costs little.
VALUES_PER_HALF_WIDTH = 5
# The least `within`, as a share of the values. They are rounded to 12 digits.
FINEST_SHARE = 1e-9
# The default of `fit.within`, as a share of the target.
USUAL_SHARE_OF_TARGET = 0.05
# The default of `until.min`, which is the first round.
FIRST_REPLICATES = 10


def _check_spans(key: str, spans: dict[str, Span]) -> None:
    """Refuse a range that runs backwards, or a count's range with fractions."""
    for path, span in spans.items():
        if not span.start < span.stop:
            raise SettingError((key, path), f"write the range of '{path}' as [lower, higher].")
        if is_whole(path) and (span.start % 1 or span.stop % 1):
            raise SettingError((key, path), f"'{path}' is a count. Give it whole numbers.")


def _is_multiple(value: float, step: float) -> bool:
    return math.isclose(value / step, round(value / step), rel_tol=0, abs_tol=1e-6)


def _within_span(value: float, span: Span) -> float:
    """Move a value into the span. A whole number becomes an int, as a user would write it."""
    value = min(max(value, span.start), span.stop)
    return round(value) if value % 1 == 0 else value


def _length_at(span: Span, value: float) -> float:
    """Give the length that the span would have if it were all spaced as it is at this value."""
    return value * math.log(span.stop / span.start) if span.log else span.stop - span.start


class Find(Settings):
    """`find` locates the threshold at which a measure crosses a level, in each condition."""

    along: dict[str, Span]
    """One parameter, and the range to search. `{start: 0.1, stop: 1000, log: true}` searches it on
    a log scale."""
    where: dict[str, Number]
    """One measure and its level. The threshold is where half of the runs are above it."""
    within: Positive | None = None
    """How precisely to locate the threshold: half the width of its 95% interval, in the parameter's
    units. Default: a hundredth of the range, and on a log scale at most 2% of the threshold."""
    population: str = "all"
    """The population in which the measure is taken."""
    step: Positive | None = None
    """If given, only multiples of this are tried. A delay needs it, as it must be a whole number of
    time steps."""
    max_runs: Annotated[int, Field(ge=50, le=MOST_RUNS), BeforeValidator(as_number)] = 1000
    """The most runs that the search for one threshold may use."""

    @model_validator(mode="after")
    def _consistent(self) -> "Find":
        if len(self.along) != 1:
            raise SettingError("along", "find goes along one parameter. Put any other in grid.")
        if len(self.where) != 1:
            raise SettingError("where", "name one measure and its level: {synchrony_chi: 0.5}.")
        _check_spans("along", self.along)
        start, stop = self.ends
        if self.step and not all(_is_multiple(end, self.step) for end in self.ends):
            raise SettingError("step", f"the range's ends must be multiples of {self.step:g}.")
        if self.step and self.step % 1 and is_whole(self.parameter):
            raise SettingError("step", f"'{self.parameter}' is a count. Make step a whole number.")
        least = max(self._own_step / 2, FINEST_SHARE * max(abs(start), abs(stop)))
        if self.half_width_at(stop) < least:
            message = f"'{self.parameter}' cannot be told so finely. Raise within to {least:.2g}."
            raise SettingError("within", message)
        if 2 * self.half_width > stop - start:
            raise SettingError("within", "within is over half of the range. Lower it.")
        return self

    @property
    def parameter(self) -> str:
        return next(iter(self.along))

    @property
    def span(self) -> Span:
        return self.along[self.parameter]

    @property
    def ends(self) -> tuple[float, float]:
        return self.span.start, self.span.stop

    @property
    def measure(self) -> str:
        return next(iter(self.where))

    @property
    def level(self) -> float:
        return self.where[self.measure]

    @property
    def half_width(self) -> float:
        """The narrowest half width that is asked anywhere in the range."""
        return self.half_width_at(self.span.start)

    def half_width_at(self, value: float) -> float:
        """Give the half width that is asked of a threshold at this value, or at the nearest end."""
        value = _within_span(value, self.span)
        if self.within and self.span.log:
            return min(self.within, max(MOST_SHARE_OF_VALUE * value, self._own_step))
        if self.within:
            return self.within
        usual = USUAL_SHARE_OF_RANGE * _length_at(self.span, value)
        if self.span.log:
            usual = min(usual, USUAL_SHARE_OF_VALUE * value)
        return max(float(f"{usual:.2g}"), self._own_step)

    def spacing_at(self, value: float) -> float:
        """Give the distance between the values that may be tried near this one.

        It is a power of ten, so that the values are round and the same on every machine.
        """
        value = _within_span(value, self.span)
        finest = min(
            self.half_width_at(value) / VALUES_PER_HALF_WIDTH,
            USUAL_SHARE_OF_RANGE * _length_at(self.span, value),
        )
        return self._own_step or 10.0 ** math.floor(math.log10(finest))

    def nearest(self, value: float) -> float:
        """Give the value that may be tried in place of this one."""
        spacing = self.spacing_at(value)
        return _within_span(float(f"{round(value / spacing) * spacing:.12g}"), self.span)

    def position(self, value: Any) -> Any:
        """Give the place of values on the search's scale: their logarithm, or themselves."""
        return np.log(value) if self.span.log else value

    def value_at(self, position: Any) -> Any:
        """Give the values at places on the search's scale. It is the inverse of `position`."""
        return np.exp(position) if self.span.log else position

    @property
    def _own_step(self) -> float:
        """The step that the parameter must keep to, or 0 if it may take any value."""
        if self.step:
            return self.step
        return 1.0 if is_whole(self.parameter) else 0.0


class Fit(Settings):
    """`fit` searches for the parameters that give the measures their targets, in each condition."""

    ranges: Annotated[dict[str, Span], Field(min_length=1, max_length=12)]
    """The parameters to fit, and the interval of each."""
    targets: Annotated[dict[str, Number], Field(min_length=1)]
    """The mean that each measure should have."""
    within: dict[str, Positive] = {}
    """How far each measure may be from its target, in the measure's units. Default: 5% of the
    target."""
    population: str = "all"
    """The population in which the measures are taken."""
    max_runs: Annotated[PositiveCount, Field(le=MOST_RUNS)] | None = None
    """The most runs that one fit may use, not counting those that confirm it. It must be at least
    100 for each parameter. Default: 500 for each parameter."""

    @model_validator(mode="after")
    def _consistent(self) -> "Fit":
        _check_spans("ranges", self.ranges)
        for name in self.within.keys() - self.targets.keys():
            raise SettingError(("within", name), f"'{name}' has no target. Add one, or remove it.")
        for name, tolerance in self.tolerances.items():
            if not tolerance:
                message = f"5% of 0 is nothing. Say how near will do: `within: {{{name}: …}}`."
                raise SettingError(("targets", name), message)
        least = LEAST_FIT_RUNS * len(self.ranges)
        if self.budget < least:
            raise SettingError("max_runs", f"this fit needs more runs. Raise max_runs to {least}.")
        return self

    @property
    def tolerances(self) -> dict[str, float]:
        """How far each measure may be from its target."""
        return {
            name: self.within.get(name, USUAL_SHARE_OF_TARGET * abs(target))
            for name, target in self.targets.items()
        }

    @property
    def budget(self) -> int:
        """The most runs of one fit."""
        return self.max_runs or USUAL_FIT_RUNS * len(self.ranges)

    def setting(self, shares: Any) -> dict[str, float]:
        """Give the parameters, in alphabetical order, at these shares of their ranges.

        They are rounded to about four digits, so that they are the same on every machine.
        """
        setting = {}
        for (path, span), share in zip(sorted(self.ranges.items()), shares, strict=True):
            value = span.at(float(share))
            length = _length_at(span, value)
            scale = min(length, max(abs(value), length / 1000))  # small values keep their digits
            digits = 0 if is_whole(path) else 3 - math.floor(math.log10(scale))
            setting[path] = _within_span(round(value, digits), span)
        return setting


class Until(Settings):
    """With these keys, replicates are added until the effects are known precisely enough."""

    until: Annotated[dict[str, Positive], Field(min_length=1)]
    """The precision to reach for each measure: half the width of the 95% intervals of its
    effects."""
    max: Annotated[PositiveCount, Field(ge=2)] = 200
    """The most replicates to run, even if that precision is not reached."""
    min: Annotated[PositiveCount, Field(ge=2)] | None = None
    """The number of replicates to start with. Default: 10. The study does not stop before it has
    28, unless `max` is lower."""

    @model_validator(mode="after")
    def _consistent(self) -> "Until":
        if self.first > self.max:
            raise IzhiError("min is above max. Lower it.")
        return self

    @property
    def first(self) -> int:
        """The replicates of the first round."""
        return self.min or min(FIRST_REPLICATES, self.max)
