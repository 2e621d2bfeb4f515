"""Writing CSV files."""

import csv

import pandas as pd

from izhi_core.inference.tables import write_csv


def test_names_stay_text_in_csv_files(tmp_path):
    names = ["=1+1", "@SUM(A1)", "-x", "+y", 'a,"b"\nc', "é", "-65"]
    write_csv(tmp_path / "t.csv", [pd.DataFrame({"=case": names, "value": -1.5})])
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        first, second = zip(*csv.reader(file), strict=True)
    assert first == ("'=case", "'=1+1", "'@SUM(A1)", "'-x", "'+y", *names[4:])
    assert set(second[1:]) == {"-1.5"}
