"""The shapes of curves, recognised in noise."""

import numpy as np
import pytest
from made_up import runs

from izhi_core.inference.shapes import Shape, shape_of

X = np.linspace(1, 3, 9)
CURVES = {
    "line": (10 + 8 * X, Shape.PLAIN, [(0, 8)]),
    "decay": (40 / X, Shape.PLAIN, [(0, 8)]),
    "exponential": (np.exp(1.5 * X), Shape.PLAIN, [(0, 8)]),
    "step": (np.where(X > 2.1, 40, 10) + X, Shape.JUMP, [(4, 5)]),
    "drop": (10 + 30 / (1 + np.exp((X - 1.6) * 40)), Shape.JUMP, [(2, 3)]),
    "hill": (10 + 20 * np.exp(-(((X - 2.25) / 0.4) ** 2)), Shape.PEAK, 5),
    "valley": (10 + 20 * (X - 1.75) ** 2, Shape.DIP, 3),
    "hinge": (10 + 30 * np.maximum(X - 2, 0), Shape.PLAIN, [(4, 8)]),
    "sine": (20 + 10 * np.sin(2 * np.pi * X), Shape.WAVES, None),
    "flat": (np.full(9, 10), Shape.PLAIN, []),
}


@pytest.mark.parametrize("name", CURVES)
def test_shapes_are_recognised_in_noise_and_in_any_order(name):
    means, expected, where = CURVES[name]
    hits = 0
    for seed in range(40):
        order = np.random.default_rng(seed).permutation(9)
        shape, stretches = shape_of(X[order], runs(means, 6, 0.04, seed)[order], 1)
        found = [(order[start], order[stop]) for start, stop in stretches]
        if shape in (Shape.PEAK, Shape.DIP):
            found = found[0][1]
        hits += shape is expected and where in (None, found)
    assert hits >= 37
