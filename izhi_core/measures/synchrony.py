"""Measures of how a population fires together."""

from typing import TYPE_CHECKING

import numpy as np

from izhi_core.measures.arithmetic import ratio
from izhi_core.measures.definition import built_in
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


def _fano(counts: np.ndarray) -> np.ndarray:
    return ratio(counts.var(axis=-1), counts.mean(axis=-1))


def _in_bins(counts: np.ndarray, width: int) -> np.ndarray:
    """Split the last axis into whole bins, leaving out what remains."""
    n = counts.shape[-1] // width
    return counts[..., : n * width].reshape(*counts.shape[:-1], n, width)


@built_in("1", "synchrony χ")
def synchrony_chi(block: "Block") -> np.ndarray:
    """√(Varₜ(meanᵢ v) / meanᵢ Varₜ(vᵢ)), with v sampled at each whole ms, before the reset and
    capped at the peak. NaN without spikes. N independent neurons: 1/√N. (Golomb 2007)"""
    of_mean = block.over_time(block.voltage, lambda v: v.var(axis=-1, dtype=float))
    return np.sqrt(ratio(of_mean, block.voltage_variance * (block.n_spikes > 0)))


@built_in("1", "population Fano factor")
def fano_population(block: "Block") -> np.ndarray:
    """Variance (ddof 0) over mean of the population's spike count in bins of `fano_bin_ms`.
    Poisson: 1. (Fano 1947)"""
    width = block.settings.fano_bin_ms

    def fano(counts: np.ndarray) -> np.ndarray | float:
        return _fano(_in_bins(counts, width).sum(-1)) if counts.shape[-1] >= 2 * width else np.nan

    return block.over_time(block.counts, fano)


@built_in("1", "pairwise correlation")
def pairwise_correlation(block: "Block") -> np.ndarray:
    """Mean Pearson correlation of spike counts in bins of `correlation_bin_ms`, over all pairs of
    the n neurons whose counts vary. With zᵢ the standardised counts it is
    (Var Σzᵢ − n) / (n·(n − 1)), so no pair is formed. Poisson: 0. (Cohen and Kohn 2011)"""
    n, variance = block.standardised_sum()
    return ratio(variance - n, n * (n - 1))


@built_in("1", "Spike-contrast")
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


@built_in("1", "regime")
def regime(block: "Block") -> np.ndarray:
    """A label after Brunel (2000): `silent` below `silent_below_hz`; else `synchronous` from a χ
    of `synchronous_from_chi` and `irregular` from a CV of `irregular_from_cv`; `undefined` where
    one of these is NaN. Poisson: asynchronous irregular."""
    limits, chi, cv = block.settings, synchrony_chi(block), cv_isi(block)
    code = 1 + 2 * (chi >= limits.synchronous_from_chi) + (cv >= limits.irregular_from_cv)
    code = np.where(np.isfinite(chi + cv), code, np.nan)
    return np.where(rate_hz(block) < limits.silent_below_hz, 0, code)
