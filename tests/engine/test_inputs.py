"""Poisson counts and kicks."""

import numpy as np
import pytest
from scipy import stats

from izhi_core import simulate
from izhi_core.engine.inputs import poisson_limits


@pytest.mark.parametrize("mean", [0, 0.001, 2, 37.5, 5000])
def test_poisson_limits_are_the_distribution(mean):
    least, limits = poisson_limits(mean)
    expected = stats.poisson.cdf(least + np.arange(limits.size), mean)
    np.testing.assert_allclose(limits.ravel() / 2**32, expected, atol=1e-9)
    assert stats.poisson.cdf(least - 1, mean) < 1e-9 > 1 - expected[-1]


COUNTER = {"size": 2, "model": "perfect_if", "parameters": {"c_m": 1, "v_threshold": 1e9}}


@pytest.mark.parametrize("dt", [1, 0.25])
def test_one_neuron_of_the_whole_network_is_kicked_at_a_time(dt):
    cells = COUNTER | {"stimulus": {"kind": "kick", "amplitude": 3}}
    populations = {"a": cells | {"size": 7}, "b": cells}
    run = simulate(preset="network", dt_ms=dt, populations=populations, record_neurons=range(9))
    current = run.trace_current.values
    assert (np.sort(current, axis=0)[-2:].T == [0, 3]).all()
    assert stats.chisquare(current.sum(axis=1) * dt / 3).pvalue > 0.001
