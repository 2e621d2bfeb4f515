"""Measures of how single neurons fire, averaged over a population."""

from typing import TYPE_CHECKING

import numpy as np

from izhi_core.measures.arithmetic import ratio
from izhi_core.measures.definition import Bias, Records, Traits, built_in

if TYPE_CHECKING:
    from izhi_core.measures.block import Block


_OF_TRAINS = ("counted_fraction", "counted_intervals")
_REGULARITY = Traits(
    least_change=0.02, biases=(Bias.FEW_TRAINS, Bias.FEW_INTERVALS), records=_OF_TRAINS
)
_BURSTING = Traits(biases=(Bias.STEADY_FIRING,), records=("unbroken_fraction",))
_RATE = Traits(least_change=0.05, is_mean_over_neurons=True, tells_state=True)


def _one_event_hz(record: Records) -> np.ndarray:
    """Give what one more spike or burst adds to a population's rate."""
    return ratio(1000, record("measured_neurons") * record("measured_ms"))


def _one_neuron(record: Records) -> np.ndarray:
    """Give one neuron's share of its population. That all are silent is exact."""
    return np.where(record("measured_spikes") > 0, ratio(1, record("measured_neurons")), 0)


@built_in("Hz", "firing rate", "always", traits=_RATE._replace(spacing=_one_event_hz))
def rate_hz(block: "Block") -> np.ndarray:
    """The firing rate is the number of spikes per neuron and second. Poisson: the rate r."""
    return ratio(1000 * block.n_spikes, block.size * block.span_ms[:, None])


@built_in("1", "CV of intervals", "always", traits=_REGULARITY)
def cv_isi(block: "Block") -> np.ndarray:
    """The coefficient of variation says how irregular the intervals between spikes are.

    It is the standard deviation (ddof 0) of a neuron's intervals divided by their mean, averaged
    over the neurons with three or more spikes. Poisson: 1, and less in short trains. (Softky and
    Koch 1993)
    """
    cells = block.neurons
    spread = np.sqrt(ratio(cells.interval_squares, cells.count - 1))
    return block.mean_over_neurons(
        np.where(cells.count > 2, ratio(spread, cells.mean_interval), np.nan)
    )


@built_in("1", "local variation of intervals", traits=_REGULARITY)
def lv(block: "Block") -> np.ndarray:
    """The local variation says how much each interval between spikes differs from the next.

    It is the mean of 3·((Tᵢ − Tᵢ₊₁) / (Tᵢ + Tᵢ₊₁))² over a neuron's consecutive intervals, averaged
    over the neurons with three or more spikes. Poisson: 1. (Shinomoto, Shima and Tanji 2003)
    """
    cells = block.neurons
    return block.mean_over_neurons(ratio(3 * cells.local_variation, cells.count - 2))


@built_in("Hz", "spread of rates", traits=Traits(biases=(Bias.LENGTH,)))
def rate_sd_hz(block: "Block") -> np.ndarray:
    """This is the standard deviation (ddof 0) of the neurons' rates. Poisson: √(r/T)."""
    count = block.neurons.count
    variance = block.mean_over_neurons(count * count) - block.mean_over_neurons(count) ** 2
    return 1000 * np.sqrt(np.maximum(variance, 0)) / block.span_ms[:, None]


@built_in(
    "1",
    "silent fraction",
    traits=Traits(
        least_change=0.02,
        biases=(Bias.LENGTH,),
        is_mean_over_neurons=True,
        survives_saturation=True,
        spacing=_one_neuron,
    ),
)
def silent_fraction(block: "Block") -> np.ndarray:
    """This is the share of the neurons that have no spike. Poisson: e^(−rT)."""
    return block.mean_over_neurons((block.neurons.count == 0).astype(float))


@built_in(
    "1",
    "burst fraction",
    "always",
    traits=_BURSTING._replace(least_change=0.02, biases=(Bias.STEADY_FIRING, Bias.FEW_SPIKES)),
)
def burst_fraction(block: "Block") -> np.ndarray:
    """This is the share of the spikes that belong to a burst.

    Such a spike is within θ = `burst_isi_ms` of the same neuron's previous or next spike. Steady
    firing above 1/θ counts as one long burst. Poisson: 1 − e^(−2rθ).
    """
    cells = block.neurons
    return ratio(block.mean_over_neurons(cells.in_bursts), block.mean_over_neurons(cells.count))


@built_in(
    "Hz",
    "burst rate",
    "cells",
    traits=_BURSTING._replace(is_mean_over_neurons=True, spacing=_one_event_hz),
)
def burst_rate_hz(block: "Block") -> np.ndarray:
    """This is the number of bursts per neuron and second.

    A burst is a series of spikes at most θ = `burst_isi_ms` apart. Poisson:
    r·e^(−rθ)·(1 − e^(−rθ)).
    """
    return 1000 * block.mean_over_neurons(block.neurons.bursts) / block.span_ms[:, None]


@built_in("ms", "first-spike latency", "cells", traits=Traits(biases=(Bias.SILENT_NEURONS,)))
def first_spike_latency_ms(block: "Block") -> np.ndarray:
    """This is the time from the end of the transient to a neuron's first spike.

    It is averaged over the neurons that fire. To time the response to a stimulus, set
    `transient_ms` to its onset. Poisson: 1/r.
    """
    cells = block.neurons
    first = block.mean_over_neurons(np.where(cells.count > 0, cells.first_ms, np.nan))
    return first - block.transient_ms[:, None]


@built_in(
    "1",
    "adaptation",
    "cells",
    traits=Traits(
        least_change=0.02, can_be_negative=True, biases=(Bias.FEW_TRAINS,), records=_OF_TRAINS
    ),
)
def adaptation_index(block: "Block") -> np.ndarray:
    """This index is positive if firing slows down, and negative if it speeds up.

    It is (last − first) / (last + first) of a neuron's intervals, averaged over the neurons with
    three or more spikes. For a bursting neuron it compares the first and the last pause between
    bursts, and needs two of them. A pause is an interval over twice as long as the next. A neuron
    counts as bursting if every pause is over 1.5 times as long as its other intervals. Poisson: 0.
    """
    cells, pauses = block.neurons, block.pauses()
    bursts = pauses.shortest > 1.5 * pauses.longest_other
    first = np.where(bursts, pauses.first, cells.first_interval)
    last = np.where(bursts, pauses.last, cells.last_interval)
    is_enough = np.where(bursts, pauses.number > 1, cells.count > 2)
    return block.mean_over_neurons(np.where(is_enough, ratio(last - first, last + first), np.nan))


@built_in("Hz", "steady rate", "cells", traits=_RATE)
def steady_rate_hz(block: "Block") -> np.ndarray:
    """This is the inverse of a neuron's mean interval, or 0 if the neuron has stopped firing.

    It has stopped if the silence at the end is over twice its longest interval. Poisson: about r.
    """
    cells = block.neurons
    silence = block.for_each_neuron(block.duration_ms) - cells.last_ms
    keeps_firing = (cells.count > 1) & (silence <= 2 * cells.longest_interval)
    return block.mean_over_neurons(np.where(keeps_firing, ratio(1000, cells.mean_interval), 0))
