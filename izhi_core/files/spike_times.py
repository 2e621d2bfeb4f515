"""A list of spikes: a row for each, with its time and its neuron."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.currents import Choices, times_in_ms
from izhi_core.files.reading import Reading
from izhi_core.files.records import Labels, column_called, labels_in, read_records
from izhi_core.files.sheet import as_numbers
from izhi_core.files.tables import Table
from izhi_core.files.text import cached_until_edited
from izhi_core.files.units import heading, words_of
from izhi_core.wording import counted, listed

_NEURON = {"neuron", "neurons", "cell", "cells", "unit", "units", "sender", "senders", "gid"}
_NEURON |= {"cluster", "clusters", "source", "node", "nodes"}
_MAY_BE_NEURON = {"i", "id", "ids", "index", "indices", "idx", "name", "channel", "electrode"}
_REPEATS = {"trial", "trials", "sweep", "replicate", "repeat", "repetition", "run"}
_NAME_THEM = "Head the columns time_ms (or time_s) and neuron, or name them with `columns`."


@dataclass(eq=False)
class SpikeList:
    table: Table
    times_ms: np.ndarray
    neurons: Labels | None  # None if the file has only times
    reading: Reading


@cached_until_edited
def read_spikes(
    path: Path,
    array: str | None = None,
    columns: tuple[tuple[str, str], ...] = (),
    time_unit: str | None = None,
) -> SpikeList:
    """`columns` names the column of the `time`, the `neuron` or both."""
    reading = Reading(path)
    table = read_records(path, array, _is_header, reading)
    given = {role: column_called(table, name) for role, name in columns}
    time, neuron = _roles(table, given)
    said = heading(_own_name(table, time))
    if said.quantity == "count":
        raise IzhiError(
            f"{table.top}: {table.called(time)} counts samples. Divide it by the sampling rate."
        )
    doubts = len(reading.doubts)
    times, how = times_in_ms(table, time, said, Choices(time_unit=time_unit), reading)
    # That rule is for evenly sampled times. Spikes are judged against the run's length.
    reading.doubts[doubts:] = [x for x in reading.doubts[doubts:] if "more like seconds" not in x]
    labels = None if neuron is None else labels_in(table, neuron)
    reading.understood[:0] = [
        f"{counted(len(times), 'spike')}, from {times.min():,g} to {times.max():,g} ms",
        f"time is {how}",
        *([] if neuron is None else [f"neuron is {table.called(neuron)}"]),
    ]
    for i in (i for i in range(len(table.names)) if i not in (time, neuron)):
        reading.skipped.append(table.called(i))
        if _REPEATS & set(words_of(table.names[i])) and len(set(table.cells[:, i].tolist())) > 1:
            reading.doubts.append(
                f"{table.top}: {table.called(i)} is not read, so all its spikes fall into one "
                "run. Keep the rows of one, or remove the column."
            )
    return SpikeList(table, times, labels, reading)


def _own_name(table: Table, column: int) -> str:
    """An array in a struct is known by its last name."""
    name = table.names[column]
    return name.rpartition(".")[2] if table.lines is None else name


def _is_time(name: str) -> bool:
    return heading(name).quantity in ("time", "span") or words_of(name) in (["spike"], ["spikes"])


def _is_header(names: list[str]) -> bool:
    has_neuron = any((_NEURON | _MAY_BE_NEURON) & set(words_of(name)) for name in names)
    return any(map(_is_time, names)) and (has_neuron or len(list(filter(None, names))) == 1)


def _roles(table: Table, given: dict[str, int]) -> tuple[int, int | None]:
    """The columns of the time and of the neuron."""
    names = {i: _own_name(table, i) for i in range(len(table.names)) if i not in given.values()}
    times = [given["time"]] if "time" in given else [i for i in names if _is_time(names[i])]
    neurons = [given["neuron"]] if "neuron" in given else []
    for words in (_NEURON, _MAY_BE_NEURON):
        neurons = neurons or [
            i for i in names if i not in times and words & set(words_of(names[i]))
        ]
    for role, found in (("time", times), ("neuron", neurons)):
        if len(found) > 1:
            raise IzhiError(
                f"{table.top}: {listed([table.called(i) for i in found], last='')} "
                "could each be the "
                f"{role}. Give a row for each spike. {_NAME_THEM}"
            )
    left = [i for i in names if i not in (*times, *neurons)]
    if not times and len(left) == 2 and not neurons:  # only the neurons are whole numbers or names
        times = [i for i in left if _has_fractions(table, i)]
        times = times or [i for i in left if np.isfinite(_as_numbers(table, i)).all()]
    elif not times:
        times = left
    left = [i for i in left if i not in times]
    if len(times) != 1 or (not neurons and len(left) > 1):
        raise IzhiError(
            f"{table.top}: it is not plain which columns are the time and the neuron. "
            f"Give a row for each spike. {_NAME_THEM}"
        )
    return times[0], next(iter(neurons + left), None)


def _as_numbers(table: Table, column: int) -> np.ndarray:
    cells = table.cells[:, column]
    return cells if table.lines is None else as_numbers(cells, decimal_commas=table.decimal_commas)


def _has_fractions(table: Table, column: int) -> bool:
    with np.errstate(invalid="ignore"):
        return bool((_as_numbers(table, column) % 1 > 0).any())
