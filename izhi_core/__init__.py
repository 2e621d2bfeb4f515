"""Parameter sweeps and ablation studies of spiking neurons.

Importing this gives xarray datasets their `.izhi` accessor.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wrapt.importer import register_post_import_hook

from izhi_core.errors import IzhiError
from izhi_core.version import __version__

if TYPE_CHECKING:
    from izhi_core.api import (
        PopulationSpikes,
        analyse,
        effects,
        measure,
        open_partial,
        simulate,
        snakefile,
    )

__all__ = [
    "IzhiError",
    "PopulationSpikes",
    "__version__",
    "analyse",
    "effects",
    "measure",
    "open_partial",
    "simulate",
    "snakefile",
]

# Every job imports this package and most need neither xarray nor numba, so both wait until used.
register_post_import_hook(lambda _: import_module("izhi_core.store.accessor"), "xarray")


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'izhi_core' has no attribute '{name}'")
    return getattr(import_module("izhi_core.api"), name)


def __dir__() -> list[str]:
    return __all__
