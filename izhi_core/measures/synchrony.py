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
    """√(Varₜ(meanᵢ v) / meanᵢ Varₜ(vᵢ)), with v sampled at each whole ms, before the reset and
    capped at the peak. NaN without spikes. N independent neurons: 1/√N. (Golomb 2007)"""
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
    """The root of (N·χ² − 1) / (N − 1), with its sign kept so that chance averages out. Use it to
    compare populations of different sizes. Independent neurons: 0 for any N. Identical ones: 1."""
    square = ratio(block.size * block.once(synchrony_chi) ** 2 - 1, block.size - 1)
    return np.sign(square) * np.sqrt(np.abs(square))


@built_in(
    "1",
    "p-value of χ against chance",
    "on request",
    traits=Traits(least_change=0.05, biases=(Bias.SIZE, Bias.LENGTH)),
)
def synchrony_p_value(block: "Block") -> np.ndarray:
    """The chance that independent neurons reach this χ. For them N·χ² is a χ²-variable over its
    degrees of freedom, which Satterthwaite's rule gives from the periodogram of the mean voltage.
    Independent neurons: about uniform."""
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
    """How long the population fires after the rest of the network: the peak, within ±50 ms, of the
    cross-correlation of their counts, smoothed over 2 ms. Of nearly equal peaks the one nearest to
    0 is taken. NaN for `all`, with under 20 spikes on a side, and unless the peak is 4.5
    standard errors high. Poisson: NaN."""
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
    """Variance (ddof 0) over mean of the population's spike count in bins of `fano_bin_ms`.
    Poisson: 1. (Fano 1947)"""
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
    """Mean Pearson correlation of spike counts in bins of `correlation_bin_ms`, over all pairs of
    the n neurons whose counts vary. With zᵢ the standardised counts it is
    (Var Σzᵢ − n) / (n·(n − 1)), so no pair is formed. Poisson: 0. (Cohen and Kohn 2011)"""
    n, variance = block.standardised_sum()
    return ratio(variance - n, n * (n - 1))


@built_in("1", "Spike-contrast", traits=Traits(biases=(Bias.FEW_SPIKES, Bias.SIZE, Bias.LENGTH)))
def spike_contrast(block: "Block") -> np.ndarray:
    """The largest product of the histogram's contrast and the share of active neurons, over
    half-overlapping bins from T/2 down to `contrast_min_bin_ms`. NaN unless some neuron fires
    twice. Poisson: 1/8 in long trains, as the last bin is half empty. (Ciba et al. 2018)"""
    return block.spike_contrast()


@built_in("1", "SPIKE-synchronization", "on request")
def spike_synchronization(block: "Block") -> np.ndarray:
    """Share of spikes with a partner in another train, closer than half of the intervals around
    the two, over all pairs of `sync_sample` evenly spaced neurons. Poisson: 0.25 at equal rates.
    (Kreuz, Mulansky and Bozanic 2015)"""
    return block.spike_synchronization()


@built_in("1", "population Fano factor", dim="window_ms")
def synchrony_over_time(block: "Block") -> np.ndarray:
    """The Fano factor of 1 ms population counts within consecutive windows of `window_ms`, from
    time 0 and so including the transient. Poisson: 1."""
    return _fano(_in_bins(block.counts, block.settings.window_ms))


@built_in("1", "opening synchrony over steady")
def opening_synchrony(block: "Block") -> np.ndarray:
    """`synchrony_over_time` in the first window, over its mean in the later windows that follow
    the transient. Poisson: 1."""
    fano = synchrony_over_time(block)
    if fano.shape[-1] < 2:
        return np.full(block.size.shape, np.nan)
    starts = np.arange(fano.shape[-1]) * block.settings.window_ms
    steady = (starts >= np.maximum(block.transient_ms, 1)[:, None, None]) & np.isfinite(fano)
    return ratio(fano[..., 0] * steady.sum(-1), np.where(steady, fano, 0).sum(-1))


@built_in("1", "regime", traits=Traits(records=("counted_fraction", "counted_intervals")))
def regime(block: "Block") -> np.ndarray:
    """A label after Brunel (2000): `silent` below `silent_below_hz`; else `synchronous` if
    `synchrony_p_value` is below 0.01 and the size-corrected χ reaches `synchronous_from_chi`, and
    `irregular` from a CV of `irregular_from_cv`; `undefined` where one of these is NaN, as for a
    single neuron. Poisson: asynchronous irregular."""
    limits, chi, cv = block.settings, synchrony_chi_corrected(block), cv_isi(block)
    together = (chi >= limits.synchronous_from_chi) & (synchrony_p_value(block) < _CHANCE)
    regular_code = np.where(
        together, REGIMES.index("synchronous regular"), REGIMES.index("asynchronous regular")
    )
    code = np.where(cv >= limits.irregular_from_cv, regular_code + 1, regular_code)
    code = np.where(np.isfinite(chi + cv), code, np.nan)
    return np.where(rate_hz(block) < limits.silent_below_hz, 0, code)
