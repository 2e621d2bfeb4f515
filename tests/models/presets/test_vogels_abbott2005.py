"""The benchmark networks against Brian2."""

import numpy as np
import pytest

from izhi_core import simulate


@pytest.mark.parametrize(
    ("synapses", "expected"),
    [
        # Brian2, from 1 to 5 s: the rate, the CV and the silent share, with their sd over seeds.
        ("current", [(5.62, 0.27), (0.678, 0.008), (0.080, 0.008)]),
        ("conductance", [(19.7, 1.0), (1.77, 0.04), (0.029, 0.010)]),
    ],
)
def test_the_benchmark_networks_have_brian2s_statistics(synapses, expected):
    found = []
    for seed in range(4):
        run = simulate(seed, preset="vogels_abbott2005", synapses=synapses, duration_ms=5000)
        spikes = run.izhi.spikes().query("time_ms > 1000")
        gaps = spikes.groupby("neuron").time_ms.diff().groupby(spikes.neuron)
        cv = (gaps.std(ddof=0) / gaps.mean())[gaps.count() >= 4].mean()
        found.append([len(spikes) / 4000 / 4, cv, 1 - spikes.neuron.nunique() / 4000])
    means, sds = np.transpose(expected)
    errors = np.sqrt(sds**2 / 6 + np.var(found, axis=0, ddof=1) / 4)
    assert (np.abs(np.mean(found, axis=0) - means) < 3 * errors).all(), found
