"""What a user's selection has left of a spikes dataset.

A run points to its spikes by position, and its series run from 0 ms. xarray does not know that,
so it allows selections after which the variables no longer describe the same thing.
"""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.store.manifest import MANIFEST, require_whole
from izhi_core.store.reading import read_pieces, run_dims
from izhi_core.store.variables import RUN, VARIABLES, WEIGHTS

if TYPE_CHECKING:  # importing xarray loads the accessor, which needs this module
    import xarray as xr

UNNAMED = "selected"  # a population whose label was dropped
_SERIES = ("population_rate_hz", "mean_voltage_mv")
_ADVICE = "Choose runs and populations with `.sel` or `.isel`, which also take a mask."


def checked(dataset: "xr.Dataset", *, needs: tuple[str, ...]) -> "xr.Dataset":
    """Give the dataset with a `population` dimension, if its variables still fit together."""
    dims = run_dims(dataset)
    # Plain xarray reads a lost chunk as NaN, so look at the store that the dataset came from.
    source = Path(dataset.encoding.get("source", ""))
    if source.name and (source / MANIFEST).exists():
        require_whole(source)
    missing = [name for name in needs if name not in dataset]
    if missing:
        raise IzhiError(f"the dataset lacks {', '.join(missing)}. Keep all of its variables.")
    empty = [dim for dim in (*dims, "population", "time_ms") if dataset.sizes.get(dim) == 0]
    if empty:
        raise IzhiError(f"the selection is empty along {empty[0]}. Select at least one value.")
    if "population" not in dataset.dims:
        dataset = _with_population_dim(dataset)
    for name, variable in VARIABLES.items():
        if name in dataset:
            found, wanted = dataset[name], variable.dims_with(dims)
            # One time may be selected, and every variable but the spikes may be transposed.
            if set(found.dims) | {"time_ms"} != {*wanted, "time_ms"}:
                raise IzhiError(
                    f"{name} has the dimensions {found.dims} in place of {wanted}, as after "
                    f"`where`, `concat` or a selection of one spike. {_ADVICE}"
                )
            if np.dtype(variable.dtype).kind == "i" and found.dtype.kind != "i":
                raise IzhiError(
                    f"{name} no longer holds whole numbers, as after `where`, `reindex` or "
                    f"`mean`. {_ADVICE}"
                )
    if "population_rate_hz" in dataset:
        _check_against_rates(dataset, dims)
    return dataset


def window_ms(dataset: "xr.Dataset") -> tuple[int, int] | None:
    """Give the selected time as (after, up to), or None if the runs are whole."""
    if "time_ms" not in dataset.coords:
        if any(name in dataset for name in _SERIES):
            raise IzhiError("the dataset has lost its time_ms labels. Select without `drop=True`.")
        return None
    ends = np.atleast_1d(dataset.time_ms.values)
    if ends.ndim > 1 or ends[0] % 1 or ends[0] < 1 or (np.diff(ends) != 1).any():
        raise IzhiError(
            "time_ms has gaps or is out of order. Select one stretch, with `slice(from, to)`."
        )
    is_whole = ends[0] == 1 and ends[-1] >= dataset.run_duration_ms.values.max()
    return None if is_whole and "time_ms" in dataset.dims else (int(ends[0]) - 1, int(ends[-1]))


def flat(dataset: "xr.Dataset", name: str) -> np.ndarray:
    """Give a variable with a row for each run, in C order."""
    dims = run_dims(dataset)
    variable = dataset[name].variable.compute()
    values = variable.transpose(*dims, "population", ..., missing_dims="ignore").values
    return values.reshape(-1, *values.shape[len(dims) :])


def _with_population_dim(dataset: "xr.Dataset") -> "xr.Dataset":
    if "population" in dataset.coords and dataset.population.ndim:
        raise IzhiError("populations were chosen point by point. Select a name or a list of them.")
    name = dataset.population.item() if "population" in dataset.coords else UNNAMED
    rest = dataset.drop_vars("population", errors="ignore")
    widened = {
        key: rest[key].variable.set_dims(("population", *rest[key].dims))
        for key, each in (VARIABLES | WEIGHTS).items()
        if key in rest and each.dims[:2] == (RUN, "population")
    }
    return rest.assign(widened).assign_coords(population=np.array([name], object))


def _check_against_rates(dataset: "xr.Dataset", dims: tuple[str, ...]) -> None:
    """Check by the stored rates that the spikes have not moved, as `spike` has no labels."""
    start, stop = window_ms(dataset) or (0, dataset.sizes.get("time_ms", 0))
    rates = dataset.population_rate_hz.variable
    rates = rates if "time_ms" in rates.dims else rates.set_dims((*rates.dims, "time_ms"))
    rates = rates.transpose(*dims, "population", "time_ms")
    first, size = (flat(dataset, f"population_{each}") for each in ("start", "size"))
    starts, counts = flat(dataset, "spike_start"), flat(dataset, "spike_count")
    # For each run and population, the sum of its spikes' times in whole ms.
    found = np.zeros(size.shape)
    for piece in read_pieces(dataset, starts, counts):
        ends = np.ceil(piece.time_ms)
        ends[(ends <= start) | (ends > stop)] = 0
        for run, a, b in piece.spans.tolist():
            each = np.bincount(piece.neuron[a:b].clip(0), ends[a:b], (first + size)[run].max())
            sums = np.concatenate([[0], each.cumsum()])
            found[run] += sums[first[run] + size[run]] - sums[first[run]]
    labels = rates.isel(dict.fromkeys(rates.dims[:-1], 0)).copy(data=np.arange(start, stop) + 1.0)
    sizes = dataset.population_size.variable
    stored = ((rates * (sizes / 1000)).round() * labels).sum("time_ms")
    stored = stored.transpose(*dims, "population").values.reshape(size.shape)
    is_finished = flat(dataset, "status") == "ok" if "status" in dataset else ...
    if not np.allclose(found[is_finished], stored[is_finished], rtol=1e-7, atol=0):
        raise IzhiError(
            "the spikes no longer match their runs. Do not select or sort along `spike`: choose "
            "runs and populations with `.sel`, or filter the table of `.izhi.spikes()`."
        )
