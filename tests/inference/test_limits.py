"""The limits of measures on real runs, and the verdicts that follow from them."""

import numpy as np
import pytest
from helpers import simulate_study
from scipy import stats

from izhi_core import analyse, effects
from izhi_core.inference.claims.ranking import claims
from izhi_core.inference.claims.tables import verdicts_table
from izhi_core.inference.sweep import Sweep
from izhi_core.study.keys.spec import Expectation

UNCOUPLED = {"weight_exc": 0, "weight_inh": 0, "thalamic_gain_inh": 4}


def swept(project, measures, **study):
    return Sweep(
        analyse(simulate_study(project.study(**study), project.results), measures=measures)
    )


def judged(sweep, measure, **keys):
    claim = Expectation.read({"claim": "c", "measure": measure} | keys)
    return verdicts_table(sweep, [claim]).iloc[0]


def test_a_peak_on_a_grid_has_an_interval_as_wide_as_the_grid(project):
    cases = {
        f"{hz} Hz": {"stimulus_exc": {"kind": "sines", "frequency_hz": [hz], "amplitude": [3]}}
        for hz in (10, 12)
    }
    base = UNCOUPLED | {"n_neurons": 300, "duration_ms": 2200}
    sweep = swept(
        project,
        "peak_frequency_hz",
        base=base,
        cases=cases,
        baseline={"case": "10 Hz"},
        replicates=3,
    )
    level = judged(sweep, "peak_frequency_hz", between=[9.5, 10.5])
    assert (level.verdict, level.ci_low, level.ci_high) == ("undecided", 9, 11)
    assert "segment_ms" in level.note
    row = effects(sweep.metrics).iloc[-1]
    assert (row.difference, row.ci_low, row.ci_high) == (2, 0, 4)
    assert row.p_value >= 0.05


def test_a_noisy_cells_mean_rate_is_known_more_finely_than_one_spike(project):
    base = {"model": "leaky_if", "stimulus": {"kind": "noise", "sd": 0.3}}
    grid = {"stimulus.0.mean": [0.27, 0.275]}
    metrics = analyse(
        simulate_study(
            project.study(preset="cell", base=base, grid=grid, replicates=100), project.results
        )
    )
    before, after = metrics.rate_hz.squeeze().values
    test, row = (
        stats.ttest_rel(after, before),
        effects(metrics).query("measure == 'rate_hz'").iloc[0],
    )
    assert 0 < row.ci_low < row.ci_high < 1  # a spike is 1 Hz or more
    assert (row.ci_low, row.ci_high, row.p_value) == pytest.approx(
        (*test.confidence_interval(), test.pvalue)
    )
    assert row.note == ""


def test_a_regular_cells_rate_is_not_however_often_it_is_run(project):
    base = {"model": "leaky_if", "stimulus": {"kind": "noise", "sd": 0.002}}
    grid = {"stimulus.0.mean": [0.6, 0.601]}
    metrics = analyse(
        simulate_study(
            project.study(preset="cell", base=base, grid=grid, replicates=100), project.results
        )
    )
    row = effects(metrics).query("measure == 'rate_hz'").iloc[0]
    assert row.ci_high - row.ci_low >= 2
    assert row.p_value > 0.05
    assert "resolution" in row.note


def test_a_noiseless_cells_counts_are_clear_however_many_values_there_are(project):
    grid = {"current": list(range(5, 45))}
    study = project.study(preset="cell", base={"duration_ms": 200}, grid=grid, replicates=2)
    table = effects(analyse(simulate_study(study, project.results), measures="rate_hz"))
    np.testing.assert_allclose(
        table.ci_high - table.ci_low, 10
    )  # a spike more or less on each side
    assert ((table.p_family < 0.05) == (table.difference > 5)).all()


def test_uncoupled_networks_of_any_size_are_asynchronous(project):
    sizes = [400, 3, 7, 12, 30, 150]
    base = UNCOUPLED | {"duration_ms": 2500, "transient_ms": 500, "thalamic_gain_exc": 6}
    names = ["synchrony_chi", "regime", "synchrony_p_value"]
    sweep = swept(project, names, base=base, grid={"n_neurons": sizes}, replicates=30, seed=5)
    found = sweep.metrics.sel(population="all")
    np.testing.assert_allclose(
        found.synchrony_chi.mean("replicate"), np.power(sizes, -0.5), rtol=0.06
    )
    assert abs(found.synchrony_chi_corrected.mean("replicate")).max() < 0.06
    assert 0.01 <= (found.synchrony_p_value < 0.05).mean() <= 0.09
    assert found.regime.str.startswith("synchronous").mean() <= 0.012
    row = judged(sweep, "synchrony_chi", to={"n_neurons": 12}, change="rises")
    assert row.ci_low > 0.2
    assert row.verdict == "undecided"
    assert "synchrony_chi_corrected" in row.note
    sweep.metrics.attrs["measures"] = "synchrony_chi"
    alone = Sweep(sweep.metrics.drop_vars("synchrony_p_value"))
    assert claims(alone)[0].kind in ("no_effect", "undecided")
    assert claims(alone)[0].measure == "synchrony_chi_corrected"


def test_fast_firing_is_saturated_only_at_a_coarse_step(project):
    """At 333 Hz a step of 1 ms is the limit, and one of 0.05 ms is not."""
    base = {"model": "leaky_if", "refractory_ms": 2, "duration_ms": 300}
    grid = {"dt_ms": [1, 0.05], "current": [1, 50]}
    sweep = swept(project, "rate_hz", preset="cell", base=base, grid=grid)
    assert sweep.metrics.saturated_fraction.values.ravel().round().tolist() == [0, 1, 0, 0]
    coarse = judged(sweep, "rate_hz", to={"current": 50}, change="rises")
    assert coarse.verdict == "undecided"
    assert "saturated" in coarse.note and "At dt_ms 0.05 it is supported" in coarse.note
    assert coarse.held == "no"
    assert effects(sweep.metrics).caveat.tolist() == ["saturated", "", ""]


def test_short_trains_decide_nothing_that_long_ones_overturn(project):
    grid = {"duration_ms": [1000, 25_000], "thalamic_gain_exc": [5.5, 3.8, 4.4, 7]}
    sweep = swept(project, "cv_isi", base=UNCOUPLED | {"n_neurons": 200}, grid=grid, replicates=6)
    misleading = 0
    for gain in grid["thalamic_gain_exc"][1:]:
        short, long = (
            judged(
                sweep,
                "cv_isi",
                at={"duration_ms": ms},
                to={"thalamic_gain_exc": gain},
                change="rises",
            )
            for ms in grid["duration_ms"]
        )
        assert long.verdict == ("supported" if gain < 5.5 else "contradicted")
        assert short.verdict in (long.verdict, "undecided")
        if short.ci_low * short.ci_high > 0 > short.estimate * long.estimate:
            misleading += 1
            assert "Run longer" in short.note
    assert misleading


def test_steady_fast_firing_is_not_taken_for_bursts(project):
    cases = {"FS": {"cell_type": "FS"}, "CH": {"cell_type": "CH"}}
    base = {"dt_ms": 0.1, "current": 16, "transient_ms": 200}
    sweep = swept(project, ["burst_fraction"], preset="cell", base=base, cases=cases)
    rows = [judged(sweep, "burst_fraction", at={"case": k}, between=[0.9, 1]) for k in cases]
    assert [row.verdict for row in rows] == ["undecided", "supported"]
    assert "one long burst" in rows[0].note


def test_an_effect_on_a_small_population_is_told_and_a_wrapped_lag_is_not(project):
    noise = {"kind": "noise", "sd": 2}
    beat = {"kind": "pulse_train", "amplitude": 20, "width_ms": 3, "period_ms": 100}
    base = {
        "duration_ms": 2200,
        "populations": {
            "big": {"size": 400, "stimulus": [noise, beat]},
            "out": {"size": 10, "stimulus": noise},
        },
        "projections": {"p": {"source": "big", "target": "out", "weight": 0, "delay_ms": 2}},
    }
    link = {"projections.p.weight": 0.2}
    cases = {"on": link, "late": link | {"projections.p.delay_ms": 65}}
    measures = ["rate_hz", "lag_ms", "peak_frequency_hz"]
    sweep = swept(project, measures, preset="network", base=base, cases=cases, replicates=4)
    assert [(x.kind, x.measure, x.population) for x in claims(sweep)[:2]] == [
        ("effect", "rate_hz", "out")
    ] * 2
    near, far = (
        judged(sweep, "lag_ms", population="out", at={"case": k}, between=[0, 80]) for k in cases
    )
    assert (near.verdict, far.verdict) == ("supported", "undecided")
