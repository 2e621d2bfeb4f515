"""Which columns of a list of spikes are the time and the neuron."""

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.headings import heading, time_scale
from izhi_core.files.reading import Reading
from izhi_core.files.roles.assigning import (
    Fit,
    Given,
    assign,
    free_columns,
    skip_column,
    warn_of_guess,
)
from izhi_core.files.tables.header import SURE
from izhi_core.files.tables.table import Table
from izhi_core.files.units import words_of
from izhi_core.files.values.numbers import has_fractions, numbers_or_nan

_NEURON = {"neuron", "neurons", "cell", "cells", "unit", "units", "sender", "senders", "gid"}
_NEURON |= {"cluster", "clusters", "source", "node", "nodes"}
_MAY_BE_NEURON = {"i", "id", "ids", "index", "indices", "idx", "name", "channel", "electrode"}
_REPEATS = {"trial", "trials", "sweep", "replicate", "repeat", "repetition", "run"}
_OF_A_SPIKE = {"amplitude", "amplitudes", "amp", "peak", "height", "threshold", "trough"}
_GROUPS = {"population", "pop", "probe", "shank", "tetrode", "session", "animal", "subject"}
_NAME_THEM = "Head the columns time_ms (or time_s) and neuron, or name them with `columns`."


def _fits_offset(name: str) -> int:
    """Score a name as NEST's `offset`: how long before the end of its step a spike was."""
    return int(words_of(name) in (["offset"], ["offsets"], ["time", "offset"]))


def _fits_time(name: str) -> int:
    """Score a name as the time. One in a unit beats one that counts steps or samples."""
    quantity, words = heading(name).quantity, words_of(name)
    if time_scale(name).is_counted:
        is_of_neurons = _NEURON.intersection(words) or words[-1] in ("index", "idx")
        return 1 if quantity == "time" or "sample" in words or not is_of_neurons else 0
    if quantity == "time":
        return 3
    return 2 if quantity == "duration" or words in (["spike"], ["spikes"]) else 0


def _fits_neuron(name: str) -> int:
    words = words_of(name)
    return 2 if _NEURON.intersection(words) else 1 if _MAY_BE_NEURON.intersection(words) else 0


def recognise_spikes(names: list[str]) -> int:
    """Score a line as the header of a list of spikes."""
    names = [name for name in names[:100] if name]
    has_neuron = any(map(_fits_neuron, names))
    return SURE if any(map(_fits_time, names)) and (has_neuron or len(names) == 1) else 0


def spike_roles(table: Table, given: Given, reading: Reading) -> dict[str, int]:
    """Find the column of the `time` and, if there are such, of the `neuron` and the `offset`."""
    fits: dict[str, Fit] = {"offset": _fits_offset, "time": _fits_time, "neuron": _fits_neuron}
    found = assign(table, fits, given, reading)
    free, guessed = free_columns(table, found), {}
    needs_neuron = "neuron" not in found and "neuron" not in given
    if "time" not in found:
        times = free
        if len(free) == 2 and needs_neuron:  # of which only the neurons are whole numbers or names
            times = [i for i in free if has_fractions(table, i)]
            times = times or [i for i in free if np.isfinite(numbers_or_nan(table, i)).all()]
        if len(times) != 1:
            raise _not_plain(table)
        guessed["time"] = times[0]
        free = [i for i in free if i != times[0]]
    if needs_neuron and free:
        if len(free) > 1:
            raise _not_plain(table)
        guessed["neuron"] = free.pop()
    warn_of_guess(table, guessed, _NAME_THEM, reading)
    for column in free:
        skip_column(table, column, _why_it_may_matter(table, column, found.get("neuron")), reading)
    return found | guessed


def _why_it_may_matter(table: Table, column: int, neuron: int | None) -> str:
    """End the warning about a column without a role, or give nothing if it needs none."""
    name, cells = table.own_name(column), table.columns[column]
    words = words_of(name)
    if not table.varies(column):
        return ""
    if _REPEATS.intersection(words):
        return ", so all its spikes fall into one run. Keep the rows of one, or remove the column."
    if _GROUPS.intersection(words) and neuron is not None:
        neurons = table.columns[neuron].tolist()
        if len(set(zip(neurons, cells.tolist(), strict=True))) > len(set(neurons)):
            return (
                ", so neurons that differ only in it become one. Keep the rows of one, or give "
                "each neuron a number of its own."
            )
    is_signal = heading(name).quantity in ("voltage", "current")
    if is_signal and _OF_A_SPIKE.isdisjoint(words):
        return (
            ", and each row is sent as a spike, though it may be a sample of a trace. If the rows "
            "are spikes, remove the column."
        )
    return ""


def _not_plain(table: Table) -> IzhiError:
    return IzhiError(
        f"{table.top}: it is not plain which columns are the time and the neuron. "
        f"Give a row for each spike. {_NAME_THEM}"
    )
