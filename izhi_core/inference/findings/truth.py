"""Circuits of threshold units, whose results are a truth table."""

import numpy as np

from izhi_core.inference.findings.finding import Finding
from izhi_core.inference.sweep import Sweep, per_sweep
from izhi_core.wording import listed

_MOST_ROWS, _MOST_UNITS = 32, 16


@per_sweep
def truth_table(sweep: Sweep) -> np.ndarray | None:
    """Unit × condition, if each population is one unit that fires at every tick or at none."""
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


def rows(sweep: Sweep) -> list[list[str]]:
    """Each condition's values on the swept axes."""
    places = (dict(zip(sweep.axes, k, strict=True)) for k in np.ndindex(sweep.shape[1:]))
    return [[sweep.texts(axis)[place[axis]] for axis in sweep.swept] for place in places]


def truth_finding(sweep: Sweep, table: np.ndarray) -> Finding:
    def bracketed(words: list[str]) -> str:
        return f"({', '.join(words)})" if len(words) > 1 else words[0]

    inputs, parts = [bracketed(row) for row in rows(sweep)], []
    for name, is_true in zip(sweep.populations, table, strict=False):
        where = [row for row, holds in zip(inputs, is_true, strict=True) if holds]
        unit = f"“{name}”" if len(sweep.populations) > 1 else "the unit"
        parts.append(f"{unit} is true at {listed(where)}" if where else f"{unit} is never true")
    title = "Each unit fires at every tick (true) or at none (false)."
    return Finding(title, f"By {bracketed(sweep.swept)}: {'; '.join(parts)}.")
