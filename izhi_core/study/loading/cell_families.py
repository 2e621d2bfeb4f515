"""Conditions of the preset `cell` that differ only in their numbers form a family.

Checking a whole network takes several times as long as simulating such a cell. So only the first of
a family is checked whole, and of the others just what may differ. They are also simulated side by
side, by `engine/cell_batch.py`.
"""

from functools import lru_cache
from pathlib import Path
from typing import Any

from izhi_core.errors import IzhiError
from izhi_core.models.network import EVERYONE, Network
from izhi_core.models.population import Population
from izhi_core.models.presets.cell import Cell
from izhi_core.models.stimuli import Waveform
from izhi_core.settings import as_number, lazy
from izhi_core.study.conditions.design import Index
from izhi_core.study.cost import in_cell_batch
from izhi_core.study.identity import Description, describe
from izhi_core.study.study import Condition, FamilyCell

_KEYS = frozenset(Cell.__pydantic_fields__)  # any other is one of the model's
# A family shares these. The refractory time is among them as it decides about a correction.
_SHARED = _KEYS - {"current", "current_scale"} | {"refractory_ms"}
_MOST_FAMILIES = 4096  # each holds a network in memory


class CellFamilies:
    """This remembers the families of one study. `given` is always a condition's parameters."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._families: dict[str, _Family] = {}

    def add(self, given: dict[str, Any], network: Network, first: Condition) -> Condition:
        """Make a condition that was checked whole the first of its family, if it can have one."""
        cell = network.populations[EVERYONE]
        if not cell.is_fixed or len(self._families) == _MOST_FAMILIES:
            return first
        family = self._families[_family_key(given)] = _Family(given, network, first, self._folder)
        return first._replace(cell=family.cell(cell.parameters, cell.current))

    def condition(self, given: dict[str, Any], index: Index) -> Condition | None:
        """Check a cell of a known family. Return None if it must be checked whole.

        A cell with a mistake also gives None, because the whole check words the error.
        """
        family = self._families.get(_family_key(given))
        try:
            return family.condition(given, index) if family else None
        except IzhiError:
            return None


def _family_key(given: dict[str, Any]) -> str:
    """Return all that the cells of a family have in common."""
    return repr([(k, x) for k, x in given.items() if k in _SHARED or type(x) not in (int, float)])


class _Family:
    """A family is the cells that differ from a first one only in their parameters and current."""

    def __init__(
        self, given: dict[str, Any], network: Network, first: Condition, folder: Path
    ) -> None:
        self._given, self._folder, self._name = given, folder, first.digest
        self._network, self._cost = network, in_cell_batch(first.cost, network)
        # `rest` is the only word that a model's parameter can be.
        self._starts_at_rest = any(isinstance(x, str) for k, x in given.items() if k not in _KEYS)
        self._has_waveform = any(isinstance(x, Waveform) for x in network.cells[EVERYONE].stimulus)
        self._checked_parameters = lru_cache(1024)(self._check_parameters)

    @lazy
    def _population(self) -> dict[str, Any]:
        """Return the first cell as a study file would give it."""
        return dict(Cell.read(self._given, self._folder).parts()["populations"][EVERYONE])

    @lazy
    def _description(self) -> Description:
        return describe(self._network)

    def _check_parameters(
        self, parameters: tuple[tuple[str, Any], ...], current: float
    ) -> dict[str, Any]:
        """Check a cell's parameters, and return those that are not at their default."""
        own = {"parameters": dict(parameters), "current": current}
        return Population.read(self._population | own, self._folder).parameters

    def condition(self, given: dict[str, Any], index: Index) -> Condition:
        """Check a further cell, and give it the identity that it would have alone."""
        current, scale = given.get("current", 0), given.get("current_scale", 1)
        current = as_number(float(as_number(current)) * float(as_number(scale)))
        own = tuple((key, value) for key, value in given.items() if key not in _KEYS)
        # The current matters to the parameters only through the resting state.
        parameters = self._checked_parameters(own, current if self._starts_at_rest else 0.0)
        content, corrections, draws = self._description
        cell = content["populations"][EVERYONE] | {"parameters": parameters, "current": current}
        for key in ("parameters", "current"):
            if not cell[key]:  # at its default
                del cell[key]
        content = content | {"populations": {EVERYONE: cell}}
        identity = Description(content, corrections, draws).identity()
        return Condition(index, identity, self._cost, self.cell(parameters, current))

    def cell(self, parameters: dict[str, Any], current: float) -> FamilyCell:
        # A waveform is added to the current before it is rounded, so a batch needs one current.
        family = f"{self._name} {current}" if self._has_waveform else self._name
        return FamilyCell(family, parameters, current)
