"""Philox against its published answers."""

import numpy as np
import pytest

from izhi_core.jit import call
from izhi_core.models.random_words import philox


def philox_kernel(_, given, out):
    counter = given[0], given[1], given[2], given[3]
    out[0], out[1], out[2], out[3] = philox(counter, given[4], given[5])


@pytest.mark.parametrize(
    ("given", "expected"),
    [  # the known answers that Random123 publishes for philox4x32-10
        ("0 0 0 0 0 0", "6627e8d5 e169c58d bc57ac4c 9b00dbd8"),
        ("ffffffff " * 6, "408f276d 41c83b0e a20bc7c6 6d5451fd"),
        (
            "243f6a88 85a308d3 13198a2e 03707344 a4093822 299f31d0",
            "d16cfe09 94fdcceb 5001e420 24126ea1",
        ),
    ],
)
def test_philox_gives_the_published_answers(given, expected):
    out = np.zeros(4, np.uint32)
    call(philox_kernel, 0, np.array([int(x, 16) for x in given.split()], np.uint64), out)
    assert " ".join(f"{x:08x}" for x in out) == expected
