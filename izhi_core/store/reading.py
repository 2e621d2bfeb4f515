"""Reading the spikes of chosen runs from a dataset, a bounded piece at a time."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.store.arrays import STREAM_CHUNK
from izhi_core.store.manifest import check_format

if TYPE_CHECKING:  # importing xarray loads the accessor, which needs this module
    import xarray as xr


class Piece(NamedTuple):
    """Some runs' spikes. Each row of `spans` is (run, first, stop), as indices into the arrays."""

    time_ms: np.ndarray
    neuron: np.ndarray
    spans: np.ndarray


def run_dims(spikes: "xr.Dataset") -> tuple[str, ...]:
    """Name the swept dimensions and `replicate`, as far as a selection has left them."""
    if "spike_start" not in spikes or "spike_time_ms" not in spikes:
        raise IzhiError("this dataset holds no spikes. Open spikes.zarr, and keep its variables.")
    check_format(
        spikes.attrs.get("format_version", 1), spikes.encoding.get("source", "the dataset")
    )
    return tuple(map(str, spikes.spike_start.dims))


def read_pieces(spikes: "xr.Dataset", starts: np.ndarray, counts: np.ndarray) -> Iterator[Piece]:
    """Give each run's spikes in time order, reading just the chunks that they touch, once."""
    stops = starts + counts
    if min(starts.min(), counts.min()) < 0:
        raise IzhiError("spike_start or spike_count is damaged. Run snakemake again.")
    spans = zip(starts[counts > 0].tolist(), stops[counts > 0].tolist(), strict=True)
    chunks = {k for a, b in spans for k in range(a // STREAM_CHUNK, (b - 1) // STREAM_CHUNK + 1)}
    for chunk in sorted(chunks):
        first = np.maximum(starts, chunk * STREAM_CHUNK)
        stop = np.minimum(stops, (chunk + 1) * STREAM_CHUNK)
        runs = np.flatnonzero(first < stop)
        low, high = int(first[runs].min()), int(stop[runs].max())
        try:
            time_ms = spikes.spike_time_ms.variable[low:high].values
            neuron = spikes.spike_neuron.variable[low:high].values
            is_whole = len(neuron) == high - low and neuron[0] >= 0 and time_ms[0] > 0
        except (ValueError, RuntimeError):  # a failed checksum, or a lost chunk
            is_whole = False
        if not is_whole:
            raise IzhiError(
                f"{spikes.encoding.get('source', 'the dataset')} has lost spikes {low:,} to "
                f"{high:,}. Do not select along `spike`; if the store is damaged, delete it and "
                "run snakemake again, which rebuilds it from the stored runs."
            )
        table = np.stack([runs, first[runs] - low, stop[runs] - low], axis=1)
        yield Piece(np.ascontiguousarray(time_ms), np.ascontiguousarray(neuron), table)


def read_runs(
    spikes: "xr.Dataset", starts: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Read the times and neurons of all these runs, one run after another."""
    time_ms, neuron = np.empty(counts.sum()), np.empty(counts.sum(), np.int32)
    cursors = np.cumsum(counts) - counts
    for piece in read_pieces(spikes, starts, counts):
        for run, first, stop in piece.spans.tolist():
            target = slice(cursors[run], cursors[run] + stop - first)
            time_ms[target], neuron[target] = piece.time_ms[first:stop], piece.neuron[first:stop]
            cursors[run] = target.stop
    return time_ms, neuron
