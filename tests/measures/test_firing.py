"""The measures of single neurons, on trains that can be checked by hand."""

import numpy as np
import pytest
from helpers import dataset_of
from measures.trains import measured

from izhi_core import analyse


def test_cell_measures_of_a_train_that_can_be_checked_by_hand():
    ours = measured([[5, 110, 114, 120, 200, 300, 305]], 400, transient_ms=100)
    assert ours.first_spike_latency_ms == 10
    assert ours.burst_fraction == pytest.approx(5 / 6)
    assert ours.burst_rate_hz == pytest.approx(2 / 0.3)
    assert ours.adaptation_index == pytest.approx(1 / 9)
    assert ours.steady_rate_hz == pytest.approx(1000 * 5 / 195)
    assert measured([[110, 114, 120]], 400).steady_rate_hz == 0


@pytest.mark.parametrize("within_ms", [[3, 4, 6], [15, 18, 25, 30], [2]])
def test_a_periodic_burster_does_not_adapt_wherever_the_window_starts(within_ms):
    def index(pauses_ms, transient_ms):
        train = np.cumsum([gap for pause in pauses_ms for gap in (pause, *within_ms)])
        run = dataset_of([train], int(train[-1]) + 1, transient_ms)
        return analyse(run, measures="adaptation_index").adaptation_index.item()

    assert [index([120] * 8, transient_ms) for transient_ms in (0, 121, 124, 140, 170)] == [0] * 5
    assert index([100, 100, 200, 300], 0) == pytest.approx(0.5)
    assert np.isnan(index([120, 120], 0))
