"""Which pairs a rule connects, and what is drawn for them, against SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats

from izhi_core import IzhiError, built, simulate

A, B = 500, 2000


def circuit(target="b", **projection):
    return {
        "preset": "network",
        "dt_ms": 0.1,
        "populations": {"a": {"size": A}, "b": {"size": B}},
        "projections": {"p": {"source": "a", "target": target, **projection}},
    }


def wiring(**projection):
    return built(**circuit(**projection)).connections


def is_even(values, n):
    return stats.chisquare(np.bincount(values - values.min(), minlength=n)).pvalue > 0.001


def pairs(synapses):
    return set(zip(synapses.source, synapses.target, strict=True))


def test_an_in_degree_is_exact_without_repeats_and_favours_no_source():
    found = wiring(in_degree=40, weight={"normal": [1, 0.1]}, delay_ms={"uniform": [1, 3]})
    assert found.target.value_counts().tolist() == [40] * B
    assert len(pairs(found)) == 40 * B
    assert is_even(found.source, A)
    assert stats.kstest(found.weight, stats.norm(1, 0.1).cdf).pvalue > 0.001
    shares = np.r_[0.5, np.ones(19), 0.5] / 20
    assert (
        stats.chisquare(found.delay_ms.value_counts().sort_index(), 40 * B * shares).pvalue > 0.001
    )


def test_a_probability_gives_binomial_degrees():
    found = wiring(probability=0.1)
    for degrees, n in ((found.target.value_counts(), A), (found.source.value_counts(), B)):
        assert degrees.mean() == pytest.approx(0.1 * n, rel=0.012)
        assert degrees.var() == pytest.approx(0.09 * n, rel=4 * np.sqrt(2 / len(degrees)))
    assert wiring(probability=0).empty


def test_an_out_degree_is_exact_and_its_delays_do_not_follow_the_target():
    found = wiring(out_degree=200, delay_ms={"in_turn": [0, 1, 2.5, 7]})
    assert found.groupby(["source", "delay_ms"]).size().tolist() == [50] * 4 * A
    assert len(pairs(found)) == 200 * A
    for _, same_delay in found.groupby("delay_ms"):
        assert is_even((same_delay.target - A) // 100, B // 100)
    assert pairs(wiring(out_degree=50)) < pairs(found)
    few = wiring(out_degree=3, delay_ms={"in_turn": [0, 1, 2.5, 7]})
    assert few.delay_ms.value_counts().tolist() == [3 * A // 4] * 4


def test_a_total_draws_both_ends_with_replacement_and_each_weight_anew():
    total = A * B // 2
    found = wiring(total=total, weight={"uniform": [0, 1]})
    assert len(found) == total
    assert is_even(found.source, A)
    assert is_even(found.target, B)
    assert len(pairs(found)) == pytest.approx(
        A * B * (1 - np.exp(-0.5)), abs=4 * np.sqrt(A * B) / 2
    )
    repeats = np.flatnonzero(found.duplicated(["source", "target"]))
    first, second = found.weight.values[repeats - 1], found.weight.values[repeats]
    assert abs(np.corrcoef(first, second)[0, 1]) < 4 / np.sqrt(len(repeats))


def test_one_to_one():
    found = wiring(target="a", one_to_one=True)
    assert found.source.tolist() == found.target.tolist() == list(range(A))


@pytest.mark.parametrize("target", ["a", "all"])
@pytest.mark.parametrize(
    "rule", [{}, {"in_degree": 99}, {"out_degree": A - 1}, {"probability": 0.3}, {"total": 10**5}]
)
def test_without_autapses_every_other_pair_is_as_likely(rule, target):
    found = wiring(target=target, autapses=False, **rule)
    assert not (found.source == found.target).any()
    inside = found[found.target < A]
    assert is_even((inside.target - inside.source) % A, A - 1)
    if "probability" in rule or not rule:
        others = wiring(target=target, **rule)
        assert pairs(found) == pairs(others[others.source != others.target])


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


def test_what_is_built_is_what_is_simulated():
    """A NumPy loop over the tables gives the 2003 network's spikes, without its noise."""
    given = {"n_neurons": 50, "thalamic_gain_exc": 0, "thalamic_gain_inh": 0, "drive_exc": 6}
    given |= {"weight_scaling": "1/k", "duration_ms": 250}
    cells, synapses = built(3, 1, **given)
    matrix = synapses.pivot(index="source", columns="target", values="weight").values
    a, b, c, d, v, u = (cells[name].values.copy() for name in ("a", "b", "c", "d", "v0", "u0"))
    fired, spikes = np.zeros(50, bool), []
    for _ in range(250):
        current = 6.0 * (cells.population == "excitatory").values + matrix[fired].sum(axis=0)
        for _half in range(2):
            v = v + 0.5 * (0.04 * (v * v) + 5 * v + 140 - u + current)
        u = u + a * (b * v - u)
        fired = v >= 30
        v, u = np.where(fired, c, v), u + d * fired
        spikes += np.flatnonzero(fired).tolist()
    assert len(spikes) > 100
    assert simulate(3, 1, **given).spike_neuron.values.tolist() == spikes


def test_weights_that_change_sign_are_pointed_out():
    with pytest.warns(RuntimeWarning, match=r"15\.9% of these weights .* add `min: 0`"):
        wiring(in_degree=1, weight={"normal": [1, 1]})


CONDUCTS = {"kind": "alpha", "reversal_mv": -80}


@pytest.mark.parametrize(
    ("projection", "message"),
    [
        ({"out_degree": B + 1}, "out_degree is 2001, but 'b' has only 2000"),
        ({"target": "a", "in_degree": A, "autapses": False}, "only 499 neurons beside the neuron"),
        ({"one_to_one": True}, "needs equal sizes"),
        ({"total": 5, "in_degree": 0}, "at most one rule, not in_degree and total"),
        ({"weight": -1, "synapse": CONDUCTS}, "no conductance is negative"),
        ({"weight": {"normal": [1, 0.5]}, "synapse": CONDUCTS}, "Add `min: 0`"),
        ({"synapse": {"kind": "delta", "reversal_mv": 0}}, "a conductance lasts some time"),
        ({"weight": {"normal": [0, 1], "min": 4}}, "keep only 0.00% of the draws"),
        ({"delay_ms": {"normal": [-5, 1]}}, "hardly any of these delays"),
        ({"delay_ms": {"lognormal": [5, 50]}}, "Give it a `max`"),
        ({"delay_ms": {"in_turn": [1, 2]}}, "in_turn needs out_degree"),
    ],
)
def test_what_cannot_be_connected_is_refused(projection, message):
    with pytest.raises(IzhiError, match=message):
        wiring(**projection)
