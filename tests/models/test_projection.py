"""A projection's keys choose one wiring rule."""

import pytest

from izhi_core import IzhiError
from izhi_core.models.projection import Projection


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"in_degree": 1, "total": 2}, "at most one rule, not in_degree and total"),
        ({"array": "w"}, "array goes with `matrix` or `edges`"),
        ({"probability": 0.1, "both_ways": False}, "both_ways goes with `edges`"),
    ],
)
def test_the_keys_of_another_rule_are_refused(keys, message):
    with pytest.raises(IzhiError, match=message):
        Projection.read({"source": "a", "target": "a", **keys})
