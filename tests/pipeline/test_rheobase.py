"""The types of real cells, by closing in on their rheobases."""

import pandas as pd
import pytest

import izhi_core
from izhi_core.inference.excitability import ATTRIBUTE, fi_curves
from izhi_core.inference.onsets import Onset
from izhi_core.inference.sweep import Sweep


@pytest.fixture
def sweep(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    return lambda **study: izhi_core.sweep(study, cores=1, progress=False, name="s")


def test_cells_of_known_type_get_it_from_a_coarse_grid_and_short_runs(sweep):
    cases = {
        "leaky": {"model": "leaky_if", "precision": "float32"},
        "quadratic": {"model": "quadratic_if", "current_scale": 5},
        "resonator": {"cell_type": "resonator", "dt_ms": 0.1, "current_scale": 2},
        "Morris-Lecar": {"model": "morris_lecar_2", "current_scale": 120},
        "noisy": {"model": "leaky_if", "stimulus": {"kind": "noise", "sd": 0.01}},
        "silent": {"model": "leaky_if", "current_scale": 0.1},
    }
    grid = {"current": [1, 0, 0.3]}
    result = sweep(preset="cell", cases=cases, grid=grid, baseline={"case": "leaky"})
    table = pd.read_csv(result.tables() / "excitability.csv").set_index("case")
    assert table["type"].tolist() == ["I", "I", "II", "II", "undecided", "undecided"]
    assert (table.silent_up_to["leaky"], table.rheobase["leaky"]) == (0.3, 1)
    assert table.slowest_current["leaky"] == pytest.approx(16.4 / 38.3, rel=1e-6)

    def onsets(metrics):
        return [curve.approach.onset for curve in fi_curves(Sweep(metrics))]

    some = result.metrics.sel(case=["silent", "noisy", "resonator"])
    assert onsets(some) == [Onset.NEVER_FIRES, Onset.NOT_CONSTANT, Onset.JUMPS]
    del some.attrs[ATTRIBUTE]  # as an earlier release stored it
    assert onsets(some)[-1] == Onset.NOT_TRIED


@pytest.mark.long
def test_a_step_check_closes_in_again(sweep):
    """One Euler step as long as the time constant takes a leaky cell straight to its end."""
    base = {"model": "leaky_if", "r_m": 10, "c_m": 0.1, "dt_ms": 1, "integrator": "euler"}
    base |= {"refractory_ms": 0}
    result = sweep(preset="cell", base=base, grid={"current": [0, 3]}, checks="step")
    assert pd.read_csv(result.tables() / "excitability.csv")["type"].item() == "II"
    assert pd.read_csv(result.tables() / "checks.csv").held[0] == "no"
