"""Tables of cases, however they are saved and laid out."""

import pytest
from files.samples import SAME_CASES, cases_of, saved_forms

from izhi_core import IzhiError
from izhi_core.pipeline.studies import load_study
from izhi_core.study.loading.case_table import read_cases

TABLE = "case,weight_inh,excitatory_ratio,reset_style\ncafé,0.5,0.7,\n007,,0.85,hold_peak\n"


@pytest.mark.parametrize("form", saved_forms(TABLE))
def test_a_case_table_gives_the_same_runs_however_it_was_saved(project, form):
    (project.folder / "t.csv").write_bytes(saved_forms(TABLE)[form])
    assert cases_of(project, "t.csv") == cases_of(project, SAME_CASES)


@pytest.mark.parametrize(
    "table",
    [
        "case,weight_inh\npartial,0.5\nslight,0.9\ntotal,0",
        "case,weight_inh,strength_ie\npartial,,0\ntotal,0,",
        "case,weight_inh,weight_exc\ninhibition,0,\nexcitation,,0.2\ntotal,0,0.2",
    ],
)
def test_a_case_may_be_called_total(project, table):
    (project.folder / "t.csv").write_text(table)
    assert "total" in cases_of(project, "t.csv")[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("case,dt_ms\na,1\nb,0.3", "3: dt_ms 0.3 does not divide"),
        ("case,dt_ms\na,1\na,0.5", "3: the case 'a' is repeated"),
        ("case,dt_ms,DT_MS\na,1,1", "1: the header has 'dt_ms' twice"),
        ("case,dt_ms\na,0,5", "1: the header has a column without a name"),
        (
            'case,n_neurons\na,"1,000"',
            "2: '1,000' could be a decimal or have a thousands separator",
        ),
        ("case;n_neurons;dt_ms\na;1.000;0,5", "2: '1.000' could be"),
        ("case,dt_ms\n", "1: there is only a header"),
        ("\n", " the table is empty"),
    ],
)
def test_a_mistake_in_a_case_table_names_its_line(project, text, message):
    (project.folder / "t.csv").write_text(text)
    with pytest.raises(IzhiError) as error:
        cases_of(project, "t.csv")
    assert f"t.csv:{message}" in str(error.value)


@pytest.mark.parametrize(
    ("text", "cases"),
    [
        ("case,notes\nname,current\nmodel,x\n", {"name": {}, "model": {}}),
        ("# case,cell_type\na,RS\n", {"a": {"cell_type": "RS"}}),
        ("# case,d\nbase,\nweak,2\n", {"base": {}, "weak": {"d": 2}}),
        ("tau,gain\n# a,b\n1,2\n", {"row 1": {"tau": 1, "gain": 2}}),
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


def test_decimal_commas_in_a_lone_column_are_named_as_the_cause(project, saved):
    with pytest.raises(IzhiError, match=r"f\.csv:2: this row has more cells.*with a point"):
        cases_of(project, str(saved("weight_inh\n0,5\n1\n")))
