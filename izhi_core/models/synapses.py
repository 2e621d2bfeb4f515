"""How a spike acts on its target."""

from typing import Annotated, Any, Literal

from pydantic import model_validator

from izhi_core.errors import SettingError
from izhi_core.models.distributions import Drawn, Value, span_of
from izhi_core.settings import AnyCase, Number, Positive, Settings, Text


class Synapse(Settings):
    """What a spike of weight w does. The kind alone is short for `{kind: …}`."""

    kind: Annotated[Literal["pulse", "delta", "exponential", "alpha"], AnyCase] = "pulse"
    """A current w for τ; a jump of v by w; a current w·e^(−t/τ); a current w·(t/τ)·e^(1−t/τ)."""
    tau_ms: Positive = 1
    """τ. A delta synapse has none."""
    reversal_mv: Number | None = None
    """Makes that a conductance g, in the model's unit of current per mV, which gives the current
    g · (`reversal_mv` − v)."""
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
        if self.reversal_mv is not None and self.kind == "delta":
            message = "a conductance lasts some time. Make the kind exponential, alpha or pulse."
            raise SettingError("reversal_mv", message)
        if self.name and self.reversal_mv is None:
            raise SettingError("name", "name is for a conductance. Add reversal_mv, or remove it.")
        if self.name and not f"g{self.name}".isidentifier():
            raise SettingError("name", "name the conductance with letters, digits and _.")
        if self.initial:
            if self.kind != "exponential":
                raise SettingError("initial", "only an exponential synapse has an initial value.")
            typical = self.initial.span(0)[1] if isinstance(self.initial, Drawn) else self.initial
            self.check_sign("initial", typical)
        return self

    def check_sign(self, key: str, value: Drawn | float) -> None:
        """Refuse a negative conductance."""
        if self.reversal_mv is not None and (least := span_of(value)[0]) < 0:
            drawn = isinstance(value, Drawn)
            what = f"can be drawn as low as {least:.3g}" if drawn else f"is {least:g}"
            advice = "Add `min: 0` to it" if drawn else "Inhibition comes from a low reversal_mv"
            raise SettingError(key, f"{key} {what}, and no conductance is negative. {advice}.")

    @property
    def trace_name(self) -> str:
        """Of a conductance."""
        by_reversal = f"{self.reversal_mv or 0:.12g}mv".replace("-", "minus").replace(".", "p")
        return f"g_{self.name or by_reversal}"

    @property
    def key(self) -> tuple[str, float, tuple[Any, ...]]:
        """Equal for synapses that act alike."""
        conducts = () if self.reversal_mv is None else (self.reversal_mv, self.name or "")
        return self.kind, 0 if self.kind == "delta" else self.tau_ms, conducts
