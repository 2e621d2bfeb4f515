"""Intervals and corrections, against SciPy and against their promised coverage."""

import numpy as np
import pytest
from scipy import stats

from izhi_core.inference.statistics import (
    holm,
    replicates_needed,
    sd_change,
    share_interval,
    weighted_discoveries,
    weighted_holm,
)


def test_holm_by_hand():
    found = holm(np.array([[0.01, np.nan, 0.04, 0.03, 0.005], [0.6, 0.9, np.nan, np.nan, np.nan]]))
    np.testing.assert_allclose(found, [[0.03, np.nan, 0.06, 0.06, 0.02], [1, 1, *[np.nan] * 3]])


def test_equal_weights_give_the_usual_corrections():
    p_values, weights = np.random.default_rng(0).random(12) ** 3, np.full(12, 0.3)
    np.testing.assert_allclose(weighted_holm(p_values, weights), holm(p_values[None])[0])
    expected = stats.false_discovery_control(p_values)
    np.testing.assert_allclose(weighted_discoveries(p_values, weights), expected)


@pytest.mark.parametrize("adjust", [weighted_holm, weighted_discoveries])
def test_weights_from_the_mean_squares_keep_the_risk(adjust):
    changes = (
        np.random.default_rng(0).normal(size=(4000, 20, 3)) * np.geomspace(0.1, 3, 20)[:, None]
    )
    p_values, weights = stats.ttest_1samp(changes, 0, axis=-1).pvalue, (changes**2).mean(-1)
    fooled = [adjust(*each).min() < 0.05 for each in zip(p_values, weights, strict=True)]
    assert np.mean(fooled) == pytest.approx(0.05, abs=0.01)


@pytest.mark.parametrize(
    ("n", "shared", "factor", "draw", "least"),
    [
        (10, 0, 1.5, "standard_normal", 0.935),
        (10, 0.6, 0.3, "standard_normal", 0.935),
        (25, 0.95, 1.1, "standard_normal", 0.935),
        (15, 0.3, 2, "logistic", 0.92),
    ],
)
def test_the_interval_of_a_change_in_sd_covers(n, shared, factor, draw, least):
    z = getattr(np.random.default_rng(7), draw)(size=(1000, 3, n))
    z /= np.pi / np.sqrt(3) if draw == "logistic" else 1
    before, after = (shared**0.5 * z[:, 0] + (1 - shared) ** 0.5 * z[:, k] for k in (1, 2))
    _, low, high = np.transpose(
        [sd_change(factor * b, a) for a, b in zip(before, after, strict=True)]
    )
    assert least <= ((low < factor - 1) & (factor - 1 < high)).mean() <= 0.98


def test_the_interval_of_a_share_is_scipys():
    assert share_interval(3, 11) == pytest.approx(stats.binomtest(3, 11).proportion_ci())


@pytest.mark.parametrize("distance", [0.3, 1.2])
def test_the_advised_replicates_decide_four_times_in_five(distance):
    n = int(replicates_needed(1, distance))
    runs = np.random.default_rng(0).normal(distance, 1, (3000, n))
    assert 0.78 <= (stats.ttest_1samp(runs, 0, axis=1).pvalue < 0.05).mean() <= 0.88
