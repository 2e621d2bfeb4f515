"""The engine's random numbers as an array, for tests that rebuild a run from them."""

import numpy as np

from izhi_core.engine.random import buffers, fill_values, normal_pair
from izhi_core.jit import call
from izhi_core.models.random_words import Seeds


def draws(seed=0, replicate=0, purpose="test", pair=normal_pair, steps=2000, neurons=1024, first=0):
    values, words = buffers(neurons)
    rows = []
    for block in range(steps // 4):
        call(fill_values, block, values, words, pair, Seeds(seed, replicate).stream(purpose, first))
        rows.append(values[:, :neurons].astype(float))
    return np.concatenate(rows)
