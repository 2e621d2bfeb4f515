"""These are the base classes of the presets."""

from pathlib import Path
from typing import Any

from izhi_core.models.lesions import Lesion
from izhi_core.models.network import Network
from izhi_core.models.timing import Timing

EXC, INH = "excitatory", "inhibitory"
_TIMING = tuple(Timing.model_fields)


class Preset(Timing):
    """A preset's fields are its parameters, and `parts` turns them into a network."""

    def parts(self) -> dict[str, Any]:
        """Return the populations and projections, as a study file would give them."""
        raise NotImplementedError

    def network(self, folder: Path | None = None) -> Network:
        """Build and check the network. Files that it names are looked for in `folder`."""
        return Network.read({name: getattr(self, name) for name in _TIMING} | self.parts(), folder)


class TwoPopulations(Preset):
    """A preset with an excitatory and an inhibitory population can silence either."""

    silence_exc: Lesion = None
    """A lesion of the excitatory neurons: a fraction, or `{fraction, start_ms, stop_ms}`."""
    silence_inh: Lesion = None
    """A lesion of the inhibitory neurons, written like `silence_exc`."""
