"""When two effects count as an interaction."""

import numpy as np
import pytest
from made_up import claims_of, labels_of, runs
from scipy import stats


def interactions(values):
    return [each for each in claims_of(values, a=[0, 1], b=[4, 5, 7]) if each.kind == "interaction"]


def test_an_interaction_is_the_tested_difference_of_two_effects():
    values = runs([[10, 12, 14], [11, 80, 25]])
    (found,) = interactions(values)
    assert (labels_of(found, "a"), labels_of(found, "b")) == ([1, 1, 0, 0], [4, 5, 4, 5])
    test = stats.ttest_rel(values[1, 1] - values[1, 0], values[0, 1] - values[0, 0])
    assert (found.lead.low, found.lead.high) == pytest.approx(test.confidence_interval())


def test_a_clear_effect_beside_an_unclear_one_is_none():
    values = runs([[10, 15, 15], [10, 15, 15]])
    values[1, 1:] += 10 * np.array([1, -1, 1, -1, 1, -1, -1, -1])
    assert stats.ttest_rel(values[1, 1], values[1, 0]).pvalue > 0.3
    assert not interactions(values)


@pytest.mark.parametrize(
    ("means", "count"),
    [
        (np.add.outer([0, 30], [10, 20, 40]), 0),
        (np.outer([1, 3], [10, 20, 40]), 0),
        (np.outer([1, 3], [10, 5, 0]), 0),
        (np.outer([1, 0], [10, 20, 40]), 0),
        (np.outer([0, 1], [0, 20, 40]), 1),
    ],
)
def test_effects_that_add_or_multiply_are_none_unless_they_wake_the_baseline(means, count):
    assert len(interactions(runs(means, sd=0.001))) == count
