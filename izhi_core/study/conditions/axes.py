"""The axes of a study are made here, from its grid, cases, sample and windows."""

import json
import math
import re
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from izhi_core.errors import IzhiError, SettingError, unknown
from izhi_core.files.cells import parse_scalar
from izhi_core.settings import under
from izhi_core.study.conditions.paths import keeps_case
from izhi_core.study.keys.ranges import Range, is_whole
from izhi_core.study.keys.spec import Sample

WINDOW = "window"
MAX_CONDITIONS = 1_000_000
_MOST_COMPARED = 5000  # labels, for a suggestion


@dataclass
class Axis:
    """An axis is a dimension of the results. Its label `labels[i]` sets `overrides[i]`."""

    name: str
    labels: list[Any]
    overrides: list[dict[str, Any]]
    columns: dict[str, list[float]] = field(default_factory=dict)  # a sample's values
    table_lines: dict[str, str] = field(default_factory=dict)  # `file:line` of a table's cases

    def find(self, value: Any) -> int:
        """Return the position of a value, which may be spelled as `1.0` for 1 or `FS` for fs."""
        with suppress(ValueError):
            return self.labels.index(value)
        if isinstance(self.labels[0], str | bool):
            wanted = _comparable(value)
            for i, label in enumerate(self.labels):
                if _comparable(label) == wanted:
                    return i
        elif isinstance(value, str) and parse_scalar(value) in self.labels:
            return self.labels.index(parse_scalar(value))
        known = self.labels[:: math.ceil(len(self.labels) / _MOST_COMPARED)]
        raise SettingError((), unknown(f"value of {self.name}", value, known))


def _comparable(value: Any) -> str:
    """Return a text that is the same for all spellings of one value."""
    value = parse_scalar(value) if isinstance(value, str) else value
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return _as_text(value).lower()


def _as_text(value: Any) -> str:
    """Return a value as it stands in a label."""
    if value is None:
        return "none"
    if type(value) in (int, float) and abs(value) < math.inf:
        return repr(value)  # as JSON has it, but many times sooner
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def too_many(count: int, what: str, limit: int) -> str:
    """Word the error for a count that is over its limit."""
    shown = f"{count:,}" if count < 10**18 else f"{Decimal(count):.1e}"
    return f"{shown} {what} are over the limit of {limit:,}. Use fewer values, or a sample."


def _is_range(given: Any) -> bool:
    return isinstance(given, dict) and bool(given.keys() & {"start", "stop", "step", "num"})


class ValueCount(NamedTuple):
    """An axis has between so many values. Rounding may make some of a range's alike."""

    fewest: int
    most: int


def count_values(name: str, given: Any) -> ValueCount:
    """Count the values that `axis_values` would give, without making them."""
    if not _is_range(given):
        count = max(len(given), 1) if isinstance(given, list) else 1
        return ValueCount(count, count)
    spec = Range.read(given)
    count, span = _count(spec), abs(spec.stop - spec.start)
    if spec.num and is_whole(name):  # there are only so many whole numbers in the range
        return ValueCount(1 if spec.log else max(int(min(span, count)), 1), count)
    are_distinct = span > 1e-9 * count * max(abs(spec.start), abs(spec.stop))
    return ValueCount(count if are_distinct else 1, count)


def axis_values(name: str, given: Any) -> list[Any]:
    """Turn a list, a range or a lone value into a list without repeats."""
    if _is_range(given):
        return _range_values(Range.read(given), whole=is_whole(name))
    if given is None or given == []:
        raise IzhiError(f"the axis '{name}' is empty. Give it values, or remove it.")
    values = given if isinstance(given, list) else [given]
    values = [x.lower() if isinstance(x, str) and not keeps_case(name, x) else x for x in values]
    seen = set()
    for i, value in enumerate(values):
        key = value if keeps_case(name, value) else _comparable(value)
        if key in seen:
            hint = " Decimals take a point: 0.8, not 0,8." if type(value) is int else ""
            raise SettingError((i,), f"'{name}' has {_as_text(value)} twice. Remove one.{hint}")
        seen.add(key)
    return values


def _in_decimal(spec: Range) -> tuple[Decimal, Decimal, Decimal]:
    """Return start, stop and step as decimals, so that `.sel` finds 0.3 after three of 0.1."""
    start, stop = Decimal(repr(spec.start)), Decimal(repr(spec.stop))
    return start, stop, Decimal(repr(spec.step or 1)).copy_sign(stop - start)


def _count(spec: Range) -> int:
    """Count a range's values, and refuse too many."""
    start, stop, step = _in_decimal(spec)
    count = spec.num or int((stop - start) / step) + 1
    if count > MAX_CONDITIONS:
        raise IzhiError(too_many(count, "values", MAX_CONDITIONS))
    return count


def _range_values(spec: Range, *, whole: bool) -> list[Any]:
    """List a range's values. With `whole`, those that `num` spaces out are rounded."""
    (start, stop, step), count = _in_decimal(spec), _count(spec)
    if spec.log:
        factor = math.log(spec.stop / spec.start) / max(count - 1, 1)
        values = [float(f"{spec.start * math.exp(i * factor):.10g}") for i in range(count)]
    elif spec.num:
        values = [float(start + (stop - start) * i / max(count - 1, 1)) for i in range(count)]
    else:
        values = [float(start + i * step) for i in range(count)]
    if (whole and spec.num) or all(value.is_integer() for value in values):
        values = [round(value) for value in values]
    return list(dict.fromkeys(values))


def dimension_name(path: str) -> str:
    """Name a parameter's dimension. A store keeps it in a folder, so `L2/3` becomes `L2_3`."""
    return re.sub(r"[/\\\0]", "_", path)


def column_name(path: str) -> str:
    """Name a sampled parameter's coordinate. A store lists those with spaces between them."""
    return re.sub(r"\s", "_", dimension_name(path))


def grid_axis(name: str, given: Any) -> Axis:
    """Make one parameter's axis. Its labels are text unless all are numbers or truth values."""
    values = axis_values(name, given)
    kinds = {type(value) for value in values}
    is_plain = kinds <= {int, float} or kinds == {bool}
    labels = values if is_plain else [_as_text(value) for value in values]
    return Axis(dimension_name(name), labels, [{name: value} for value in values])


def window_axis(windows: dict[str, tuple[int, int]]) -> Axis:
    """Make the axis whose values each keep one stretch of the run."""
    return Axis(WINDOW, list(windows), [{"keep_ms": list(each)} for each in windows.values()])


def case_axis(cases: dict[str, Any], vary: dict[str, Any], lines: dict[str, str]) -> Axis:
    """Make the axis of the named cases, with a further case for each value in `vary`."""
    named = {name: overrides or {} for name, overrides in cases.items()}
    for path, given in vary.items():
        with under("vary", path):
            for value in axis_values(path, given):
                name = f"{path}={_as_text(value)}"
                if name in named:
                    raise IzhiError(f"there is already a case called '{name}'. Rename that one.")
                named[name] = {path: value}
    return Axis("case", list(named), list(named.values()), table_lines=lines)


def sample_axis(sample: Sample, seed: int) -> Axis:
    """Make the axis whose values are the points of a space-filling sample."""
    from scipy.stats import qmc

    names = sorted(sample.ranges)
    method = qmc.Sobol if sample.method == "sobol" else qmc.LatinHypercube
    with warnings.catch_warnings(action="ignore"):  # that Sobol prefers powers of two
        points = method(len(names), rng=seed).random(sample.size)
    columns: dict[str, list[float]] = {}
    for name, shares in zip(names, points.T, strict=True):
        values = sample.ranges[name].at(shares)
        # Rounded, so that a last bit that differs between machines makes no new run.
        whole = is_whole(name)
        columns[name] = [round(x) if whole else float(f"{x:.8g}") for x in values.tolist()]
    overrides = [dict(zip(names, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    columns = {column_name(path): each for path, each in columns.items()}
    if len(columns) < len(names):
        raise SettingError("ranges", "two of these differ only in spaces or slashes. Rename one.")
    return Axis("sample", list(range(sample.size)), overrides, columns)
