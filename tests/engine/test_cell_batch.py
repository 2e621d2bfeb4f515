"""Single cells that are planned and simulated side by side, against each one alone."""

import numpy as np
import pytest
from helpers import DATA, Project, simulate_study

import izhi_core
from izhi_core.models.neurons.registry import MODELS
from izhi_core.pipeline.studies import load_study
from izhi_core.study.identity import identify

pytestmark = pytest.mark.filterwarnings("ignore:the run diverged")
SHORT = {"duration_ms": 120}


NOISY = [
    {"kind": "noise", "sd": 3},
    {"kind": "poisson", "rate_hz": 300, "weight": 2, "synapse": "delta"},
    {"kind": "poisson", "rate_hz": 300, "weight": 4, "synapse": {"kind": "exponential"}},
    {"kind": "poisson", "rate_hz": 99, "weight": 0.1, "synapse": {"reversal_mv": -80}},
]


FAMILIES = {
    # Each axis passes through its default, which identities leave out.
    "defaults": (
        {"dt_ms": 0.1},
        {"a": [0.02, 0.1], "u0": [-13, -10], "v0": [-65, -70], "current": [0, 10.5]},
    ),
    "a waveform": (
        {"stimulus": {"kind": "sines", "frequency_hz": 20, "amplitude": 4}, "traces": True}
        | {"reset_style": "interpolated", "keep_ms": [20, 110], "current_scale": 0.3},
        {"d": [2, 4, 6, 8, 9], "current": [20, 30]},
    ),
    "random inputs": (
        {"stimulus": NOISY, "precision": "float32", "reset_style": "hold_peak", "dt_ms": 0.5},
        {"b": [0.2, 0.25], "current": [3, 5, 7]},
    ),
    "at rest": (
        {"model": "adaptive_if", "v0": "rest"}
        | {"stimulus": {"kind": "noise", "mean": 2, "sd": 1, "start_ms": 10}},
        {"refractory_ms": [0, 1.25], "current": [0, 0.1, 0.2], "r_m": [30, 38.3]},
    ),
    "some diverge": (
        {"model": "hodgkin_huxley", "integrator": "euler", "dt_ms": 0.1},
        {"current": {"start": -1, "stop": 4, "num": 40}},
    ),
    "a start that follows a parameter": (
        {"model": "adex", "current": 300},
        {"e_leak": [-70, -65, -60, -55]},
    ),
    "a model of one's own": (
        {"model": str(DATA / "adapting_current.py")},
        {"current": [0, 1, 2, 3, 4]},
    ),
}


def swept_as_if_alone(folder, base, **design):
    path = Project(folder).study(preset="cell", base=SHORT | base, replicates=2, **design)
    study, stored = load_study(path), simulate_study(path, folder).load()
    assert len({each.cell.family for each in study.conditions}) * 4 <= len(study.conditions)
    axes = [axis.name for axis in study.design.axes]
    for each in study.conditions:
        assert each.identity == identify(study.design.network(each.place, folder))
        alone = izhi_core.simulate(
            preset="cell", replicate=1, **study.design.parameters(each.place)
        )
        run = stored.isel(dict(zip(axes, each.place, strict=True), replicate=1))
        own = slice(int(run.spike_start), int(run.spike_start + run.spike_count))
        for variable in alone.data_vars.keys() - {"spike_start"}:
            found = run[variable][own] if "spike" in run[variable].dims else run[variable]
            np.testing.assert_array_equal(found, alone[variable], variable)
    return stored


@pytest.mark.parametrize("name", FAMILIES)
def test_each_has_the_identity_and_the_bits_that_it_has_alone(tmp_path, name):
    base, grid = FAMILIES[name]
    stored = swept_as_if_alone(tmp_path, base, grid=grid)
    assert stored.spike_count.sum() > 0
    assert len(np.unique(stored.status)) == 1 + (name == "some diverge")


@pytest.mark.long
@pytest.mark.parametrize("name", MODELS)
def test_that_holds_for_every_parameter_and_cell_type_of_every_model(tmp_path, name):
    model = MODELS[name]
    strong = 500 if model.current_unit == "pA" else 5
    starts = dict(zip(model.variables, model.initial(model.v0, model.pack({})), strict=True))
    numbers = model.defaults | {f"{variable}0": x for variable, x in starts.items()}
    cases = {  # the threshold rises and all else falls, or a reset could pass it
        f"other {k}": {k: x + (0.1 * abs(x) + 0.01) * (1 if k == model.threshold else -1)}
        for k, x in numbers.items()
        if np.isfinite(x)
    }
    cases |= {k: dict(values) for k, values in model.cell_types.items()}
    cases = {k: each for k, each in cases.items() if "refractory_ms" not in each}
    stored = swept_as_if_alone(
        tmp_path, {"model": name, "traces": True}, cases=cases, grid={"current": [0, strong]}
    )
    assert (stored.status == "ok").mean() > 0.9
