"""The keys by which a study leaves it to izhi to choose its runs."""

import math
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from izhi_core.errors import IzhiError, SettingError
from izhi_core.settings import Number, Positive, PositiveCount, Settings, as_number
from izhi_core.study.keys.ranges import Span, is_whole

MOST_RUNS = 100_000  # of one search
LEAST_FOR_A_FIT = 100  # runs for each parameter


def _check_spans(key: str, spans: dict[str, Span]) -> None:
    for path, span in spans.items():
        if not span.start < span.stop:
            raise SettingError((key, path), f"write the range of '{path}' as [lower, higher].")
        if is_whole(path) and (span.start % 1 or span.stop % 1):
            raise SettingError((key, path), f"'{path}' is a count. Give it whole numbers.")


class Find(Settings):
    """Where a measure crosses a level, once for each condition of the study."""

    along: dict[str, Span]
    """One parameter, and the range to search."""
    where: dict[str, Number]
    """One measure and its level. The threshold is where half of the runs are above it."""
    within: Positive | None = None
    """Half the width of the 95% interval. Default: a hundredth of the range."""
    population: str = "all"
    """Whose measure."""
    step: Positive | None = None
    """Try only multiples of this, as a delay needs."""
    max_runs: Annotated[int, Field(ge=50, le=MOST_RUNS), BeforeValidator(as_number)] = 1000
    """The budget for each threshold."""

    @model_validator(mode="after")
    def _consistent(self) -> "Find":
        if len(self.along) != 1:
            raise SettingError("along", "find goes along one parameter. Put any other in grid.")
        if len(self.where) != 1:
            raise SettingError("where", "name one measure and its level: {synchrony_chi: 0.5}.")
        _check_spans("along", self.along)
        span = self.span
        if span.log:
            raise SettingError("along", "find has no log scale. Remove `log`.")
        if self.step and any(abs(math.remainder(x / self.step, 1)) > 1e-6 for x in self.ends):
            raise SettingError("step", f"the range's ends must be multiples of {self.step:g}.")
        if self.step and self.step % 1 and is_whole(self.parameter):
            raise SettingError("step", f"'{self.parameter}' is a count. Make step a whole number.")
        if self.half_width < (least := max(self.spacing / 2, 1e-9 * max(map(abs, self.ends)))):
            message = f"'{self.parameter}' cannot be told so finely. Raise within to {least:.2g}."
            raise SettingError("within", message)
        if 2 * self.half_width > span.stop - span.start:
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
    def _own_step(self) -> float:
        return self.step or float(is_whole(self.parameter))

    @property
    def half_width(self) -> float:
        usual = float(f"{(self.span.stop - self.span.start) / 100:.2g}")
        return self.within or max(usual, self._own_step)

    @property
    def spacing(self) -> float:
        """Of the values to try. Being round, they are the same on every machine."""
        finest = min(self.half_width / 5, (self.span.stop - self.span.start) / 100)
        return self._own_step or 10.0 ** math.floor(math.log10(finest))

    def nearest(self, value: float) -> float:
        """The value to try in its place."""
        value = float(f"{round(value / self.spacing) * self.spacing:.12g}")
        value = min(max(value, self.span.start), self.span.stop)
        return round(value) if value % 1 == 0 else value


class Fit(Settings):
    """The parameters that give target measures, once for each condition of the study."""

    ranges: Annotated[dict[str, Span], Field(min_length=1, max_length=12)]
    """The parameters to fit, and the interval of each."""
    targets: Annotated[dict[str, Number], Field(min_length=1)]
    """The mean that each measure should have."""
    within: dict[str, Positive] = {}
    """How far a measure may be off, in its units. Default: 5% of its target."""
    population: str = "all"
    """Whose measures."""
    max_runs: Annotated[PositiveCount, Field(le=MOST_RUNS)] | None = None
    """The budget for each fit, without its confirmation. For each parameter, at least 100 and by
    default 500."""

    @model_validator(mode="after")
    def _consistent(self) -> "Fit":
        _check_spans("ranges", self.ranges)
        for name in self.within.keys() - self.targets.keys():
            raise SettingError(("within", name), f"'{name}' has no target. Add one, or remove it.")
        for name, tolerance in self.tolerances.items():
            if not tolerance:
                message = f"5% of 0 is nothing. Say how near will do: `within: {{{name}: …}}`."
                raise SettingError(("targets", name), message)
        if self.budget < (least := LEAST_FOR_A_FIT * len(self.ranges)):
            raise SettingError("max_runs", f"this fit needs more runs. Raise max_runs to {least}.")
        return self

    @property
    def tolerances(self) -> dict[str, float]:
        return {k: self.within.get(k, 0.05 * abs(target)) for k, target in self.targets.items()}

    @property
    def budget(self) -> int:
        return self.max_runs or 500 * len(self.ranges)

    def setting(self, shares: Any) -> dict[str, float]:
        """The parameters at these shares of their ranges, A to Z, rounded as `Find` does."""
        setting = {}
        for (path, span), share in zip(sorted(self.ranges.items()), shares, strict=True):
            value = span.at(float(share))
            scale = value * math.log(span.stop / span.start) if span.log else span.stop - span.start
            scale = min(scale, max(abs(value), scale / 1000))  # small values keep their digits
            value = round(value, 0 if is_whole(path) else 3 - math.floor(math.log10(scale)))
            value = min(max(value, span.start), span.stop)
            setting[path] = round(value) if value % 1 == 0 else value
        return setting


class Until(Settings):
    """`replicates` that are added until the effects are known well enough."""

    until: Annotated[dict[str, Positive], Field(min_length=1)]
    """For each measure, half the width that the 95% intervals of its effects may have."""
    max: Annotated[PositiveCount, Field(ge=2)] = 200
    """The most replicates."""
    min: Annotated[PositiveCount, Field(ge=2)] | None = None
    """The replicates to start with. Default: 10, as fewer may agree by chance."""

    @model_validator(mode="after")
    def _consistent(self) -> "Until":
        if self.first > self.max:
            raise IzhiError("min is above max. Lower it.")
        return self

    @property
    def first(self) -> int:
        return self.min or min(10, self.max)
