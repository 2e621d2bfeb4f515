"""These are the top-level keys of a study file, and its `sample` and `expect` sections."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, field_validator, model_validator

from izhi_core.errors import IzhiError, SettingError
from izhi_core.settings import (
    AnyCase,
    Count,
    NonNegative,
    Number,
    OneOrMore,
    Positive,
    PositiveCount,
    Seed,
    Settings,
    Text,
)
from izhi_core.study.keys.analysis import Analysis
from izhi_core.study.keys.questions import Find, Fit, Until
from izhi_core.study.keys.ranges import Span

_CONFIRMING = 20  # replicates that confirm a fit's result, unless the study gives a number


class Sample(Settings):
    """A sample spreads points evenly over several parameters at once."""

    method: Annotated[Literal["sobol", "lhs"], AnyCase] = "sobol"
    """How the points are placed. `sobol` is a Sobol sequence, which keeps its points when `size`
    grows. `lhs` is a Latin hypercube."""
    size: PositiveCount
    """The number of points. Powers of two suit Sobol best."""
    ranges: Annotated[dict[str, Span], Field(min_length=1, max_length=100)]
    """The interval of each parameter."""


class Expectation(Settings):
    """An expectation is a hypothesis for the report to judge. Give `change` or `between`."""

    SELECTIONS: ClassVar[tuple[str, ...]] = ("at", "from_", "to", "versus")  # they name conditions

    claim: Text
    """The hypothesis, in your own words."""
    measure: Annotated[str, AnyCase]
    """The measure that decides the hypothesis."""
    population: str = "all"
    """The population in which the measure is taken. To compare two populations, name one in `from`
    and one in `to`."""
    at: dict[str, Any] = {}
    """The values of axes that `from` and `to` share. Any other axis is at its baseline."""
    from_: dict[str, Any] = Field({}, alias="from")
    """The condition to compare against. Default: the baseline."""
    to: dict[str, Any] = {}
    """The condition that is compared with `from`."""
    versus: dict[str, Any] = {}
    """Other values of axes, to test an interaction. What is judged is then the effect at `at` minus
    the same effect at these values. That difference `rises` if the effect is more positive at
    `at`."""
    change: Annotated[Literal["rises", "falls", "stays"], AnyCase] | None = None
    """What the measure does between `from` and `to`."""
    margin: NonNegative | None = None
    """A change in the measure's units. `stays` means a change within this, and `rises` or `falls` a
    change by more than this."""
    margin_percent: NonNegative | None = None
    """The margin as a percentage of the value at `from`, or of the effect at `versus`."""
    between: tuple[Number | None, Number | None] | None = None
    """The interval [low, high] in which the measure should lie. Write `null` for an open end."""
    of: Annotated[Literal["mean", "sd"], AnyCase] = "mean"
    """Whether to judge the mean over the replicates, or their standard deviation."""

    @model_validator(mode="after")
    def _consistent(self) -> "Expectation":
        """Refuse an expectation that tests nothing, or that mixes the keys of two kinds of test."""
        margins = [each for each in (self.margin, self.margin_percent) if each is not None]
        if (self.change is None) == (self.between is None):
            raise IzhiError("give either change (rises, falls or stays) or between.")
        if self.change and self.from_ == self.to:
            raise SettingError("change", "there is nothing to compare. Add `to: {axis: value}`.")
        if len(margins) > 1 or (self.change == "stays" and not margins):
            raise SettingError("change", "give one of margin and margin_percent.")
        if self.versus:
            self._check_interaction()
        if self.between:
            low, high = self.between
            if self.from_ or self.to or margins:
                raise SettingError(
                    "between", "between takes only `at`. Remove from, to and margin."
                )
            if (low, high) == (None, None) or (low is not None and high is not None and low > high):
                raise SettingError("between", "write between as [low, high].")
        return self

    def _check_interaction(self) -> None:
        if self.between or self.of == "sd":
            raise SettingError("versus", "versus compares two changes of a mean. Give it `change`.")
        shared = self.versus.keys() & {*self.from_, *self.to}
        if shared:
            message = f"'{min(shared)}' is what changes. Name another axis in versus."
            raise SettingError(("versus", min(shared)), message)
        if self.at | self.versus == self.at:
            raise SettingError("versus", "versus is the same as at. Give it other values.")


class StudySpec(Settings):
    """A study file has these keys. Every one is optional."""

    description: Text = ""
    """This text is shown at the top of the report."""
    preset: Annotated[str, AnyCase] = "izhikevich2003"
    """The kind of network: one of the presets below."""
    base: dict[str, Any] = {}
    """The parameters that are the same in every condition, unless an axis changes them."""
    grid: dict[str, Any] = {}
    """The study runs every combination of these values. Give each parameter a list, a range or one
    value."""
    cases: dict[str, dict[str, Any] | None] | str = {}
    """Named conditions, each with the parameters in which it differs from `base`. It may also be a
    CSV, TSV or xlsx table with a row for each case."""
    vary: dict[str, Any] = {}
    """Values to try for one parameter at a time. Each value becomes a case."""
    sample: Sample | None = None
    """Points that are spread evenly over the ranges of several parameters."""
    windows: dict[str, tuple[Count, PositiveCount]] = {}
    """Named stretches [from, to] of each run, in ms. They become the axis `window`, and only they
    are stored."""
    baseline: dict[str, Any] = {}
    """The condition that the others are compared with, given by its value on each axis."""
    replicates: PositiveCount | Until = 1
    """How many times each condition is run, each time with new neurons, weights and noise. Give a
    number, or `{until: …}`. With `fit` these runs confirm the result, and the default is 20."""
    find: Find | None = None
    """A search for the value of a parameter at which a measure crosses a level."""
    fit: Fit | None = None
    """A search for the parameters that give the measures their target values."""
    checks: Annotated[list[Annotated[Literal["step", "duration"], AnyCase]], OneOrMore] = []
    """Further tests of each finding. `step` runs its conditions again at a quarter of the step, and
    `duration` runs them for four times as long."""
    seed: Seed = 0
    """The seed of every random number, including those that place the points of a `sample`."""
    analysis: Analysis = Field(default_factory=Analysis)
    """Which measures to compute, and how."""
    raster_window_ms: tuple[NonNegative, Positive] | None = None
    """The time that rasters show, as [from, to]. Default: the first 2,000 ms."""
    expect: Annotated[list[Expectation], OneOrMore] = []
    """Your hypotheses, on each of which the report gives a verdict."""

    @property
    def until(self) -> Until | None:
        return self.replicates if isinstance(self.replicates, Until) else None

    @property
    def question(self) -> Find | Fit | Until | None:
        """Return the search, if any, by which izhi chooses runs of its own."""
        return self.find or self.fit or self.until

    @property
    def first_replicates(self) -> int:
        """Return the replicates that each condition starts with."""
        if isinstance(self.replicates, Until):
            return self.replicates.first
        is_left_open = self.fit and "replicates" not in self.model_fields_set
        return _CONFIRMING if is_left_open else self.replicates

    @field_validator("replicates", mode="before")
    @classmethod
    def _number_or_until(cls, value: Any) -> Any:
        """Read a mapping as `until`, or a mistake in it would be reported as "not a number"."""
        return Until.read(value) if isinstance(value, dict) else value

    @model_validator(mode="after")
    def _one_question(self) -> "StudySpec":
        asked = {"find": self.find, "fit": self.fit, "replicates": self.until}
        keys = [key for key, each in asked.items() if each]
        if len(keys) > 1:
            message = "a study takes one of find, fit and replicates.until. Make two studies."
            raise SettingError(keys[-1], message)
        if self.sample and (self.find or self.fit):
            raise SettingError("sample", f"{keys[0]} cannot be crossed with a sample. Use grid.")
        return self

    @model_validator(mode="after")
    def _window_in_order(self) -> "StudySpec":
        if self.raster_window_ms and self.raster_window_ms[0] >= self.raster_window_ms[1]:
            raise SettingError("raster_window_ms", "write raster_window_ms as [earlier, later].")
        return self

    @model_validator(mode="before")
    @classmethod
    def _without_empty_sections(cls, data: Any) -> Any:
        """Treat a key with nothing after it as left out."""
        if not isinstance(data, dict):
            return data
        return {k: v for k, v in data.items() if v is not None or k not in cls.model_fields}
