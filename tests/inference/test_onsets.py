"""Closing in on the rheobase of f–I curves that have a closed form."""

import numpy as np
import pytest
from made_up_runs import drive, leaky_rate_hz

from izhi_core.inference.onsets import Onset, close_in

MEASURED_MS = 4000


def onset_of(curve, silent, firing, cv=0):
    def measures(current):
        rate = curve(current)
        rate = np.where(rate * MEASURED_MS / 1000 >= 2, rate, 0)  # an interval takes two spikes
        return rate, rate, np.full_like(rate, cv)

    top_rate_hz = float(curve(np.array(firing)))
    search = close_in(silent, firing, top_rate_hz=top_rate_hz, measured_ms=MEASURED_MS)
    return drive(search, measures)[0].onset


def square_root(current):
    return 40 * np.sqrt(np.maximum(current - 0.43, 0))


def jump(onset_hz):
    return lambda current: np.where(current > 0.43, onset_hz + square_root(current), 0)


@pytest.mark.parametrize("grid", [(0.428, 0.431), (0, 1), (-50, 300), (0.44, 0.45), (0.3, 0.31)])
@pytest.mark.parametrize(
    ("curve", "onset"),
    [
        (leaky_rate_hz, Onset.KEEPS_FALLING),
        (square_root, Onset.FALLS_TO_ZERO),
        (jump(50), Onset.JUMPS),
        (jump(4), Onset.JUMPS),
    ],
)
def test_the_type_does_not_depend_on_the_grid_even_if_that_misplaces_the_rheobase(
    curve, onset, grid
):
    assert onset_of(curve, *grid) == onset


@pytest.mark.parametrize("refractory_ms", [10, 30, 100, 300])
def test_a_long_refractory_time_does_not_make_a_leaky_cell_type_ii(refractory_ms):
    onset = onset_of(lambda x: leaky_rate_hz(x, c_m=0.03, refractory_ms=refractory_ms), 0, 1)
    assert onset == Onset.IN_BETWEEN


def test_what_is_too_slow_bursts_or_never_stops_is_undecided():
    assert onset_of(lambda x: jump(50)(x) / 90, 0, 1) == Onset.TOO_SLOW
    assert onset_of(jump(50), 0, 1, cv=0.9) == Onset.IRREGULAR
    assert onset_of(lambda x: 0 * x + 20, 0, 1) == Onset.NOT_STEADY
