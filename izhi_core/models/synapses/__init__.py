"""A synapse says how a spike acts on its target.

Each kind of synapse is one file here, with a class that holds its checks and its equations.
`kind.py` says what such a class must have. A kind is registered by a line in `KINDS`.
"""

from dataclasses import fields
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from pydantic import Field, model_validator

from izhi_core.errors import Key, SettingError
from izhi_core.models.distributions import Drawn, Value, span_of
from izhi_core.models.synapses.alpha import Alpha
from izhi_core.models.synapses.delta import Delta
from izhi_core.models.synapses.exponential import Exponential
from izhi_core.models.synapses.kind import SynapseKind
from izhi_core.models.synapses.pulse import Pulse
from izhi_core.models.timing import Interval
from izhi_core.settings import AnyCase, Number, Positive, Settings, Text, lazy

KINDS: dict[str, type[SynapseKind]] = {
    "pulse": Pulse,
    "delta": Delta,
    "exponential": Exponential,
    "alpha": Alpha,
}

if TYPE_CHECKING:
    KindName = str
else:
    KindName = Literal[tuple(KINDS)]
_MEANINGS = "; ".join(f"`{name}` is {kind.meaning}" for name, kind in KINDS.items()) + "."


class SynapseKey(NamedTuple):
    """Synapses with the same key act alike, so the engine adds them up in one channel."""

    kind: str
    numbers: tuple[Any, ...]  # the fields of the kind
    conductance: tuple[Any, ...]  # its reversal potential and its name, or nothing for a current


class Synapse(Settings):
    """A synapse says what a spike of weight w does. The kind alone is short for `{kind: …}`."""

    kind: Annotated[KindName, AnyCase] = Field(default="pulse", description=_MEANINGS)
    tau_ms: Positive = 1
    """The time constant τ, which for a pulse is its length. A delta synapse has none."""
    reversal_mv: Number | None = None
    """If given, a spike opens a conductance g in place of a current, and the current is
    g · (`reversal_mv` − v). The weight is then in the model's unit of current per mV."""
    name: Text | None = None
    """A recorded neuron's conductances of this name are stored as `trace_g_<name>`. Default: by
    the reversal potential, as in `trace_g_0mv` and `trace_g_minus80mv`."""
    initial: Value = 0.0
    """An exponential synapse's current or conductance at time 0, in each target neuron. Those of
    several projections add up. A drawn one may be negative in some neurons, as in COBA's start."""

    @model_validator(mode="before")
    @classmethod
    def _from_kind(cls, data: Any) -> Any:
        return {"kind": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _consistent(self) -> "Synapse":
        """Refuse keys that do not go with the kind, or with each other."""
        self.dynamics.check()
        if self.reversal_mv is not None and self.is_jump:
            message = "a conductance lasts some time. Make the kind exponential, alpha or pulse."
            raise SettingError("reversal_mv", message)
        if self.name and self.reversal_mv is None:
            raise SettingError("name", "name is for a conductance. Add reversal_mv, or remove it.")
        if self.name and not f"g{self.name}".isidentifier():
            raise SettingError("name", "name the conductance with letters, digits and _.")
        if self.initial:
            if not self.dynamics.takes_initial:
                raise SettingError("initial", "only an exponential synapse has an initial value.")
            typical = self.initial.span(0)[1] if isinstance(self.initial, Drawn) else self.initial
            self.check_sign("initial", typical)
        return self

    def check_sign(self, key: str, value: Drawn | float) -> None:
        """Refuse a negative conductance."""
        least = span_of(value)[0]
        if self.reversal_mv is not None and least < 0:
            drawn = isinstance(value, Drawn)
            what = f"can be drawn as low as {least:.3g}" if drawn else f"is {least:g}"
            advice = "Add `min: 0` to it" if drawn else "Inhibition comes from a low reversal_mv"
            raise SettingError(key, f"{key} {what}, and no conductance is negative. {advice}.")

    @property
    def trace_name(self) -> str:
        """Return the name under which a recorded neuron's conductance is stored."""
        by_reversal = f"{self.reversal_mv or 0:.12g}mv".replace("-", "minus").replace(".", "p")
        return f"g_{self.name or by_reversal}"

    @lazy
    def dynamics(self) -> SynapseKind:
        """Return the synapse's kind, filled in from the keys that it uses."""
        kind = KINDS[self.kind]
        return kind(**{each.name: getattr(self, each.name) for each in fields(kind)})

    @property
    def is_jump(self) -> bool:
        return self.dynamics.is_jump

    def interval(self, owner: Key) -> Interval:
        """Return the time that the step must divide. `owner` is the key of what has the synapse."""
        return Interval((*owner, "synapse"), f"the {self.kind}", self.dynamics.held_ms)

    @lazy
    def key(self) -> SynapseKey:
        conductance = () if self.reversal_mv is None else (self.reversal_mv, self.name or "")
        return SynapseKey(self.kind, tuple(vars(self.dynamics).values()), conductance)
