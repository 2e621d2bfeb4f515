"""Adding the weights of this step's spikes to the ring of their targets.

Each target receives them by projection and then by rising source, whatever the threads.
"""

import numpy as np

from izhi_core.engine.channels import Channel
from izhi_core.engine.compiler import Stage
from izhi_core.engine.intrinsics import at, prefetch
from izhi_core.engine.spikes import SpikeLogs, spikes_of
from izhi_core.engine.wiring import Link, Rows, dense_weights, sparse_rows

_AHEAD = 4  # spikes: enough to hide the latency of memory behind the rows in between


def deliver_dense(
    step: int,
    fired: np.ndarray,
    marks: np.ndarray,
    first_source: int,
    ring: np.ndarray,
    lag: int,
    weights: np.ndarray,
) -> None:
    arriving = ring[(step + lag) % len(ring)]
    for thread in range(len(marks)):
        for k in range(*spikes_of(step, marks, thread)):
            source = fired[thread, k] - first_source
            if 0 <= source < len(weights):
                for i in range(len(arriving)):
                    arriving[i] += weights[source, i]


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
        first, stop = spikes_of(step, marks, thread)
        for k in range(first, stop):
            source = fired[thread, k] - first_source
            if not 0 <= source < n_sources:
                continue
            if k + 2 * _AHEAD < stop:
                prefetch(rows.starts, fired[thread, k + 2 * _AHEAD] - first_source)
                _prefetch_row(rows, min(fired[thread, k + _AHEAD] - first_source, n_sources))
            for synapse in range(rows.starts[source], rows.starts[source + 1]):
                slot = base + at(rows.delays, synapse)
                slot = np.uint64(slot - len(ring) if slot >= len(ring) else slot)
                ring[slot, rows.targets[synapse]] += at(rows.weights, synapse)


def _prefetch_row(rows: Rows, source: int) -> None:
    start = np.int64(rows.starts[source])
    for offset in range(0, 96, 16):
        prefetch(rows.targets, start + offset)
        prefetch(rows.weights, start + offset)
        prefetch(rows.delays, start + offset)


def delivery_stage(link: Link, channel: Channel, logs: SpikeLogs) -> Stage:
    common = logs.neurons, logs.marks, link.sources.start, channel.ring
    if link.projection.is_dense:
        delay = round(link.projection.delay_range_ms[0] * logs.steps_per_ms)
        return Stage(deliver_dense, *common, channel.lag + delay, dense_weights(link))
    return Stage(deliver_sparse, *common, channel.lag, sparse_rows(link, logs.steps_per_ms))
