"""A study's baseline, analysis and expectations refer to its axes, populations and measures.

Each such reference is checked here, and is respelled as the results will spell it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from izhi_core.errors import IzhiError, SettingError, unknown
from izhi_core.models.network import Network
from izhi_core.settings import under
from izhi_core.study.conditions.axes import WINDOW, Axis, dimension_name
from izhi_core.study.conditions.design import Design
from izhi_core.study.conditions.readout import readout_axis
from izhi_core.study.keys.analysis import Analysis
from izhi_core.study.keys.spec import Expectation, StudySpec

# Called as (analysis, only_cells, learns), it names the measures that give one number. It is passed
# in because the measures lie in a higher layer than this package.
NumericMeasures = Callable[[Analysis, bool, bool], list[str]]


@dataclass
class Contents:
    """This gathers what a study's networks contain, as its conditions are read one by one."""

    populations: dict[str, None] = field(default_factory=dict)  # in the order of first appearance
    plastic: dict[str, None] = field(default_factory=dict)  # the projections that learn
    only_cells: bool = True  # every network is a single cell
    is_complete: bool = False  # every condition has been seen

    def add(self, network: Network) -> None:
        self.populations |= dict.fromkeys(network.neurons)
        self.plastic |= dict.fromkeys(network.plastic)
        self.only_cells &= network.n_neurons == 1


class References:
    """This checks a study's references against its design and its contents.

    While the contents are not complete, it leaves out the checks that depend on them.
    """

    def __init__(
        self, spec: StudySpec, design: Design, contents: Contents, numeric: NumericMeasures
    ) -> None:
        self._spec, self._design, self._contents, self._numeric = spec, design, contents, numeric
        self._found: dict[tuple[str, str], Any] = {}  # labels, as an axis may be long to search

    def baseline(self) -> dict[str, Any]:
        """Return the labels that the study itself chooses for its baseline."""
        with under("baseline"):
            for name in self._spec.baseline:
                with under(name):
                    self._axis(name)  # unlike in an expectation, `population` is none
            return self._labels(self._spec.baseline)

    def check_question(self) -> None:
        """Check the measures and the population of a search, and have those measures computed."""
        spec = self._spec
        if spec.find:
            key, names = ("find", "where"), spec.find.where
        elif spec.fit:
            key, names = ("fit", "targets"), spec.fit.targets
        elif spec.until:
            key, names = ("replicates", "until"), spec.until.until
        else:
            return
        with under("analysis"):
            computed = self._measures()
        for name in names:
            if name not in computed:
                with under(*key, name):
                    self._also_compute(name)
        search = spec.find or spec.fit
        if search:
            with under(key[0], "population"):
                search.population = self.population(search.population)

    def check_analysis(self) -> None:
        """Check the sections `analysis` and `expect`."""
        analysis, contents = self._spec.analysis, self._contents
        with under("analysis"):
            measures = self._measures()
            for name in analysis.projections or ():
                if contents.is_complete and name not in contents.plastic:
                    message = unknown("plastic projection", name, contents.plastic)
                    raise SettingError("projections", message)
            if contents.is_complete and analysis.population is not None:
                with under("population"):
                    analysis.population = self.population(analysis.population)
            if analysis.readout is not None:
                lengths = {axis.name: len(axis.labels) for axis in self._design.axes}
                readout_axis(analysis.readout, lengths, self._design.replicates)
        for i, expectation in enumerate(self._spec.expect):
            with under("expect", i):
                self._check_expectation(expectation, measures)

    def population(self, name: Any) -> str:
        """Return the population of this name, or else the one of this name in lower case."""
        for known in (name, str(name).lower()):
            if known in self._contents.populations:
                return known
        raise IzhiError(unknown("population", name, self._contents.populations))

    def _check_expectation(self, expectation: Expectation, measures: list[str]) -> None:
        """Check an expectation's measure, and respell its population and its conditions."""
        if expectation.measure not in measures:
            raise SettingError(
                "measure", unknown("computed measure", expectation.measure, measures)
            )
        if self._contents.is_complete:
            with under("population"):
                expectation.population = self.population(expectation.population)
        self._fill_in_axes(expectation)
        for side in Expectation.SELECTIONS:
            selection = getattr(expectation, side)
            with under(side.rstrip("_")):
                if self._contents.is_complete:
                    setattr(expectation, side, self._labels(selection))
                else:
                    self._labels({k: x for k, x in selection.items() if k != "population"})

    def _fill_in_axes(self, expectation: Expectation) -> None:
        """Put an expectation in the last window and at a search's lower end, unless it says."""
        spec = self._spec
        named = {key for side in Expectation.SELECTIONS for key in getattr(expectation, side)}
        if spec.windows and WINDOW not in named:  # the findings are about that window too
            expectation.at = expectation.at | {WINDOW: list(spec.windows)[-1]}
        if spec.find and spec.find.parameter not in named:
            ends = self._design.axes[-1]
            expectation.at = expectation.at | {ends.name: ends.labels[0]}

    def _measures(self) -> list[str]:
        contents = self._contents
        may_learn = bool(contents.plastic) or not contents.is_complete
        return self._numeric(self._spec.analysis, contents.only_cells, may_learn)

    def _also_compute(self, measure: str) -> None:
        self._spec.analysis.also = [*self._spec.analysis.also, measure]
        try:
            computed = self._measures()
        except SettingError as error:  # whose key is in `also`, where the user did not write it
            raise IzhiError(str(error)) from None
        if measure not in computed:
            raise IzhiError(f"'{measure}' is not one number. Choose another measure.")

    def _axis(self, name: str) -> Axis:
        by_name = {axis.name: axis for axis in self._design.axes}
        if dimension_name(name) not in by_name:
            raise IzhiError(unknown("axis", name, by_name))
        return by_name[dimension_name(name)]

    def _labels(self, selection: dict[str, Any]) -> dict[str, Any]:
        """Return a selection of axis values as the results spell it."""
        labels = {}
        for name, value in selection.items():
            with under(name):
                if name == "population":
                    labels[name] = self.population(value)
                    continue
                axis = self._axis(name)
                asked = axis.name, repr(value)
                if asked not in self._found:
                    self._found[asked] = axis.labels[axis.find(value)]
                labels[axis.name] = self._found[asked]
        return labels
