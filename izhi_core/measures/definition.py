"""What a measure is, and how one is declared: ours, and those in users' files."""

from collections.abc import Callable
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar

if TYPE_CHECKING:  # `import izhi_core` loads this file
    import numpy as np

F = TypeVar("F", bound=Callable[..., Any])
Default = Literal["always", "networks", "cells", "learning", "on request", "record"]
# Gives the stored values of a record, such as "measured_neurons", for every run.
Records = Callable[[str], "np.ndarray"]


class Bias(Enum):
    """A bias is a way in which a measure can mislead. `inference/limits.py` finds where it does."""

    FEW_TRAINS = auto()  # it leaves out the neurons with under three spikes
    FEW_INTERVALS = auto()  # of n intervals, it comes out too low by about one part in n
    SILENT_NEURONS = auto()  # it leaves out the neurons that do not fire
    FEW_SPIKES = auto()  # it needs many spikes from the population as a whole
    SIZE = auto()  # it changes with the number of neurons, even if they fire as before
    LENGTH = auto()  # it changes with the measured time, even if the firing is steady
    STEADY_FIRING = auto()  # it takes fast, steady firing for one long burst
    WHOLE_CYCLES = auto()  # under a rhythm it is known only up to whole periods


class Traits(NamedTuple):
    """The traits say what must be known about a measure in order to judge its values."""

    # A smaller change never matters. Near 0, a percentage alone would say nothing.
    least_change: float = 0
    # Then neither a percentage nor a ratio of two values means anything.
    can_be_negative: bool = False
    biases: tuple[Bias, ...] = ()
    # The records that are stored with it, because its biases are judged from them.
    records: tuple[str, ...] = ()
    # The measure to compare in its place between populations of different sizes.
    size_free: str | None = None
    # A measure that says much the same. The findings tell that one alone, if it comes first.
    echoes: str | None = None
    # The whole network's value is the mean of the populations', weighted by their sizes.
    is_mean_over_neurons: bool = False
    # It tells when volleys come or who joins them, which the step's limit on the rate hardly moves.
    survives_saturation: bool = False
    # Runs that differ widely in it are in different states.
    tells_state: bool = False
    # The distance between the values that one run can give, if it is a count or lies on a grid.
    spacing: Callable[[Records], "np.ndarray"] | None = None
    # The value that independent neurons with the same spike counts can reach.
    chance_floor: Callable[[Records], "np.ndarray"] | None = None


NO_TRAITS = Traits()
# Nothing is known about a user's measure, not even its sign.
UNKNOWN_TRAITS = Traits(can_be_negative=True)


class Measure(NamedTuple):
    """A quantity that is computed from spikes.

    `compute(block)` gives an array over run × population, and then over `dim` if there is one.
    """

    compute: Callable[[Any], "np.ndarray"]
    units: str
    long_name: str
    default: Default = "always"
    dim: str | None = None
    traits: Traits = UNKNOWN_TRAITS


class PopulationSpikes(NamedTuple):
    """A measure of your own is given this: one population in one run, after the transient.

    Attributes:
        time_ms: The time of each spike, counted from the start of the run.
        neuron: The neuron that fired each spike, numbered from 0 within the population.
        n_neurons: The size of the population, with the neurons that never fire.
        start_ms: The end of the transient. Every spike is later than this.
        stop_ms: The end of the run.
        rate_hz: The population rate in each ms from `start_ms` to `stop_ms`.
        mean_voltage_mv: The neurons' mean voltage at each of those ms. It is NaN where there are
            only spikes.

    Example:
        To try a measure out, give it spikes whose answer you know.

        >>> import numpy as np
        >>> def share_active(spikes):
        ...     return len(np.unique(spikes.neuron)) / spikes.n_neurons
        >>> spikes = PopulationSpikes(
        ...     time_ms=np.array([1.0, 2.0]),
        ...     neuron=np.array([3, 3]),
        ...     n_neurons=4,
        ...     start_ms=0,
        ...     stop_ms=2,
        ...     rate_hz=np.array([250.0, 250.0]),
        ...     mean_voltage_mv=np.full(2, np.nan),
        ... )
        >>> share_active(spikes)
        0.25
    """

    time_ms: "np.ndarray"
    neuron: "np.ndarray"
    n_neurons: int
    start_ms: int
    stop_ms: int
    rate_hz: "np.ndarray"
    mean_voltage_mv: "np.ndarray"


MEASURES: dict[str, Measure] = {}


def built_in(
    units: str,
    long_name: str,
    default: Default = "networks",
    dim: str | None = None,
    traits: Traits = NO_TRAITS,
) -> Callable[[F], F]:
    """Register a function of a `Block` as a measure. `default` says which studies compute it."""

    def register(function: F) -> F:
        MEASURES[function.__name__] = Measure(function, units, long_name, default, dim, traits)
        return function

    return register


def measure(*, units: str = "1", long_name: str | None = None) -> Callable[[F], F]:
    """Mark a function from `PopulationSpikes` to a number as a measure, named like the function.

    Args:
        units: The unit of its values, for tables and figures. "1" stands for none.
        long_name: What sentences and figures call it. Default: the function's name.

    Example:
        >>> @measure(units="Hz", long_name="highest population rate")
        ... def top_rate_hz(spikes):
        ...     return spikes.rate_hz.max()
    """

    def mark(function: F) -> F:
        name = long_name or function.__name__.replace("_", " ")
        function.izhi_measure = units, name  # type: ignore[attr-defined]
        return function

    return mark
