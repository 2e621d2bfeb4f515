"""A study file is read here, and every one of its conditions is checked before anything runs."""

import math
from contextlib import suppress
from functools import partial
from pathlib import Path

from izhi_core.errors import IzhiError, SettingError, unknown
from izhi_core.files.reading import Reading
from izhi_core.files.yaml_file import YamlFile
from izhi_core.models.network import Network
from izhi_core.models.presets import PRESETS
from izhi_core.settings import locate_file, under
from izhi_core.study.conditions.baseline import Base
from izhi_core.study.conditions.design import Index, draws_nothing
from izhi_core.study.conditions.limits import MANY, check_declared_size, likely_mistakes
from izhi_core.study.conditions.paths import with_overrides
from izhi_core.study.cost import Cost, check_fits, estimate
from izhi_core.study.identity import identify
from izhi_core.study.keys.spec import StudySpec
from izhi_core.study.loading import stored_names
from izhi_core.study.loading.case_table import read_cases
from izhi_core.study.loading.cell_families import CellFamilies
from izhi_core.study.loading.error_lines import place_of
from izhi_core.study.loading.layout import Cases, lay_out
from izhi_core.study.loading.references import Contents, NumericMeasures, References
from izhi_core.study.loading.searchable import check_checks, check_probes
from izhi_core.study.loading.spelling import Spelling
from izhi_core.study.loading.stored_names import NameResults, ResultNames
from izhi_core.study.loading.warnings import ConditionWarnings
from izhi_core.study.study import Condition, Study


def read_study(
    path: Path,
    memory_mb: float,
    numeric_measures: NumericMeasures,
    name_results: NameResults = lambda *_: ResultNames([], []),
) -> Study:
    """Read and check a study. An `IzhiError` names the file and line of its first mistake.

    Use it through `pipeline.studies.load_study`, which supplies the other arguments.
    """
    return _Loader(path, memory_mb, numeric_measures, name_results).load()


def _spelling_of(file: YamlFile, folder: Path) -> Spelling:
    """Learn which names keep their letter case, from the study and its table of cases."""
    written, table = file.data, None
    if isinstance(written, dict) and isinstance(written.get("cases"), str):
        with suppress(IzhiError):  # and reported later, in its turn
            table = read_cases(locate_file(written["cases"], folder), str).overrides
    return Spelling(written, folder, table)


class _Loader:
    """This reads one study. `load` shows the order of the work."""

    def __init__(
        self, path: Path, memory_mb: float, numeric: NumericMeasures, name_results: NameResults
    ) -> None:
        self.memory_mb, self.numeric, self.name_results = memory_mb, numeric, name_results
        self.folder = path.absolute().parent
        self.file = YamlFile(path, lambda parent, key: key if parent else key.lower())
        self.spelling = _spelling_of(self.file, self.folder)
        self.file.spell(self.spelling.key, self.spelling.is_text)
        # These gather what is found in the conditions.
        self.contents = Contents()
        self.warnings = ConditionWarnings()
        self.families = CellFamilies(self.folder)
        self.readings: dict[int, Reading] = {}  # by identity, as conditions share them
        self.table_warnings: list[str] = []
        self.traces: set[str] = set()
        self.has_step = True

    def load(self) -> Study:
        """Lay out the design, check each condition, and then check what refers to them."""
        try:
            self._read_design()
            spec, design = self.spec, self.design
            if math.prod(design.shape) > MANY:
                self._look_ahead()
            conditions = [self._condition(index) for index in design.indices()]
            self.contents.is_complete = True
            references = References(spec, design, self.contents, self.numeric)
            baseline = self.base.labels(design) | references.baseline()
            references.check_question()
            check_probes(spec, design, self.folder, self.memory_mb, self._place)
            check_checks(spec, design, self.folder, self.memory_mb)
            references.check_analysis()
            self._check_stored_names(self.contents)
        except SettingError as error:
            raise IzhiError(f"{self.file.place(error.key)}: {error}") from None

        is_search = bool(spec.find or spec.fit)
        is_exact = is_search and self.contents.only_cells and draws_nothing(design.to_json())
        if spec.fit and is_exact and "replicates" not in spec.model_fields_set:
            design.replicates = 1  # as all would be alike
        return Study(
            self.file.path,
            self.file.text,
            spec,
            design,
            conditions,
            baseline,
            warnings=self._placed_warnings(),
            files=list(dict.fromkeys(map(str, self.readings.values()))),
            is_exact=is_exact,
            has_step=self.has_step,
        )

    def _read_design(self) -> None:
        """Check the study's keys, and lay out its axes."""
        data = {} if self.file.data is None else self.file.data
        self.spec = spec = StudySpec.read(data, self.folder)
        if spec.preset not in PRESETS:
            raise SettingError("preset", unknown("preset", spec.preset, PRESETS))
        with under("base"):
            self.base = Base(spec.preset, with_overrides({}, spec.base), self.folder)
        cases = self._cases()
        check_declared_size(spec, len(cases.overrides))
        if spec.sample and spec.sample.size > MANY:  # try one point, as drawing all takes long
            one_point = spec.sample.model_copy(update={"size": 1})
            self.design = lay_out(spec, self.base, cases, one_point)
            self._network((0,) * len(self.design.axes))
        self.design = lay_out(spec, self.base, cases, spec.sample)

    def _cases(self) -> Cases:
        if not isinstance(self.spec.cases, str) or not self.spec.cases:
            return Cases(dict(self.spec.cases or {}), {})
        with under("cases"):
            table = locate_file(self.spec.cases, self.folder)
        overrides, lines, reading = read_cases(table, partial(self.spelling.key, ("cases", "")))
        self.readings[id(reading)] = reading
        self.table_warnings = reading.warnings
        return Cases(overrides, lines)

    def _look_ahead(self) -> None:
        """Find most mistakes of a large study without waiting for the conditions before them."""
        networks = [self._network(index)[0] for index in likely_mistakes(self.design.axes)]
        so_far = Contents(only_cells=all(network.n_neurons == 1 for network in networks))
        references = References(self.spec, self.design, so_far, self.numeric)
        references.baseline()
        # Which measures there are depends on `only_cells`, which a later network might change.
        if self.spec.preset == "cell" or not so_far.only_cells:
            references.check_analysis()
            self._check_stored_names(so_far)

    def _network(self, index: Index) -> tuple[Network, Cost]:
        """Build and check one condition's network."""
        try:
            network = self.design.network(index, self.folder)
            cost = estimate(network)
            check_fits(cost, self.memory_mb)
            self.traces.update(stored_names.check_traces(network))
        except SettingError as error:
            raise IzhiError(f"{self._place(error, index)}: {error}") from None
        return network, cost

    def _condition(self, index: Index) -> Condition:
        """Check one condition: quickly if it is a cell of a known family, and else as a whole."""
        cell = None
        if self.spec.preset == "cell":
            with suppress(SettingError):  # which `_network` reports with its line
                cell = self.design.parameters(index)
        if cell is None:
            return self._whole_condition(index)[1]
        condition = self.families.condition(cell, index)
        if condition is None:
            network, first = self._whole_condition(index)
            condition = self.families.add(cell, network, first)
        return condition

    def _whole_condition(self, index: Index) -> tuple[Network, Condition]:
        """Build one condition's network, and note its contents, files and warnings."""
        network, cost = self._network(index)
        self.contents.add(network)
        self.readings |= {id(each): each for _, each in network.readings()}
        if not any(index):  # the first condition
            cells = network.cells.values()
            self.has_step = not any(each.size and each.equations.is_discrete for each in cells)
        self.warnings.consider(network, index, lambda: self.design.parameters(index))
        if len(network.plastic) > 1 and not self.spec.analysis.projections:
            self.warnings.consider_pooling(network, index)
        return network, Condition(index, identify(network), cost)

    def _check_stored_names(self, contents: Contents) -> None:
        analysis = self.spec.analysis
        names = self.name_results(analysis, contents.only_cells, bool(contents.plastic))
        stored_names.check_measures(analysis, names.metrics)
        stored_names.check_axes(self.spec, {*names.spikes, *names.metrics, *self.traces})

    def _placed_warnings(self) -> list[str]:
        """Return all warnings, each after its file and line."""
        of_spelling = [
            f"{self.file.place((*parent, name.lower()))}: the model has no parameter '{name}', so "
            f"it is read as '{name.lower()}'. Write that if you mean it."
            for name, parent in self.spelling.guesses.items()
        ]
        of_conditions = [
            f"{self._place(SettingError(*warning), index)}: {warning.message}"
            for warning, index in self.warnings.found.values()
        ]
        of_file = []
        if self.file.data is None:
            of_file.append(
                f"{self.file.place(())}: the study is empty, so it runs the default network once. "
                "Check that the file was saved. If you mean this, write `replicates: 1`."
            )
        return [*of_file, *of_spelling, *of_conditions, *self.table_warnings]

    def _place(self, error: SettingError, index: Index) -> str:
        return place_of(error, index, self.design, self.spec, self.file)
