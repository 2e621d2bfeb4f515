"""The elementary functions against the C library's."""

import math

import numpy as np
import pytest

from izhi_core.models import maths


def test_elementary_functions_match_the_c_library():
    for x in np.r_[np.linspace(-600, 600, 501), np.linspace(-1, 1, 400)].tolist():
        assert maths.exp(x) == pytest.approx(math.exp(x), rel=5e-16, abs=0)
        assert maths.cosh(x) == pytest.approx(math.cosh(x), rel=1e-15)
        assert maths.tanh(x) == pytest.approx(math.tanh(x), rel=0, abs=5e-16)
        assert maths.exprel(x) == pytest.approx(math.expm1(x) / x if x else 1, rel=2e-15)
    turns = np.linspace(-3, 3, 1001)
    np.testing.assert_allclose(maths.sine(turns), np.sin(2 * np.pi * turns), atol=1e-14)
