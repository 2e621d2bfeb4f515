"""What the engine relies on in every kind of synapse, checked on its uncompiled equations."""

import numpy as np
import pytest

from izhi_core.models.synapses import KINDS, Synapse


def response(kind, tau_ms, steps_per_ms, n_steps):
    """The level in each step after one spike of weight 1."""
    dynamics = Synapse(kind=kind, tau_ms=tau_ms).dynamics
    kernel, arguments = dynamics.update(steps_per_ms, lambda: np.zeros(1))
    level, ring = np.zeros(1), np.zeros((round(dynamics.held_ms * steps_per_ms) + 1, 1))
    ring[0] = 1
    levels = []
    for step in range(n_steps):
        kernel(step, level, ring, *arguments)
        levels.append(level[0])
    return np.array(levels)


@pytest.mark.parametrize("kind", [name for name, each in KINDS.items() if not each.is_jump])
def test_a_level_is_the_mean_over_its_step(kind):
    coarse, fine = response(kind, 3, 1, 20), response(kind, 3, 10, 200)
    assert coarse.sum() > 1
    np.testing.assert_allclose(coarse, fine.reshape(20, 10).mean(axis=1), atol=1e-12)


@pytest.mark.parametrize(
    "kind", [name for name in KINDS if Synapse(kind=name).dynamics.shortcut(1) is not None]
)
def test_a_shortcut_gives_the_levels_of_the_kernel(kind):
    gain, decay = Synapse(kind=kind, tau_ms=1).dynamics.shortcut(1)
    np.testing.assert_allclose(response(kind, 1, 1, 5), gain * (decay or 0.0) ** np.arange(5))
