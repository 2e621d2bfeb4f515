"""A data file, unpacked if it is compressed. Its first bytes tell its format, not its name."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO, Literal

from izhi_core.errors import IzhiError
from izhi_core.files.decode.text import candidate_encodings, decode_text, read_bytes, unreadable
from izhi_core.wording import listed

Format = Literal["text", "workbook", "npy", "npz", "mat", "mtx", "parquet", "feather"]

MAX_TEXT_MB = 200  # also of anything that was compressed, once it is unpacked
TABLES = "a text table (CSV, or with tabs, semicolons or spaces; .atf), an xlsx workbook or Parquet"
TABLES_OR_ARRAYS = f"{TABLES}, or as .npy, .npz or .mat"

_READ: dict[bytes, Format] = {
    b"\x93NUMPY": "npy",
    b"MATLAB 5": "mat",
    b"PAR1\x15": "parquet",
    b"ARROW1\0": "feather",
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP, _BZIP2, _XZ = b"\x1f\x8b", tuple(b"BZh%d1AY" % n for n in range(1, 10)), b"\xfd7zXZ"
_NOT_READ = {
    (b"\xd0\xcf\x11\xe0",): "an Excel workbook in the old xls format, or with a password",
    (b"ABF ", b"ABF2"): "an Axon binary file, which Clampfit can save as .atf",
    (b"\x89HDF",): "an HDF5 file",
    (_GZIP, *_BZIP2, _XZ): "compressed twice",
    (b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf"): "compressed, but not with gzip, bzip2, xz or zip",
    (b"RDX2\n", b"RDX3\n", b"X\n\0"): "one of R's own data files",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a Python pickle, which could run code",
    (b"FEA1",): "a Feather file of version 1",
    (b"Octave-1-",): "in Octave's own binary format",
    (b"%PDF",): "a PDF document",
    (b"{\\rtf",): "a rich-text document",
    (b"\x89PNG", b"\xff\xd8\xff"): "a picture",
    (b"<?xml", b"<html", b"<!DOCTYPE", b"<table"): "an XML or HTML document",
    (b'{"', b'[{"', b"{\n", b"[\n", b"[["): "JSON, or a printed list",
}
_MATRIX_MARKET = re.compile(r"\ufeff?\s*%%? ?MatrixMarket\b", re.IGNORECASE)
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


class DataFile:
    """A file whose format izhi reads. Others are refused, with advice to save as `accepted`."""

    def __init__(self, path: Path, accepted: str) -> None:
        self.path, self.accepted = path, accepted
        self.unpacked: bytes | None = None
        try:
            self.unpacked = self._unpack()
            self.format = self._format()
        except IzhiError:
            raise
        except RuntimeError:  # zipfile's word for both
            raise IzhiError(
                f"{path}: the archive has a password or a rare compression. Unpack it first."
            ) from None
        except _DAMAGE:
            raise self.damaged() from None

    def open(self) -> IO[bytes]:
        if self.unpacked is not None:
            return io.BytesIO(self.unpacked)
        try:
            return self.path.open("rb")
        except OSError as error:
            raise unreadable(self.path, error) from None

    def text(self, max_mb: float = MAX_TEXT_MB) -> str:
        data = read_bytes(self.path, max_mb) if self.unpacked is None else self.unpacked
        return decode_text(data, self.path, self.accepted)

    def damaged(self) -> IzhiError:
        return IzhiError(f"{self.path}: the file is damaged or cut short. Save it again.")

    def _start(self) -> bytes:
        with self.open() as file:
            return file.read(128)

    def _unpack(self) -> bytes | None:
        """Give the content of a compressed file, or of a zip archive that holds one file."""
        start = self._start()
        for marks, module in ((_GZIP, gzip), (_BZIP2, bz2), (_XZ, lzma)):
            if start.startswith(marks):
                with module.open(self.path) as packed:
                    return self._within_limit(packed)
        if start.startswith(_ZIP):
            with zipfile.ZipFile(self.path) as archive:
                members = _members(archive)
                if len(members) == 1 and not members[0].endswith(".npy"):
                    with archive.open(members[0]) as member:
                        return self._within_limit(member)
        return None

    def _within_limit(self, packed: IO[bytes]) -> bytes:
        data = packed.read(MAX_TEXT_MB * 2**20 + 1)
        if len(data) > MAX_TEXT_MB * 2**20:
            raise IzhiError(
                f"{self.path}: once unpacked, it is larger than the limit of {MAX_TEXT_MB} MB. "
                "Split it, or save it as Parquet or .npz."
            )
        return data

    def _format(self) -> Format:
        start = self._start()
        for mark, name in _READ.items():
            if start.startswith(mark):
                return name
        if start.startswith(_ZIP):
            return self._format_of_archive()
        if start.startswith(b"MATLAB 7.3"):
            raise IzhiError(
                f"{self.path}: this is a MATLAB v7.3 file, which is HDF5 inside. "
                f"Save it again with save('{self.path.name}', …, '-v7')."
            )
        for marks, what in _NOT_READ.items():
            if start.startswith(marks):
                raise self._not_read(what)
        if _MATRIX_MARKET.match(start.decode(candidate_encodings(start)[0], errors="replace")):
            return "mtx"
        # MATLAB's version 4 has no mark, and `save -ascii` writes text under any name.
        return "mat" if self.path.suffix.lower() == ".mat" and b"\0" in start else "text"

    def _format_of_archive(self) -> Format:
        with self.open() as file, zipfile.ZipFile(file) as archive:
            members = _members(archive)
        if all(name.endswith(".npy") for name in members):
            return "npz"
        if "[Content_Types].xml" in members:
            return "workbook"
        if "mimetype" in members:
            raise self._not_read("an OpenDocument file")
        raise IzhiError(
            f"{self.path}: this is a zip archive of {listed(members)}. "
            "Unpack it, and name the file that you mean."
        )

    def _not_read(self, what: str) -> IzhiError:
        return IzhiError(f"{self.path}: this is {what}. Save the data as {self.accepted}.")


def _members(archive: zipfile.ZipFile) -> list[str]:
    """List an archive's files, without its folders and what macOS adds."""
    names = archive.namelist()
    return [name for name in names if not name.endswith("/") and not name.startswith("__MACOSX/")]
