"""What is recorded beside the measures: how much data stands behind them, and their limits."""

from typing import TYPE_CHECKING

import numpy as np

from izhi_core.measures.arithmetic import ratio
from izhi_core.measures.definition import built_in

if TYPE_CHECKING:
    from izhi_core.measures.block import Block

_OF_INTERVALS = ("counted_fraction", "counted_intervals")
ALWAYS = (
    "measured_neurons",
    "measured_ms",
    "measured_spikes",
    "firing_fraction",
    "saturated_fraction",
)
# What must be known to judge each of these measures.
BESIDE = {
    "burst_fraction": ("unbroken_fraction",),
    "burst_rate_hz": ("unbroken_fraction",),
    "cv_isi": _OF_INTERVALS,
    "lv": _OF_INTERVALS,
    "adaptation_index": _OF_INTERVALS,
    "regime": _OF_INTERVALS,
    "synchrony_chi": ("synchrony_chi_corrected",),
    "spectrum": ("peak_frequency_hz", "peak_resolution_hz"),
    "peak_frequency_hz": ("peak_resolution_hz", "spectrum"),
}


@built_in("1", "neurons", "record")
def measured_neurons(block: "Block") -> np.ndarray:
    """The size of the population."""
    return block.size


@built_in("ms", "measured time", "record")
def measured_ms(block: "Block") -> np.ndarray:
    """The length of the run after the transient."""
    return np.broadcast_to(block.span_ms[:, None], block.size.shape)


@built_in("1", "spikes", "record")
def measured_spikes(block: "Block") -> np.ndarray:
    """The number of spikes after the transient. Poisson: N·r·T."""
    return block.n_spikes


@built_in("1", "share of neurons that fire", "record")
def firing_fraction(block: "Block") -> np.ndarray:
    """Share of the neurons with a spike. Poisson: 1 − e^(−rT)."""
    return block.mean_over_neurons(1.0 * (block.neurons.count > 0))


@built_in("1", "share of neurons with three spikes", "record")
def counted_fraction(block: "Block") -> np.ndarray:
    """Share of the neurons with three or more spikes: those that enter `cv_isi`, `lv` and
    `adaptation_index`."""
    return block.mean_over_neurons(1.0 * (block.neurons.count > 2))


@built_in("1", "intervals of a counted neuron", "record")
def counted_intervals(block: "Block") -> np.ndarray:
    """The harmonic mean of the number of intervals, over the neurons with three or more spikes.
    The bias of `cv_isi` goes with its inverse."""
    count = block.neurons.count
    return ratio(1, block.mean_over_neurons(ratio(1, (count - 1) * (count > 2))))


@built_in("1", "share of spikes at the step's limit", "record")
def saturated_fraction(block: "Block") -> np.ndarray:
    """Share of the spikes that follow the same neuron's previous one within three steps. Such
    firing is set by `dt_ms`, not by the model. NaN if the step is unknown, and 0 for a source of
    spikes."""
    crowded = block.mean_over_neurons(block.neurons.crowded) * block.size
    share = np.where((block.n_spikes > 0) & ~block.is_source, ratio(crowded, block.n_spikes), 0)
    return np.where(np.isfinite(block.step_ms)[:, None], share, np.nan)


@built_in("1", "share of spikes in steady fast firing", "record")
def unbroken_fraction(block: "Block") -> np.ndarray:
    """Share of the spikes from neurons that fire for over half of the time without an interval
    above `burst_isi_ms`. The measures of bursts count such firing as one long burst."""
    cells = block.neurons
    is_long = cells.last_ms - cells.first_ms > block.for_each_neuron(block.span_ms) / 2
    is_unbroken = is_long & (cells.longest_interval <= block.settings.burst_isi_ms + 1e-9)
    return ratio(
        block.mean_over_neurons(cells.count * is_unbroken), block.mean_over_neurons(cells.count)
    )
