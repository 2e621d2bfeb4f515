"""The axes of a study: grid values, cases and sampled points."""

import json
import math
import warnings
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

from izhi_core.errors import IzhiError, SettingError, unknown
from izhi_core.files.schema import under
from izhi_core.files.tables import Row, read_rows
from izhi_core.files.text import parse_scalar
from izhi_core.study.paths import tidy_key, tidy_value
from izhi_core.study.spec import Range, Sample

MAX_CONDITIONS = 1_000_000
_NOTES = ("note", "notes", "comment", "comments", "remark", "remarks", "description")
_WHOLE_NUMBERS = ("n_neurons", "in_degree", "size", "count", "duration_ms", "transient_ms")


@dataclass
class Axis:
    """A dimension of the results. `overrides[i]` are the parameters that `labels[i]` sets."""

    name: str
    labels: list[Any]
    overrides: list[dict[str, Any]]
    columns: dict[str, list[float]] = field(default_factory=dict)  # a sample's values
    table_lines: dict[str, str] = field(default_factory=dict)  # `file:line` of a table's cases

    def find(self, value: Any) -> int:
        """Where `value` is, by the same rules that tell two values apart."""
        exact = [i for i, label in enumerate(self.labels) if label == value]
        wanted = _comparable(value)
        alike = exact or [i for i, label in enumerate(self.labels) if _comparable(label) == wanted]
        if not alike:
            raise SettingError((), unknown(f"value of {self.name}", value, self.labels))
        return alike[0]


def _comparable(value: Any) -> str:
    value = parse_scalar(value) if isinstance(value, str) else value
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return _as_text(value).lower()


def _as_text(value: Any) -> str:
    if value is None:
        return "none"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def too_many(count: int, what: str, limit: int) -> str:
    return f"{count:,} {what} are over the limit of {limit:,}. Use fewer values, or a sample."


def axis_values(name: str, given: Any) -> list[Any]:
    """A list, a range or a lone value, as a list without repeats."""
    if isinstance(given, dict) and given.keys() & {"start", "stop", "step", "num"}:
        return _spread(Range.read(given), whole=name.rpartition(".")[2] in _WHOLE_NUMBERS)
    if given is None or given == []:
        raise IzhiError(f"the axis '{name}' is empty. Give it values, or remove it.")
    values = [tidy_value(name, each) for each in (given if isinstance(given, list) else [given])]
    seen = set()
    for i, value in enumerate(values):
        if (key := _comparable(value)) in seen:
            hint = " Decimals take a point: 0.8, not 0,8." if type(value) is int else ""
            raise SettingError((i,), f"'{name}' has {_as_text(value)} twice. Remove one.{hint}")
        seen.add(key)
    return values


def _spread(spec: Range, *, whole: bool) -> list[Any]:
    # In decimal, so that three steps of 0.1 are 0.3 and `.sel` finds them.
    start, stop = Decimal(repr(spec.start)), Decimal(repr(spec.stop))
    step = Decimal(repr(spec.step or 1)).copy_sign(stop - start)
    count = spec.num or int((stop - start) / step) + 1
    if count > MAX_CONDITIONS:
        raise IzhiError(too_many(count, "values", MAX_CONDITIONS))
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


def grid_axis(name: str, given: Any) -> Axis:
    values = axis_values(name, given)
    kinds = {type(value) for value in values}
    is_plain = kinds <= {int, float} or kinds == {bool}
    labels = values if is_plain else [_as_text(value) for value in values]
    return Axis(name, labels, [{name: value} for value in values])


def case_axis(cases: dict[str, Any] | Path, vary: dict[str, Any]) -> Axis:
    lines: dict[str, str] = {}
    if isinstance(cases, Path):
        cases, lines = _read_cases(cases)
    named = {name: overrides or {} for name, overrides in cases.items()}
    for path, given in vary.items():
        with under("vary", path):
            for value in axis_values(path, given):
                if (name := f"{path}={_as_text(value)}") in named:
                    raise IzhiError(f"there is already a case called '{name}'. Rename that one.")
                named[name] = {path: value}
    return Axis("case", list(named), list(named.values()), table_lines=lines)


def _read_cases(path: Path) -> tuple[dict[str, Any], dict[str, str]]:
    """A `case` or `name` column names the rows. An empty cell keeps the base value."""
    header, *rows = read_rows(path)
    columns = [tidy_key((), text) for text in header.texts]
    for column, value in zip(columns, header.values, strict=True):
        if not isinstance(value, str) or columns.count(column) > 1:
            problem = f"'{column}' twice" if isinstance(value, str) else "a column without a name"
            raise IzhiError(
                f"{path}:{header.line}: the header has {problem}. Name each column once; "
                "with decimal commas, separate the columns with semicolons."
            )
    if not rows:
        raise IzhiError(f"{path}:{header.line}: there is only a header. Add a row for each case.")
    label = next((columns.index(each) for each in ("case", "name") if each in columns), None)
    if label is not None and _ends_in_totals(rows, label):
        rows.pop()
    cases: dict[str, Any] = {}
    lines = {}
    for number, row in enumerate(rows, start=1):
        name = f"row {number}" if label is None else row.texts[label]
        if not name or name in cases:
            problem = f"the case '{name}' is repeated" if name else "this case has no name"
            raise IzhiError(f"{path}:{row.line}: {problem}. Give each row a name of its own.")
        cells = enumerate(zip(columns, row.values, strict=True))
        cases[name] = {
            k: x for i, (k, x) in cells if i != label and k not in _NOTES and x is not None
        }
        lines[name] = f"{path}:{row.line}"
    return cases, lines


def _ends_in_totals(rows: list[Row], label: int) -> bool:
    """Whether the last row is both called a total and is one.

    Some column must add two numbers up, or the row may be a case that combines the others.
    """
    *above, last = rows
    columns = [
        (total, [x for row in above if type(x := row.values[i]) in (int, float) and x])
        for i, total in enumerate(last.values)
        if type(total) in (int, float)
    ]
    return (
        last.texts[label].lower().rstrip(":") in ("total", "totals", "sum")
        and all(math.isclose(total, sum(terms), rel_tol=1e-3) for total, terms in columns)
        and any(len(terms) > 1 for _, terms in columns)
    )


def sample_axis(sample: Sample, seed: int) -> Axis:
    from scipy.stats import qmc

    if sample.size > MAX_CONDITIONS:
        raise SettingError("size", too_many(sample.size, "points", MAX_CONDITIONS))
    names = sorted(sample.ranges)
    method = qmc.Sobol if sample.method == "sobol" else qmc.LatinHypercube
    with warnings.catch_warnings(action="ignore"):  # that Sobol prefers powers of two
        points = method(len(names), rng=seed).random(sample.size)
    columns: dict[str, list[float]] = {}
    for name, shares in zip(names, points.T, strict=True):
        span = sample.ranges[name]
        if span.log:
            values = span.start * (span.stop / span.start) ** shares
        else:
            values = span.start + (span.stop - span.start) * shares
        # Rounded, so that a last bit that differs between machines makes no new run.
        is_whole = name.rpartition(".")[2] in _WHOLE_NUMBERS
        columns[name] = [round(x) if is_whole else float(f"{x:.8g}") for x in values.tolist()]
    overrides = [dict(zip(names, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return Axis("sample", list(range(sample.size)), overrides, columns)
