"""Recorded currents: their columns, their units, and what is refused."""

import re

import numpy as np
import pandas as pd
import pytest
from files.samples import ATF, cell, saved_forms

from izhi_core import IzhiError, simulate
from izhi_core.files.currents import Choices, read_current
from izhi_core.pipeline.studies import load_study

CURRENT = "time_ms,current\n0,1.5\n0.5,-2.25\n10,0\n"


@pytest.mark.parametrize("form", saved_forms(CURRENT))
def test_a_current_is_the_same_however_it_was_saved(tmp_path, form):
    (tmp_path / "i.csv").write_bytes(saved_forms(CURRENT)[form])
    assert read_current(tmp_path / "i.csv").values.tolist() == [[0, 1.5], [0.5, -2.25], [10, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,i\n0,1\n#N/A,2", "3: column 1 holds '#N/A'"),
        ("t,i\n0,1\n1,NaN", "3: column 2 holds 'NaN'"),
        ("t,i\n0,1\n1,", "3: column 2 holds ''"),
        ("t,i\n5,1\n2,1", "3: the time does not increase"),
        ("1\n2", "1: the file has no times"),
    ],
)
def test_a_mistake_in_a_current_names_its_line(tmp_path, text, message):
    (tmp_path / "i.csv").write_text(text)
    with pytest.raises(IzhiError) as error:
        read_current(tmp_path / "i.csv")
    assert f"i.csv:{message}" in str(error.value)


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
        ("# units: s\n0 1\n0.5 2.5\n", {}),
        ("time (s)   current\n--------   -------\n0   1\n0.5   2.5\n", {}),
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
        ("time_step,I\n10,1\n20,2.5\n", {"interval_ms": 50}),
        ("time (ds),I\n0,1\n0.5,2.5\n", {"time_unit": "s"}),
        ("0.0D+00 1.0D+00\n5.0D+02 2.5D+00\n", {}),
        ("sample,current\n10,1\n20,2.5\n", {"interval_ms": 50}),
        ("0,7,1\n500,7,2.5\n", {"column": "3"}),
        (ATF, {"column": "trace #2"}),
    ],
)
def test_a_current_in_any_layout(saved, text, choices):
    found = read_current(saved(text), Choices(**choices))
    assert found.values.tolist() == [[0, 1], [500, 2.5]]
    assert not found.reading.warnings


@pytest.mark.parametrize(
    ("text", "choices", "message"),
    [
        (",current\n0,0.0\n1,10.0\n", {}, "1: the file has no times, as column 1 only numbers"),
        (",0\n0,0.0\n1,10.0\n", {}, "1: the file has no times"),
        ("time (samples),I\n0,1\n5,2\n", {}, "1: the file has no times"),
        ("time_step,I\n0,1\n5,2\n", {}, "1: the file has no times"),
        ("time (10^-4 s),I\n0,1\n", {}, "1: column 'time (10^-4 s)' is in '10^-4 s', a unit that"),
        ("t [ps],I\n0,1\n", {}, "1: column 't [ps]' is in 'ps', a unit that is not known"),
        ("time_days,I\n0,1\n", {}, "1: column 'time_days' is in 'days', a unit that is not"),
        ("t,I\n0,1_5\n", {}, "2: column 2 holds '1_5'"),
        ("current,voltage\n1,-70\n2,-60\n", {}, "1: the file has no times"),
        ("membrane potential,current\n-70,1\n-60,2\n", {}, "1: the file has no times"),
        ("t,Vm\n0,-70\n", {}, "1: column 'Vm' is a voltage"),
        ("# time_s membrane_potential\n0 -70\n", {}, "1: column 'membrane_potential' is a volt"),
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
        ("time (10^-3 s),I", {}, None),
        ("time (corrected),I", {}, "read as ms, but their header says 'corrected'"),
        ("# foo bar", {}, "'# foo bar' may name the columns, but is not understood"),
        ("when,I", {}, "takes column 'when' as the time"),
        ("when,I", {"time_unit": "ms"}, None),
        ("# time in seconds, converted to ms\nt,I", {}, "read as ms, but line 1 says"),
    ],
)
def test_an_uncertain_unit_is_said_and_changes_no_value(project, saved, header, keys, warning):
    studies = [
        load_study(project.study(preset="cell", base=cell(saved(text), **keys)))
        for text in (f"{header}\n0,1\n50,2\n", "0,1\n50,2\n")
    ]
    assert studies[0].run_ids == studies[1].run_ids
    assert len(studies[0].warnings) == bool(warning)
    assert all(re.search(f"yaml:4: .*{warning}", each) for each in studies[0].warnings)


def test_times_that_look_like_seconds_get_a_warning_in_python_too(saved):
    path = saved("".join(f"{k / 10_000},1\n" for k in range(100)))
    with pytest.warns(RuntimeWarning) as caught:
        simulate(preset="cell", **cell(path))
    assert any("look more like seconds" in str(each.message) for each in caught)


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
        ("time,current\n0,5\n1,5\n2,5", "end at 2 in a run of 1,000 ms, as seconds would"),
        (",current\n0,1.5\n10,2.5\n20,0.5", "may number the samples"),
        ("time_s,current\n1700000000,1\n1700000001,2", "outside a run of 1,000 ms"),
        ("time_ms;current\n0;1\n1.000;2", "may separate thousands"),
    ],
)
def test_a_current_that_could_be_read_another_way_gets_a_warning(saved, text, warning):
    with pytest.warns(RuntimeWarning, match=warning):
        simulate(preset="cell", **cell(saved(text)))


def test_a_unit_in_an_array_of_its_own_is_not_passed_over(tmp_path):
    np.savez(tmp_path / "i.npz", t=np.arange(0, 10, 0.01), I=np.ones(1000), time_unit="s")
    assert "'time_unit' may say otherwise" in read_current(tmp_path / "i.npz").reading.warnings[0]


def test_a_sampling_rate_is_the_run_of_its_interval(project, saved):
    path = saved("1\n4\n2\n")

    def run_ids(**keys):
        return load_study(project.study(preset="cell", base=cell(path, **keys))).run_ids

    assert run_ids(sampling_rate_hz=1000) == run_ids(interval_ms=1) != run_ids(interval_ms=2)
    with pytest.raises(IzhiError, match="give interval_ms or sampling_rate_hz, not both"):
        run_ids(sampling_rate_hz=1000, interval_ms=1)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("a,b\n1,0\n2.5,500\n", {"columns": {"time": "b", "current": "a"}}),
        (",I\n0,1\n500,2.5\n", {"columns": {"time": 1}}),
        ("1,0\n2.5,500\n", {"columns": {"time": 2}}),
        ("time,I,clock (s)\n7,1,0\n8,2.5,0.5\n", {"columns": {"time": "clock (s)"}}),
        ("I,tock\n1,10\n2.5,20\n", {"columns": {"time": "tock"}, "interval_ms": 50}),
        ("time,I\n7,1\n7,2.5\n", {"columns": {"time": None}, "interval_ms": 500}),
    ],
)
def test_what_columns_says_is_final(project, saved, text, keys):
    found, clean = (
        load_study(project.study(preset="cell", base=base))
        for base in (cell(saved(text), **keys), cell(saved("0,1\n500,2.5\n", "clean.csv")))
    )
    assert (found.run_ids, found.warnings) == (clean.run_ids, [])


def test_a_voltage_that_the_user_names_is_played_back_with_a_warning(saved):
    found = read_current(saved(ATF), Choices(column="2"))
    assert found.values.tolist() == [[0, -70], [500, -60]]
    assert "'Trace #1 (mV)' is a voltage" in found.reading.warnings[0]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (pd.Series([1, np.nan, 3, 4], name="I").to_csv(index=False), 3),
        (pd.Series([np.nan, 3, 4], name="I").to_csv(index=False), 2),
        ("1\n2\n\n4\n5\n", 3),
        ("I,Vm\n1,-70\n2,-70\n,\n4,-70\n", 4),
        ("\nI\n1\n# a remark\n2\n3\n\n\n", None),
        ("I\n\n1\n\n2\n\n3\n", None),
    ],
)
def test_a_blank_row_among_samples_may_be_a_missing_one(saved, text, line):
    warnings = read_current(saved(text), Choices(interval_ms=1)).reading.warnings
    assert [f"f.csv:{line}: this blank row" in x for x in warnings] == ([True] if line else [])


def test_sweeps_may_be_rows(tmp_path):
    sweeps = np.random.default_rng(0).normal(size=(5, 50))
    for write, name in ((np.save, "a.npy"), (np.savetxt, "a.txt")):
        write(tmp_path / name, sweeps)
        found = read_current(tmp_path / name, Choices(column="2", interval_ms=1))
        assert (found.values[:, 1].tolist(), found.reading.warnings) == (sweeps[1].tolist(), [])
        write(tmp_path / f"short_{name}", sweeps[:, :9])
        found = read_current(tmp_path / f"short_{name}", Choices(column="2", interval_ms=1))
        assert "but each row could be one" in found.reading.warnings[0]
