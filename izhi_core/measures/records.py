"""What is recorded beside the measures: how much data stands behind them, and their limits."""

from typing import TYPE_CHECKING

import numpy as np

from izhi_core.measures.arithmetic import ratio
from izhi_core.measures.definition import Traits, built_in

if TYPE_CHECKING:
    from izhi_core.measures.block import Block

# The records that every study stores. A measure's traits name any others that it needs.
ALWAYS = (
    "measured_neurons",
    "measured_ms",
    "measured_spikes",
    "firing_fraction",
    "saturated_fraction",
)


@built_in("1", "neurons", "record")
def measured_neurons(block: "Block") -> np.ndarray:
    """This is the number of neurons in the population."""
    return block.size


@built_in("ms", "measured time", "record")
def measured_ms(block: "Block") -> np.ndarray:
    """This is the length of the run after the transient."""
    return np.broadcast_to(block.span_ms[:, None], block.size.shape)


@built_in("1", "spikes", "record")
def measured_spikes(block: "Block") -> np.ndarray:
    """This is the number of spikes after the transient. Poisson: N·r·T."""
    return block.n_spikes


@built_in("1", "share of neurons that fire", "record")
def firing_fraction(block: "Block") -> np.ndarray:
    """This is the share of the neurons that have a spike. Poisson: 1 − e^(−rT)."""
    return block.mean_over_neurons((block.neurons.count > 0).astype(float))


@built_in("1", "share of neurons with three spikes", "record")
def counted_fraction(block: "Block") -> np.ndarray:
    """This is the share of the neurons that have three or more spikes.

    Only those enter `cv_isi`, `lv` and `adaptation_index`.
    """
    return block.mean_over_neurons((block.neurons.count > 2).astype(float))


@built_in("1", "intervals of a counted neuron", "record")
def counted_intervals(block: "Block") -> np.ndarray:
    """This says how many intervals a neuron's `cv_isi` typically rests on.

    It is the harmonic mean of the number of intervals, over the neurons with three or more spikes.
    The bias of `cv_isi` is proportional to its inverse.
    """
    count = block.neurons.count
    return ratio(1, block.mean_over_neurons(np.where(count > 2, ratio(1, count - 1), np.nan)))


@built_in("1", "share of spikes at the step's limit", "record", traits=Traits(least_change=0.02))
def saturated_fraction(block: "Block") -> np.ndarray:
    """This is the share of the spikes that come within three steps of the same neuron's last one.

    Such firing is set by `dt_ms`, not by the model. It is NaN if the step is unknown, and 0 for a
    source of spikes.
    """
    crowded = block.mean_over_neurons(block.neurons.crowded) * block.size
    share = np.where((block.n_spikes > 0) & ~block.is_source, ratio(crowded, block.n_spikes), 0)
    return np.where(np.isfinite(block.step_ms)[:, None], share, np.nan)


@built_in("1", "share of spikes in steady fast firing", "record")
def unbroken_fraction(block: "Block") -> np.ndarray:
    """This is the share of the spikes that come from neurons in fast, steady firing.

    Such a neuron fires for over half of the time, and has no interval above `burst_isi_ms`. The
    measures of bursts count its firing as one long burst.
    """
    cells = block.neurons
    is_long = cells.last_ms - cells.first_ms > block.for_each_neuron(block.span_ms) / 2
    is_unbroken = is_long & (cells.longest_interval <= block.settings.burst_isi_ms + 1e-9)
    unbroken = block.mean_over_neurons(np.where(is_unbroken, cells.count, 0.0))
    return ratio(unbroken, block.mean_over_neurons(cells.count))
