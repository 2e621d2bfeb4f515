"""The quick check of a cell that is like an earlier one."""

import pytest
from helpers import Project

import izhi_core
from izhi_core.pipeline.studies import load_study


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ({"c": [-65, -60, 40]}, r"s.yaml:\d+: .*the reset c puts v at 40"),
        ({"current": [1, 1e300], "current_scale": [1, 1e300]}, "not a finite number"),
        ({"a": [0.02, 0.03, True]}, "not a number"),
    ],
)
def test_a_mistake_in_a_later_cell_of_a_family_is_refused(tmp_path, grid, message):
    with pytest.raises(izhi_core.IzhiError, match=message):
        load_study(Project(tmp_path).study(preset="cell", grid=grid))
