"""`find`, `fit`, `replicates.until` and `checks` on real runs."""

import shutil

import numpy as np
import pandas as pd
import pytest
from helpers import SMALL, Project

import izhi_core
from izhi_core import IzhiError
from izhi_core.cli import main
from izhi_core.pipeline.running.executor import LocalPool
from izhi_core.pipeline.studies import load_study

TIPPING = {
    "find": {
        "along": {"excitatory_ratio": [0.75, 0.9]},
        "where": {"synchrony_chi": 0.5},
        "within": 0.002,
    },
    "analysis": {"measures": ["rate_hz"]},
}
FEW = {"analysis": {"measures": ["rate_hz", "synchrony_chi"]}}


@pytest.fixture
def sweep(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    return lambda **study: izhi_core.sweep(study, cores=1, progress=False, name="s")


@pytest.mark.long
def test_the_default_network_tips_where_brute_force_says_on_any_cores_and_after_a_break(
    tmp_path, monkeypatch
):
    """200 runs a point put half of them past χ = 0.5 at 0.831."""
    whole, broken = Project(tmp_path / "whole"), Project(tmp_path / "broken")
    whole.study(**TIPPING)
    said = whole.snakemake("--quiet", "all", config=["progress=true"])
    (row,) = pd.read_csv(whole.results / "s" / "thresholds.csv").itertuples()
    assert row.ci_low < 0.831 < row.ci_high <= row.ci_low + 0.004 + 1e-9
    assert row.runs <= len(whole.stored_runs()) <= 300
    assert f"{len(whole.stored_runs())} runs [" in said
    assert f"1. The synchrony χ rises above 0.5 at excitatory_ratio {row.threshold:.4f}" in said
    assert "rule" not in said
    assert (whole.results / "s" / "figures" / "crossings.svg").exists()
    assert "Nothing to be done" in whole.snakemake()

    rounds, run_batches = [], LocalPool.run_batches

    def interrupted(*arguments):
        rounds.append(run_batches(*arguments))
        if len(rounds) == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(LocalPool, "run_batches", interrupted)
    monkeypatch.chdir(broken.folder)
    with pytest.raises(KeyboardInterrupt):
        izhi_core.sweep(broken.study(**TIPPING), cores=1, progress=False)
    so_far = broken.stored_runs()
    main(["clean"])
    assert broken.stored_runs() == so_far != []
    result = izhi_core.sweep("s.yaml", cores=1, progress=False)
    assert sorted(broken.stored_runs()) == sorted(whole.stored_runs())
    for name in ("thresholds.csv", "trials.csv", "findings.csv"):
        assert (result.folder / name).read_bytes() == (whole.results / "s" / name).read_bytes()


def test_rheobases_are_those_of_the_closed_form_and_no_crossing_gives_no_number(sweep):
    find = {"along": {"current": [0, 1]}, "where": {"rate_hz": 0}, "within": 1e-4}
    base = {"model": "leaky_if", "v_threshold": 20}
    result = sweep(preset="cell", base=base, grid={"r_m": [47, 27, 5]}, find=find)
    *found, lost = result.thresholds.itertuples()
    for row in found:
        assert row.ci_low <= 20 / row.r_m <= row.ci_high
        assert row.ci_high - row.ci_low <= 2e-4 + 1e-12
    assert np.isnan([lost.threshold, lost.ci_low, lost.ci_high]).all()
    assert lost.note.startswith("No crossing")
    assert "Widen" not in lost.note  # a silent cell does not show where it would fire
    assert (result.folder / "thresholds.csv").exists()
    assert not (result.folder / "excitability.csv").exists()  # the range's end is no rheobase
    assert "in 2 of 3 conditions" in result.findings.text[0]
    assert abs(result.evidence.query("finding == 2").estimate.item()) == pytest.approx(
        0.315, abs=5e-4
    )


def test_a_range_that_is_far_too_wide_leads_to_the_rheobase(sweep):
    """The cell fires from 6.26 (Rinzel and Miller 1980), and is blocked again by 200."""
    study = {"preset": "cell", "base": {"model": "hodgkin_huxley", "duration_ms": 600}}
    find = {"where": {"steady_rate_hz": 0}, "within": 0.05}
    wide = sweep(**study, find=find | {"along": {"current": [0, 5000]}})
    assert wide.thresholds.note.item().startswith("Several crossings")
    along = {"current": {"start": 0.001, "stop": 40, "log": True}}
    result = sweep(**study, find=find | {"along": along})
    assert result.thresholds.threshold.item() == pytest.approx(6.26, abs=0.06)


def test_a_step_axis_and_a_step_check_move_a_threshold_alike(sweep):
    find = {"along": {"current": [5, 30]}, "where": {"rate_hz": 30}, "within": 0.01}
    on_axis = sweep(preset="cell", grid={"dt_ms": [1, 0.25]}, find=find)
    coarse, fine = on_axis.thresholds.threshold
    assert abs(coarse - fine) > 0.5
    assert on_axis.evidence.query("finding == 2").estimate.item() == pytest.approx(fine - coarse)
    checked = sweep(preset="cell", base={"dt_ms": 1}, find=find, checks="step")
    assert checked.findings.held.tolist() == ["no"]
    assert checked.evidence.set_index("check").estimate.to_dict() == {"": coarse, "step": fine}


def test_a_fit_recovers_a_networks_parameters_and_confirms_them_on_fresh_runs(sweep):
    truth = {"thalamic_gain_exc": 6.5, "drive_inh": 3}
    analysis = {"measures": ["rate_hz", "rate_sd_hz"]}
    known = sweep(base=SMALL | truth, replicates=40, seed=7, analysis=analysis).metrics
    targets = {k: float(known[k].sel(population="all").mean()) for k in analysis["measures"]}
    ranges = {"thalamic_gain_exc": [3, 10], "drive_inh": [0, 8]}
    result = sweep(base=SMALL, fit={"ranges": ranges, "targets": targets, "max_runs": 500})
    row = result.fit.iloc[0]
    assert row.met == "yes"
    found = [row, *(x for _, x in _alternatives(result))]
    assert any(dict(x[list(truth)]) == pytest.approx(truth, abs=0.5) for x in found)
    again = izhi_core.simulate(replicate=3, **SMALL, **row[list(truth)])
    assert again.run_id == result.metrics.run_id.sel(replicate=3)
    assert row.rate_hz == pytest.approx(float(result.metrics.rate_hz.sel(population="all").mean()))
    assert row.rate_hz_ci_low < row.rate_hz < row.rate_hz_ci_high


def _alternatives(result):
    file = result.folder / "fit_alternatives.csv"
    return pd.read_csv(file).iterrows() if file.exists() else ()


def test_a_fit_says_when_targets_are_out_of_reach_or_leave_the_parameters_open(sweep):
    fit = {"ranges": {"current": [0, 10]}, "targets": {"rate_hz": 200}, "max_runs": 100}
    result = sweep(preset="cell", fit=fit)
    assert result.fit.met.item() == "no"
    assert result.findings.text[0].startswith("No setting was found that meets the targets")
    assert "end of the range of current" in result.fit.note.item()
    ranges = {"current": [1, 10], "current_scale": [1, 10]}
    result = sweep(preset="cell", fit={"ranges": ranges, "targets": {"rate_hz": 40}})
    assert "do not determine the parameters" in result.findings.text[0]
    products = [x.current * x.current_scale for _, x in _alternatives(result)]
    best = (result.fit.current * result.fit.current_scale).item()
    assert products and products == pytest.approx([best] * len(products), rel=0.1)


def test_replicates_are_added_until_the_effects_are_narrow_or_the_most_is_reached(sweep):
    study = {"base": SMALL, "grid": {"thalamic_gain_exc": [5, 7]}, **FEW}
    result = sweep(**study, replicates={"until": {"rate_hz": 0.1}})
    count, effects = result.metrics.sizes["replicate"], result.effects.query("measure == 'rate_hz'")
    assert 10 < count < 200
    assert 0.067 < (effects.ci_high - effects.difference).max() <= 0.1
    assert any(text.startswith(f"{count} replicates were enough") for text in result.findings.text)
    pd.testing.assert_frame_equal(result.effects, sweep(**study, replicates=count).effects)
    warnings = sweep(**study, replicates={"until": {"rate_hz": 0.05}, "max": 12}).findings
    assert "With 12 replicates the intervals are not" in " ".join(
        warnings.query("kind == 'warning'").text
    )


def test_checks_rerun_only_what_the_findings_rest_on_and_tell_an_artefact(sweep, project):
    """Holding the peak costs a step for each spike, which matters less as the step shrinks."""
    grid = {"reset_style": ["immediate", "hold_peak"], "current": [1], "v0": [-70, -69, -68]}
    base = {"model": "leaky_if", "dt_ms": 1, "refractory_ms": 0}
    study = {"preset": "cell", "base": base, "analysis": {"measures": "rate_hz"}}
    plain = sweep(**study, grid=grid).findings
    assert plain.claim.iloc[-1] == "unchecked_step"
    result = sweep(**study, grid=grid, checks=["step", "duration"])
    assert len(project.stored_runs()) == 6 + 2 * 4  # not the two that leave the baseline twice
    table = pd.read_csv(result.tables() / "checks.csv").set_index(["axis", "check"])
    assert table.held.to_dict() == {
        ("reset_style", "step"): "no",
        ("reset_style", "duration"): "yes",
        ("v0", "step"): "yes",
        ("v0", "duration"): "yes",
    }
    assert table.outcome["reset_style", "step"] in ("fades", "vanishes")
    assert result.findings.held.tolist() == ["no", "yes"]
    shutil.rmtree(project.results / "runs")
    sweep(**study, grid=grid, checks=["step", "duration"])
    assert not project.stored_runs()


FIND = "find:\n  along: {excitatory_ratio: [0.7, 0.9]}\n  where: {synchrony_chi: 0.5}\n"
FIT = "fit:\n  ranges: {weight_inh: [0.5, 2]}\n  targets: {rate_hz: 12}\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FIND.replace("excitatory", "exitatory"), ":2: unknown parameter .* 'excitatory_ratio'"),
        (FIND.replace("0.9", "1.2"), ":2: excitatory_ratio is 1.2"),
        (FIND.replace("0.7", "0.95"), r":2: .* \[lower, higher\]"),
        (FIND.replace("_chi", "_ki"), ":3: unknown measure .* 'synchrony_chi'"),
        (FIND.replace("synchrony_chi", "regime"), ":3: 'regime' is not one number"),
        (FIND + "  population: exc\n", ":4: unknown population"),
        (FIND + "  within: 0.5\n", ":4: within is over half"),
        (FIND + "grid: {excitatory_ratio: 0.8}", ":2: .* also set by grid"),
        (FIND.replace("excitatory_ratio: [0.7, 0.9]", "delay_ms: [0, 9]"), ":2: .* a `step`"),
        (FIND + FIT, ":4: a study takes one of"),
        (FIT.replace("12", "0"), ":3: 5% of 0"),
        (FIT.replace("weight_inh", "excitatory_ratio"), ":2: fit would try .* excitatory_ratio 2"),
        ("replicates:\n  until: {rate: 1}", ":2: unknown measure"),
        ("replicates:\n  until: {rate_hz: 1}\n  maks: 5", ":3: unknown key 'maks'"),
        ("seed: 1\nreplicates: 0", ":2: replicates is 0"),
        ("seed: 1\nchecks: [steps]", ":2: .*'step' or 'duration'"),
    ],
)
def test_a_mistaken_question_is_refused_with_its_line(tmp_path, text, message):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(IzhiError, match=f"s.yaml{message}"):
        load_study(tmp_path / "s.yaml")
