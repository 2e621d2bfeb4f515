"""A list of spikes: a row for each, with its time and its neuron."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.files.cells import whole_numbers
from izhi_core.files.reading import Reading, cached_until_edited
from izhi_core.files.roles.assigning import recognising_given
from izhi_core.files.roles.spikes import recognise_spikes, spike_roles
from izhi_core.files.tables.finding import read_table
from izhi_core.files.tables.header import Expected
from izhi_core.files.tables.table import Table
from izhi_core.files.values.labels import Labels, labels_in
from izhi_core.files.values.numbers import has_fractions, numbers_in
from izhi_core.files.values.times import SAY_INTERVAL, Clock, Times, scaled, times_in
from izhi_core.wording import counted

_NO_CLOCK = Clock()


@dataclass(eq=False)
class SpikeList:
    """What a file of spikes holds, in the order of its rows."""

    table: Table
    times_ms: np.ndarray
    neurons: Labels | None  # None if the file has only times
    is_unit_assumed: bool
    reading: Reading


@cached_until_edited
def read_spikes(
    path: Path,
    array: str | None = None,
    columns: tuple[tuple[str, str | None], ...] = (),
    clock: Clock = _NO_CLOCK,
    neuron_file: Path | None = None,
) -> SpikeList:
    """Read a list of spikes, which may be empty.

    `columns` pairs some roles with their column, or with None. With a `neuron_file`, the neurons
    are in that file, row for row, as Kilosort saves them.
    """
    reading, given = Reading(path), dict(columns)
    table = _table(reading, array, given)
    neurons = _neurons_beside(table, neuron_file, given, reading) if neuron_file else None
    if not table.n_rows:
        reading.understood.insert(0, "no spikes")
        return SpikeList(table, np.empty(0), None, False, reading)
    roles = spike_roles(table, given | {"neuron": None} if neuron_file else given, reading)
    with reading.recalling_warnings():
        times = _times(table, roles, clock, reading)
    if neuron_file and times.is_assumed and not has_fractions(table, roles["time"]):
        raise IzhiError(
            f"{table.top}: the times are whole numbers without a unit, as a spike sorter's samples "
            f"are. {SAY_INTERVAL} If they are ms, give `time_unit: ms`."
        )
    if times.is_assumed and _may_be_counts(table, roles):
        reading.warnings.append(
            f"{table.top}: the times are read as ms, but are whole numbers that may count steps or "
            f"samples. {SAY_INTERVAL} If they are ms, give `time_unit: ms`."
        )
    said = [
        f"{counted(table.n_rows, 'spike')}, from {times.ms.min():,g} to {times.ms.max():,g} ms",
        f"time is {times.how}",
    ]
    if "neuron" in roles:
        neurons = labels_in(table, roles["neuron"])
        said.append(f"neuron is {table.called(roles['neuron'])}")
    reading.understood[:0] = said
    return SpikeList(table, times.ms, neurons, times.is_assumed, reading)


def _table(reading: Reading, array: str | None, given: dict[str, str | None]) -> Table:
    expected = Expected(recognising_given(recognise_spikes, given.values()), may_be_empty=True)
    table = read_table(reading, array, expected)
    if table.has_index and (len(table.columns) > 2 or _only_numbers_the_rows(table.columns[0])):
        table.drop_index(reading)
    return table


def _only_numbers_the_rows(index: np.ndarray) -> bool:
    """Tell a table's own index from that of a series of times, which may be their neurons."""
    numbers = whole_numbers(index.tolist())
    return numbers is not None and len(set(numbers)) == len(numbers)


def _neurons_beside(
    times: Table, path: Path, given: dict[str, str | None], reading: Reading
) -> Labels | None:
    """Read the file that has the neuron of each row of `times`."""
    own = Reading(path)
    table = _table(own, None, given)
    if len(table.columns) > 1:
        raise IzhiError(
            f"{table.top}: there are {len(table.columns)} columns. `neuron_file` needs one, with "
            "the neuron of each spike, as Kilosort's spike_clusters.npy has."
        )
    if table.n_rows != times.n_rows:
        raise IzhiError(
            f"{path} has {counted(table.n_rows, 'row')}, and {times.path.name} has "
            f"{times.n_rows:,}. Give two files of the same spikes."
        )
    reading.understood.append(f"neurons are in {path.name}")
    reading.warnings += own.warnings
    return labels_in(table, 0) if table.n_rows else None


def _times(table: Table, roles: dict[str, int], clock: Clock, reading: Reading) -> Times:
    """Read the times. Those that count steps are earlier by any offset in ms, as NEST has it."""
    times = times_in(table, roles["time"], clock, reading)
    if "offset" not in roles:
        return times
    called = table.called(roles["offset"])
    if clock.interval_ms is None:
        reading.skipped.append(called)
        return times
    offsets = numbers_in(table, roles["offset"])
    is_inside = (offsets >= 0) & (offsets <= clock.interval_ms * (1 + 1e-9))
    if not is_inside.all():
        raise IzhiError(
            f"{table.place(int(is_inside.argmin()))}: {called} is not within one step of "
            f"{clock.interval_ms:g} ms. Check the step's length, or leave the column out with "
            "`columns: {offset: null}`."
        )
    return Times(scaled(times.ms - offsets, 1), f"{times.how}, less {called}")


def _may_be_counts(table: Table, roles: dict[str, int]) -> bool:
    """Tell whether times without a unit are stored as integers, or have offsets beside them."""
    column = roles["time"]
    if has_fractions(table, column):
        return False
    return table.columns[column].dtype.kind in "iu" or "offset" in roles
