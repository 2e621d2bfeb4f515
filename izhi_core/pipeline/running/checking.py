"""`checks`: running the conditions behind the findings again, finer or longer."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from izhi_core.inference import answers
from izhi_core.inference.effects import has_steps
from izhi_core.inference.excitability import ATTRIBUTE
from izhi_core.inference.findings import checks, unchecked_findings
from izhi_core.inference.findings.thresholds import recheck_thresholds
from izhi_core.inference.sweep import Sweep
from izhi_core.models.presets import resolve
from izhi_core.pipeline import progress
from izhi_core.pipeline.running import searching
from izhi_core.pipeline.running.rheobase import close_in_on_rheobases
from izhi_core.pipeline.running.runner import Runner
from izhi_core.study.conditions.checks import altered
from izhi_core.study.conditions.design import Design, Index
from izhi_core.study.keys.analysis import Analysis


def run_checks(
    sweep: Sweep, settings: dict[str, Any], analysis: Analysis, runner: Runner
) -> list[dict[str, Any]]:
    """A row for each finding and check, as `inference/findings/checks.py` reads them."""
    design, folder, rows = Design.from_json(sweep.study), Path(settings["folder"]), []
    runner.confirm(design, sweep.metrics.run_id.values.ravel().tolist())
    told = [each for each in unchecked_findings(sweep) if each.kind == "finding"]
    places = sorted({x[1:] for each in told if each.basis for x in each.basis.every_place})
    for check in dict.fromkeys(settings["checks"]):
        if check == "step" and has_steps(sweep):  # which every finding has allowed for already
            continue
        progress.current().say(f"checking the {check}")
        alter = partial(altered, design.preset, check=check, folder=folder)
        find = answers.find_of(sweep)
        indices = list(design.indices()) if find else places
        conditions = [design.parameters(index) for index in indices]
        key = "dt_ms" if check == "step" else "duration_ms"
        before = {getattr(resolve(design.preset, each, folder), key) for each in conditions}
        way = checks.way_of(check, before, {alter(each)[key] for each in conditions})
        if find:
            is_exact = answers.record(sweep)["is_exact"]
            found = searching.thresholds(find, design, analysis, runner, is_exact, alter)
            results = [recheck_thresholds(sweep, found, way), *[None] * (len(told) - 1)]
        else:
            there = _again(sweep, places, list(map(alter, conditions)), analysis, runner)
            if settings["rheobase"]:
                approaches = close_in_on_rheobases(there, analysis, runner, folder, alter)
                there = Sweep(there.metrics.assign_attrs({ATTRIBUTE: json.dumps(approaches)}))
            results = [
                each.basis and checks.recheck(each.basis, sweep, there, way) for each in told
            ]
        rows += [
            {"finding": k, "check": check, **result._asdict()}
            for k, result in enumerate(results)
            if result
        ]
    return rows


def _again(
    sweep: Sweep,
    places: list[Index],
    conditions: list[dict[str, Any]],
    analysis: Analysis,
    runner: Runner,
) -> Sweep:
    """A sweep of the same shape, with these conditions in these places and NaN elsewhere."""
    if not places:
        return sweep
    metrics, count = sweep.metrics, sweep.metrics.sizes["replicate"]
    same = analysis.model_copy(update={"measures": metrics.attrs["measures"].split()})
    found = runner.measure([(each, k) for each in conditions for k in range(count)], same)
    found = found.reindex(population=sweep.populations)
    variables = {}
    for name, own in metrics.data_vars.items():
        if "population" in own.dims and "window_ms" not in own.dims:
            values = np.full(own.shape, "undefined" if name == "regime" else np.nan, own.dtype)
            known = found[name].fillna("undefined") if name == "regime" else found[name]
            for place, runs in zip(places, np.split(known.values, len(places)), strict=True):
                values[place] = runs
            variables[name] = own.variable.copy(data=values)
    return Sweep(xr.Dataset(variables, metrics.coords, metrics.attrs))
