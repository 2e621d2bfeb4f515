"""Measures of how a population fires together."""

from typing import TYPE_CHECKING

import numpy as np

from izhi_core.measures.arithmetic import ratio
from izhi_core.measures.definition import Bias, Traits, built_in
from izhi_core.measures.firing import cv_isi, rate_hz

if TYPE_CHECKING:
    from izhi_core.measures.block import Block

REGIMES = (
    "silent",
    "asynchronous regular",
    "asynchronous irregular",
    "synchronous regular",
    "synchronous irregular",
    "undefined",
)
# These are parts of the definitions of `regime` and `lag_ms`, whose docstrings state them.
_CHANCE = 0.01
_LONGEST_LAG_MS = 50
_LAG_SMOOTHING_MS = 2
_FEWEST_SPIKES = 20
_NEARLY_EQUAL_PEAK = 0.8  # of the highest
_LEAST_PEAK_ERRORS = 4.5  # noise seldom gets this high at any of a hundred lags


def _fano(counts: np.ndarray) -> np.ndarray:
    """Give the variance over the mean, along the last axis."""
    return ratio(counts.var(axis=-1), counts.mean(axis=-1))


def _in_bins(counts: np.ndarray, width: int) -> np.ndarray:
    """Split the last axis into whole bins, leaving out what remains."""
    n = counts.shape[-1] // width
    return counts[..., : n * width].reshape(*counts.shape[:-1], n, width)


@built_in(
    "1",
    "synchrony χ",
    traits=Traits(
        least_change=0.02,
        biases=(Bias.SIZE,),
        records=("synchrony_chi_corrected",),
        size_free="synchrony_chi_corrected",
        survives_saturation=True,
        tells_state=True,
    ),
)
def synchrony_chi(block: "Block") -> np.ndarray:
    """The synchrony χ is 1 if the neurons' voltages move as one, and small if they are independent.

    χ² is the variance over time of the population's mean voltage, divided by the mean of each
    neuron's own variance. The voltage is sampled at each whole ms, before any reset, and is capped
    at the peak of a spike. χ is NaN without spikes. N independent neurons: 1/√N. (Golomb 2007)
    """
    of_mean = block.over_time(block.voltage, lambda v: v.var(axis=-1, dtype=float))
    return np.where(block.n_spikes > 0, np.sqrt(ratio(of_mean, block.voltage_variance)), np.nan)


@built_in(
    "1",
    "size-corrected χ",
    traits=Traits(
        least_change=0.05, can_be_negative=True, echoes="synchrony_chi", survives_saturation=True
    ),
)
def synchrony_chi_corrected(block: "Block") -> np.ndarray:
    """This is χ without the part that chance gives. Use it to compare populations of unequal size.

    It is the root of (N·χ² − 1) / (N − 1), and keeps the sign of that so that chance averages out.
    Independent neurons: 0 for any N. Identical ones: 1.
    """
    square = ratio(block.size * block.once(synchrony_chi) ** 2 - 1, block.size - 1)
    return np.sign(square) * np.sqrt(np.abs(square))


@built_in(
    "1",
    "p-value of χ against chance",
    "on request",
    traits=Traits(least_change=0.05, biases=(Bias.SIZE, Bias.LENGTH)),
)
def synchrony_p_value(block: "Block") -> np.ndarray:
    """This is the probability that independent neurons reach so high a χ.

    For them, N·χ² is distributed as a chi-squared variable divided by its degrees of freedom.
    Satterthwaite's rule gives those from the periodogram of the mean voltage. Independent neurons:
    about uniform between 0 and 1.
    """
    from scipy.special import chdtrc  # here, as every call of snakemake imports this file

    def degrees_of_freedom(voltage: np.ndarray) -> np.ndarray:
        power = np.abs(np.fft.rfft(voltage.astype(float))[..., 1:]) ** 2
        return 4 * ratio(power.sum(-1) ** 2, (power**2).sum(-1))

    freedom = block.over_time(block.voltage, degrees_of_freedom)
    excess = np.where(block.size > 1, block.size * block.once(synchrony_chi) ** 2, np.nan)
    return chdtrc(freedom, freedom * excess)


@built_in(
    "ms",
    "lag behind the other populations",
    traits=Traits(least_change=0.2, can_be_negative=True, biases=(Bias.WHOLE_CYCLES,)),
)
def lag_ms(block: "Block") -> np.ndarray:
    """The lag says how long after the rest of the network the population fires.

    It is the peak, within ±50 ms, of the cross-correlation of their spike counts, smoothed over
    2 ms. Of nearly equal peaks, the one nearest to 0 is taken. It is NaN for `all`, if either side
    has under 20 spikes, or if the peak is under 4.5 standard errors high. Poisson: NaN.
    """
    own, out = block.counts, np.full(block.size.shape, np.nan)
    rest = block.network_counts - np.where(block.is_source[..., None], 0, own)
    for runs, time in block.stretches():
        fewer = np.minimum(own[..., time].sum(-1), rest[..., time].sum(-1))
        has_rest = (fewer >= _FEWEST_SPIKES) & runs[:, None]
        if has_rest.any() and time.stop - time.start > 2 * _LONGEST_LAG_MS:
            out[has_rest] = _lag(own[has_rest, time], rest[has_rest, time])
    return out


def _lag(own: np.ndarray, rest: np.ndarray) -> np.ndarray:
    """Find the peak of the cross-correlation of each row of `own` with that row of `rest`."""
    length = own.shape[-1] + 4 * _LONGEST_LAG_MS
    one, other = (np.fft.rfft(x - x.mean(-1, keepdims=True), length) for x in (own, rest))
    smoothing = np.exp(-2 * (np.pi * _LAG_SMOOTHING_MS * np.fft.rfftfreq(length)) ** 2)
    lags = np.arange(-_LONGEST_LAG_MS - 1, _LONGEST_LAG_MS + 2)
    cross = np.fft.irfft(one * other.conj() * smoothing, length)[:, lags]
    before, here, after = cross[:, :-2], cross[:, 1:-1], cross[:, 2:]
    is_peak = (
        (here > before)
        & (here >= after)
        & (here >= _NEARLY_EQUAL_PEAK * cross.max(-1, keepdims=True))
    )
    at = np.arange(len(own)), np.where(is_peak, np.abs(lags[1:-1]), np.inf).argmin(-1)
    vertex = ratio(after[at] - before[at], 2 * (2 * here[at] - before[at] - after[at]))
    # Were either side white noise, the other's smoothed power would set the error.
    powers = [(np.abs(each * smoothing) ** 2).mean(-1) for each in (one, other)]
    error = np.sqrt(np.maximum(powers[0] * rest.var(-1), powers[1] * own.var(-1)))
    return np.where(
        is_peak[at] & (here[at] > _LEAST_PEAK_ERRORS * error), lags[1:-1][at[1]] + vertex, np.nan
    )


@built_in(
    "1",
    "population Fano factor",
    traits=Traits(biases=(Bias.FEW_SPIKES, Bias.SIZE), echoes="synchrony_chi"),
)
def fano_population(block: "Block") -> np.ndarray:
    """The Fano factor says how much the population's spike count fluctuates.

    It is the variance (ddof 0) of the count in bins of `fano_bin_ms`, divided by its mean. Poisson:
    1. (Fano 1947)
    """
    width = block.settings.fano_bin_ms

    def fano(counts: np.ndarray) -> np.ndarray | float:
        return _fano(_in_bins(counts, width).sum(-1)) if counts.shape[-1] >= 2 * width else np.nan

    return block.over_time(block.counts, fano)


@built_in(
    "1",
    "pairwise correlation",
    traits=Traits(least_change=0.002, can_be_negative=True, biases=(Bias.FEW_SPIKES,)),
)
def pairwise_correlation(block: "Block") -> np.ndarray:
    """This is the mean Pearson correlation between the spike counts of two neurons.

    The bins are `correlation_bin_ms` wide, and the mean is over all pairs of the n neurons whose
    counts vary. It is computed from the standardised counts zᵢ as (Var Σzᵢ − n) / (n·(n − 1)).
    Poisson: 0. (Cohen and Kohn 2011)
    """
    n, variance = block.standardised_sum()
    return ratio(variance - n, n * (n - 1))


@built_in("1", "Spike-contrast", traits=Traits(biases=(Bias.FEW_SPIKES, Bias.SIZE, Bias.LENGTH)))
def spike_contrast(block: "Block") -> np.ndarray:
    """Spike-contrast measures synchrony at the time scale at which it is strongest.

    It is the largest product of the spike histogram's contrast and the share of active neurons,
    over half-overlapping bins from T/2 down to `contrast_min_bin_ms`. It is NaN unless some neuron
    fires twice. Poisson: 1/8 in long trains, as the last bin is half empty. (Ciba et al. 2018)
    """
    return block.spike_contrast()


@built_in("1", "SPIKE-synchronization", "on request")
def spike_synchronization(block: "Block") -> np.ndarray:
    """This is the share of the spikes that have a partner in another neuron's train.

    Two spikes are partners if they are closer than half of the shortest interval next to either.
    The share is taken over all pairs of `sync_sample` evenly spaced neurons. Poisson: 0.25 at equal
    rates. (Kreuz, Mulansky and Bozanic 2015)
    """
    return block.spike_synchronization()


@built_in("1", "population Fano factor", dim="window_ms")
def synchrony_over_time(block: "Block") -> np.ndarray:
    """This is the Fano factor of the population's count in 1 ms bins, window by window.

    The windows are `window_ms` long. They start at time 0, and so include the transient. Poisson:
    1.
    """
    return _fano(_in_bins(block.counts, block.settings.window_ms))


@built_in("1", "opening synchrony over steady")
def opening_synchrony(block: "Block") -> np.ndarray:
    """This says how much more synchronous the start of a run is than the rest.

    It is `synchrony_over_time` in the first window, divided by its mean in the later windows that
    follow the transient. Poisson: 1.
    """
    fano = synchrony_over_time(block)
    if fano.shape[-1] < 2:
        return np.full(block.size.shape, np.nan)
    starts = np.arange(fano.shape[-1]) * block.settings.window_ms
    steady = (starts >= np.maximum(block.transient_ms, 1)[:, None, None]) & np.isfinite(fano)
    return ratio(fano[..., 0] * steady.sum(-1), np.where(steady, fano, 0).sum(-1))


@built_in("1", "regime", traits=Traits(records=("counted_fraction", "counted_intervals")))
def regime(block: "Block") -> np.ndarray:
    """The regime is a label for the population's state, after Brunel (2000).

    It is `silent` if the rate is below `silent_below_hz`. Otherwise it is `synchronous` if
    `synchrony_p_value` is below 0.01 and the size-corrected χ reaches `synchronous_from_chi`, and
    `irregular` if `cv_isi` reaches `irregular_from_cv`. It is `undefined` if one of these is NaN,
    as for a single neuron. Poisson: asynchronous irregular.
    """
    limits, chi, cv = block.settings, synchrony_chi_corrected(block), cv_isi(block)
    together = (chi >= limits.synchronous_from_chi) & (synchrony_p_value(block) < _CHANCE)
    regular_code = np.where(
        together, REGIMES.index("synchronous regular"), REGIMES.index("asynchronous regular")
    )
    code = np.where(cv >= limits.irregular_from_cv, regular_code + 1, regular_code)
    code = np.where(np.isfinite(chi + cv), code, np.nan)
    return np.where(rate_hz(block) < limits.silent_below_hz, 0, code)
