"""Measures of the plastic synapses onto a population, at the end of a run."""

from typing import TYPE_CHECKING

import numpy as np

from izhi_core.measures.arithmetic import ratio
from izhi_core.measures.definition import built_in
from izhi_core.models.plasticity import BINS

if TYPE_CHECKING:
    from izhi_core.measures.block import Block


def _share(block: "Block", columns: slice) -> np.ndarray:
    return ratio(block.last_weights[..., columns].sum(-1), block.last_weights[..., :BINS].sum(-1))


@built_in("the weight's", "mean weight", "learning")
def mean_weight(block: "Block") -> np.ndarray:
    """The mean size of the plastic synapses onto the population at the end of the run, over all
    plastic projections or those of `analysis.projections`."""
    return _share(block, slice(BINS, None))


@built_in("1", "share of strong synapses", "learning")
def strong_fraction(block: "Block") -> np.ndarray:
    """Share of those synapses in the top tenth of the range from `w_min` to `w_max`."""
    return _share(block, slice(BINS - BINS // 10, BINS))


@built_in("1", "share of weak synapses", "learning")
def weak_fraction(block: "Block") -> np.ndarray:
    """The same for the bottom tenth."""
    return _share(block, slice(BINS // 10))
