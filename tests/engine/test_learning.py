"""Learning rules against their closed forms, and what is stored of the weights."""

import tracemalloc

import numpy as np
import pytest
import xarray as xr
from helpers import SMALL, assert_same_spikes, published, simulate_study, taught

from izhi_core import IzhiError, analyse, open_partial, simulate
from izhi_core.pipeline.cleaning import clean
from izhi_core.pipeline.studies import load_study

GAPS = np.array([-30, -4, -1, 0, 1, 2, 17.0])  # the target's spike − the arrival
STDP = {"rule": "stdp", "a_plus": 0.1, "a_minus": 0.07, "tau_minus_ms": 30, "w_max": 4}
WINDOWS = {
    "stdp": (STDP, np.where(GAPS >= 0, 0.1 * np.exp(-GAPS / 20), -0.07 * np.exp(GAPS / 30))),
    "multiplicative": (
        STDP | {"update": "multiplicative"},
        np.where(GAPS >= 0, 0.075 * np.exp(-GAPS / 20), -0.0175 * np.exp(GAPS / 30)),
    ),
    "hebbian": (
        {"rule": "hebbian", "learning_rate": 0.2, "w_max": 4},
        0.2 * np.exp(-np.abs(GAPS) / 10),
    ),
    "inhibitory": (
        {"rule": "inhibitory", "learning_rate": 0.2, "w_max": 4},
        0.2 * (np.exp(-np.abs(GAPS) / 20) - 0.12),
    ),
    # In the paper's terms, Δ = gap − 1.
    "izhikevich2006": (
        {"rule": "izhikevich2006", "every_ms": 100},
        0.01 + np.where(GAPS >= 1, 0.1 * 0.95 ** (GAPS - 1), -0.12 * 0.95**-GAPS),
    ),
}


def after_pairs(folder, rule, dt=1, delay=3, weight=1, **link):
    link |= {"plasticity": rule, "weight": weight, "delay_ms": delay}
    run = simulate(**taught(folder, [[50]], (50 + delay + GAPS)[:, None], dt, 100, **link))
    return run.izhi.weights().weight.values


@pytest.mark.parametrize(("dt", "delay"), [(1, 0), (1, 7), (0.1, 2.3)])
@pytest.mark.parametrize("name", WINDOWS)
def test_a_single_pair_follows_the_window_from_its_arrival(name, dt, delay, tmp_path):
    rule, change = WINDOWS[name]
    np.testing.assert_allclose(after_pairs(tmp_path, rule, dt, delay), 1 + change, rtol=1e-9)


def test_jumps_and_negative_weights_learn_alike(tmp_path):
    rule, change = WINDOWS["stdp"]
    np.testing.assert_allclose(after_pairs(tmp_path, rule, synapse="delta"), 1 + change)
    np.testing.assert_allclose(after_pairs(tmp_path, rule, weight=-1), -1 - change)


@pytest.mark.parametrize(
    ("times", "learns"),
    [
        ({"start_ms": 53}, GAPS > 0),
        ({"stop_ms": 54}, GAPS <= 1),
        ({"pauses_ms": [[53, 60], [0, 20]]}, (GAPS <= 0) | (GAPS > 7)),
    ],
)
def test_learning_is_switched_at_the_later_event_of_a_pair(times, learns, tmp_path):
    rule, change = WINDOWS["stdp"]
    np.testing.assert_allclose(after_pairs(tmp_path, rule | times), 1 + change * learns)


def test_a_trace_is_right_long_after_it_has_been_rescaled(tmp_path):
    pre = np.arange(10, 3000, 100.0)
    link = {"plasticity": STDP | {"tau_plus_ms": 2, "tau_minus_ms": 0.5, "a_minus": 0}}
    run = simulate(**taught(tmp_path, [pre], [pre + 3], 1, 3000, **link))
    assert run.synapse_weight == pytest.approx(1 + 30 * 0.1 * np.exp(-1.5), rel=1e-12)


@pytest.mark.parametrize(
    ("given", "first", "limit"),
    [
        ((0.5, 800, 0), [0.5, 0.265147, 0.154835, 0.103020, 0.078683], 0.057126),
        ((0.1, 100, 1000), [0.1, 0.174353, 0.221999, 0.250531, 0.267988], 0.335522),
    ],
)
@pytest.mark.parametrize("rule", [None, STDP | {"learning_rate": 0}])
def test_short_term_amplitudes_at_20_hz_are_nests(given, first, limit, rule, tmp_path):
    dynamics = dict(zip(("u", "tau_rec_ms", "tau_fac_ms"), given, strict=True))
    link = {"short_term": dynamics, "plasticity": rule, "delay_ms": 120}
    run = simulate(**taught(tmp_path, [np.arange(1, 9800, 50)], [[5]], 1, 10_000, **link))
    sent = run.trace_current.values[0, 121:9900:50]
    np.testing.assert_allclose([*sent[:5], sent[-1]], [*first, limit], atol=1e-6)


def test_the_2006_network_has_the_authors_rates_and_weights():
    """His spnet.cpp, over five seeds: each mean and standard deviation.

    Five seeds tell the spread poorly (over 40, that of the first rate is 0.10), so it is pooled.
    """
    expected = {
        (10, "excitatory", "rate_hz"): (2.93, 0.05),
        (10, "inhibitory", "rate_hz"): (11.0, 0.3),
        (10, "all", "strong_fraction"): (0.059, 0.003),
        (10, "all", "mean_weight"): (6.17, 0.02),
        (100, "excitatory", "rate_hz"): (4.17, 0.05),
        (100, "inhibitory", "rate_hz"): (33.4, 0.3),
        (100, "all", "strong_fraction"): (0.516, 0.002),
        (100, "all", "weak_fraction"): (0.202, 0.004),
        (100, "all", "mean_weight"): (6.59, 0.02),
    }
    measures = sorted({key[2] for key in expected})

    def metrics(seconds, seed):
        window = {"duration_ms": 100_000, "keep_ms": [1000 * seconds - 10_000, 1000 * seconds]}
        run = simulate(seed, preset="izhikevich2006", transient_ms=0, **window)
        return analyse(run, measures=measures)

    seeds = {10: range(20), 100: range(4)}
    found = {s: xr.concat([metrics(s, seed) for seed in seeds[s]], "seed") for s in seeds}
    for (seconds, population, measure), (mean, sd) in expected.items():
        values = found[seconds][measure].sel(population=population).values
        n = len(values)
        error = np.sqrt((4 * sd**2 + n * values.var()) / (n + 3) * (1 / 5 + 1 / n))
        assert values.mean() == pytest.approx(mean, abs=3 * error), (seconds, population, measure)


def test_songs_cell_has_brian2s_rate_and_weights():
    """Brian2, four seeds: 23.1 ± 0.6 Hz, 24.1 ± 1.7% weak, 19.0 ± 0.3% strong, 0.473 ± 0.003."""
    run = simulate(**published("song2000"), keep_ms=[50_000, 100_000])
    found = analyse(
        run, measures="rate_hz", also=["weak_fraction", "strong_fraction", "mean_weight"]
    )
    found = found.sel(population="all")
    assert found.rate_hz == pytest.approx(23.1, abs=2)
    assert found.weak_fraction == pytest.approx(0.241, abs=0.05)
    assert found.strong_fraction == pytest.approx(0.19, abs=0.03)
    assert found.mean_weight / run.weight_max[0] == pytest.approx(0.473, abs=0.01)


def test_inhibition_reins_in_vogels_network_as_in_brian2():
    """Brian2 over three seeds, in the first three seconds."""
    rates = simulate(**published("vogels2011") | {"duration_ms": 3000}).population_rate_hz
    for start, stop, means, sds in (
        (200, 1000, (164.7, 67.0), (0.8, 0.3)),
        (1000, 2000, (72.6, 31.8), (2.1, 0.6)),
        (2000, 3000, (17.3, 12.1), (1.2, 0.4)),
    ):
        found = rates.values[:2, start:stop].mean(axis=1)
        assert (np.abs(found - means) < 4 * np.array(sds)).all(), found


PLASTIC = SMALL | {"weight_scaling": "1/k", "plasticity": STDP, "keep_weights": True}


@pytest.mark.parametrize(
    "parameters",
    [
        PLASTIC | {"in_degree": 80, "delay_max_ms": 5, "plasticity": STDP | {"w_max": 7}},
        {"preset": "izhikevich2006", "duration_ms": 2000, "keep_weights": True},
    ],
)
def test_threads_change_nothing_that_is_learnt(parameters):
    alone = simulate(**parameters)
    assert alone.weight_mean[-1, 0, 0] != alone.weight_mean[-1, 0, -1]
    assert alone.identical(simulate(threads=3, **parameters))


def test_a_learning_rate_of_0_gives_the_static_spikes():
    still = simulate(**PLASTIC | {"plasticity": STDP | {"learning_rate": 0}})
    assert_same_spikes(still, simulate(**PLASTIC | {"plasticity": None}))


def test_runs_of_one_batch_learn_apart_and_are_stored_whole(project):
    grid = {"plasticity.rule": ["none", "stdp"], "plasticity.a_plus": [0.1, 0.3]}
    study = project.study(base=PLASTIC, grid=grid | {"duration_ms": [400, 250]}, replicates=2)
    spikes = simulate_study(study, project.results)
    at = {"plasticity.rule": "stdp", "plasticity.a_plus": 0.3, "duration_ms": 250, "replicate": 1}
    alone = simulate(0, 1, **PLASTIC | {"plasticity.a_plus": 0.3, "duration_ms": 250})
    table = spikes.sel(at).izhi.weights()
    assert table.equals(alone.izhi.weights())

    metrics = analyse(spikes)
    assert metrics.mean_weight.sel({"plasticity.rule": "none"}).isnull().all()
    found = metrics.sel(at).sel(population="all")
    assert found.mean_weight == pytest.approx(table.weight.mean(), rel=1e-12)
    assert found.weak_fraction == pytest.approx((table.weight < 0.4).mean())
    onto_inhibitory = table.weight[table.projection == "ei"]
    for selected in (
        analyse(spikes.sel(at).sel(population="inhibitory")),
        analyse(spikes.sel(at), projections="ei").sel(population="all"),
    ):
        assert selected.strong_fraction == pytest.approx((onto_inhibitory >= 3.6).mean())
        assert selected.mean_weight == pytest.approx(onto_inhibitory.mean(), rel=1e-12)


def test_cleaning_keeps_the_weights_of_the_runs_that_stay(project):
    simulate_study(project.study(base=PLASTIC, replicates=3), project.results)
    study = project.study(base=PLASTIC, replicates=2)
    assert clean(project.results, [study], dry_run=False).removed_runs == 1
    kept = open_partial(study, results=project.results).sel(replicate=1)
    assert kept.izhi.weights().equals(simulate(0, 1, **PLASTIC).izhi.weights())


def test_another_study_starts_from_the_last_weights(tmp_path):
    def network(**link):
        link = {"source": "a", "target": "all", "plasticity": STDP, **link}
        cells = {"size": 30, "stimulus": {"kind": "noise", "sd": 8}}
        return {"populations": {"a": cells, "b": cells}, "projections": {"p": link}}

    first = network(total=500, delay_ms={"uniform": [0, 9]})
    learnt = simulate(preset="network", keep_weights=True, **first).izhi.weights()
    learnt.to_csv(tmp_path / "w.csv")
    frozen = network(edges=str(tmp_path / "w.csv"), plasticity=STDP | {"learning_rate": 0})
    again = simulate(preset="network", keep_weights=True, **frozen).izhi.weights()
    assert learnt.weight.nunique() > 400
    assert sorted(again.values.tolist()) == sorted(learnt.values.tolist())


def test_a_file_of_zeros_takes_its_sign_from_the_factor(tmp_path):
    (tmp_path / "w.csv").write_text("source,target,weight\n0,0,0\n")
    given = taught(tmp_path, [[10]], [[30]], edges=str(tmp_path / "w.csv"), plasticity=STDP)
    with pytest.warns(RuntimeWarning, match="for inhibition `weight: -1`"):
        simulate(**given)
    for sign in (1, -1):
        learnt = simulate(**given, **{"projections.p.weight": sign}).izhi.weights()
        assert learnt.weight.item() == pytest.approx(sign * 0.1 * np.exp(-1))


@pytest.mark.parametrize("style", ["immediate", "interpolated"])
def test_a_kept_stretch_is_that_stretch_of_the_whole_run(style):
    given = PLASTIC | {"dt_ms": 0.5, "record_neurons": [3], "reset_style": style}
    given |= {"silence_inh": {"fraction": 0.5, "start_ms": 280}}
    whole = simulate(**given | {"duration_ms": 330, "transient_ms": 250})
    part = simulate(**given, keep_ms=[250, 330])
    kept = whole.isel(spike=whole.spike_time_ms.values > 250)
    np.testing.assert_array_equal(part.spike_neuron, kept.spike_neuron)
    np.testing.assert_array_equal(part.spike_time_ms + part.run_start_ms, kept.spike_time_ms)
    for name in ("population_rate_hz", "mean_voltage_mv", "trace_v", "trace_current"):
        np.testing.assert_array_equal(part[name], whole[name][:, -part[name].shape[1] :])
    for name in ("rate_hz", "synchrony_chi", "cv_isi", "mean_weight"):
        np.testing.assert_allclose(analyse(part)[name], analyse(whole)[name])


def test_memory_does_not_grow_with_what_is_not_kept():
    def peak(seconds):
        given = {"n_neurons": 200, "out_degree": 20, "duration_ms": 1000 * seconds}
        tracemalloc.start()
        simulate(preset="izhikevich2006", keep_ms=[1000 * seconds - 500, 1000 * seconds], **given)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    peak(1)
    assert peak(600) < 1.1 * peak(60)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"plasticity": {"w_max": 1}}, "has no rule. Add one, such as `rule: stdp`"),
        ({"plasticity": {"rule": "stpd"}}, "Did you mean 'stdp'"),
        ({"plasticity": {"rule": "hebbian", "w_max": 1}}, "learning_rate' is missing"),
        (
            {"plasticity": STDP | {"w_max": 1}},
            "runs from 0 to 2.5, in size outside w_min and w_max",
        ),
        ({"keep_ms": [300, 500]}, r"within duration_ms \(400\)"),
    ],
)
def test_what_cannot_learn_is_refused(change, message):
    with pytest.raises(IzhiError, match=message):
        simulate(**PLASTIC | change)


def test_a_study_of_learning_is_judged_where_it_has_acted(project):
    claim = {"claim": "it learns", "measure": "mean_weight", "change": "rises"}
    study = load_study(
        project.study(
            preset="izhikevich2006",
            grid={"plasticity.learning_rate": [0, 1], "plasticity.pairs": ["all", "nearest"]},
            windows={"Before": [0, 1000], "After": [9000, 10_000]},
            expect=claim | {"to": {"plasticity.pairs": "all"}},
        )
    )
    assert list(study.baseline.values()) == [1, "nearest", "Before"]
    assert study.spec.expect[0].at == {"window": "After"}


def test_a_field_neither_turns_learning_on_nor_regrows_a_cut_pathway():
    off = {"preset": "izhikevich2006", "duration_ms": 300, "plasticity": "none"}
    assert "weight_mean" not in simulate(**off | {"plasticity.w_max": 12})
    assert simulate(**PLASTIC, strength_ee=0).projection.values.tolist() == ["ei"]


def test_learning_that_cannot_act_and_selections_that_hide_the_weights_are_told():
    with pytest.warns(RuntimeWarning, match="no weight can change within the run's 900 ms"):
        simulate(preset="izhikevich2006", duration_ms=900)
    run = simulate(**PLASTIC)
    for part in (run.sel(weight_time_ms=100), run.sel(population="inhibitory")):
        with pytest.raises(IzhiError, match="Select neither"):
            part.izhi.weights()
    with pytest.raises(IzhiError, match="Keep all weight_time_ms"):
        analyse(run.sel(weight_time_ms=slice(0, 200)))


def test_a_threshold_unit_fires_at_a_threshold_that_float32_rounds_down():
    unit = {"size": 1, "model": "mcculloch_pitts"}
    populations = {"a": unit | {"current": 1}, "b": unit | {"parameters": {"v_threshold": 0.7}}}
    for weight, count in ((0.7, 999), (0.6999, 0)):
        link = {"p": {"source": "a", "target": "b", "weight": weight}}
        run = simulate(preset="network", populations=populations, projections=link)
        assert (run.spike_neuron == 1).sum() == count
