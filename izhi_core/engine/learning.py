"""These kernels serve synapses that change: spikes in flight, traces, and the steps of a rule.

A fixed synapse puts its weight into the ring when the spike is sent. Here a spike stays in flight
until its delay is over, and takes the weight that it finds. A *bundle* is the synapses of one
source with one delay: they see the same arrivals, and share a trace.
"""

from typing import Any, NamedTuple

import numpy as np

from izhi_core.engine.spikes import SpikeLog, spikes_of
from izhi_core.models.plasticity import BINS, next_release

LIMB = 2.0**31  # a sum of weights is kept as two whole numbers, so its order does not matter


class Bundles(NamedTuple):
    """Source s has the bundles first[s] to first[s + 1], by rising delay."""

    first: np.ndarray
    delays: np.ndarray
    starts: np.ndarray  # bundle b has the synapses starts[b] to starts[b + 1]
    targets: np.ndarray
    weights: np.ndarray
    sign: float  # of all weights, which are held as sizes if a rule changes them


class Flights(NamedTuple):
    """These are the spikes that have been sent and have not yet reached all of their bundles."""

    under_way: np.ndarray  # how many
    bundles: np.ndarray  # for each spike: its next bundle, the one after its last, and its step
    shares: np.ndarray  # of the weight, after short-term dynamics


class Release(NamedTuple):
    """Short-term dynamics keep each source's u, x and time as they were at its latest spike."""

    state: np.ndarray
    p: Any


class Traces(NamedTuple):
    """A trace is its value times the one `scale`, which alone decays at each step."""

    values: np.ndarray
    scale: np.ndarray
    decay: float
    kept: float  # of the trace at a spike: 1 for all pairs, 0 for the nearest


class Learning(NamedTuple):
    """This is a learning rule's functions and state. `models/plasticity.py` explains them."""

    at_arrival: Any
    at_spike: Any
    p: Any
    pre: Traces  # of each bundle
    post: Traces  # of each target
    gathered: Any  # e, for a rule that changes the weights only now and then
    sends_changed_weight: bool
    rate: np.ndarray  # the learning rate in this step


class Incoming(NamedTuple):
    """Target i has the synapses synapses[starts[i] : starts[i + 1]], in these bundles."""

    starts: np.ndarray
    synapses: np.ndarray
    bundles: np.ndarray


def _decay(traces: Traces) -> None:
    """Let all traces decay by one step. Before the scale underflows, it is folded into them."""
    scale = traces.scale[0] * traces.decay
    if scale < 1e-60:
        for k in range(len(traces.values)):
            value = traces.values[k] * scale
            traces.values[k] = value if value > 1e-100 else 0.0
        scale = 1.0
    traces.scale[0] = scale


def _raise(traces: Traces, k: int) -> None:
    """Raise trace `k` for a spike."""
    traces.values[k] = traces.kept * traces.values[k] + 1.0 / traces.scale[0]


def begin_step(step: int, learning: Learning, periods: np.ndarray) -> None:
    """Let the traces decay, and switch learning on or off for this step.

    `periods` has a row of first step and stop for each time of learning.
    """
    _decay(learning.pre)
    _decay(learning.post)
    learning.rate[0] = 0.0
    for k in range(len(periods)):
        if periods[k, 0] <= step < periods[k, 1]:
            learning.rate[0] = learning.p.learning_rate


def _bounded(w: float, p: Any) -> float:
    return min(max(w, p.w_min), p.w_max)


def _change(weights: np.ndarray, gathered: Any, s: int, change: float, p: Any) -> None:
    """Change the weight of synapse `s`, or gather the change for the rule's next update."""
    if gathered is None:
        weights[s] = _bounded(weights[s] + change, p)
    else:
        gathered[s] += change


def update_weights(
    step: int, periodic: Any, every: int, weights: np.ndarray, learning: Learning
) -> None:
    """Every so many steps, let the rule turn what has gathered into new weights."""
    if (step + 1) % every == 0 and learning.rate[0] > 0:
        for s in range(len(weights)):
            w, learning.gathered[s] = periodic(weights[s], learning.gathered[s], learning.p)
            weights[s] = _bounded(w, learning.p)


def _released(release: Any, source: int, time_ms: float) -> float:
    """Update a source's short-term state for a spike, and return the share u·x of the weight."""
    if release is None:
        return 1.0
    state = release.state[source]
    state[0], state[1] = next_release(state[0], state[1], time_ms - state[2], release.p)
    state[2] = time_ms
    return state[0] * state[1]


def launch(
    step: int, log: SpikeLog, first_source: int, first: np.ndarray, release: Any, flights: Flights
) -> None:
    """Put this step's spikes in flight."""
    own = spikes_of(step, log, first_source, len(first) - 1)
    for k in range(own.start, own.stop):
        source, n = log.neurons[k] - first_source, flights.under_way[0]
        if first[source] < first[source + 1]:
            flight = flights.bundles[n]
            flight[0], flight[1], flight[2] = first[source], first[source + 1], step
            flights.shares[n] = _released(release, source, log.times_ms[k])
            flights.under_way[0] = n + 1


def arrive(
    step: int,
    ring: np.ndarray,
    lag: int,
    gain: float,
    bundles: Bundles,
    flights: Flights,
    learning: Any,
) -> None:
    """Deliver each spike in flight whose next delay is over, and drop those that are done."""
    arriving, left = ring[(step + lag) % len(ring)], 0
    for k in range(flights.under_way[0]):
        bundle, stop, sent = flights.bundles[k, 0], flights.bundles[k, 1], flights.bundles[k, 2]
        if sent + bundles.delays[bundle] == step:
            _deliver(arriving, bundles, bundle, gain * bundles.sign * flights.shares[k], learning)
            bundle += 1
        flight = flights.bundles[left]
        flight[0], flight[1], flight[2] = bundle, stop, sent
        flights.shares[left] = flights.shares[k]
        left += bundle < stop
    flights.under_way[0] = left


def _deliver(arriving: np.ndarray, bundles: Bundles, b: int, share: float, learning: Any) -> None:
    """Add the weights of bundle `b` to the ring's row, and let them learn from the arrival."""
    weights, targets = bundles.weights, bundles.targets
    synapses = range(np.uint64(bundles.starts[b]), np.uint64(bundles.starts[b + 1]))
    if learning is None:
        for s in synapses:
            arriving[targets[s]] += share * weights[s]
    else:
        rate, scale, p = learning.rate[0], learning.post.scale[0], learning.p
        for s in synapses:
            w, post = weights[s], learning.post.values[targets[s]] * scale
            _change(weights, learning.gathered, s, rate * learning.at_arrival(w, post, p), p)
            arriving[targets[s]] += share * (weights[s] if learning.sends_changed_weight else w)
        _raise(learning.pre, b)


def learn_from_spikes(
    step: int,
    log: SpikeLog,
    first_target: int,
    incoming: Incoming,
    weights: np.ndarray,
    learning: Learning,
) -> None:
    """Let the synapses onto each target that has fired learn from its spike."""
    rate, scale, p = learning.rate[0], learning.pre.scale[0], learning.p
    for neuron in log.neurons[spikes_of(step, log, first_target, len(incoming.starts) - 1)]:
        i = neuron - first_target
        stop = incoming.starts[i + (rate > 0)]
        for k in range(np.uint64(incoming.starts[i]), np.uint64(stop)):
            s, pre = incoming.synapses[k], learning.pre.values[incoming.bundles[k]] * scale
            _change(weights, learning.gathered, s, rate * learning.at_spike(weights[s], pre, p), p)
        _raise(learning.post, i)


def summarise(
    step: int, weights: np.ndarray, p: Any, every: int, n_steps: int, summaries: np.ndarray
) -> None:
    """Every so many steps and at the run's end, store a summary of the weights.

    A row of `summaries` is a histogram, and then the two parts of the sum of w / w_max.
    """
    if (step + 1) % every and step + 1 < n_steps:
        return
    row, high, low = summaries[(step + every) // every], 0, 0
    per_size, per_bin = LIMB / p.w_max, BINS / (p.w_max - p.w_min)
    for s in range(len(weights)):
        size = weights[s] * per_size
        high, low = high + int(size), low + int((size - int(size)) * LIMB)
    for s in range(len(weights)):
        row[np.uint64(min(int((weights[s] - p.w_min) * per_bin), BINS - 1))] += 1
    row[BINS], row[BINS + 1] = high, low
