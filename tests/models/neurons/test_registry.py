"""Models in users' files."""

import numpy as np
import pytest
from helpers import simulate_study
from single_cell import cell

from izhi_core import IzhiError, analyse

OWN_MODEL = """
from izhi_core.models import Model, Parameter

def leak(v, p):
    return -v / p.tau_ms

def derivative(state, current, p):
    return (leak(state[0], p) + GAIN * current,)

MODEL = Model(
    variables={"v": "mV"},
    parameters={"tau_ms": Parameter(10), "v_threshold": Parameter(1)},
    derivative=derivative,
    reset=lambda state, p: (0,),
    initial=lambda v, p: (v,),
    v0=0,
)
"""


def test_a_users_model_is_swept_and_an_edit_makes_new_runs(project):
    base = {"model": "mine.py", "current": 0.2, "reset_style": "interpolated"}
    study, identities = project.study(preset="cell", base=base, grid={"tau_ms": [10, 20]}), set()
    for gain in (1, 2.0):
        (project.folder / "mine.py").write_text(OWN_MODEL.replace("GAIN", str(gain)))
        metrics = analyse(simulate_study(study, project.results))
        tau = np.array([10, 20])
        expected = -1000 / (tau * np.log(1 - 1 / (0.2 * gain * tau)))
        np.testing.assert_allclose(metrics.steady_rate_hz.values.ravel(), expected, rtol=1e-5)
        identities.update(metrics.run_id.values.ravel())
    assert len(identities) == 4


@pytest.mark.parametrize(
    ("gain", "message"),
    [("p.gian", r"mine\.py:8: AttributeError.*gian"), ("1 )", r"mine\.py:8: SyntaxError")],
)
def test_a_mistake_in_a_users_model_names_its_line(tmp_path, gain, message):
    (tmp_path / "mine.py").write_text(OWN_MODEL.replace("GAIN", gain))
    with pytest.raises(IzhiError, match=message):
        cell(model=str(tmp_path / "mine.py"))
