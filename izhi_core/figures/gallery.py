"""Which figures a study gets, and drawing them side by side."""

import json
import math
import multiprocessing
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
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
from izhi_core.figures.names import file_names
from izhi_core.figures.style import evenly, save, short
from izhi_core.inference import answers
from izhi_core.inference.claims.ranking import focus
from izhi_core.inference.excitability import has_fi_curves
from izhi_core.inference.onsets import CURRENT
from izhi_core.inference.readout import has_readout
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.truth_tables import truth_table
from izhi_core.models.network import Network
from izhi_core.processes import become_worker_of
from izhi_core.store.datasets import open_store
from izhi_core.study.conditions.axes import WINDOW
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

    def run(self, at: Mapping[str, int]) -> xr.Dataset:
        """Select replicate 0, at the baseline but for `at`."""
        return self.spikes.isel({**self.sweep.fixed, **self.sweep.baseline, **at, "replicate": 0})

    def title(self, at: Mapping[str, int]) -> str:
        return ", ".join(self.sweep.name(axis, k) for axis, k in at.items())

    def network(self, at: Mapping[str, int]) -> Network:
        """Build the description of one condition's network."""
        return self.design.network(self.sweep.design_index(at), self.study_file.parent)

    def cell(self, at: Mapping[str, int]) -> Any:
        """Give the one cell of a condition."""
        return next(each for each in self.network(at).cells.values() if each.size)

    def places(self, axes: list[str]) -> list[dict[str, int]]:
        """List as many of the conditions over `axes` as one figure can show."""
        shape = [len(self.sweep.labels[axis]) for axis in axes]
        chosen = evenly(math.prod(shape), cells.MOST_CELLS)
        return [dict(zip(axes, map(int, np.unravel_index(k, shape)), strict=True)) for k in chosen]

    @cached_property
    def traced_cells(self) -> list[cells.TracedCell]:
        """List the single cells whose traces were recorded, as far as one figure can show them."""
        if not self.only_cells or "trace_v" not in self.spikes:
            return []
        places = self.places(self.sweep.swept)
        found = [cells.TracedCell(self.title(at), self.run(at), self.cell(at)) for at in places]
        return [each for each in found if each.trace("v").size]


class Drawing(NamedTuple):
    """One figure of the gallery."""

    subject: str  # such as "rasters_" and an axis
    name: str  # of its files
    section: str | None  # of the report; None for a file only
    caption: str


class _Planned(NamedTuple):
    subject: str
    draw: Callable[[], Figure]
    section: str | None = None
    caption: str = ""


def _planned(results: Results) -> Iterator[_Planned]:
    """Yield every figure, the slow ones first."""
    sweep, traced = results.sweep, results.traced_cells
    if traced:
        caption = "The variables and the input current."
        yield _Planned("traces", partial(cells.traces, traced), "Cells", caption)
    planar = [each for each in traced if len(each.cell.equations.variables) == 2]
    if planar:
        yield _Planned(
            "phase_planes", partial(cells.phase_planes, planar), "Cells", "Phase planes."
        )
    if "weight_mean" in results.spikes and not answers.find_of(sweep):
        draw = partial(weights.courses, results.spikes, sweep)
        yield _Planned("weights", draw, "Weights", weights.CAPTION)
    network = results.network({})
    if network.projections:
        yield _Planned("circuit", partial(circuit.diagram, network), "Circuit", circuit.CAPTION)
    # A search's stored runs are too few, or too unlike, for curves and maps.
    yield from _of_search(results) if answers.has_search(sweep) else _of_comparisons(results)


def _of_search(results: Results) -> Iterator[_Planned]:
    sweep = results.sweep
    find, fit = answers.find_of(sweep), answers.fit_of(sweep)
    if find:
        caption = "Each dot is a run. The level is dashed, and the threshold has its interval."
        yield _Planned("crossings", partial(searches.crossings, sweep, find), "Search", caption)
    if find and searches.boundary_axes(sweep):
        caption = "The thresholds with their intervals."
        if not all(each.is_found for each in answers.located(sweep)):
            caption += " A cross marks where none is given."
        yield _Planned("boundary", partial(searches.boundary, sweep, find), "Search", caption)
    if fit:
        caption = f"Each dot is a run of the {'baseline’s fit' if sweep.swept else 'fit'}."
        yield _Planned("fit", partial(searches.fit_map, sweep, fit), "Search", caption)
    yield _Planned("raster", partial(_raster, results))
    for axis in sweep.axes[-1:] if find else sweep.swept:
        caption = f"One run at {'either end' if find else 'several values'} of {short(axis, 80)}."
        yield _Planned(f"rasters_{axis}", partial(_rasters, results, axis), "Rasters", caption)


def _of_comparisons(results: Results) -> Iterator[_Planned]:
    sweep, table = results.sweep, truth_table(results.sweep)
    has_grid = bool(set(sweep.swept) - {"sample"})
    if has_fi_curves(sweep):
        caption = "Steady rate against current."
        yield _Planned("fi_curves", partial(_fi_curves, results), "Cells", caption)
    if has_readout(sweep):
        yield _Planned("readout", partial(readout.readout_figure, sweep), None, readout.CAPTION)
    if table is not None:
        yield _Planned(
            "truth_table", partial(truth.truth_figure, sweep, table), None, truth.CAPTION
        )
    for measure in sweep.headline if sweep.pairs else ():
        yield _Planned(f"heatmap_{measure}", partial(maps.heat_maps, sweep, measure))
    whose = "the whole network" if sweep.shown == sweep.whole else f"“{sweep.shown}”"
    if "regime" in sweep.metrics and has_grid:
        caption = f"The commonest regime of {whose} among the replicates."
        yield _Planned("regimes", partial(maps.regime_maps, sweep), "Regimes", caption)
    for name, dim, section in (
        ("spectrum", "frequency_hz", "Spectra"),
        ("synchrony_over_time", "window_ms", "Synchrony over time"),
    ):
        if name in sweep.metrics:
            caption = f"Of {whose}, averaged over the replicates."
            yield _Planned(name, partial(curves.profiles, sweep, name, dim), section, caption)
    caption = "Sample point 0" if sweep.sampled else "The baseline" if sweep.swept else "One run"
    shown_in = None if results.traced_cells else "Rasters"
    yield _Planned("raster", partial(_raster, results), shown_in, f"{caption}.")
    for axis in sweep.swept if shown_in else ():
        caption = f"One run at each of several values of {short(axis, 80)}."
        yield _Planned(f"rasters_{axis}", partial(_rasters, results, axis), shown_in, caption)
    for measure in sweep.measures:
        caption = f"The {sweep.title(measure)}."
        yield _Planned(f"curves_{measure}", partial(curves.curves, sweep, measure), None, caption)
    for measure in sweep.headline if has_grid else ():
        yield _Planned(f"forest_{measure}", partial(effects.forest, sweep, measure))


def _raster(results: Results) -> Figure:
    at = focus(results.sweep).at
    title = results.title({WINDOW: at[WINDOW]}) if WINDOW in at else ""
    return activity.rasters({title: results.run(at)}, results.window_ms)


def _rasters(results: Results, axis: str) -> Figure:
    """Draw a run at several values of an axis, in the window that its finding is about."""
    sweep, start = results.sweep, focus(results.sweep, axis)
    named = list(dict.fromkeys(each for each in (axis, WINDOW) if each in sweep.axes))
    places = [start.moved({axis: k}) for k in evenly(len(sweep.labels[axis]), _RASTERS_PER_AXIS)]
    runs = {}
    for place in places:
        parts = (f"{short(name, 26)} {sweep.texts(name)[place.at[name]]}" for name in named)
        runs[", ".join(parts).removeprefix("case ")] = results.run(place.at)
    return activity.rasters(runs, results.window_ms)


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
    planned = list(_planned(results))
    names = file_names([each.subject for each in planned])
    return [
        (Drawing(each.subject, name, each.section, each.caption), each.draw)
        for each, name in zip(planned, names, strict=True)
    ]


def _draw(results: Results, folder: Path, number: int) -> None:
    drawing, draw = _figures_of(results)[number]
    save(draw(), folder / drawing.name)


def _draw_in_worker(folder: Path, number: int) -> None:
    _draw(_of_worker[0], folder, number)


def _prepare_worker(results: Results, parent: int) -> None:
    _of_worker.append(results)
    become_worker_of(parent)


class Gallery:
    """It saves a study's figures in `folder`, in other processes while this one goes on."""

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
        """Start to draw these figures."""
        for each in (each for each in drawings if each not in self._begun):
            task = self.folder, self.drawings.index(each)
            if self._pool:
                self._begun[each] = self._pool.submit(_draw_in_worker, *task)
            else:
                _draw(self._results, *task)
                self._begun[each] = None

    def finish(self, drawings: list[Drawing]) -> None:
        """Wait until these figures are saved."""
        self.begin(drawings)
        for each in drawings:
            future = self._begun[each]
            if future:
                future.result()

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
