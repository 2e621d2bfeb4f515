"""Sweeps of made-up numbers, whose truth is known."""

import json

import numpy as np
import xarray as xr

from izhi_core.inference.claims.ranking import claims
from izhi_core.inference.sweep import Sweep


def runs(means, n=8, sd=0.02, seed=0):
    """Replicates that scatter about `means` by the share `sd`."""
    means = np.asarray(means, float)[..., None]
    return means * (1 + sd * np.random.default_rng(seed).normal(size=(*means.shape[:-1], n)))


def metrics_of(values, name="rate_hz", records=None, study=None, analysis=None, **axes):
    """`values` runs over the axes and then the replicates. `population` may be one of the axes.

    It may also be a dict of measures. Each of `records` is broadcast against them.
    """
    measures = values if isinstance(values, dict) else {name: values}
    shape, records = np.shape(next(iter(measures.values()))), records or {}
    coords = axes | {"replicate": range(shape[-1])}
    variables = {
        key: (tuple(coords), np.broadcast_to(each, shape).astype(float))
        for key, each in (measures | records).items()
    }
    attrs = {"measures": " ".join(measures), "records": " ".join(records)}
    attrs |= {"study": json.dumps(study or {}), "analysis": json.dumps(analysis or {})}
    return xr.Dataset(variables, coords, attrs)


def sweep_of(values, *arguments, **keys):
    return Sweep(metrics_of(values, *arguments, **keys))


def claims_of(values, *arguments, **keys):
    return claims(sweep_of(values, *arguments, **keys))


def with_whole(parts, sizes):
    """Append the mean of some populations, which is what `all` is. Both run over them first."""
    sizes = np.broadcast_to(sizes, np.shape(parts))
    whole = (parts * sizes).sum(0) / sizes.sum(0)
    return np.array([*parts, whole]), np.array([*sizes, sizes.sum(0)])


def labels_of(claim, axis, row=0):
    """The values of an axis at the places of one row of a claim's evidence."""
    return [claim.sweep.labels[axis][place.at[axis]] for place in claim.evidence[row].places]


def synthetic(values, **axes):
    """`values` runs over the axes, then the replicates, then any populations."""
    values = np.asarray(values, float)
    values = values[..., None] if values.ndim == len(axes) + 1 else values
    names = [*map(str, range(values.shape[-1] - 1)), "all"]
    coords = axes | {"replicate": range(values.shape[-2]), "population": names}
    return xr.Dataset({"y": ((*axes, "replicate", "population"), values)}, coords)
