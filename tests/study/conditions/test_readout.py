"""The readouts that are refused before anything is simulated."""

import pytest

from izhi_core import IzhiError
from izhi_core.pipeline.studies import load_study


@pytest.mark.parametrize(
    ("axis", "replicates", "message"),
    [("weight_ihn", 8, "Did you mean 'weight_inh'"), ("weight_inh", 3, "Set replicates to 8")],
)
def test_a_readout_that_cannot_be_made_stops_the_plan(project, axis, replicates, message):
    study = project.study(
        analysis={"readout": axis}, grid={"weight_inh": [1, 2]}, replicates=replicates
    )
    with pytest.raises(IzhiError, match=rf"s\.yaml:2: .*{message}"):
        load_study(study)
