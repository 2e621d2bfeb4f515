"""Effects against the baseline: their tests, their intervals and their families."""

import numpy as np
import pytest
from made_up import synthetic
from scipy import stats

from izhi_core import effects
from izhi_core.inference import effects as steps
from izhi_core.inference.statistics import (
    holm,
)
from izhi_core.inference.sweep import Sweep


def test_an_effect_is_scipys_paired_t_test():
    values = np.random.default_rng(0).normal(size=(3, 9)) + np.array([[0], [1], [0.2]])
    table = effects(synthetic(values, x=[1, 2, 3]), baseline={"x": 3}).set_index("x")
    assert list(table.index) == [1, 2]
    for x, row in table.iterrows():
        test = stats.ttest_rel(values[x - 1], values[2])
        assert (row.ci_low, row.ci_high) == pytest.approx(test.confidence_interval())
        assert row.p_value == pytest.approx(test.pvalue)
        spread = np.sqrt((values[x - 1].var(ddof=1) + values[2].var(ddof=1)) / 2)
        assert row.effect_size == pytest.approx((values[x - 1] - values[2]).mean() / spread)


def test_intervals_cover_a_known_effect_and_false_positives_keep_their_rate():
    """Each population is one experiment, in which the conditions share their replicates' luck."""
    rng, trials = np.random.default_rng(0), 4000
    noise = rng.normal(size=(8, 6, trials)) + 3 * rng.normal(size=(6, trials))
    truth = np.arange(8) / 4
    table = effects(synthetic(noise + truth[:, None, None], x=truth))
    assert ((table.ci_low < table.x) & (table.x < table.ci_high)).mean() == pytest.approx(
        0.95, abs=0.008
    )
    null = effects(synthetic(noise, x=truth))
    assert (null.p_value < 0.05).mean() == pytest.approx(0.05, abs=0.008)
    assert 0.03 < (null.p_adjusted < 0.05).groupby(null.population).any().mean() <= 0.055


def test_a_family_is_the_conditions_that_leave_the_baseline_on_the_same_axes():
    values = np.random.default_rng(3).normal(size=(3, 4, 5)) + np.arange(3)[:, None, None]
    table = effects(synthetic(values, a=range(3), b=range(4)))
    for _, family in table.groupby([table.a > 0, table.b > 0]):
        np.testing.assert_allclose(family.p_family, holm(family.p_value.to_numpy()[None])[0])
    np.testing.assert_allclose(table.p_adjusted, holm(table.p_value.to_numpy()[None])[0])
    assert (table.p_family < table.p_adjusted).any()


def test_nan_runs_are_counted_and_one_replicate_says_so():
    nan = np.nan
    table = effects(synthetic([[1, 2, nan, 4], [2, nan, 9, 6], [nan] * 4], x=[0, 1, 2]))
    assert table[["n_pairs", "n_nan", "n_nan_baseline"]].values.tolist() == [[2, 1, 1], [0, 4, 1]]
    assert table.difference[0] == 1.5
    assert table.note.tolist() == ["pairs with NaN are left out", "no pair has both values"]
    (single,) = effects(synthetic([[1], [3]], x=[0, 1])).itertuples()
    assert (single.difference, single.note) == (2, "one replicate gives no interval")
    assert np.isnan([single.ci_low, single.p_adjusted, single.effect_size]).all()


def test_the_steps_artefacts_are_found():
    means = np.array([[11, 10], [13, 12], [12, 9], [13, 10], [11, 12]])
    noise = 0.1 * np.array([1, -1] * 5)
    wobble = np.arange(10).reshape(5, 2, 1) * noise
    sweep = Sweep(
        synthetic(
            means[..., None] + wobble / 10,
            case=["base", "real", "flips", "fake", "hidden"],
            dt_ms=[1, 0.1],
        )
    )
    distance = steps.convergence_table(sweep, "y").set_index("case")
    assert distance.relative_difference["base"] == pytest.approx(0.1)
    assert set(distance.dt_ms) == {1}
    assert steps.step_effects_table(sweep, "y").set_index("case").verdict.to_dict() == {
        "flips": "changes sign",
        "fake": "vanishes at the finest step",
        "hidden": "appears at the finest step",
    }
