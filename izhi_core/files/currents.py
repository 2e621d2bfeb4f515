"""A recorded current: a row for each sample, with its time and its value."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.headings import heading
from izhi_core.files.reading import Reading, cached_until_edited, digest_of
from izhi_core.files.roles.assigning import recognising_given
from izhi_core.files.roles.currents import NAME_THEM, current_roles, recognise_current
from izhi_core.files.tables.finding import read_table
from izhi_core.files.tables.header import Expected
from izhi_core.files.tables.table import Table
from izhi_core.files.values.numbers import numbers_in
from izhi_core.files.values.times import (
    SAY_UNIT,
    Clock,
    Times,
    gives_times_already,
    scaled,
    times_in,
)
from izhi_core.wording import counted

_SHORTEST_INTERVAL_MS = 0.002  # no amplifier samples faster than 500 kHz
_SHORTEST_RECORDING_MS = 10


class Choices(NamedTuple):
    """What a study may say about the file."""

    array: str | None = None
    column: str | None = None
    time_unit: str | None = None
    interval_ms: float | None = None


class Current(NamedTuple):
    """What a file of a recorded current holds."""

    values: np.ndarray  # rows of time in ms and current
    digest: str
    unit: str  # of the current, if the file gives one
    reading: Reading
    name: str  # of its column


_NO_CHOICES = Choices()


@cached_until_edited
def read_current(path: Path, choices: Choices = _NO_CHOICES) -> Current:
    """Read a current whose times increase."""
    reading, clock = Reading(path), Clock(choices.time_unit, choices.interval_ms)
    expected = Expected(recognising_given(recognise_current, [choices.column]), only_numbers=True)
    table = read_table(reading, choices.array, expected)
    roles = current_roles(table, choices.column, clock, reading)
    if roles.time is None:
        times = _sampled_times(table, roles.counter, clock)
    elif clock.interval_ms is None:
        times = times_in(table, roles.time, clock, reading)
    else:
        raise gives_times_already(table, roles.time)
    rows = np.stack([times.ms, numbers_in(table, roles.current)], axis=1) + 0.0
    _check_times(table, times, reading)
    unit = roles.unit or _unit_in_comments(table)
    reading.understood[:0] = [
        f"a current of {counted(len(rows), 'row')}, from {times.ms[0]:,g} to {times.ms[-1]:,g} ms",
        f"time is {times.how}",
        f"current is {table.called(roles.current)}, {f'in {unit}' if unit else 'without a unit'}",
    ]
    used = (roles.current, roles.time, roles.counter)
    reading.skipped += [table.called(i) for i in table.all if i not in used]
    return Current(rows, digest_of(rows.shape, [rows]), unit, reading, table.names[roles.current])


def _sampled_times(table: Table, counter: int | None, clock: Clock) -> Times:
    """Give times to rows that have none. The first row is at 0 ms."""
    if clock.interval_ms is None:
        why = "none of the columns is a time"
        if counter is not None:
            why = f"{table.called(counter)} only numbers the rows"
        elif len(table.names) == 1:
            why = "there is only one column"
        raise IzhiError(
            f"{table.top}: the file has no times, as {why}. Give `interval_ms` or "
            "`sampling_rate_hz` beside `file`, or add a column headed time_ms or time_s."
        )
    counts = np.arange(table.n_rows) if counter is None else numbers_in(table, counter)
    how = f"a sample every {clock.interval_ms:g} ms"
    return Times(scaled(counts - counts[0], clock.interval_ms), how)


def _check_times(table: Table, times: Times, reading: Reading) -> None:
    """Refuse times that do not increase, and warn of such as are too close together for ms."""
    gaps, span = np.diff(times.ms), times.ms[-1] - times.ms[0]
    if (gaps <= 0).any():
        advice = "Sort the rows by time, give each time once, and keep one sweep in a file."
        if not any(table.names):
            advice += f" {NAME_THEM}, if the time is not the first."
        place = table.place(int(np.argmax(gaps <= 0)) + 1)
        raise IzhiError(f"{place}: the time does not increase here. {advice}")
    if times.is_assumed and gaps.size:
        telling_gap = gaps.min() if span <= _SHORTEST_RECORDING_MS else np.median(gaps)
        if telling_gap < _SHORTEST_INTERVAL_MS:
            reading.warnings.append(
                f"{table.top}: the times are read as ms, but {counted(len(times.ms), 'row')} in "
                f"{span:g} ms look more like seconds. {SAY_UNIT}"
            )


def _unit_in_comments(table: Table) -> str:
    """Find a unit of current in a comment or a title, but not in a value such as `50 pA`."""
    for line in table.passed[:200]:
        found = re.search(r"(?<![\w.])(?<!\d )([pnµμu]A)\b(?!/)", line.text[:200])
        if found:
            return heading(found[1]).unit
    return ""
