"""Numbers, lists and conditions as a sentence has them."""

import math
from typing import Any

import numpy as np

from izhi_core.inference.sweep import Place, Sweep
from izhi_core.study.conditions.axes import WINDOW


def number(value: Any, sign: str = "") -> str:
    """Three significant digits, without an exponent for everyday sizes."""
    if not np.isfinite(value):
        return "–"
    return f"{float(f'{value:.3g}') + 0:{sign},g}".replace("-", "−", 1 if value < 0 else 0)


def digits_for(value: float, precision: float) -> str:
    """To one digit beyond the first of `precision`."""
    digits = 1 - math.floor(math.log10(precision) + 1e-9)
    return f"{round(value, digits) + 0:,.{max(digits, 0)}f}".replace("-", "−")


def percent(share: Any) -> str:
    if 0 < share < 0.001:
        return "under 0.1%"
    return f"{share:.1%}" if 0 < share < 0.01 else f"{share:.0%}"


def replicates_in_words(needed: float, now: int) -> str:
    if needed > 5000:
        return "It is too close to call, even with thousands of replicates."
    return f"About {float(f'{max(needed, now + 1):.2g}'):,.0f} replicates would decide."


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def the(sweep: Sweep, measure: str) -> str:
    name, _, detail = sweep.metrics[measure].attrs.get("long_name", measure).partition(", ")
    return f"the {name} ({detail})" if detail else f"the {name}"


def amount(sweep: Sweep, measure: str, value: Any) -> str:
    units = sweep.metrics[measure].attrs.get("units", "1")
    return number(value) + ("" if units == "1" else f" {units}")


def label(sweep: Sweep, axis: str, index: int) -> str:
    text = sweep.texts(axis)[index]
    return f"“{text}”" if axis in ("case", WINDOW) else text


def setting(sweep: Sweep, axis: str, index: int) -> str:
    noun = {"case": "the case", WINDOW: "the window", "sample": "sample point"}.get(axis, axis)
    return f"{noun} {label(sweep, axis, index)}"


def condition(sweep: Sweep, place: Place) -> str:
    """By where it leaves the baseline. A sample has none, so its point is always named."""
    parts = [
        setting(sweep, axis, k)
        for axis, k in zip(sweep.axes, place[1:], strict=True)
        if k != sweep.baseline[axis] or axis == "sample"
    ]
    return ", ".join(parts) or "the baseline"
