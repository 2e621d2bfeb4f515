"""What a data file is, by its first bytes: its name may say anything."""

import zipfile
from pathlib import Path
from typing import Literal

from izhi_core.errors import IzhiError

Format = Literal["text", "workbook", "npy", "npz", "mat", "mtx"]

TABLES = "a text table (CSV, or with tabs, semicolons or spaces; .atf) or an xlsx workbook"
TABLES_OR_ARRAYS = f"{TABLES}, or as .npy, .npz or .mat"

_READ: dict[bytes, Format] = {b"\x93NUMPY": "npy", b"MATLAB 5": "mat", b"%%MatrixMarket": "mtx"}
_NOT_READ = {
    (b"\xd0\xcf\x11\xe0",): "an Excel workbook in the old xls format, or with a password",
    (b"ABF ", b"ABF2"): "an Axon binary file, which Clampfit can save as .atf",
    (b"\x89HDF",): "an HDF5 file",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ"): "compressed, or one of R's own data files",
    (b"RDX2\n", b"RDX3\n", b"X\n\0"): "one of R's own data files",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a Python pickle, which could run code",
    (b"PAR1", b"ARROW1"): "a Parquet or Feather file",
    (b"Octave-1-",): "in Octave's own binary format",
    (b"%PDF",): "a PDF document",
    (b"{\\rtf",): "a rich-text document",
    (b"\x89PNG", b"\xff\xd8\xff"): "a picture",
    (b"<?xml", b"<html", b"<!DOCTYPE", b"<table"): "an XML or HTML document",
    (b'{"', b'[{"', b"{\n", b"[\n", b"[["): "JSON, or a printed list",
}


def format_of(path: Path, accepted: str = TABLES_OR_ARRAYS) -> Format:
    """A format that izhi does not read is refused, with the advice to save it as `accepted`."""
    try:
        with path.open("rb") as file:
            start = file.read(128)
    except OSError as error:
        raise IzhiError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    for mark, name in _READ.items():
        if start.startswith(mark):
            return name
    if start.startswith(b"MATLAB 7.3"):
        raise IzhiError(
            f"{path}: this is a MATLAB v7.3 file, which is HDF5 inside. "
            f"Save it again with save('{path.name}', …, '-v7')."
        )
    what = next((what for marks, what in _NOT_READ.items() if start.startswith(marks)), None)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        try:
            with zipfile.ZipFile(path) as archive:
                names = archive.namelist()
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise IzhiError(f"{path}: the file is damaged or cut short. Save it again.") from None
        if all(name.endswith(".npy") for name in names):
            return "npz"
        if "[Content_Types].xml" in names:
            return "workbook"
        what = "an OpenDocument file" if "mimetype" in names else "a zip archive"
    if what:
        raise IzhiError(f"{path}: this is {what}. Save the data as {accepted}.")
    # MATLAB's version 4 has no mark, and `save -ascii` writes text under any name.
    return "mat" if path.suffix.lower() == ".mat" and b"\0" in start else "text"
