"""This is the wiring rule `edges`."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from izhi_core.files.edges import read_edges
from izhi_core.models.edges import Edges, FirstNumbers, connect
from izhi_core.models.neuron_names import NeuronNames
from izhi_core.models.wiring.rule import (
    FileRule,
)
from izhi_core.settings import under


@dataclass
class EdgeFile(FileRule[Edges]):
    """A file has a row for each synapse."""

    edges: Path
    array: str | None
    columns: dict[str, str | None] | None
    numbered_from: FirstNumbers | None
    both_ways: bool | None
    repeats_pairs = True

    def __post_init__(self) -> None:
        with under("edges"):
            self.listed = read_edges(self.edges, self.array, tuple((self.columns or {}).items()))

    @property
    def has_weights(self) -> bool:
        return self.listed.weights is not None

    @property
    def has_delays(self) -> bool:
        return self.listed.delays is not None

    def _synapses(self, source: NeuronNames, target: NeuronNames) -> Edges:
        return connect(self.listed, source, target, self.numbered_from, self.both_ways)

    def place_of(self, synapse: int) -> str:
        return self.listed.table.place(self.content.rows[synapse])

    def first_in_file(self, synapses: np.ndarray) -> int:
        return int(synapses[self.content.rows[synapses].argmin()])
