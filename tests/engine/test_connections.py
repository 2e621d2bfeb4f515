"""The synapses that are listed are those that are simulated."""

import numpy as np

from izhi_core import built, simulate


def test_what_is_built_is_what_is_simulated():
    """A NumPy loop over the tables gives the 2003 network's spikes, without its noise."""
    given = {"n_neurons": 50, "thalamic_gain_exc": 0, "thalamic_gain_inh": 0, "drive_exc": 6}
    given |= {"weight_scaling": "1/k", "duration_ms": 250}
    cells, synapses = built(3, 1, **given)
    matrix = synapses.pivot(index="source", columns="target", values="weight").values
    a, b, c, d, v, u = (cells[name].values.copy() for name in ("a", "b", "c", "d", "v0", "u0"))
    fired, spikes = np.zeros(50, bool), []
    for _ in range(250):
        current = 6.0 * (cells.population == "excitatory").values + matrix[fired].sum(axis=0)
        for _half in range(2):
            v = v + 0.5 * (0.04 * (v * v) + 5 * v + 140 - u + current)
        u = u + a * (b * v - u)
        fired = v >= 30
        v, u = np.where(fired, c, v), u + d * fired
        spikes += np.flatnonzero(fired).tolist()
    assert len(spikes) > 100
    assert simulate(3, 1, **given).spike_neuron.values.tolist() == spikes
