"""Delivery adds the weights of this step's spikes to the ring of their targets.

Each target receives them by projection and then by rising source, whatever the threads.
"""

from typing import Any

import numpy as np

from izhi_core.engine.channels import Channel
from izhi_core.engine.link import Link, Rows, Synapses, in_blocks
from izhi_core.engine.sharing import Shared
from izhi_core.engine.spikes import SpikeLog, spikes_of
from izhi_core.engine.weights import dense_matrix, weight_levels
from izhi_core.engine.wiring import sparse_rows
from izhi_core.jit.compiler import Packed, Stage
from izhi_core.jit.intrinsics import BLOCK, add_rows, at, copy_block, prefetch

_ROWS_AT_ONCE = 16  # about as many streams as a processor prefetches
_QUEUE = 256  # synapses: few enough that the next rows are fetched while these are added
_AHEAD = 24  # spikes: enough to hide the latency of memory behind the rows in between


def deliver_dense(
    step: int,
    log: SpikeLog,
    first_source: int,
    ring: np.ndarray,
    lag: int,
    levels: np.ndarray,
    lowest: int,
    quantum: float,
    n_sources: int,
    starts: np.ndarray,
) -> None:
    """Add the matrix's row of each source that has fired.

    A weight is `quantum` · (`lowest` + its level). `levels` is the matrix laid flat, and `starts`
    has room for where each spike's row starts.
    """
    arriving = ring[(step + lag) % len(ring)]
    sources = log.neurons[spikes_of(step, log, first_source, n_sources)]
    count = len(sources)
    for k in range(count):
        starts[k] = (sources[k] - first_source) * len(arriving)
    for k in range(0, count, _ROWS_AT_ONCE):
        rows = starts[k : min(k + _ROWS_AT_ONCE, count)]
        for column in range(0, len(arriving), BLOCK):
            add_rows(arriving, column, levels, rows, len(rows) * lowest, quantum)


def deliver_sparse(
    step: int,
    log: SpikeLog,
    first_source: int,
    ring: np.ndarray,
    lag: int,
    gain: Any,
    rows: Rows,
    queue: Synapses,
) -> None:
    """Add the synapses of each source that has fired.

    Their rows are copied to a queue in whole blocks, and the queue is added in one loop. A loop
    over each row would end at a length that the processor cannot predict.
    """
    base, queued = (step + lag) % len(ring), 0
    sources = log.neurons[spikes_of(step, log, first_source, len(rows.starts) - 1)]
    for source in sources:
        prefetch(rows.starts, source - first_source)
    for source in sources[:_AHEAD]:
        _prefetch_block(rows.synapses, rows.starts[source - first_source])
    for k in range(len(sources)):
        row = sources[k] - first_source
        later = sources[min(k + _AHEAD, len(sources) - 1)] - first_source
        start, stop = rows.starts[row], rows.starts[row + 1]
        for first in range(start, stop, BLOCK):
            _prefetch_block(rows.synapses, rows.starts[later] + first - start)
            copy_block(queue, queued, rows.synapses, first)
            queued += min(stop - first, BLOCK)
            if queued > _QUEUE:
                _add_synapses(ring, base, gain, queue, queued)
                queued = 0
    _add_synapses(ring, base, gain, queue, queued)


def _prefetch_block(synapses: Synapses, first: int) -> None:
    """Ask the processor to start loading a block of synapses that will be needed soon."""
    for offset in (0, BLOCK // 2, BLOCK - 1):
        prefetch(synapses, first + offset)


def _add_synapses(ring: np.ndarray, base: int, gain: Any, synapses: Synapses, count: int) -> None:
    """Add each synapse's weight to the ring, as many rows after `base` as its delay has steps."""
    for i in range(count):
        target, weight, delay = at(synapses, i)
        if gain is not None:
            weight = gain * weight
        slot = base + delay
        ring[np.uint64(slot - len(ring) if slot >= len(ring) else slot), target] += weight


def delivery_stage(link: Link, channel: Channel, log: Packed, shared: Shared) -> Stage:
    """Build a link's fixed synapses, and make the stage that delivers spikes through them."""
    if link.projection.is_dense:
        return _dense_stage(link, channel, log, shared)
    rows = sparse_rows(link, channel.steps_per_ms)
    queue = Synapses(*(in_blocks(_QUEUE, x.dtype) if np.ndim(x) else x for x in rows.synapses))
    gain = None if channel.gain == 1 else channel.gain
    return Stage(
        deliver_sparse, log, link.sources.start, channel.ring, channel.lag, gain, rows, queue
    )


def _dense_stage(link: Link, channel: Channel, log: Packed, shared: Shared) -> Stage:
    """Draw the full matrix of weights, and make the stage that adds its rows."""
    delay = round(link.projection.delay_range_ms[0] * channel.steps_per_ms)
    levels = weight_levels(link.projection.weight)
    # With one weight for all synapses every level is 0, and that weight serves as the quantum.
    quantum = levels.quantum if levels.scale else levels.lowest or 1.0
    return Stage(
        deliver_dense,
        log,
        link.sources.start,
        channel.ring,
        channel.lag + delay,
        dense_matrix(link, levels, shared).ravel(),
        round(levels.lowest / quantum),
        channel.gain * quantum,
        len(link.sources),
        np.empty(link.most_spikes, np.int64),
    )
