"""The general description of a run. Every preset is turned into this."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from izhi_core.errors import Key, SettingError, unknown
from izhi_core.files.reading import Reading
from izhi_core.files.records import Labels
from izhi_core.models import warnings
from izhi_core.models.feasibility import check_projection, conductance_unit
from izhi_core.models.neuron_names import NeuronNames, names_in
from izhi_core.models.neurons.model import SPLIT_INTEGRATORS, Model
from izhi_core.models.population import Population
from izhi_core.models.projection import InTurn, Projection
from izhi_core.models.sources import MAX_RATE_HZ, SpikeSource, steps_of
from izhi_core.models.stimuli import Kick, Noise, Poisson, RandomLevels
from izhi_core.models.stimuli.random_inputs import RandomInput
from izhi_core.models.synapses import Synapse
from izhi_core.models.timing import Timing, check_step
from izhi_core.settings import AnyCase, lazy, under

EVERYONE = "all"
MAX_NEURONS = 100_000_000
_MOST_WEIGHT_SAMPLES = 10_000
_EVALUATIONS = {"rk2": 1.5, "rk4": 2.5}


class Network(Timing):
    """Your own populations and projections. Neurons are numbered by population name, A to Z,
    and sources of spikes after all others."""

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
        self._check_sizes()
        models = [population.equations for population in self.cells.values()]
        preferred = {model.integrator for model in models}
        if self.integrator is None:
            self.integrator = preferred.pop() if len(preferred) == 1 else "rk2"  # type: ignore[assignment]
        self.dt_ms = self.dt_ms or float(min(model.dt_ms for model in models))
        for population, model in zip(self.cells.values(), models, strict=True):
            self._check_methods(str(population.model), model)
        check_step(self.dt_ms, self._intervals())
        for name, projection in self.projections.items():
            with under("projections", name):
                self._check_ends(projection)
        for name, source in self.sources.items():
            with under("populations", name, "spikes"):
                self._fit_source(name, source)
        for name, projection in self.projections.items():
            ends = projection.source, projection.target
            with under("projections", name):
                if projection.matrix or projection.edges:
                    with under(str(projection.rule)):
                        projection.read_file(*map(self.neuron_names, ends))
                sources, targets = (self.neurons[each] for each in ends)
                check_projection(projection, sources, targets, self.steps_per_ms)
        if not self.plastic:
            self.weights_every_ms, self.keep_weights = None, False
        elif len(self.weight_times_ms) > _MOST_WEIGHT_SAMPLES:
            message = f"weights_every_ms gives over {_MOST_WEIGHT_SAMPLES:,} samples. Raise it."
            raise SettingError("weights_every_ms", message)
        return self

    def network(self, folder: Path | None = None) -> "Network":
        return self

    @lazy
    def steps_per_ms(self) -> int:
        return round(1 / (self.dt_ms or 1))

    @lazy
    def cells(self) -> dict[str, Population]:
        """The populations that have a model."""
        return {name: each for name, each in self.populations.items() if not each.spikes}

    @lazy
    def sources(self) -> dict[str, SpikeSource]:
        return {name: each.spikes for name, each in self.populations.items() if each.spikes}

    @lazy
    def plastic(self) -> dict[str, Projection]:
        return {name: each for name, each in self.projections.items() if each.plasticity}

    @lazy
    def n_neurons(self) -> int:
        """With the sources of spikes."""
        return sum(population.size for population in self.populations.values())

    @lazy
    def neurons(self) -> dict[str, range]:
        """Each population's neuron numbers, then those of `all`."""
        ranges, first = {}, 0
        for name in (*self.cells, *self.sources):
            ranges[name] = range(first, first + self.populations[name].size)
            first = ranges[name].stop
        return ranges | {EVERYONE: range(sum(each.size for each in self.cells.values()))}

    @lazy
    def kept_ms(self) -> range:
        """The stretch of the run that is stored. The run ends with it."""
        return range(*self.keep_ms or (self.duration_ms,))

    @property
    def kept_transient_ms(self) -> int:
        return max(self.transient_ms - self.kept_ms.start, 0)

    @property
    def n_steps(self) -> int:
        return self.kept_ms.stop * self.steps_per_ms

    @property
    def weight_times_ms(self) -> range:
        """When plastic weights are summed up. They are at the run's end too."""
        every_ms = self.weights_every_ms or max(math.ceil(self.duration_ms / 100), 100)
        return range(0, self.kept_ms.stop, every_ms)

    @lazy
    def rate_ranges_hz(self) -> dict[str, tuple[float, float]]:
        """The lowest and the highest rate of each Poisson source."""
        poisson = {name: each for name, each in self.sources.items() if not each.file}
        return {k: x.range_hz(self.n_steps, self.steps_per_ms) for k, x in poisson.items()}

    def onto(self, name: str) -> dict[str, Projection]:
        """The projections that reach a population with a model."""
        return {k: x for k, x in self.projections.items() if x.target in (name, EVERYONE)}

    def synapses_of(self, name: str) -> list[Synapse]:
        """Of a population's Poisson inputs and of the projections onto it."""
        inputs = [x.synapse for x in self.populations[name].stimulus if isinstance(x, Poisson)]
        return inputs + [each.synapse for each in self.onto(name).values()]

    def trace_units(self, name: str) -> dict[str, str]:
        """Of what is stored for a population's recorded neurons. The current is last."""
        model = self.populations[name].equations
        conducting = [x.trace_name for x in self.synapses_of(name) if x.reversal_mv is not None]
        if taken := model.variables.keys() & conducting:
            message = f"the model has a variable {min(taken)}. Give the conductance another name."
            raise SettingError("record_neurons", message)
        conductances = dict.fromkeys(conducting, conductance_unit(model.current_unit))
        return {**model.variables, **conductances, "current": model.current_unit or "1"}

    def most_spikes(self, name: str) -> int:
        """That a population can send in one step."""
        size, source = len(self.neurons[name]), self.sources.get(name)
        if source and not source.file:
            mean = size * self.rate_ranges_hz[name][1] / (1000 * self.steps_per_ms)
            return int(mean + 10 * math.sqrt(mean)) + 32  # exceeded once in 10^20 steps
        if source:
            steps = steps_of(source.trains, self.steps_per_ms)
            return int(np.unique(steps, return_counts=True)[1].max())
        return size

    def n_synapses(self, projection: Projection) -> float:
        sizes = (len(self.neurons[each]) for each in (projection.source, projection.target))
        return projection.n_synapses(*sizes)

    def current_unit(self, projection: Projection) -> str:
        """Of its targets, or of the first of them."""
        target = self.cells.get(projection.target) or next(iter(self.cells.values()))
        return target.equations.current_unit

    def random_inputs(self, name: str) -> dict[str, RandomInput]:
        """A population's, by the key of their random numbers."""
        return self.populations[name].random_inputs(pin_first=self.draws == "by_number")

    def warnings(self) -> Iterator[tuple[Key, str]]:
        """What can be simulated, but hardly as it was meant."""
        for name, population in self.cells.items():
            found = warnings.of_cells(population, self.duration_ms, self.steps_per_ms)
            yield from ((("populations", name, *key), doubt) for key, doubt in found)
        for name, source in self.sources.items():
            lowest_hz = self.rate_ranges_hz.get(name, (0, 0))[0]
            found = warnings.of_source(source, lowest_hz, self.duration_ms, self.steps_per_ms)
            yield from ((("populations", name, "spikes", *key), doubt) for key, doubt in found)
        for name, population in self.populations.items():
            found = warnings.of_lesion(population, self.duration_ms)
            yield from ((("populations", name, *key), doubt) for key, doubt in found)
        for name, each in self.projections.items():
            rosters = [self.neuron_names(end) for end in (each.source, each.target) if each.edges]
            targets = [x for k, x in self.cells.items() if each.target in (k, EVERYONE)]
            times = self.duration_ms, self.steps_per_ms
            found = warnings.of_projection(each, rosters, targets, *times)
            yield from ((("projections", name, *key), doubt) for key, doubt in found)
        yield from ((("projections", *key), x) for key, x in warnings.of_labels(self.projections))
        for place, reading in self.readings():
            for doubt in reading.doubts:
                yield place, doubt

    def readings(self) -> Iterator[tuple[Key, Reading]]:
        """What was understood of each data file, and the setting that names it."""
        for name, population in self.populations.items():
            yield from ((("populations", name, *key), each) for key, each in population.readings())
        for name, projection in self.projections.items():
            if projection.matrix or projection.edges:
                yield ("projections", name, str(projection.rule)), projection.content.reading

    def step_work(self, name: str) -> float:
        """Roughly the ns that a step takes for one neuron of a population."""
        if name in self.sources:
            return 0.3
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
        if self.keep_ms == (0, self.duration_ms):
            self.keep_ms = None
        if not self.kept_ms or not self.transient_ms < self.kept_ms.stop <= self.duration_ms:
            raise SettingError(
                "keep_ms",
                f"write {list(self.keep_ms or ())} as [from, to], with an end after transient_ms "
                f"({self.transient_ms}) and within duration_ms ({self.duration_ms}).",
            )
        if self.sources and not self.neurons[EVERYONE]:
            message = "there are only sources of spikes. Add a population with a model."
            raise SettingError("populations", message)
        if EVERYONE in self.populations and len(self.populations) > 1:
            message = f"'{EVERYONE}' stands for the whole network. Rename this population."
            raise SettingError(("populations", EVERYONE), message)
        count = self.n_neurons
        if not 0 < count <= MAX_NEURONS:
            message = f"the network has {count:,} neurons. Give it 1 to {MAX_NEURONS:,}."
            raise SettingError("populations", message)
        cells = self.neurons[EVERYONE]
        if self.record_neurons and (last := self.record_neurons[-1]) not in cells:
            what = f"neuron {last} has no model" if last < count else f"there is no neuron {last}"
            message = f"{what}. Choose from 0 to {len(cells) - 1}."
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
                if isinstance(each, Noise | RandomLevels | Kick):
                    intervals[*key, "interval_ms"] = "the noise interval", each.interval_ms
                elif isinstance(each, Poisson) and each.synapse.kind == "pulse":
                    intervals[*key, "synapse"] = "the pulse", each.synapse.tau_ms
        for name, projection in self.projections.items():
            if projection.synapse.kind == "pulse":
                intervals["projections", name, "synapse"] = "the pulse", projection.synapse.tau_ms
            if isinstance(delay := projection.delay_ms, InTurn):
                for i, ms in enumerate(delay.in_turn):
                    intervals["projections", name, "delay_ms", "in_turn", i] = "the delay", ms
            elif isinstance(delay, float):
                intervals["projections", name, "delay_ms"] = "the delay", delay
        return intervals

    def _check_ends(self, projection: Projection) -> None:
        for end in ("source", "target"):
            if (name := getattr(projection, end)) not in self.neurons:
                raise SettingError(end, unknown("population", name, self.populations))
        if projection.target in self.sources:
            message = f"'{projection.target}' is a source of spikes, and takes no input."
            raise SettingError("target", f"{message} Give it a model, or choose another target.")

    def _fit_source(self, name: str, source: SpikeSource) -> None:
        if source.file:
            with under("file"):
                source.fit(self.neuron_names(name), self.duration_ms)
        elif (peak := self.rate_ranges_hz[name][1]) > MAX_RATE_HZ:
            message = f"the rate reaches {peak:,.0f} Hz. Keep it to {MAX_RATE_HZ:,.0f}."
            raise SettingError("rate_hz", message)

    def _labels(self, name: str) -> list[Labels]:
        """The columns of files that speak of this population's neurons."""
        source = self.sources.get(name)
        found = [source.listed.neurons] if source and source.file else []
        for each in (each for each in self.projections.values() if each.edges):
            found += [each.listed.sources] * (each.source == name)
            found += [each.listed.targets] * (each.target == name)
        return [each for each in found if each]

    def neuron_names(self, name: str) -> NeuronNames:
        """How files refer to the neurons of a population, or of `all`."""
        listed = {key: each.listed_names for key, each in self.populations.items()}
        size, names, labels = len(self.neurons[name]), listed.get(name), self._labels(name)
        if name not in listed and all(listed[key] for key in self.cells):
            names = tuple(each for key in self.cells for each in listed[key] or ())
        if names is not None:
            others = frozenset(each for key in listed for each in listed[key] or ())
            return NeuronNames(name, size, names, others)
        is_auto = name in listed and self.populations[name].names == "auto"
        if labels and (is_auto or not all(each.are_mostly_numbers for each in labels)):
            return NeuronNames(name, size, names_in(labels, name, size))
        return NeuronNames(name, size)
