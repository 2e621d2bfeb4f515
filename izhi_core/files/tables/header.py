"""Where a grid's table begins, and which line names its columns.

The header is the first of these that the grid has:

1. The row of words that this kind of file surely recognises.
2. A comment that declares the names, as PyNN's `# columns = ["i", "j"]` does.
3. A row of other words that stands above numbers.
4. A comment that this kind of file surely recognises.
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.cells import MISSING, counts_up, is_failure, is_number, is_value, is_word
from izhi_core.files.decode.grid import Grid, Line, RowRules
from izhi_core.files.headings import is_default_name
from izhi_core.files.units import words_of

SURE = 2  # the score of names that can hardly be anything but the header
COMMENT_MARK = re.compile(r"^\s*(#+(?![\d#]|N/A|[A-Z/0]+[!?])|%+|//)\s*")

_MOST_COMMENTS = 50  # above the rows, that are searched for a header
_DECLARED = re.compile(r"(?:columns|fields|names)\s*[=:]\s*[\[(](.*)[\])]", re.IGNORECASE)
_INTRODUCTION = re.compile(r"(columns?|fields|format)\s*[:=]\s*", re.IGNORECASE)
_BETWEEN_NAMES = (r"\t", ";", r",(?![^(\[]*[)\]])", r"\|", r"\s{2,}", r"(?<=[)\]])\s")
_NAME_AND_UNIT = re.compile(r'"[^"]*"|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]]|\s+(?:in|/)\s+\S+)?')
_OF_SENTENCES = {"is", "are", "was", "were", "as", "now", "first", "then", "not"}
_LITTLE_WORDS = {"the", "of", "by", "for", "with", "and", "on", "at", "in", "my"}
_FOR_ANY_NEURON = {"node", "neuron", "cell", "partner", "vertex", "name", "soma", "unit", "label"}
_FOR_ANY_NEURON |= {"id"}


class Expected(NamedTuple):
    """What this step needs to know of a kind of file."""

    recognise: Callable[[list[str]], int]  # scores names: 0 if unknown, SURE or more if plain
    only_numbers: bool = False  # so that a row with words in it is no row of the table
    needs_header: bool = False
    may_be_empty: bool = False
    n_columns: int | None = None  # beside any labels, where the study says how many there are
    rules: RowRules = RowRules()


class Start(NamedTuple):
    """The beginning of a table."""

    header: Line | None  # its cells are the names
    first_row: int  # in the grid
    unread_header: Line | None = None  # a skipped line that may be meant to name the columns


def find_start(grid: Grid, expected: Expected) -> Start:
    """Find the header and the first row of a grid that is not empty."""
    search = _Search(grid, expected)
    score, row = search.best_row()
    header = row if score >= SURE else search.declared_names()
    if header is None:
        header = comment = search.commented_names(score)
        if row and not (comment and search.comment_beats(row, score, comment)):
            header = row
    first = int(np.searchsorted(grid.lines, header.number, side="right")) if header else 0
    if header is None or (header is not row and not expected.needs_header):
        rows = (i for i in range(first, len(grid.head)) if not search.is_title(i))
        first = next(rows, first)
    return Start(header, first, None if header else search.unread_header(first))


class _Search:
    """The search for the header among a grid's opening lines."""

    def __init__(self, grid: Grid, expected: Expected) -> None:
        self.grid, self.expected, self.head = grid, expected, grid.head
        head = self.head
        last_length = int(grid.lengths[len(head) - 1])
        numbered = (
            i
            for i, line in enumerate(head)
            if is_number(line.filled[0]) and grid.lengths[i] >= min(last_length, 2)
        )
        self.stop = next(numbered, len(head))  # no header stands below a row that starts so
        self.rows = head[self.stop :] or [x for x in head if x.has_value] or head[len(head) // 2 :]
        self.columns = sorted({i for row in self.rows for i, cell in enumerate(row.cells) if cell})
        if grid.is_aligned:
            self.columns = list(range(last_length))
        self.width = len(self.columns)

    def best_row(self) -> tuple[int, Line | None]:
        """Give the likeliest row of names, with its score."""
        scored = list(self._rows_of_names())
        if scored and not self.expected.needs_header and not any(score for score, _ in scored):
            return scored[-1]  # of unknown words, those that are nearest to the numbers
        return max(scored, key=lambda each: (each[0], len(each[1].filled)), default=(0, None))

    def _rows_of_names(self) -> Iterator[tuple[int, Line]]:
        """Yield each row that could be the header, with its score."""
        for i, line in enumerate(self.head[: self.stop]):
            if line.has_value and not self._has_numbers_for_names(i):
                continue
            names = [COMMENT_MARK.sub("", line.cells[0]), *line.cells[1:]]
            if self.grid.is_aligned and len(line.filled) > self.width:  # `Time (s) Current (pA)`
                names = next(split_names(line.text, self.width), [])
            if not names or not self._is_wide_enough(line):
                continue
            score = self.expected.recognise(names)
            if line.has_value:
                could_be = score >= SURE
            elif self.grid.is_aligned and score < SURE and not self._is_in_place(i):
                could_be = False  # between spaces, any title falls into cells
            else:
                could_be = score > 0 or self.expected.needs_header or self._heads_its_columns(i)
            if could_be:
                yield score, line._replace(cells=names)

    def _is_wide_enough(self, line: Line) -> bool:
        """Tell a header from a title: one word is a title, unless the table has one column."""
        if self.grid.is_aligned and len(line.filled) < self.width - 1:
            return False
        if self.expected.n_columns:
            return len(line.filled) >= min(self.expected.n_columns, 2)
        is_beside_index = line.cells[self.columns[-1]] or self._is_from_r(line)
        return (
            len(line.filled) > 1 or self.width == 1 or (self.width == 2 and bool(is_beside_index))
        )

    def _is_from_r(self, line: Line) -> bool:
        return line.is_quoted and self.head[-1].is_quoted and not self.grid.delimiter.strip()

    def _is_in_place(self, i: int) -> bool:
        """Tell whether a row is the first or last above the numbers, where a header would be."""
        if i in (0, self.stop - 1):
            return True
        return self.head[i + 1].has_value or len(self.head[i + 1].filled) == 1

    def _has_numbers_for_names(self, i: int) -> bool:
        """Tell whether a row is like `time,0`, which pandas writes for a series without a name."""
        is_last_above = i == self.stop - 1 and self.stop < len(self.head)
        return is_last_above and counts_up(self.head[i].filled[1:])

    def _heads_its_columns(self, i: int) -> bool:
        """Tell whether a row of unknown words differs from the rows below as a header would."""
        line, below = self.head[i], self.head[i + 1 :]
        if COMMENT_MARK.match(line.text) or not below:
            return False
        if self.expected.only_numbers:
            return True
        is_among_rows = self.stop == len(self.head) and any(x.has_value for x in self.head[:i])
        if is_among_rows:
            return False
        is_short = self._is_from_r(line) and self.grid.lengths[i] < self.grid.lengths[i + 1]
        for column, name in enumerate(line.cells):
            cells = [row.cells[column] for row in below if row.cells[column]]
            are_values = 2 * sum(map(is_value, cells)) > len(cells)
            is_corner = not column and not name and len(cells) == len(below)
            if is_corner or (are_values and (name or is_short)):
                return True
        # Above names, only words such as `node1,node2` that no neuron below is called.
        is_first = all(len(each.filled) < min(self.width, 2) for each in self.head[:i])
        are_generic = is_first and all(map(_is_generic, line.filled[:2]))
        return are_generic and any(
            _is_generic(name) and not any(_is_generic(row.cells[column]) for row in below)
            for column, name in enumerate(line.cells)
        )

    def _comments(self) -> list[Line]:
        """List the comments and titles above the rows, the nearest first."""
        comments = [each for each in self.grid.comments if each.number < self.rows[0].number]
        above = self.head[: self.stop]
        titles = [each for each in above if len(each.filled) == 1 or COMMENT_MARK.match(each.text)]
        return sorted([*comments[-_MOST_COMMENTS:], *titles], reverse=True)

    def _as_header(self, line: Line, names: list[str]) -> Line:
        placed = dict(zip(self.columns, names, strict=True))
        return line._replace(cells=[placed.get(i, "") for i in range(self.columns[-1] + 1)])

    def declared_names(self) -> Line | None:
        """Find a comment that lists the names in brackets, after `columns =`."""
        for line in self._comments():
            names = _declared_in(line.text)
            if names is not None:
                if len(names) != self.width:
                    raise IzhiError(
                        f"{self.grid.path}:{line.number}: this line names {len(names)} columns, "
                        f"and the rows have {self.width}. Give each column one name."
                    )
                return self._as_header(line, names)
        return None

    def commented_names(self, score_to_beat: int) -> Line | None:
        """Find the nearest comment that has a name for each column, and is recognised."""
        least = max(min(SURE, self.width), score_to_beat + 1)
        row = self.rows[0].filled
        has_labels = len(row) > 1 and is_word(row[0]) and all(map(is_value, row[1:]))
        for line in self._comments():
            ways = list(split_names(line.text, self.width))
            if has_labels:  # which need no name
                ways += [["", *names] for names in split_names(line.text, self.width - 1)]
            for names in ways:
                if not _is_prose(names) and self.expected.recognise(names) >= least:
                    return self._as_header(line, names)
        return None

    def comment_beats(self, row: Line, score: int, comment: Line) -> bool:
        """Tell whether a row of words is rather a title or a record, given names in a comment."""
        if not any(line.has_value for line in self.head):
            return True
        return not score and not self.expected.needs_header and row.number < comment.number

    def is_title(self, i: int) -> bool:
        """Tell whether an opening row that is not the header is no row of the table either."""
        line = self.head[i]
        if COMMENT_MARK.match(line.text):
            return True
        if self.expected.only_numbers:
            return _is_title_or_setting(line)
        if line.has_value:
            return len(line.filled) == 1 < self.width and self.grid.lengths[i] < self.width
        return len(line.filled) < min(self.width, 2) or i < self.stop < len(self.head)

    def unread_header(self, first_row: int) -> Line | None:
        """Find a last comment with a word for each column, or known names for nearly all."""
        first_line = self.grid.lines[first_row]
        comments = [each for each in self.grid.comments if each.number < first_line]
        above = sorted([*comments[-_MOST_COMMENTS:], *self.head[:first_row]], reverse=True)
        for line in above if self.width > 1 else []:
            for count in range(max(self.width - 1, 2), self.width + 2):
                for names in split_names(line.text, count):
                    says_nothing = _is_prose(names) or all(map(is_default_name, names))
                    if says_nothing or not all(map(_is_one_word, names)):
                        continue
                    is_comment = COMMENT_MARK.match(line.text)
                    is_nearest = is_comment and line is above[0] and count == self.width
                    if is_nearest or self.expected.recognise(names) >= SURE:
                        return line
        return None


def names_in_comment(line: Line, count: int, expected: Expected) -> list[str] | None:
    """Give the `count` names in a comment, if it is surely a header."""
    ways = [_declared_in(line.text) or [], *split_names(line.text, count)]
    headers = (names for names in ways if len(names) == count and not _is_prose(names))
    return next((names for names in headers if expected.recognise(names) >= SURE), None)


def _declared_in(text: str) -> list[str] | None:
    """Give the names in a comment such as `# columns = ["i", "j"]`."""
    declared = _DECLARED.fullmatch(COMMENT_MARK.sub("", text.strip()))
    if not declared:
        return None
    parts = [part.strip() for part in declared[1].split(",") if part.strip()]
    return [re.sub(r"""^u?['"]|['"]$""", "", part) for part in parts]


def split_names(text: str, count: int) -> Iterator[list[str]]:
    """Yield the ways to read a line as `count` names. A header often has separators of its own."""
    text = COMMENT_MARK.sub("", text[:10_000].strip().rstrip(",;"))
    introduction = _INTRODUCTION.match(text)
    text = text[introduction.end() :] if introduction else text
    for parts in (*(re.split(x, text) for x in _BETWEEN_NAMES), _NAME_AND_UNIT.findall(text)):
        if len(parts) == count:
            yield [part.strip().strip("\"'") for part in parts]


def _is_prose(names: list[str]) -> bool:
    """Tell whether a comment that falls into these parts is a sentence or a setting."""
    if any(name.endswith((":", "=")) for name in names[:-1]):  # `units: s`
        return True
    text = re.sub(r"[(\[].*?[)\]]", "", " ".join(names)).lower()
    words = text.split()
    is_long = len(names) == 1 and (len(words) > 3 or any(word[0].isdigit() for word in words))
    return is_long or bool(_OF_SENTENCES.intersection(words) or re.search(r"from \S+ to \S", text))


def _is_one_word(name: str) -> bool:
    """Tell whether a name is one telling word, with or without a unit in brackets."""
    if name.lower() in _LITTLE_WORDS:
        return False
    return bool(re.fullmatch(r"[^\W\d][\w./-]*( ?[(\[][^)\]]*[)\]])?", name))


def _is_generic(name: str) -> bool:
    """Tell whether a name is a word for any neuron, or what R calls a column without a name."""
    is_default = bool(re.fullmatch(r"x|[XV][12]", name))
    return is_default or not _FOR_ANY_NEURON.isdisjoint(words_of(name))


def _is_title_or_setting(line: Line) -> bool:
    """Tell a title, or a setting such as `Gain,5`, from a row whose first number is mistyped."""
    first, *others = line.filled
    if first.lower() in MISSING or is_failure(first):
        return False
    if others and all(map(is_number, others)):
        return bool(re.fullmatch(r"\W*[^\W\d]{2}\D+", first))
    return not re.match(r"[-+−.]*\d", first) or not line.has_value
