"""What every preset does: turn its flat parameters into a `Network`."""

from pathlib import Path
from typing import Any

from izhi_core.models.lesions import Lesion
from izhi_core.models.network import Network
from izhi_core.models.timing import Timing

EXC, INH = "excitatory", "inhibitory"
_TIMING = tuple(Timing.model_fields)


class Preset(Timing):
    def parts(self) -> dict[str, Any]:
        """The populations and projections, as a study file would give them."""
        raise NotImplementedError

    def network(self, folder: Path | None = None) -> Network:
        return Network.read({name: getattr(self, name) for name in _TIMING} | self.parts(), folder)


class TwoPopulations(Preset):
    silence_exc: Lesion = None
    """A lesion of the excitatory neurons: a fraction, or `{fraction, start_ms, stop_ms}`."""
    silence_inh: Lesion = None
    """The same for the inhibitory neurons."""
