"""Projections that cannot be made are refused."""

import pytest
from wired import A, B, wiring

from izhi_core import IzhiError

CONDUCTS = {"kind": "alpha", "reversal_mv": -80}


@pytest.mark.parametrize(
    ("projection", "message"),
    [
        ({"out_degree": B + 1}, "out_degree is 2001, but 'b' has only 2000"),
        ({"target": "a", "in_degree": A, "autapses": False}, "only 499 neurons beside the neuron"),
        ({"one_to_one": True}, "needs equal sizes"),
        ({"total": 5, "in_degree": 0}, "at most one rule, not in_degree and total"),
        ({"weight": -1, "synapse": CONDUCTS}, "no conductance is negative"),
        ({"weight": {"normal": [1, 0.5]}, "synapse": CONDUCTS}, "Add `min: 0`"),
        ({"synapse": {"kind": "delta", "reversal_mv": 0}}, "a conductance lasts some time"),
        ({"weight": {"normal": [0, 1], "min": 4}}, "keep only 0.00% of the draws"),
        ({"delay_ms": {"normal": [-5, 1]}}, "hardly any of these delays"),
        ({"delay_ms": {"lognormal": [5, 50]}}, "Give it a `max`"),
        ({"delay_ms": {"in_turn": [1, 2]}}, "in_turn needs out_degree"),
    ],
)
def test_what_cannot_be_connected_is_refused(projection, message):
    with pytest.raises(IzhiError, match=message):
        wiring(**projection)
