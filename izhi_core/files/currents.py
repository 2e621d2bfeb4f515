"""A recorded current: a row for each sample, with its time and its value."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.decode.grid import HEAD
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
    columns: tuple[tuple[str, str | None], ...] = ()  # some roles, each with its column or None


class Current(NamedTuple):
    """What a file of a recorded current holds."""

    values: np.ndarray  # rows of time in ms and current
    digest: str
    unit: str  # of the current, if the file gives one
    reading: Reading
    name: str  # of its column
    is_unit_assumed: bool  # of the times, and nothing has cast doubt on ms


_NO_CHOICES = Choices()


@cached_until_edited
def read_current(path: Path, choices: Choices = _NO_CHOICES) -> Current:
    """Read a current whose times increase."""
    reading, clock = Reading(path), Clock(choices.time_unit, choices.interval_ms)
    given = {"current": choices.column} | dict(choices.columns)
    expected = Expected(recognising_given(recognise_current, given.values()), only_numbers=True)
    table = read_table(reading, choices.array, expected)
    roles = current_roles(table, given, clock, reading)
    if roles.time is None:
        times = _sampled_times(table, roles.counter, clock, reading)
    elif clock.interval_ms is None:
        times = times_in(table, roles.time, clock, reading)
    else:
        raise gives_times_already(table, roles.time)
    rows = np.stack([times.ms, numbers_in(table, roles.current)], axis=1) + 0.0
    with reading.recalling_warnings():
        _check_times(table, times)
    looks_like_seconds = times.is_assumed and _is_too_fast_for_ms(times.ms)
    if looks_like_seconds:
        reading.warnings.append(
            f"{table.top}: the times are read as ms, but {counted(len(rows), 'row')} in "
            f"{np.ptp(times.ms):g} ms look more like seconds. {SAY_UNIT}"
        )
    unit = roles.unit or _unit_in_comments(table)
    reading.understood[:0] = [
        f"a current of {counted(len(rows), 'row')}, from {times.ms[0]:,g} to {times.ms[-1]:,g} ms",
        f"time is {times.how}",
        f"current is {table.called(roles.current)}, {f'in {unit}' if unit else 'without a unit'}",
    ]
    used = (roles.current, roles.time, roles.counter)
    reading.skipped += [table.called(i) for i in table.all if i not in used]
    digest, name = digest_of(rows.shape, [rows]), table.names[roles.current]
    return Current(rows, digest, unit, reading, name, times.is_assumed and not looks_like_seconds)


def _sampled_times(table: Table, counter: int | None, clock: Clock, reading: Reading) -> Times:
    """Give times to rows that have none. The first row is at 0 ms."""
    if clock.interval_ms is None:
        why = "none of the columns is a time"
        if counter is not None:
            why = f"{table.called(counter)} only numbers the rows"
        elif len(table.names) == 1:
            why = "there is only one column"
        raise IzhiError(
            f"{table.top}: the file has no times, as {why}. Give `interval_ms` or "
            "`sampling_rate_hz` beside `file`. If a column does hold times, head it time_ms or "
            "time_s, or name it with `columns: {time: …}`."
        )
    if counter is None and table.blank_lines:
        reading.warnings.append(
            f"{table.path}:{table.blank_lines[0]}: this blank row is skipped. If it is a missing "
            "sample, all later ones come too early. Fill the gap, or remove the row."
        )
    counts = np.arange(table.n_rows) if counter is None else numbers_in(table, counter)
    how = f"a sample every {clock.interval_ms:g} ms"
    return Times(scaled(counts - counts[0], clock.interval_ms), how)


def _check_times(table: Table, times: Times) -> None:
    """Refuse times that do not increase."""
    gaps = np.diff(times.ms)
    if (gaps <= 0).any():
        advice = "Sort the rows by time, give each time once, and keep one sweep in a file."
        if not any(table.names):
            advice += f" {NAME_THEM}, if the time is not the first."
        place = table.place(int(np.argmax(gaps <= 0)) + 1)
        raise IzhiError(f"{place}: the time does not increase here. {advice}")


def _is_too_fast_for_ms(times: np.ndarray) -> bool:
    """Tell whether the usual interval, or any in a brief recording, is too short to be in ms."""
    gaps = np.diff(times)
    if not gaps.size:
        return False
    telling_gap = gaps.min() if np.ptp(times) <= _SHORTEST_RECORDING_MS else np.median(gaps)
    return bool(telling_gap < _SHORTEST_INTERVAL_MS)


def _unit_in_comments(table: Table) -> str:
    """Find a unit of current in a comment or a title, but not in a value such as `50 pA`."""
    for line in table.passed[:HEAD]:
        found = re.search(r"(?<![\w.])(?<!\d )([pnµμu]A)\b(?!/)", line.text[:200])
        if found:
            return heading(found[1]).unit
    return ""
