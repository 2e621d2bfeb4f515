"""A preset has a few flat parameters, and turns them into the general description of a network."""

from pathlib import Path
from typing import Any

from izhi_core.errors import SettingError, unknown
from izhi_core.models.network import Network
from izhi_core.models.presets.brunel2000 import Brunel2000
from izhi_core.models.presets.cell import Cell
from izhi_core.models.presets.izhikevich2003 import Izhikevich2003
from izhi_core.models.presets.izhikevich2006 import Polychronous
from izhi_core.models.presets.potjans2014 import Potjans2014
from izhi_core.models.presets.preset import Preset
from izhi_core.models.presets.vogels_abbott2005 import VogelsAbbott2005

PRESETS: dict[str, type[Preset] | type[Network]] = {
    "izhikevich2003": Izhikevich2003,
    "izhikevich2006": Polychronous,
    "brunel2000": Brunel2000,
    "vogels_abbott2005": VogelsAbbott2005,
    "potjans2014": Potjans2014,
    "cell": Cell,
    "network": Network,
}


def resolve(preset: str, parameters: dict[str, Any], folder: Path | None = None) -> Network:
    """Check a preset's parameters, and return its network. Files are looked for in `folder`."""
    if not isinstance(preset, str):
        raise SettingError("preset", f"preset should be a name: {', '.join(PRESETS)}.")
    if preset not in PRESETS:
        raise SettingError("preset", unknown("preset", preset, PRESETS))
    return PRESETS[preset].read(parameters, folder).network(folder)
