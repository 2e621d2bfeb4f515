"""The check on spikes before they enter a kernel, as kernels trust their indices."""

import numpy as np

from izhi_core.errors import IzhiError
from izhi_core.jit import call
from izhi_core.measures.kernels import Frame
from izhi_core.store.reading import Piece


def count_strays(_: int, piece: Piece, frame: Frame, counts: np.ndarray) -> None:
    """Count the spikes that cannot be, and those of neurons beyond the selected populations."""
    for k in range(len(piece.spans)):
        run, start, stop = piece.spans[k, 0], piece.spans[k, 1], piece.spans[k, 2]
        n_neurons, end_ms = frame.offset[run + 1] - frame.offset[run], frame.duration_ms[run]
        times, neurons = piece.time_ms[start:stop], piece.neuron[start:stop]
        impossible = beyond = 0
        for s in range(len(times)):
            impossible += (neurons[s] < 0) | (not 0 < times[s] <= end_ms)
            beyond += neurons[s] >= n_neurons
        for s in range(1, len(times)):
            impossible += times[s] < times[s - 1]
        counts[0] += impossible
        counts[1] += beyond


def inside(piece: Piece, frame: Frame) -> Piece:
    """Check a piece, and drop the neurons that the frame has no place for."""
    counts = np.zeros(2, np.int64)
    call(count_strays, 0, piece, frame, counts)
    if counts[0]:
        raise IzhiError(
            "some spikes are out of time order, outside their run or of a negative neuron. "
            "Do not sort or change spike_time_ms and spike_neuron; open the store again."
        )
    if not counts[1]:
        return piece
    n_neurons = np.diff(frame.offset)
    kept = [a + np.flatnonzero(piece.neuron[a:b] < n_neurons[run]) for run, a, b in piece.spans]
    edges, chosen = np.cumsum([0, *map(len, kept)]), np.concatenate(kept)
    spans = np.stack([piece.spans[:, 0], edges[:-1], edges[1:]], axis=1)
    return Piece(piece.time_ms[chosen], piece.neuron[chosen], spans)


def check_frame(frame: Frame) -> None:
    """Refuse a frame with which a kernel would index outside its arrays."""
    if min(frame.first.min(), frame.size.min(), frame.transient_ms.min()) < 0:
        raise IzhiError("a population or a transient is negative. Open the store again.")
