"""Formats, encodings and compression."""

import gzip
import pickle
import subprocess
import sys
import zipfile

import pytest
from files.samples import (
    WEIGHTS,
    cases_of,
    cell,
    circuit,
)
from helpers import DATA

from izhi_core import IzhiError
from izhi_core.files.currents import read_current
from izhi_core.files.decode import formats
from izhi_core.files.matrices import read_matrix


def test_another_code_page_is_refused_rather_than_misread(project):
    (project.folder / "t.csv").write_bytes("case,dt_ms\nконтроль,1\n".encode("cp1251"))
    with pytest.raises(IzhiError, match=r"t\.csv:2: the encoding is unclear"):
        cases_of(project, "t.csv")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"MATLAB 7.3 MAT-file" + bytes(600), "v7.3 file.*'-v7'"),
        ((DATA / "written" / "matrix_octave.mat").read_bytes()[:170], "damaged or cut short"),
        (b"# Created by Octave 7.3\n# type: sparse matrix\n1 2 3\n", "Octave's own text format"),
        (b"ABF2" + bytes(99), "Axon binary file, which Clampfit can save as .atf"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "old xls format.*xlsx"),
        (gzip.compress(b"0,1\n" * 99, mtime=0)[:-9], "damaged or cut short"),
        (gzip.compress(b"X\n\0\0\0\3", mtime=0), "one of R's own data files"),
        (gzip.compress(gzip.compress(b"0,1\n")), "compressed twice"),
        (b"PAR1\x15" + bytes(99), "damaged or cut short"),
        (pickle.dumps(WEIGHTS), "a Python pickle.*.npy, .npz or .mat"),
        (b"PK\x03\x04", "damaged or cut short"),
        (WEIGHTS.tobytes(), "not a text file.*.npy, .npz or .mat"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_another_format_is_named(saved, content, message):
    with pytest.raises(IzhiError, match=f"f.dat: .*{message}"):
        read_matrix(saved(content, "f.dat"), (3, 3))


def test_text_tables_load_no_heavy_library(project, saved):
    base = circuit(saved("0,1\n2,0\n", "w.csv"), size=2)
    base["populations"]["w"] |= cell(saved("0,1\n50,2\n"))
    path = project.study(preset="network", base=base, cases=str(saved("dt_ms\n0.5\n", "c.csv")))
    code = (
        "import sys, pathlib; from izhi_core.study.loading.load import read_study;"
        "read_study(pathlib.Path(sys.argv[1]), 1e9, lambda *_: []);"
        "print({'pandas', 'scipy', 'openpyxl', 'polars'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True) == "set()\n"


def test_a_long_table_is_read_across_its_blocks(saved):
    text = "t,i\n" + "".join(f"{k},{k % 7}\n" for k in range(60_000))
    assert read_current(saved(text)).values.tolist() == [[k, k % 7] for k in range(60_000)]
    with pytest.raises(IzhiError, match=r"f\.csv:60002: column 2 holds 'x'"):
        read_current(saved(text + "60000,x,\n"))


def test_the_limit_on_a_table_holds_once_it_is_unpacked(saved, monkeypatch):
    monkeypatch.setattr(formats, "MAX_TEXT_MB", 1)
    path = saved(gzip.compress(b"0,1\n" * 2**18 + b"1"), "f.csv.gz")
    with pytest.raises(IzhiError, match="once unpacked, it is larger than the limit of 1 MB"):
        read_current(path)


def test_a_zip_archive_is_read_if_it_holds_one_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("data/i.csv", "0,1\n5,2\n")
        archive.writestr("__MACOSX/data/._i.csv", "")
    assert read_current(tmp_path / "a.zip").values.tolist() == [[0, 1], [5, 2]]
    with zipfile.ZipFile(tmp_path / "a.zip", "a") as archive:
        archive.writestr("j.csv", "")
    with pytest.raises(IzhiError, match=r"zip archive of data/i\.csv and j\.csv\. Unpack it"):
        read_current(tmp_path / "a.zip")
