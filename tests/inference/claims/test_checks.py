"""Each check has one verdict for each claim, which is the same wherever it is shown."""

import json

import numpy as np
import pandas as pd
import pytest
from made_up import claims_of, metrics_of, runs

import izhi_core
from izhi_core.inference.claims.claim import Outcome
from izhi_core.inference.claims.ranking import claims
from izhi_core.inference.claims.tables import judgements
from izhi_core.inference.sweep import Sweep
from izhi_core.study.keys.spec import Expectation


@pytest.mark.parametrize(
    ("coarse", "fine", "outcome"),
    [
        ([10, 20], [10, 20], Outcome.HOLDS),
        ([10, 20], [10, 90], Outcome.RESIZED),
        ([10, 20], [10, 13], Outcome.FADES),
        ([10, 13], [10, 10.75], Outcome.FADES),  # a quarter is left, though too little to matter
        ([10, 20], [10, 10], Outcome.VANISHES),
        ([10, 20], [10, 5], Outcome.REVERSES),
        ([10, 10], [12, 12], Outcome.STILL_NONE),
        ([10, 10], [10, 30], Outcome.APPEARS),
    ],
)
def test_an_axis_of_steps_checks_every_other_finding(coarse, fine, outcome):
    found = claims_of(runs([coarse, fine], 20), dt_ms=[1, 0.1], x=[0, 1])
    (check,) = next(each for each in found if each.axis == "x").checks
    assert (check.name, check.setting_ms, check.outcome) == ("step", 0.1, outcome)
    assert not next(each for each in found if each.axis == "dt_ms").checks


@pytest.mark.parametrize(("is_saturated", "outcome"), [(1, Outcome.HOLDS), (0, Outcome.RESIZED)])
def test_a_rise_into_saturation_has_no_size_to_lose(is_saturated, outcome):
    records = {"saturated_fraction": np.array([[0, 1], [0, is_saturated]])[..., None]}
    found = claims_of(runs([[10, 300], [10, 900]]), records=records, dt_ms=[1, 0.1], x=[0, 1])
    (check,) = next(each for each in found if each.axis == "x").checks
    assert check.outcome is outcome


def test_the_checks_of_an_earlier_release_are_passed_over():
    old = [{"finding": 0, "check": "step", "held": False, "text": "No.", "fails": ", but no"}]
    metrics = metrics_of(runs([10, 20]), x=[0, 1]).assign_attrs(checks=json.dumps(old))
    assert [each.held for each in claims(Sweep(metrics))] == [None, None]
    assert izhi_core.effects(metrics).difference.item() == pytest.approx(10, rel=0.05)


def test_a_head_start_is_a_transient_in_findings_and_expectations_alike(project, monkeypatch):
    """Less adaptation at the start is worth a few spikes, however long the run."""
    monkeypatch.chdir(project.folder)
    cells = {"size": 50, "cell_type": "RS", "current": 6, "stimulus": {"kind": "noise", "sd": 3}}
    axis = "populations.A.parameters.u0"
    rises = {"claim": "c", "measure": "rate_hz", "to": {axis: -35}, "change": "rises"}
    result = izhi_core.sweep(
        {
            "preset": "network",
            "base": {
                "dt_ms": 0.5,
                "duration_ms": 400,
                "transient_ms": 0,
                "populations": {"A": cells},
            },
            "grid": {axis: [-13, -35]},
            "replicates": 4,
            "checks": ["duration", "step"],
            "expect": [rises],
            "analysis": {"measures": ["rate_hz"], "population": "A"},
        },
        cores=1,
        progress=False,
    )
    sweep = Sweep(result.metrics)
    stored = [Expectation.read(rises)]
    for claim in (claims(sweep)[0], *judgements(sweep, stored)):
        duration, step = claim.checks
        assert duration.outcome in (Outcome.FADES, Outcome.VANISHES)
        assert duration.again[0].estimate == pytest.approx(claim.lead.estimate / 4, rel=0.25)
        assert step.outcome is Outcome.HOLDS
    findings, checks = result.findings, pd.read_csv(result.tables() / "checks.csv")
    assert "transient" in findings.title[0]
    assert (findings.held[0], result.verdicts.held[0]) == ("no", "no")
    for name in (findings.title[0], "c"):
        own = checks[checks.finding == name].set_index("check").held
        assert own.to_dict() == {"duration": "no", "step": "yes"}
    assert set(result.evidence.query("finding == 1").check) == {"", "duration", "step"}
