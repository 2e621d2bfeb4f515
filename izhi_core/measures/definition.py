"""What a measure is, and how one is declared: ours, and those in users' files."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar

if TYPE_CHECKING:  # `import izhi_core` loads this file
    import numpy as np

F = TypeVar("F", bound=Callable[..., Any])
Default = Literal["always", "networks", "cells", "learning", "on request", "record"]


class Measure(NamedTuple):
    """`compute(block)` gives an array over run × population, and then over any `dim`."""

    compute: Callable[[Any], "np.ndarray"]
    units: str
    long_name: str
    default: Default = "always"
    dim: str | None = None


class PopulationSpikes(NamedTuple):
    """What a user's measure is given: one population in one run, after the transient."""

    time_ms: "np.ndarray"
    neuron: "np.ndarray"  # numbered from 0 within the population
    n_neurons: int
    start_ms: int
    stop_ms: int
    rate_hz: "np.ndarray"  # in 1 ms bins
    mean_voltage_mv: "np.ndarray"


MEASURES: dict[str, Measure] = {}


def built_in(
    units: str, long_name: str, default: Default = "networks", dim: str | None = None
) -> Callable[[F], F]:
    def register(function: F) -> F:
        MEASURES[function.__name__] = Measure(function, units, long_name, default, dim)
        return function

    return register


def measure(*, units: str = "1", long_name: str | None = None) -> Callable[[F], F]:
    """Mark a function from `PopulationSpikes` to a number as a measure, named like the function."""

    def mark(function: F) -> F:
        function.izhi_measure = units, long_name or function.__name__.replace("_", " ")  # type: ignore[attr-defined]
        return function

    return mark
