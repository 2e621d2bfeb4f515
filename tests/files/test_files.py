import openpyxl
import pytest

from izhi_core import IzhiError
from izhi_core.files.currents import read_current
from izhi_core.pipeline.studies import load_study

TABLE = "case,weight_inh,excitatory_ratio,reset_style\ncafé,0.5,0.7,\n007,,0.85,hold_peak\n"
SAME_CASES = {
    "café": {"weight_inh": 0.5, "excitatory_ratio": 0.7},
    "007": {"excitatory_ratio": 0.85, "reset_style": "hold_peak"},
}
CURRENT = "time_ms,current\n0,1.5\n0.5,-2.25\n10,0\n"


def saved_forms(text):
    semicolons = text.replace(",", ";").replace(".", ",")
    header, rows = text.split("\n", 1)
    forms = {
        "crlf": text.replace("\n", "\r\n"),
        "cr": text.replace("\n", "\r"),
        "semicolons": semicolons,
        "declared": "sep=;\n" + semicolons,
        "tabs": semicolons.replace(";", "\t"),
        "blank rows": "\n" + text.replace("\n", "\n\n,,\n"),
        "title": "My table\n\n" + text,
        "padded title": "My table,,,\n" + text,
        "title with a comma": "Results, May\n" + semicolons,
        "spaces": text.replace(",", " , ").replace("\n", " \n"),
        "upper case": header.upper() + "\n" + rows.replace("hold_peak", "Hold_Peak"),
        "comment": "# saved in May, 2026\n" + text,
        "notes": header + ",Notes\n" + rows.replace("\n", ",fine\n"),
        "spare column": text.replace("\n", ",\n"),
    }
    encoded = {
        name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    }
    return {name: form.encode() for name, form in forms.items()} | encoded


def cases_of(project, cases):
    study = load_study(project.study(cases=cases))
    return study.design.axes[0].labels, study.run_ids


@pytest.mark.parametrize("form", saved_forms(TABLE))
def test_a_case_table_gives_the_same_runs_however_it_was_saved(project, form):
    (project.folder / "t.csv").write_bytes(saved_forms(TABLE)[form])
    assert cases_of(project, "t.csv") == cases_of(project, SAME_CASES)


HEADER = ["Name", "weight_inh", "excitatory_ratio", "reset_style"]
SHEET = [HEADER, ["café", 0.5, 0.7], ["007", None, 0.85, "hold_peak"]]
OTHER_SHEET = [HEADER, ["old", 2, 0.5]]


def workbook(project, *sheets, shown=0, hidden=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"s{number}")
        sheet.sheet_state = "hidden" if number == hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.active = shown
    book.save(project.folder / "t.xlsx")
    return "t.xlsx"


@pytest.mark.parametrize(
    ("sheets", "view"),
    [
        ([[["Title"], [], *SHEET]], {}),
        ([[["Exported in May"], ["by a script"]], [], SHEET], {}),
        ([SHEET, OTHER_SHEET], {}),
        ([OTHER_SHEET, SHEET], {"hidden": 0, "shown": 1}),
        ([[*SHEET, ["Total", 0.5, 1.55]]], {}),
        ([[HEADER, ["cafe\u0301", 0.5, 0.7], SHEET[2]]], {}),
        ([[HEADER, ["café", "0,5", "0,7"], SHEET[2]]], {}),
    ],
)
def test_cases_from_a_workbook(project, sheets, view):
    assert cases_of(project, workbook(project, *sheets, **view)) == cases_of(project, SAME_CASES)


def test_a_workbook_is_refused_where_it_could_be_misread(project):
    with pytest.raises(IzhiError, match="on sheet 's0', but the workbook was saved showing 's1'"):
        cases_of(project, workbook(project, OTHER_SHEET, SHEET, shown=1))
    with pytest.raises(IzhiError, match=r"t\.xlsx:4: the formula in B4 has no result"):
        cases_of(project, workbook(project, [*SHEET, ["double", "=2*B2", 0.7]]))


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


@pytest.mark.parametrize("form", saved_forms(CURRENT))
def test_a_current_is_the_same_however_it_was_saved(tmp_path, form):
    (tmp_path / "i.csv").write_bytes(saved_forms(CURRENT)[form])
    assert read_current(tmp_path / "i.csv").values.tolist() == [[0, 1.5], [0.5, -2.25], [10, 0]]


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


def test_another_code_page_is_refused_rather_than_misread(project):
    (project.folder / "t.csv").write_bytes("case,dt_ms\nконтроль,1\n".encode("cp1251"))
    with pytest.raises(IzhiError, match=r"t\.csv:2: the encoding is unclear"):
        cases_of(project, "t.csv")
