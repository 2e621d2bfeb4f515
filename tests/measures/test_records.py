"""The records of how much data a measure rests on, and of saturation."""

import numpy as np
import pytest
from helpers import SMALL, dataset_of

from izhi_core import analyse, simulate


def test_records_can_be_checked_by_hand():
    found = analyse(
        dataset_of([[], [50], [10, 20, 30], [1, 2, 3, 4, 5, 6, 7]], 100), measures="cv_isi"
    )
    expected = {
        "measured_spikes": 11,
        "firing_fraction": 0.75,
        "counted_fraction": 0.5,
        "counted_intervals": 3,
    }
    assert {name: found[name].item() for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("dt_ms", [1, 0.1])
@pytest.mark.parametrize("reset_style", ["immediate", "interpolated", "hold_peak"])
def test_saturation_is_counted_in_steps(dt_ms, reset_style):
    def share(**keys):
        run = simulate(preset="cell", dt_ms=dt_ms, reset_style=reset_style, duration_ms=200, **keys)
        return analyse(run).saturated_fraction.item()

    assert share(cell_type="FS", current=3000 / dt_ms**2, integrator="euler") > 0.95
    assert share(cell_type="RS", current=10) == 0


def test_without_its_study_a_runs_step_is_read_from_its_spikes():
    run = simulate(**SMALL, weight_exc=12, dt_ms=0.25)
    known = analyse(run).saturated_fraction
    assert known.min() > 0.5
    np.testing.assert_array_equal(analyse(run.drop_attrs(deep=False)).saturated_fraction, known)
