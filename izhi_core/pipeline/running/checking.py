"""`checks`: running the conditions behind the claims again, finer or longer."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from izhi_core.inference import answers, excitability
from izhi_core.inference.claims import checks
from izhi_core.inference.claims.claim import Claim
from izhi_core.inference.claims.expectation import judge
from izhi_core.inference.claims.ranking import unchecked_claims
from izhi_core.inference.effects import has_steps
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.pipeline import progress
from izhi_core.pipeline.running import searching
from izhi_core.pipeline.running.rheobase import close_in_on_rheobases
from izhi_core.pipeline.running.runner import Runner
from izhi_core.study.conditions.checks import altered
from izhi_core.study.conditions.design import Design, Index
from izhi_core.study.keys.analysis import Analysis
from izhi_core.study.keys.spec import Expectation

Parameters = dict[str, Any]
_ALTERED_KEY = {"step": "dt_ms", "duration": "duration_ms"}


def run_checks(
    sweep: Sweep, settings: dict[str, Any], analysis: Analysis, runner: Runner
) -> list[dict[str, Any]]:
    """Check every finding and expectation, and give the attribute `checks` of metrics.zarr."""
    design, folder = Design.from_json(sweep.study), Path(settings["folder"])
    runner.confirm(design, sweep.dataset.run_id.values.ravel().tolist())
    expectations = [Expectation.read(each) for each in settings["expect"]]
    claims: list[Claim] = [*unchecked_claims(sweep), *(judge(sweep, each) for each in expectations)]
    places = {place for claim in claims for place in claim.places_to_check()}
    indices = sorted({index for place in places for index in _conditions(sweep, place)})
    find, entries = answers.find_of(sweep), []
    for check in dict.fromkeys(settings["checks"]):
        if check == "step" and has_steps(sweep):  # that axis is a step check already
            continue
        progress.current().say(f"checking the {check}")
        alter: Callable[[Parameters], Parameters] = partial(
            altered, design.preset, check=check, folder=folder
        )
        conditions = {index: alter(design.parameters(index)) for index in indices}
        metrics = _run_again(sweep, conditions, analysis, runner)
        if find:
            record = answers.record(sweep)
            found = searching.thresholds(find, design, analysis, runner, record["is_exact"], alter)
            metrics.attrs["search"] = json.dumps(record | {"searches": found})
            conditions = {index: alter(design.parameters(index)) for index in design.indices()}
        if settings["rheobase"]:
            approaches = close_in_on_rheobases(Sweep(metrics), analysis, runner, folder, alter)
            metrics.attrs[excitability.ATTRIBUTE] = json.dumps(approaches)
        there, values = Sweep(metrics), {each[_ALTERED_KEY[check]] for each in conditions.values()}
        setting_ms = values.pop() if len(values) == 1 else None
        for claim in claims:
            verdict = checks.recheck(claim, there, check, setting_ms)
            if verdict:
                entries.append(checks.to_json(claim, verdict))
    return entries


def _conditions(sweep: Sweep, place: Place) -> Iterator[Index]:
    """Yield the design's index of a place. One that names no sample point stands for them all."""
    return product(
        *(
            [place.at[axis]] if axis in place.at else range(len(labels))
            for axis, labels in sweep.labels.items()
        )
    )


def _run_again(
    sweep: Sweep, conditions: dict[Index, Parameters], analysis: Analysis, runner: Runner
) -> xr.Dataset:
    """Give metrics of the sweep's shape, with these conditions' runs and NaN elsewhere."""
    metrics = sweep.dataset
    if not conditions:
        return metrics.copy()
    same = analysis.model_copy(
        update={"measures": metrics.attrs["measures"].split(), "readout": None}
    )
    wanted = [(each, k) for each in conditions.values() for k in range(sweep.replicates)]
    found = runner.measure(wanted, same).reindex(population=sweep.populations)
    variables = {}
    for name, own in metrics.data_vars.items():
        if name in found and "population" in own.dims and "window_ms" not in own.dims:
            missing = "undefined" if name == "regime" else np.nan
            values = np.full(own.shape, missing, own.dtype)
            runs = np.split(found[name].fillna(missing).values, len(conditions))
            for index, of_condition in zip(conditions, runs, strict=True):
                values[index] = of_condition
            variables[name] = own.variable.copy(data=values)
    return xr.Dataset(variables, metrics.coords, dict(metrics.attrs))
