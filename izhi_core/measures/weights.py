"""Measures of the plastic synapses onto a population, at the end of a run."""

from typing import TYPE_CHECKING

import numpy as np

from izhi_core.measures.arithmetic import ratio
from izhi_core.measures.definition import Traits, built_in
from izhi_core.models.plasticity import BINS

if TYPE_CHECKING:
    from izhi_core.measures.block import Block


def _share(block: "Block", columns: slice) -> np.ndarray:
    """Add up some columns of the last weights, and divide by the number of synapses."""
    return ratio(block.last_weights[..., columns].sum(-1), block.last_weights[..., :BINS].sum(-1))


@built_in("the weight's", "mean weight", "learning")
def mean_weight(block: "Block") -> np.ndarray:
    """The mean size of the plastic synapses onto the population at the end of the run, over all
    plastic projections or those of `analysis.projections`."""
    return _share(block, slice(BINS, None))


@built_in("1", "share of strong synapses", "learning", traits=Traits(least_change=0.01))
def strong_fraction(block: "Block") -> np.ndarray:
    """Share of those synapses in the top tenth of the range from `w_min` to `w_max`."""
    return _share(block, slice(BINS - BINS // 10, BINS))


@built_in("1", "share of weak synapses", "learning", traits=Traits(least_change=0.01))
def weak_fraction(block: "Block") -> np.ndarray:
    """Share of those synapses in the bottom tenth of that range."""
    return _share(block, slice(BINS // 10))
