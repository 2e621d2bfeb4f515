"""The estimate of what a run needs."""

import pytest

from izhi_core import IzhiError, simulate


def test_a_network_that_cannot_fit_is_refused_with_the_estimate():
    with pytest.raises(IzhiError, match=r"needs about [\d,.]+ GB of memory.*in_degree"):
        simulate(n_neurons=5_000_000)
