"""A finished run as it is stored, and runs side by side as the variables of a dataset."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from izhi_core.models.network import EVERYONE
from izhi_core.models.plasticity import BINS
from izhi_core.store.variables import (
    RUN,
    RUN_CELLS,
    RUN_START,
    SYNAPSE_SPANS,
    SYNAPSES,
    VARIABLES,
    WEIGHTS,
    Variable,
    trace_variable,
)


class Plastic(NamedTuple):
    """A plastic projection of a run."""

    name: str
    w_min: float
    w_max: float
    unit: str
    populations: list[str]  # that it reaches, `all` among them
    every_ms: int
    kept_synapses: int | None


class Shape(NamedTuple):
    """What the replicates of a condition share: their length, populations and recordings."""

    duration_ms: int
    transient_ms: int
    steps_per_ms: int
    populations: dict[str, tuple[int, int]]  # first neuron and size
    traced: list[int]
    trace_units: dict[str, str]
    start_ms: int = 0
    plastic: tuple[Plastic, ...] = ()

    def to_json(self) -> tuple[Any, ...]:
        """Leave out what a run does not use, so that earlier releases can read its batch."""
        return self if self.start_ms or self.plastic else self[:-2]

    @classmethod
    def from_json(cls, fields: list[Any]) -> "Shape":
        shape = cls(*fields)
        return shape._replace(plastic=tuple(Plastic(*each) for each in shape.plastic))

    @property
    def cells(self) -> int:
        return self.populations[EVERYONE][1]

    @property
    def has_sources(self) -> bool:
        return max(map(sum, self.populations.values())) > self.cells

    @property
    def weight_times_ms(self) -> np.ndarray:
        end_ms = self.start_ms + self.duration_ms
        return np.append(np.arange(0.0, end_ms, self.plastic[0].every_ms), end_ms)

    @property
    def weights(self) -> tuple[int, ...]:
        """Each projection's populations × sample × the bins and then the mean."""
        rows = sum(len(each.populations) for each in self.plastic)
        return (rows, len(self.weight_times_ms), BINS + 1) if rows else (0,)

    @property
    def synapses(self) -> tuple[int, int]:
        """`SYNAPSES` × each projection's synapses in turn."""
        return len(SYNAPSES), sum(each.kept_synapses or 0 for each in self.plastic)

    @property
    def series(self) -> tuple[int, int, int]:
        """Rate and mean voltage × population × ms."""
        return 2, len(self.populations), self.duration_ms

    @property
    def traces(self) -> tuple[int, int, int]:
        """Variable × neuron × step."""
        return len(self.trace_units), len(self.traced), self.duration_ms * self.steps_per_ms


class Record(NamedTuple):
    """The few numbers that describe one finished run."""

    run_id: str
    status: str
    spike_count: int
    variance: list[float]
    shape: Shape


class StoredRun(NamedTuple):
    """A finished run without its spikes, which are written as they come."""

    record: Record
    series: np.ndarray
    traces: np.ndarray
    weights: np.ndarray = np.empty(0)
    synapses: np.ndarray = np.empty(0)


class StoredRuns(NamedTuple):
    """Runs of one shape, along the arrays' first axis, without their synapses."""

    records: list[Record]
    series: np.ndarray
    traces: np.ndarray
    weights: np.ndarray = np.empty(0)


class Layout:
    """The axes that hold all of the given shapes. What a run lacks on them is NaN."""

    def __init__(self, shapes: Iterable[Shape]) -> None:
        names: set[str] = set()
        neurons: set[int] = set()
        steps: dict[int, int] = {}
        units: dict[str, dict[str, None]] = {}
        duration_ms, starts_late, has_sources, learning = 1, False, False, []
        for shape, _ in groupby(shapes):
            starts_late |= shape.start_ms > 0
            has_sources |= shape.has_sources
            if shape.plastic:
                learning.append(shape)
            names.update(shape.populations)
            duration_ms = max(duration_ms, shape.duration_ms)
            if shape.traced:
                neurons.update(shape.traced)
                steps[shape.steps_per_ms] = max(steps.get(shape.steps_per_ms, 0), shape.traces[2])
                for name, unit in shape.trace_units.items():
                    units.setdefault(name, {})[unit] = None
        self.populations = [*sorted(names - {EVERYONE}), EVERYONE]
        self.coords: dict[str, np.ndarray] = {
            "population": np.array(self.populations, dtype=object),
            "time_ms": np.arange(1.0, duration_ms + 1),
        }
        self.variables: dict[str, Variable] = dict(VARIABLES)
        if neurons:
            grids = [np.arange(count) / per_ms for per_ms, count in steps.items()]
            self.coords["neuron"] = np.array(sorted(neurons))
            self.coords["trace_time_ms"] = np.unique(np.concatenate(grids))
            for name, unit_names in units.items():
                self.variables[f"trace_{name}"] = trace_variable(name, " or ".join(unit_names))
        if starts_late:
            self.variables["run_start_ms"] = RUN_START
        if has_sources:
            self.variables["run_cells"] = RUN_CELLS
        if learning:
            self._add_weights(learning)

    def _add_weights(self, shapes: list[Shape]) -> None:
        plastic = [each for shape in shapes for each in shape.plastic]
        self._projections = sorted({each.name for each in plastic})
        self.coords["projection"] = np.array(self._projections, dtype=object)
        times = {(x.start_ms + x.duration_ms, x.plastic[0].every_ms): x for x in shapes}.values()
        self.coords["weight_time_ms"] = np.unique(
            np.concatenate([x.weight_times_ms for x in times])
        )
        self.coords["weight_bin"] = (np.arange(BINS) + 0.5) / BINS
        keeps = any(each.kept_synapses is not None for each in plastic)
        unit = " or ".join(dict.fromkeys(each.unit for each in plastic))
        for name, each in (WEIGHTS | (SYNAPSE_SPANS | SYNAPSES if keeps else {})).items():
            self.variables[name] = each._replace(units=each.units or unit)

    def inner_shape(self, variable: Variable) -> tuple[int, ...]:
        return tuple(len(self.coords[dim]) for dim in variable.dims[1:])

    def per_run(self) -> dict[str, Variable]:
        return {name: each for name, each in self.variables.items() if each.dims[0] == RUN}

    def arrays(self, count: int) -> dict[str, np.ndarray]:
        """Give each variable, blank, for `count` runs that are not there yet."""
        blank: dict[str, Any] = {"O": "pending", "i": 0, "f": np.nan}
        return {
            name: np.full((count, *self.inner_shape(v)), blank[np.dtype(v.dtype).kind], v.dtype)
            for name, v in self.per_run().items()
        }

    def place(self, arrays: dict[str, np.ndarray], first: int, runs: StoredRuns) -> None:
        """Write the runs into the rows of `arrays` from `first` on."""
        run_ids, statuses, counts, variances, (shape, *_) = zip(*runs.records, strict=True)
        own = slice(first, first + len(run_ids))
        arrays["run_id"][own], arrays["status"][own] = run_ids, statuses
        arrays["spike_count"][own] = counts
        arrays["run_duration_ms"][own] = shape.duration_ms
        arrays["run_transient_ms"][own] = shape.transient_ms
        for k, (name, (start, size)) in enumerate(shape.populations.items()):
            row = self.populations.index(name)
            arrays["population_start"][own, row], arrays["population_size"][own, row] = start, size
            arrays["voltage_variance_mv2"][own, row] = [each[k] for each in variances]
            arrays["population_rate_hz"][own, row, : shape.duration_ms] = runs.series[:, 0, k]
            arrays["mean_voltage_mv"][own, row, : shape.duration_ms] = runs.series[:, 1, k]
        if shape.traced:
            times = np.arange(shape.traces[2]) / shape.steps_per_ms
            rows = np.searchsorted(self.coords["neuron"], shape.traced)
            columns = np.searchsorted(self.coords["trace_time_ms"], times)
            for k, name in enumerate(shape.trace_units):
                arrays[f"trace_{name}"][own, rows[:, None], columns] = runs.traces[:, k]
        if shape.start_ms:
            arrays["run_start_ms"][own] = shape.start_ms
        if "run_cells" in arrays:
            arrays["run_cells"][own] = shape.cells
        for i, courses in enumerate(runs.weights if shape.plastic else (), first):
            self._place_weights(arrays, i, shape, iter(courses))

    def _place_weights(
        self, arrays: dict[str, np.ndarray], i: int, shape: Shape, courses: Iterator[np.ndarray]
    ) -> None:
        samples = np.searchsorted(self.coords["weight_time_ms"], shape.weight_times_ms)
        for each in shape.plastic:
            k = self._projections.index(each.name)
            arrays["weight_min"][i, k], arrays["weight_max"][i, k] = each.w_min, each.w_max
            if each.kept_synapses:
                arrays["synapse_count"][i, k] = each.kept_synapses
            for row, course in zip(
                map(self.populations.index, each.populations), courses, strict=False
            ):
                arrays["weight_histogram"][i, row, k, samples] = course[:, :-1]
                arrays["weight_mean"][i, row, k, samples] = course[:, -1]


def set_starts(arrays: dict[str, np.ndarray]) -> None:
    """Given all runs' counts, say where each one's spikes and synapses begin."""
    for name in ("spike", "synapse"):
        counts = arrays.get(f"{name}_count")
        if counts is not None:
            arrays[f"{name}_start"] = counts.cumsum().reshape(counts.shape) - counts
