"""Welch's spectrum, against SciPy's."""

import numpy as np
import pytest
from scipy import signal

from izhi_core.measures import spectra


@pytest.mark.parametrize(("length", "segment"), [(800, 500), (2001, 333), (300, 500)])
def test_the_spectrum_is_scipys(length, segment):
    rate = np.random.default_rng(0).random((2, length))
    expected = signal.welch(rate, 1000, nperseg=min(length, segment), nfft=segment)[1]
    np.testing.assert_allclose(spectra.welch(rate, segment), expected, atol=1e-15)
