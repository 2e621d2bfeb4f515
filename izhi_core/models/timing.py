"""Every preset shares these settings of time. The functions relate times to whole steps."""

import math
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from izhi_core.errors import Key, SettingError
from izhi_core.models.neurons.model import SPLIT_INTEGRATORS, Model
from izhi_core.settings import AnyCase, Count, OneOrMore, Positive, PositiveCount, Settings

Integrator = Annotated[
    Literal["izhikevich2003", "euler", "v_first", "u_first", "rk2", "rk4"], AnyCase
]
MAX_STEPS_PER_MS = 100_000
GRID_TOLERANCE = 1e-6  # of a step
# Only steps that can be typed exactly: 1 ms over a product of twos and fives.
_STEP_COUNTS = sorted(2**twos * 5**fives for twos in range(11) for fives in range(8))


class Timing(Settings):
    """These keys say how long a run is, how it is integrated, and what is stored of it."""

    dt_ms: Positive | None = None
    """The integrator's step. It must divide 1 ms and every interval. Default: the model's."""
    duration_ms: PositiveCount = 1000
    """The length of a run."""
    transient_ms: Count = 200
    """The time at the start of a run that the measures leave out. Its spikes are still stored."""
    integrator: Integrator | None = None
    """How a step is taken. Default: the model's."""
    reset_style: Annotated[Literal["immediate", "hold_peak", "interpolated"], AnyCase] = "immediate"
    """What happens when v reaches the threshold."""
    precision: Annotated[Literal["float64", "float32"], AnyCase] = "float64"
    """The floating-point type of the neurons' variables and parameters."""
    frozen: Annotated[Literal["nothing", "network", "noise"], AnyCase] = "nothing"
    """The source of randomness that is the same in every replicate, which all take from replicate
    0."""
    record_neurons: Annotated[list[Count], OneOrMore, Field(max_length=1000)] = Field(
        default_factory=list
    )
    """The neurons whose variables and input current are stored at every step."""
    keep_ms: tuple[Count, PositiveCount] | None = None
    """The only stretch of the run to store, as [from, to]. The run stops at its end, and the stored
    times count from its start."""
    weights_every_ms: PositiveCount | None = None
    """The interval at which a summary of the plastic weights is stored. Default: a hundredth of the
    run, but at least 100 ms."""
    keep_weights: bool = False
    """Whether to store the final weight of every plastic synapse."""

    @classmethod
    def _key_noun(cls) -> str:
        return "parameter"

    def _check_methods(self, name: str, model: Model) -> None:
        """Refuse a step, an integrator or a reset style that does not apply to this model."""
        if model.is_discrete:
            if self.dt_ms != model.dt_ms:
                message = f"model '{name}' ticks every {model.dt_ms:g} ms. Set dt_ms to that."
                raise SettingError("dt_ms", message)
            if self.reset_style != "immediate":
                message = f"model '{name}' has no time between ticks. Use reset_style 'immediate'."
                raise SettingError("reset_style", message)
        elif self.integrator in SPLIT_INTEGRATORS and len(model.variables) == 1:
            raise SettingError(
                "integrator",
                f"integrator '{self.integrator}' does not apply to model '{name}', "
                "which has one variable. Use euler, rk2 or rk4.",
            )
        if self.reset_style == "hold_peak" and model.reset is None:
            raise SettingError(
                "reset_style",
                f"reset_style 'hold_peak' does not apply to model '{name}', which has no reset. "
                "Use immediate or interpolated.",
            )


def is_whole(number: float) -> bool:
    """Tell whether a number is whole, apart from the rounding of floats."""
    return abs(number - round(number)) <= 1e-9 * max(abs(number), 1e-3)


def is_on_grid(time_ms: float, steps_per_ms: int) -> bool:
    """Tell whether a time is a whole number of steps. A very short time is not taken for 0."""
    steps = time_ms * steps_per_ms
    return steps == 0 or (steps > 0.5 and abs(steps - round(steps)) <= GRID_TOLERANCE)


class Interval(NamedTuple):
    """An interval is a length of time in a network that must be a whole number of steps."""

    key: Key  # of the setting
    name: str  # as a message calls it
    length_ms: float


def check_step(dt_ms: float, intervals: list[Interval]) -> None:
    """Refuse a step that does not divide 1 ms and each of the intervals."""
    if dt_ms < 1 / MAX_STEPS_PER_MS:
        raise SettingError("dt_ms", f"dt_ms is {dt_ms:g}. Use {1 / MAX_STEPS_PER_MS:g} or more.")
    sampling = Interval(("dt_ms",), "the 1 ms at which v is sampled", 1.0)
    intervals = [sampling, *intervals]
    for each in intervals:
        if not is_whole(each.length_ms / dt_ms):
            steps = _nearest_steps(dt_ms, [other.length_ms for other in intervals])
            advice = f"The nearest steps that do: {steps}." if steps else "Use a rounder interval."
            what = each.name if each is sampling else f"{each.name} of {each.length_ms:g} ms"
            raise SettingError(each.key, f"dt_ms {dt_ms:g} does not divide {what}. {advice}")


def step_up_to(longest_ms: float) -> float:
    """Return the longest step that can be used and is no longer than this."""
    return 1 / next((n for n in _STEP_COUNTS if n * longest_ms > 1 - 1e-9), MAX_STEPS_PER_MS)


def _nearest_steps(dt_ms: float, lengths: list[float]) -> str:
    """Name the next shorter and the next longer step that divide all of these lengths."""
    counts = [
        n for n in _STEP_COUNTS if n <= MAX_STEPS_PER_MS and all(is_whole(n * x) for x in lengths)
    ]
    larger = [n for n in counts if n < 1 / dt_ms][-1:]
    smaller = [n for n in counts if n > 1 / dt_ms][:1]
    return " and ".join(f"{1 / n:.10g}" for n in smaller + larger)


def first_step_from(time_ms: float, steps_per_ms: int) -> int:
    """Return the first step that starts at or after `time_ms`."""
    return math.ceil(time_ms * steps_per_ms - GRID_TOLERANCE)
