"""The readout, from the perceptron of `measures/readout.py` to its findings and its figure."""

import sys

import numpy as np
import pytest
from helpers import Project, simulate_study
from scipy.stats import binomtest
from sklearn.linear_model import Perceptron
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from izhi_core import IzhiError, analyse
from izhi_core.figures.readout import readout_figure
from izhi_core.inference import readout
from izhi_core.inference.claims.readout import find_readouts
from izhi_core.inference.claims.warnings import Topic, warnings
from izhi_core.inference.sweep import Sweep
from izhi_core.measures.readout import held_out_hits, labellings
from izhi_core.pipeline.studies import load_study

AXIS, NOISE = "populations.told.current", "populations.told.stimulus.0.sd"


@pytest.fixture(scope="module")
def spikes(tmp_path_factory):
    """Noisy threshold units, of which only some are given the stimulus."""
    project = Project(tmp_path_factory.mktemp("readout"))
    units = {"size": 30, "model": "mcculloch_pitts", "stimulus": [{"kind": "noise", "sd": 1}]}
    study = project.study(
        preset="network",
        base={"duration_ms": 60, "transient_ms": 10, "populations": {"deaf": units, "told": units}},
        grid={AXIS: [0, 0.4], NOISE: [1, 100]},
        replicates=15,
    )
    return simulate_study(study, project.results).load()


@pytest.fixture(scope="module")
def sweep(spikes):
    return Sweep(analyse(spikes, readout=AXIS, readout_shuffles=79, measures="rate_hz"))


def test_the_hits_are_those_of_a_plain_pipeline_on_the_binned_spikes(spikes, sweep):
    binned = spikes.sel({NOISE: 1, "population": "all"}).izhi.binned(10)
    counts = binned.isel(time_ms=slice(1, None)).sum("time_ms").transpose("replicate", AXIS, ...)
    labels, folds = np.tile([0, 1], 15), PredefinedSplit(np.repeat(np.arange(15) % 5, 2))
    plain = make_pipeline(StandardScaler(), Perceptron(max_iter=30, tol=None, random_state=0))
    guesses = cross_val_predict(plain, counts.values.reshape(30, 60), labels, cv=folds)
    ours = sweep.metrics.readout_correct.sel({NOISE: 1, "population": "all"})
    np.testing.assert_array_equal(
        ours.transpose("replicate", AXIS).values.ravel(), guesses == labels
    )


def test_only_neurons_that_get_the_stimulus_give_it_away(sweep):
    table = readout.readout_table(sweep).set_index([NOISE, "population"])
    assert table.accuracy[1, "told"] > 0.9
    assert table.index[table.p_adjusted < 0.05].tolist() == [(1, "told"), (1, "all")]
    assert table.accuracy[1, "deaf"] == 0.5  # its runs are the same for both stimuli
    effects = readout.readout_effects_table(sweep, NOISE).set_index("population")
    drop = table.accuracy[100, "told"] - table.accuracy[1, "told"]
    assert effects.ci_low["told"] < effects.difference["told"] == pytest.approx(drop)
    assert effects.ci_high["told"] < 0
    assert effects.ci_low["deaf"] < 0 < effects.ci_high["deaf"]
    assert sweep.measures == ["rate_hz"]


def test_the_findings_and_the_figure_tell_the_same(sweep):
    chance, change = find_readouts(sweep)
    assert (chance.is_clear, change.is_clear, change.axis) == (True, True, NOISE)
    assert {row.population: row.estimate for row in chance.evidence}["deaf"] == 0.5
    assert change.lead.high < 0
    assert Topic.READOUT in [each.topic for each in warnings(sweep)]
    drawn = [x for line in readout_figure(sweep).axes[0].lines[1::2] for x in line.get_xdata()]
    np.testing.assert_allclose(drawn, 100 * readout.readout_table(sweep).accuracy)


def test_shuffled_labels_stay_at_chance():
    """Even where the stimulus is plain to see, and each replicate has a level of its own."""
    rng = np.random.default_rng(1)
    counts = rng.poisson(20 + 15 * np.eye(3).repeat(10, axis=1) + rng.uniform(0, 9, (20, 1, 1)))
    true, *shuffled = held_out_hits(counts, labellings(20, 3, 60)).mean(axis=(1, 2))
    assert true > 0.95
    assert abs(np.mean(shuffled) - 1 / 3) < 3 * np.std(shuffled) / np.sqrt(60)
    assert max(shuffled) < 0.6


def test_a_perceptron_learns_and_but_not_xor():
    inputs = np.tile([[0, 0], [0, 1], [1, 0], [1, 1]], (10, 1, 1))
    a, b = np.moveaxis(inputs, -1, 0)
    conjunction, exclusive = held_out_hits(inputs, np.array([a & b, a ^ b])).mean(axis=(1, 2))
    assert conjunction == 1
    assert exclusive <= 0.75  # the most that a line can get right


def test_a_perfect_score_and_no_difference_still_have_intervals():
    low, high = readout.accuracy_interval(np.ones(9), 2)  # which count as 8 independent runs
    assert (low, high) == pytest.approx(tuple(binomtest(8, 8).proportion_ci()))
    assert readout.accuracy_change(np.zeros(9), 2).high == pytest.approx(3 / 8)
    assert 0.001 < readout.accuracy_change(np.full(9, 0.5), 2).p_value < 0.05


def test_a_diverged_run_takes_its_replicate_out(spikes):
    damaged = spikes.sel({"population": ["told"]}).copy(deep=True)
    damaged.status.loc[{AXIS: 0, NOISE: 1, "replicate": 3}] = "diverged"
    damaged.status.loc[{AXIS: 0, NOISE: 100, "replicate": slice(0, 8)}] = "diverged"
    sweep = Sweep(analyse(damaged, readout=AXIS, readout_shuffles=39, measures="rate_hz"))
    table = readout.readout_table(sweep)
    assert table.n.tolist() == [14, 0]
    assert table.p_adjusted.isna().tolist() == [False, True]
    assert any("1 of the 2 rows of readout.csv are empty" in each.text for each in warnings(sweep))


def test_what_cannot_be_read_out_is_refused(spikes, project, monkeypatch):
    for runs, axis, message in (
        (spikes, "populations.told.curent", f"unknown axis .* Did you mean '{AXIS}'"),
        (spikes.isel(replicate=slice(7)), AXIS, "Set replicates to 8 or more"),
        (spikes.isel({AXIS: [0]}), AXIS, "nothing to tell apart"),
    ):
        with pytest.raises(IzhiError, match=message):
            analyse(runs, readout=axis)
    monkeypatch.setitem(sys.modules, "sklearn", None)
    study = project.study(analysis={"readout": "weight_inh"}, grid={"weight_inh": [1, 2]})
    with pytest.raises(IzhiError, match=r"s\.yaml:2: .*pip install scikit-learn"):
        load_study(study)
