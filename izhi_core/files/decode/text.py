"""Bytes to text, in the encodings and with the line endings that editors and spreadsheets use."""

import codecs
import re
import unicodedata
from pathlib import Path

from izhi_core.errors import IzhiError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western text has no long run of accented letters, and no UTF-8 among them.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]")


def read_bytes(path: Path, max_mb: float) -> bytes:
    """Read a whole file, and refuse one that is larger than `max_mb`."""
    try:
        if path.stat().st_size > max_mb * 2**20:
            raise IzhiError(f"{path}: larger than the limit of {max_mb:g} MB. Split it.")
        return path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from None


def unreadable(path: Path, error: OSError) -> IzhiError:
    """Make the error for a file that the operating system cannot read."""
    return IzhiError(f"{path}: cannot be read ({error.strerror}). Check the path.")


def read_text(path: Path, *, max_mb: float) -> str:
    """Read a whole file as text, and work out its encoding."""
    return decode_text(read_bytes(path, max_mb), path, save_as="UTF-8 text")


def decode_text(data: bytes, path: Path, save_as: str) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, and end every line in a line feed."""
    for encoding in candidate_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" in text:
            continue
        odd = _NOT_WESTERN.search(data) if encoding == "cp1252" else None
        if odd:
            line = data.count(b"\n", 0, odd.start()) + 1
            raise IzhiError(f"{path}:{line}: the encoding is unclear. Save the file as UTF-8.")
        if "\r\r" in text:
            text = re.sub(r"\r++\n?", _line_ends, text)
        return normal_form(text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))
    raise IzhiError(f"{path}: not a text file. Save it as {save_as}.")


def normal_form(text: str) -> str:
    """Make texts that look the same be the same."""
    return unicodedata.normalize("NFC", text.replace("\xa0", " ").replace("\ufeff", ""))


def _line_ends(found: re.Match[str]) -> str:
    """Count CR CR LF as one line's end, as Python's csv module can write it on Windows."""
    return "\n" if found[0].endswith("\n") else "\n" * len(found[0])


def candidate_encodings(data: bytes) -> list[str]:
    """List the encodings that the bytes may have, the likeliest first."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return [encoding]
    if data.count(0) > len(data) / 4:
        return ["utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"]
    return ["utf-8", "cp1252"]
