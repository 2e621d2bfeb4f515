"""The findings of a sample."""

import numpy as np
from made_up import metrics_of, runs

from izhi_core.inference.claims.ranking import claims
from izhi_core.inference.shapes import Shape
from izhi_core.inference.sweep import Sweep


def of_sample(values, parameters, **axes):
    metrics = metrics_of(values, sample=range(len(values)), **axes)
    return claims(Sweep(metrics.assign_coords({k: ("sample", x) for k, x in parameters.items()})))


def test_a_grid_over_a_sample_is_compared_over_all_the_points():
    p, q = np.random.default_rng(0).random((2, 128))
    means = (10 + 20 * p)[:, None] * [1, 2]
    means[0] = means[0, ::-1]  # the first point alone says the opposite
    found = {each.axis: each for each in of_sample(runs(means, 3), {"p": p, "q": q}, x=[0, 1])}
    assert {axis: each.kind for axis, each in found.items()} == {
        "p": "effect",
        "x": "effect",
        "q": "no_effect",
    }
    assert found["p"].lead.estimate > 0.9
    assert found["x"].lead.estimate > 15
    assert found["x"].lead.n == 3  # the points share their replicates' random numbers


def test_a_peak_is_not_told_as_a_fall():
    x = np.random.default_rng(1).random(64)
    for rate, shape in (
        (50 * (1 - x), Shape.PLAIN),
        (np.where(x < 0.55, 50 + 80 * x, 0), Shape.PEAK),
    ):
        first = of_sample(runs(rate, 1), {"x": x})[0]
        assert (first.kind, first.shape) == ("effect", shape)


def test_a_perfect_correlation_of_no_size_is_no_effect():
    x = np.random.default_rng(1).random(64)
    assert of_sample(runs(10 + x / 100, 2, 0), {"x": x})[0].kind == "no_effect"


def test_a_population_that_goes_the_other_way_is_stated():
    x = np.random.default_rng(1).random(64)
    noise = np.random.default_rng(2).normal(size=(2, 64))
    means = np.stack([20 - 10 * x, 10 + 5 * x + noise[0], 10 + noise[1], 18 - 7 * x], axis=1)
    first = of_sample(runs(means, 2), {"x": x}, population=["E", "I", "other", "all"])[0]
    stated = [(row.population, row.estimate > 0) for row in first.evidence[: first.stated]]
    assert stated == [("E", False), ("I", True)]
