"""Files that R, Octave and pyarrow wrote give the runs of the clean file."""

import pytest
from files.samples import first_digest
from helpers import DATA

from izhi_core.files.currents import read_current
from izhi_core.files.matrices import read_matrix
from izhi_core.pipeline.studies import load_study

# What write.R and write.m in data/written save.
CURRENT = [[0, 0], [99.9, 0], [100, 10.5], [600, 10.5], [600.1, 0], [1000, 0]]


WEIGHTS = [[0, 1.5, -2.25], [0.5, 0, 3.75], [-1.25, 0, 0]]


CASES = {"no inhibition": {"weight_inh": 0}, "# inputs halved": {"weight_exc": 0.25}}


def written(kind):
    return pytest.mark.parametrize(
        "path", sorted((DATA / "written").glob(f"{kind}_*")), ids=lambda path: path.name
    )


@written("current")
def test_a_current_from_r_or_octave(path):
    assert read_current(path).digest == first_digest(CURRENT)


@written("matrix")
def test_a_matrix_from_r_octave_or_pyarrow(path):
    assert read_matrix(path, (3, 3)).digest == first_digest(WEIGHTS)


@written("cases")
def test_cases_from_r(project, path):
    found, clean = (load_study(project.study(cases=each)) for each in (str(path), CASES))
    assert found.design.to_json() == clean.design.to_json()
    assert found.run_ids == clean.run_ids
