"""Circuits of threshold units, whose results are a truth table."""

import numpy as np

from izhi_core.inference.sweep import Sweep, per_sweep

# A larger table is no easier to read than the rates are.
_MOST_ROWS, _MOST_UNITS = 32, 16


@per_sweep
def truth_table(sweep: Sweep) -> np.ndarray | None:
    """Give unit × condition, if each population is one unit that fires at every tick or at none."""
    units = slice(max(len(sweep.populations) - 1, 1))  # without the whole network
    spikes, ticks = (sweep.record(k)[units] for k in ("measured_spikes", "measured_ms"))
    if not sweep.swept or sweep.sampled or not (sweep.record("measured_neurons")[units] == 1).all():
        return None
    is_true = (spikes == ticks).all(-1)
    is_binary = (is_true | (spikes == 0).all(-1)).all() and is_true.any()
    # A cell in continuous time that fires at every step is saturated, not true.
    is_discrete = (sweep.record("saturated_fraction")[units] == 0).all()
    is_small = len(is_true) <= _MOST_UNITS and is_true[0].size <= _MOST_ROWS
    return is_true.reshape(len(is_true), -1) if is_binary and is_discrete and is_small else None


def inputs(sweep: Sweep) -> list[list[str]]:
    """List each condition's values on the axes."""
    return [
        [sweep.texts(axis)[k] for axis, k in zip(sweep.axes, index, strict=True)]
        for index in np.ndindex(sweep.shape[1:])
    ]
