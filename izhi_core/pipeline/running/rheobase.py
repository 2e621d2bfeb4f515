"""Closing in on the rheobase of each f–I curve, which is what tells a cell's type."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from izhi_core.inference import onsets
from izhi_core.inference.excitability import FiCurve, approach_to_json, fi_curves, has_fi_curves
from izhi_core.inference.onsets import Approach, Onset
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.trials import Search
from izhi_core.models.presets import resolve
from izhi_core.pipeline import progress
from izhi_core.pipeline.running.runner import Runner
from izhi_core.study.conditions.design import Design, draws_nothing
from izhi_core.study.keys.analysis import Analysis

# The most curves to close in on. Each takes about 30 runs, which a map of thousands of cells should
# not pay for unasked.
MOST_CURVES = 64
# Keys of a cell that these runs do without: they would cut the run short, or only take up room.
_DROPPED = ("keep_ms", "traces", "record_neurons")

Parameters = dict[str, Any]


class _Cell(NamedTuple):
    """A curve's cell, and the search for its rheobase."""

    parameters: Parameters
    search: Search[Approach]


def close_in_on_rheobases(
    sweep: Sweep,
    analysis: Analysis,
    runner: Runner,
    folder: Path,
    alter: Callable[[Parameters], Parameters] = dict,
) -> list[dict[str, Any]]:
    """Give the attribute `excitability.ATTRIBUTE` for the metrics of a sweep, as JSON.

    `folder` is the study file's. `alter` changes each cell's parameters, as a check does.
    """
    if not has_fi_curves(sweep):
        return []
    progress.current().say("closing in on the rheobase")
    design = Design.from_json(sweep.study)
    curves = [each for each in fi_curves(sweep) if each.silent_up_to < each.rheobase]
    curves.sort(key=lambda curve: sum(k != sweep.baseline[axis] for axis, k in curve.at.items()))
    approaches: dict[int, Approach] = {}
    cells: dict[int, _Cell] = {}
    for k, curve in enumerate(curves):
        parameters = design.parameters(sweep.design_index(curve.at))
        if not _is_constant(design.preset, parameters):
            approaches[k] = Approach(Onset.NOT_CONSTANT)
        elif len(cells) >= MOST_CURVES:
            approaches[k] = Approach(Onset.TOO_MANY)
        else:
            cells[k] = _cell(curve, alter(_lengthened(parameters, folder)))
    only = {"measures": list(onsets.MEASURES), "also": [], "headline": [], "custom": []}
    approaches |= _side_by_side(cells, analysis.model_copy(update=only), runner)
    return [approach_to_json(sweep, curve, approaches[k]) for k, curve in enumerate(curves)]


def _is_constant(preset: str, parameters: Parameters) -> bool:
    """Tell whether it is a single cell that gets nothing but its constant current."""
    has_stimulus = bool(parameters.get("stimulus"))
    return preset == "cell" and not has_stimulus and draws_nothing({"base": parameters})


def _lengthened(parameters: Parameters, folder: Path) -> Parameters:
    """Give a cell's parameters for runs that are long and precise enough to tell its type."""
    kept = {key: value for key, value in parameters.items() if key not in _DROPPED}
    own = resolve("cell", kept, folder)
    transient_ms = max(own.transient_ms, onsets.LEAST_TRANSIENT_MS)
    measured_ms = max(own.duration_ms - own.transient_ms, onsets.LEAST_MEASURED_MS)
    times = {"transient_ms": transient_ms, "duration_ms": transient_ms + measured_ms}
    return kept | times | {"precision": "float64"}


def _cell(curve: FiCurve, parameters: Parameters) -> _Cell:
    search = onsets.close_in(
        curve.silent_up_to,
        curve.rheobase,
        top_rate_hz=curve.top_rate_hz,
        measured_ms=parameters["duration_ms"] - parameters["transient_ms"],
    )
    return _Cell(parameters, search)


def _side_by_side(
    cells: dict[int, _Cell], analysis: Analysis, runner: Runner
) -> dict[int, Approach]:
    """Carry out the searches, a round of all of them at a time."""
    asked = {k: next(cell.search) for k, cell in cells.items()}
    approaches = {}
    while asked:
        wanted = [(cells[k].parameters | x.setting, 0) for k, own in asked.items() for x in own]
        metrics = runner.measure(wanted, analysis).isel(population=-1)
        rows = np.stack([metrics[name].values for name in onsets.MEASURES], axis=-1)
        for k, trials in list(asked.items()):
            own, rows = rows[: len(trials)], rows[len(trials) :]
            try:
                asked[k] = cells[k].search.send(own)
            except StopIteration as end:
                approaches[k] = end.value
                del asked[k]
    return approaches
