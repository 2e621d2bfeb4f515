"""A link is the part of a projection that reaches one group. Its synapses are stored in rows."""

from typing import Any, NamedTuple

import numpy as np

from izhi_core.engine.streams import ProjectionStreams
from izhi_core.jit.intrinsics import BLOCK
from izhi_core.models.projection import Projection
from izhi_core.models.wiring.rule import Ends


class Link(NamedTuple):
    """A link is a projection onto some of its targets. The ranges are of numbers in the network."""

    projection: Projection
    ends: Ends
    sources: range
    targets: range
    all_targets: range
    streams: ProjectionStreams
    most_spikes: int  # of the sources, in one step

    @property
    def first(self) -> int:
        """Return the place of its first target among all of the projection's targets."""
        return self.targets.start - self.all_targets.start


class Synapses(NamedTuple):
    """These are the synapses of a link. Targets are counted from the link's first."""

    targets: np.ndarray
    weights: Any  # one for each synapse, or one for all
    delays: Any  # likewise, in steps


class Rows(NamedTuple):
    """The synapses are sorted by source: source s has those from starts[s] to starts[s + 1]."""

    starts: np.ndarray
    synapses: Synapses


def in_blocks(length: int, dtype: Any) -> np.ndarray:
    """Make an empty array that delivery may read in whole blocks, even beyond its end."""
    return np.empty(length + BLOCK, dtype)[:length]
