"""Which figures a study gets, and drawing them side by side."""

import json
import math
import multiprocessing
import os
import re
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from izhi_core.figures import (
    activity,
    cells,
    circuit,
    curves,
    effects,
    maps,
    readout,
    searches,
    truth,
    weights,
)
from izhi_core.figures.style import evenly, save, short
from izhi_core.inference import answers
from izhi_core.inference.excitability import CURRENT, has_fi_curves
from izhi_core.inference.findings.truth import truth_table
from izhi_core.inference.readout import has_readout
from izhi_core.inference.sweep import Sweep
from izhi_core.models.network import Network
from izhi_core.processes import become_worker_of
from izhi_core.store.datasets import open_store
from izhi_core.study.conditions.design import Design

_RASTERS_PER_AXIS = 5
_of_worker: list["Results"] = []  # kept, with what it has read and computed


@dataclass(frozen=True)
class Results:
    """A study's stores, opened on first use."""

    spikes_store: Path
    metrics_store: Path
    study_file: Path
    window_ms: activity.Window = None

    @cached_property
    def spikes(self) -> xr.Dataset:
        return open_store(self.spikes_store)

    @cached_property
    def sweep(self) -> Sweep:
        return Sweep(open_store(self.metrics_store))

    @cached_property
    def design(self) -> Design:
        return Design.from_json(json.loads(self.spikes.attrs["study"]))

    @cached_property
    def only_cells(self) -> bool:
        return int(self.spikes.population_size.max()) == 1

    def run(self, **place: int) -> xr.Dataset:
        """Replicate 0, at the baseline but for `place`."""
        return self.spikes.isel(self.sweep.baseline | place | {"replicate": 0})

    def title(self, place: dict[str, int]) -> str:
        return ", ".join(self.sweep.name(axis, k) for axis, k in place.items())

    def network(self, place: dict[str, int]) -> Network:
        index = tuple((self.sweep.baseline | place)[axis.name] for axis in self.design.axes)
        return self.design.network(index, self.study_file.parent)

    def cell(self, place: dict[str, int]) -> Any:
        return next(each for each in self.network(place).cells.values() if each.size)

    def places(self, axes: list[str]) -> list[dict[str, int]]:
        """As many of the conditions over `axes` as one figure can show."""
        shape = [len(self.sweep.labels[axis]) for axis in axes]
        chosen = evenly(math.prod(shape), cells.MOST_CELLS)
        return [dict(zip(axes, map(int, np.unravel_index(k, shape)), strict=True)) for k in chosen]

    @cached_property
    def traced_cells(self) -> list[cells.TracedCell]:
        if not self.only_cells or "trace_v" not in self.spikes:
            return []
        places = self.places(self.sweep.swept)
        found = [cells.TracedCell(self.title(at), self.run(**at), self.cell(at)) for at in places]
        return [each for each in found if each.trace("v").size]


class Drawing(NamedTuple):
    name: str
    section: str | None  # of the report; None for a file only
    caption: str


def file_name(name: str) -> str:
    return re.sub(r"[^\w.-]", "_", name)


def _planned(results: Results) -> Iterator[tuple[Drawing, Callable[[], Figure]]]:
    """Every figure, the slow ones first."""
    sweep, window = results.sweep, results.window_ms

    def plan(name: str, section: str | None, caption: str, draw: Any, *arguments: Any) -> Any:
        return Drawing(file_name(name), section, caption), lambda: draw(*arguments)

    def along(axis: str) -> Figure:
        chosen = evenly(len(sweep.labels[axis]), _RASTERS_PER_AXIS)
        runs = {sweep.name(axis, k): results.run(**{axis: k}) for k in chosen}
        return activity.rasters(runs, window)

    if traced := results.traced_cells:
        yield plan("traces", "Cells", "The variables and the input current.", cells.traces, traced)
        if planar := [each for each in traced if len(each.cell.equations.variables) == 2]:
            yield plan("phase_planes", "Cells", "Phase planes.", cells.phase_planes, planar)
    if "weight_mean" in results.spikes and not answers.find_of(sweep):
        yield plan("weights", "Weights", weights.CAPTION, weights.courses, results.spikes, sweep)
    if (network := results.network({})).projections:
        yield plan("circuit", "Circuit", circuit.CAPTION, circuit.diagram, network)
    if find := answers.find_of(sweep):
        caption = "Each dot is a run. The level is dashed, and the threshold has its interval."
        yield plan("crossings", "Search", caption, searches.crossings, sweep, find)
        if searches.boundary_axes(sweep):
            caption = "The thresholds with their intervals."
            if not all(each.is_found for each in answers.located(sweep)):
                caption += " A cross marks where none is given."
            yield plan("boundary", "Search", caption, searches.boundary, sweep, find)
    elif fit := answers.fit_of(sweep):
        caption = f"Each dot is a run of the {'baseline’s ' * bool(sweep.swept)}fit."
        yield plan("fit", "Search", caption, searches.fit_map, sweep, fit)
    if answers.has_search(sweep):  # its stored runs are too few, or too unlike, for curves and maps
        yield plan("raster", None, "", lambda: activity.raster(results.run(), window))
        for axis in sweep.axes[-1:] if find else sweep.swept:
            caption = (
                f"One run at {'either end' if find else 'several values'} of {short(axis, 80)}."
            )
            yield plan(f"rasters_{axis}", "Rasters", caption, along, axis)
        return
    if has_fi_curves(sweep):
        yield plan("fi_curves", "Cells", "Steady rate against current.", _fi_curves, results)
    if has_readout(sweep):
        yield plan("readout", None, readout.CAPTION, readout.readout_figure, sweep)
    if (table := truth_table(sweep)) is not None:
        yield plan("truth_table", None, truth.CAPTION, truth.truth_figure, sweep, table)
    for measure in sweep.headline if sweep.pairs else ():
        yield plan(f"heatmap_{measure}", None, "", maps.heat_maps, sweep, measure)
    if "regime" in sweep.metrics and set(sweep.swept) - {"sample"}:
        caption = "The commonest regime of the whole network among the replicates."
        yield plan("regimes", "Regimes", caption, maps.regime_maps, sweep)
    for name, dim, section in (
        ("spectrum", "frequency_hz", "Spectra"),
        ("synchrony_over_time", "window_ms", "Synchrony over time"),
    ):
        if name in sweep.metrics:
            caption = "Of the whole network, averaged over the replicates."
            yield plan(name, section, caption, curves.profiles, sweep, name, dim)
    shown = None if traced else "Rasters"
    caption = "Sample point 0" if sweep.sampled else "The baseline" if sweep.swept else "One run"
    yield plan("raster", shown, f"{caption}.", lambda: activity.raster(results.run(), window))
    for axis in sweep.swept if not traced else ():
        yield plan(
            f"rasters_{axis}",
            shown,
            f"One run at each of several values of {short(axis, 80)}.",
            along,
            axis,
        )
    for measure in sweep.measures:
        yield plan(
            f"curves_{measure}", None, f"The {sweep.title(measure)}.", curves.curves, sweep, measure
        )
    for measure in sweep.headline if set(sweep.swept) - {"sample"} else ():
        yield plan(f"forest_{measure}", None, "", effects.forest, sweep, measure)


def _fi_curves(results: Results) -> Figure:
    sweep, scales = results.sweep, []
    strongest = int(np.abs(sweep.labels[CURRENT]).argmax())
    for place in results.places([axis for axis in sweep.swept if axis != CURRENT]):
        cell = results.cell(place | {CURRENT: strongest})
        scales.append(
            (cell.current / sweep.labels[CURRENT][strongest], cell.equations.current_unit)
        )
    return cells.fi_curves(sweep, scales)


@cache
def _figures_of(results: Results) -> list[tuple[Drawing, Callable[[], Figure]]]:
    return list(_planned(results))


def _draw(results: Results, folder: Path, number: int) -> None:
    drawing, draw = _figures_of(results)[number]
    save(draw(), folder / drawing.name)


def _draw_in_worker(folder: Path, number: int) -> None:
    _draw(_of_worker[0], folder, number)


def _prepare_worker(results: Results, parent: int) -> None:
    _of_worker.append(results)
    become_worker_of(parent)


class Gallery:
    """Saves a study's figures in `folder`, in other processes while this one does other things."""

    def __init__(self, results: Results, folder: Path, processes: int) -> None:
        folder.mkdir(exist_ok=True)
        _figures_of.cache_clear()  # the stores may have been replaced since the last call
        self._results, self.folder, self._pool = results, folder, None
        self._begun: dict[Drawing, Future[None] | None] = {}
        if processes > 1:
            # Forking saves the imports, and is safe here because no store is open yet.
            context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
            own = replace(results), os.getpid()
            self._pool = ProcessPoolExecutor(processes, context, _prepare_worker, own)
            self._pool.submit(int)  # which starts them
        self.drawings = [drawing for drawing, _ in _figures_of(results)]

    def begin(self, drawings: list[Drawing]) -> None:
        for each in (each for each in drawings if each not in self._begun):
            task = self.folder, self.drawings.index(each)
            if self._pool:
                self._begun[each] = self._pool.submit(_draw_in_worker, *task)
            else:
                _draw(self._results, *task)
                self._begun[each] = None

    def finish(self, drawings: list[Drawing]) -> None:
        self.begin(drawings)
        for each in drawings:
            if future := self._begun[each]:
                future.result()

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
