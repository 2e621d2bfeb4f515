"""This is the wiring rule `matrix`."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from izhi_core.files.matrices import Matrix, read_matrix
from izhi_core.models.neuron_names import NeuronNames
from izhi_core.models.wiring.rule import (
    FileRule,
)


@dataclass
class MatrixFile(FileRule[Matrix]):
    """A file has a row of weights for each source, with a column for each target."""

    matrix: Path
    array: str | None

    @property
    def has_weights(self) -> bool:
        return True

    def _synapses(self, source: NeuronNames, target: NeuronNames) -> Matrix:
        shape, names = (source.size, target.size), (source.names, target.names)
        return read_matrix(self.matrix, shape, self.array, names)

    def place_of(self, synapse: int) -> str:
        row = np.searchsorted(self.content.starts, synapse, side="right")
        return f"{self.matrix}, row {row}, column {self.content.targets[synapse] + 1} (from 1)"
