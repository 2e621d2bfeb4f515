"""A small version of `make calibrate`: real circuits, drawn at random, whose truth is known."""

import runpy

import numpy as np
from helpers import ROOT

TOOL = runpy.run_path(ROOT / "tools" / "calibrate.py")


def test_null_studies_seldom_claim_an_effect():
    alarms = np.array(list(TOOL["false_alarms"](5, seed=1, replicates=(1, 2, 3))))
    assert not alarms[:, 0].any()
    assert alarms.sum() <= 1


def test_a_large_effect_leads_with_its_sign_population_and_window():
    hits = np.array(list(TOOL["hits"](6, seed=1, replicates=(5,))))
    assert len(hits) >= 4
    assert (~hits).sum() <= 1
