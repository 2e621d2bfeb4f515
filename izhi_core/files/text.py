"""Bytes to text, and text to numbers."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any, TypeVar

from izhi_core.errors import IzhiError

T = TypeVar("T")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western text has no long run of accented letters, and no UTF-8 among them.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]")
_INTEGER = re.compile(r"[-+]?[0-9]{1,30}")
_DECIMAL = re.compile(r"[-+]?([0-9]++\.?[0-9]*+|\.[0-9]++)([eE][-+]?[0-9]++)?")


def read_text(path: Path, *, max_mb: float, save_as: str = "UTF-8 text") -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ending."""
    try:
        if path.stat().st_size > max_mb * 2**20:
            raise IzhiError(f"{path}: larger than the limit of {max_mb:g} MB. Split it.")
        data = path.read_bytes()
    except OSError as error:
        raise IzhiError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    for encoding in _candidate_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" in text:
            continue
        if encoding == "cp1252" and (odd := _NOT_WESTERN.search(data)):
            line = data.count(b"\n", 0, odd.start()) + 1
            raise IzhiError(f"{path}:{line}: the encoding is unclear. Save the file as UTF-8.")
        text = re.sub(r"\r++\n?", _line_ends, text) if "\r\r" in text else text
        text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
        return normal_form(text)
    raise IzhiError(f"{path}: not a text file. Save it as {save_as}.")


def normal_form(text: str) -> str:
    """So that texts which look the same are the same."""
    return unicodedata.normalize("NFC", text.replace("\xa0", " ").replace("\ufeff", ""))


def _line_ends(found: re.Match[str]) -> str:
    """Python's csv module ends lines in CR CR LF on Windows, if the file is opened carelessly."""
    return "\n" if found[0].endswith("\n") else "\n" * len(found[0])


def _candidate_encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if data.count(0) > len(data) / 4:
        return ["utf-16-be" if data[::2].count(0) > data[1::2].count(0) else "utf-16-le"]
    return ["utf-8", "cp1252"]


def parse_scalar(text: str) -> int | float | bool | str:
    """Read a number (`1e-3` is one, `010` is ten) or a truth value. Other text stays text."""
    text = text.strip()
    number = text.replace("−", "-")
    if _INTEGER.fullmatch(number):
        return int(number)
    if _DECIMAL.fullmatch(number):
        return float(number)
    return {"true": True, "false": False}.get(text.lower(), text)


def shorten(text: str, most: int = 40) -> str:
    """On one line, to be quoted in a message."""
    text = " ".join(text[: 10 * most].split())
    return text if len(text) <= most else text[: most - 1] + "…"


def cached_until_edited(read: Callable[..., T]) -> Callable[..., T]:
    """Remember what `read` made of a file, or why it refused, as every run may ask again."""

    @lru_cache(maxsize=64)
    def outcome(_stamp: tuple[int, ...], *arguments: Any) -> T | str:
        try:
            return read(*arguments)
        except IzhiError as error:
            return str(error)

    @wraps(read)
    def lookup(path: Path, *options: Any) -> T:
        status = path.stat()
        stamp = status.st_mtime_ns, status.st_ctime_ns, status.st_size
        if isinstance(found := outcome(stamp, path, *options), str):
            raise IzhiError(found)
        return found

    return lookup
