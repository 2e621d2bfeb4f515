"""Adding the weights of this step's spikes to the ring of their targets.

Each target receives them by projection and then by rising source, whatever the threads.
"""

import numpy as np

from izhi_core.engine.channels import Channel
from izhi_core.engine.compiler import Stage
from izhi_core.engine.intrinsics import add_rows, at, prefetch
from izhi_core.engine.sharing import Shared
from izhi_core.engine.spikes import SpikeLogs, spikes_of
from izhi_core.engine.wiring import Link, Rows, dense_matrix, sparse_rows, weight_levels

_ROWS_AT_ONCE = 16  # about as many streams as a processor prefetches
_AHEAD = 6  # spikes: enough to hide the latency of memory behind the rows in between


def _from_sources(
    step: int, fired: np.ndarray, marks: np.ndarray, thread: int, first_source: int, count: int
) -> tuple[int, int]:
    """The part of a thread's spikes that these sources fired. A step's spikes rise by neuron."""
    first, stop = spikes_of(step, marks, thread)
    before = inside = 0
    for neuron in fired[thread, first:stop]:
        before += neuron < first_source
        inside += neuron < first_source + count
    return first + before, first + inside


def deliver_dense(
    step: int,
    fired: np.ndarray,
    marks: np.ndarray,
    first_source: int,
    ring: np.ndarray,
    lag: int,
    levels: np.ndarray,
    lowest: float,
    quantum: float,
    starts: np.ndarray,
) -> None:
    """`levels` is the matrix laid flat, and `starts` has room for the start of every row."""
    arriving, count = ring[(step + lag) % len(ring)], 0
    for thread in range(len(marks)):
        first, stop = _from_sources(step, fired, marks, thread, first_source, len(starts))
        for source in fired[thread, first:stop]:
            starts[count] = (source - first_source) * len(arriving)
            count += 1
    for k in range(0, count, _ROWS_AT_ONCE):
        rows = starts[k : min(k + _ROWS_AT_ONCE, count)]
        for start in rows:
            for column in range(0, len(arriving), 32):
                prefetch(levels, start + column)
        for column in range(0, len(arriving), 16):
            add_rows(arriving, column, levels, rows, len(rows) * lowest, quantum)


def deliver_sparse(
    step: int,
    fired: np.ndarray,
    marks: np.ndarray,
    first_source: int,
    ring: np.ndarray,
    lag: int,
    rows: Rows,
) -> None:
    base, n_sources = (step + lag) % len(ring), len(rows.starts) - 1
    for thread in range(len(marks)):
        first, stop = _from_sources(step, fired, marks, thread, first_source, n_sources)
        sources = fired[thread, first:stop]
        for source in sources:
            prefetch(rows.starts, source - first_source)
        for k in range(-_AHEAD, len(sources)):
            if k + _AHEAD < len(sources):
                _prefetch_row(rows, sources[k + _AHEAD] - first_source)
            if k >= 0:
                _deliver_row(ring, base, rows, sources[k] - first_source)


def _deliver_row(ring: np.ndarray, base: int, rows: Rows, source: int) -> None:
    for synapse in range(rows.starts[source], rows.starts[source + 1]):
        slot = base + at(rows.delays, synapse)
        slot = np.uint64(slot - len(ring) if slot >= len(ring) else slot)
        ring[slot, rows.targets[synapse]] += at(rows.weights, synapse)


def _prefetch_row(rows: Rows, source: int) -> None:
    """Its beginning. On a long row the processor's own prefetching takes over."""
    start, stop = np.int64(rows.starts[source]), np.int64(rows.starts[source + 1])
    for synapse in range(start, min(stop + 15, start + 128), 16):
        prefetch(rows.targets, synapse)
        prefetch(rows.weights, synapse)
        prefetch(rows.delays, synapse)


def delivery_stage(link: Link, channel: Channel, logs: SpikeLogs, shared: Shared) -> Stage:
    common = logs.neurons, logs.marks, link.sources.start, channel.ring
    if not link.projection.is_dense:
        return Stage(deliver_sparse, *common, channel.lag, sparse_rows(link, logs.steps_per_ms))
    lag = channel.lag + round(link.projection.delay_range_ms[0] * logs.steps_per_ms)
    levels = weight_levels(link.projection.weight)
    flat, starts = dense_matrix(link, levels, shared).ravel(), np.empty(len(link.sources), np.int64)
    return Stage(deliver_dense, *common, lag, flat, levels.lowest, levels.quantum, starts)
