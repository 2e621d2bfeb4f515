"""Conditions of the preset `cell` that differ only in the cell's parameters and current.

Checking a whole network takes several times as long as simulating such a cell. So only the first of
a family is checked whole, and of the others just what may differ. They also run side by side.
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
# Whether there is a refractory time decides about a correction.
_SHARED = _KEYS - {"current", "current_scale"} | {"refractory_ms"}
_MOST_FAMILIES = 4096


class CellFamilies:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._families: dict[str, _Family] = {}

    def found(self, given: dict[str, Any], network: Network, first: Condition) -> Condition:
        """Make a condition that was checked whole the first of its family."""
        cell = network.populations[EVERYONE]
        if not cell.is_fixed or len(self._families) == _MOST_FAMILIES:
            return first
        family = self._families[_family_key(given)] = _Family(given, network, first, self._folder)
        return first._replace(cell=family.sibling(cell.parameters, cell.current))

    def condition(self, given: dict[str, Any], index: Index) -> Condition | None:
        """None if it must be checked whole, which also words any mistake."""
        family = self._families.get(_family_key(given))
        try:
            return family.condition(given, index) if family else None
        except IzhiError:
            return None


def _family_key(given: dict[str, Any]) -> str:
    return repr([x for x in given.items() if x[0] in _SHARED or type(x[1]) not in (int, float)])


class _Family:
    def __init__(
        self, given: dict[str, Any], network: Network, first: Condition, folder: Path
    ) -> None:
        self._given, self._folder, self._name = given, folder, first.digest
        self._network, self._cost = network, in_cell_batch(first.cost, network)
        self._starts_at_rest = any(isinstance(x, str) for k, x in given.items() if k not in _KEYS)
        self._varies = any(isinstance(x, Waveform) for x in network.cells[EVERYONE].stimulus)
        self._checked = lru_cache(1024)(self._check)

    @lazy
    def _cell(self) -> dict[str, Any]:
        return dict(Cell.read(self._given, self._folder).parts()["populations"][EVERYONE])

    @lazy
    def _description(self) -> Description:
        return describe(self._network)

    def _check(self, parameters: tuple[tuple[str, Any], ...], current: float) -> dict[str, Any]:
        own = {"parameters": dict(parameters), "current": current}
        return Population.read(self._cell | own, self._folder).parameters

    def condition(self, given: dict[str, Any], index: Index) -> Condition:
        current, scale = given.get("current", 0), given.get("current_scale", 1)
        current = as_number(float(as_number(current)) * float(as_number(scale)))
        own = tuple(each for each in given.items() if each[0] not in _KEYS)
        parameters = self._checked(own, current if self._starts_at_rest else 0.0)
        content, corrections, draws = self._description
        cell = content["populations"][EVERYONE] | {"parameters": parameters, "current": current}
        for key in ("parameters", "current"):
            if not cell[key]:  # at its default
                del cell[key]
        content = content | {"populations": {EVERYONE: cell}}
        identity = Description(content, corrections, draws).identity()
        return Condition(index, identity, self._cost, self.sibling(parameters, current))

    def sibling(self, parameters: dict[str, Any], current: float) -> FamilyCell:
        # A waveform is added to the current before it is rounded, so all lanes need the same.
        return FamilyCell(
            f"{self._name} {current}" if self._varies else self._name, parameters, current
        )
