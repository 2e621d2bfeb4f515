"""Parameter sweeps and ablation studies of spiking neurons.

Importing this gives xarray datasets their `.izhi` accessor.
"""

from importlib import import_module

from wrapt.importer import register_post_import_hook

from izhi_core.api import analyse, built, effects, from_spikes, open_partial, simulate, sweep
from izhi_core.errors import IzhiError
from izhi_core.measures.definition import PopulationSpikes, measure
from izhi_core.pipeline.project import snakefile
from izhi_core.version import __version__

__all__ = [
    "IzhiError",
    "PopulationSpikes",
    "__version__",
    "analyse",
    "built",
    "effects",
    "from_spikes",
    "measure",
    "open_partial",
    "simulate",
    "snakefile",
    "sweep",
]

# Every job imports this package and most need neither xarray nor numba, so both wait until used.
register_post_import_hook(lambda _: import_module("izhi_core.accessor"), "xarray")
