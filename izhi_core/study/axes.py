"""The axes of a study: grid values, cases and sampled points."""

import json
import math
import re
import warnings
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from izhi_core.errors import IzhiError, SettingError, unknown
from izhi_core.files.schema import under
from izhi_core.files.text import parse_scalar
from izhi_core.study.spec import Range, Sample
from izhi_core.study.spelling import keeps_case

MAX_CONDITIONS = 1_000_000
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
    values = given if isinstance(given, list) else [given]
    values = [x.lower() if isinstance(x, str) and not keeps_case(name, x) else x for x in values]
    seen = set()
    for i, value in enumerate(values):
        if (key := value if keeps_case(name, value) else _comparable(value)) in seen:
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


def dimension_name(path: str) -> str:
    """A store keeps each dimension in a folder of its name, so `L2/3` becomes `L2_3`."""
    return re.sub(r"[/\\\0]", "_", path)


def grid_axis(name: str, given: Any) -> Axis:
    values = axis_values(name, given)
    kinds = {type(value) for value in values}
    is_plain = kinds <= {int, float} or kinds == {bool}
    labels = values if is_plain else [_as_text(value) for value in values]
    return Axis(dimension_name(name), labels, [{name: value} for value in values])


def case_axis(cases: dict[str, Any], vary: dict[str, Any], lines: dict[str, str]) -> Axis:
    named = {name: overrides or {} for name, overrides in cases.items()}
    for path, given in vary.items():
        with under("vary", path):
            for value in axis_values(path, given):
                if (name := f"{path}={_as_text(value)}") in named:
                    raise IzhiError(f"there is already a case called '{name}'. Rename that one.")
                named[name] = {path: value}
    return Axis("case", list(named), list(named.values()), table_lines=lines)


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
    # A store lists its coordinates with spaces between them.
    columns = {re.sub(r"\s", "_", dimension_name(path)): each for path, each in columns.items()}
    if len(columns) < len(names):
        raise SettingError("ranges", "two of these differ only in spaces or slashes. Rename one.")
    return Axis("sample", list(range(sample.size)), overrides, columns)
