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
    """This is the mean size of the plastic weights onto the population, at the end of the run.

    It pools all plastic projections, or those that `analysis.projections` names.
    """
    return _share(block, slice(BINS, None))


@built_in("1", "share of strong synapses", "learning", traits=Traits(least_change=0.01))
def strong_fraction(block: "Block") -> np.ndarray:
    """This is the share of the plastic synapses onto the population that end up strong.

    Their weights are in the top tenth of the range from `w_min` to `w_max`.
    """
    return _share(block, slice(BINS - BINS // 10, BINS))


@built_in("1", "share of weak synapses", "learning", traits=Traits(least_change=0.01))
def weak_fraction(block: "Block") -> np.ndarray:
    """This is the share of the plastic synapses onto the population that end up weak.

    Their weights are in the bottom tenth of the range from `w_min` to `w_max`.
    """
    return _share(block, slice(BINS // 10))
