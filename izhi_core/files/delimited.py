"""The cells of a text table, whatever separates them."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from izhi_core.errors import IzhiError
from izhi_core.files.text import read_text

MAX_TABLE_MB = 200
HEAD = 200  # the lines in which a table shows its layout
COMMENT = re.compile(r"\s*(#(\s|#|$)|```)")  # not `#1`, a name, nor `#N/A`, a spreadsheet's error
SPACES = " "  # as a delimiter: any run of spaces and tabs

_NUMBER = r"[-+−]?+(?:\d++(?:[.,]\d++|\.)?+|\.\d++)(?:[eEdD][-+]?+\d++)?+"
_SPACED_NUMBERS = re.compile(rf'\s*+(?:"[^"]*+"\s++)?+{_NUMBER}(?:\s++{_NUMBER})*+\s*+')
_ONLY_NUMBERS = re.compile(r'[-+−.,;|\s"]*+\d[-+−.,;|\s"\deE]*+')
_REMARK = re.compile(rf"(\s*+{_NUMBER}(?:[,;\s]++{_NUMBER})++) ++[#%] .*")
_END = "\0"


class Delimited:
    """`rows()` gives each row's line and cells. `skipped` is complete once they are read."""

    def __init__(self, path: Path, accepted: str) -> None:
        self.path = path
        self.lines = read_text(path, max_mb=MAX_TABLE_MB, save_as=accepted).split("\n")
        self.skipped: list[str] = []
        self._pass_axon_header()
        self._check_octave()
        if declared := re.fullmatch(r"sep=(.)", self.lines[0], re.IGNORECASE):
            self.lines[0] = ""
        head = [line for line in self.lines[: 5 * HEAD] if not re.match(r"\s*$|#(?!\d)", line)]
        head = [_without_remark(line) for line in head[:HEAD]]
        self.delimiter = declared[1] if declared else _find_delimiter(head)
        self.is_aligned = self.delimiter == SPACES and not _has_empty_cells(head)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        comments: list[tuple[int, list[str]]] = []
        remarks: list[int] = []
        done = 0  # the last line of the row before

        def feed() -> Iterator[str]:
            for number, line in enumerate(self.lines, start=1):
                if self.is_aligned:
                    line = line.strip().replace("\t", " ")
                if number == done + 1 and ("#" in line or "%" in line):
                    if COMMENT.match(line):  # alone, so that a quote in it swallows nothing
                        comments.append((number, next(self._reader(iter([line[:100_000]])))))
                        line = ""
                    elif (kept := _without_remark(line)) != line:
                        remarks.append(number)
                        line = kept
                yield line + "\n"
            yield _END

        try:
            for cells in (reader := self._reader(feed())):
                if reader.line_num > len(self.lines):
                    if cells != [_END]:
                        raise csv.Error("a quote is opened here and never closed")
                    break
                yield comments.pop() if comments else (done + 1, cells)
                done = reader.line_num
        except csv.Error as error:
            raise IzhiError(f"{self.path}:{done + 1}: {error}. Check the quotes.") from None
        if remarks:
            self.skipped.append(f"remarks after the numbers, first on line {remarks[0]}")

    def _reader(self, lines: Iterator[str]) -> "csv.Reader":  # type: ignore[name-defined]
        trims = self.is_aligned or self.delimiter != SPACES
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=trims)

    def _pass_axon_header(self) -> None:
        """Two lines on the format, then `"Key=value"` records, whose stated count is not sure."""
        if not re.fullmatch(r'"?ATF"?[\s,]+\d[.\d]*[\s,]*', self.lines[0]):
            return
        count = 2
        while count < len(self.lines) and re.match(r'"?[\w ]+=', self.lines[count]):
            count += 1
        self.lines[:count] = [""] * count
        self.skipped.append(f"the Axon header (lines 1 to {count})")

    def _check_octave(self) -> None:
        """Its text format is a plain table only if it holds one full matrix."""
        if self.lines[0].startswith("# Created by Octave"):
            kinds = [line[8:] for line in self.lines if line.startswith("# type: ")]
            if kinds not in (["matrix"], ["bool matrix"]):
                raise IzhiError(
                    f"{self.path}: this is Octave's own text format, with several variables or "
                    "a sparse one. Save it again with save('-v7', …)."
                )


def _without_remark(line: str) -> str:
    found = _REMARK.fullmatch(line) if len(line) < 1000 else None
    return found[1] if found else line


def _unquoted(line: str) -> str:
    return re.sub(r'"[^"]*"', '""', line)


def _find_delimiter(head: list[str]) -> str:
    """The first that splits most lines. The comma comes last, as it may be a decimal mark."""
    numeric = [line for line in head if _ONLY_NUMBERS.fullmatch(line)]
    head = [_unquoted(line) for line in head]
    for lines in (head, numeric):  # a long preamble may outnumber the rows
        counts = Counter(mark for line in lines for mark in "\t;|" if mark in line)
        for mark in "\t;|":
            if 2 * counts[mark] >= max(len(lines), 1):
                return SPACES if mark == "\t" and _is_aligned_by_eye(lines) else mark
    bare = [line.replace('""', "0").replace('"', "") for line in numeric]
    spaced = [line for line in bare if len(line.split()) > 1 and _SPACED_NUMBERS.fullmatch(line)]
    has_gaps = numeric and _has_empty_cells(head) and not any("," in line for line in head)
    if 2 * len(spaced) > len(numeric) or has_gaps:
        return SPACES
    if numeric or 2 * sum("," in line for line in head) >= len(head) or "," in head[-1]:
        return ","
    # Rows with words in them, or else one column whose texts have spaces.
    widths = [len(line.split()) for line in head]
    has_number = any(re.fullmatch(_NUMBER, word) for line in head[1:] for word in line.split()[1:])
    return SPACES if has_number or '"" ""' in head[-1] or 1 not in widths else ","


def _is_aligned_by_eye(lines: list[str]) -> bool:
    """Whether rows of equally many numbers have spaces, or more tabs, between some of them."""
    rows = [line for line in lines if _SPACED_NUMBERS.fullmatch(line)]
    words = {len(line.split()) for line in rows}
    cells = {line.strip().count("\t") + 1 for line in rows}
    is_regular = len({line.count("\t") for line in lines}) == 1 and all(
        len(cell.split()) < 2 for line in rows for cell in line.split("\t")
    )
    header = {sum(map(bool, line.split("\t"))) for line in lines[: -len(rows)][-1:]}
    return len(words) == 1 and cells != words and header <= words and not is_regular


def _has_empty_cells(head: list[str]) -> bool:
    """Whether the rows are even only if every single space separates, as pandas writes them."""
    lines = [_unquoted(line) for line in head]
    is_even = len({line.count(" ") for line in lines}) == 1
    has_corner = [x[0] == " " for x in lines[:2]] == [True, False] and lines[0][1].isalpha()
    return is_even and (has_corner or len({len(line.split()) for line in lines}) > 1)
