"""The preset `brunel2000` against the paper's regimes."""

import numpy as np
import pytest

from izhi_core import analyse, simulate


@pytest.mark.parametrize(
    ("g", "eta", "duration_ms", "rate_hz", "rhythm_hz", "regime"),
    [  # from Brunel (2000), Table 1, and NEST 3.10; 327 Hz is the mean field's rate
        (3, 2, 300, 327, (300, 360), "synchronous regular"),
        (6, 4, 1200, 60.7, (170, 190), "synchronous irregular"),
        (5, 2, 2200, 37.7, None, "asynchronous irregular"),
        (4.5, 0.9, 3200, 5.5, (18, 28), "synchronous irregular"),
    ],
)
def test_brunels_regimes_at_full_size(g, eta, duration_ms, rate_hz, rhythm_hz, regime):
    run = simulate(preset="brunel2000", g=g, eta=eta, duration_ms=duration_ms)
    found = analyse(run.sel(population="all"), measures=["rate_hz", "peak_frequency_hz", "regime"])
    assert found.rate_hz == pytest.approx(rate_hz, rel=0.1)
    assert found.regime == regime
    peak = float(found.peak_frequency_hz)
    assert rhythm_hz[0] <= peak <= rhythm_hz[1] if rhythm_hz else np.isnan(peak)
