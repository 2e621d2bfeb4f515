"""Which runs share their random numbers."""

import numpy as np
from helpers import SMALL, assert_same_spikes

from izhi_core import simulate


def test_conditions_of_a_replicate_share_their_noise():
    def current(replicate=0, neuron=7, **parameters):
        alone = {"weight_exc": 0, "weight_inh": 0, "record_neurons": [neuron]}
        run = simulate(0, replicate, **SMALL | alone | parameters)
        return run.trace_current.sel(neuron=neuron, trace_time_ms=np.arange(400.0)).values

    np.testing.assert_array_equal(current(), current(dt_ms=0.25, n_neurons=90))
    np.testing.assert_allclose(current() / 5, current(excitatory_ratio=0) / 2)
    np.testing.assert_array_equal(current(), current(replicate=4, frozen="noise"))
    assert not np.allclose(current(), current(replicate=4, frozen="network"))


def test_a_frozen_network_is_that_of_replicate_0():
    driven = SMALL | {"thalamic_gain_exc": 0, "thalamic_gain_inh": 0, "drive_exc": 8}
    assert_same_spikes(simulate(0, 0, **driven), simulate(0, 5, frozen="network", **driven))
    assert simulate(0, 0, **driven).spike_count != simulate(0, 5, **driven).spike_count
