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
    """These keys say how runs are measured. If you change them, no run is simulated again."""

    measures: Annotated[Names, Field(min_length=1)] | None = None
    """The measures to compute. `band_power` stands for the power in every band. Default: those that
    the table of measures lists for this kind of study."""
    also: Names = []
    """Further measures to compute, in addition to `measures` or its default."""
    custom: Annotated[list[File], OneOrMore] = []
    """Python files with measures of your own."""
    headline: Names = []
    """The measures that lead the report, and get heat maps and forest plots. Default: the first
    four measures."""
    population: Text | None = None
    """The population whose measures lead the findings and figures. Default: the populations that
    change."""
    smallest_effect_percent: Positive = 10
    """The smallest change that matters, as a percentage of the baseline. The report says "no
    effect" only where the interval rules out one of this size."""
    fano_bin_ms: PositiveCount = 1
    """The width of the bins in which `fano_population` counts spikes."""
    correlation_bin_ms: PositiveCount = 5
    """The width of the bins in which `pairwise_correlation` counts spikes."""
    contrast_min_bin_ms: Annotated[Positive, Field(ge=0.5)] = 10
    """The width of the smallest bins that `spike_contrast` tries."""
    sync_sample: Annotated[PositiveCount, Field(ge=2)] = 50
    """The number of neurons from which `spike_synchronization` is computed."""
    burst_isi_ms: Positive = 10
    """The longest interval between two spikes of one burst."""
    window_ms: Annotated[PositiveCount, Field(ge=2)] = 100
    """The length of each window of `synchrony_over_time`."""
    segment_ms: Annotated[PositiveCount, Field(ge=10, le=100_000)] = 500
    """The length of the segments whose spectra are averaged. The spectrum's resolution in Hz is
    1000 divided by this."""
    min_prominence: NonNegative = 10
    """A peak of the spectrum counts as a rhythm only if it is this many times the mean power."""
    bands: dict[str, tuple[NonNegative, Positive]] = {
        "delta": (1, 4),
        "theta": (4, 8),
        "alpha": (8, 13),
        "beta": (13, 30),
        "gamma": (30, 100),
    }
    """Named bands of frequency, as [from, to] in Hz without the upper end. Each gives a measure
    `power_<name>`."""
    silent_below_hz: Positive = 0.1
    """`regime` calls a population silent if its rate is below this."""
    synchronous_from_chi: Positive = 0.3
    """`regime` calls a population synchronous only if its size-corrected χ reaches this."""
    irregular_from_cv: Positive = 0.25
    """`regime` calls firing irregular if `cv_isi` reaches this."""
    projections: Annotated[list[Text], OneOrMore, Field(min_length=1)] | None = None
    """The plastic projections whose synapses are pooled in the measures of weights. Default: all of
    them."""
    readout: Text | None = None
    """The name of an axis that changes the stimulus. A perceptron is trained to tell its values
    apart from the neurons' spike counts."""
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
