"""This is the preset `potjans2014`.

Its numbers are those of the model's reference implementation, INM-6/microcircuit-PD14-model.
"""

import math
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field, field_validator

from izhi_core.errors import SettingError, unknown
from izhi_core.models.lesions import Lesion
from izhi_core.models.presets.preset import Preset
from izhi_core.models.timing import Integrator
from izhi_core.settings import AnyCase, Count, NonNegative, Positive, PositiveCount

THALAMUS = "thalamus"


class Layer(NamedTuple):
    """This is one of the eight populations, at full scale."""

    size: int
    background_inputs: int
    v0_mean: float
    v0_sd: float
    rate_hz: float


LAYERS = {
    "L23E": Layer(20683, 1600, -68.28, 5.36, 0.903),
    "L23I": Layer(5834, 1500, -63.16, 4.57, 2.965),
    "L4E": Layer(21915, 2100, -63.33, 4.74, 4.414),
    "L4I": Layer(5479, 1900, -63.45, 4.94, 5.876),
    "L5E": Layer(4850, 2000, -63.11, 4.94, 7.569),
    "L5I": Layer(1065, 1900, -61.66, 4.55, 8.633),
    "L6E": Layer(14395, 2900, -66.72, 5.46, 1.105),
    "L6I": Layer(2948, 2100, -61.43, 4.48, 7.829),
}
_SIZES = {name: each.size for name, each in LAYERS.items()} | {THALAMUS: 902}
# The chance that a pair is connected: a row for each target, a column for each of `_SIZES`.
_PROBABILITIES = {
    "L23E": (0.1009, 0.1689, 0.0437, 0.0818, 0.0323, 0, 0.0076, 0, 0),
    "L23I": (0.1346, 0.1371, 0.0316, 0.0515, 0.0755, 0, 0.0042, 0, 0),
    "L4E": (0.0077, 0.0059, 0.0497, 0.1350, 0.0067, 0.0003, 0.0453, 0, 0.0983),
    "L4I": (0.0691, 0.0029, 0.0794, 0.1597, 0.0033, 0, 0.1057, 0, 0.0619),
    "L5E": (0.1004, 0.0622, 0.0505, 0.0057, 0.0831, 0.3726, 0.0204, 0, 0),
    "L5I": (0.0548, 0.0269, 0.0257, 0.0022, 0.0600, 0.3158, 0.0086, 0, 0),
    "L6E": (0.0156, 0.0066, 0.0211, 0.0166, 0.0572, 0.0197, 0.0396, 0.2252, 0.0512),
    "L6I": (0.0364, 0.0010, 0.0034, 0.0005, 0.0277, 0.0080, 0.0658, 0.1443, 0.0196),
}
# In nF, MΩ, mV, ms and nA.
_CELL = {"c_m": 0.25, "r_m": 40, "e_leak": -65, "v_reset": -65, "v_threshold": -50}
_WEIGHT, _TAU_MS = 0.08781, 0.5  # a potential of 0.15 mV
_RHEOBASE = 15 / 40
_SYNAPSE = {"kind": "exponential", "tau_ms": _TAU_MS}


class Potjans2014(Preset):
    """The cortical microcircuit of Potjans and Diesmann (2014) is four layers under 1 mm² of
    cortex, with 77,169 leaky integrate-and-fire neurons and 299 million synapses."""

    dt_ms: Positive = 0.1
    """The integrator's step. It must divide 1 ms."""
    integrator: Integrator = "rk2"
    """How a step is taken."""
    duration_ms: PositiveCount = 1500
    """The length of a run."""
    transient_ms: Count = 500
    """The time at the start of a run that the measures leave out. Its spikes are still stored."""
    scale: Annotated[Positive, Field(ge=0.001, le=4)] = 1
    """A factor on the number of neurons, and on the number of inputs to each. Weights grow by
    1/√scale, and a constant current makes up the mean input that is lost at the full model's
    rates."""
    g: NonNegative = 4
    """An inhibitory synapse is this many times as strong as an excitatory one."""
    background: Annotated[Literal["poisson", "constant"], AnyCase] = "poisson"
    """The input from outside: spikes, as in the paper, or their mean current."""
    background_hz: NonNegative = 8
    """The rate of each input from outside."""
    thalamus_hz: NonNegative = 0
    """A rate above 0 adds 902 thalamic sources, which fire at this rate during `thalamus_ms`. The
    paper has 120 Hz."""
    thalamus_ms: tuple[NonNegative, Positive] = (700, 710)
    """The time during which the thalamus fires, as [from, to]."""
    silence: dict[str, Lesion] = Field(default_factory=dict)
    """The lesion of each population that has one, by the population's name."""

    @field_validator("silence")
    @classmethod
    def _of_layers(cls, lesions: dict[str, Any]) -> dict[str, Any]:
        for name in lesions:
            if name.upper() not in LAYERS:
                raise SettingError((name,), unknown("population", name, LAYERS))
        return {name.upper(): each for name, each in lesions.items()}

    def parts(self) -> dict[str, Any]:
        populations = {name: self._population(name) for name in LAYERS}
        if self.thalamus_hz:
            start_ms, stop_ms = self.thalamus_ms
            spikes = {"rate_hz": self.thalamus_hz, "start_ms": start_ms, "stop_ms": stop_ms}
            populations[THALAMUS] = {"size": self._size(THALAMUS), "spikes": spikes}
        projections = {
            f"{source}_{target}": self._projection(source, target)
            for target in LAYERS
            for source in populations
            if _synapses(source, target)
        }
        return {"populations": populations, "projections": projections}

    def _size(self, name: str) -> int:
        return round(self.scale * _SIZES[name])

    def _weight(self, source: str, target: str) -> float:
        """Return the mean weight between two populations, at full scale."""
        if source.endswith("I"):
            return -self.g * _WEIGHT
        return 2 * _WEIGHT if (source, target) == ("L4E", "L23E") else _WEIGHT

    def _population(self, name: str) -> dict[str, Any]:
        """Describe one population, with the background input that keeps its rate at any scale."""
        layer = LAYERS[name]
        root, rate_hz = math.sqrt(self.scale), layer.background_inputs * self.background_hz
        # The mean currents at full scale, from outside and from the network itself.
        outside = rate_hz * _WEIGHT * _TAU_MS / 1000
        recurrent = math.fsum(
            _synapses(source, name)
            / layer.size
            * each.rate_hz
            * self._weight(source, name)
            * _TAU_MS
            / 1000
            for source, each in LAYERS.items()
        )
        spikes = {"kind": "poisson", "rate_hz": self.scale * rate_hz, "weight": _WEIGHT / root}
        is_poisson = self.background == "poisson"
        # A constant current makes up what spikes no longer bring.
        current = (1 - root) * recurrent + (1 - root if is_poisson else 1) * outside
        if not is_poisson and current < _RHEOBASE < outside:
            raise SettingError(
                "background",
                f"at scale {self.scale:g}, a constant background leaves {name} below threshold, "
                "and activity may never start. Use `background: poisson`, or a larger scale.",
            )
        return {
            "size": self._size(name),
            "model": "leaky_if",
            "parameters": _CELL
            | {"refractory_ms": 2, "v0": {"normal": [layer.v0_mean, layer.v0_sd]}},
            "current": current,
            "stimulus": [spikes | {"synapse": _SYNAPSE}] if is_poisson else [],
            "silence": self.silence.get(name),
        }

    def _projection(self, source: str, target: str) -> dict[str, Any]:
        weight = self._weight(source, target) / math.sqrt(self.scale)
        delay_ms = 0.75 if source.endswith("I") else 1.5
        return {
            "source": source,
            "target": target,
            "total": round(_synapses(source, target) * self.scale**2),
            "weight": {"normal": [weight, abs(weight) / 10], "min" if weight > 0 else "max": 0},
            # The reference's bound at its step, which is kept at others.
            "delay_ms": {"normal": [delay_ms, delay_ms / 2], "min": 0.05},
            "synapse": _SYNAPSE,
        }


def _synapses(source: str, target: str) -> int:
    """Count the random pairs, at full scale, that connect a given pair with the listed chance."""
    chance = _PROBABILITIES[target][list(_SIZES).index(source)]
    return round(math.log1p(-chance) / math.log1p(-1 / (_SIZES[source] * _SIZES[target])))
