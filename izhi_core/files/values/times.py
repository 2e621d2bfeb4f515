"""Columns of times, converted to ms."""

import re
from typing import NamedTuple

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.cells import shorten
from izhi_core.files.decode.grid import HEAD
from izhi_core.files.headings import TimeScale, time_scale
from izhi_core.files.reading import Reading
from izhi_core.files.tables.header import split_names
from izhi_core.files.tables.table import Table
from izhi_core.files.units import MS_IN, time_unit, words_of
from izhi_core.files.values.numbers import has_fractions, numbers_in

SAY_UNIT = "Write the unit in the header, as time_ms or time_s, or give `time_unit`."
SAY_INTERVAL = "Give the length of one as `interval_ms`, or `sampling_rate_hz`, beside `file`."

_LEAST_SHARE_OF_RUN = 0.01  # times that all lie in a smaller part may be in seconds
# The steps in one unit of time that float32 times may have been multiples of, the likeliest first.
_GRIDS = (1, 10, 100, 8, 16, 32, 40, 64, 200, 1000, 10**4, 10**5, 10**6)
_BINARY_GRID = 2**10  # steps in a ms. Times on such a grid are exact in any float type
_STATED_UNIT = re.compile(
    r"(?:^[\W_]*|[,;]\s*)(?:(?:time|t|x)s?[\W_]*(?:units?|is|are)?|units?)[\W_]+(?:in\s+)?"
    r"([^\W\d_]+)[\W_]*?(?:$|[,;]|\band\b)",
    re.IGNORECASE,
)
_MENTIONED_UNIT = re.compile(
    r"(\bin[ _]|[(\[]|\b(time|t)[_/])"
    r"(s|secs?|seconds|min|minutes|[µμu]s|microseconds|(time ?)?steps|samples|frames|ticks)\b",
    re.IGNORECASE,
)
_STEP = re.compile(r"\b(dt\b|fs\b|resolution|sampl\w*[ _](rate|freq|interval))", re.IGNORECASE)


class Clock(NamedTuple):
    """What a study says about a file's times."""

    time_unit: str | None = None
    interval_ms: float | None = None  # of the steps or samples that they count


class Times(NamedTuple):
    """A column's times, and how they were understood."""

    ms: np.ndarray
    how: str
    is_assumed: bool = False  # nothing gives their unit, and nothing has cast doubt on ms


class Delays(NamedTuple):
    """A column's delays, and how they were understood."""

    ms: np.ndarray
    stored_ms: np.ndarray  # which identify runs. The same array, unless float32 has rounded them
    how: str


def times_in(table: Table, column: int, clock: Clock, reading: Reading) -> Times:
    """Read times in the unit that the header, the study or a comment gives, and else in ms."""
    called, said = table.called(column), time_scale(table.own_name(column))
    if clock.interval_ms is not None:
        return _counted_times(table, column, said, clock.interval_ms)
    if said.unit and clock.time_unit not in (None, said.unit):
        raise IzhiError(
            f"{table.top}: {called} is in {said.unit}, but time_unit is {clock.time_unit}. "
            "Remove `time_unit`, or correct the header."
        )
    if not clock.time_unit:
        if said.unknown_unit:
            raise _unknown_unit(table, column, said, "or give `time_unit`")
        if said.is_counted and not has_fractions(table, column):
            raise IzhiError(f"{table.top}: {called} counts steps or samples. {SAY_INTERVAL}")
    times = as_written(numbers_in(table, column), table.columns[column].dtype)
    if said.unit:
        return Times(_converted(times, said.unit), f"{called}, in {said.unit}")
    if clock.time_unit:
        how = f"{called}, in {clock.time_unit} (time_unit)"
        return Times(_converted(times, clock.time_unit), how)
    unit, line = _unit_in_comments(table, column)
    if unit:
        return Times(_converted(times, unit), f"{called}, in {unit} (line {line})")
    reason = _why_not_ms(table, column, said, reading)
    if reason:
        reading.warnings.append(f"{table.top}: the times are read as ms, but {reason}. {SAY_UNIT}")
    return Times(times, f"{called}, without a unit and so in ms", is_assumed=not reason)


def warning_of_seconds(times_ms: np.ndarray, duration_ms: int) -> str | None:
    """Give a warning for times without a unit that fill as little of the run as seconds would."""
    if len(times_ms) < 2 or not 0 < times_ms.max() <= duration_ms * _LEAST_SHARE_OF_RUN:
        return None
    return (
        f"the times are read as ms, but end at {times_ms.max():g} in a run of {duration_ms:,} ms, "
        f"as seconds would. {SAY_UNIT}"
    )


def _counted_times(table: Table, column: int, said: TimeScale, interval_ms: float) -> Times:
    called, counts = table.called(column), numbers_in(table, column)
    if said.unit or (not said.unknown_unit and not said.is_counted and (counts % 1).any()):
        raise gives_times_already(table, column)
    return Times(scaled(counts, interval_ms), f"{called}, in steps of {interval_ms:g} ms")


def gives_times_already(table: Table, column: int) -> IzhiError:
    """Make the error for a sampling rate or interval that is given for a file with its own
    times."""
    return IzhiError(
        f"{table.top}: {table.called(column)} gives the times already. "
        "Remove `interval_ms` or `sampling_rate_hz`."
    )


def delays_in(table: Table, column: int, reading: Reading) -> Delays:
    """Read delays in the unit that the header gives, and else in ms."""
    called, said = table.called(column), time_scale(table.own_name(column))
    if said.is_counted:
        raise IzhiError(f"{table.top}: delay is {called}, which is no time. Give it in ms.")
    if said.unknown_unit:
        raise _unknown_unit(table, column, said, "and convert the delays to it")
    unit = said.unit or next(filter(None, map(time_unit, words_of(table.own_name(column)))), "")
    for line in [] if unit else table.passed[:HEAD]:
        if "delay" in line.text.lower() and _MENTIONED_UNIT.search(line.text):
            reading.warnings.append(
                f"{table.top}: the delays are read as ms, but line {line.number} says "
                f"'{shorten(line.text)}'. Head their column delay_ms or delay_s."
            )
    unit = unit or "ms"
    stored = numbers_in(table, column)
    written = as_written(stored, table.columns[column].dtype)
    ms = stored_ms = np.round(stored * MS_IN[unit], 9)
    if (written != stored).any():
        ms = np.round(written * MS_IN[unit], 9)
    if (ms < 0).any():
        place = table.place(int(np.argmax(ms < 0)))
        raise IzhiError(f"{place}: the delay is negative. Make it 0 or more.")
    return Delays(ms, stored_ms, f"{called}, in {unit}")


def _unknown_unit(table: Table, column: int, said: TimeScale, advice: str) -> IzhiError:
    return IzhiError(
        f"{table.top}: {table.called(column)} is in '{shorten(said.unknown_unit)}', a unit that is "
        f"not known. Write one of {', '.join(MS_IN)} in the header, {advice}."
    )


def _unit_in_comments(table: Table, column: int) -> tuple[str, int]:
    """Find a comment that states the unit, and give that with the number of its line."""
    for line in table.passed[:HEAD]:
        stated = [names[column] for names in split_names(line.text, len(table.names))]
        stated += _STATED_UNIT.findall(line.text[:200].strip())
        unit = next(filter(None, map(time_unit, stated)), "")
        also_says_ms = "ms" in map(time_unit, words_of(line.text))  # `time in s, converted to ms`
        if unit == "ms" or (unit and not also_says_ms):
            return unit, line.number
    return "", 0


def _why_not_ms(table: Table, column: int, said: TimeScale, reading: Reading) -> str | None:
    """Say what in the file casts doubt on ms as the unit, if anything does."""
    may_be_counts = not has_fractions(table, column)
    for each in reading.skipped:
        is_telling = re.search("unit|column", each, re.IGNORECASE)
        if each.startswith("array") and (is_telling or (may_be_counts and _STEP.search(each))):
            return f"its {each} may say otherwise"
    if said.remark or said.is_counted:
        return f"their header says '{shorten(said.remark or table.names[column])}'"
    for line in table.passed[:HEAD]:
        text = line.text[:200].strip()
        stated = [time_scale(f"time ({unit})") for unit in _STATED_UNIT.findall(text)]
        is_other = any(each.unknown_unit or each.is_counted for each in stated)
        is_other = is_other and "time" in text.lower()  # and not `units: pA`
        if is_other or _MENTIONED_UNIT.search(line.text) or (may_be_counts and _STEP.search(text)):
            return f"line {line.number} says '{shorten(line.text)}'"
    return None


def _converted(times: np.ndarray, unit: str) -> np.ndarray:
    return times if unit == "ms" else scaled(times, MS_IN[unit])


def scaled(times: np.ndarray, factor: float) -> np.ndarray:
    """Multiply to 14 digits, so that 0.0999 s is the same number as 99.9 ms."""
    with np.errstate(over="ignore"):
        products = (times * factor).clip(-1e300, 1e300)
    return np.fromiter((float(f"{x:.14g}") for x in products.tolist()), float, len(times))


def as_written(times: np.ndarray, stored_as: np.dtype) -> np.ndarray:
    """Give the decimals that times stood for before they were rounded to float32.

    In float32, 10.1 is 10.100000381, which lies in the step after that of 10.1. Such times are also
    known after they were printed in full or widened, as no other numbers have so few bits.
    """
    with np.errstate(over="ignore"):
        single = times.astype(np.float32)
    is_single = stored_as.kind == "f" and stored_as.itemsize == 4
    if not is_single and ((single != times).any() or not (times * _BINARY_GRID % 1).any()):
        return times
    for steps in _GRIDS:
        rounded = (times * steps).round() / steps
        if (np.abs(rounded - times) <= np.spacing(np.abs(single))).all():
            return rounded
    return single.astype(str).astype(float) if is_single else times
