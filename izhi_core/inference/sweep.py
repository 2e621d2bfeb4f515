"""A metrics dataset seen as a design: its axes, its baseline and its numeric measures."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, wraps
from itertools import combinations
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd
import xarray as xr

from izhi_core.errors import IzhiError, unknown
from izhi_core.inference.criteria import MOST_PAIRED_AXES
from izhi_core.inference.statistics import mean_of
from izhi_core.measures.catalog import traits_of
from izhi_core.measures.definition import Traits
from izhi_core.models.network import EVERYONE
from izhi_core.store.manifest import check_format
from izhi_core.study.conditions.design import draws_nothing
from izhi_core.study.keys.analysis import Analysis

F = TypeVar("F", bound=Callable[..., Any])
Index = Any  # what NumPy takes to pick from an array over population × axes
_DEFAULT_HEADLINE = 4  # measures


@dataclass(frozen=True)
class Place:
    """One population in one condition. `at` has the position on each axis, as `isel` takes it."""

    population: str
    at: Mapping[str, int]

    def __hash__(self) -> int:
        return hash((self.population, frozenset(self.at.items())))

    def moved(self, to: Mapping[str, int]) -> "Place":
        """Give the same population at other positions on some axes."""
        return Place(self.population, {**self.at, **to})

    def of(self, population: str) -> "Place":
        """Give another population in the same condition."""
        return Place(population, self.at)


def per_sweep(function: F) -> F:
    """Compute `function(sweep, *arguments)` only once for each sweep."""

    @wraps(function)
    def cached(sweep: "Sweep", *arguments: Any) -> Any:
        if (function, arguments) not in sweep.computed:
            sweep.computed[function, arguments] = function(sweep, *arguments)
        return sweep.computed[function, arguments]

    return cast(F, cached)


class Sweep:
    """The measures of a study, as NumPy arrays over population × `axes` (× replicate).

    An axis with one value is no dimension of these arrays. It is in `fixed`, and not in `axes`.
    """

    def __init__(self, metrics: xr.Dataset, baseline: dict[str, Any] | None = None) -> None:
        check_format(metrics.attrs.get("format_version", 1), "the dataset")
        if "replicate" not in metrics.dims or "spike_start" in metrics:
            raise IzhiError("this needs metrics.zarr, with its `replicate` dimension.")
        if "population" not in metrics.dims:
            if "population" not in metrics.coords:
                metrics = metrics.assign_coords(population=EVERYONE)
            metrics = metrics.expand_dims("population")
        self.dataset = metrics  # with every axis of the study
        dims = _dims_of_runs(metrics)
        # A store lists its variables in no particular order, so theirs is kept in an attribute.
        chosen = metrics.attrs.get("measures", "").split()
        self.records: list[str] = metrics.attrs.get("records", "").split()
        names = dict.fromkeys([*chosen, *(str(k) for k in metrics if k not in self.records)])
        self.measures = [
            name
            for name in names
            if name in metrics and metrics[name].dtype.kind == "f"
            if set(metrics[name].dims) == set(dims)
        ]
        every_axis = [dim for dim in dims if dim not in ("population", "replicate")]
        self.labels = {axis: metrics[axis].values.tolist() for axis in every_axis}
        self.swept = [axis for axis in every_axis if len(self.labels[axis]) > 1]
        self.axes = [axis for axis in every_axis if axis in self.swept or axis == "sample"]
        self.fixed = {axis: 0 for axis in every_axis if axis not in self.axes}
        self.metrics = metrics.isel(self.fixed)
        self.populations = [str(name) for name in metrics.population.values]
        self.replicates: int = metrics.sizes["replicate"]
        stored = json.loads(metrics.attrs.get("baseline", "{}"))
        stored = {k: v for k, v in stored.items() if v in self.labels.get(k, ())}
        self.baseline = dict.fromkeys(self.axes, 0) | self.locate(stored | (baseline or {}))
        self.shape = (len(self.populations), *(len(self.labels[axis]) for axis in self.axes))
        self.computed: dict[Any, Any] = {}

    def locate(self, selection: Mapping[str, Any]) -> dict[str, int]:
        """Turn labels into positions on the `axes`."""
        for axis, label in selection.items():
            if axis not in self.labels:
                raise IzhiError(unknown("axis", axis, list(self.labels)))
            if label not in self.labels[axis]:
                raise IzhiError(unknown(f"value of {axis}", label, self.labels[axis]))
        return {
            axis: self.labels[axis].index(label)
            for axis, label in selection.items()
            if axis in self.axes
        }

    @property
    def sampled(self) -> list[str]:
        """List the parameters of the sample, if there is one."""
        coords = self.metrics.coords
        return sorted(str(k) for k in coords if k != "sample" and coords[k].dims == ("sample",))

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """List the pairs of swept axes that get a map."""
        axes = [axis for axis in self.swept if axis != "sample"]
        return list(combinations(axes[:MOST_PAIRED_AXES], 2))

    def is_numeric(self, axis: str) -> bool:
        """Tell whether the axis's values are numbers, and so have an order."""
        return axis != "case" and all(type(each) in (int, float) for each in self.labels[axis])

    def in_order(self, axis: str) -> list[int]:
        """List the axis's positions, by rising value if it has numbers."""
        if self.is_numeric(axis):
            return np.argsort(self.labels[axis]).tolist()
        return list(range(len(self.labels[axis])))

    @cached_property
    def settings(self) -> Analysis:
        return Analysis.model_construct(**json.loads(self.metrics.attrs.get("analysis", "{}")))

    @property
    def headline(self) -> list[str]:
        """List the measures that the findings are about."""
        asked = [name for name in self.settings.headline if name in self.measures]
        return asked or self.measures[:_DEFAULT_HEADLINE]

    @per_sweep
    def traits(self, measure: str) -> Traits:
        return traits_of(measure, self.settings)

    @property
    def whole(self) -> str:
        """Name the population that stands for the whole network: `all`, unless it was left out."""
        return self.populations[-1]

    @property
    def asked_population(self) -> str | None:
        """Name the population of `analysis.population`, if there is one."""
        return self.settings.population if self.settings.population in self.populations else None

    @property
    def shown(self) -> str:
        """Name the population to show where only one fits."""
        return self.asked_population or self.whole

    @cached_property
    def study(self) -> dict[str, Any]:
        """Give the design, as far as the dataset still has it."""
        return json.loads(self.metrics.attrs.get("study", "{}"))

    @cached_property
    def only_cells(self) -> bool:
        """Tell whether every population, and the whole network, is one cell."""
        return self.study.get("preset") == "cell" or bool(
            (self.record("measured_neurons") == 1).all()
        )

    @cached_property
    def is_noiseless(self) -> bool:
        """Tell whether the study is of single cells, alone or joined, with no random number."""
        sizes = self.record("measured_neurons")[:-1]
        are_single = self.only_cells or (
            self.study.get("preset") == "network" and bool(sizes.size and (sizes == 1).all())
        )
        return bool(self.study) and are_single and draws_nothing(self.study)

    @property
    def has_intervals(self) -> bool:
        """Tell whether chance can be ruled out, which one noisy replicate cannot do."""
        return self.replicates > 1 or self.is_noiseless

    def place(self, at: Mapping[str, int] | None = None, population: str | None = None) -> Place:
        """Give the `shown` population at the baseline, but for what is named here."""
        return Place(population or self.shown, {**self.baseline, **(at or {})})

    def index(self, place: Place) -> Index:
        """Give what picks a place out of an array over population × axes."""
        return (self.populations.index(place.population), *(place.at[axis] for axis in self.axes))

    def design_index(self, at: Mapping[str, int]) -> tuple[int, ...]:
        """Give the baseline but for `at` as a `Design` takes it, with the fixed axes too."""
        positions = {**self.fixed, **self.baseline, **at}
        return tuple(positions[axis] for axis in self.labels)

    def place_of(self, index: Index) -> Place:
        """Undo `index`."""
        population, *positions = map(int, index)
        return Place(self.populations[population], dict(zip(self.axes, positions, strict=True)))

    def section(self, *free: str, at: Mapping[str, int] | None = None) -> Index:
        """Give the index that holds all but the `free` axes at their baseline, or at `at`."""
        held = {**self.baseline, **(at or {})}
        return (slice(None), *(slice(None) if a in free else held[a] for a in self.axes))

    def against(self, *free: str, at: Mapping[str, int] | None = None) -> Index:
        """Give the index of the same section, shaped to broadcast against the whole array."""
        return tuple(
            each if isinstance(each, slice) else slice(each, each + 1)
            for each in self.section(*free, at=at)
        )

    def line(self, place: Place, axis: str) -> Index:
        """Give the index of all the values of one axis, with all else as in `place`."""
        return (self.populations.index(place.population), *self.section(axis, at=place.at)[1:])

    @per_sweep
    def texts(self, name: str) -> list[str]:
        """Write the labels of an axis or sampled parameter with the digits that tell them apart."""
        labels = self.dataset[name].values.tolist()
        for digits in range(6, 18):
            texts = [f"{x:.{digits}g}" if isinstance(x, float) else str(x) for x in labels]
            if len(set(texts)) == len(set(labels)):
                break
        return texts

    def name(self, axis: str, position: int) -> str:
        """Name one value of an axis briefly, as a figure or a table does."""
        label = self.texts(axis)[position]
        return label if axis == "case" else f"{axis} {label}"

    def title(self, measure: str) -> str:
        """Give a measure's long name with its units."""
        attrs = self.metrics[measure].attrs
        units = attrs.get("units", "1")
        return attrs.get("long_name", measure) + ("" if units == "1" else f" ({units})")

    @per_sweep
    def values(self, measure: str) -> np.ndarray:
        """Give a measure over population × axes × replicate."""
        array = self.metrics[measure].variable.compute()
        return array.transpose("population", *self.axes, "replicate").values

    def record(self, name: str) -> np.ndarray:
        """Give a record in the same way. It is NaN in metrics that were stored without it."""
        if name in self.records and name in self.metrics:
            return self.values(name)
        return np.broadcast_to(np.nan, (*self.shape, self.replicates))

    @per_sweep
    def mean_record(self, name: str) -> np.ndarray:
        """Give a record's mean over the replicates."""
        return mean_of(self.record(name))

    def table(self, measure: str, keep: np.ndarray, **columns: np.ndarray) -> pd.DataFrame:
        """Make a table with a row for each population and condition where `keep` holds."""
        index = np.nonzero(np.broadcast_to(keep, self.shape))
        positions = dict(zip(self.axes, index[1:], strict=True))
        rows: dict[str, Any] = {}
        for axis in self.labels:
            for name in [axis, *(self.sampled if axis == "sample" else ())]:
                labels = self.dataset[name].values
                if labels.dtype.kind == "T":  # pandas cannot take NumPy's own strings
                    labels = labels.astype(object)
                rows[name] = labels[positions.get(axis, np.zeros_like(index[0]))]
        rows |= {"measure": measure, "population": np.array(self.populations, object)[index[0]]}
        rows |= {name: np.broadcast_to(each, self.shape)[index] for name, each in columns.items()}
        return pd.DataFrame(rows)

    def off_baseline(self, *free: str) -> np.ndarray:
        """Count on how many axes, the `free` ones aside, each condition leaves the baseline."""
        count = np.zeros((1, *self.shape[1:]), int)
        for k, axis in enumerate(self.axes):
            if axis not in free:
                differs = np.arange(len(self.labels[axis])) != self.baseline[axis]
                count += differs.reshape([-1 if j == k + 1 else 1 for j in range(count.ndim)])
        return count


def _dims_of_runs(metrics: xr.Dataset) -> list[str]:
    """List the dimensions of the variable that has the fewest beside population and replicate."""
    candidates = [
        tuple(each.dims) for each in metrics.data_vars.values() if "replicate" in each.dims
    ]
    fewest = min(candidates, key=len)
    return list(dict.fromkeys([*map(str, fewest), "population"]))
