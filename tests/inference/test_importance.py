"""Shares of the variance and rank correlations, on designs whose truth is known."""

import numpy as np
import pytest
from made_up import synthetic
from scipy import stats

from izhi_core.inference import importance
from izhi_core.inference.sweep import Sweep


def test_variance_shares_of_a_known_design():
    a, b, c, seed = np.meshgrid(*[[-1, 1]] * 4, indexing="ij")
    data = synthetic(4 * a + 2 * a * b + a * b * c + 2 * seed + 7, a=[0, 1], b=[0, 1], c=[0, 1])
    shares = importance.variance_table(Sweep(data), "y").set_index("source").share
    assert shares[shares > 0].to_dict() == pytest.approx(
        {"a": 16 / 25, "a × b": 4 / 25, "three or more axes": 1 / 25, "seed": 4 / 25}
    )


def test_sensitivity_is_the_partial_rank_correlation():
    rng = np.random.default_rng(0)
    x = rng.random((3, 200))
    y = np.exp(5 * x[0] - 2 * x[1] + rng.normal(size=200))
    data = synthetic(y[:, None], sample=range(200)).assign_coords(
        {k: ("sample", x[i]) for i, k in enumerate("pqr")}
    )
    table = importance.sensitivity_table(Sweep(data), "y")
    inverse = np.linalg.inv(stats.spearmanr(np.vstack([x, y]).T).statistic)
    np.testing.assert_allclose(
        table.prcc, -inverse[:3, 3] / np.sqrt(inverse.diagonal()[:3] * inverse[3, 3])
    )
    assert (np.sign(table.ci_low) + np.sign(table.ci_high)).tolist() == [2, -2, 0]
