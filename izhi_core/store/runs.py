"""A finished run as it is stored, and runs side by side as the variables of a dataset."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from izhi_core.models.network import EVERYONE
from izhi_core.store.variables import RUN, VARIABLES, Variable, trace_variable


class Shape(NamedTuple):
    """What the replicates of a condition share."""

    duration_ms: int
    transient_ms: int
    steps_per_ms: int
    populations: dict[str, tuple[int, int]]  # first neuron and size
    traced: list[int]
    trace_units: dict[str, str]

    @property
    def series(self) -> tuple[int, int, int]:
        """Rate and mean voltage × population × ms."""
        return 2, len(self.populations), self.duration_ms

    @property
    def traces(self) -> tuple[int, int, int]:
        """Variable × neuron × step."""
        return len(self.trace_units), len(self.traced), self.duration_ms * self.steps_per_ms


class Record(NamedTuple):
    run_id: str
    status: str
    spike_count: int
    variance: list[float]
    shape: Shape


class StoredRun(NamedTuple):
    record: Record
    series: np.ndarray
    traces: np.ndarray


class Layout:
    """The axes that hold all of the given shapes. What a run lacks on them is NaN."""

    def __init__(self, shapes: Iterable[Shape]) -> None:
        names: set[str] = set()
        neurons: set[int] = set()
        steps: dict[int, int] = {}
        units: dict[str, dict[str, None]] = {}
        duration_ms = 1
        for shape, _ in groupby(shapes):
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

    def inner_shape(self, variable: Variable) -> tuple[int, ...]:
        return tuple(len(self.coords[dim]) for dim in variable.dims[1:])

    def per_run(self) -> dict[str, Variable]:
        return {name: each for name, each in self.variables.items() if each.dims[0] == RUN}

    def arrays(self, count: int) -> dict[str, np.ndarray]:
        """Each variable for `count` runs that are not there yet."""
        blank: dict[str, Any] = {"O": "pending", "i": 0, "f": np.nan}
        return {
            name: np.full((count, *self.inner_shape(v)), blank[np.dtype(v.dtype).kind], v.dtype)
            for name, v in self.per_run().items()
        }

    def place(self, arrays: dict[str, np.ndarray], i: int, run: StoredRun) -> None:
        """Write a run into row `i` of `arrays`."""
        record, shape = run.record, run.record.shape
        arrays["run_id"][i], arrays["status"][i] = record.run_id, record.status
        arrays["spike_count"][i] = record.spike_count
        arrays["run_duration_ms"][i] = shape.duration_ms
        arrays["run_transient_ms"][i] = shape.transient_ms
        for k, (name, (start, size)) in enumerate(shape.populations.items()):
            row = self.populations.index(name)
            arrays["population_start"][i, row], arrays["population_size"][i, row] = start, size
            arrays["voltage_variance_mv2"][i, row] = record.variance[k]
            arrays["population_rate_hz"][i, row, : shape.duration_ms] = run.series[0, k]
            arrays["mean_voltage_mv"][i, row, : shape.duration_ms] = run.series[1, k]
        if shape.traced:
            times = np.arange(shape.traces[2]) / shape.steps_per_ms
            rows = np.searchsorted(self.coords["neuron"], shape.traced)
            columns = np.searchsorted(self.coords["trace_time_ms"], times)
            for name, values in zip(shape.trace_units, run.traces, strict=True):
                arrays[f"trace_{name}"][i][np.ix_(rows, columns)] = values
