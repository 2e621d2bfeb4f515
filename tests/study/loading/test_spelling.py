"""Users' names keep their spelling, and no parameter is set by another's name."""

import shutil

import numpy as np
import pytest
from helpers import DATA, simulate_study

from izhi_core import IzhiError, simulate

OWN = "preset: cell\nbase: {model: adapting_current.py, current: 1.2"


@pytest.fixture(autouse=True)
def model_files(tmp_path):
    text = (DATA / "adapting_current.py").read_text()
    shutil.copy(DATA / "adapting_current.py", tmp_path)
    (tmp_path / "capital.py").write_text(text.replace('"c": 5, ', "").replace("p.c,", "5.0,"))


def parameters(study, *index):
    (cell,) = study.design.network(index, study.path.parent).populations.values()
    return cell.parameters


def test_an_exact_name_wins(load, tmp_path):
    study = load(OWN + ", c: 2}\ngrid: {C: [0.1, 0.5]}\nbaseline: {C: 0.5}")
    assert (parameters(study, 0), study.baseline) == ({"c": 2, "C": 0.1}, {"C": 0.5})
    assert not study.warnings
    (tmp_path / "t.csv").write_text("Case,Model,C,c\nx,adapting_current.py,0.1,2\n")
    assert parameters(load("preset: cell\ncases: t.csv"), 1) == {"c": 2, "C": 0.1}
    assert parameters(load("preset: cell\nbase: {model: capital.py, c: 0.1}")) == {"C": 0.1}


def test_a_parameter_in_the_wrong_case_is_read_with_a_warning(load):
    study = load("preset: cell\ngrid:\n  D: [2, 4]")
    assert study.baseline == {"d": 2}
    assert "s.yaml:3: the model has no parameter 'D', so it is read as 'd'" in study.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("preset: cell\nbase: {c: -50}\ngrid: {C: [-60]}", "3: 'C' and 'c' differ only in case"),
        ("preset: cell\nbase: {C: -50}\ncases: {x: {c: -60}}", "3: 'C' and 'c' differ only in"),
        ("preset: cell\nbase: {model: capital.py, C: 1, c: 2}", "2: 'c' and 'C' differ only in"),
        (
            "preset: network\nbase: {populations: {a: {size: 1, parameters: {c: -50}}}}\n"
            "vary: {populations.a.parameters.C: -60}",
            "3: 'C' and 'c' differ only in case",
        ),
        ("preset: cell\nbase:\n  C: 100", "3: the reset c puts v at 100, above v_peak (30)"),
        ("preset: cell\nbase:\n  v_peak: -70", "3: the reset puts v at -65, above v_peak (-70)"),
        (OWN + ", c: {uniform: [0, 16]}}", "2: the reset c puts v at 16, above v_threshold (15)"),
    ],
)
def test_a_name_that_would_set_the_wrong_parameter_is_refused(load, text, message):
    with pytest.raises(IzhiError) as error:
        load(text)
    assert f"s.yaml:{message}" in str(error.value)


NAMES = ["L2.3I", "L2/3 E", "2.30", "007", "true", "a.Size", "populations", "x.0", "É\\1"]


@pytest.mark.parametrize("name", NAMES)
def test_any_name_keeps_its_spelling_and_can_be_swept(load, name, tmp_path):
    study = load(f"""
preset: network
base:
  duration_ms: 300
  populations:
    {name}: {{size: 2}}
    L2: {{size: 1}}
  projections:
    {name}: {{source: {name}, target: L2}}
grid:
  Populations.{name}.Current: [0, 10]
sample: {{size: 2, ranges: {{projections.{name}.weight: [30, 40]}}}}
expect:
- claim: drive
  measure: rate_hz
  population: {name}
  to: {{populations.{name}.current: 10}}
  change: rises
""")
    axis = "populations." + name.replace("/", "_").replace("\\", "_") + ".current"
    assert (study.spec.expect[0].population, study.spec.expect[0].to) == (name, {axis: 10})
    spikes = simulate_study(study.path, tmp_path)
    assert sum(each.startswith("projections.") for each in spikes.coords) == 1
    assert set(spikes.sel({axis: 10}).izhi.spikes().population) == {name, "L2"}
    assert spikes.sel({axis: 0}).izhi.spikes().empty


def test_names_that_differ_in_case_are_different_names(load):
    study = load(
        "preset: network\nbase:\n  populations: {E: {size: 1}, e: {size: 2}}\n"
        "  projections: {P: {source: E, target: e}}\n"
        "grid: {projections.P.source: [e, E]}\n"
        "cases: {more: {populations.L5.PT: {size: 3}}}"
    )
    assert study.baseline == {"case": "base", "projections.P.source": "E"}
    assert list(study.design.network((1, 0), None).populations) == ["E", "L5.PT", "e"]
    run = simulate(
        preset="network", populations={"L2.3": {"size": 1}}, **{"populations.L2.3.size": 4}
    )
    np.testing.assert_array_equal(run.population_size, [4, 4])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "preset: cell\nbase:\n  stimulus: {kind: sines, frequency_hz: 400, amplitude: 1}\n"
            "grid: {dt_ms: [0.1, 1]}",
            "s.yaml:3: dt_ms 1 cannot resolve the period of a sine of 400 Hz",
        ),
        (
            "preset: network\nbase: {populations: {a: {size: 1}}}\n"
            "cases: {more: {populations.b: {size: 1, model: leaky_if}}}\ngrid: {dt_ms: 0.1}",
            "make integrator izhikevich2003 in some and rk2 in others",
        ),
        (
            "preset: cell\nbase: {stimulus: [{kind: noise, sd: 1}, {kind: noise, sd: 2}]}\n"
            "grid: {stimulus.0.sd: [1, 3]}",
            "may swap their random numbers",
        ),
        (
            "preset: network\nbase: {populations: {a: {size: 200, model: leaky_if, "
            "parameters: {v_reset: 12, v_threshold: {normal: [16, 3]}}}}}",
            "in some neurons the reset v_reset puts v at 12, above v_threshold",
        ),
        (
            "preset: cell\nbase: {model: leaky_if, c_m: {normal: [1, 1]}}",
            "some neurons may draw a negative c_m",
        ),
        (
            "preset: cell\nbase: {stimulus: {kind: pulse_train, amplitude: 1, width_ms: 5, "
            "period_ms: 2}}",
            "width_ms is over period_ms",
        ),
    ],
)
def test_a_study_that_hardly_means_what_it_says_gets_a_warning(load, text, message):
    (warning,) = load(text).warnings
    assert message in warning
