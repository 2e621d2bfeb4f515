"""The current that a cell receives, for the tests of stimuli."""

import numpy as np

from izhi_core import simulate

T = np.arange(1000) / 10


def current(*stimuli, duration_ms=100, **parameters):
    run = simulate(
        preset="cell",
        dt_ms=0.1,
        duration_ms=duration_ms,
        traces=True,
        stimulus=list(stimuli),
        **parameters,
    )
    return run.trace_current.values[0]
