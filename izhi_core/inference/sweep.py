"""A metrics dataset seen as a design: its axes, its baseline and its numeric measures."""

import json
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from izhi_core.errors import IzhiError, unknown
from izhi_core.store.manifest import check_format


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
        names = dict.fromkeys([*metrics.attrs.get("measures", "").split(), *map(str, metrics)])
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
        self._loaded: dict[str, np.ndarray] = {}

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

    @property
    def headline(self) -> list[str]:
        chosen = json.loads(self.metrics.attrs.get("analysis", "{}")).get("headline") or []
        return [name for name in chosen if name in self.measures] or self.measures[:4]

    def name(self, axis: str, index: int) -> str:
        label = self.labels[axis][index]
        return str(label) if axis == "case" else f"{axis} {label}"

    def values(self, measure: str) -> np.ndarray:
        """Population × axes × replicate."""
        if measure not in self._loaded:
            array = self.metrics[measure].compute().transpose("population", *self.axes, "replicate")
            self._loaded[measure] = array.values
        return self._loaded[measure]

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
        shape = (len(self.populations), *map(len, self.labels.values()))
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
