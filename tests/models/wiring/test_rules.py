"""Which pairs each wiring rule connects, against SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats
from wired import A, B, wiring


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
