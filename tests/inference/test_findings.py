"""The report's opening, on synthetic sweeps whose truth is known."""

import json
import re

import numpy as np
import pytest
import xarray as xr
from helpers import STUDIES, simulate_study
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from izhi_core import analyse, effects
from izhi_core.inference.contrasts import summary
from izhi_core.inference.findings import findings
from izhi_core.inference.findings.shapes import shape_of
from izhi_core.inference.rhythms import rhythms
from izhi_core.inference.splits import find_splits
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.verdicts import verdicts_table
from izhi_core.study.keys.spec import Expectation


def runs(means, n=8, sd=0.02, seed=0):
    means = np.asarray(means, float)[..., None]
    return means * (1 + sd * np.random.default_rng(seed).normal(size=(*means.shape[:-1], n)))


def sweep_of(values, name="rate_hz", **axes):
    coords = axes | {"replicate": range(np.shape(values)[-1])}
    return Sweep(xr.Dataset({name: (tuple(coords), values, {"long_name": "rate"})}, coords))


def told(values, **axes):
    return [each.text for each in findings(sweep_of(values, **axes))]


X = np.linspace(1, 3, 9)
SHAPES = {
    "line": (10 + 8 * X, "steady", None),
    "decay": (40 / X, "steady", None),
    "exponential": (np.exp(1.5 * X), "steady", None),
    "step": (np.where(X > 2.1, 40, 10) + X, "jump", (4, 5)),
    "drop": (10 + 30 / (1 + np.exp((X - 1.6) * 40)), "jump", (2, 3)),
    "hill": (10 + 20 * np.exp(-(((X - 2.25) / 0.4) ** 2)), "peak", (5, 5)),
    "valley": (10 + 20 * (X - 1.75) ** 2, "dip", (3, 3)),
    "hinge": (10 + 30 * np.maximum(X - 2, 0), "partial", (4, 8)),
    "sine": (20 + 10 * np.sin(2 * np.pi * X), "waves", None),
    "flat": (np.full(9, 10), "unclear", None),
}


@pytest.mark.parametrize("name", SHAPES)
def test_shapes_are_recognised_in_noise_and_in_any_order(name):
    means, kind, where = SHAPES[name]
    hits = 0
    for seed in range(40):
        order = np.random.default_rng(seed).permutation(9)
        shape = shape_of(X[order], runs(means, 6, 0.04, seed)[order], 1)
        hits += shape.kind == kind and where in (None, (order[shape.start], order[shape.stop]))
    assert hits >= 37


def test_an_axis_is_told_once_with_its_shape_and_its_two_sides():
    first, *rest = findings(sweep_of(runs([10, 11, 12, 60, 62]), x=[1, 2, 3, 4, 5]))
    assert first.title == "The rate jumps between x 3 and 4."
    assert [each.caption for each in first.pictures] == ["x 3", "x 4"]
    assert not any(each.axis for each in rest)


def test_no_effect_needs_an_interval_that_rules_one_out():
    assert "has no effect that matters" in told(runs([10, 10.1]), x=[0, 1])[0]
    few = told(runs([10, 10], 4, 0.3), x=[0, 1])[0]
    assert re.match(r"The effect of changing x is undecided.*About [\d,]+ replicates", few)
    assert "no effect" not in told(runs([10, 10], 1), x=[0, 1])[0]


def test_no_effect_is_not_claimed_of_lost_or_saturated_runs():
    values = runs([10, 10, np.nan])
    assert re.match(
        r"The effect of changing x is undecided.*For 2, most", told(values, x=[0, 1, 2])[0]
    )
    metrics = sweep_of(np.full((2, 4), 1000.0), x=[0, 1]).metrics
    metrics = metrics.assign(saturated_fraction=metrics.rate_hz / 1000).assign_attrs(
        records="saturated_fraction"
    )
    assert re.match(
        r"The effect of changing x is undecided.*saturated", findings(Sweep(metrics))[0].text
    )


def test_of_very_many_cases_those_that_differ_most_are_told():
    means = np.full(600, 10.0)
    means[[555, 17]] = 90, 30
    found = told(runs(means), case=[f"c{k}" for k in range(600)])
    assert [each.split()[2] for each in found[:2]] == ["“c555”", "“c17”"]
    assert any("effects.csv has all 599" in each for each in found)


def test_noise_gives_a_finding_only_where_scipys_corrected_test_does():
    """Which is one time in twenty."""
    noise = [runs([10] * 4, 5, 0.2, seed) for seed in range(80)]
    found = [
        not re.search("undecided|no effect", findings(sweep_of(x, x=range(4)))[0].title)
        for x in noise
    ]
    assert found == [3 * stats.ttest_rel(x[1:], x[:1], axis=1).pvalue.min() < 0.05 for x in noise]
    assert any(found)


def test_an_effect_that_just_matters_is_rarely_called_none():
    found = [told(runs([10, 11.05], 5, 0.05, seed), x=[0, 1])[0] for seed in range(100)]
    assert sum("no effect" in each for each in found) <= 5


def test_a_large_grid_does_not_hide_an_axis_with_three_replicates():
    means = np.ones((2, 8, 8)) * np.array([10, 20])[:, None, None]
    assert told(runs(means, 3, 0.05), a=[0, 1], b=range(8), c=range(8))[0].startswith(
        "Setting a to 1 raises"
    )


@pytest.mark.parametrize(
    ("fine", "words"),
    [
        ([10, 20], r"rate\. .*holds at dt_ms 0.1\.$"),
        ([10, 10], "but that vanishes at a finer step"),
        ([10, 5], "but that reverses at a finer step"),
        (
            [10, 90],
            r"do not trust the size: the rate reaches (19|20)\S* at 1 ms and (89|90)\S* at 0.1 ms",
        ),
    ],
)
def test_each_finding_carries_its_own_step_check(fine, words):
    found = findings(sweep_of(runs([[10, 20], fine], 20), dt_ms=[1, 0.1], x=[0, 1]))
    assert re.search(words, next(each.text for each in found if each.axis == "x"))


def test_an_effect_that_only_a_finer_step_shows_is_not_called_none():
    found = told(runs([[10, 10], [10, 30]]), dt_ms=[1, 0.1], x=[0, 1])
    assert any("but a large one at dt_ms 0.1" in each for each in found)


def test_an_interaction_is_told_and_effects_that_add_or_multiply_are_not():
    def interactions(means):
        return [
            each
            for each in told(runs(means, sd=0.001), a=[0, 1], b=[4, 5, 7])
            if "depends on" in each
        ]

    (found,) = interactions([[10, 12, 14], [11, 80, 25]])
    assert "At a 1, the rate for b 4, 5 and 7 is 11, 80 and 25; at 0 it is 10, 12 and 14." in found
    assert not interactions(np.add.outer([0, 30], [10, 20, 40]))
    assert not interactions(np.outer([1, 3], [10, 20, 40]))
    assert not interactions(np.outer([1, 3], [10, 5, 0]))
    assert not interactions(np.outer([1, 0], [10, 20, 40]))
    assert interactions(np.outer([0, 1], [0, 20, 40]))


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


def test_a_split_is_told_with_its_share_and_explains_the_seeds():
    values = runs(np.add.outer([10, 12, 14], [0, 1, 2]), 10)
    values[2, 1, [3, 7]] = 100
    text = " ".join(told(values, a=range(3), b=range(3)))
    assert "split into two groups in 1 of 9 conditions" in text
    assert "20% ran away (95% interval 3% to 56%)" in text
    assert "come from 1 of the 9 conditions, and in 1 of these the runs split" in text
    claim = {"claim": "c", "measure": "rate_hz", "at": {"a": 2, "b": 1}, "between": [0, 70]}
    (row,) = verdicts_table(
        sweep_of(values, a=range(3), b=range(3)), [Expectation.read(claim)]
    ).itertuples()
    assert 0 < row.ci_low < row.ci_high < 70
    assert row.verdict == "undecided"


def with_spectra(lines, n=20):
    """Replicates whose spectra are noisy, with lines of (Hz, width, height) over a flat floor."""
    hz = np.arange(251) * 2.0
    mean = 1 + sum(height * np.exp(-(((hz - at) / width) ** 2)) for at, width, height in lines)
    power = mean * np.random.default_rng(0).gamma(2, 0.5, (n, len(hz)))
    peaks = np.where(power.max(1) > 10 * power.mean(1), hz[power.argmax(1)], np.nan)
    data = {
        "spectrum": (("replicate", "frequency_hz"), power),
        "peak_frequency_hz": ("replicate", peaks),
    }
    return Sweep(xr.Dataset(data, {"replicate": range(n), "frequency_hz": hz}))


def test_two_rhythms_are_not_averaged():
    sweep = with_spectra([(12, 2, 70), (54, 5, 45)])
    assert 20 < np.nanmean(sweep.values("peak_frequency_hz")) < 46
    assert rhythms(sweep).strongest_hz == 12
    assert rhythms(sweep).second_hz == pytest.approx(54, abs=2)
    assert summary(sweep, "peak_frequency_hz").mean == pytest.approx(12, abs=1)
    claim = Expectation.read({"claim": "c", "measure": "peak_frequency_hz", "between": [20, 46]})
    assert verdicts_table(sweep, [claim]).verdict.item() == "undecided"


def test_harmonics_and_noise_are_no_second_rhythm():
    found = rhythms(with_spectra([(14, 2, 200), (28, 2, 110), (42, 2, 80)]))
    assert found.strongest_hz == 14
    assert np.isnan(found.second_hz)
    assert np.isnan(rhythms(with_spectra([(50, 30, 1)])).strongest_hz)


def test_a_grid_over_a_sample_is_compared_at_every_point():
    rng = np.random.default_rng(0)
    p, q = rng.random((2, 64))
    values = (10 + 20 * p)[:, None] * [1, 2] + rng.normal(size=(64, 2))
    values[0] = values[0, ::-1]  # the first point alone says the opposite
    metrics = sweep_of(values[..., None], sample=range(64), x=[0, 1]).metrics
    found = findings(Sweep(metrics.assign_coords(p=("sample", p), q=("sample", q))))
    assert found[0].title == "The rate rises with p."
    assert "Setting x to 1 raises the rate." in [each.title for each in found]


def test_a_noiseless_cells_counts_are_clear_however_many_values_there_are(project):
    study = project.study(
        preset="cell", base={"duration_ms": 200}, grid={"current": list(range(5, 45))}, replicates=2
    )
    table = effects(analyse(simulate_study(study, project.results), measures="rate_hz"))
    np.testing.assert_allclose(
        table.ci_high - table.ci_low, 10
    )  # a spike more or less on each side
    assert ((table.p_family < 0.05) == (table.difference > 5)).all()


def test_a_gallery_compares_nothing_and_asks_for_no_replicates(project):
    metrics = analyse(simulate_study(STUDIES / "cell_types_2003.yaml", project.results))
    (found,) = findings(Sweep(metrics))
    assert found.title.startswith("8 cases")
    assert "Bursts recur in “CH”." in found.body
    study = json.loads(metrics.study)
    study["axes"][0]["overrides"][3]["stimulus"] = {"kind": "noise", "sd": 1}
    noisy = findings(Sweep(metrics.assign_attrs(study=json.dumps(study))))
    assert "Raise replicates" in noisy[-1].text


LABELS = st.sampled_from(
    [[1], [2, 1], [0.1, 1, 10, 0.5], [True, False], ["a", "b", "c"], [0, 1, 2, 3, 4, 5, 6]]
)


@given(
    axes=st.dictionaries(st.sampled_from(["case", "dt_ms", "x", "z"]), LABELS, max_size=3),
    name=st.sampled_from(["rate_hz", "synchrony_chi", "cv_isi", "peak_frequency_hz", "own"]),
    n=st.integers(1, 5),
    pool=st.lists(st.sampled_from([0, 1, 1.01, 50, -3, np.nan]), min_size=1, max_size=4),
    sd=st.sampled_from([0, 0.01, 1]),
    missing=st.sampled_from([0, 0.3]),
)
def test_any_sweep_gets_whole_sentences(axes, name, n, pool, sd, missing):
    rng = np.random.default_rng(0)
    values = runs(rng.choice(pool, [*map(len, axes.values())]), n, sd)
    values[rng.random(values.shape) < missing] = np.nan
    found = findings(sweep_of(values, name, **axes))
    assert found
    for each in found:
        assert re.fullmatch(r"[A-Z\d].*\.", each.text)
        assert not re.search(r"\b(nan|inf|None)\b| –[ ,.)]|  ", each.text), each.text


def test_a_sample_with_a_peak_is_not_told_as_a_fall():
    x = np.random.default_rng(1).random(64)
    for rate, course in (
        (50 * (1 - x), "falls"),
        (np.where(x < 0.55, 50 + 80 * x, 0), "rises and"),
    ):
        metrics = sweep_of(runs(rate, 1), sample=range(64)).metrics.assign_coords(x=("sample", x))
        assert findings(Sweep(metrics))[0].title.startswith(f"The rate {course} ")


def test_a_second_measure_that_turns_is_not_told_only_by_its_ends():
    metrics = sweep_of(runs([10, 20, 30, 40, 50]), x=range(5)).metrics
    other = metrics.rate_hz.copy(data=runs([[10, 20, 30, 20, 14]])).assign_attrs(long_name="power")
    assert "the power peaks at 2" in findings(Sweep(metrics.assign(power=other)))[0].text


def test_other_axes_beside_a_current_and_a_study_without_spikes(project):
    def texts(currents):
        grid = {"current": currents, "c_m": [0.1, 0.2, 0.4]}
        study = project.study(preset="cell", base={"model": "leaky_if"}, grid=grid)
        return [x.text for x in findings(Sweep(analyse(simulate_study(study, project.results))))]

    assert any(re.search("rate .* with c_m.* at current 1", each) for each in texts([0, 0.5, 1]))
    assert texts([0, 0.1])[0].startswith("No run has a spike")
