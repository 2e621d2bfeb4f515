"""Resting states, and the currents at which they are lost."""

import numpy as np
import pytest
from scipy.optimize import brentq
from single_cell import cell

from izhi_core import IzhiError
from izhi_core.models.neurons.fixed_points import resting_state
from izhi_core.models.neurons.registry import MODELS


@pytest.mark.parametrize(
    ("b", "current", "rest"),
    [(0.2, 0, -70), (0.25, 0, -64.41), (0.26, 0, -62.5), (0.25, -30, -87.22)],
)
def test_a_cell_at_rest_stays_there(b, current, rest):
    run = cell(a=0.1, b=b, v0="rest", stimulus={"kind": "step", "amplitude": current}, traces=True)
    np.testing.assert_allclose(run.trace_v, rest, atol=0.005)


def test_a_cell_without_a_resting_state_says_so():
    with pytest.raises(IzhiError, match="no resting state at its initial current of 10"):
        cell(v0="rest", current=10)


@pytest.mark.parametrize(
    ("name", "bracket", "current"),
    [
        ("hodgkin_huxley", (5, 15), 9.78),
        ("morris_lecar_1", (30, 50), 39.96),
        ("morris_lecar_2", (80, 110), 93.86),
    ],
)
def test_rest_is_lost_at_the_known_current(name, bracket, current):
    model = MODELS[name]
    rests = lambda i: 1 if resting_state(model, model.pack({}), i) else -1  # noqa: E731
    assert brentq(rests, *bracket, xtol=1e-4) == pytest.approx(current, abs=0.006)
