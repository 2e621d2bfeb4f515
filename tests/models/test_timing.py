"""Steps and methods that do not suit a network are refused."""

import pytest
from single_cell import cell

from izhi_core import IzhiError, simulate


def test_a_step_that_does_not_divide_names_the_nearest_that_do():
    with pytest.raises(IzhiError, match=r"0\.3 does not divide.*0\.25 and 0\.5"):
        simulate(dt_ms=0.3)
    with pytest.raises(IzhiError, match=r"the pulse of 0\.6 ms.*: 0\.2\."):
        simulate(dt_ms=0.5, pulse_ms=0.6)


def test_methods_that_do_not_apply_are_refused_by_name():
    with pytest.raises(IzhiError, match="'v_first' does not apply to model 'leaky_if'"):
        cell(model="leaky_if", integrator="v_first")
    with pytest.raises(IzhiError, match="'hold_peak' does not apply to model 'hodgkin_huxley'"):
        cell(model="hodgkin_huxley", reset_style="hold_peak")
