"""Runs that fall into two groups, and the claim that tells of them."""

import numpy as np
import pytest
from made_up import labels_of, runs, sweep_of
from scipy import stats

from izhi_core.inference.claims.expectation import Verdict, judge
from izhi_core.inference.claims.ranking import claims
from izhi_core.inference.splits import find_splits
from izhi_core.study.keys.spec import Expectation


@pytest.mark.parametrize("n", [6, 12, 40])
def test_mixtures_split_and_single_groups_do_not(n):
    rng = np.random.default_rng(n)
    for single in (
        rng.gamma(2, 5, (2000, n)),
        rng.weibull(1.5, (2000, n)),
        rng.normal(0, 1, (2000, n)),
    ):
        assert find_splits(single).found.mean() <= 0.015
    away = rng.integers(1, n // 2 + 1, 2000)
    mixed = np.where(
        np.arange(n) < away[:, None], rng.normal(70, 12, (2000, n)), rng.normal(6, 0.3, (2000, n))
    )
    assert (find_splits(rng.permuted(mixed, axis=1)).n_high == away).mean() >= 0.95


def test_a_split_is_told_by_its_share_and_its_mean_decides_no_level():
    values = runs(np.add.outer([10, 12, 14], [0, 1, 2]), 10)
    values[2, 1, [3, 7]] = 100
    sweep = sweep_of(values, a=range(3), b=range(3))
    (split,) = (each for each in claims(sweep) if each.kind == "split")
    assert (labels_of(split, "a"), labels_of(split, "b"), split.lead.estimate) == ([2], [1], 0.2)
    assert (split.lead.low, split.lead.high) == pytest.approx(
        stats.binomtest(2, 10).proportion_ci()
    )
    level = {"claim": "c", "measure": "rate_hz", "at": {"a": 2, "b": 1}, "between": [0, 70]}
    judged = judge(sweep, Expectation.read(level))
    assert 0 < judged.lead.low < judged.lead.high < 70
    assert judged.verdict is Verdict.UNDECIDED
