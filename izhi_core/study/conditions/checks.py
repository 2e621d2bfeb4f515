"""How a check changes a condition."""

from pathlib import Path
from typing import Any

from izhi_core.errors import SettingError
from izhi_core.models.presets import resolve

FACTOR = 4


def altered(preset: str, parameters: dict[str, Any], check: str, folder: Path) -> dict[str, Any]:
    """With a quarter of the step, or four times the measured time."""
    network = resolve(preset, parameters, folder)
    if check == "step":
        return parameters | {"dt_ms": 1 / (FACTOR * network.steps_per_ms)}
    if network.keep_ms:
        raise SettingError(
            "keep_ms", "keep_ms or windows fix the measured time. Add a later window."
        )
    measured_ms = network.duration_ms - network.transient_ms
    return parameters | {"duration_ms": network.transient_ms + FACTOR * measured_ms}
