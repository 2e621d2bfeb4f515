"""What izhi makes of a user's file, what it says about it, and what it refuses."""

import gzip
import pickle
import re
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from helpers import DATA, assert_same_spikes

from izhi_core import IzhiError, simulate
from izhi_core.files.currents import Choices, read_current
from izhi_core.files.matrices import read_matrix
from izhi_core.pipeline.studies import load_study
from izhi_core.study.loading.case_table import read_cases

ATF = (
    'ATF\t1.0\n3\t5     \n"AcquisitionMode=Episodic Stimulation"\n"YTop=200,4000"\n'
    '"Signals="\t"IN 0"\t"IN 1"\t"IN 0"\t"IN 1"\n'
    '"Time (s)"\t"Trace #1 (mV)"\t"Trace #1 (pA)"\t"Trace #2 (mV)"\t"Trace #2 (pA)"\n'
    "0\t-70\t9\t-70\t1\n5e-1\t-60\t9\t-60\t2.5\n"
)
WEIGHTS = np.array([[0, 1, 2], [0, 0, 3], [4.5, 0, 0]])


@pytest.fixture
def saved(tmp_path):
    def save(content, name="f.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


def dense(matrix, shape=(3, 3)):
    return scipy.sparse.csr_array((matrix.weights, matrix.targets, matrix.starts), shape).toarray()


def cell(file, model="izhikevich", **keys):
    return {"model": model, "stimulus": {"kind": "recorded", "file": str(file), **keys}}


def circuit(file, size=3, **keys):
    wiring = {"source": "w", "target": "w", "matrix": str(file), **keys}
    return {"populations": {"w": {"size": size, "current": 10}}, "projections": {"p": wiring}}


@pytest.mark.parametrize(
    ("name", "ms"),
    [
        *((x, 1000) for x in ("Time (sec)", "timeSec", "Time_s_", "tsec", "Seconds", "Zeit [Sek]")),
        *((x, 1000) for x in ("time since onset (s)", "time_s_corrected", "duration_s")),
        *((x, 1) for x in ("time", "times", "ts", "Time (mS)", "time of the second pulse", "x")),
        *((x, 0.001) for x in ("t (μs)", "TIME (ΜS)", "time_usec", "Time in microseconds")),
        ("Time (minutes)", 60_000),
    ],
)
def test_the_unit_of_time_however_it_is_written(saved, name, ms):
    assert read_current(saved(f"{name},I\n0,1\n20,2\n")).values[1].tolist() == [20 * ms, 2]


@pytest.mark.parametrize(
    ("text", "choices"),
    [
        ("# current time_s\n1 0\n2.5 0.5\n", {}),
        ("Time (s)  Current (pA)\n0   1\n0.5   2.5\n", {}),
        ("time,current\ns,pA\n0,1\n0.5,2.5\n", {}),
        ("time,current\n# s,pA\n0,1\n0.5,2.5\n", {}),
        ("# time in seconds\n0,1\n0.5,2.5\n", {}),
        ("Date,2024-05-01\nGain,5\nTime (s),Ch1\n0,1\n0.5,2.5\n", {}),
        ("0,1\n0.0,1.0\n500.0,2.5\n", {}),
        ("time_s,0\n0.0,1\n0.5,2.5\n", {}),
        (",current\n0.0,1\n500.0,2.5\n", {}),
        ("# current injection, cell 3\n0,1\n500,2.5\n", {}),
        ("Current injection\n0,1\n500,2.5\n", {}),
        ("Step current\n,0,1\n,500,2.5\n", {}),
        ("Time point,voltage clamp current\n0,1\n500,2.5\n", {}),
        ("x,stim_time_course\n0,1\n500,2.5\n", {}),
        ("time,s\n0,1\n500,2.5\n", {}),
        ("# Time (s) Injected current (pA)\n0 1\n0.5 2.5\n", {}),
        ("0 1 # onset\n500 2.5\n% the end\n", {}),
        ('"t" "I"\n"0" "1"\n"500" "2.5"\n', {}),
        ("0\t\t1\n500\t2.5\n", {}),
        ("0,0 1,0\n500,0 2,5\n", {}),
        ("0,1\n0.5,2.5\n", {"time_unit": "s"}),
        ("1\n2.5\n", {"interval_ms": 500}),
        ("sample,current\n10,1\n20,2.5\n", {"interval_ms": 50}),
        ("0,7,1\n500,7,2.5\n", {"column": "3"}),
        (ATF, {"column": "trace #2"}),
    ],
)
def test_a_current_in_any_layout(saved, text, choices):
    found = read_current(saved(text), Choices(**choices))
    assert found.values.tolist() == [[0, 1], [500, 2.5]]
    assert not found.reading.doubts


@pytest.mark.parametrize(
    ("text", "choices", "message"),
    [
        (",current\n0,0.0\n1,10.0\n", {}, "1: the file has no times, as column 1 only numbers"),
        (",0\n0,0.0\n1,10.0\n", {}, "1: the file has no times"),
        ("time (samples),I\n0,1\n5,2\n", {}, "1: the file has no times"),
        ("current,voltage\n1,-70\n2,-60\n", {}, "1: the file has no times"),
        ("membrane potential,current\n-70,1\n-60,2\n", {}, "1: the file has no times"),
        ("t,Vm\n0,-70\n", {}, "1: column 'Vm' is a voltage"),
        ("# time_s membrane_potential\n0 -70\n", {}, "1: column 'membrane_potential' is a volt"),
        (ATF, {"column": "2"}, "6: column 'Trace #1 (mV)' is a voltage"),
        (ATF, {}, "6: the current is not plain to see. Of the columns 3 'Trace #1 (pA)', 5"),
        ("t,Vm,temperature\n0,-70,22\n", {}, "1: the current is not plain to see"),
        ("t,a,b\n0,1,2\n", {"column": "c"}, "1: unknown column 'c'"),
        ("0,5,1\n1,7,2\n2,9,1\n", {"column": "3"}, "1: column 1 or 2 could be the time"),
        ("t,i\n0,1\n", {"interval_ms": 1}, "1: column 't' gives the times already"),
        ("t_ms,i\n0,1\n", {"time_unit": "s"}, "1: column 't_ms' is in ms, but time_unit is s"),
        ("time,current\n0,1,5\n1,2,5\n", {}, "2: this row has more cells than the header"),
        ("about 0,1\n5,2\n", {}, "1: column 1 holds 'about 0'"),
        ("#DIV/0!,1\n5,2\n", {}, "1: column 1 holds '#DIV/0!'"),
        ("t,i\n0 ms,1\n", {}, "2: column 1 holds '0 ms'. Write the number alone"),
        ('t,i,note\n0,1,"open\n5,2,\n', {}, "2: a quote is opened here and never closed"),
    ],
)
def test_a_current_is_refused_for_its_real_cause(saved, text, choices, message):
    with pytest.raises(IzhiError) as error:
        read_current(saved(text), Choices(**choices))
    assert f"f.csv:{message}" in str(error.value)


def test_a_current_from_arrays(tmp_path):
    rows = np.array([[0, 1], [250, 7], [500, 2.5], [750, 0]])
    t, i = rows.T
    np.save(tmp_path / "columns.npy", rows)
    np.save(tmp_path / "rows.npy", rows.T)
    np.savetxt(tmp_path / "rows.txt", (t, i))
    np.save(tmp_path / "records.npy", pd.DataFrame({"I": i, "t_s": t / 1000}).to_records())
    np.save(tmp_path / "samples.npy", i)
    np.savez(tmp_path / "two.npz", t=t, first=-i, second=i, other=np.arange(9))
    np.savez(tmp_path / "sweeps.npz", t=t, I=[-i, i])
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        for sheet, values in (("first", -rows), ("second", rows)):
            pd.DataFrame(values, columns=["t", "I"]).to_excel(book, sheet_name=sheet)
    choices = {"samples": Choices(interval_ms=250), "two": Choices("second")}
    choices["sweeps"] = Choices(column="I 2")
    for path in tmp_path.iterdir():
        found = read_current(path, choices.get(path.stem, Choices()))
        assert found.values.tolist() == rows.tolist(), path.name
    with pytest.raises(IzhiError, match="2 'first', 3 'second', choose one with `column`"):
        read_current(tmp_path / "two.npz")


def test_a_step_in_seconds_is_the_run_of_the_step_in_ms(saved):
    ms = saved("0,0\n99.9,0\n100,10\n600,10\n600.1,0\n", "ms.csv")
    rows = "0,0\n0.0999,0\n0.1,10\n0.6,10\n0.6001,0\n"
    step = {"kind": "step", "start_ms": 100, "stop_ms": 600, "amplitude": 10}
    stimuli = (
        cell(ms),
        cell(saved("Time (sec),Current\n" + rows, "s.csv")),
        cell(saved(rows), time_unit="seconds"),
        {"stimulus": step},
    )
    *runs, stepped = (simulate(preset="cell", v0=-70, dt_ms=0.1, **each) for each in stimuli)
    assert len({str(run.run_id.values) for run in runs}) == 1
    assert runs[1].sizes["spike"] == stepped.sizes["spike"] == 12


@pytest.mark.parametrize(
    ("header", "keys", "warning"),
    [
        ("t,I (pA)", {"model": "leaky_if"}, "in pA, and the model takes nA.*`gain: 0.001`"),
        ("t,I (pA)", {"model": "leaky_if", "gain": 2}, "`gain: 0.001`"),
        ("t,I (pA)", {"model": "leaky_if", "gain": 0.002}, None),
        ("t,I_nA", {"model": "leaky_if"}, None),
        ("t,I (uA/cm^2)", {"model": "hodgkin_huxley"}, None),
        ("t,I (pA)", {}, "in pA, and the model takes mV/ms.*set `gain` to what 1 pA is"),
        ("t,I (pA)", {"gain": 1}, None),
        ("t,I (pA/pF)", {}, None),
        ("t,I_Na", {}, None),
        ("time (10^-3 s),I", {}, "read as ms, but their header says"),
        ("# time in seconds, converted to ms\nt,I", {}, "read as ms, but line 1 says"),
    ],
)
def test_a_doubtful_unit_is_said_and_changes_no_value(project, saved, header, keys, warning):
    studies = [
        load_study(project.study(preset="cell", base=cell(saved(text), **keys)))
        for text in (f"{header}\n0,1\n50,2\n", "0,1\n50,2\n")
    ]
    assert studies[0].run_ids == studies[1].run_ids
    assert len(studies[0].warnings) == bool(warning)
    assert all(re.search(f"yaml:4: .*{warning}", each) for each in studies[0].warnings)


def test_times_that_look_like_seconds_are_doubted_in_python_too(saved):
    path = saved("".join(f"{k / 10_000},1\n" for k in range(100)))
    with pytest.warns(RuntimeWarning) as caught:
        simulate(preset="cell", **cell(path))
    assert any("look more like seconds" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    "text",
    [
        ",B,A,C\nA,1,0,2\nB,0,0,3\nC,0,4.5,0\n",
        "# B,A,C\nA,1,0,2\nB,0,0,3\nC,0,4.5,0\n",
        ",0,1,2\n2,4.5,0,0\n0,0,1,2\n1,0,0,3\n",
        ",71,72,73\n71,0,1,2\n72,0,0,3\n73,4.5,0,0\n",
        "id,A,B,C\n71,0,1,2\n72,0,0,3\n73,4.5,0,0\n",
        "post,A,B,C\npre,,,\nA,0,1,2\nB,0,0,3\nC,4.5,0,0\n",
        ",pre,post,x\npre,0,1,2\npost,0,0,3\nx,4.5,0,0\n",
        "A,B,C,neuron,notes\n0,1,2,A,checked\n0,0,3,B,\n4.5,0,0,C,\n",
        ",neuron,A,B,C\n0,A,0,1,2\n1,B,0,0,3\n2,C,4.5,0,0\n",
        "0,0,1,2\n1,0,0,3\n2,4.5,0,0\n",
        "My weights\n0 1 2\n0 0 3\n4.5 0 0\n",
        pd.DataFrame(WEIGHTS).to_string(),
    ],
)
def test_a_matrix_in_any_layout(saved, text):
    np.testing.assert_array_equal(dense(read_matrix(saved(text), (3, 3))), WEIGHTS)


def test_truth_values_are_synapses_of_weight_one(saved):
    matrix = read_matrix(saved(pd.DataFrame(WEIGHTS > 0).to_csv()), (3, 3))
    np.testing.assert_array_equal(dense(matrix), WEIGHTS > 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target,weight\n0,1,2\n1,2,3\n2,0,4\n", ":1: with the columns source, target, wei"),
        (
            "# pre post w\n0 1 2\n1 2 3\n2 0 4\n",
            ":1: with the columns pre, post, w, this is a list",
        ),
        ("i,j,w\n0,1,2\n1,2,3\n2,0,4\n", ":1: with the columns i, j, w"),
        ("from,to\nA,B\n", ":1: with the columns from, to"),
        (",B,A,D\nA,1,0,2\nB,0,0,3\nC,0,4,0\n", ":1: the rows and the columns share labels"),
        (",E,I,E\nE,1,0,2\nE,0,0,3\nI,0,4,0\n", ":1: the rows and the columns share labels"),
        (",0,1\n0,1,2\n1,3,4\n", " has 2 rows and 2 columns. Give it 3 rows"),
        ("0,1,\n2,0,\n3,4,\n", " has 3 rows and 2 columns"),
        ("0,1,2\n0,0\n4,0,0\n", ":2: this row has 2 cells, and another has 3"),
        ("0,1,2\n0,NaN,1\n4,0,0\n", ":2: column 2 holds 'NaN'. For no synapse, write 0"),
    ],
)
def test_a_matrix_is_refused_for_its_real_cause(project, saved, text, message):
    with pytest.raises(IzhiError) as error:
        load_study(project.study(preset="network", base=circuit(saved(text))))
    assert "s.yaml:11: " in str(error.value)
    assert f"f.csv{message}" in str(error.value)


def test_a_blank_among_written_zeros_is_doubted(saved):
    (doubt,) = read_matrix(saved("0,1,2\n0,0,\n4,0,0\n"), (3, 3)).reading.doubts
    assert "f.csv:2: a blank cell is read as no synapse" in doubt


@pytest.mark.parametrize(
    ("corner", "is_doubted"),
    [("post\\pre", True), ("target", True), ("To / From", True), ("pre\\post", False), ("", False)],
)
def test_a_corner_that_calls_the_rows_targets_is_doubted(saved, corner, is_doubted):
    text = f"{corner},A,B,C\nA,0,1,0\nB,0,0,2\nC,3,0,0\n"
    doubts = read_matrix(saved(text), (3, 3)).reading.doubts
    assert ["Transpose the table" in each for each in doubts] == [True] * is_doubted


def test_a_named_array_is_the_run_of_the_clean_file(tmp_path):
    np.savetxt(tmp_path / "w.csv", WEIGHTS, delimiter=",")
    path = tmp_path / "w.mat"
    scipy.io.savemat(path, {"W": scipy.sparse.csc_array(WEIGHTS), "D": WEIGHTS.T, "who": "me"})
    clean = simulate(preset="network", **circuit(tmp_path / "w.csv"))
    named = simulate(preset="network", threads=2, **circuit(path, array="W"))
    assert_same_spikes(clean, named)
    assert (
        clean.run_id
        == named.run_id
        != simulate(preset="network", **circuit(path, array="D")).run_id
    )
    for keys, message in (
        ({}, r"several arrays. Name one with `array`: 'W' \(3 × 3\), 'D'"),
        ({"array": "Ws"}, "unknown array 'Ws'. Did you mean 'W'"),
        ({"array": "who"}, "'who' is no array of numbers"),
    ):
        with pytest.raises(IzhiError, match=message):
            simulate(preset="network", **circuit(path, **keys))


def test_a_large_sparse_matrix_is_never_written_out(tmp_path):
    n = 1_000_000  # 8 TB in full
    ring = scipy.sparse.coo_array((np.ones(n), (np.arange(n), np.roll(np.arange(n), 1))))
    scipy.sparse.save_npz(tmp_path / "a.npz", ring, compressed=False)
    scipy.io.savemat(tmp_path / "b.mat", {"W": ring})
    scipy.sparse.save_npz(tmp_path / "c.npz", ring.T, compressed=False)
    a, b, c = (read_matrix(path, (n, n)) for path in sorted(tmp_path.iterdir()))
    assert a.digest == b.digest != c.digest
    np.testing.assert_array_equal(a.targets, ring.col)


def test_a_long_table_is_read_across_its_blocks(saved):
    text = "t,i\n" + "".join(f"{k},{k % 7}\n" for k in range(60_000))
    assert read_current(saved(text)).values.tolist() == [[k, k % 7] for k in range(60_000)]
    with pytest.raises(IzhiError, match=r"f\.csv:60002: column 2 holds 'x'"):
        read_current(saved(text + "60000,x,\n"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"MATLAB 7.3 MAT-file" + bytes(600), "v7.3 file.*'-v7'"),
        ((DATA / "written" / "matrix_octave.mat").read_bytes()[:170], "damaged or cut short"),
        (b"# Created by Octave 7.3\n# type: sparse matrix\n1 2 3\n", "Octave's own text format"),
        (b"ABF2" + bytes(99), "Axon binary file, which Clampfit can save as .atf"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "old xls format.*xlsx"),
        (gzip.compress(b"0,1\n", mtime=0), "compressed"),
        (pickle.dumps(WEIGHTS), "a Python pickle.*.npy, .npz or .mat"),
        (b"PK\x03\x04", "damaged or cut short"),
        (WEIGHTS.tobytes(), "not a text file.*.npy, .npz or .mat"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_another_format_is_named(saved, content, message):
    with pytest.raises(IzhiError, match=f"f.dat: .*{message}"):
        read_matrix(saved(content, "f.dat"), (3, 3))


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array({"W": WEIGHTS}), "holds Python objects"),
        (WEIGHTS * 1j, "no array of real numbers"),
        (np.where(WEIGHTS == 3, np.nan, WEIGHTS), r"row 2, column 3 \(from 1\) is nan"),
        (np.ones((3, 3, 2)), "the array is 3 × 3 × 2"),
    ],
)
def test_an_array_that_is_no_matrix(tmp_path, array, message):
    np.save(tmp_path / "w.npy", array)
    with pytest.raises(IzhiError, match=message):
        read_matrix(tmp_path / "w.npy", (3, 3))


@pytest.mark.parametrize(
    ("text", "cases"),
    [
        ("case,notes\nname,current\nmodel,x\n", {"name": {}, "model": {}}),
        ("# case,cell_type\na,RS\n", {"a": {"cell_type": "RS"}}),
        ("# a b\n0.02 0.2\n", {"row 1": {"a": 0.02, "b": 0.2}}),
        ("Author,me\n\ncase,d\nweak,2\n", {"weak": {"d": 2}}),
        ("Row,d\nweak,2\n", {"weak": {"d": 2}}),
        (",Unnamed: 0,d\n0,4,2\n", {"row 1": {"d": 2}}),
        ("stimulus.file\nmy file 1.csv\n", {"row 1": {"stimulus.file": "my file 1.csv"}}),
    ],
)
def test_cases_in_any_layout(saved, text, cases):
    assert read_cases(saved(text), str).overrides == cases


def test_no_case_vanishes_without_a_word(project, saved):
    saved("case,weight_inh\na,0.5\n# of inputs halved,2\n# old,3\n# see above, in May\nb,NaN\n")
    study = load_study(project.study(cases="f.csv"))
    assert study.design.axes[0].labels == ["a", "# of inputs halved", "b"]
    assert "skipped line 4 ('# old,3'), line 5" in study.files[0]
    aside, gap = study.warnings
    assert "f.csv:4: '# old' looks like a case" in aside
    assert "f.csv:6: column 'weight_inh' is NaN" in gap


def test_check_says_what_it_understood(project, saved):
    saved(ATF, "cell.atf")
    saved("Weights of May\n,B,A,C\nA,1,,2\nB,,,3\nC,,4.5,\n", "w.csv")
    saved(",case,dt_ms,notes\n0,fine,0.5,x\n", "cases.csv")
    base = circuit("w.csv")
    base["populations"]["w"] |= cell("cell.atf", column="Trace #2")
    project.study(preset="network", base=base, cases="cases.csv")
    lines = [" ".join(line.split()) for line in project.izhi("check", "s.yaml").splitlines()]
    assert [line for line in lines if line.startswith("file")] == [
        "file cases.csv: 1 case, named in column 'case'; sets dt_ms; "
        "skipped column 1 (an index), column 'notes'",
        "file cell.atf: a current of 2 rows, from 0 to 500 ms; time is column 'Time (s)', in s; "
        "current is column 'Trace #2 (pA)', in pA; skipped the Axon header (lines 1 to 5), "
        "column 'Trace #1 (mV)', column 'Trace #1 (pA)', column 'Trace #2 (mV)'",
        "file w.csv: a matrix of 3 × 3 (sources × targets) with 4 synapses; 5 blank cells taken "
        "as 0; rows labelled A, B, C; columns labelled B, A, C; columns put in the order of the "
        "rows; skipped line 1 ('Weights of May')",
    ]


def test_text_tables_load_no_heavy_library(project, saved):
    base = circuit(saved("0,1\n2,0\n", "w.csv"), size=2)
    base["populations"]["w"] |= cell(saved("0,1\n50,2\n"))
    path = project.study(preset="network", base=base, cases=str(saved("dt_ms\n0.5\n", "c.csv")))
    code = (
        "import sys, pathlib; from izhi_core.study.loading.load import read_study;"
        "read_study(pathlib.Path(sys.argv[1]), 1e9, lambda *_: []);"
        "print({'pandas', 'scipy', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True) == "set()\n"


@pytest.mark.parametrize(
    "head",
    [
        "# current (nA) as a function of time (ms)",
        "# current ramp, first time",
        "# time was in seconds, now ms",
        "time,current\nms,nA",
        *(f"time,{name}" for name in ("PV", "V1 input", "Layer V", "v2", "EPSC (-70 mV)")),
    ],
)
def test_words_above_a_current_do_not_change_it(saved, head):
    found = read_current(saved(f"{head}\n0,0\n500,2\n1000,10\n"))
    assert found.values.tolist() == [[0, 0], [500, 2], [1000, 10]]


def test_a_comment_that_may_or_may_not_swap_the_columns_is_refused(saved):
    with pytest.raises(IzhiError, match="either column could be the time"):
        read_current(saved("# I(t), time in ms\n0,0\n500,2\n1000,10\n"))


def test_one_column_below_a_comment(saved):
    found = read_current(saved("# sampled every 0.05 ms\n1\n4\n"), Choices(interval_ms=0.05))
    assert found.values.tolist() == [[0, 1], [0.05, 4]]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("time_ms,holding_current,stim\n0,1,2\n9,1,3", "'holding_current' is taken as the current"),
        ("time_ms,mean,current_sem\n0,1,2\n9,1,3", "and not 2 'mean'"),
        (",current\n0,1.5\n10,2.5\n20,0.5", "may number the samples"),
        ("time_s,current\n1700000000,1\n1700000001,2", "outside a run of 1,000 ms"),
        ("time_ms;current\n0;1\n1.000;2", "may separate thousands"),
    ],
)
def test_a_current_that_could_be_read_another_way_is_doubted(saved, text, warning):
    with pytest.warns(RuntimeWarning, match=warning):
        simulate(preset="cell", **cell(saved(text)))


def test_a_unit_in_an_array_of_its_own_is_not_passed_over(tmp_path):
    np.savez(tmp_path / "i.npz", t=np.arange(0, 10, 0.01), I=np.ones(1000), time_unit="s")
    assert "'time_unit' may say otherwise" in read_current(tmp_path / "i.npz").reading.doubts[0]


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ('"","V2","V3","V1"\n"2",0,3,0\n"3",0,0,4.5\n"1",1,2,0\n', WEIGHTS),
        ("0,1,2\n,1.5,2.0\n,,4.0\n,,\n", [[0, 1.5, 2], [0, 0, 4], [0, 0, 0]]),
    ],
)
def test_labels_of_a_matrix_are_never_weights_and_move_with_them(saved, text, weights):
    np.testing.assert_array_equal(dense(read_matrix(saved(text), (3, 3))), weights)


def test_blanks_between_spaces_are_refused(saved):
    text = pd.DataFrame(np.where(np.eye(3), np.nan, 1.5)).to_string(na_rep="")
    with pytest.raises(IzhiError, match="an empty cell cannot be seen"):
        read_matrix(saved(text), (3, 3))


def test_a_merged_cell_and_a_commented_note_are_doubted(saved, tmp_path):
    book = openpyxl.Workbook()
    for row in (["My cases"], ["case", "current"], ["x", 5], ["y", None]):
        book.active.append(row)
    for cells in ("A1:B1", "B3:B4"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "t.xlsx")
    (doubt,) = read_cases(tmp_path / "t.xlsx", str).reading.doubts
    assert "B3:B4 are merged" in doubt
    table = saved("notes,case,current\n# check this,x,2\n,y,3\n")
    assert "looks like a case" in read_cases(table, str).reading.doubts[0]
