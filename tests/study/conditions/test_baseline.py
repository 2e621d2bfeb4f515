"""The default baseline."""


def test_cases_are_measured_against_the_base(load):
    study = load(
        "cases: {No: {weight_inh: 0}}\nvary: {dt_ms: [0.5, 0.1]}\n"
        "grid: {weight_exc: [0.1, 0.5], pulse_ms: [2, 3]}"
    )
    assert study.design.axes[0].labels == ["base", "No", "dt_ms=0.5", "dt_ms=0.1"]
    assert study.baseline == {"case": "base", "weight_exc": 0.5, "pulse_ms": 2}
    assert study.design.parameters((1, 0, 1)) == {"weight_inh": 0, "weight_exc": 0.1, "pulse_ms": 3}
    assert load("cases: {a: {dt_ms: 0.5}, control: }").baseline == {"case": "control"}
    stimuli = "preset: cell\ngrid: {stimulus: [{kind: step, amplitude: 1}, []]}"
    assert load(stimuli).baseline == {"stimulus": "[]"}
    assert load("vary: {dt_ms: [0.5, 1]}").baseline == {"case": "dt_ms=1"}
    assert load("preset: cell\nbase: {cell_type: FS}\ngrid: {d: [1, 2, 8]}").baseline == {"d": 2}
