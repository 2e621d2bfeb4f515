"""A metrics dataset seen as a design: its axes, its baseline and its numeric measures."""

import json
from collections.abc import Callable
from functools import cached_property, wraps
from itertools import combinations
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd
import xarray as xr

from izhi_core.errors import IzhiError, unknown
from izhi_core.inference.statistics import mean_of
from izhi_core.store.manifest import check_format
from izhi_core.study.conditions.design import draws_nothing
from izhi_core.study.keys.analysis import Analysis

Place = tuple[int, ...]  # a population, then an index on each axis
F = TypeVar("F", bound=Callable[..., Any])


def per_sweep(function: F) -> F:
    """Compute `function(sweep, *names)` once."""

    @wraps(function)
    def cached(sweep: "Sweep", *names: Any) -> Any:
        if (function, names) not in sweep.computed:
            sweep.computed[function, names] = function(sweep, *names)
        return sweep.computed[function, names]

    return cast(F, cached)


class Sweep:
    def __init__(self, metrics: xr.Dataset, baseline: dict[str, Any] | None = None) -> None:
        check_format(metrics.attrs.get("format_version", 1), "the dataset")
        if "replicate" not in metrics.dims or "spike_start" in metrics:
            raise IzhiError("this needs metrics.zarr, with its `replicate` dimension.")
        if "population" not in metrics.dims:
            if "population" not in metrics.coords:
                metrics = metrics.assign_coords(population="all")
            metrics = metrics.expand_dims("population")
        self.metrics = metrics
        dims = _dims_of_runs(metrics)
        # A store lists its variables in no particular order, so theirs is kept in an attribute.
        chosen, self.records = (metrics.attrs.get(k, "").split() for k in ("measures", "records"))
        names = dict.fromkeys([*chosen, *(str(k) for k in metrics if k not in self.records)])
        self.measures = [
            name
            for name in names
            if name in metrics and metrics[name].dtype.kind == "f"
            if set(metrics[name].dims) == set(dims)
        ]
        self.axes = [dim for dim in dims if dim not in ("population", "replicate")]
        self.labels = {axis: metrics[axis].values.tolist() for axis in self.axes}
        self.populations = [str(name) for name in metrics.population.values]
        stored = json.loads(metrics.attrs.get("baseline", "{}"))
        stored = {k: v for k, v in stored.items() if v in self.labels.get(k, ())}
        self.baseline = dict.fromkeys(self.axes, 0) | self.locate(stored | (baseline or {}))
        self.shape = (len(self.populations), *map(len, self.labels.values()))
        self.computed: dict[Any, Any] = {}

    def locate(self, selection: dict[str, Any]) -> dict[str, int]:
        for axis, label in selection.items():
            if axis not in self.labels:
                raise IzhiError(unknown("axis", axis, self.axes))
            if label not in self.labels[axis]:
                raise IzhiError(unknown(f"value of {axis}", label, self.labels[axis]))
        return {axis: self.labels[axis].index(label) for axis, label in selection.items()}

    @property
    def swept(self) -> list[str]:
        """The axes with more than one value."""
        return [axis for axis in self.axes if len(self.labels[axis]) > 1]

    @property
    def sampled(self) -> list[str]:
        """The parameters of the sample, if there is one."""
        coords = self.metrics.coords
        return sorted(str(k) for k in coords if k != "sample" and coords[k].dims == ("sample",))

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """Of swept axes, for maps. Beyond six axes there are too many to look at."""
        return list(combinations([axis for axis in self.swept if axis != "sample"][:6], 2))

    @cached_property
    def settings(self) -> Analysis:
        return Analysis.model_construct(**json.loads(self.metrics.attrs.get("analysis", "{}")))

    @property
    def headline(self) -> list[str]:
        return [k for k in self.settings.headline if k in self.measures] or self.measures[:4]

    @cached_property
    def study(self) -> dict[str, Any]:
        """The design, as far as the dataset still has it."""
        return json.loads(self.metrics.attrs.get("study", "{}"))

    @cached_property
    def only_cells(self) -> bool:
        return self.study.get("preset") == "cell" or bool(
            (self.record("measured_neurons") == 1).all()
        )

    @cached_property
    def is_noiseless(self) -> bool:
        """Whether the study is of single cells, alone or joined, with no random number."""
        sizes = self.record("measured_neurons")[:-1]
        are_single = self.only_cells or (
            self.study.get("preset") == "network" and bool(sizes.size and (sizes == 1).all())
        )
        return bool(self.study) and are_single and draws_nothing(self.study)

    def place(self, **where: int) -> Place:
        """The whole network at the baseline, but for `where`."""
        return (len(self.populations) - 1, *((self.baseline | where)[axis] for axis in self.axes))

    @per_sweep
    def around(self, axis: str, index: int) -> "Sweep":
        """The same runs, with the baseline moved on one axis."""
        baseline = self.baseline | {axis: index}
        return Sweep(self.metrics, {name: self.labels[name][k] for name, k in baseline.items()})

    def moved(self, place: Place, /, **where: int) -> Place:
        return (place[0], *(where.get(a, k) for a, k in zip(self.axes, place[1:], strict=True)))

    @per_sweep
    def texts(self, name: str) -> list[str]:
        """The labels of an axis or a sampled parameter, with the digits that tell them apart."""
        labels = self.metrics[name].values.tolist()
        for digits in range(6, 18):
            texts = [f"{x:.{digits}g}" if isinstance(x, float) else str(x) for x in labels]
            if len(set(texts)) == len(set(labels)):
                break
        return texts

    def name(self, axis: str, index: int) -> str:
        label = self.texts(axis)[index]
        return label if axis == "case" else f"{axis} {label}"

    @per_sweep
    def values(self, measure: str) -> np.ndarray:
        """Population × axes × replicate."""
        array = self.metrics[measure].variable.compute()
        return array.transpose("population", *self.axes, "replicate").values

    def record(self, name: str) -> np.ndarray:
        """The same for a record, which is NaN in metrics that were stored without it."""
        if name in self.records and name in self.metrics:
            return self.values(name)
        return np.broadcast_to(np.nan, (*self.shape, self.metrics.sizes["replicate"]))

    @per_sweep
    def mean_record(self, name: str) -> np.ndarray:
        return mean_of(self.record(name))

    def section(
        self, values: np.ndarray, *free: str, at: dict[str, int] | None = None
    ) -> np.ndarray:
        """Hold every axis but the `free` ones at its baseline, or where `at` says."""
        fixed = self.baseline | (at or {})
        return values[:, *(slice(None) if axis in free else fixed[axis] for axis in self.axes)]

    def against(
        self, values: np.ndarray, *free: str, at: dict[str, int] | None = None
    ) -> np.ndarray:
        """The same section, shaped to broadcast against `values`."""
        fixed = self.baseline | (at or {})
        return values[
            :, *(slice(None) if a in free else slice(fixed[a], fixed[a] + 1) for a in self.axes)
        ]

    def table(self, measure: str, keep: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
        """A row for each population and condition where `keep` holds."""
        shape = self.shape
        population, *places = np.nonzero(np.broadcast_to(keep, shape))
        rows: dict[str, Any] = {}
        for axis, place in zip(self.axes, places, strict=True):
            for name in [axis, *(self.sampled if axis == "sample" else ())]:
                labels = self.metrics[name].values
                rows[name] = (labels.astype(object) if labels.dtype.kind == "T" else labels)[place]
        rows |= {"measure": measure, "population": np.array(self.populations, object)[population]}
        rows |= {k: np.broadcast_to(v, shape)[population, *places] for k, v in columns.items()}
        return pd.DataFrame(rows)

    def off_baseline(self, *free: str) -> np.ndarray:
        """On how many axes, the `free` ones aside, each condition leaves the baseline."""
        count = np.zeros([1, *map(len, self.labels.values())], int)
        for k, axis in enumerate(self.axes):
            if axis not in free:
                differs = np.arange(len(self.labels[axis])) != self.baseline[axis]
                count += differs.reshape([-1 if j == k + 1 else 1 for j in range(count.ndim)])
        return count

    def title(self, measure: str) -> str:
        """The long name with the units."""
        attrs = self.metrics[measure].attrs
        units = attrs.get("units", "1")
        return attrs.get("long_name", measure) + ("" if units == "1" else f" ({units})")


def _dims_of_runs(metrics: xr.Dataset) -> list[str]:
    """The dimensions of the variable that has the fewest beside population and replicate."""
    candidates = [
        tuple(each.dims) for each in metrics.data_vars.values() if "replicate" in each.dims
    ]
    fewest = min(candidates, key=len)
    return list(dict.fromkeys([*map(str, fewest), "population"]))
