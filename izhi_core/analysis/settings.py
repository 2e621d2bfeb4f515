"""The `analysis:` section of a study."""

import re
from typing import Annotated, Any, ClassVar

from pydantic import Field, field_validator

from izhi_core.analysis import firing, rhythms, synchrony  # noqa: F401 (they fill the catalog)
from izhi_core.analysis.catalog import MEASURES, Measure, measures_in
from izhi_core.errors import SettingError, unknown
from izhi_core.schema import (
    AnyCase,
    File,
    NonNegative,
    OneOrMore,
    Positive,
    PositiveCount,
    Settings,
    under,
)

Names = Annotated[list[Annotated[str, AnyCase]], OneOrMore]
_FIRST = ("rate_hz", "synchrony_chi", "fano_population", "cv_isi")
_TAKEN = ("run_id", "status", "population", "replicate", "case", "sample")


class Analysis(Settings):
    """Changing these simulates nothing."""

    NOT_NUMBERS: ClassVar[tuple[str, ...]] = ("regime", "spectrum", "synchrony_over_time")

    measures: Annotated[Names, Field(min_length=1)] | None = None
    """The measures to compute; `band_power` stands for every band. Default: the usual ones."""
    also: Names = []
    """Measures to compute beside those."""
    custom: Annotated[list[File], OneOrMore] = []
    """Python files with measures of your own."""
    headline: Names = []
    """Measures that lead the report and get heat maps and forest plots. Default: the first four."""
    fano_bin_ms: PositiveCount = 1
    """Bin of `fano_population`."""
    correlation_bin_ms: PositiveCount = 5
    """Bin of `pairwise_correlation`."""
    contrast_min_bin_ms: Annotated[Positive, Field(ge=0.5)] = 10
    """Smallest bin of `spike_contrast`."""
    sync_sample: Annotated[PositiveCount, Field(ge=2)] = 50
    """Neurons used for `spike_synchronization`."""
    burst_isi_ms: Positive = 10
    """Longest interval inside a burst."""
    window_ms: Annotated[PositiveCount, Field(ge=2)] = 100
    """Window of `synchrony_over_time`."""
    segment_ms: Annotated[PositiveCount, Field(ge=10, le=100_000)] = 500
    """Segment of the spectrum, whose resolution is 1000 / this in Hz."""
    min_prominence: NonNegative = 10
    """A lower peak is no rhythm."""
    bands: dict[str, tuple[NonNegative, Positive]] = {
        "delta": (1, 4),
        "theta": (4, 8),
        "alpha": (8, 13),
        "beta": (13, 30),
        "gamma": (30, 100),
    }
    """[from, to) in Hz. Each gives a measure `power_<name>`."""
    silent_below_hz: Positive = 0.1
    """Threshold of `regime`."""
    synchronous_from_chi: Positive = 0.3
    """Threshold of `regime`."""
    irregular_from_cv: Positive = 0.25
    """Threshold of `regime`."""

    @field_validator("bands")
    @classmethod
    def _usable_bands(cls, bands: dict[str, Any]) -> dict[str, Any]:
        for name, (low, high) in bands.items():
            if not re.fullmatch(r"\w+", name):
                raise SettingError((name,), f"name the band '{name}' with letters, digits and _.")
            if low >= high:
                raise SettingError((name,), f"write the band '{name}' as [lower, higher].")
        return bands

    def available(self) -> dict[str, Measure]:
        # By module, or the order would depend on which one a program happened to import first.
        ours = sorted(MEASURES, key=lambda name: MEASURES[name].compute.__module__)
        known = {name: MEASURES[name] for name in (*_FIRST, *ours)}
        known |= {f"power_{name}": rhythms.band_power(name, *hz) for name, hz in self.bands.items()}
        for i, path in enumerate(self.custom):
            with under("custom", i):
                own = measures_in(path)
                if taken := own.keys() & {*known, *_TAKEN}:
                    raise SettingError((), f"{path}: the name '{min(taken)}' is taken. Rename it.")
            known |= own
        return known

    def chosen(self, *, only_cells: bool) -> list[str]:
        """The names of the measures to compute, in order."""
        known = self.available()
        usual = ("always", "cells" if only_cells else "networks")
        names = self._expand("measures", known) or [
            k for k, m in known.items() if m.default in usual
        ]
        own = [name for path in self.custom for name in measures_in(path)]
        extra = self._expand("also", known) + self._expand("headline", known)
        chosen = list(dict.fromkeys(names + extra + own))
        # Effects and the report need at least one number.
        return ["rate_hz", *chosen] if set(chosen) <= set(self.NOT_NUMBERS) else chosen

    def _expand(self, key: str, known: dict[str, Measure]) -> list[str]:
        names = []
        for i, name in enumerate(getattr(self, key) or []):
            if name == "band_power":
                names += [f"power_{band}" for band in self.bands]
            elif name in known:
                names.append(name)
            else:
                raise SettingError((key, i), unknown("measure", name, [*known, "band_power"]))
        return names
