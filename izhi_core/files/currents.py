"""A recorded current: which of a file's columns are the time and the current, and in what units."""

import re
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from izhi_core.errors import IzhiError, unknown
from izhi_core.files.reading import Reading, digest_of
from izhi_core.files.sheet import is_number, whole_numbers
from izhi_core.files.tables import Table, is_unnamed, split_names
from izhi_core.files.text import cached_until_edited, shorten
from izhi_core.files.traces import read_traces
from izhi_core.files.units import MS_IN, Heading, heading, time_unit, words_of
from izhi_core.wording import counted, listed

_NAME_THEM = "Head the columns time_ms (or time_s) and current"
_WITHOUT_NAMES = (
    f". The first is the time, unless `interval_ms` is given. Or: {_NAME_THEM}; "
    "with decimal commas, separate them with semicolons."
)
_SIGNALS = ("current", "input", "voltage")
_SAY_UNIT = "Write the unit in the header, as time_ms or time_s, or give `time_unit`."
_STATED_UNIT = re.compile(
    r"(?:^[\W_]*|[,;]\s*)(?:(?:time|t|x)s?[\W_]*(?:units?|is|are)?|units?)[\W_]+(?:in\s+)?"
    r"([^\W\d_]+)[\W_]*?(?:$|[,;]|\band\b)",
    re.IGNORECASE,
)
_OTHER_UNIT = re.compile(
    r"(\bin |[(\[]|\b(time|t)[_/])(s|secs?|seconds|min|minutes|[µμu]s|microseconds)\b",
    re.IGNORECASE,
)


class Choices(NamedTuple):
    """What a study may say about the file."""

    array: str | None = None
    column: str | None = None
    time_unit: str | None = None
    interval_ms: float | None = None


class Current(NamedTuple):
    values: np.ndarray  # rows of time in ms and current
    digest: str
    unit: str  # of the current, if the file gives one
    reading: Reading
    name: str  # of its column


@cached_until_edited
def read_current(path: Path, choices: Choices = Choices()) -> Current:  # noqa: B008
    reading = Reading(path)
    table = read_traces(path, choices.array, reading)
    columns = _Columns(table, choices)
    current = columns.current()
    clock = columns.clock(current)
    reading.doubts += columns.doubts(current, clock)
    if clock is not None and clock not in columns.counters:
        times, how = times_in_ms(table, clock, columns.headings[clock], choices, reading)
    else:
        times, how = _sampled_times(table, clock, choices)
    values = table.numbers(current)
    if (back := np.flatnonzero(np.diff(times) <= 0)).size:
        guess = "" if table.header else f" {_NAME_THEM}, if the time is not the first."
        raise IzhiError(
            f"{table.place(back[0] + 1)}: the time does not increase here. "
            f"Sort the rows by time, give each time once, and keep one sweep in a file.{guess}"
        )
    unit = columns.headings[current].unit or _stated_current_unit(table)
    reading.understood[:0] = [
        f"a current of {counted(len(times), 'row')}, from {times[0]:,g} to {times[-1]:,g} ms",
        f"time is {how}",
        f"current is {table.called(current)}, " + (f"in {unit}" if unit else "without a unit"),
    ]
    others = [i for i in range(len(table.names)) if i not in (clock, current)]
    reading.skipped += [table.called(i) for i in others]
    rows = np.stack([times, values], axis=1) + 0.0
    return Current(rows, digest_of(rows.shape, [rows]), unit, reading, table.names[current])


class _Columns:
    def __init__(self, table: Table, choices: Choices) -> None:
        self.table, self.choices = table, choices
        # An array in a struct is known by its own name, such as the `t` of `cell.t`.
        names = table.names if table.lines is not None else [_last_part(x) for x in table.names]
        self.headings = [heading(name) for name in names]
        self.all = range(len(names))
        for i in [] if self._of(*_SIGNALS) else self._of("time"):  # such as `stim_time_course`
            said = self.headings[i]
            if not (said.is_bare or said.unit or names[i].lower().startswith("time")):
                self.headings[i] = said._replace(quantity="")
        spans = self._of("span")[:1]
        if spans and not self._of("time") and (spans == [0] or self._of(*_SIGNALS)):
            self.headings[spans[0]] = self.headings[spans[0]]._replace(quantity="time")
        self.counters = [i for i in self.all[:3] if self._is_counter(i)]

    def _of(self, *quantities: str) -> list[int]:
        return [i for i in self.all if self.headings[i].quantity in quantities]

    def _listed(self, columns: list[int] | range) -> str:
        names = self.table.names
        return listed(
            [f"{i + 1} '{shorten(names[i])}'".removesuffix(" ''") for i in columns], last=""
        )

    def _is_counter(self, column: int) -> bool:
        """Whether it numbers the rows. An index that pandas left unnamed may also hold times."""
        table, quantity = self.table, self.headings[column].quantity
        name = table.names[column]
        is_blank = is_unnamed(name) and (table.header or (self.choices.interval_ms and not column))
        may_be = is_blank or quantity in ("count", "index") or (column == 0 and name in ("i", "X"))
        if not may_be or len(self.all) == 1 or (self.choices.time_unit and quantity != "count"):
            return False
        if not (numbers := whole_numbers(table.cells[:1000, column].tolist())):
            return False
        steps = {after - before for before, after in pairwise(numbers)}
        return min(steps, default=1) > 0 if quantity == "count" else steps <= {1}

    def current(self) -> int:
        table, wanted = self.table, self.choices.column
        found = self._named(wanted) if wanted else self._likeliest()
        usable = [i for i in found if self.headings[i].quantity != "voltage"]
        if not usable:
            raise IzhiError(
                f"{table.top}: {table.called(found[0])} is a voltage, and the stimulus needs a "
                "current. Export the current's channel, or, if this is one, head it `current`."
            )
        if len(usable) > 1 or (len(found) > 1 and not wanted):
            raise IzhiError(
                f"{table.top}: the current is not plain to see. "
                f"Of the columns {self._listed(found)}, "
                "choose one with `column`, by its name in quotes or its number"
                + ("." if any(table.names) else _WITHOUT_NAMES)
            )
        return usable[0]

    def _named(self, wanted: str) -> list[int]:
        names, words = self.table.names, words_of(wanted)
        found = [i for i in self.all if names[i] == wanted]
        if not found and wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(names):
            return [int(wanted) - 1]
        found = found or [
            i for i in self.all if words and words_of(names[i])[: len(words)] == words
        ]
        if not found:
            known = [name or str(i + 1) for i, name in enumerate(names)]
            raise IzhiError(f"{self.table.top}: {unknown('column', wanted, known)}")
        return found

    def _likeliest(self) -> list[int]:
        table, names = self.table, self.table.names
        clocks = self._of("time") + self.counters
        if self._of("time") and table.header and is_unnamed(names[0]) and len(names) > 2:
            clocks.append(0)
        rest = [i for i in self.all if i not in clocks]
        if not self._of("time") and len(rest) > 1 and not self.choices.interval_ms:
            first = self.headings[rest[0]]
            is_signal = first.quantity in ("current", "voltage") and (first.is_bare or first.unit)
            rest = rest if is_signal or set(clocks) & set(self._of("count")) else rest[1:]
        if not rest and len(names) == 2 and 0 in clocks and not self.headings[1].unit:
            rest = [1]
        if not rest:
            raise IzhiError(f"{table.top}: there is no column of currents. {_NAME_THEM}.")
        plain = [i for i in rest if names[i].lower().startswith("current")]
        currents = [i for i in rest if self.headings[i].quantity == "current"]
        inputs = [i for i in rest if self.headings[i].quantity == "input"]
        return plain or currents or inputs or rest

    def clock(self, current: int) -> int | None:
        """The column of times or, failing that, of sample numbers."""
        table, headings = self.table, self.headings
        if headings[current].quantity == "time" and self._of("time") == [current]:
            raise IzhiError(f"{table.top}: {table.called(current)} is the time. Name another.")
        if times := [i for i in self._of("time") if i != current]:
            # Where each sweep has its own, it stands to the left.
            return max(
                times,
                key=lambda i: (
                    table.names[i].lower().startswith("time"),
                    headings[i].unit == "ms",
                    bool(headings[i].unit),
                    headings[i].is_bare,
                    i if i < current else -i,
                ),
            )
        counters = [i for i in self.counters if i != current]
        rest = [i for i in range(current) if i not in counters]
        rest = [i for i in rest if not (headings[i].quantity in ("current", "voltage") and i)]
        if rest and headings[rest[0]].quantity in ("current", "voltage"):
            first = headings[rest[0]]
            is_title = not (first.is_bare or first.unit or headings[current].quantity)
            rest = rest if is_title else []
        samples = [i for i in counters if headings[i].quantity == "count"]
        if not rest or samples or self.choices.interval_ms:
            return next(iter(samples + counters), None)
        if len(rest) > 1 and not any(table.names) and self._may_be_index_and_time():
            raise IzhiError(f"{table.top}: column 1 or 2 could be the time. {_NAME_THEM}.")
        return rest[0]

    def doubts(self, current: int, clock: int | None) -> list[str]:
        """Where the names leave room for another reading."""
        table, headings, found = self.table, self.headings, []
        is_vague = not headings[current].is_bare and not self.choices.column
        is_swapped = table.has_commented_header and (current, clock) == (0, 1)
        if is_vague and is_swapped and (np.diff(table.numbers(current)) > 0).all():
            raise IzhiError(
                f"{table.top}: this comment puts the current before the time, but it may be no "
                f"header, and either column could be the time. {_NAME_THEM}."
            )
        kinds = ("current", "input", "")
        rivals = [i for i in self.all if headings[i].quantity in kinds and table.names[i]]
        rivals = [
            i for i in rivals if i not in (current, clock) and is_number(str(table.cells[0, i]))
        ]
        if is_vague and rivals:
            found.append(
                f"{table.top}: {table.called(current)} is taken as the current, and not "
                f"{self._listed(rivals)}. Say which it is with `column`."
            )
        if clock is not None and table.header and is_unnamed(table.names[clock]):
            is_whole = all(str(each).isdecimal() for each in table.cells[:1000, clock])
            if is_whole and clock not in self.counters and not self.choices.time_unit:
                found.append(
                    f"{table.top}: the column without a name is read as times in ms, but may "
                    f"number the samples. {_NAME_THEM}, or head it `sample` and "
                    "give `interval_ms`."
                )
        return found

    def _may_be_index_and_time(self) -> bool:
        first, second = (np.diff(self.table.numbers(i)) for i in (0, 1))
        return bool((first == 1).all() and (second > 0).all())


def _last_part(name: str) -> str:
    return name.rpartition(".")[2]


def _sampled_times(table: Table, counter: int | None, choices: Choices) -> tuple[np.ndarray, str]:
    if choices.interval_ms is None:
        found = "none of the columns is a time"
        if counter is not None:
            found = f"{table.called(counter)} only numbers the rows"
        elif len(table.names) == 1:
            found = "there is only one column"
        raise IzhiError(
            f"{table.top}: the file has no times, as {found}. Give the sampling interval as "
            "`interval_ms` beside `file`, or add a column headed time_ms or time_s."
        )
    counts = np.arange(len(table.cells)) if counter is None else table.numbers(counter)
    how = f"a row every {choices.interval_ms:g} ms (interval_ms)"
    return _scaled(counts - counts[0], choices.interval_ms), how


def times_in_ms(
    table: Table, column: int, said: Heading, choices: Choices, reading: Reading
) -> tuple[np.ndarray, str]:
    """A column's times, and how they were understood."""
    called = table.called(column)
    if choices.interval_ms is not None:
        raise IzhiError(f"{table.top}: {called} gives the times already. Remove `interval_ms`.")
    if said.unit and choices.time_unit not in (None, said.unit):
        raise IzhiError(
            f"{table.top}: {called} is in {said.unit}, but time_unit is {choices.time_unit}. "
            "Remove `time_unit`, or correct the header."
        )
    times = table.numbers(column)
    unit, source = said.unit or choices.time_unit, "" if said.unit else " (time_unit)"
    for line in [] if unit else table.passed[:200]:
        stated = [each[column] for each in split_names(line.text, len(table.names))]
        stated += _STATED_UNIT.findall(line.text[:200].strip())
        unit = next(filter(None, map(time_unit, stated)), None)
        if unit != "ms" and "ms" in map(time_unit, words_of(line.text)):
            unit = None  # as in `time in s, converted to ms`
        if unit:
            source = f" (line {line.number})"
            break
    if not unit:
        if why := _why_not_ms(table, times, said, reading):
            reading.doubts.append(f"{table.top}: the times are read as ms, but {why}. {_SAY_UNIT}")
        return times, f"{called}, without a unit and so in ms"
    return times if unit == "ms" else _scaled(times, MS_IN[unit]), f"{called}, in {unit}{source}"


def _stated_current_unit(table: Table) -> str:
    """In a comment or a title, but not of a value there, such as a holding current of 50 pA."""
    for line in table.passed[:200]:
        if found := re.search(r"(?<![\w.])(?<!\d )([pnµμu]A)\b(?!/)", line.text[:200]):
            return heading(found[1]).unit
    return ""


def _why_not_ms(table: Table, times: np.ndarray, said: Heading, reading: Reading) -> str | None:
    for each in reading.skipped:
        if each.startswith("array") and re.search("unit|column", each, re.IGNORECASE):
            return f"its {each} may say otherwise"
    if said.unclear:
        return f"their header says '{shorten(said.unclear)}'"
    for line in table.passed[:200]:
        if _OTHER_UNIT.search(line.text):
            return f"line {line.number} says '{shorten(line.text)}'"
    gaps, span = np.diff(times), times[-1] - times[0]
    if gaps.size and (np.median(gaps) < 0.002 or (span <= 10 and gaps.min() < 0.002)):
        return f"{counted(len(times), 'row')} in {span:g} ms look more like seconds"
    return None


def _scaled(times: np.ndarray, factor: float) -> np.ndarray:
    """To 14 digits, so that 0.0999 s is the same number as 99.9 ms."""
    with np.errstate(over="ignore"):
        products = (times * factor).clip(-1e300, 1e300)
    return np.fromiter((float(f"{x:.14g}") for x in products.tolist()), float, len(times))
