"""Numbers, measures and conditions as a sentence has them."""

import math
from typing import Any

import numpy as np

from izhi_core.inference.criteria import MOST_REPLICATES_ADVISED
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.models.network import EVERYONE
from izhi_core.study.conditions.axes import WINDOW


def number(value: Any, sign: str = "") -> str:
    """Write three significant digits, without an exponent for everyday sizes."""
    if not np.isfinite(value):
        return "–"
    text = f"{float(f'{value:.3g}') + 0:{sign if value else ''},g}"
    return "−" + text[1:] if value < 0 else text


def digits_for(value: float, precision: float) -> str:
    """Write a value to one digit beyond the first of `precision`."""
    digits = 1 - math.floor(math.log10(precision) + 1e-9)
    return f"{round(value, digits) + 0:,.{max(digits, 0)}f}".replace("-", "−")


def percent(share: Any) -> str:
    """Write a share as a percentage that does not round to 0."""
    if 0 < share < 0.001:
        return "under 0.1%"
    return f"{share:.1%}" if 0 < share < 0.01 else f"{share:.0%}"


def span(*ends: str) -> str:
    """Write "a to b", or just "a" if the two read the same."""
    return " to ".join(dict.fromkeys(ends))


def sentences(*parts: str) -> str:
    """Join sentences, leaving out the empty ones."""
    return " ".join(part for part in parts if part)


def capital(text: str) -> str:
    """Begin a text with a capital letter, and leave the rest as it is."""
    return text[:1].upper() + text[1:]


def replicates_in_words(needed: float, now: int) -> str:
    """Say how many replicates would decide a question."""
    if needed > MOST_REPLICATES_ADVISED:
        return "It is too close to call, even with thousands of replicates."
    return f"About {float(f'{max(needed, now + 1):.2g}'):,.0f} replicates would decide."


def the(sweep: Sweep, measure: str, population: str = EVERYONE) -> str:
    """Name a measure, as in "the firing rate" or "the firing rate of “PV”"."""
    name, _, detail = sweep.metrics[measure].attrs.get("long_name", measure).partition(", ")
    text = f"the {name} ({detail})" if detail else f"the {name}"
    return text if population == EVERYONE else f"{text} of {quoted(population)}"


def quoted(name: str) -> str:
    """Put a user's name for something in quotation marks."""
    return f"“{name}”"


def unit(sweep: Sweep, measure: str) -> str:
    """Write a measure's units as they follow a number: " Hz", or nothing."""
    units = sweep.metrics[measure].attrs.get("units", "1")
    return "" if units == "1" else f" {units}"


def amount(sweep: Sweep, measure: str, value: Any, sign: str = "") -> str:
    """Write a value with its measure's units."""
    return number(value, sign) + unit(sweep, measure) if np.isfinite(value) else "undefined"


def label(sweep: Sweep, axis: str, position: int) -> str:
    """Write one value of an axis. A name that the user made up gets quotation marks."""
    text = sweep.texts(axis)[position]
    return quoted(text) if axis in ("case", WINDOW) else text


def setting(sweep: Sweep, axis: str, position: int) -> str:
    """Write an axis with one of its values, as in "g 4" or "the case “no PV”"."""
    noun = {"case": "the case", WINDOW: "the window", "sample": "sample point"}.get(axis, axis)
    return f"{noun} {label(sweep, axis, position)}"


def condition(sweep: Sweep, place: Place) -> str:
    """Name a condition by where it leaves the baseline, and by its window and sample point."""
    parts = [
        setting(sweep, axis, position)
        for axis, position in place.at.items()
        if position != sweep.baseline[axis] or axis in ("sample", WINDOW)
    ]
    return ", ".join(parts) or "the baseline"


def context(sweep: Sweep, place: Place, *told: str) -> str:
    """Say where a claim holds, as in " in the window “during”", but for the axes that it has told.

    It is empty at the baseline of a study without windows.
    """
    text = ""
    for axis, position in place.at.items():
        if axis in told or axis == "sample":
            continue
        if axis == WINDOW:
            text += f" in {setting(sweep, axis, position)}"
        elif position != sweep.baseline[axis]:
            text += f" at {setting(sweep, axis, position)}"
    return text
