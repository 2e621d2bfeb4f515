"""The finding of a readout, and its warning."""

import pandas as pd
from helpers import simulate_study

from izhi_core import analyse
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.tables import write_tables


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
