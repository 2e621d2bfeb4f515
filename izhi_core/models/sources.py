"""Populations that only send spikes: Poisson trains, or those of a file."""

from functools import lru_cache
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Discriminator, Field, PrivateAttr, Tag, field_serializer, model_validator

from izhi_core.errors import IzhiError, SettingError
from izhi_core.files.reading import Reading, digest_of
from izhi_core.files.spikes import SpikeList, read_spikes
from izhi_core.files.values.times import warning_of_seconds
from izhi_core.models.neuron_names import ELSEWHERE, FirstNumber, NeuronNames
from izhi_core.models.stimuli import Stimuli, Waveform
from izhi_core.models.stimuli.recorded import TimeUnit, clock_of
from izhi_core.models.stimuli.timed import Timed
from izhi_core.settings import File, NonNegative, Positive, Text, under
from izhi_core.wording import counted

MAX_RATE_HZ = 1e6
_STEPS_AT_ONCE = 2**18
_ABOUT_FILES = {"columns", "array", "neuron_file", "numbered_from"}
_ABOUT_FILES |= {"time_unit", "interval_ms", "sampling_rate_hz"}

Rate = Annotated[
    Annotated[NonNegative, Field(le=MAX_RATE_HZ), Tag("fixed")] | Annotated[Stimuli, Tag("varies")],
    Discriminator(lambda x: "varies" if isinstance(x, dict | list) else "fixed"),
]


class Trains(NamedTuple):
    """These are the spikes of a file, sorted by time and then by neuron."""

    times_ms: np.ndarray
    neurons: np.ndarray
    digest: str
    reading: Reading


class SpikeSource(Timed):
    """These are the spikes that a population without a model sends. Give `rate_hz` or `file`."""

    rate_hz: Rate | None = None
    """Each neuron fires an independent Poisson train at this rate. Give a number, or one or more
    waveforms such as `sines`. Waveforms are added up, and a negative sum counts as 0."""
    file: File | None = None
    """A table with a row for each spike: its time and its neuron."""
    # These only say how to get the values, so they are no part of a run's identity.
    columns: dict[Literal["time", "neuron", "offset"], Text | None] = Field(
        default_factory=dict, exclude=True
    )
    """Which column of the file holds what, if the header does not make that clear. Give each by its
    name, or by its number from 1. `null` leaves one out."""
    array: Text | None = Field(None, exclude=True)
    """The array to read from a .npz or .mat file, or the sheet to read from a workbook."""
    neuron_file: File | None = Field(None, exclude=True)
    """A second file with the neuron of each spike, such as Kilosort's `spike_clusters.npy`."""
    time_unit: TimeUnit | None = Field(None, exclude=True)
    """The unit of the file's times, if its header gives none. Default: ms."""
    interval_ms: Positive | None = Field(None, exclude=True)
    """The length of a step, if the times count steps."""
    sampling_rate_hz: Positive | None = Field(None, exclude=True)
    """The sampling rate, if the times count samples."""
    numbered_from: FirstNumber | None = Field(None, exclude=True)
    """The file's number for the population's first neuron. Default: 0."""

    _trains: Trains = PrivateAttr()

    @model_validator(mode="after")
    def _consistent(self) -> "SpikeSource":
        if (self.rate_hz is None) == (self.file is None):
            raise IzhiError("give exactly one of rate_hz and file.")
        for i, each in enumerate(self.waveforms):
            if not isinstance(each, Waveform):
                message = (
                    f"a rate follows a waveform, and '{each.kind}' is none. Try sines or step."
                )
                raise SettingError(("rate_hz", i, "kind"), message)
        stray = self.model_fields_set & ({"start_ms", "stop_ms"} if self.file else _ABOUT_FILES)
        if stray:
            owner = "rate_hz" if self.file else "file"
            raise SettingError(min(stray), f"{min(stray)} goes with `{owner}` only. Remove it.")
        if self.file:
            clock_of(self)
            with under("file"):
                _ = self.listed
        return self

    @field_serializer("file")
    def _by_content(self, file: Any) -> str | None:
        return file and self._trains.digest

    @property
    def waveforms(self) -> list[Any]:
        return self.rate_hz if isinstance(self.rate_hz, list) else []

    @property
    def listed(self) -> SpikeList:
        """Read all the spikes of the file, including those of other populations."""
        columns = tuple(self.columns.items())
        return read_spikes(self.file, self.array, columns, clock_of(self), self.neuron_file)

    @property
    def trains(self) -> Trains:
        """The file's spikes, once a network has called `fit`."""
        return self._trains

    def fit(self, names: NeuronNames, duration_ms: int) -> None:
        """Take the file's spikes of the population with these names, and check them."""
        self._trains = _trains_of(self.listed, names, self.numbered_from, duration_ms)

    def rates_hz(self, steps: range, steps_per_ms: int) -> np.ndarray:
        """Give the mean rate over each of these steps."""
        rates = np.full(len(steps), self.rate_hz if isinstance(self.rate_hz, float) else 0.0)
        for each in self.waveforms:
            each.add_to(rates, steps, steps_per_ms, as_means=True)
        shares = np.zeros(len(steps))
        for on, share in self.spans(steps_per_ms):
            shares[max(on.start - steps.start, 0) : max(on.stop - steps.start, 0)] = share
        return rates * shares

    def range_hz(self, n_steps: int, steps_per_ms: int) -> tuple[float, float]:
        """Give the lowest and the highest rate of a run."""
        if isinstance(self.rate_hz, float):
            return self.rate_hz, self.rate_hz
        low = high = 0.0
        for first in range(0, n_steps, _STEPS_AT_ONCE):
            rates = self.rates_hz(range(first, min(first + _STEPS_AT_ONCE, n_steps)), steps_per_ms)
            low, high = min(low, rates.min()), max(high, rates.max())
        return float(low), float(high)


def steps_of(trains: Trains, steps_per_ms: int) -> np.ndarray:
    """Give the step that each spike falls into. A step includes its end."""
    return np.ceil(trains.times_ms * steps_per_ms - 1e-6).clip(1).astype(np.int64) - 1


@lru_cache(maxsize=32)
def _trains_of(
    spikes: SpikeList, names: NeuronNames, numbered_from: int | None, duration_ms: int
) -> Trains:
    """Pick one population's spikes from a file's, number and sort them, and warn of oddities."""
    times, table, reading = spikes.times_ms, spikes.table, spikes.reading.copy()
    _check_times(spikes, duration_ms, reading)
    if spikes.neurons:
        neurons = names.numbers(spikes.neurons, numbered_from)
        reading.warnings += names.warnings_of_numbering(spikes.neurons, numbered_from)
        too_few = names.warning_of_unnamed()
        if too_few:
            reading.warnings.append(f"{table.path}: {too_few}")
    elif names.size == 1 or not len(times):
        neurons = np.zeros(len(times), np.int64)
    else:
        raise IzhiError(
            f"{table.top}: there are only times, and '{names.population}' has {names.size:,} "
            "neurons. Add a column `neuron`, give a `neuron_file`, or set the size to 1."
        )
    order = np.lexsort((neurons, times))
    order = order[neurons[order] != ELSEWHERE]
    times, neurons = times[order] + 0.0, neurons[order]  # so that −0.0 hashes as 0.0
    if not len(order):
        reading.warnings.append(
            f"{table.path}: there is no spike of '{names.population}', which stays silent. "
            "Check that this is the file you mean."
        )
    repeats = np.flatnonzero((np.diff(times) == 0) & (np.diff(neurons) == 0))
    if repeats.size:
        reading.warnings.append(
            f"{table.place(order[repeats[0] + 1])}: this spike repeats another of the same neuron "
            f"at the same time ({counted(repeats.size, 'repeat')} in all), and each is sent. "
            "If a spike sorter has counted them twice, remove them."
        )
    return Trains(times, neurons, digest_of((len(times),), [times, neurons]), reading)


def _check_times(spikes: SpikeList, duration_ms: int, reading: Reading) -> None:
    """Refuse a spike outside the run, and warn of times that are too small to be ms."""
    times, table = spikes.times_ms, spikes.table
    outside = np.flatnonzero((times < 0) | (times > duration_ms))
    if outside.size:
        advice = "Remove or shift it, or lengthen duration_ms."
        if spikes.is_unit_assumed and not (times % 1).any():
            advice += " If the times count steps or samples, give `interval_ms` or "
            advice += "`sampling_rate_hz`."
        raise IzhiError(
            f"{table.place(outside[0])}: the spike at {times[outside[0]]:,g} ms lies outside the "
            f"run, from 0 to {duration_ms:,} ms. {advice}"
        )
    warning = warning_of_seconds(times, duration_ms) if spikes.is_unit_assumed else None
    if warning:
        reading.warnings.append(f"{table.top}: {warning}")
