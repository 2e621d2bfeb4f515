"""Which parameters matter: shares of the variance for a grid, rank correlations for a sample."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import ndtri

from izhi_core.inference.criteria import ALPHA
from izhi_core.inference.splits import is_split
from izhi_core.inference.statistics import mean_of
from izhi_core.inference.sweep import Sweep
from izhi_core.measures.arithmetic import ratio

SEED, REST = "seed", "three or more axes"


def variance_table(sweep: Sweep, measure: str) -> pd.DataFrame:
    """Make a factorial analysis of variance. With NaN runs the shares need not add up to 1."""
    values, split = sweep.values(measure), is_split(sweep)
    shares = _shares(sweep, values)
    steady = _shares(sweep, np.where(split[..., None], np.nan, values)) if split.any() else shares
    missing = np.isnan(values).reshape(len(values), -1).sum(-1)
    rows = [
        (measure, population, name, share[p], missing[p], steady[name][p])
        for p, population in enumerate(sweep.populations)
        for name, share in shares.items()
    ]
    columns = ["measure", "population", "source", "share", "n_nan", "share_without_split"]
    return pd.DataFrame(rows, columns=columns)


def _shares(sweep: Sweep, values: np.ndarray) -> dict[str, np.ndarray]:
    """Give each source's share of the variance, for each population."""
    known = np.isfinite(values)
    every = range(1, values.ndim)

    def means(*axes: str) -> np.ndarray:
        kept = {1 + sweep.axes.index(axis) for axis in axes}
        return mean_of(values, tuple(k for k in every if k not in kept), keepdims=True)

    def squares(deviation: np.ndarray) -> np.ndarray:
        return np.where(known, deviation**2, 0).sum(axis=tuple(every))

    grand, cells = means(), means(*sweep.axes)
    terms = {axis: means(axis) - grand for axis in sweep.swept}
    for a, b in combinations(sweep.swept, 2):
        terms[f"{a} × {b}"] = means(a, b) - grand - terms[a] - terms[b]
    if len(sweep.swept) > 2:
        terms[REST] = cells - grand - sum(terms.values())
    if values.shape[-1] > 1:
        terms[SEED] = values - cells
    total = squares(values - grand)
    total[total <= 1e-24 * squares(grand)] = 0  # only rounding
    return {name: ratio(squares(deviation), total) for name, deviation in terms.items()}


def sensitivity_table(
    sweep: Sweep, measure: str, at: Mapping[str, int] | None = None
) -> pd.DataFrame:
    """Tabulate the partial rank correlations, with the other axes at their baseline or at `at`."""
    inputs = pd.DataFrame({name: sweep.metrics[name].values for name in sweep.sampled})
    outputs = mean_of(sweep.values(measure)[sweep.section("sample", at=at)])
    rows = []
    for population, output in zip(sweep.populations, outputs, strict=True):
        known = np.isfinite(output)
        ranks, output_ranks = inputs[known].rank(), pd.Series(output[known]).rank().to_numpy()
        n, spare = int(known.sum()), int(known.sum()) - len(sweep.sampled) - 2
        for name in sweep.sampled:
            r = low = high = np.nan
            if spare > 0:
                others = ranks.drop(columns=name).to_numpy()
                r = _partial_correlation(ranks[name].to_numpy(), output_ranks, others)
                # Fisher's z, widened for ranks as in Fieller, Hartley and Pearson (1957).
                z, half = np.arctanh(r * (1 - 1e-12)), -ndtri(ALPHA / 2) * np.sqrt(1.06 / spare)
                low, high = np.tanh([z - half, z + half])
            rows.append((measure, population, name, r, low, high, n, len(output) - n))
    columns = ["measure", "population", "parameter", "prcc", "ci_low", "ci_high"]
    return pd.DataFrame(rows, columns=[*columns, "n_points", "n_nan"])


def _partial_correlation(x: np.ndarray, y: np.ndarray, others: np.ndarray) -> float:
    """Correlate what is left of `x` and `y` once the columns of `others` are regressed out."""
    given = np.column_stack([np.ones(len(x)), others])
    x, y = (each - given @ np.linalg.lstsq(given, each)[0] for each in (x, y))
    return float(x @ y / np.sqrt((x @ x) * (y @ y))) if min(x @ x, y @ y) > 1e-9 else np.nan
