"""The readout, as a study's user meets them."""

import pandas as pd
import pytest
from helpers import simulate_study

from izhi_core import IzhiError, analyse
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.tables import write_tables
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


def test_a_readout_of_identical_replicates_opens_the_findings_with_a_warning(project):
    study = project.study(
        preset="cell",
        cases={"a": {"current": 5}, "b": {"current": 9}},
        baseline={"case": "a"},
        replicates=8,
    )
    spikes = simulate_study(study, project.results)
    write_tables(Sweep(analyse(spikes, readout="case", readout_shuffles=39)), [], project.folder)
    assert pd.read_csv(project.folder / "readout.csv").accuracy.tolist() == [1]
    found = pd.read_csv(project.folder / "findings.csv")
    assert found.claim[0] == "readout"
    assert found.text.str.contains("copies of each other").any()
