"""The verdicts on `expect:` lines."""

import numpy as np
import pytest
from made_up import synthetic
from scipy import stats

from izhi_core import IzhiError
from izhi_core.inference.claims.tables import verdicts_table
from izhi_core.inference.sweep import Sweep
from izhi_core.study.keys.spec import Expectation


def test_an_interaction_is_judged_on_the_difference_of_differences():
    values = np.random.default_rng(0).normal(size=(2, 3, 12)) / 10
    values[1] += np.array([[1], [1], [3]])
    sweep = Sweep(synthetic(values, x=[0, 1], z=[0, 1, 2]))

    def judged(z, **keys):
        claim = {"claim": "c", "measure": "y", "to": {"x": 1}, "at": {"z": z}, "versus": {"z": 0}}
        return verdicts_table(sweep, [Expectation.read(claim | keys)]).iloc[0]

    row, effect = judged(2, change="rises"), values[1] - values[0]
    assert row.verdict == "supported"
    assert (row.ci_low, row.ci_high) == pytest.approx(
        stats.ttest_rel(effect[2], effect[0]).confidence_interval()
    )
    assert row.reference == pytest.approx(effect[0].mean())
    assert judged(2, change="stays", margin_percent=50).verdict == "contradicted"
    assert judged(1, change="stays", margin_percent=50).verdict == "supported"
    with pytest.raises(IzhiError, match="'x' is what changes"):
        judged(1, change="rises", versus={"x": 0})


@pytest.mark.parametrize(
    ("expectation", "verdict"),
    [
        ({"to": {"x": 1}, "change": "rises"}, "supported"),
        ({"to": {"x": 1}, "change": "falls"}, "contradicted"),
        ({"from": {"x": 1}, "change": "falls"}, "supported"),
        ({"to": {"x": 1}, "change": "rises", "margin_percent": 50}, "contradicted"),
        ({"to": {"x": 2}, "change": "rises"}, "undecided"),
        ({"to": {"x": 2}, "change": "stays", "margin": 2}, "supported"),
        ({"to": {"x": 2}, "change": "stays", "margin": 0.1}, "undecided"),
        ({"to": {"x": 1}, "change": "stays", "margin_percent": 5}, "contradicted"),
        ({"to": {"x": 3}, "change": "rises"}, "contradicted"),  # identical runs
        ({"to": {"x": 4}, "change": "rises"}, "undecided"),  # mostly NaN
        ({"between": [9, 11]}, "supported"),
        ({"between": [10, None]}, "undecided"),
        ({"at": {"x": 1}, "between": [None, 11]}, "contradicted"),
        ({"of": "sd", "between": [0.5, 2]}, "supported"),
        ({"of": "sd", "to": {"x": 2}, "change": "rises"}, "supported"),
    ],
)
def test_verdicts_follow_from_the_intervals(expectation, verdict):
    z = stats.norm.ppf(np.linspace(0.02, 0.98, 20))
    values = [10 + z, 12 + 1.1 * z, 10 + 3 * z, 10 + z, np.where(z > 1, 20 + z, np.nan)]
    claim = Expectation.read({"claim": "c", "measure": "y"} | expectation)
    assert verdicts_table(Sweep(synthetic(values, x=range(5))), [claim]).verdict.item() == verdict
