"""Studies are read, and their mistakes are named with their lines."""

import re

import pytest
from helpers import STUDIES, Project

from izhi_core import IzhiError
from izhi_core.pipeline.config import find_studies
from izhi_core.pipeline.studies import load_study

LONG = "{start: 1, stop: 2, num: 999999}"
WIDE = "{start: 0, stop: 1.1, num: 1000}"
MILLION = f"grid: {{weight_exc: {WIDE}, weight_inh: {WIDE}}}"


@pytest.mark.parametrize("path", sorted(STUDIES.rglob("*.yaml")), ids=lambda path: path.stem)
def test_every_shipped_study_is_valid(path):
    study = load_study(path)
    assert len(study.run_ids) == study.design.n_runs > 0


def test_the_default_study_is_a_thousand_full_size_runs():
    design = load_study(STUDIES / "ablation.yaml").design
    assert design.n_runs >= 1000
    assert {design.network(index, None).n_neurons for index in design.indices()} == {1000}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "seed: 1\ngrid:\n  exitatory_ratio: [0.8]",
            "3: unknown parameter 'exitatory_ratio'. Did you mean 'excitatory_ratio'?",
        ),
        ("seed: 1\nreplicas: 3", "2: unknown key 'replicas'. Did you mean 'replicates'?"),
        ("base:\n  dt_ms: 1\n  DT_ms: 2", "3: 'dt_ms' is also on line 2"),
        ("grid:\n  dt_ms:\n  - 1\n  - 1.0", "4: 'dt_ms' has 1.0 twice"),
        ("grid:\n  dt_ms: []", "2: the axis 'dt_ms' is empty"),
        ("grid:\n  dt_ms:", "2: the axis 'dt_ms' is empty"),
        ("grid:\n  excitatory_ratio: [0,8, 0,9]", "2: '0,8' looks like a decimal comma. Write 0.8"),
        ("base:\n  excitatory_ratio: 0,8", "2: excitatory_ratio: '0,8' has a comma"),
        (
            "grid:\n  excitatory_ratio:\n  - 0.5\n  - 80",
            "4: excitatory_ratio is 80. It should be less than or equal to 1",
        ),
        ("base:\n  weight_exc: .nan", "2: weight_exc: nan is not a finite number"),
        ("base:\n  weight_exc: NaN", "2: weight_exc: 'NaN' is not a number"),
        ("base:\n  weight_exc: true", "2: weight_exc: True is not a number"),
        (
            "base:\n  dt_ms: 1\n  transient_ms: 1000",
            "3: transient_ms (1000) leaves nothing of duration_ms (1000)",
        ),
        (
            "seed: 1\ngrid: {duration_ms: [100, 500]}",
            "2: transient_ms (200) leaves nothing of duration_ms (100)",
        ),
        ("seed: 1\ngrid: {dt_ms: [1, 0.4]}", "2: dt_ms 0.4 does not divide"),
        (
            "seed: 1\nbase: {noise_interval_ms: 0.5}",
            "2: dt_ms 1 does not divide the noise interval of 0.5 ms",
        ),
        (
            "base:\n  reset_style: hold",
            "2: reset_style is 'hold'. It should be 'immediate', 'hold_peak' or",
        ),
        ("seed: 1\nreplicates: 2.5", "2: replicates is 2.5. It should be a valid integer"),
        ("grid:\n\tdt_ms: [1]", "2: not valid YAML"),
        ("grid:\n  dt_ms:[1]", "1: grid is 'dt_ms:[1]'. It should be `key: value` pairs"),
        ("- 1", "1: the content is [1]"),
        ("seed: 1\npreset: brunel", "2: unknown preset 'brunel'. Did you mean 'brunel2000'?"),
        ("grid:\n  weight_exc: {start: 0, stop: 1}", "2: a range needs either step or num"),
        ("cases:\n  a: {dt_ms: 0.5}\n  b:\n    wieght_inh: 0", "4: unknown parameter 'wieght_inh'"),
        ("cases: {a: {dt_ms: 0.5}}\ngrid:\n  dt_ms: [1]", "3: 'dt_ms' is also set by a case"),
        ("seed: 1\ncases: nowhere.csv", "2: there is no file 'nowhere.csv'"),
        ("grid: {dt_ms: [1, 0.5]}\nbaseline: {dt_ms: 0.1}", "2: unknown value of dt_ms '0.1'"),
        (
            "analysis:\n  measures: [rate_hz, cv_is]",
            "2: unknown measure 'cv_is'. Did you mean 'cv_isi'?",
        ),
        ("expect:\n- {claim: c, measure: lv, change: rises, to: {g: 1}}", "2: unknown axis 'g'"),
        (
            "preset: cell\nbase:\n  curent: 1",
            "3: unknown parameter 'curent'. Did you mean 'current'?",
        ),
        (
            "preset: cell\nbase:\n  model: leaky",
            "3: unknown model 'leaky'. Did you mean 'leaky_if'?",
        ),
        (
            "preset: cell\nbase:\n  stimulus:\n  - {kind: stepp}",
            "4: unknown kind 'stepp'. Did you mean 'step'?",
        ),
        (
            "preset: cell\nbase:\n  stimulus:\n  - kind: step",
            "4: 'stimulus.0.amplitude' is missing",
        ),
        ("preset: cell\ngrid:\n  stimulus.0.start_ms: [1]", "3: 'stimulus' has 0 items"),
        (
            "preset: network\nbase: {populations: {E: {size: 5}}}\ngrid:\n  populations.e.size: 1",
            "4: unknown population 'e'. Did you mean 'E'?",
        ),
        ("seed: 1\ngrid: {n_neurons: [10, 5000000]}", "2: one run needs about"),
        (
            "grid:\n  weight_exc: {start: 0, stop: 1, step: 1e-12}",
            "2: 1,000,000,000,001 values are over the limit",
        ),
        (
            "grid:\n  weight_exc: &a {start: 0, stop: 1, num: 9999}\n  weight_inh: *a",
            "3: 99,980,001 conditions are over the limit",
        ),
        ("seed: 1\nreplicates: 20000000", "2: 20,000,000 runs are over the limit of 10,000,000"),
        (f"vary:\n  weight_inh: {LONG}\n  weight_exc: {LONG}", "3: 1,999,998 conditions are over"),
        (f"vary: {{weight_inh: {LONG}}}\nreplicates: 11", "2: 10,999,989 runs are over"),
        (f"vary: {{a.size: {LONG}, b.size: {LONG}, c.size: {LONG}}}", "1: 2,999,997 values are"),
        ("sample:\n  size: 2000000\n  ranges: {a: [0, 1]}", "2: 2,000,000 conditions are over"),
        ("sample:\n  size: 1000000\n  ranges: {eta: [0, 1]}", "3: unknown parameter 'eta'"),
        ("grid:" + "".join(f"\n  x{i}: 1" for i in range(61)), "1: 61 axes are over the limit"),
        (f"grid:\n  excitatory_ratio: {WIDE}\n  weight_inh: {WIDE}", "2: excitatory_ratio is 1.0"),
        (f"{MILLION}\nbaseline: {{weight_inh: 7}}", "2: unknown value of weight_inh '7'"),
        (f"{MILLION}\nanalysis: {{measures: rate}}", "2: unknown measure 'rate'"),
        ("base:\n  " + "a." * 40 + "a: 1", "2: the path 'a.a.a."),
        ("baseline:\n  ? " + "a." * 20_000 + "\n  : 1", "2: the key 'a.a.a."),
        ("base: {weight_inh: " + "1" * 500_000 + "x}", "1: weight_inh: '111"),
        ("cases: " + "a" * 5000, "1: there is no file 'aaa"),
        ("description: &a " + "a" * 10**5 + "\nx: [" + "*a, " * 300 + "]", "1: its aliases expand"),
        ("a: &a [*a]", "1: its aliases nest over 30 levels deep, or one contains itself"),
        ("a: &a {<<: *a}", "1: `<<` merges this mapping into itself"),
        ("- " * 100 + "x", "1: nested over 30 levels deep"),
        (
            "x: [&a0 [1, 1], "
            + ", ".join(f"&a{i + 1} [{f'*a{i}, ' * 9}]" for i in range(12))
            + "]",
            "1: its aliases expand",
        ),
        ("#" * 2**20 + "\n\n", " larger than the limit of 1 MB"),
    ],
    ids=lambda value: re.sub(r"\W+", "_", value[:30]),
)
def test_a_mistake_is_named_with_its_file_and_line(load, text, message):
    with pytest.raises(IzhiError) as error:
        load(text)
    assert f"s.yaml:{message}" in str(error.value)


def test_finding_studies(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder, name in (("a", "x"), ("b", "X"), ("a", "y [1]"), ("b", "runs")):
        Project(folder).study(name)
    assert [path.stem for path in find_studies(["a/*.yaml", "a/y [1].yaml"], [])] == ["x", "y [1]"]
    for patterns, message in (
        (["a/x.yaml", "b/X.yaml"], "would both write to"),
        (["c/*.yaml"], "no study file matches"),
        (["a/x.yml"], "Did you mean 'a/x.yaml'"),
        (["b/runs.yaml"], "reserved"),
    ):
        with pytest.raises(IzhiError, match=message):
            find_studies(patterns, [])
