"""`replicates: {until: …}` on made-up runs, whose mean is known."""

import numpy as np
import pytest
from scipy import stats

from izhi_core.inference.stopping import next_replicates


def replicates_used(values, half_width):
    """`values` is … × measure × replicate, with as many replicates as are allowed."""
    count, most = 10, values.shape[-1]
    while True:
        wanted = next_replicates(values[..., :count], np.array([half_width]), most)
        if wanted == count:
            return count
        count = wanted


def studies(distribution, half_width, number):
    """Give each study's count of replicates and the ends of its interval, about the true mean."""
    runs = distribution.rvs((number, 200), random_state=np.random.default_rng(1))
    runs = (runs - distribution.mean()) / distribution.std()
    counts = np.array([replicates_used(own[None], half_width) for own in runs])
    used = np.where(np.arange(200) < counts[:, None], runs, np.nan)
    mean, error = np.nanmean(used, 1), np.nanstd(used, 1, ddof=1) / np.sqrt(counts)
    half = stats.t.ppf(0.975, counts - 1) * error
    return counts, mean - half, mean + half


def test_normal_runs_give_intervals_that_are_as_narrow_as_asked_at_little_extra_cost():
    counts, low, high = studies(stats.norm(), 0.3, 600)
    assert (high - low <= 0.6).all()
    assert 0.925 < np.mean((low < 0) & (high > 0)) < 0.975  # three standard errors
    assert counts.mean() < 2.2 * (1.96 / 0.3) ** 2


@pytest.mark.parametrize("distribution", [stats.chi2(2.5), stats.bernoulli(0.15)])
def test_intervals_of_skewed_runs_cover_too(distribution):
    _, low, high = studies(distribution, 0.5, 600)
    assert np.mean((low < 0) & (high > 0)) > 0.92


def test_many_symmetric_effects_do_not_look_skewed_by_chance():
    values = np.random.default_rng(0).normal(size=(300, 1, 200))
    assert replicates_used(values, 2) < 50


def test_runs_without_spread_or_with_a_negligible_one_need_only_the_least():
    values = np.zeros((1, 200))
    assert replicates_used(values, 1) == 28
    values[0, 3] = 0.01
    assert replicates_used(values, 1) == 28
    assert replicates_used(values, 0.0009) == 200
