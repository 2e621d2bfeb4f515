"""Answering `find`, `fit` and `replicates.until`, which is what settles a study's runs."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from izhi_core.inference.stopping import next_replicates
from izhi_core.inference.thresholds import locate
from izhi_core.inference.trials import Search, Trial
from izhi_core.pipeline.running.runner import Runner, Wanted
from izhi_core.study.conditions.design import Design
from izhi_core.study.conditions.paths import with_overrides
from izhi_core.study.keys.analysis import Analysis
from izhi_core.study.keys.questions import Find, Fit, Until

Parameters = dict[str, Any]
SATURATED = "saturated_fraction"


class Answer(NamedTuple):
    """What a search found for some of a study's conditions."""

    searches: list[dict[str, Any]]  # one for each, as `inference/answers.py` reads them
    replicates: int
    runs: list[Wanted]  # that the study is to keep


def answer(
    settings: dict[str, Any], design: Design, conditions: slice, analysis: Analysis, runner: Runner
) -> Answer:
    """Answer the question in `settings` for these of the design's conditions."""
    question, replicates = settings["question"], design.replicates
    kept = [design.parameters(index) for index in list(design.indices())[conditions]]
    searches = []
    if "find" in question:
        find = Find.read(question["find"])
        searches = thresholds(
            find, design, analysis, runner, question["is_exact"], dict, conditions
        )
    elif "fit" in question:
        fit = Fit.read(question["fit"])
        searches = _fits(fit, design, kept, analysis, runner, question["is_exact"])
        best = [search["settings"][0]["setting"] for search in searches]
        kept = [with_overrides(start, setting) for start, setting in zip(kept, best, strict=True)]
    else:
        until = Until.read(question["until"])
        replicates = _replicates(until, design, settings["baseline"], analysis, runner)
    return Answer(searches, replicates, [(each, k) for each in kept for k in range(replicates)])


def thresholds(
    find: Find,
    design: Design,
    analysis: Analysis,
    runner: Runner,
    is_exact: bool,
    alter: Callable[[Parameters], Parameters] = dict,
    conditions: slice = slice(None),
) -> list[dict[str, Any]]:
    """Find a threshold for each condition but for the last axis, which holds the range's ends."""
    indices = list(design.indices())[conditions]
    starts = [design.parameters(index) for index in indices if index[-1] == 0]
    trials = _Trials(runner, analysis, [find.measure], find.population, starts, alter)
    found = trials.side_by_side([locate(find, is_exact=is_exact) for _ in starts])
    return [
        {"threshold": each._asdict(), "trials": log}
        for each, log in zip(found, trials.logs, strict=True)
    ]


def _fits(
    fit: Fit,
    design: Design,
    starts: list[Parameters],
    analysis: Analysis,
    runner: Runner,
    is_exact: bool,
) -> list[dict[str, Any]]:
    """Fit from each of `starts`, and run the best settings with the design's replicates."""
    from izhi_core.inference.fitting import fit_parameters  # with scipy.stats, slow to import

    def confirmed() -> Search[list[dict[str, Any]]]:
        settings = yield from fit_parameters(fit, design.seed, is_exact=is_exact)
        values = yield [Trial(each, k) for each in settings for k in range(design.replicates)]
        values = values.reshape(len(settings), design.replicates, -1).swapaxes(1, 2)
        return [
            {"setting": each, "values": own.tolist()}
            for each, own in zip(settings, values, strict=True)
        ]

    trials = _Trials(runner, analysis, list(fit.targets), fit.population, starts, dict)
    found = trials.side_by_side([confirmed() for _ in starts])
    return [{"settings": each, "trials": log} for each, log in zip(found, trials.logs, strict=True)]


def _replicates(
    until: Until, design: Design, baseline: dict[str, Any], analysis: Analysis, runner: Runner
) -> int:
    """Add replicates until the intervals are as narrow as `until` asks, and give their number."""
    names, widths = list(until.until), np.array(list(until.until.values()))
    base = design.position(tuple(axis.find(baseline[axis.name]) for axis in design.axes))
    conditions, parts, done, wanted = math.prod(design.shape), [], 0, design.replicates
    while wanted > done:
        runs = [(design.parameters(x), k) for x in design.indices() for k in range(done, wanted)]
        metrics = runner.measure(runs, _only(analysis, names))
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
