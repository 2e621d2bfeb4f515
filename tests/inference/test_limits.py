"""Measures on cases with a known truth, and the verdicts that follow from their limits."""

import numpy as np
import pytest
from helpers import SMALL, dataset_of, simulate_study
from scipy import stats

from izhi_core import analyse, effects, simulate
from izhi_core.inference.findings import findings
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.verdicts import verdicts_table
from izhi_core.measures import spectra
from izhi_core.measures.fundamental import fundamental_hz
from izhi_core.study.keys.spec import Expectation

UNCOUPLED = {"weight_exc": 0, "weight_inh": 0, "thalamic_gain_inh": 4}


def swept(project, measures, **study):
    return Sweep(
        analyse(simulate_study(project.study(**study), project.results), measures=measures)
    )


def judged(sweep, measure, **keys):
    claim = Expectation.read({"claim": "c", "measure": measure} | keys)
    return verdicts_table(sweep, [claim]).iloc[0]


def trains_following(rate_hz, n=300, seed=0):
    """Independent neurons that share a rate, given for each ms."""
    fires = np.random.default_rng(seed).random((n, len(rate_hz))) < rate_hz / 1000
    return [np.flatnonzero(each) + 1.0 for each in fires]


def peak_of(rate_hz):
    run = dataset_of(trains_following(rate_hz), len(rate_hz))
    found = analyse(run, measures="peak_frequency_hz").sel(population="all")
    return float(found.peak_frequency_hz), float(found.peak_resolution_hz)


WAVES = {
    "sine": lambda phase: 4 * np.sin(2 * np.pi * phase),
    "sawtooth": lambda phase: 12 * phase,
    "square": lambda phase: 10.0 * (phase < 0.5),
    "volley": lambda phase: 150 * np.exp(-(((phase - 0.3) / 0.015) ** 2)),
    "doublet": lambda phase: 100.0 * ((np.abs(phase - 0.2) < 0.01) | (np.abs(phase - 0.3) < 0.01)),
}


@pytest.mark.parametrize("wave", WAVES)
@pytest.mark.parametrize(
    ("hz", "seconds"), [(0.3, 12), (0.85, 4), (1.3, 7), (2.7, 3), (3.6, 6), (7.3, 5)]
)
def test_a_driven_rhythm_is_found_at_its_fundamental(wave, hz, seconds):
    found, resolution = peak_of(5 + WAVES[wave](np.arange(1000 * seconds) * hz / 1000 % 1))
    assert abs(found - hz) <= resolution / 2
    assert resolution == pytest.approx(1 / seconds) or hz > 3


@pytest.mark.parametrize("times", [[700], [300, 2400]])
def test_lone_volleys_are_no_rhythm(times):
    t = np.arange(3000)
    dips = sum(
        np.exp(-(((t - k) / 15) ** 2)) - 0.08 * ((t > k + 20) & (t < k + 200)) for k in times
    )
    assert np.isnan(peak_of(8 + 100 * dips)[0])


def test_noisy_rhythms_and_mixtures_get_no_false_fundamental():
    rng, t = np.random.default_rng(0), np.arange(2000) / 1000
    noise = rng.normal(size=(300, 2000))
    band = np.exp(-(((np.fft.rfftfreq(2000, 1e-3) - 24) / 5) ** 2))
    rates = noise + 6 * np.fft.irfft(np.fft.rfft(rng.normal(size=noise.shape)) * band)
    peaks = spectra.frequencies_hz(500)[spectra.welch(rates, 500).argmax(-1)]
    assert (fundamental_hz(rates, peaks, 2, 10) < 15).mean() <= 0.01
    assert np.isfinite(fundamental_hz(noise, np.full(300, np.nan), 2, 10)).mean() <= 0.01
    both = 20 + 12 * np.sin(2 * np.pi * 42 * t) + 6 * np.sin(2 * np.pi * 6 * t)
    assert peak_of(both)[0] == 42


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
    assert "rises" not in findings(alone)[0].text and "falls" not in findings(alone)[0].text
    assert "corrected for size" in findings(alone)[0].text


def test_a_few_neurons_with_a_common_drive_are_synchronous():
    drive = {"kind": "sines", "frequency_hz": [9], "amplitude": [8]}
    run = simulate(
        **UNCOUPLED, n_neurons=8, duration_ms=3000, stimulus_exc=drive, stimulus_inh=drive
    )
    assert analyse(run).regime.sel(population="all").item().startswith("synchronous")


@pytest.mark.parametrize("delay_ms", [3, 11])
def test_the_lag_of_a_relay_is_its_delay(delay_ms):
    populations = {
        "a": {"size": 60, "cell_type": "RS", "stimulus": {"kind": "noise", "sd": 7}},
        "b": {"size": 60, "model": "leaky_if"},
        "c": {"size": 60, "cell_type": "RS", "stimulus": {"kind": "noise", "sd": 7}},
    }
    synapse = {"kind": "delta"}
    relay = {"source": "a", "target": "b", "in_degree": 1, "weight": 100, "synapse": synapse}
    run = simulate(
        preset="network",
        dt_ms=0.1,
        duration_ms=3000,
        populations=populations,
        projections={"ab": relay | {"delay_ms": delay_ms}},
    )
    lags = analyse(run, measures="lag_ms").lag_ms.values
    np.testing.assert_allclose(lags, [-delay_ms, delay_ms, np.nan, np.nan], atol=0.5)


@pytest.mark.parametrize("dt_ms", [1, 0.1])
@pytest.mark.parametrize("reset_style", ["immediate", "interpolated", "hold_peak"])
def test_saturation_is_counted_in_steps(dt_ms, reset_style):
    def share(**keys):
        run = simulate(preset="cell", dt_ms=dt_ms, reset_style=reset_style, duration_ms=200, **keys)
        return analyse(run).saturated_fraction.item()

    assert share(cell_type="FS", current=3000 / dt_ms**2, integrator="euler") > 0.95
    assert share(cell_type="RS", current=10) == 0


def test_fast_firing_is_saturated_only_at_a_coarse_step(project):
    """At 333 Hz a step of 1 ms is the limit, and one of 0.05 ms is not."""
    base = {"model": "leaky_if", "refractory_ms": 2, "duration_ms": 300}
    grid = {"dt_ms": [1, 0.05], "current": [1, 50]}
    sweep = swept(project, "rate_hz", preset="cell", base=base, grid=grid)
    assert sweep.metrics.saturated_fraction.values.ravel().round().tolist() == [0, 1, 0, 0]
    coarse = judged(sweep, "rate_hz", to={"current": 50}, change="rises")
    assert coarse.verdict == "undecided"
    assert "saturated" in coarse.note and "At dt_ms 0.05 it is supported" in coarse.note
    assert effects(sweep.metrics).caveat.tolist() == ["saturated", "", ""]


def test_without_its_study_a_runs_step_is_read_from_its_spikes():
    run = simulate(**SMALL, weight_exc=12, dt_ms=0.25)
    known = analyse(run).saturated_fraction
    assert known.min() > 0.5
    np.testing.assert_array_equal(analyse(run.drop_attrs(deep=False)).saturated_fraction, known)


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


def test_records_can_be_checked_by_hand():
    found = analyse(
        dataset_of([[], [50], [10, 20, 30], [1, 2, 3, 4, 5, 6, 7]], 100), measures="cv_isi"
    )
    expected = {
        "measured_spikes": 11,
        "firing_fraction": 0.75,
        "counted_fraction": 0.5,
        "counted_intervals": 3,
    }
    assert {name: found[name].item() for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("within_ms", [[3, 4, 6], [15, 18, 25, 30], [2]])
def test_a_periodic_burster_does_not_adapt_wherever_the_window_starts(within_ms):
    def index(pauses_ms, transient_ms):
        train = np.cumsum([gap for pause in pauses_ms for gap in (pause, *within_ms)])
        run = dataset_of([train], int(train[-1]) + 1, transient_ms)
        return analyse(run, measures="adaptation_index").adaptation_index.item()

    assert [index([120] * 8, transient_ms) for transient_ms in (0, 121, 124, 140, 170)] == [0] * 5
    assert index([100, 100, 200, 300], 0) == pytest.approx(0.5)
    assert np.isnan(index([120, 120], 0))


@pytest.mark.parametrize(("slow", "fast"), [(5, 35), (6, 48), (10, 60)])
def test_a_weak_slow_rhythm_is_no_fundamental_of_a_strong_fast_one(slow, fast):
    """Their product leaves faint lines between the two, as any nonlinear cell does."""
    t = np.arange(6000) / 1000
    drive = 0.3 * np.sin(2 * np.pi * slow * t) + 0.9 * np.sin(2 * np.pi * fast * t)
    assert abs(peak_of(20 * np.exp(drive))[0] - fast) <= 1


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
    assert "The case “on” raises the firing rate of “out”." in [x.title for x in findings(sweep)]
    near, far = (
        judged(sweep, "lag_ms", population="out", at={"case": k}, between=[0, 80]) for k in cases
    )
    assert (near.verdict, far.verdict) == ("supported", "undecided")
