"""The claims of `find`, from a made-up record of its searches."""

import json

import numpy as np
from made_up import labels_of, metrics_of

from izhi_core.inference.boundaries import BoundaryShape
from izhi_core.inference.claims.claim import Outcome
from izhi_core.inference.claims.render import findings
from izhi_core.inference.sweep import Sweep


def searched(thresholds, **axes):
    axes = axes or {"g": range(len(thresholds))}
    log = {"replicate": [0, 1], "x": [0, 1], "rate_hz": [1, 9], "saturated_fraction": [0, 0]}
    searches = [
        {
            "threshold": {"outcome": "found", "value": x, "low": x - 0.01, "high": x + 0.01},
            "trials": log,
        }
        for x in thresholds
    ]
    find = {"along": {"x": [0, 1]}, "where": {"rate_hz": 5}, "within": 0.01}
    record = {"find": find, "is_exact": False, "searches": searches}
    metrics = metrics_of(np.ones((*map(len, axes.values()), 2, 1)), **axes, x=[0, 1])
    return Sweep(metrics.assign_attrs(search=json.dumps(record)))


def test_a_boundary_that_falls_and_rises_is_told_as_a_valley():
    overview, shape = findings(searched([0.6, 0.4, 0.45, 0.7]))
    assert [row.estimate for row in overview.claim.evidence] == [0.6, 0.4, 0.45, 0.7]
    assert shape.claim.boundary.shape is BoundaryShape.VALLEY
    assert [labels_of(shape.claim, "g", row) for row in (0, 1)] == [[0, 1], [1, 3]]
    assert len(shape.table.rows) == 2


def test_a_check_tells_a_moved_threshold_from_a_faded_shift():
    claims = [each.claim for each in findings(searched([0.3, 0.7]))]
    for there, outcomes in (
        ([0.3, 0.705], [Outcome.HOLDS, Outcome.HOLDS]),
        ([0.4, 0.8], [Outcome.DIFFERS, Outcome.HOLDS]),
        ([0.3, 0.4], [Outcome.DIFFERS, Outcome.FADES]),
    ):
        assert [each.recheck(searched(there), "step").outcome for each in claims] == outcomes


def test_a_threshold_that_stays_at_the_baseline_shows_how_it_moves_elsewhere():
    found = findings(searched([0.3, 0.3, 0.5, 0.7], g=[0, 1], h=[0, 1]))
    flat = next(each.claim for each in found if each.claim.axis == "h")
    assert (flat.boundary.shape, flat.stated) == (BoundaryShape.FLAT, 1)
    assert [round(row.estimate, 6) for row in flat.evidence] == [0, 0.2]
    assert labels_of(flat, "g", 1) == [1, 1]
