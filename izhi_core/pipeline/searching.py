"""Answering `find`, `fit` and `replicates.until`, which is what settles a study's runs."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from izhi_core.inference.stopping import next_replicates
from izhi_core.inference.thresholds import locate
from izhi_core.inference.trials import Search, Trial
from izhi_core.pipeline import progress
from izhi_core.pipeline.runner import Runner, Wanted
from izhi_core.study.conditions.design import Design
from izhi_core.study.conditions.paths import with_overrides
from izhi_core.study.keys.analysis import Analysis
from izhi_core.study.keys.questions import Find, Fit, Until

Parameters = dict[str, Any]
SATURATED = "saturated_fraction"


def answer(settings: dict[str, Any], runner: Runner) -> tuple[Design, dict[str, Any]]:
    """The design to store, and the search's record, which `inference/answers.py` reads."""
    design, analysis = Design.from_json(settings["design"]), Analysis.read(settings["analysis"])
    record = dict(settings["question"])
    progress.current().say("searching")
    if "find" in record:
        find = Find.read(record["find"])
        record["searches"] = thresholds(find, design, analysis, runner, record["is_exact"])
    elif "fit" in record:
        fit = Fit.read(record["fit"])
        record["searches"] = _fits(fit, design, analysis, runner, record["is_exact"])
        design = replace(design, fitted=[x["settings"][0]["setting"] for x in record["searches"]])
    else:
        until = Until.read(record["until"])
        count = _replicates(until, design, settings["baseline"], analysis, runner)
        design = replace(design, replicates=count)
    return design, record


def runs_in(design: Design, replicates: range) -> list[Wanted]:
    conditions = map(design.parameters, design.indices())
    return [(parameters, k) for parameters in conditions for k in replicates]


def thresholds(
    find: Find,
    design: Design,
    analysis: Analysis,
    runner: Runner,
    is_exact: bool,
    alter: Callable[[Parameters], Parameters] = dict,
) -> list[dict[str, Any]]:
    """For each condition of the design without its last axis, which holds the range's ends."""
    starts = [design.parameters(index) for index in design.indices() if index[-1] == 0]
    trials = _Trials(runner, analysis, [find.measure], find.population, starts, alter)
    found = trials.side_by_side([locate(find, is_exact=is_exact) for _ in starts])
    return [
        {"threshold": each._asdict(), "trials": log}
        for each, log in zip(found, trials.logs, strict=True)
    ]


def _fits(
    fit: Fit, design: Design, analysis: Analysis, runner: Runner, is_exact: bool
) -> list[dict[str, Any]]:
    from izhi_core.inference.fitting import fit_parameters  # with scipy.stats, slow to import

    def confirmed() -> Search[list[dict[str, Any]]]:
        settings = yield from fit_parameters(fit, design.seed, is_exact=is_exact)
        values = yield [Trial(each, k) for each in settings for k in range(design.replicates)]
        values = values.reshape(len(settings), design.replicates, -1).swapaxes(1, 2)
        return [
            {"setting": each, "values": own.tolist()}
            for each, own in zip(settings, values, strict=True)
        ]

    starts = [design.parameters(index) for index in design.indices()]
    trials = _Trials(runner, analysis, list(fit.targets), fit.population, starts, dict)
    found = trials.side_by_side([confirmed() for _ in starts])
    return [{"settings": each, "trials": log} for each, log in zip(found, trials.logs, strict=True)]


def _replicates(
    until: Until, design: Design, baseline: dict[str, Any], analysis: Analysis, runner: Runner
) -> int:
    names, widths = list(until.until), np.array(list(until.until.values()))
    base = design.position(tuple(axis.find(baseline[axis.name]) for axis in design.axes))
    conditions, parts, done, wanted = math.prod(design.shape), [], 0, design.replicates
    while wanted > done:
        metrics = runner.measure(runs_in(design, range(done, wanted)), _only(analysis, names))
        part = np.stack([metrics[name].values for name in names], axis=-1)
        part = part.reshape(conditions, wanted - done, -1, len(names))
        parts.append(np.moveaxis(part, 1, -1))  # condition × population × measure × replicate
        values = np.concatenate(parts, axis=-1)
        # Without effects, it is the lone condition's mean that is to be known.
        values = np.delete(values - values[base], base, axis=0) if conditions > 1 else values
        done, wanted = wanted, next_replicates(values, widths, until.max)
    return done


def _only(analysis: Analysis, names: list[str]) -> Analysis:
    return analysis.model_copy(update={"measures": names, "also": [], "headline": []})


class _Trials:
    """Carries out the trials of several searches, a round of all of them at a time."""

    def __init__(
        self,
        runner: Runner,
        analysis: Analysis,
        measures: list[str],
        population: str,
        starts: list[Parameters],
        alter: Callable[[Parameters], Parameters],
    ) -> None:
        self._runner, self._analysis = runner, _only(analysis, measures)
        self._measures, self._population = measures, population
        self._starts, self._alter = starts, alter
        self.logs: list[dict[str, list[Any]]] = [{} for _ in starts]  # a table for each

    def side_by_side(self, searches: list[Search[Any]]) -> list[Any]:
        asked, answers = {k: next(each) for k, each in enumerate(searches)}, {}
        while asked:
            for k, values in self._round(asked).items():
                try:
                    asked[k] = searches[k].send(values)
                except StopIteration as end:
                    answers[k] = end.value
                    del asked[k]
        return [answers[k] for k in range(len(searches))]

    def _round(self, asked: dict[int, list[Trial]]) -> dict[int, np.ndarray]:
        wanted = [
            (self._alter(with_overrides(self._starts[k], trial.setting)), trial.replicate)
            for k, trials in asked.items()
            for trial in trials
        ]
        metrics = self._runner.measure(wanted, self._analysis)
        columns = self._columns(metrics)
        ends, results = np.cumsum([len(each) for each in asked.values()]), {}
        for (k, trials), own in zip(asked.items(), np.split(columns, ends[:-1]), strict=True):
            log: dict[str, list[Any]] = {"replicate": [each.replicate for each in trials]}
            log |= {path: [each.setting[path] for each in trials] for path in trials[0].setting}
            log |= dict(zip([*self._measures, SATURATED], own.T.tolist(), strict=True))
            for name, column in log.items():
                self.logs[k].setdefault(name, []).extend(column)
            results[k] = own[:, :-1]
        return results

    def _columns(self, metrics: xr.Dataset) -> np.ndarray:
        own = metrics[[*dict.fromkeys([*self._measures, SATURATED])]]
        own = own.reindex(population=[self._population]).isel(population=0)
        return np.stack([own[name].values for name in (*self._measures, SATURATED)], axis=-1)
