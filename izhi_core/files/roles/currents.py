"""Which columns of a recording are the time and the current."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.cells import is_number, shorten, whole_numbers
from izhi_core.files.headings import Quantity, heading, is_unnamed, time_scale
from izhi_core.files.reading import Reading
from izhi_core.files.roles.assigning import (
    Given,
    assign,
    columns_called,
    unknown_column,
    warn_of_guess,
)
from izhi_core.files.tables.header import COMMENT_MARK, SURE
from izhi_core.files.tables.table import Table
from izhi_core.files.units import is_unit, words_of
from izhi_core.files.values.numbers import has_fractions, numbers_in
from izhi_core.files.values.times import Clock
from izhi_core.wording import listed

NAME_THEM = "Head the columns time_ms (or time_s) and current"

_SIGNALS = ("current", "input", "voltage")
_FIRST_COLUMNS = 3  # that may number the rows


class CurrentRoles(NamedTuple):
    """The columns of a recording. It has at most one of `time` and `counter`."""

    current: int
    unit: str  # of the current
    time: int | None
    counter: int | None  # a column that numbers the rows or the samples


def recognise_current(names: list[str]) -> int:
    """Score a line as the header of a recording."""
    filled = [name for name in names[:100] if name]
    if filled and all(map(is_unit, filled)):  # and likely below a row of names, which scores more
        return SURE
    if [name.lower() for name in filled] == ["step", "current"]:  # more often a title
        return 1
    score = 0
    for i, said in enumerate(map(heading, names[:100])):
        if said.quantity in ("time", "duration") and (said.is_bare or i == 0):
            score += SURE + 1 if said.unit else SURE
        elif said.quantity:
            score += 1
    return score


def current_roles(table: Table, given: Given, clock: Clock, reading: Reading) -> CurrentRoles:
    """Find the current and then its time, as the user has `given` them or else by their names."""
    columns, wanted = _Columns(table, clock), given.get("current")
    if "time" in given:
        columns.fix_time(assign(table, {}, {"time": given["time"]}, reading).get("time"))
    current = columns.current(wanted, reading)
    has_no_time = "time" in given and given["time"] is None
    timing = None if has_no_time else columns.time_or_counter(current)
    if not wanted:
        columns.check_current(current, timing, reading)
    unit = columns.headings[current].unit
    if timing is None or timing in columns.counters:
        return CurrentRoles(current, unit, None, timing)
    if "time" not in given:
        columns.check_time(timing, reading, is_confirmed=bool(wanted or clock.time_unit))
    return CurrentRoles(current, unit, timing, None)


class _Columns:
    """What each column of a recording appears to hold."""

    def __init__(self, table: Table, clock: Clock) -> None:
        self.table, self.clock = table, clock
        self.headings = [heading(table.own_name(i)) for i in table.all]
        for i in self._of("time"):
            name, said = table.own_name(i), self.headings[i]
            is_plain = said.is_bare or said.unit or name.lower().startswith("time")
            if time_scale(name).is_counted and not clock.time_unit and not has_fractions(table, i):
                self._relabel(i, "samples")
            elif not is_plain and not self._of(*_SIGNALS):  # such as `stim_time_course`
                self._relabel(i, "")
        durations = self._of("duration")
        if durations and not self._of("time") and (durations[0] == 0 or self._of(*_SIGNALS)):
            self._relabel(durations[0], "time")
        self.counters = [i for i in table.all[:_FIRST_COLUMNS] if self._is_counter(i)]

    def fix_time(self, time: int | None) -> None:
        """Make this column the time and no other. With an interval, it counts the samples."""
        for i in self._of("time"):
            self._relabel(i, "duration")
        if time is not None:
            self._relabel(time, "time")
            self.counters = [i for i in self.counters if i != time]
            is_in_units = self.headings[time].unit or has_fractions(self.table, time)
            if self.clock.interval_ms and not is_in_units:
                self.counters.append(time)

    def _relabel(self, column: int, quantity: Quantity) -> None:
        self.headings[column] = self.headings[column]._replace(quantity=quantity)

    def _of(self, *quantities: str) -> list[int]:
        """List the columns that hold any of these quantities."""
        return [i for i in self.table.all if self.headings[i].quantity in quantities]

    def _listed(self, columns: list[int]) -> str:
        names = self.table.names
        each = [f"{i + 1} '{shorten(names[i])}'" if names[i] else str(i + 1) for i in columns]
        return listed(each, last="")

    def _is_plain_signal(self, column: int) -> bool:
        """Tell whether a name is surely that of a current or a voltage, and no piece of a title."""
        said = self.headings[column]
        return said.quantity in ("current", "voltage") and (said.is_bare or bool(said.unit))

    def _is_counter(self, column: int) -> bool:
        """Tell whether a column numbers the rows. An index of pandas may also hold times."""
        table, quantity, name = self.table, self.headings[column].quantity, self.table.names[column]
        is_index = quantity == "index" or (column == 0 and name in ("i", "X"))
        if is_unnamed(name):
            is_index = any(table.names) or (column == 0 and self.clock.interval_ms is not None)
        may_be = quantity == "samples" or (is_index and not self.clock.time_unit)
        if not may_be or len(table.all) == 1:
            return False
        numbers = whole_numbers(table.opening(column))
        if not numbers:
            return False
        steps = {after - before for before, after in pairwise(numbers)}
        return min(steps, default=1) > 0 if quantity == "samples" else steps <= {1}

    def current(self, wanted: str | None, reading: Reading) -> int:
        """Choose the column of currents. A voltage is taken only if it alone is `wanted`."""
        table = self.table
        found = self._named(wanted) if wanted else self._likeliest()
        usable = [i for i in found if self.headings[i].quantity != "voltage"]
        if not usable:
            message = (
                f"{table.top}: {table.called(found[0])} is a voltage, and the stimulus needs a "
                "current. Use the current's channel, or, if this is one, head it `current`."
            )
            if not wanted or len(found) > 1:
                raise IzhiError(message)
            reading.warnings.append(message)
            return found[0]
        if len(usable) > 1 or (len(found) > 1 and not wanted):
            message = (
                f"{table.top}: the current is not plain to see. Of the columns "
                f"{self._listed(found)}, choose one with `column`, by its name in quotes or its "
                "number."
            )
            if not any(table.names):
                message += (
                    " The first is the time, unless `interval_ms` is given. If the numbers have "
                    "decimal commas, separate the columns with semicolons."
                )
            raise IzhiError(message)
        return usable[0]

    def _named(self, wanted: str) -> list[int]:
        """Find the columns with this name or number, or else those whose names begin so."""
        table, words = self.table, words_of(wanted)
        found = columns_called(table, wanted)
        if words and not found:
            found = [i for i in table.all if words_of(table.names[i])[: len(words)] == words]
        if not found:
            raise unknown_column(table, wanted)
        return found

    def _likeliest(self) -> list[int]:
        """List the columns that are equally likely to be the current."""
        table, names = self.table, self.table.names
        taken = self._of("time") + self.counters
        if self._of("time") and table.has_index and len(names) > 2:
            taken.append(0)
        rest = [i for i in table.all if i not in taken]
        has_clock = self._of("time") or self.clock.interval_ms or {*taken} & {*self._of("samples")}
        if not has_clock and len(rest) > 1 and not self._is_plain_signal(rest[0]):
            rest = rest[1:]  # the first is the time
        if not rest and len(names) == 2 and 0 in taken and not self.headings[1].unit:
            rest = [1]
        if not rest:
            raise IzhiError(f"{table.top}: there is no column of currents. {NAME_THEM}.")
        called_so = [i for i in rest if names[i].lower().startswith("current")]
        currents = [i for i in rest if self.headings[i].quantity == "current"]
        inputs = [i for i in rest if self.headings[i].quantity == "input"]
        return called_so or currents or inputs or rest

    def time_or_counter(self, current: int) -> int | None:
        """Find the column of times or, failing that, of sample numbers."""
        table, headings = self.table, self.headings
        if self._of("time") == [current]:
            raise IzhiError(f"{table.top}: {table.called(current)} is the time. Name another.")
        times = [i for i in self._of("time") if i != current]
        if times:
            return max(times, key=lambda column: self._merit_as_time(column, current))
        counters = [i for i in self.counters if i != current]
        samples = [i for i in counters if headings[i].quantity == "samples"]
        before = [i for i in range(current) if i not in counters]
        before = [i for i in before if not i or headings[i].quantity not in ("current", "voltage")]
        if before and headings[before[0]].quantity in ("current", "voltage"):
            is_title = not self._is_plain_signal(before[0]) and not headings[current].quantity
            before = before if is_title else []
        if not before or samples or self.clock.interval_ms:
            return next(iter(samples + counters), None)
        if len(before) > 1 and not any(table.names):
            first, second = (np.diff(numbers_in(table, i)) for i in (0, 1))
            if (first == 1).all() and (second > 0).all():
                raise IzhiError(f"{table.top}: column 1 or 2 could be the time. {NAME_THEM}.")
        return before[0]

    def _merit_as_time(self, column: int, current: int) -> tuple[int, ...]:
        """Rank columns of times. Where each sweep has its own, it stands left of its current."""
        said = self.headings[column]
        is_called_time = self.table.names[column].lower().startswith("time")
        nearness = column if column < current else -column
        return is_called_time, said.unit == "ms", bool(said.unit), said.is_bare, nearness

    def check_current(self, current: int, timing: int | None, reading: Reading) -> None:
        """Warn or refuse where the names leave room for another column to be the current."""
        table = self.table
        if self.headings[current].is_bare:
            return
        is_in_comment = table.header and COMMENT_MARK.match(table.header.text)
        is_swapped = is_in_comment and (current, timing) == (0, 1)
        if is_swapped and (np.diff(numbers_in(table, current)) > 0).all():
            raise IzhiError(
                f"{table.top}: this comment puts the current before the time, but it may be no "
                f"header, and either column could be the time. {NAME_THEM}."
            )
        others = [i for i in self._of("current", "input", "") if i not in (current, timing)]
        rivals = [i for i in others if table.names[i] and is_number(table.row(0)[i])]
        if rivals:
            reading.warnings.append(
                f"{table.top}: {table.called(current)} is taken as the current, and not "
                f"{self._listed(rivals)}. Say which it is with `column`."
            )

    def check_time(self, time: int, reading: Reading, *, is_confirmed: bool) -> None:
        """Warn if the time is known only by its place, and may be something else."""
        table = self.table
        cells = table.opening(time)
        is_index = any(table.names) and is_unnamed(table.names[time])
        if is_index and not self.clock.time_unit and all(map(str.isdecimal, cells)):
            reading.warnings.append(
                f"{table.top}: the column without a name is read as times in ms, but may number "
                f"the samples. {NAME_THEM}, or head it `sample` and give `interval_ms`."
            )
        elif not (is_confirmed or is_index) and self.headings[time].quantity != "time":
            warn_of_guess(table, {"time": time}, f"{NAME_THEM}, or give `time_unit`.", reading)
