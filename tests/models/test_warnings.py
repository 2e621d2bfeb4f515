"""Warnings about one network."""

import pytest
from wired import wiring


def test_weights_that_change_sign_are_pointed_out():
    with pytest.warns(RuntimeWarning, match=r"15\.9% of these weights .* add `min: 0`"):
        wiring(in_degree=1, weight={"normal": [1, 1]})
