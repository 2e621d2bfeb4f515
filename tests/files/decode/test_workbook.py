"""Which sheet of a workbook is read, and what in it is refused."""

import openpyxl
import pytest
from files.samples import SAME_CASES, cases_of

from izhi_core import IzhiError
from izhi_core.study.loading.case_table import read_cases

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


def test_a_merged_cell_and_a_commented_note_get_a_warning(saved, tmp_path):
    book = openpyxl.Workbook()
    for row in (["My cases"], ["case", "current"], ["x", 5], ["y", None]):
        book.active.append(row)
    for cells in ("A1:B1", "B3:B4"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "t.xlsx")
    (warning,) = read_cases(tmp_path / "t.xlsx", str).reading.warnings
    assert "B3:B4 are merged" in warning
    table = saved("notes,case,current\n# check this,x,2\n,y,3\n")
    assert "looks like a case" in read_cases(table, str).reading.warnings[0]


@pytest.mark.parametrize(
    ("second", "hidden", "warns"),
    [(OTHER_SHEET, None, True), (OTHER_SHEET, 1, False), ([["Only a note"]], None, False)],
)
def test_a_second_table_is_not_passed_over_in_silence(project, second, hidden, warns):
    path = project.folder / workbook(project, SHEET, second, hidden=hidden)
    warnings = read_cases(path, str).reading.warnings
    assert ["and not that on 's1'" in each for each in warnings] == ([True] if warns else [])
