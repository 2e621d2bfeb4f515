"""Measures of how single neurons fire, averaged over a population."""

from typing import TYPE_CHECKING

import numpy as np

from izhi_core.measures.arithmetic import ratio
from izhi_core.measures.definition import built_in

if TYPE_CHECKING:
    from izhi_core.measures.block import Block


@built_in("Hz", "firing rate", "always")
def rate_hz(block: "Block") -> np.ndarray:
    """Spikes per neuron and second. Poisson: the rate r."""
    return ratio(1000 * block.n_spikes, block.size * block.span_ms[:, None])


@built_in("1", "CV of intervals", "always")
def cv_isi(block: "Block") -> np.ndarray:
    """Standard deviation (ddof 0) over mean of a neuron's intervals, averaged over the neurons
    with three or more spikes. Poisson: 1, and less in short trains. (Softky and Koch 1993)"""
    cells = block.neurons
    spread = np.sqrt(ratio(cells.interval_squares, cells.count - 1))
    return block.mean_over_neurons(ratio(spread, cells.mean_interval * (cells.count > 2)))


@built_in("1", "local variation of intervals")
def lv(block: "Block") -> np.ndarray:
    """Mean of 3·((Tᵢ − Tᵢ₊₁) / (Tᵢ + Tᵢ₊₁))² over a neuron's consecutive intervals, averaged over
    the neurons with three or more spikes. Poisson: 1. (Shinomoto, Shima and Tanji 2003)"""
    cells = block.neurons
    return block.mean_over_neurons(ratio(3 * cells.local_variation, cells.count - 2))


@built_in("Hz", "spread of rates")
def rate_sd_hz(block: "Block") -> np.ndarray:
    """Standard deviation (ddof 0) of the neurons' rates. Poisson: √(r/T) over T seconds."""
    count = block.neurons.count
    variance = block.mean_over_neurons(count * count) - block.mean_over_neurons(count) ** 2
    return 1000 * np.sqrt(np.maximum(variance, 0)) / block.span_ms[:, None]


@built_in("1", "silent fraction")
def silent_fraction(block: "Block") -> np.ndarray:
    """Share of the neurons without a spike. Poisson: e^(−rT)."""
    return block.mean_over_neurons(1.0 * (block.neurons.count == 0))


@built_in("1", "burst fraction", "always")
def burst_fraction(block: "Block") -> np.ndarray:
    """Share of the spikes within θ = `burst_isi_ms` of the same neuron's previous or next spike.
    Steady firing above 1/θ counts as one long burst. Poisson: 1 − e^(−2rθ)."""
    cells = block.neurons
    return ratio(block.mean_over_neurons(cells.in_bursts), block.mean_over_neurons(cells.count))


@built_in("Hz", "burst rate", "cells")
def burst_rate_hz(block: "Block") -> np.ndarray:
    """Bursts per neuron and second. A burst is a series of spikes at most θ = `burst_isi_ms`
    apart. Poisson: r·e^(−rθ)·(1 − e^(−rθ))."""
    return 1000 * block.mean_over_neurons(block.neurons.bursts) / block.span_ms[:, None]


@built_in("ms", "first-spike latency", "cells")
def first_spike_latency_ms(block: "Block") -> np.ndarray:
    """Time from the end of the transient to a neuron's first spike, averaged over the neurons
    that fire. Set `transient_ms` to a stimulus's onset to time the response. Poisson: 1/r."""
    cells = block.neurons
    first = block.mean_over_neurons(np.where(cells.count > 0, cells.first_ms, np.nan))
    return first - block.transient_ms[:, None]


@built_in("1", "adaptation", "cells")
def adaptation_index(block: "Block") -> np.ndarray:
    """(last − first) / (last + first) of a neuron's intervals, averaged over the neurons with
    three or more spikes. Positive if firing slows down. For a burster it compares the pauses
    between bursts, and needs two. A pause is an interval over twice as long as the next, and a
    burster's are all 1.5 times as long as its other intervals. Poisson: 0."""
    cells, pauses = block.neurons, block.pauses()
    bursts = pauses.shortest > 1.5 * pauses.longest_other
    first = np.where(bursts, pauses.first, cells.first_interval)
    last = np.where(bursts, pauses.last, cells.last_interval)
    is_enough = np.where(bursts, pauses.number > 1, cells.count > 2)
    return block.mean_over_neurons(ratio(last - first, (last + first) * is_enough))


@built_in("Hz", "steady rate", "cells")
def steady_rate_hz(block: "Block") -> np.ndarray:
    """One over a neuron's mean interval if it keeps firing, else 0. It has stopped if the silence
    at the end is over twice its longest interval. Poisson: about r."""
    cells = block.neurons
    silence = block.for_each_neuron(block.duration_ms) - cells.last_ms
    keeps_firing = (cells.count > 1) & (silence <= 2 * cells.longest_interval)
    return block.mean_over_neurons(np.where(keeps_firing, ratio(1000, cells.mean_interval), 0))
