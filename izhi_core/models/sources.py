"""Populations that only send spikes: Poisson trains, or those of a file."""

from functools import lru_cache
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Discriminator, Field, PrivateAttr, Tag, field_serializer, model_validator

from izhi_core.errors import IzhiError, SettingError
from izhi_core.files.reading import digest_of
from izhi_core.files.spike_times import SpikeList, read_spikes
from izhi_core.models.neuron_names import ELSEWHERE, NeuronNames
from izhi_core.models.stimuli import Stimuli, Waveform
from izhi_core.models.stimuli.recorded import TimeUnit
from izhi_core.models.stimuli.timed import Timed
from izhi_core.settings import File, NonNegative, Text, under

MAX_RATE_HZ = 1e6
_STEPS_AT_ONCE = 2**18

Rate = Annotated[
    Annotated[NonNegative, Field(le=MAX_RATE_HZ), Tag("fixed")] | Annotated[Stimuli, Tag("varies")],
    Discriminator(lambda x: "varies" if isinstance(x, dict | list) else "fixed"),
]


class Trains(NamedTuple):
    """By time, and then by neuron."""

    times_ms: np.ndarray
    neurons: np.ndarray
    digest: str


class SpikeSource(Timed):
    """What a population without a model sends. Give `rate_hz` or `file`."""

    rate_hz: Rate | None = None
    """Each neuron is an independent Poisson train of this rate: a number, or one or more
    waveforms, whose sum counts as 0 where it is negative."""
    file: File | None = None
    """A table with a row for each spike: its time and its neuron."""
    # These only say how to get the values, so they are no part of a run's identity.
    columns: dict[Literal["time", "neuron"], Text] = Field(default_factory=dict, exclude=True)
    """The file's columns, by name or by number from 1, where their names do not show them."""
    array: Text | None = Field(None, exclude=True)
    """Which array of a .npz or .mat file, or which sheet of a workbook."""
    time_unit: TimeUnit | None = Field(None, exclude=True)
    """Of times whose header gives none. Default: ms."""
    numbered_from: Literal[0, 1] = Field(0, exclude=True)
    """The file's number for the population's first neuron."""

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
        about_files = {"columns", "array", "time_unit", "numbered_from"}
        if stray := self.model_fields_set & ({"start_ms", "stop_ms"} if self.file else about_files):
            owner = "rate_hz" if self.file else "file"
            raise SettingError(min(stray), f"{min(stray)} goes with `{owner}` only. Remove it.")
        if self.file:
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
        return read_spikes(self.file, self.array, tuple(self.columns.items()), self.time_unit)

    @property
    def trains(self) -> Trains:
        """The file's, once a network has fitted them."""
        return self._trains

    def fit(self, names: NeuronNames, duration_ms: int) -> None:
        self._trains = _trains_of(self.listed, names, self.numbered_from, duration_ms)

    def rates_hz(self, steps: range, steps_per_ms: int) -> np.ndarray:
        """The mean over each of these steps."""
        rates = np.full(len(steps), self.rate_hz if isinstance(self.rate_hz, float) else 0.0)
        for each in self.waveforms:
            each.add_to(rates, steps, steps_per_ms, as_means=True)
        shares = np.zeros(len(steps))
        for on, share in self.spans(steps_per_ms):
            shares[max(on.start - steps.start, 0) : max(on.stop - steps.start, 0)] = share
        return rates * shares

    def range_hz(self, n_steps: int, steps_per_ms: int) -> tuple[float, float]:
        """The lowest and the highest rate of a run."""
        if isinstance(self.rate_hz, float):
            return self.rate_hz, self.rate_hz
        low = high = 0.0
        for first in range(0, n_steps, _STEPS_AT_ONCE):
            rates = self.rates_hz(range(first, min(first + _STEPS_AT_ONCE, n_steps)), steps_per_ms)
            low, high = min(low, rates.min()), max(high, rates.max())
        return float(low), float(high)


def steps_of(trains: Trains, steps_per_ms: int) -> np.ndarray:
    """The step that each spike falls into. A step includes its end."""
    return np.ceil(trains.times_ms * steps_per_ms - 1e-6).clip(1).astype(np.int64) - 1


@lru_cache(maxsize=32)
def _trains_of(
    listed: SpikeList, names: NeuronNames, numbered_from: int, duration_ms: int
) -> Trains:
    times, table = listed.times_ms, listed.table
    if (outside := np.flatnonzero((times < 0) | (times > duration_ms))).size:
        raise IzhiError(
            f"{table.place(outside[0])}: the spike at {times[outside[0]]:,g} ms lies outside the "
            f"run, from 0 to {duration_ms:,} ms. Remove or shift it, or lengthen duration_ms."
        )
    if listed.neurons:
        neurons = names.numbers(listed.neurons, numbered_from)
    elif names.size == 1:
        neurons = np.zeros(len(times), np.int64)
    else:
        raise IzhiError(
            f"{table.top}: there are only times, and '{names.population}' has {names.size:,} "
            "neurons. Add a column `neuron`, or set the size to 1."
        )
    order = np.lexsort((neurons, times))
    order = order[neurons[order] != ELSEWHERE]
    if not len(order):
        raise IzhiError(f"{table.path}: no spike is of '{names.population}'. Check its names.")
    times, neurons = times[order] + 0.0, neurons[order]
    return Trains(times, neurons, digest_of((len(times),), [times, neurons]))
