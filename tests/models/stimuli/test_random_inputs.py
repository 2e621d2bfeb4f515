"""Random inputs have their distributions."""

import numpy as np
import pytest
from injected import current
from scipy import stats


def test_noise_is_held_for_its_interval_and_only_while_it_is_on():
    noise = {
        "kind": "noise",
        "mean": 1,
        "sd": 2,
        "interval_ms": 0.5,
        "start_ms": 1.2,
        "stop_ms": 4000,
    }
    found = current(noise, duration_ms=4100)
    assert not found[:12].any()
    assert not found[40_000:].any()
    held = found[15:40_000].reshape(-1, 5)
    assert (held == held[:, :1]).all()
    assert stats.kstest(held[:, 0], stats.norm(1, 2).cdf).pvalue > 0.001
    assert current(noise, noise, duration_ms=4000).std() == pytest.approx(np.sqrt(8), rel=0.04)


def test_random_levels_are_uniform():
    found = current(
        {"kind": "random_levels", "low": 5, "high": 10, "interval_ms": 2}, duration_ms=4000
    )
    assert stats.kstest(found[::20], stats.uniform(5, 5).cdf).pvalue > 0.001


def test_poisson_input_has_poisson_counts():
    spikes = {"kind": "poisson", "rate_hz": 150_000, "weight": 0.125, "synapse": {"tau_ms": 0.1}}
    counts = current(spikes, duration_ms=5000) / 0.125
    assert counts.mean() == pytest.approx(15, abs=4 * np.sqrt(15 / len(counts)))
    assert counts.var() == pytest.approx(15, abs=4 * np.sqrt(465 / len(counts)))
