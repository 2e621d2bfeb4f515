"""The step that each run was simulated with, which the stores hold only in their `study`."""

import json
import re
from contextlib import suppress
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.study.conditions.design import Design

if TYPE_CHECKING:
    import xarray as xr

# A model brings its own default step, and a cell type or a population brings its model.
_SETS_STEP = re.compile(r"dt_ms|(.*\.)?(model|cell_type)|populations(\.[^.]+)?")


def steps_ms(spikes: "xr.Dataset") -> "xr.Variable":
    """Give the step of each run.

    It is NaN where the study, or a selection that dropped labels, leaves it unknown. It is 0 in
    discrete time, where firing at every tick is the model's own doing.
    """
    runs = spikes.spike_count.variable
    unknown = runs.copy(data=np.full(runs.shape, np.nan))
    study = json.loads(spikes.attrs.get("study", "{}"))
    if "preset" not in study:
        return unknown
    design = Design.from_json(
        {"axes": study.get("axes", []), "replicates": 1, "seed": 0}
        | {key: study[key] for key in ("preset", "base")}
    )
    places, choices = [], []
    for axis in design.axes:
        matters = any(_SETS_STEP.fullmatch(path) for each in axis.overrides for path in each)
        choices.append(range(len(axis.labels) if matters else 1))
        if not matters:
            places.append(np.zeros(runs.shape, int))
            continue
        if axis.name not in spikes.coords:
            return unknown
        labels = spikes[axis.name].variable.to_base_variable()
        position = {label: k for k, label in enumerate(axis.labels)}
        found = np.array([position.get(each, -1) for each in labels.values.ravel().tolist()])
        if found.min() < 0:
            return unknown
        places.append(labels.copy(data=found.reshape(labels.shape)).set_dims(runs.sizes).values)
    table = np.reshape([_step(design, index) for index in product(*choices)], [*map(len, choices)])
    return runs.copy(data=np.broadcast_to(table[*places], runs.shape).astype(float))


def _step(design: Design, index: tuple[int, ...]) -> float:
    """Give the step of one condition."""
    step = np.nan
    with suppress(IzhiError):  # it names a file that is not at hand
        step = design.parameters(index).get("dt_ms") or step
        if step < 1:  # finer than a tick, so the network and its files need not be read
            return step
        network = design.network(index, None)
        is_exact = all(each.equations.is_discrete for each in network.cells.values())
        step = 0 if is_exact else network.dt_ms or step
    return step


def step_of_times(time_ms: np.ndarray) -> float:
    """Give the longest step that all these spikes fall on, or NaN if they are few or none fits."""
    ticks = np.unique(time_ms[:10_000]) * 1e5  # a step is a whole number of these
    if len(ticks) < 20 or np.abs(ticks - np.rint(ticks)).max() > 1e-3:
        return np.nan
    return np.gcd.reduce(np.rint(ticks).astype(np.int64), initial=100_000) / 1e5
