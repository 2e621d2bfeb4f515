"""The general description of a run. Every preset is turned into this."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, model_validator

from izhi_core.errors import Key, SettingError, unknown
from izhi_core.files.reading import Reading
from izhi_core.files.schema import AnyCase, under
from izhi_core.models.distributions import Drawn
from izhi_core.models.neurons.model import SPLIT_INTEGRATORS, Model
from izhi_core.models.population import Population
from izhi_core.models.stimuli import Noise, Poisson, RandomLevels, Recorded, Waveform
from izhi_core.models.stimuli.random_inputs import RandomInput
from izhi_core.models.stimuli.waveforms import PulseTrain
from izhi_core.models.synapses import Projection
from izhi_core.models.timing import Timing, check_step

EVERYONE = "all"
MAX_NEURONS = 100_000_000
MAX_DELAY_STEPS = 60_000
_EVALUATIONS = {"rk2": 1.5, "rk4": 2.5}


class Network(Timing):
    """Your own populations and projections. Neurons are numbered by population name, A to Z."""

    populations: Annotated[dict[str, Population], Field(min_length=1)]
    """By name."""
    projections: dict[str, Projection] = Field(default_factory=dict)
    """By name."""
    draws: Annotated[Literal["by_name", "by_number"], AnyCase] = "by_name"
    """What a random number belongs to: a named population, input or projection, or, as in the
    network presets, a neuron's number in the whole network."""

    @model_validator(mode="after")
    def _resolve(self) -> "Network":
        # Sorted, so that the order of keys in a file changes neither numbering nor rounding.
        self.populations = dict(sorted(self.populations.items()))
        self.projections = dict(sorted(self.projections.items()))
        self.record_neurons = sorted(set(self.record_neurons))
        models = [population.equations for population in self.populations.values()]
        preferred = {model.integrator for model in models}
        if self.integrator is None:
            self.integrator = preferred.pop() if len(preferred) == 1 else "rk2"  # type: ignore[assignment]
        self.dt_ms = self.dt_ms or float(min(model.dt_ms for model in models))
        self._check_sizes()
        for population, model in zip(self.populations.values(), models, strict=True):
            self._check_methods(str(population.model), model)
        check_step(self.dt_ms, self._intervals())
        for name, projection in self.projections.items():
            with under("projections", name):
                self._check_projection(projection)
        return self

    def network(self, folder: Path | None = None) -> "Network":
        return self

    @cached_property
    def steps_per_ms(self) -> int:
        return round(1 / (self.dt_ms or 1))

    @cached_property
    def n_neurons(self) -> int:
        return sum(population.size for population in self.populations.values())

    @cached_property
    def neurons(self) -> dict[str, range]:
        """Each population's neuron numbers, then those of `all`."""
        ranges, first = {}, 0
        for name, population in self.populations.items():
            ranges[name] = range(first, first + population.size)
            first += population.size
        return ranges | {EVERYONE: range(first)}

    def random_inputs(self, name: str) -> dict[str, RandomInput]:
        """A population's, by the key of their random numbers."""
        return self.populations[name].random_inputs(pin_first=self.draws == "by_number")

    def warnings(self) -> Iterator[tuple[Key, str]]:
        """What can be simulated, but hardly as it was meant."""
        for name, population in self.populations.items():
            for parameter, message in population.warnings():
                yield ("populations", name, "parameters", parameter), message
            for i, each in enumerate(population.stimulus):
                if isinstance(each, PulseTrain) and each.width_ms > each.period_ms:
                    message = (
                        "width_ms is over period_ms, so each pulse ends where the next is due."
                    )
                    yield ("populations", name, "stimulus", i, "width_ms"), message
                if isinstance(each, Waveform) and (what := each.unresolved(self.steps_per_ms)):
                    key = "populations", name, "stimulus", i
                    yield key, f"dt_ms {self.dt_ms:g} cannot resolve {what}"
                if isinstance(each, Recorded) and (
                    doubt := each.absence(self.duration_ms)
                    or each.unit_mismatch(population.equations.current_unit)
                ):
                    yield ("populations", name, "stimulus", i, "file"), doubt
        for place, reading in self.readings():
            for doubt in reading.doubts:
                yield place, doubt

    def readings(self) -> Iterator[tuple[Key, Reading]]:
        """What was understood of each data file, and the setting that names it."""
        for name, population in self.populations.items():
            for i, each in enumerate(population.stimulus):
                if isinstance(each, Recorded):
                    yield ("populations", name, "stimulus", i, "file"), each.content.reading
        for name, projection in self.projections.items():
            if projection.matrix:
                yield ("projections", name, "matrix"), projection.weights.reading

    def step_work(self, name: str) -> float:
        """Roughly the ns that a step takes for one neuron of a population."""
        model = self.populations[name].equations
        return _EVALUATIONS.get(str(self.integrator), 1) * (
            1 if model.reset else len(model.variables)
        )

    def _check_sizes(self) -> None:
        if self.transient_ms >= self.duration_ms:
            raise SettingError(
                "transient_ms" if self.transient_ms != 200 else "duration_ms",
                f"transient_ms ({self.transient_ms}) leaves nothing of duration_ms "
                f"({self.duration_ms}) to measure. Shorten transient_ms or lengthen the run.",
            )
        if EVERYONE in self.populations and len(self.populations) > 1:
            message = f"'{EVERYONE}' stands for the whole network. Rename this population."
            raise SettingError(("populations", EVERYONE), message)
        count = self.n_neurons
        if not 0 < count <= MAX_NEURONS:
            message = f"the network has {count:,} neurons. Give it 1 to {MAX_NEURONS:,}."
            raise SettingError("populations", message)
        if self.record_neurons and self.record_neurons[-1] >= count:
            message = f"there is no neuron {self.record_neurons[-1]}. Choose from 0 to {count - 1}."
            raise SettingError("record_neurons", message)

    def _check_methods(self, name: str, model: Model) -> None:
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

    def _intervals(self) -> dict[Key, tuple[str, float]]:
        intervals: dict[Key, tuple[str, float]] = {}
        for name, population in self.populations.items():
            for i, each in enumerate(population.stimulus):
                key = ("populations", name, "stimulus", i)
                if isinstance(each, Noise | RandomLevels):
                    intervals[*key, "interval_ms"] = "the noise interval", each.interval_ms
                elif isinstance(each, Poisson) and each.synapse.kind == "pulse":
                    intervals[*key, "synapse"] = "the pulse", each.synapse.tau_ms
        for name, projection in self.projections.items():
            if projection.synapse.kind == "pulse":
                intervals["projections", name, "synapse"] = "the pulse", projection.synapse.tau_ms
            if not isinstance(projection.delay_ms, Drawn):
                intervals["projections", name, "delay_ms"] = "the delay", projection.delay_ms
        return intervals

    def _check_projection(self, projection: Projection) -> None:
        for end in ("source", "target"):
            if (name := getattr(projection, end)) not in self.populations:
                raise SettingError(end, unknown("population", name, self.populations))
        shape = self.populations[projection.source].size, self.populations[projection.target].size
        if (projection.in_degree or 0) > shape[0]:
            raise SettingError(
                "in_degree",
                f"in_degree is {projection.in_degree}, but '{projection.source}' has only "
                f"{shape[0]} neurons. Lower it.",
            )
        if projection.matrix:
            with under("matrix"):
                projection.fit_matrix(shape)
        shortest, longest = (ms * self.steps_per_ms for ms in projection.delay_range_ms)
        if projection.synapse.kind == "delta" and shortest < 1 - 1e-9:
            message = f"a delta synapse needs a delay. Set delay_ms to {self.dt_ms:g} or more."
            raise SettingError("delay_ms", message)
        if longest > MAX_DELAY_STEPS:
            message = f"delay_ms is over {MAX_DELAY_STEPS:,} steps. Shorten it or raise dt_ms."
            raise SettingError("delay_ms", message)
