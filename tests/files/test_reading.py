"""The account of each file that `izhi check` prints."""

from files.samples import ATF, cell, circuit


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
