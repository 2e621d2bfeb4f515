"""Reading a study file, and checking every one of its conditions before anything runs."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from izhi_core.errors import IzhiError, Key, SettingError, unknown
from izhi_core.files.reading import Reading
from izhi_core.files.schema import locate_file, under
from izhi_core.files.yaml_file import YamlFile
from izhi_core.models.network import Network
from izhi_core.models.presets import PRESETS, resolve
from izhi_core.study import axes as design_axes
from izhi_core.study.analysis import Analysis
from izhi_core.study.axes import Axis, dimension_name
from izhi_core.study.case_table import read_cases
from izhi_core.study.checks import altered
from izhi_core.study.cost import Cost, check_fits, estimate
from izhi_core.study.design import Design, Index, draws_nothing
from izhi_core.study.doubts import Doubts
from izhi_core.study.identity import Identity, identify, run_id
from izhi_core.study.paths import split_path, value_at, with_overrides
from izhi_core.study.places import place_of
from izhi_core.study.readout import readout_axis
from izhi_core.study.sizes import (
    MANY,
    MAX_SEARCHES,
    check_declared_size,
    check_size,
    likely_mistakes,
)
from izhi_core.study.spec import Expectation, Sample, StudySpec
from izhi_core.study.spelling import Spelling

BASE_CASE = "base"
_ODD_SHARES = (0.3137, 0.7193)  # of a range, to come upon values that are not round
_STORED_NAMES: tuple[str, ...] = (
    "neuron",
    "population",
    "status",
    "time_ms",
    "window_ms",
    "frequency_hz",
)
_STORED_NAMES += ("projection", "synapse", "weight_time_ms", "weight_bin")


class Condition(NamedTuple):
    place: Index
    identity: Identity
    cost: Cost

    @property
    def digest(self) -> str:
        return self.identity.digest


@dataclass
class Study:
    path: Path
    text: str
    spec: StudySpec
    design: Design
    conditions: list[Condition]
    baseline: dict[str, Any]
    warnings: list[str]  # each with its file and line
    files: list[str] = field(default_factory=list)  # what was understood of each data file
    is_exact: bool = False  # of a search: no random number enters its runs
    has_step: bool = True  # unlike a model that ticks

    @property
    def name(self) -> str:
        return self.path.stem

    @cached_property
    def folder(self) -> str:
        return str(self.path.absolute().parent)

    @property
    def step_is_unchecked(self) -> bool:
        is_swept = any(axis.name == "dt_ms" and axis.labels[1:] for axis in self.design.axes)
        is_swept = is_swept or "dt_ms" in self.spec.vary
        return self.has_step and not is_swept and "step" not in self.spec.checks

    @property
    def most_runs(self) -> int:
        """That a search may take, without the checks."""
        spec, conditions = self.spec, len(self.conditions)
        if spec.find:
            return conditions // 2 * spec.find.max_runs + self.design.n_runs
        if spec.fit:
            return conditions * spec.fit.budget + 4 * self.design.n_runs
        return conditions * (spec.until.max if spec.until else self.design.replicates)

    @cached_property
    def run_ids(self) -> list[str]:
        """In the order of the results: by condition, then by replicate. A search may end with
        others."""
        seed, replicates = self.design.seed, range(self.design.replicates)
        return [run_id(each.digest, seed, k) for each in self.conditions for k in replicates]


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
        self.doubts = Doubts()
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
                self.base = with_overrides({}, spec.base)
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
            self._check_checks()
            self._check_analysis(only_cells=self.only_cells, populations=True)
        except SettingError as error:
            raise IzhiError(f"{self.file.place(error.key)}: {error}") from None
        warnings = [
            f"{self.file.place((*parent, name.lower()))}: the model has no parameter '{name}', so "
            f"it is read as '{name.lower()}'. Write that if you mean it."
            for name, parent in self.spelling.guesses.items()
        ]
        warnings += [
            f"{self._place(doubt, index)}: {doubt}" for doubt, index in self.doubts.found.values()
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
            axes.append(self._with_base_case(design_axes.case_axis(cases, spec.vary, lines)))
        if sample:
            with under("sample"):
                axes.append(design_axes.sample_axis(sample, spec.seed))
        for name, given in spec.grid.items():
            with under("grid", name):
                axes.append(design_axes.grid_axis(name, given))
        if spec.windows:
            if "keep_ms" in self.base:
                raise SettingError(("base", "keep_ms"), "give keep_ms or windows, not both.")
            axes.append(design_axes.window_axis(spec.windows))
        self._check_searched(axes)
        if spec.find:  # its ends are conditions like any other, and show what it is that tips
            ends = [spec.find.nearest(each) for each in spec.find.ends]
            axes.append(design_axes.grid_axis(spec.find.parameter, ends))
        self.design = Design(spec.preset, self.base, axes, spec.first_replicates, spec.seed)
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

    def _check_searched(self, axes: list[Axis]) -> None:
        find, fit = self.spec.find, self.spec.fit
        if not (find or fit):
            return
        key = ("find", "along") if find else ("fit", "ranges")
        swept = {path for axis in axes for overrides in axis.overrides for path in overrides}
        for path in swept.intersection(find.along if find else fit.ranges if fit else ()):
            message = f"'{path}' is also set by grid, cases or vary. Keep one of them."
            raise SettingError((*key, path), message)
        if (count := math.prod(len(axis.labels) for axis in axes)) > MAX_SEARCHES:
            message = (
                f"{count:,} searches are over the limit of {MAX_SEARCHES:,}. Use fewer values."
            )
            raise SettingError(key[0], message)

    def _check_question(self) -> None:
        """Its measures and population, and values of the kind that the search will try."""
        spec, probes = self.spec, []
        if find := spec.find:
            key, names = ("find", "where"), list(find.where)
            probes = [{find.parameter: find.nearest(find.span.at(x))} for x in _ODD_SHARES]
        elif fit := spec.fit:
            key, names = ("fit", "targets"), list(fit.targets)
            probes = [fit.setting([x] * len(fit.ranges)) for x in (1, *_ODD_SHARES)]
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
        for index, probe in product(likely_mistakes(self.design.axes), probes):
            try:
                parameters = with_overrides(self.design.parameters(index), probe)
                check_fits(estimate(resolve(spec.preset, parameters, self.folder)), self.memory_mb)
            except SettingError as error:
                tried = ", ".join(f"{path} {value:g}" for path, value in probe.items())
                advice = "give find a `step`" if find else "move it from fit to grid"
                raise IzhiError(
                    f"{self._place(error, index)}: {key[0]} would try values such as {tried}. If "
                    f"the parameter takes only certain values, {advice}. As it is, {error}"
                ) from None

    def _check_checks(self) -> None:
        preset = self.spec.preset
        for check, index in product(self.spec.checks, likely_mistakes(self.design.axes)):
            try:
                parameters = altered(preset, self.design.parameters(index), check, self.folder)
                check_fits(estimate(resolve(preset, parameters, self.folder)), self.memory_mb)
            except SettingError as error:
                message = f"the {check} cannot be checked, as {error} Or remove this check."
                raise SettingError("checks", message) from None

    def _with_base_case(self, axis: Axis) -> Axis:
        """Cases are measured against the base, so add it unless one of them stands for it."""
        if "case" in self.spec.baseline and self.spec.baseline["case"] != BASE_CASE:
            return axis
        if BASE_CASE not in axis.labels and self._case_like_base(axis) is None:
            axis.labels.insert(0, BASE_CASE)
            axis.overrides.insert(0, {})
        return axis

    def _case_like_base(self, axis: Axis) -> int | None:
        base_value = cache(self._base_value)
        for i, overrides in enumerate(axis.overrides):
            if all(base_value(path) == value for path, value in overrides.items()):
                return i
        return None

    @cached_property
    def _defaults(self) -> dict[str, Any]:
        preset = self.spec.preset
        fields = {
            k: each for k, each in PRESETS[preset].model_fields.items() if not each.is_required()
        }
        defaults = {
            name: each.get_default(call_default_factory=True) for name, each in fields.items()
        }
        with suppress(IzhiError):  # the base may be whole only together with an axis
            network = resolve(preset, self.base, self.folder)
            defaults |= {"dt_ms": network.dt_ms, "integrator": network.integrator}
            if preset == "cell":
                (cell,) = network.populations.values()
                model = cell.equations
                defaults |= {"model": cell.model, "v0": model.v0} | model.defaults | cell.parameters
        return defaults

    def _base_value(self, path: str) -> Any:
        value = value_at(self.base, path)
        if value is None and path.rpartition(".")[0].endswith(("plasticity", "short_term")):
            return self._default_of_rule(path)
        return self._defaults.get(path) if value is None else value

    def _default_of_rule(self, path: str) -> Any:
        *above, section, field = split_path(path, self.base)
        for index in likely_mistakes(self.design.axes):
            for name, projection in self._network(index)[0].projections.items():
                rule = getattr(projection, section)
                if above[1:] in ([], [name]) and rule and field in type(rule).model_fields:
                    own = type(rule).model_fields[field]
                    return None if own.is_required() else own.default
        return None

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
        return Condition(index, identify(network), cost)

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
        baseline = {}
        for axis in self.design.axes:
            i = 0
            if axis.name == "case":
                named = axis.labels.index(BASE_CASE) if BASE_CASE in axis.labels else None
                i = (self._case_like_base(axis) or 0) if named is None else named
            elif axis.name != "sample":
                with suppress(SettingError):
                    (path,) = axis.overrides[0]
                    i = axis.find(self._base_value(path))
            baseline[axis.name] = axis.labels[i]
        with under("baseline"):
            for name in self.spec.baseline:
                with under(name):
                    self._axis(name)
            return baseline | self._labels(self.spec.baseline)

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
            if self.spec.find and (ends := self.design.axes[-1]).name not in map(
                dimension_name, named
            ):
                expectation.at = expectation.at | {ends.name: ends.labels[0]}  # so that it is told
            for side in Expectation.SELECTIONS:
                selection = getattr(expectation, side)
                with under("expect", i, side.rstrip("_")):
                    if populations:
                        setattr(expectation, side, self._labels(selection))
                    else:
                        self._labels({k: x for k, x in selection.items() if k != "population"})
