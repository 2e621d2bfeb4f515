"""Currents from files."""

import numpy as np
import pytest
from injected import T, current

from izhi_core import simulate


def test_a_recorded_current_is_interpolated_and_known_by_its_content(tmp_path):
    def run(name, text):
        (tmp_path / name).write_text(text)
        recorded = {"kind": "recorded", "file": str(tmp_path / name)}
        return simulate(preset="cell", dt_ms=0.1, duration_ms=100, traces=True, stimulus=recorded)

    first = run("a.csv", "time_ms,current\n10,1\n20,4.5\n60,-2\n")
    np.testing.assert_allclose(
        first.trace_current[0], np.interp(T, [10, 20, 60], [1, 4.5, -2], 0, 0), atol=1e-12
    )
    assert first.run_id == run("b.csv", "10;1\n20;4,5\n60;-2\n").run_id
    assert first.run_id != run("a.csv", "time_ms,current\n10,1\n20,4.75\n60,-2\n").run_id


def test_a_pulse_between_two_steps_of_a_recording_arrives_with_a_warning(tmp_path):
    (tmp_path / "i.csv").write_text("0,0\n10.02,0\n10.03,60\n10.07,60\n10.08,0\n100,0")
    with pytest.warns(RuntimeWarning, match="cannot resolve the recording i.csv"):
        found = current({"kind": "recorded", "file": str(tmp_path / "i.csv")})
    np.testing.assert_allclose(found, 30 * (T == 10), atol=1e-9)
