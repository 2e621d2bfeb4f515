"""The `analysis:` section of a study."""

import re
from importlib.util import find_spec
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, field_validator

from izhi_core.errors import SettingError
from izhi_core.settings import (
    AnyCase,
    File,
    NonNegative,
    OneOrMore,
    Positive,
    PositiveCount,
    Settings,
    Text,
    as_number,
)

Names = Annotated[list[Annotated[str, AnyCase]], OneOrMore]


class Analysis(Settings):
    """Changing these simulates nothing."""

    measures: Annotated[Names, Field(min_length=1)] | None = None
    """The measures to compute; `band_power` stands for every band. Default: the usual ones."""
    also: Names = []
    """Measures to compute beside those."""
    custom: Annotated[list[File], OneOrMore] = []
    """Python files with measures of your own."""
    headline: Names = []
    """Measures that lead the report and get heat maps and forest plots. Default: the first four."""
    population: Text | None = None
    """Whose measures lead the findings and figures. Default: the populations that change."""
    smallest_effect_percent: Positive = 10
    """A smaller change from the baseline does not matter. The report says "no effect" only where
    the interval rules out one of this size."""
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
    """Threshold of `regime`, on the size-corrected χ."""
    irregular_from_cv: Positive = 0.25
    """Threshold of `regime`."""
    projections: Annotated[list[Text], OneOrMore, Field(min_length=1)] | None = None
    """The plastic projections that the measures of weights take together. Default: all."""
    readout: Text | None = None
    """A stimulus axis, whose values a perceptron is to tell apart from the spike counts."""
    readout_shuffles: Annotated[int, Field(ge=39, le=100_000), BeforeValidator(as_number)] = 199
    """How often the readout is retrained on shuffled labels, to test it against chance."""

    @field_validator("readout")
    @classmethod
    def _can_read_out(cls, axis: str | None) -> str | None:
        if axis is not None and find_spec("sklearn") is None:
            message = "a readout needs scikit-learn. Install it with `pip install scikit-learn`."
            raise SettingError((), message)
        return axis

    @field_validator("bands")
    @classmethod
    def _usable_bands(cls, bands: dict[str, Any]) -> dict[str, Any]:
        for name, (low, high) in bands.items():
            if not re.fullmatch(r"\w+", name):
                raise SettingError((name,), f"name the band '{name}' with letters, digits and _.")
            if low >= high:
                raise SettingError((name,), f"write the band '{name}' as [lower, higher].")
        return bands
