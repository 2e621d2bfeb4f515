"""Reading a study file, and checking every one of its conditions before anything runs."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from izhi_core.errors import IzhiError, Key, SettingError, unknown
from izhi_core.files.reading import Reading
from izhi_core.files.yaml_file import YamlFile
from izhi_core.models.network import Network
from izhi_core.models.presets import PRESETS
from izhi_core.settings import locate_file, under
from izhi_core.study.conditions import axes as design_axes
from izhi_core.study.conditions.axes import Axis, dimension_name
from izhi_core.study.conditions.baseline import BASE_CASE, Base
from izhi_core.study.conditions.design import Design, Index, draws_nothing
from izhi_core.study.conditions.limits import (
    MANY,
    check_declared_size,
    check_size,
    likely_mistakes,
)
from izhi_core.study.conditions.paths import with_overrides
from izhi_core.study.conditions.readout import readout_axis
from izhi_core.study.cost import Cost, check_fits, estimate
from izhi_core.study.identity import identify
from izhi_core.study.keys.analysis import Analysis
from izhi_core.study.keys.spec import Expectation, Sample, StudySpec
from izhi_core.study.loading.case_table import read_cases
from izhi_core.study.loading.cell_families import CellFamilies
from izhi_core.study.loading.error_lines import place_of
from izhi_core.study.loading.searchable import check_checks, check_probes, check_searched
from izhi_core.study.loading.spelling import Spelling
from izhi_core.study.loading.warnings import ConditionWarnings
from izhi_core.study.study import Condition, Study

_STORED_NAMES = ("neuron", "population", "status", "time_ms", "window_ms", "frequency_hz")


# The names of the numbers that these settings give, by whether all are cells and any learn.
NumericMeasures = Callable[[Analysis, bool, bool], list[str]]


def read_study(path: Path, memory_mb: float, numeric_measures: NumericMeasures) -> Study:
    """Raises an `IzhiError` that names the file and line of the first mistake."""
    return _Loader(path, memory_mb, numeric_measures).load()


def _spelling_of(file: YamlFile, folder: Path) -> Spelling:
    written, table = file.data, None
    if isinstance(written, dict) and isinstance(written.get("cases"), str):
        with suppress(IzhiError):  # and reported later, in its turn
            table = read_cases(locate_file(written["cases"], folder), str).overrides
    return Spelling(written, folder, table)


class _Loader:
    def __init__(self, path: Path, memory_mb: float, numeric_measures: NumericMeasures) -> None:
        self.numeric_measures = numeric_measures
        self.folder = path.absolute().parent
        self.file = YamlFile(path, lambda parent, key: key if parent else key.lower())
        self.spelling = _spelling_of(self.file, self.folder)
        self.file.spell(self.spelling.key, self.spelling.is_text)
        self.doubts, self.families = ConditionWarnings(), CellFamilies(self.folder)
        self.memory_mb = memory_mb
        self.populations: dict[str, None] = {}
        self.plastic: dict[str, None] = {}
        self.only_cells = self.has_step = True
        self.readings: dict[int, Reading] = {}  # by identity, as conditions share them
        self.found: dict[tuple[str, str], Any] = {}  # labels, as an axis may be long to search
        self.table_doubts: list[str] = []

    def load(self) -> Study:
        try:
            data = {} if self.file.data is None else self.file.data
            self.spec = spec = StudySpec.read(data, self.folder)
            if spec.preset not in PRESETS:
                raise SettingError("preset", unknown("preset", spec.preset, PRESETS))
            with under("base"):
                self.fixed = with_overrides({}, spec.base)
            self.base = Base(spec.preset, self.fixed, self.folder)
            cases, lines = self._cases()
            check_declared_size(spec, len(cases))
            if spec.sample and spec.sample.size > MANY:  # drawing it all takes long, too
                self._lay_out(cases, lines, spec.sample.model_copy(update={"size": 1}))
                self._network((0,) * len(self.design.axes))
            self._lay_out(cases, lines, spec.sample)
            if math.prod(self.design.shape) > MANY:
                self._look_ahead()
            conditions = [self._condition(index) for index in self.design.indices()]
            baseline = self._baseline()
            self._check_question()
            check_checks(spec, self.design, self.folder, self.memory_mb)
            self._check_analysis(only_cells=self.only_cells, populations=True)
        except SettingError as error:
            raise IzhiError(f"{self.file.place(error.key)}: {error}") from None
        warnings = [
            f"{self.file.place((*parent, name.lower()))}: the model has no parameter '{name}', so "
            f"it is read as '{name.lower()}'. Write that if you mean it."
            for name, parent in self.spelling.guesses.items()
        ]
        warnings += [
            f"{self._place(SettingError(*warning), index)}: {warning.message}"
            for warning, index in self.doubts.found.values()
        ]
        warnings += self.table_doubts
        files = list(dict.fromkeys(map(str, self.readings.values())))
        path, text = self.file.path, self.file.text
        study = Study(path, text, spec, self.design, conditions, baseline, warnings, files)
        if spec.find or spec.fit:
            study.is_exact = self.only_cells and draws_nothing(self.design.to_json())
        if spec.fit and study.is_exact and "replicates" not in spec.model_fields_set:
            self.design.replicates = 1
        study.has_step = self.has_step
        return study

    def _cases(self) -> tuple[dict[str, Any], dict[str, str]]:
        """Their overrides and, from a table, their places."""
        if not isinstance(self.spec.cases, str) or not self.spec.cases:
            return dict(self.spec.cases or {}), {}
        with under("cases"):
            table = locate_file(self.spec.cases, self.folder)
        cases, lines, reading = read_cases(table, partial(self.spelling.key, ("cases", "")))
        self.readings[id(reading)], self.table_doubts = reading, reading.doubts
        return cases, lines

    def _lay_out(self, cases: dict[str, Any], lines: dict[str, str], sample: Sample | None) -> None:
        spec, axes = self.spec, []
        if cases or spec.vary:
            axes.append(design_axes.case_axis(cases, spec.vary, lines))
            if spec.baseline.get("case", BASE_CASE) == BASE_CASE:
                self.base.add_as_case(axes[-1])
        if sample:
            with under("sample"):
                axes.append(design_axes.sample_axis(sample, spec.seed))
        for name, given in spec.grid.items():
            with under("grid", name):
                axes.append(design_axes.grid_axis(name, given))
        if spec.windows:
            if "keep_ms" in self.fixed:
                raise SettingError(("base", "keep_ms"), "give keep_ms or windows, not both.")
            axes.append(design_axes.window_axis(spec.windows))
        check_searched(spec, axes)
        if spec.find:  # its ends are conditions like any other, and show what it is that tips
            ends = [spec.find.nearest(each) for each in spec.find.ends]
            axes.append(design_axes.grid_axis(spec.find.parameter, ends))
        self.design = Design(spec.preset, self.fixed, axes, spec.first_replicates, spec.seed)
        check_size(math.prod(self.design.shape), spec.first_replicates, ("grid",))
        if spec.fit:  # until it is known
            lowest = spec.fit.setting([0] * len(spec.fit.ranges))
            self.design.fitted = [lowest] * math.prod(self.design.shape)
        taken = {*_STORED_NAMES, *[design_axes.WINDOW] * bool(spec.windows)}
        for name in spec.grid:
            if dimension_name(name) in taken:
                raise SettingError(("grid", name), f"'{name}' cannot name a dimension. Use cases.")
            taken.add(dimension_name(name))
        owners: dict[str, str] = {}
        for axis in axes:
            for path in {path for overrides in axis.overrides for path in overrides}:
                if (owner := owners.setdefault(path, axis.name)) != axis.name:
                    key: Key = ("grid", path)
                    key = ("sample", "ranges", path) if axis.name == "sample" else key
                    key = ("windows",) if spec.windows and axis.name == design_axes.WINDOW else key
                    raise SettingError(key, f"'{path}' is also set by a {owner}. Keep one of them.")

    def _check_question(self) -> None:
        """Its measures and population, and values of the kind that the search will try."""
        spec = self.spec
        if find := spec.find:
            key, names = ("find", "where"), list(find.where)
        elif fit := spec.fit:
            key, names = ("fit", "targets"), list(fit.targets)
        elif spec.until:
            key, names = ("replicates", "until"), list(spec.until.until)
        else:
            return
        with under("analysis"):
            computed = self._measures(self.only_cells)
        for name in (name for name in names if name not in computed):
            with under(*key, name):
                try:
                    spec.analysis.also = [*spec.analysis.also, name]
                    if name not in self._measures(self.only_cells):
                        raise IzhiError(f"'{name}' is not one number. Choose another measure.")
                except SettingError as error:
                    raise IzhiError(str(error)) from None
        if searched := spec.find or spec.fit:
            with under(key[0], "population"):
                searched.population = self._population(searched.population)
        check_probes(spec, self.design, self.folder, self.memory_mb, self._place)

    def _look_ahead(self) -> None:
        """Find most mistakes without waiting for all the conditions before them."""
        networks = [self._network(index)[0] for index in likely_mistakes(self.design.axes)]
        self._baseline()
        only_cells = all(network.n_neurons == 1 for network in networks)
        if self.spec.preset == "cell" or not only_cells:  # else a later network may have more
            self._check_analysis(only_cells=only_cells, populations=False)

    def _network(self, index: Index) -> tuple[Network, Cost]:
        try:
            network = self.design.network(index, self.folder)
            cost = estimate(network)
            check_fits(cost, self.memory_mb)
        except SettingError as error:
            raise IzhiError(f"{self._place(error, index)}: {error}") from None
        return network, cost

    def _condition(self, index: Index) -> Condition:
        given = None
        with suppress(SettingError):
            given = self.design.parameters(index) if self.spec.preset == "cell" else None
        if given is not None and (sibling := self.families.condition(given, index)):
            return sibling
        network, cost = self._network(index)
        self.populations |= dict.fromkeys(network.neurons)
        self.plastic |= dict.fromkeys(network.plastic)
        self.readings |= {id(each): each for _, each in network.readings()}
        self.only_cells &= network.n_neurons == 1
        if not any(index):
            cells = network.cells.values()
            self.has_step = not any(x.size and x.equations.is_discrete for x in cells)
        self.doubts.consider(network, index, lambda: self.design.parameters(index))
        if len(network.plastic) > 1 and not self.spec.analysis.projections:
            self.doubts.consider_pooling(network, index)
        condition = Condition(index, identify(network), cost)
        return condition if given is None else self.families.found(given, network, condition)

    def _place(self, error: SettingError, index: Index) -> str:
        return place_of(error, index, self.design, self.spec, self.file)

    def _axis(self, name: str) -> Axis:
        by_name = {axis.name: axis for axis in self.design.axes}
        if dimension_name(name) not in by_name:
            raise IzhiError(unknown("axis", name, by_name))
        return by_name[dimension_name(name)]

    def _labels(self, selection: dict[str, Any]) -> dict[str, Any]:
        """The selection, spelled as the results spell it."""
        labels = {}
        for name, value in selection.items():
            with under(name):
                if name == "population":
                    labels[name] = self._population(value)
                else:
                    axis = self._axis(name)
                    if (asked := (axis.name, repr(value))) not in self.found:
                        self.found[asked] = axis.labels[axis.find(value)]
                    labels[axis.name] = self.found[asked]
        return labels

    def _population(self, name: Any) -> str:
        for known in (name, str(name).lower()):
            if known in self.populations:
                return known
        raise IzhiError(unknown("population", name, self.populations))

    def _baseline(self) -> dict[str, Any]:
        with under("baseline"):
            for name in self.spec.baseline:
                with under(name):
                    self._axis(name)
            return self.base.labels(self.design) | self._labels(self.spec.baseline)

    def _measures(self, only_cells: bool, *, may_learn: bool = False) -> list[str]:
        return self.numeric_measures(
            self.spec.analysis, only_cells, may_learn or bool(self.plastic)
        )

    def _check_analysis(self, *, only_cells: bool, populations: bool) -> None:
        """The populations are known only once every condition has been seen."""
        with under("analysis"):
            measures = self._measures(only_cells, may_learn=not populations)
            for name in self.spec.analysis.projections or () if populations else ():
                if name not in self.plastic:
                    message = unknown("plastic projection", name, self.plastic)
                    raise SettingError("projections", message)
            if self.spec.analysis.readout is not None:
                lengths = {axis.name: len(axis.labels) for axis in self.design.axes}
                readout_axis(self.spec.analysis.readout, lengths, self.design.replicates)
        for i, expectation in enumerate(self.spec.expect):
            if expectation.measure not in measures:
                message = unknown("computed measure", expectation.measure, measures)
                raise SettingError(("expect", i, "measure"), message)
            if populations:
                with under("expect", i, "population"):
                    expectation.population = self._population(expectation.population)
            named = {key for side in Expectation.SELECTIONS for key in getattr(expectation, side)}
            if self.spec.windows and design_axes.WINDOW not in named:  # where the findings are
                expectation.at = expectation.at | {design_axes.WINDOW: [*self.spec.windows][-1]}
            if self.spec.find and self.spec.find.parameter not in named:
                ends = self.design.axes[-1]
                expectation.at = expectation.at | {ends.name: ends.labels[0]}  # so that it is told
            for side in Expectation.SELECTIONS:
                selection = getattr(expectation, side)
                with under("expect", i, side.rstrip("_")):
                    if populations:
                        setattr(expectation, side, self._labels(selection))
                    else:
                        self._labels({k: x for k, x in selection.items() if k != "population"})
