"""The findings of cells, whose runs are exact, and of studies with nothing to compare."""

import json

from helpers import STUDIES, simulate_study

from izhi_core import analyse
from izhi_core.inference.claims.descriptions import Silence, Values
from izhi_core.inference.claims.ranking import claims
from izhi_core.inference.claims.truth_table import TruthTable
from izhi_core.inference.sweep import Sweep


def test_a_gallery_compares_nothing_and_only_a_noisy_one_lacks_replicates(project):
    metrics = analyse(simulate_study(STUDIES / "cell_types_2003.yaml", project.results))
    (found,) = claims(Sweep(metrics))
    assert isinstance(found, Values)
    assert (len(found.evidence), found.limit()) == (8, "")
    study = json.loads(metrics.study)
    study["axes"][0]["overrides"][3]["stimulus"] = {"kind": "noise", "sd": 1}
    assert "replicates" in claims(Sweep(metrics.assign_attrs(study=json.dumps(study))))[0].limit()


def test_other_axes_are_compared_where_the_cell_fires_and_silence_is_told(project):
    def found(currents):
        grid = {"current": currents, "c_m": [0.1, 0.2, 0.4]}
        study = project.study(preset="cell", base={"model": "leaky_if"}, grid=grid)
        return claims(Sweep(analyse(simulate_study(study, project.results))))

    (effect,) = (each for each in found([0, 0.5, 1]) if each.kind == "effect")
    assert (effect.axis, effect.lead.places[0].at["current"]) == ("c_m", 2)
    assert effect.lead.estimate < 0
    assert [type(each) for each in found([0, 0.1])] == [Silence]


def test_logic_gates_are_told_as_a_truth_table(tmp_path):
    spikes = simulate_study(STUDIES / "logic_gates.yaml", tmp_path)
    (found,) = claims(Sweep(analyse(spikes, measures="rate_hz")))
    assert isinstance(found, TruthTable)
    assert found.true_at["gate XOR"] == [["0", "1"], ["1", "0"]]
