"""The cells of a text table, whatever separates them."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from izhi_core.errors import IzhiError
from izhi_core.files.decode.grid import COMMENT, HEAD, Grid, RowRules, gather
from izhi_core.files.reading import Reading

SPACES = " "  # as a delimiter: any run of spaces and tabs

_NUMBER = r"[-+−]?+(?:\d++(?:[.,]\d++|\.)?+|\.\d++)(?:[eEdD][-+]?+\d++)?+"
_SPACED_NUMBERS = re.compile(rf'\s*+(?:"[^"]*+"\s++)?+{_NUMBER}(?:\s++{_NUMBER})*+\s*+')
_ONLY_NUMBERS = re.compile(r'[-+−.,;|\s"]*+\d[-+−.,;|\s"\deE]*+')
_REMARK = re.compile(rf"(\s*+{_NUMBER}(?:[,;\s]++{_NUMBER})++) ++[#%] .*")
_RULE = re.compile(r"[-=:+|\s]*")  # which is drawn below the header of a printed table
_END = "\0"  # fed after the last line, where an open quote would swallow it


def read_delimited(text: str, rules: RowRules, reading: Reading) -> Grid:
    """Find what separates a text's cells, and split it into a grid."""
    lines = text.split("\n")
    _blank_axon_header(lines, reading)
    _blank_rules(lines)
    _check_octave(lines, reading.path)
    declared = re.fullmatch(r"sep=(.)", lines[0], re.IGNORECASE)  # as Excel takes it
    if declared:
        lines[0] = ""
    head = [line for line in lines[: 5 * HEAD] if not re.match(r"\s*$|#(?!\d)", line)]
    head = [_without_remark(line) for line in head[:HEAD]]
    delimiter = declared[1] if declared else _find_delimiter(head)
    is_aligned = delimiter == SPACES and not _has_empty_cells(head)
    grid = gather(reading.path, _rows(lines, delimiter, is_aligned, reading), rules, lines)
    grid.texts = {number: lines[number - 1] for number in grid.lines[:HEAD].tolist()}
    grid.delimiter, grid.is_aligned = delimiter, is_aligned
    return grid


def _rows(
    lines: list[str], delimiter: str, is_aligned: bool, reading: Reading
) -> Iterator[tuple[int, list[str]]]:
    """Yield the number of each row's first line, and its cells. A quoted cell may span lines."""
    trims = is_aligned or delimiter != SPACES
    comment: list[str] | None = None
    remarks: list[int] = []
    done = 0  # the last line of the row before

    def feed() -> Iterator[str]:
        nonlocal comment
        for number, line in enumerate(lines, start=1):
            if is_aligned:
                line = line.strip().replace("\t", " ")
            if number == done + 1 and ("#" in line or "%" in line):
                if COMMENT.match(line):  # split alone, so that a quote in it swallows nothing
                    alone = [line[:100_000]]
                    comment = next(csv.reader(alone, delimiter=delimiter, skipinitialspace=trims))
                    line = ""
                elif _without_remark(line) != line:
                    remarks.append(number)
                    line = _without_remark(line)
            yield line + "\n"
        yield _END

    reader = csv.reader(feed(), delimiter=delimiter, skipinitialspace=trims)
    try:
        for cells in reader:
            if reader.line_num > len(lines):
                if cells != [_END]:
                    raise csv.Error("a quote is opened here and never closed")
                break
            yield done + 1, comment or cells
            comment, done = None, reader.line_num
    except csv.Error as error:
        raise IzhiError(f"{reading.path}:{done + 1}: {error}. Check the quotes.") from None
    if remarks:
        reading.skipped.append(f"remarks after the numbers, first on line {remarks[0]}")


def _blank_axon_header(lines: list[str], reading: Reading) -> None:
    """Clear the two lines on the format and the `"Key=value"` records that open an .atf file."""
    if not re.fullmatch(r'"?ATF"?[\s,]+\d[.\d]*[\s,]*', lines[0]):
        return
    count = 2  # the second line says how many records follow, but not always rightly
    while count < len(lines) and re.match(r'"?[\w ]+=', lines[count]):
        count += 1
    lines[:count] = [""] * count
    reading.skipped.append(f"the Axon header (lines 1 to {count})")


def _blank_rules(lines: list[str]) -> None:
    """Clear the lines of dashes that NEST or Markdown draws above the first row of numbers."""
    for i, line in enumerate(lines[:HEAD]):
        if re.match(r"[-+−.|\s]*\d", line):
            return
        if _RULE.fullmatch(line) and re.search("---|===", line):
            lines[i] = ""


def _check_octave(lines: list[str], path: Path) -> None:
    """Refuse Octave's text format unless it holds one full matrix, which is a plain table."""
    if lines[0].startswith("# Created by Octave"):
        kinds = [line.removeprefix("# type: ") for line in lines if line.startswith("# type: ")]
        if kinds not in (["matrix"], ["bool matrix"]):
            raise IzhiError(
                f"{path}: this is Octave's own text format, with several variables or "
                "a sparse one. Save it again with save('-v7', …)."
            )


def _without_remark(line: str) -> str:
    """Cut a comment from the end of a row of numbers."""
    found = _REMARK.fullmatch(line) if len(line) < 1000 else None
    return found[1] if found else line


def _unquoted(line: str) -> str:
    return re.sub(r'"[^"]*"', '""', line)


def _find_delimiter(head: list[str]) -> str:
    """Choose the first mark that splits most lines. The comma is last, as it may be a decimal."""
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
    """Tell whether rows of equally many numbers have spaces or extra tabs between some."""
    rows = [line for line in lines if _SPACED_NUMBERS.fullmatch(line)]
    words = {len(line.split()) for line in rows}
    cells = {line.strip().count("\t") + 1 for line in rows}
    is_regular = len({line.count("\t") for line in lines}) == 1 and all(
        len(cell.split()) < 2 for line in rows for cell in line.split("\t")
    )
    header = {sum(map(bool, line.split("\t"))) for line in lines[: -len(rows)][-1:]}
    return len(words) == 1 and cells != words and header <= words and not is_regular


def _has_empty_cells(head: list[str]) -> bool:
    """Tell whether the rows are even only if every single space separates, as in pandas' files."""
    lines = [_unquoted(line) for line in head]
    is_even = len({line.count(" ") for line in lines}) == 1
    has_corner = [x[0] == " " for x in lines[:2]] == [True, False] and lines[0][1].isalpha()
    return is_even and (has_corner or len({len(line.split()) for line in lines}) > 1)
