"""Drawn weights and delays, against SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats
from wired import A, B, circuit, wiring

from izhi_core import built, simulate


def truncated(mean, sd, low=-np.inf, high=np.inf):
    return stats.truncnorm((low - mean) / sd, (high - mean) / sd, mean, sd)


def lognormal(mean, sd):
    found = stats.lognorm(np.sqrt(np.log1p((sd / mean) ** 2)), scale=mean**2 / np.hypot(mean, sd))
    np.testing.assert_allclose([found.mean(), found.std()], [mean, sd])
    return found


@pytest.mark.parametrize(
    ("drawn", "cdf"),
    [
        ({"normal": [1, 1], "min": 0}, truncated(1, 1, 0).cdf),
        ({"normal": [0, 2], "min": 3, "max": 4}, truncated(0, 2, 3, 4).cdf),
        ({"uniform": [0, 4], "max": 1}, stats.uniform(0, 1).cdf),
        ({"lognormal": [2, 6]}, lognormal(2, 6).cdf),
        ({"lognormal": [-2, 1]}, lambda x: lognormal(2, 1).sf(-x)),
        (
            {"lognormal": [2, 6], "max": 5},
            lambda x: lognormal(2, 6).cdf(x) / lognormal(2, 6).cdf(5),
        ),
    ],
)
def test_weights_and_parameters_have_their_distribution(drawn, cdf):
    network = circuit(in_degree=20, weight=drawn)
    network["populations"]["b"]["parameters"] = {"d": drawn}
    neurons, synapses = built(**network)
    for values in (synapses.weight, neurons.d[A:]):
        assert stats.kstest(values, cdf).pvalue > 0.001


def test_a_heavy_tail_reaches_the_targets():
    """The smallest and the largest of these weights are over 2^16 apart."""
    network = circuit(weight={"lognormal": [1, 30]})
    weights = built(**network).connections
    tail = lognormal(1, 30)
    for level in (1e-4, 1 - 1e-4):
        assert (weights.weight < tail.ppf(level)).sum() == pytest.approx(level * A * B, abs=40)
    network["populations"]["a"]["parameters"] = {"v0": 31}
    run = simulate(**network, duration_ms=1, transient_ms=0, record_neurons=range(A, A + 50))
    expected = weights.groupby("target").weight.sum()[:50]
    np.testing.assert_allclose(run.trace_current[:, 1], expected, rtol=1e-12)


@pytest.mark.parametrize(("synapse", "least"), [("exponential", 0), ("delta", 0.05)])
def test_normal_delays_are_rounded_and_never_too_short(synapse, least):
    found = wiring(in_degree=50, delay_ms={"normal": [0.75, 0.5]}, synapse=synapse)
    counts = np.bincount(np.rint(10 * found.delay_ms).astype(int).clip(upper=20))
    shares = np.diff(truncated(0.75, 0.5, least).cdf([*(np.arange(21) - 0.5) / 10, np.inf]))
    assert not counts[shares == 0].any()
    assert stats.chisquare(counts[shares > 0], len(found) * shares[shares > 0]).pvalue > 0.001
