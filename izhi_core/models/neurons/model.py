"""A `Model` holds a neuron's equations, its variables and its parameters."""

from collections import namedtuple
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self

State = tuple[float, ...]

# These step v apart from the other variables.
SPLIT_INTEGRATORS = ("izhikevich2003", "v_first", "u_first")


class Parameter(NamedTuple):
    """A parameter has a default, a unit and a meaning. `positive` refuses values of 0 or less."""

    default: float
    unit: str = ""
    meaning: str = ""
    positive: bool = False


class StartAt(float):
    """This is a `v0` that follows a parameter, to which the model's `initial` sets v.

    Its value is the parameter's default. Yet it equals no number, so that a study's own `v0` is
    never taken for the default and dropped.
    """

    parameter: str

    def __new__(cls, parameter: str, default: float) -> Self:
        start = super().__new__(cls, default)
        start.parameter = parameter
        return start

    def __eq__(self, other: object) -> bool:
        return self is other

    def __ne__(self, other: object) -> bool:
        return self is not other

    def __hash__(self) -> int:
        return hash(self.parameter)

    def __format__(self, _: str) -> str:
        return f"at {self.parameter}"


@dataclass(frozen=True, eq=False)
class Model:
    """A model gives a neuron's equations as plain Python functions, which the engine compiles.

    `p` holds one neuron's parameters as attributes. A state is a tuple in the order of
    `variables`, which maps names to units and begins with the voltage `v`.

    A parameter named `refractory_ms` holds v still for that long after a reset. The other
    variables go on.

    Args:
        variables: The name and the unit of each variable.
        parameters: The `Parameter` of each name.
        derivative: `derivative(state, current, p)` returns the state's rate of change, per ms.
        initial: `initial(v, p)` returns the state that goes with a starting voltage.
        v0: The starting voltage, unless a study gives another.
        reset: `reset(state, p)` returns the state after a spike. Without it, each upward crossing
            of the threshold is one spike.
        threshold: The name of the parameter that `v` has to reach.
        integrator: The integrator to use, unless a study names another.
        dt_ms: The step to use, unless a study gives another.
        current_unit: The unit of the input current.
        source: Where the model was published.
        cell_types: Named sets of parameters.
        peak: `peak(state, p)` returns the threshold, if that moves with the state.
        is_discrete: Whether `derivative` gives the next state itself, once every `dt_ms`. The step
            is then fixed.
        overshoots: Whether v passes the threshold so far within a step that conductances must
            not see it.

    Example:
        >>> leaky = Model(
        ...     variables={"v": "mV"},
        ...     parameters={"tau_ms": Parameter(10, "ms"), "v_threshold": Parameter(15, "mV")},
        ...     derivative=lambda state, current, p: (current - state[0] / p.tau_ms,),
        ...     initial=lambda v, p: (v,),
        ...     reset=lambda state, p: (0.0,),
        ...     v0=0,
        ... )
        >>> leaky.derivative((5.0,), 2.0, leaky.pack({}))
        (1.5,)
    """

    variables: Mapping[str, str]
    parameters: Mapping[str, Parameter]
    derivative: Callable[[Any, float, Any], State]
    initial: Callable[[float, Any], State]
    v0: float
    reset: Callable[[Any, Any], State] | None = None
    threshold: str = "v_threshold"
    integrator: str = "rk4"
    dt_ms: float = 0.1
    current_unit: str = ""
    source: str = ""
    cell_types: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    peak: Callable[[Any, Any], float] | None = None
    is_discrete: bool = False
    overshoots: bool = False

    def __post_init__(self) -> None:
        if next(iter(self.variables), None) != "v":
            raise ValueError("the first variable must be called 'v'")
        if self.threshold not in self.parameters:
            raise ValueError(f"the threshold '{self.threshold}' must be one of the parameters")

    @cached_property
    def defaults(self) -> dict[str, float]:
        """Return each parameter's default."""
        return {name: float(each.default) for name, each in self.parameters.items()}

    @cached_property
    def settable(self) -> frozenset[str]:
        """Return the names that a study can set: the parameters, and `v0`, `u0` and so on."""
        return frozenset([*self.parameters, *(f"{name}0" for name in self.variables)])

    @cached_property
    def _holder(self) -> Any:
        return namedtuple("Parameters", self.parameters)

    def pack(self, values: Mapping[str, Any]) -> Any:
        """Make the `p` that the equations take, with defaults for what `values` lacks."""
        return self._holder(*[values.get(name, each) for name, each in self.defaults.items()])
