"""Single cells that differ only in their numbers, as the neurons of one group.

A lone cell waits for each operation's result before it can start the next. Side by side they fill
the vector lanes, and each gets the very bits that it would get alone.
"""

from typing import Any

import numpy as np

from izhi_core.engine.build import CellGroup
from izhi_core.engine.channels import Level, fade, stays
from izhi_core.engine.group import Group, Setup
from izhi_core.engine.simulation import Simulation
from izhi_core.jit.compiler import Stage, aligned_zeros
from izhi_core.models.network import EVERYONE, Network

Numbers = tuple[dict[str, float], float]  # a cell's parameters, and its current


def spread(_: int, level: Level, to_all: np.ndarray) -> None:
    to_all[:] = level.values[0]
    fade(level, 0)


class _Lanes(CellGroup):
    """The inputs are those of one cell, as all would draw the same random numbers."""

    def __init__(self, setup: Setup, cells: list[Numbers]) -> None:
        self._numbers = cells
        super().__init__(setup, EVERYONE, range(1), 0)

    def _add_neurons(self) -> None:
        count = len(self._numbers)
        self.members, self.traced = range(count), list(range(count * len(self.traced)))
        self.outbox = self.outbox._replace(due=np.zeros(count + 1, int), due_at=np.empty(count + 1))
        self.voltage_of_each = aligned_zeros((len(self.network.kept_ms), count), np.float32)
        wide = {}
        for level in (*self._currents, *(each.level for each in self._channels.values())):
            if id(level) not in wide:
                wide[id(level)] = Level(self._zeros(level.values.dtype), stays)
                self.stages.append(Stage(spread, level, wide[id(level)].values))
        self._currents = [wide[id(level)] for level in self._currents]
        for each in self._channels.values():
            each.level = wide[id(each.level)]
        if not self._varies:
            self._drive[:] = -0.0  # which changes nothing that it is added to
            self._currents.insert(0, Level(self._array([x for _, x in self._numbers]), stays))
        super()._add_neurons()

    def _draw_values(self) -> dict[str, Any]:
        """All as arrays, so that one kernel serves whichever of them are swept."""
        starts = {f"{name}0": np.nan for name in self.model.variables}  # NaN: not given
        return {
            name: self._array([own.get(name, default) for own, _ in self._numbers])
            for name, default in (self.model.defaults | starts).items()
        }

    def _array(self, values: list[float]) -> np.ndarray:
        array = self._zeros()
        array[:] = values
        return array


class CellBatch(Simulation):
    """`network` is one of them. With a waveform among the inputs, all get its current.

    Neuron k of the spikes and traces is cell k. If one cell diverges, the run ends for all.
    """

    def __init__(self, network: Network, cells: list[Numbers], seed: int, replicate: int) -> None:
        self._cells = cells
        super().__init__(network, seed, replicate)

    def _divide(self) -> list[range]:
        return [range(len(self._cells))]

    def _groups(self, thread: int) -> list[Group]:
        return [_Lanes(self._setup, self._cells)]
