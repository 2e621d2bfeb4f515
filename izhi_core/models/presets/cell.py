"""This is the preset `cell`."""

import re
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field

from izhi_core.errors import SettingError, unknown
from izhi_core.models.network import EVERYONE, Network
from izhi_core.models.neurons.registry import find_model
from izhi_core.models.presets.preset import Preset
from izhi_core.models.stimuli import Stimuli
from izhi_core.settings import (
    Count,
    Number,
)

_NESTING = ("populations", EVERYONE, "parameters")  # above the cell's keys in the network


class Cell(Preset):
    """This is one neuron. Its model's parameters and starting values are keys too: `a`, `v0`, …"""

    model_config = ConfigDict(extra="allow")

    transient_ms: Count = 0
    """The time at the start of a run that the measures leave out. Its spikes are still stored."""
    model: str | None = None
    """A model's name, or a Python file that defines one. Default: izhikevich."""
    cell_type: str | None = None
    """A named set of the model's parameters, such as `RS`. Any parameter that you give yourself
    takes precedence."""
    current: Number = 0
    """A constant input current."""
    current_scale: Number = 1
    """A factor on `current`, so that one axis can serve models with different units."""
    stimulus: Stimuli = Field(default_factory=list)
    """Inputs added to `current`."""
    traces: bool = False
    """Whether to store the variables and the input current at every step."""

    def parts(self) -> dict[str, Any]:
        cell = {
            "size": 1,
            "model": self.model,
            "cell_type": self.cell_type,
            "parameters": self.model_extra,
            "current": self.current * self.current_scale,
            "stimulus": self.stimulus,
        }
        parts: dict[str, Any] = {"populations": {EVERYONE: cell}}
        if self.traces:
            parts["record_neurons"] = [0]
        return parts

    def network(self, folder: Path | None = None) -> Network:
        """Build the network, and word any error in the flat keys that the user wrote."""
        try:
            return super().network(folder)
        except SettingError as error:
            key = tuple(part for part in error.key if part not in _NESTING)
            message = re.sub(r"populations\.all(: |\.(parameters\.)?)", "", str(error))
            if message.startswith("unknown parameter"):
                name = self.model or "izhikevich"
                own = () if name.endswith(".py") else find_model(name.strip().lower()).settable
                message = unknown("parameter", key[-1], [*sorted(own), *Cell.model_fields])
            raise SettingError(key, message) from None
