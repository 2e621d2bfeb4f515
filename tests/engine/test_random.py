"""None"""

import math

import numpy as np
from random_draws import draws
from scipy import stats

from izhi_core.engine.random import buffers, fill_values, normal_pair, uniform_pair
from izhi_core.jit import call
from izhi_core.models.random_words import Seeds


def test_the_normal_transform_is_box_muller():
    values, words = buffers(50_000)
    call(fill_values, 0, values, words, normal_pair, Seeds(1, 2).stream("test", 0))
    radius = np.sqrt(-2 * np.log(((words[0] >> 1) + 0.5) / 2**31)) * np.where(words[1] & 1, -1, 1)
    angle = words[1].view(np.int32) * math.pi / 2**32
    # float32 resolves u near 1 to 6e-8, which the square root widens at the smallest radii.
    np.testing.assert_allclose(values[0], radius * np.cos(angle), atol=2e-5)
    np.testing.assert_allclose(values[1], radius * np.sin(angle), atol=2e-5)


def test_noise_has_normal_moments_and_tails():
    z = draws(steps=8000).ravel()
    for power, mean, variance in ((1, 0, 1), (2, 1, 2), (3, 0, 15), (4, 3, 96)):
        assert abs((z**power).mean() - mean) < 4 * math.sqrt(variance / z.size)
    for limit in (1, 2, 3, 4, 4.5):
        expected = z.size * stats.norm.sf(limit)
        for side in (z, -z):
            assert abs((side > limit).sum() - expected) < 4 * math.sqrt(expected)
    assert stats.kstest(z[:500_000], "norm").pvalue > 0.001


def test_uniform_draws_are_uniform():
    u = draws(pair=uniform_pair, steps=400).ravel()
    assert 0 <= u.min() < u.max() < 1
    assert stats.kstest(u, "uniform").pvalue > 0.001


def test_noise_is_uncorrelated():
    z = draws()
    pairs = [(z, draws(seed=1)), (z, draws(replicate=1)), (z, draws(purpose="other"))]
    pairs += [(draws(seed=1), draws(replicate=1))]
    pairs += [(z[lag:], z[:-lag]) for lag in (1, 2, 3, 4)]
    pairs += [(z[:, lag:], z[:, :-lag]) for lag in (1, 2, 16)]
    for a, b in pairs:
        for power in (1, 2):  # the squares would show the shared radius of a Box-Muller pair
            r = np.corrcoef(a.ravel() ** power, b.ravel() ** power)[0, 1]
            assert abs(r) < 4 / math.sqrt(a.size)


def test_a_neurons_numbers_do_not_depend_on_its_neighbours():
    np.testing.assert_array_equal(draws(steps=8)[:, 37:38], draws(steps=8, neurons=1, first=37))
