"""What a neuron model consists of."""

from collections import namedtuple
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self

State = tuple[float, ...]

SPLIT_INTEGRATORS = ("izhikevich2003", "v_first", "u_first")


class Parameter(NamedTuple):
    default: float
    unit: str = ""
    meaning: str = ""
    positive: bool = False


class StartAt(float):
    """A `v0` that follows a parameter, to which the model's `initial` sets v.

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
    """A neuron's equations, as plain Python functions that the engine compiles.

    `p` holds one neuron's parameters as attributes. A state is a tuple in the order of
    `variables`, which maps names to units and begins with the voltage `v`.

    derivative(state, current, p): the state's rate of change, per ms.
    initial(v, p): the state that goes with a starting voltage.
    reset(state, p): the state after a spike. Without it, each upward crossing is one spike.
    threshold: the name of the parameter that `v` has to reach.
    peak(state, p): for a threshold that moves with the state, where it is now.
    overshoots: v passes the threshold so far within a step that conductances must not see it.
    is_discrete: `derivative` gives the next state itself, once every `dt_ms`, which is then fixed.

    A parameter named `refractory_ms` holds v still for that long after a reset. The other
    variables go on.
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
        return {name: float(each.default) for name, each in self.parameters.items()}

    @cached_property
    def settable(self) -> frozenset[str]:
        """The parameters, and each variable's starting value: `v0`, `u0` and so on."""
        return frozenset([*self.parameters, *(f"{name}0" for name in self.variables)])

    @cached_property
    def _holder(self) -> Any:
        return namedtuple("Parameters", self.parameters)

    def pack(self, values: Mapping[str, Any]) -> Any:
        """The `p` that the equations take, with defaults for what `values` lacks."""
        return self._holder(*[values.get(name, each) for name, each in self.defaults.items()])
