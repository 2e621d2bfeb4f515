"""A name that cannot be stored is refused with its line, before anything is simulated."""

import pytest
import xarray as xr

from izhi_core import IzhiError, sweep
from izhi_core.pipeline.studies import load_study

MODEL = """
from izhi_core.models import Model, Parameter

MODEL = Model(
    variables={{"v": "1", {variable!r}: "1"}},
    parameters={{{parameter!r}: Parameter(1), "v_threshold": Parameter(1)}},
    derivative=lambda state, current, p: (current, 0.0),
    initial=lambda v, p: (v, 0.0),
    v0=0,
)
"""
MEASURE = """
import izhi_core

@izhi_core.measure()
def own(spikes):
    return 1.0

own.__name__ = {name!r}
"""


def circuit(population="p", projection="x", **link):
    return {
        "preset": "network",
        "base": {
            "duration_ms": 250,
            "record_neurons": [0],
            "populations": {population: {"size": 2}},
            "projections": {projection: {"source": population, "target": population, **link}},
        },
    }


def assert_refused(project, study, line_has, message):
    path = project.study(**study)
    with pytest.raises(IzhiError, match=message) as error:
        load_study(path)
    line = int(str(error.value).removeprefix(f"{path}:").partition(":")[0])
    assert line_has in path.read_text("utf-8").splitlines()[line - 1]


def test_the_longest_name_of_an_axis_is_stored_and_one_byte_more_is_refused(project):
    name = "é" * 117 + "x"
    path = f"populations.{name}.current"
    assert len(path.encode()) == 255
    study = project.study(**circuit(name), grid={path: [0, 1]})
    sweep(study, cores=1, results=project.results, progress=False)
    assert xr.open_zarr(project.results / "s" / "metrics.zarr").sizes[path] == 2

    longer = f"populations.{name}x.current"
    for section in (
        {"grid": {longer: [0, 1]}},
        {"sample": {"size": 2, "ranges": {longer: [0, 1]}}},
        {"find": {"along": {longer: [0, 9]}, "where": {"rate_hz": 5}}},
    ):
        assert_refused(project, circuit(name + "x") | section, longer, "256 bytes")


def test_long_names_that_are_only_labels_are_accepted(project):
    study = circuit("p" * 300, "x" * 300) | {"vary": {f"populations.{'p' * 300}.current": [1]}}
    study["analysis"] = {"measures": "rate_hz", "bands": {"b" * 300: [1, 4]}}
    assert len(load_study(project.study(**study)).conditions) == 2


def test_a_band_a_conductance_and_a_projection_that_cannot_be_stored(project):
    band = {"analysis": {"bands": {"b" * 250: [1, 4]}, "also": "band_power"}}
    assert_refused(project, band, "b" * 250, "256 bytes")
    conductance = circuit(synapse={"reversal_mv": 0, "name": "g" * 248})
    assert_refused(project, conductance, "g" * 248, "256 bytes")
    rule = {"rule": "stdp", "a_plus": 0.1, "a_minus": 0.1, "w_max": 2}
    assert_refused(project, circuit(projection="x\0", plasticity=rule), '"x', "null character")


@pytest.mark.parametrize(
    ("name", "line_has", "message"),
    [
        ("m" * 256, "custom", "256 bytes"),
        ("a/b", "custom", "slash"),
        ("zarr.json", "custom", "reserved"),
        ("frequency_hz", "custom", "already have"),
        ("weight_exc", "weight_exc", "already have"),
    ],
    ids=lambda text: text[:12],
)
def test_a_measure_that_cannot_be_stored(project, name, line_has, message):
    (project.folder / "own.py").write_text(MEASURE.format(name=name))
    study = {"grid": {"weight_exc": [0, 1]}, "analysis": {"also": "spectrum", "custom": "own.py"}}
    assert_refused(project, study, line_has, message)


@pytest.mark.parametrize("variable", ["w" * 250, "a/b", "time_ms", "current"], ids=lambda x: x[:8])
def test_a_variable_that_cannot_be_stored_is_refused_only_if_it_is_recorded(project, variable):
    (project.folder / "own.py").write_text(MODEL.format(variable=variable, parameter="k"))
    load_study(project.study(preset="cell", base={"model": "own.py"}))
    study = {"preset": "cell", "base": {"traces": True, "model": "own.py"}}
    assert_refused(project, study, "own.py", "Rename that variable")


@pytest.mark.parametrize("name", ["rate_hz", "replicate", "spike", "spike_count", "trace_v"])
def test_a_swept_parameter_cannot_have_the_name_of_a_result(project, name):
    (project.folder / "own.py").write_text(MODEL.format(variable="w", parameter=name))
    study = {"preset": "cell", "base": {"traces": True, "model": "own.py"}, "grid": {name: [1, 2]}}
    assert_refused(project, study, name, "already have")
