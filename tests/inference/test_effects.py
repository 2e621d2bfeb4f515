import csv

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

from izhi_core import IzhiError, effects
from izhi_core.inference import effects as steps
from izhi_core.inference import importance
from izhi_core.inference.statistics import holm, replicates_needed, sd_change, share_interval
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.tables import write_csv
from izhi_core.inference.verdicts import verdicts_table
from izhi_core.study.keys.spec import Expectation


def synthetic(values, **axes):
    """`values` runs over the axes, then the replicates, then any populations."""
    values = np.asarray(values, float)
    values = values[..., None] if values.ndim == len(axes) + 1 else values
    names = [*map(str, range(values.shape[-1] - 1)), "all"]
    coords = axes | {"replicate": range(values.shape[-2]), "population": names}
    return xr.Dataset({"y": ((*axes, "replicate", "population"), values)}, coords)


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


def test_holm_by_hand():
    found = holm(np.array([[0.01, np.nan, 0.04, 0.03, 0.005], [0.6, 0.9, np.nan, np.nan, np.nan]]))
    np.testing.assert_allclose(found, [[0.03, np.nan, 0.06, 0.06, 0.02], [1, 1, *[np.nan] * 3]])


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


def test_an_interaction_is_judged_on_the_difference_of_differences():
    values = np.random.default_rng(0).normal(size=(2, 3, 12)) / 10
    values[1] += np.array([[1], [1], [3]])
    sweep = Sweep(synthetic(values, x=[0, 1], z=[0, 1, 2]))

    def judged(z, **keys):
        claim = {"claim": "c", "measure": "y", "to": {"x": 1}, "at": {"z": z}, "versus": {"z": 0}}
        return verdicts_table(sweep, [Expectation.read(claim | keys)]).iloc[0]

    row, effect = judged(2, change="rises"), values[1] - values[0]
    assert row.verdict == "supported"
    assert (row.ci_low, row.ci_high) == pytest.approx(
        stats.ttest_rel(effect[2], effect[0]).confidence_interval()
    )
    assert row.reference == pytest.approx(effect[0].mean())
    assert judged(2, change="stays", margin_percent=50).verdict == "contradicted"
    assert judged(1, change="stays", margin_percent=50).verdict == "supported"
    with pytest.raises(IzhiError, match="'x' is what changes"):
        judged(1, change="rises", versus={"x": 0})


def test_nan_runs_are_counted_and_one_replicate_says_so():
    nan = np.nan
    table = effects(synthetic([[1, 2, nan, 4], [2, nan, 9, 6], [nan] * 4], x=[0, 1, 2]))
    assert table[["n_pairs", "n_nan", "n_nan_baseline"]].values.tolist() == [[2, 1, 1], [0, 4, 1]]
    assert table.difference[0] == 1.5
    assert table.note.tolist() == ["pairs with NaN are left out", "no pair has both values"]
    (single,) = effects(synthetic([[1], [3]], x=[0, 1])).itertuples()
    assert (single.difference, single.note) == (2, "one replicate gives no interval")
    assert np.isnan([single.ci_low, single.p_adjusted, single.effect_size]).all()


def test_variance_shares_of_a_known_design():
    a, b, c, seed = np.meshgrid(*[[-1, 1]] * 4, indexing="ij")
    data = synthetic(4 * a + 2 * a * b + a * b * c + 2 * seed + 7, a=[0, 1], b=[0, 1], c=[0, 1])
    shares = importance.variance_table(Sweep(data), "y").set_index("source").share
    assert shares[shares > 0].to_dict() == pytest.approx(
        {"a": 16 / 25, "a × b": 4 / 25, "three or more axes": 1 / 25, "seed": 4 / 25}
    )


def test_sensitivity_is_the_partial_rank_correlation():
    rng = np.random.default_rng(0)
    x = rng.random((3, 200))
    y = np.exp(5 * x[0] - 2 * x[1] + rng.normal(size=200))
    data = synthetic(y[:, None], sample=range(200)).assign_coords(
        {k: ("sample", x[i]) for i, k in enumerate("pqr")}
    )
    table = importance.sensitivity_table(Sweep(data), "y")
    inverse = np.linalg.inv(stats.spearmanr(np.vstack([x, y]).T).statistic)
    np.testing.assert_allclose(
        table.prcc, -inverse[:3, 3] / np.sqrt(inverse.diagonal()[:3] * inverse[3, 3])
    )
    assert (np.sign(table.ci_low) + np.sign(table.ci_high)).tolist() == [2, -2, 0]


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


@pytest.mark.parametrize(
    ("expectation", "verdict"),
    [
        ({"to": {"x": 1}, "change": "rises"}, "supported"),
        ({"to": {"x": 1}, "change": "falls"}, "contradicted"),
        ({"from": {"x": 1}, "change": "falls"}, "supported"),
        ({"to": {"x": 1}, "change": "rises", "margin_percent": 50}, "contradicted"),
        ({"to": {"x": 2}, "change": "rises"}, "undecided"),
        ({"to": {"x": 2}, "change": "stays", "margin": 2}, "supported"),
        ({"to": {"x": 2}, "change": "stays", "margin": 0.1}, "undecided"),
        ({"to": {"x": 1}, "change": "stays", "margin_percent": 5}, "contradicted"),
        ({"to": {"x": 3}, "change": "rises"}, "contradicted"),  # identical runs
        ({"to": {"x": 4}, "change": "rises"}, "undecided"),  # mostly NaN
        ({"between": [9, 11]}, "supported"),
        ({"between": [10, None]}, "undecided"),
        ({"at": {"x": 1}, "between": [None, 11]}, "contradicted"),
        ({"of": "sd", "between": [0.5, 2]}, "supported"),
        ({"of": "sd", "to": {"x": 2}, "change": "rises"}, "supported"),
    ],
)
def test_verdicts_follow_from_the_intervals(expectation, verdict):
    z = stats.norm.ppf(np.linspace(0.02, 0.98, 20))
    values = [10 + z, 12 + 1.1 * z, 10 + 3 * z, 10 + z, np.where(z > 1, 20 + z, np.nan)]
    claim = Expectation.read({"claim": "c", "measure": "y"} | expectation)
    assert verdicts_table(Sweep(synthetic(values, x=range(5))), [claim]).verdict.item() == verdict


def test_names_stay_text_in_csv_files(tmp_path):
    names = ["=1+1", "@SUM(A1)", "-x", "+y", 'a,"b"\nc', "é", "-65"]
    write_csv(tmp_path / "t.csv", [pd.DataFrame({"=case": names, "value": -1.5})])
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        first, second = zip(*csv.reader(file), strict=True)
    assert first == ("'=case", "'=1+1", "'@SUM(A1)", "'-x", "'+y", *names[4:])
    assert set(second[1:]) == {"-1.5"}
