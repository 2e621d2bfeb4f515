import math

import numpy as np
import pytest
from random_draws import draws
from scipy import stats

from izhi_core.engine.inputs import poisson_limits
from izhi_core.engine.random import buffers, fill_values, normal_pair, uniform_pair
from izhi_core.jit.compiler import call
from izhi_core.models import maths
from izhi_core.models.random_words import Seeds, philox


def philox_kernel(_, given, out):
    counter = given[0], given[1], given[2], given[3]
    out[0], out[1], out[2], out[3] = philox(counter, given[4], given[5])


@pytest.mark.parametrize(
    ("given", "expected"),
    [  # the known answers that Random123 publishes for philox4x32-10
        ("0 0 0 0 0 0", "6627e8d5 e169c58d bc57ac4c 9b00dbd8"),
        ("ffffffff " * 6, "408f276d 41c83b0e a20bc7c6 6d5451fd"),
        (
            "243f6a88 85a308d3 13198a2e 03707344 a4093822 299f31d0",
            "d16cfe09 94fdcceb 5001e420 24126ea1",
        ),
    ],
)
def test_philox_gives_the_published_answers(given, expected):
    out = np.zeros(4, np.uint32)
    call(philox_kernel, 0, np.array([int(x, 16) for x in given.split()], np.uint64), out)
    assert " ".join(f"{x:08x}" for x in out) == expected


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


@pytest.mark.parametrize("mean", [0, 0.001, 2, 37.5, 5000])
def test_poisson_limits_are_the_distribution(mean):
    least, limits = poisson_limits(mean)
    expected = stats.poisson.cdf(least + np.arange(limits.size), mean)
    np.testing.assert_allclose(limits.ravel() / 2**32, expected, atol=1e-9)
    assert stats.poisson.cdf(least - 1, mean) < 1e-9 > 1 - expected[-1]


def test_elementary_functions_match_the_c_library():
    for x in np.r_[np.linspace(-600, 600, 501), np.linspace(-1, 1, 400)].tolist():
        assert maths.exp(x) == pytest.approx(math.exp(x), rel=5e-16, abs=0)
        assert maths.cosh(x) == pytest.approx(math.cosh(x), rel=1e-15)
        assert maths.tanh(x) == pytest.approx(math.tanh(x), rel=0, abs=5e-16)
        assert maths.exprel(x) == pytest.approx(math.expm1(x) / x if x else 1, rel=2e-15)
    turns = np.linspace(-3, 3, 1001)
    np.testing.assert_allclose(maths.sine(turns), np.sin(2 * np.pi * turns), atol=1e-14)
