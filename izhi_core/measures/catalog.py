"""The measures that a study can ask for, and those that it gets."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from izhi_core.errors import IzhiError, SettingError, unknown
from izhi_core.measures import firing, records, rhythms, synchrony, weights  # noqa: F401
from izhi_core.measures.definition import MEASURES, UNKNOWN_TRAITS, Measure, Traits
from izhi_core.settings import under
from izhi_core.source.loading import load_module
from izhi_core.study.keys.analysis import Analysis

NOT_NUMBERS = ("regime", "spectrum", "synchrony_over_time")
_FIRST = ("rate_hz", "synchrony_chi", "mean_weight", "fano_population", "cv_isi")
_TAKEN = ("run_id", "status", "population", "replicate", "case", "sample")
# Later additions give way to a user's measure of the same name, which may be older.
_GIVE_WAY = {"lag_ms", "synchrony_chi_corrected", "synchrony_p_value"}
_GIVE_WAY |= {name for name, each in MEASURES.items() if each.default in ("record", "learning")}


def available(settings: Analysis) -> dict[str, Measure]:
    """Give every measure that the study could ask for: ours, its bands and its own."""
    # By module, or the order would depend on which one a program happened to import first.
    ours = sorted(MEASURES, key=lambda name: MEASURES[name].compute.__module__)
    known = {name: MEASURES[name] for name in (*_FIRST, *ours)}
    known |= {f"power_{name}": rhythms.band_power(name, *hz) for name, hz in settings.bands.items()}
    for i, path in enumerate(settings.custom):
        with under("custom", i):
            own = measures_in(path)
            ours_still = {name for name in _GIVE_WAY if known[name] is MEASURES[name]}
            taken = own.keys() & ({*known, *_TAKEN} - ours_still)
            if taken:
                raise SettingError((), f"{path}: the name '{min(taken)}' is taken. Rename it.")
        known |= own
    return known


def traits_of(name: str, settings: Analysis) -> Traits:
    """Look up a measure's traits. This reads no file of a user's, which may be long gone."""
    band = name.removeprefix("power_")
    if name.startswith("power_") and band in settings.bands:
        return rhythms.band_power(band, *settings.bands[band]).traits
    return MEASURES[name].traits if name in MEASURES else UNKNOWN_TRAITS


def chosen(settings: Analysis, *, only_cells: bool, learns: bool = False) -> list[str]:
    """List the measures to compute, in order."""
    known = available(settings)
    usual = ["always", "cells" if only_cells else "networks"]
    if learns:
        usual.append("learning")
    names = _expand(settings, "measures", known) or [
        k for k, m in known.items() if m.default in usual
    ]
    own = [name for path in settings.custom for name in measures_in(path)]
    extra = _expand(settings, "also", known) + _expand(settings, "headline", known)
    chosen = list(dict.fromkeys(names + extra + own))
    # Effects and the report need at least one number.
    return ["rate_hz", *chosen] if set(chosen) <= set(NOT_NUMBERS) else chosen


def recorded(settings: Analysis, names: list[str]) -> list[str]:
    """List the records to store beside the measures `names`, so that those can be judged."""
    known = available(settings)
    wanted = [*records.ALWAYS, *(each for name in names for each in known[name].traits.records)]
    return [name for name in dict.fromkeys(wanted) if known[name] is MEASURES[name]]


def numeric(settings: Analysis, only_cells: bool, learns: bool = False) -> list[str]:
    """List those of the chosen measures that give one number for a run and population."""
    names = chosen(settings, only_cells=only_cells, learns=learns)
    known = available(settings)
    for name in (name for name in names if known[name].default == "learning" and not learns):
        raise IzhiError(f"'{name}' is a measure of plastic synapses, and there are none.")
    return [name for name in names if name not in NOT_NUMBERS]


def _expand(settings: Analysis, key: str, known: dict[str, Measure]) -> list[str]:
    """Check the names under one key of `analysis`, and spell out `band_power`."""
    names = []
    for i, name in enumerate(getattr(settings, key) or []):
        if name == "band_power":
            names += [f"power_{band}" for band in settings.bands]
        elif name in known:
            names.append(name)
        else:
            raise SettingError((key, i), unknown("measure", name, [*known, "band_power"]))
    return names


def measures_in(path: Path) -> dict[str, Measure]:
    """Load the measures of a user's file."""
    functions = [each for each in vars(load_module(path)).values() if hasattr(each, "izhi_measure")]
    if not functions:
        raise IzhiError(f"{path} has no measure. Put `@izhi_core.measure()` above a function.")
    return {
        each.__name__.lower(): Measure(_for_each_population(each, path), *each.izhi_measure)
        for each in functions
    }


def _for_each_population(function: Any, path: Path) -> Callable[[Any], np.ndarray]:
    return lambda block: block.apply(function, path)
