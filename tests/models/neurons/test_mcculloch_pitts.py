"""Threshold units."""

import numpy as np
import pytest
from helpers import STUDIES, simulate_study
from single_cell import cell, spike_times

from izhi_core import IzhiError, analyse


def test_threshold_units_compute_the_truth_tables(tmp_path):
    metrics = analyse(simulate_study(STUDIES / "logic_gates.yaml", tmp_path)).isel(replicate=0)
    a, b = np.indices((2, 2))
    for gate, truth in {"AND": a & b, "OR": a | b, "NOT A": 1 - a, "XOR": a ^ b}.items():
        np.testing.assert_array_equal(metrics.rate_hz.sel(population=f"gate {gate}"), 1000 * truth)
    assert (metrics.saturated_fraction == 0).all()


def test_a_threshold_unit_has_no_memory_and_no_finer_step():
    pulse = {"kind": "pulse", "start_ms": 5, "width_ms": 3, "amplitude": 0.25}
    unit = {"model": "mcculloch_pitts", "duration_ms": 20}
    assert spike_times(**unit, current=0.75, stimulus=pulse).tolist() == [6, 7, 8]
    assert len(spike_times(**unit, current=-1, v_threshold=-1.5)) == 20
    with pytest.raises(IzhiError, match="ticks every 1 ms"):
        cell(**unit, dt_ms=0.5)
