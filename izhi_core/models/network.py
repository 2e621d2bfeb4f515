"""A `Network` is the general description of a run. Every preset is turned into one."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from izhi_core.errors import Key, SettingError, SettingWarning, unknown
from izhi_core.files.reading import Reading
from izhi_core.files.values.labels import Labels
from izhi_core.models import warnings
from izhi_core.models.feasibility import check_projection, conductance_unit
from izhi_core.models.neuron_names import NeuronNames, names_in
from izhi_core.models.population import Population
from izhi_core.models.projection import InTurn, Projection
from izhi_core.models.sources import MAX_RATE_HZ, SpikeSource, steps_of
from izhi_core.models.stimuli import Kick, Noise, Poisson, RandomLevels
from izhi_core.models.stimuli.random_inputs import RandomInput
from izhi_core.models.synapses import Synapse
from izhi_core.models.timing import Interval, Timing, check_step
from izhi_core.models.wiring.edge_list import EdgeFile
from izhi_core.models.wiring.rule import Ends
from izhi_core.settings import AnyCase, lazy, under

EVERYONE = "all"  # the name of all neurons that have a model
MAX_NEURONS = 100_000_000
_MOST_WEIGHT_SAMPLES = 10_000


class Network(Timing):
    """You give the populations and projections yourself. Neurons are numbered by population name, A
    to Z, and sources of spikes after all others."""

    populations: Annotated[dict[str, Population], Field(min_length=1)]
    """The populations, each under a name of your choice."""
    projections: dict[str, Projection] = Field(default_factory=dict)
    """The projections, each under a name of your choice."""
    draws: Annotated[Literal["by_name", "by_number"], AnyCase] = "by_name"
    """What each random number is tied to. `by_name` ties it to a named population, input or
    projection. `by_number` ties it to a neuron's number in the whole network, as the presets of
    published networks do."""

    @model_validator(mode="after")
    def _resolve(self) -> "Network":
        """Check the network as a whole, and fill in what follows from its parts."""
        # Sorted, so that the order of keys in a file changes neither numbering nor rounding.
        self.populations = dict(sorted(self.populations.items()))
        self.projections = dict(sorted(self.projections.items()))
        self.record_neurons = sorted(set(self.record_neurons))
        self._check_sizes()
        self._choose_step()
        for name, projection in self.projections.items():
            with under("projections", name):
                self._check_ends(projection)
        for name, source in self.sources.items():
            with under("populations", name, "spikes"):
                self._fit_source(name, source)
        for name, projection in self.projections.items():
            with under("projections", name):
                self._read_wiring(projection)
                check_projection(projection, self.ends_of(projection), self.steps_per_ms)
        if not self.plastic:
            self.weights_every_ms, self.keep_weights = None, False
        elif len(self.weight_times_ms) > _MOST_WEIGHT_SAMPLES:
            message = f"weights_every_ms gives over {_MOST_WEIGHT_SAMPLES:,} samples. Raise it."
            raise SettingError("weights_every_ms", message)
        return self

    def network(self, folder: Path | None = None) -> "Network":
        """Return itself, so that `network` can be used like any other preset."""
        return self

    @lazy
    def steps_per_ms(self) -> int:
        return round(1 / (self.dt_ms or 1))

    @lazy
    def cells(self) -> dict[str, Population]:
        """Return the populations that have a model."""
        return {name: each for name, each in self.populations.items() if not each.spikes}

    @lazy
    def sources(self) -> dict[str, SpikeSource]:
        """Return the populations that only send spikes."""
        return {name: each.spikes for name, each in self.populations.items() if each.spikes}

    @lazy
    def plastic(self) -> dict[str, Projection]:
        """Return the projections that have a learning rule."""
        return {name: each for name, each in self.projections.items() if each.plasticity}

    @lazy
    def n_neurons(self) -> int:
        """Count all neurons, with the sources of spikes."""
        return sum(population.size for population in self.populations.values())

    @lazy
    def neurons(self) -> dict[str, range]:
        """Return each population's neuron numbers, and lastly those of `all`."""
        ranges, first = {}, 0
        for name in (*self.cells, *self.sources):
            ranges[name] = range(first, first + self.populations[name].size)
            first = ranges[name].stop
        return ranges | {EVERYONE: range(sum(each.size for each in self.cells.values()))}

    @lazy
    def kept_ms(self) -> range:
        """Return the stretch of the run that is stored. The run ends with it."""
        return range(*self.keep_ms) if self.keep_ms else range(self.duration_ms)

    @property
    def kept_transient_ms(self) -> int:
        """Return how much of the transient lies in the stretch that is stored."""
        return max(self.transient_ms - self.kept_ms.start, 0)

    @property
    def n_steps(self) -> int:
        return self.kept_ms.stop * self.steps_per_ms

    @property
    def weight_times_ms(self) -> range:
        """Return the times at which plastic weights are summed up, beside the run's end."""
        every_ms = self.weights_every_ms or max(math.ceil(self.duration_ms / 100), 100)
        return range(0, self.kept_ms.stop, every_ms)

    @lazy
    def rate_ranges_hz(self) -> dict[str, tuple[float, float]]:
        """Return the lowest and the highest rate of each Poisson source."""
        poisson = {name: each for name, each in self.sources.items() if not each.file}
        return {k: x.range_hz(self.n_steps, self.steps_per_ms) for k, x in poisson.items()}

    def onto(self, name: str) -> dict[str, Projection]:
        """Return the projections that reach a population with a model."""
        return {k: x for k, x in self.projections.items() if x.target in (name, EVERYONE)}

    def synapses_of(self, name: str) -> list[Synapse]:
        """Return the synapses of a population's Poisson inputs and of the projections onto it."""
        inputs = [x.synapse for x in self.populations[name].stimulus if isinstance(x, Poisson)]
        return inputs + [each.synapse for each in self.onto(name).values()]

    def trace_units(self, name: str) -> dict[str, str]:
        """Name what is stored of a population's recorded neurons, with units, the current last."""
        model = self.populations[name].equations
        conducting = [x.trace_name for x in self.synapses_of(name) if x.reversal_mv is not None]
        taken = model.variables.keys() & conducting
        if taken:
            message = f"the model has a variable {min(taken)}. Give the conductance another name."
            raise SettingError("record_neurons", message)
        conductances = dict.fromkeys(conducting, conductance_unit(model.current_unit))
        return {**model.variables, **conductances, "current": model.current_unit or "1"}

    def most_spikes(self, name: str) -> int:
        """Return the most spikes that a population can send in one step."""
        size, source = len(self.neurons[name]), self.sources.get(name)
        if source and not source.file:
            mean = size * self.rate_ranges_hz[name][1] / (1000 * self.steps_per_ms)
            return int(mean + 10 * math.sqrt(mean)) + 32  # exceeded once in 10^20 steps
        if source:
            steps = steps_of(source.trains, self.steps_per_ms)
            return int(np.unique(steps, return_counts=True)[1].max(initial=0))
        return size

    def ends_of(self, projection: Projection) -> Ends:
        """Describe a projection's two populations to its wiring rule."""
        sources, targets = self.neurons[projection.source], self.neurons[projection.target]
        overlap = max(sources.start, targets.start) < min(sources.stop, targets.stop)
        bars_self = overlap and not projection.autapses
        return Ends(projection.source, projection.target, len(sources), len(targets), bars_self)

    def n_synapses(self, projection: Projection) -> float:
        """Return a projection's mean number of synapses."""
        return projection.rule.count(self.ends_of(projection))

    def current_unit(self, projection: Projection) -> str:
        """Return the unit of current of a projection's targets, or of the first of them."""
        target = self.cells.get(projection.target) or next(iter(self.cells.values()))
        return target.equations.current_unit

    def random_inputs(self, name: str) -> dict[str, RandomInput]:
        """Return a population's random inputs, each under the key of its random numbers."""
        return self.populations[name].random_inputs(pin_first=self.draws == "by_number")

    def warnings(self) -> Iterator[SettingWarning]:
        """Point out what can be simulated, but hardly does what its author meant."""
        duration_ms, steps_per_ms = self.duration_ms, self.steps_per_ms
        for name, population in self.cells.items():
            found = warnings.of_cells(population, duration_ms, steps_per_ms)
            yield from warnings.below(found, "populations", name)
        for name, source in self.sources.items():
            lowest_hz, _ = self.rate_ranges_hz.get(name, (0, 0))
            found = warnings.of_source(source, lowest_hz, duration_ms, steps_per_ms)
            yield from warnings.below(found, "populations", name, "spikes")
        for name, population in self.populations.items():
            found = warnings.of_lesion(population, duration_ms)
            yield from warnings.below(found, "populations", name)
        for name, projection in self.projections.items():
            yield from warnings.below(self._warnings_of(projection), "projections", name)
        yield from warnings.below(warnings.of_matrix_labels(self.projections), "projections")
        for key, reading in self.readings():
            for message in reading.warnings:
                yield SettingWarning(key, message)

    def _warnings_of(self, projection: Projection) -> Iterator[SettingWarning]:
        targets = [x for name, x in self.cells.items() if projection.target in (name, EVERYONE)]
        yield from warnings.of_projection(projection, targets, self.duration_ms, self.steps_per_ms)
        if isinstance(projection.rule, EdgeFile):
            unit = self.current_unit(projection)
            yield from warnings.of_edge_values(projection, projection.rule, unit, self.steps_per_ms)
            source, target = map(self.neuron_names, (projection.source, projection.target))
            yield from warnings.of_edge_names(source, target)

    def readings(self) -> Iterator[tuple[Key, Reading]]:
        """Yield the key of each data file that it names, and what was understood of that file."""
        for name, population in self.populations.items():
            for key, reading in population.readings():
                yield ("populations", name, *key), reading
        for name, projection in self.projections.items():
            if projection.file:
                key = "projections", name, str(projection.rule_key)
                yield key, projection.file.content.reading

    def _check_sizes(self) -> None:
        """Refuse a run without measured time or neurons, and recorded neurons that do not exist."""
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
        if self.record_neurons and self.record_neurons[-1] not in cells:
            last = self.record_neurons[-1]
            what = f"neuron {last} has no model" if last < count else f"there is no neuron {last}"
            message = f"{what}. Choose from 0 to {len(cells) - 1}."
            raise SettingError("record_neurons", message)

    def _choose_step(self) -> None:
        """Take the step and the integrator from the models unless given, and check both."""
        models = {str(each.model): each.equations for each in self.cells.values()}
        preferred = {model.integrator for model in models.values()}
        if self.integrator is None:
            self.integrator = preferred.pop() if len(preferred) == 1 else "rk2"  # type: ignore[assignment]
        self.dt_ms = self.dt_ms or float(min(model.dt_ms for model in models.values()))
        for name, model in models.items():
            self._check_methods(name, model)
        check_step(self.dt_ms, list(self._intervals()))

    def _intervals(self) -> Iterator[Interval]:
        """Yield every length of time that the step must divide."""
        key: Key
        for name, population in self.populations.items():
            for i, each in enumerate(population.stimulus):
                key = "populations", name, "stimulus", i
                if isinstance(each, Noise | RandomLevels | Kick):
                    yield Interval((*key, "interval_ms"), "the noise interval", each.interval_ms)
                elif isinstance(each, Poisson):
                    yield each.synapse.interval(key)
        for name, projection in self.projections.items():
            key, delay = ("projections", name), projection.delay_ms
            yield projection.synapse.interval(key)
            if isinstance(delay, InTurn):
                for i, ms in enumerate(delay.in_turn):
                    yield Interval((*key, "delay_ms", "in_turn", i), "the delay", ms)
            elif isinstance(delay, float):
                yield Interval((*key, "delay_ms"), "the delay", delay)

    def _read_wiring(self, projection: Projection) -> None:
        """Read a projection's file, which can be done only once its populations are known."""
        if projection.file:
            with under(str(projection.rule_key)):
                source, target = map(self.neuron_names, (projection.source, projection.target))
                projection.file.read(source, target)

    def _check_ends(self, projection: Projection) -> None:
        for end, name in (("source", projection.source), ("target", projection.target)):
            if name not in self.neurons:
                raise SettingError(end, unknown("population", name, self.populations))
        if projection.target in self.sources:
            message = f"'{projection.target}' is a source of spikes, and takes no input."
            raise SettingError("target", f"{message} Give it a model, or choose another target.")

    def _fit_source(self, name: str, source: SpikeSource) -> None:
        """Read a source's file of spikes, or check its highest rate."""
        if source.file:
            with under("file"):
                source.fit(self.neuron_names(name), self.duration_ms)
            return
        _, peak = self.rate_ranges_hz[name]
        if peak > MAX_RATE_HZ:
            message = f"the rate reaches {peak:,.0f} Hz. Keep it to {MAX_RATE_HZ:,.0f}."
            raise SettingError("rate_hz", message)

    def _labels(self, name: str) -> list[Labels]:
        """Return the columns of files that speak of this population's neurons."""
        source = self.sources.get(name)
        found = [source.listed.neurons] if source and source.file else []
        for each in self.projections.values():
            if isinstance(each.rule, EdgeFile):
                if each.source == name:
                    found.append(each.rule.listed.sources)
                if each.target == name:
                    found.append(each.rule.listed.targets)
        return [each for each in found if each]

    def neuron_names(self, name: str) -> NeuronNames:
        """Work out how files refer to the neurons of a population, or of `all`."""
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
