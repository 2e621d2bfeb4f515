"""A study's `checks` run a condition again, at a finer step or for a longer time."""

from pathlib import Path
from typing import Any

from izhi_core.errors import SettingError
from izhi_core.models.presets import resolve

FACTOR = 4  # a check makes the step this much shorter, or the measured time this much longer


def altered(preset: str, parameters: dict[str, Any], check: str, folder: Path) -> dict[str, Any]:
    """Return a condition's parameters as the check "step" or "duration" changes them."""
    network = resolve(preset, parameters, folder)
    if check == "step":
        return parameters | {"dt_ms": 1 / (FACTOR * network.steps_per_ms)}
    if network.keep_ms:
        raise SettingError(
            "keep_ms", "keep_ms or windows fix the measured time. Add a later window."
        )
    measured_ms = network.duration_ms - network.transient_ms
    return parameters | {"duration_ms": network.transient_ms + FACTOR * measured_ms}
