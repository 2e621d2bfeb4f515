"""Reading a study file, and checking every one of its conditions before anything runs."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from izhi_core.errors import IzhiError, Key, SettingError, unknown
from izhi_core.files.reading import Reading
from izhi_core.files.schema import locate_file, under
from izhi_core.files.yaml_file import YamlFile
from izhi_core.models.presets import PRESETS, resolve
from izhi_core.study import axes as design_axes
from izhi_core.study.analysis import Analysis
from izhi_core.study.axes import MAX_CONDITIONS, Axis, dimension_name, too_many
from izhi_core.study.case_table import read_cases
from izhi_core.study.cost import Cost, check_fits, estimate
from izhi_core.study.design import Design, Index
from izhi_core.study.doubts import Doubts
from izhi_core.study.identity import Identity, identify, run_id
from izhi_core.study.paths import split_path, value_at, with_overrides
from izhi_core.study.spec import Expectation, StudySpec
from izhi_core.study.spelling import Spelling

MAX_RUNS = 10_000_000
BASE_CASE = "base"
_STORED_NAMES = ("neuron", "population", "status", "time_ms", "window_ms", "frequency_hz")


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

    @property
    def name(self) -> str:
        return self.path.stem

    @cached_property
    def folder(self) -> str:
        return str(self.path.absolute().parent)

    @cached_property
    def run_ids(self) -> list[str]:
        """In the order of the results: by condition, then by replicate."""
        seed, replicates = self.design.seed, range(self.design.replicates)
        return [run_id(each.digest, seed, k) for each in self.conditions for k in replicates]


# The names of the numbers that these settings give, for cells (True) or for networks.
NumericMeasures = Callable[[Analysis, bool], list[str]]


def read_study(path: Path, memory_mb: float, numeric_measures: NumericMeasures) -> Study:
    """Raises an `IzhiError` that names the file and line of the first mistake."""
    return _Loader(path, memory_mb, numeric_measures).load()


def _spelling_of(path: Path, folder: Path) -> Spelling:
    written, table = YamlFile(path, lambda parent, key: key if parent else key.lower()).data, None
    if isinstance(written, dict) and isinstance(written.get("cases"), str):
        with suppress(IzhiError):  # and reported later, in its turn
            table = read_cases(locate_file(written["cases"], folder), str).overrides
    return Spelling(written, folder, table)


class _Loader:
    def __init__(self, path: Path, memory_mb: float, numeric_measures: NumericMeasures) -> None:
        self.numeric_measures = numeric_measures
        self.folder = path.absolute().parent
        self.spelling = _spelling_of(path, self.folder)
        self.file = YamlFile(path, self.spelling.key, self.spelling.is_text)
        self.doubts = Doubts()
        self.memory_mb = memory_mb
        self.populations: dict[str, None] = {}
        self.only_cells = True
        self.readings: dict[int, Reading] = {}  # by identity, as conditions share them
        self.table_doubts: list[str] = []

    def load(self) -> Study:
        try:
            data = {} if self.file.data is None else self.file.data
            self.spec = spec = StudySpec.read(data, self.folder)
            if spec.preset not in PRESETS:
                raise SettingError("preset", unknown("preset", spec.preset, PRESETS))
            with under("base"):
                self.base = with_overrides({}, spec.base)
            self.design = Design(spec.preset, self.base, self._axes(), spec.replicates, spec.seed)
            self._check_size()
            conditions = [self._condition(index) for index in self.design.indices()]
            baseline = self._baseline()
            with under("analysis"):
                measures = self.numeric_measures(spec.analysis, self.only_cells)
            for i, expectation in enumerate(spec.expect):
                with under("expect", i):
                    self._check_expectation(expectation, measures)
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
        return Study(path, text, spec, self.design, conditions, baseline, warnings, files)

    def _axes(self) -> list[Axis]:
        spec, axes = self.spec, []
        if spec.cases or spec.vary:
            cases: Any = spec.cases
            lines: dict[str, str] = {}
            if isinstance(cases, str):
                with under("cases"):
                    table = locate_file(cases, self.folder)
                cases, lines, reading = read_cases(table, partial(self.spelling.key, ("cases", "")))
                self.readings[id(reading)], self.table_doubts = reading, reading.doubts
            axes.append(self._with_base_case(design_axes.case_axis(cases, spec.vary, lines)))
        if spec.sample:
            with under("sample"):
                axes.append(design_axes.sample_axis(spec.sample, spec.seed))
        for name, given in spec.grid.items():
            with under("grid", name):
                axes.append(design_axes.grid_axis(name, given))
                self._check_size(axes)
        taken = set(_STORED_NAMES)
        for name in spec.grid:
            if dimension_name(name) in taken:
                raise SettingError(("grid", name), f"'{name}' cannot name a dimension. Use cases.")
            taken.add(dimension_name(name))
        owners: dict[str, str] = {}
        for axis in axes:
            for path in {path for overrides in axis.overrides for path in overrides}:
                if (owner := owners.setdefault(path, axis.name)) != axis.name:
                    key = ("sample", "ranges", path) if axis.name == "sample" else ("grid", path)
                    raise SettingError(key, f"'{path}' is also set by a {owner}. Keep one of them.")
        return axes

    def _with_base_case(self, axis: Axis) -> Axis:
        """Cases are measured against the base, so add it unless one of them stands for it."""
        if "case" in self.spec.baseline and self.spec.baseline["case"] != BASE_CASE:
            return axis
        if BASE_CASE not in axis.labels and self._case_like_base(axis) is None:
            axis.labels.insert(0, BASE_CASE)
            axis.overrides.insert(0, {})
        return axis

    def _case_like_base(self, axis: Axis) -> int | None:
        for i, overrides in enumerate(axis.overrides):
            if all(self._base_value(path) == value for path, value in overrides.items()):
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
        return self._defaults.get(path) if value is None else value

    def _check_size(self, axes: list[Axis] | None = None) -> None:
        count = math.prod(len(axis.labels) for axis in axes or self.design.axes)
        if count > MAX_CONDITIONS:
            raise SettingError(
                () if axes else "grid", too_many(count, "conditions", MAX_CONDITIONS)
            )
        if not axes and (runs := self.design.n_runs) > MAX_RUNS:
            raise SettingError("replicates", too_many(runs, "runs", MAX_RUNS))

    def _condition(self, index: Index) -> Condition:
        try:
            network = self.design.network(index, self.folder)
            cost = estimate(network)
            check_fits(cost, self.memory_mb)
        except SettingError as error:
            raise IzhiError(f"{self._place(error, index)}: {error}") from None
        self.populations |= dict.fromkeys(network.neurons)
        self.readings |= {id(each): each for _, each in network.readings()}
        self.only_cells &= network.n_neurons == 1
        self.doubts.consider(network, index, lambda: self.design.parameters(index))
        return Condition(index, identify(network), cost)

    def _place(self, error: SettingError, index: Index) -> str:
        """Where the file sets the parameter that `error` is about, or else one that it names."""
        places: dict[str, tuple[Key, str | None]] = {}
        for axis, i in zip(self.design.axes, index, strict=True):
            label = axis.labels[i]
            for path in axis.overrides[i]:
                key: Key = ("grid", path, i)
                if axis.name == "sample":
                    key = ("sample", "ranges", path)
                elif axis.name == "case":
                    is_named = isinstance(self.spec.cases, dict) and label in self.spec.cases
                    key = ("cases", label, path) if is_named else ("vary", path)
                places[path] = key, axis.table_lines.get(label) if axis.table_lines else None
        for path in self.spec.base:
            places.setdefault(path, (("base", path), None))
        named = [word.rstrip(".") for word in re.findall(r"[\w.]+", str(error))]
        for wanted in (".".join(map(str, error.key)), *named):
            for path, (key, in_table) in places.items():
                if f"{wanted}.".startswith(f"{path}."):
                    below = split_path(wanted, self.base)[len(split_path(path, self.base)) :]
                    return in_table or self.file.place((*key, *below))
        key, in_table = next(iter(places.values()), ((), None))
        return in_table or self.file.place(key)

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
                    labels[axis.name] = axis.labels[axis.find(value)]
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

    def _check_expectation(self, expectation: Expectation, numeric: list[str]) -> None:
        if expectation.measure not in numeric:
            raise SettingError("measure", unknown("computed measure", expectation.measure, numeric))
        with under("population"):
            expectation.population = self._population(expectation.population)
        for side in Expectation.SELECTIONS:
            with under(side.rstrip("_")):
                setattr(expectation, side, self._labels(getattr(expectation, side)))
