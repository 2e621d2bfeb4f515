"""Huge or deep parameters from Python."""

import numpy as np
import pytest

from izhi_core import IzhiError, simulate


def nested(depth, width=1):
    value = 1
    for _ in range(depth):
        value = [value] * width
    return value


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (lambda: {"a." * 20_000 + "a": 1}, "has over 30 parts"),
        (lambda: {"a" * 10**6: 1}, "has over 1,000 characters"),
        (lambda: {"weight_inh": nested(5000)}, "nested over 30 levels deep"),
        (lambda: {"reset_style": nested(25, width=1000)}, "holds over 1,000,000 values"),
        (lambda: {"record_neurons": range(10**30)}, "holds over 1,000,000 values"),
        (lambda: {"weight_inh": 10**400}, "the number is too large"),
        (lambda: {"weight_inh": np.zeros(9)}, "is not a number"),
        (lambda: {"seed": nested(5000)}, "is not a number"),
        (lambda: {"preset": nested(5000)}, "preset should be a name"),
    ],
)
def test_python_gets_a_short_answer_to_huge_input(parameters, message):
    with pytest.raises(IzhiError, match=message) as error:
        simulate(**parameters())
    assert len(str(error.value)) < 200
