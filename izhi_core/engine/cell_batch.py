"""Single cells that differ only in their numbers are simulated as the neurons of one group.

A lone cell waits for each operation's result before it can start the next. Side by side they fill
the processor's vector lanes, and each gets the very bits that it would get alone.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from izhi_core.engine.build import CellGroup
from izhi_core.engine.channels import Level, fade, stays
from izhi_core.engine.group import Group, Setup
from izhi_core.engine.simulation import Simulation
from izhi_core.jit.compiler import Stage, aligned_zeros
from izhi_core.models.network import EVERYONE, Network


class CellNumbers(NamedTuple):
    """One cell of a batch differs from the others in these numbers alone."""

    parameters: dict[str, float]
    current: float


def spread(_: int, level: Level, to_all: np.ndarray) -> None:
    """Copy the input of one cell to all of them."""
    to_all[:] = level.values[0]
    fade(level, 0)


class _BatchGroup(CellGroup):
    """This group has the inputs of one cell, as all would draw the same random numbers."""

    def __init__(self, setup: Setup, cells: list[CellNumbers]) -> None:
        self._numbers = cells
        super().__init__(setup, EVERYONE, range(1), 0)

    def _add_neurons(self) -> None:
        """Widen the group from the one cell whose inputs it has built to all cells of the batch."""
        count = len(self._numbers)
        self.members = range(count)
        self.traced = list(self.members) if self.traced else []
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
        if not self._has_waveform:
            self._drive[:] = -0.0  # which changes nothing that it is added to
            own_currents = self._array([cell.current for cell in self._numbers])
            self._currents.insert(0, Level(own_currents, stays))
        super()._add_neurons()

    def _draw_values(self) -> dict[str, Any]:
        """Make every parameter an array, so that one kernel serves whichever of them are swept."""
        starts = {f"{name}0": np.nan for name in self.model.variables}  # NaN: not given
        return {
            name: self._array([cell.parameters.get(name, default) for cell in self._numbers])
            for name, default in (self.model.defaults | starts).items()
        }

    def _array(self, values: list[float]) -> np.ndarray:
        array = self._zeros()
        array[:] = values
        return array


class CellBatch(Simulation):
    """A cell batch simulates `network`, a single cell, once for each of the `CellNumbers`.

    Neuron k of the spikes and traces is cell k. With a waveform among the inputs, all cells get the
    network's own current. If one cell diverges, the run ends for all.
    """

    def __init__(
        self, network: Network, cells: Iterable[Sequence[Any]], seed: int, replicate: int
    ) -> None:
        self._cells = [CellNumbers(*each) for each in cells]
        super().__init__(network, seed, replicate)

    def _divide(self) -> list[range]:
        return [range(len(self._cells))]

    def _groups(self, thread: int) -> list[Group]:
        return [_BatchGroup(self._setup, self._cells)]
