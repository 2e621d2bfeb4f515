"""Reading the stored summaries of plastic weights."""

import numpy as np
import xarray as xr

from izhi_core.errors import IzhiError, unknown
from izhi_core.models.plasticity import BINS
from izhi_core.store.reading import run_dims
from izhi_core.store.selection import flat


def last_weights(spikes: xr.Dataset, projections: list[str] | None) -> np.ndarray:
    """Sum the final weights of these projections, for each run and population.

    The last axis holds the counts of the histogram's bins, and then the sum of the weights' sizes.
    """
    out = np.zeros((*flat(spikes, "population_size").shape, BINS + 1))
    if "weight_mean" not in spikes:
        return out
    if "projection" not in spikes.dims:
        spikes = spikes.assign(
            {k: spikes[k].expand_dims("projection") for k in ("weight_mean", "weight_histogram")}
        )
    names = spikes.projection.values.tolist()
    missing = [name for name in projections or () if name not in names]
    if missing:
        raise IzhiError(f"analysis.projections: {unknown('plastic projection', missing[0], names)}")
    ends = flat(spikes, "run_duration_ms")
    ends = ends + (flat(spikes, "run_start_ms") if "run_start_ms" in spikes else 0)
    times = np.atleast_1d(spikes.weight_time_ms.values).tolist()
    if spikes.sizes.get("weight_bin") != BINS or "weight_time_ms" not in spikes.dims:
        raise IzhiError("the weights' histograms are not whole. Select runs or populations only.")
    learns = ~np.isnan(flat(spikes, "weight_min").reshape(len(ends), -1)).all(axis=1)
    if not set(ends[learns].tolist()) <= set(times):
        raise IzhiError("the last weights are not among those selected. Keep all weight_time_ms.")
    order = *run_dims(spikes), "population", "projection", ...
    for end in set(ends.tolist()) & set(times):
        last = spikes[["weight_mean", "weight_histogram"]].sortby("weight_bin")
        last = last.sel(weight_time_ms=end, projection=projections or names).compute()
        means, counts = (
            np.nan_to_num(last[k].transpose(*order).values.reshape(*out.shape[:2], -1, n), nan=0)
            for k, n in (("weight_mean", 1), ("weight_histogram", BINS))
        )
        sizes = means * counts.sum(-1, keepdims=True, dtype=float)
        out[ends == end] = np.concatenate([counts, sizes], -1).sum(2)[ends == end]
    return out
