"""Rough needs of a run, for sizing batches and for refusing what cannot fit."""

from collections.abc import Hashable
from typing import NamedTuple

from izhi_core.errors import SettingError
from izhi_core.models.distributions import Drawn
from izhi_core.models.network import EVERYONE, Network

INTERPRETER_MB = 500
_NEURONS_PER_THREAD = 4000  # below this, threads spend their time waiting for each other
_ASSUMED_RATE_HZ = 15
_DYNAMIC_BYTES = 56  # for a synapse that changes, while it is being sorted into place


class Cost(NamedTuple):
    seconds: float
    memory_mb: float
    disk_mb: float
    useful_threads: int
    recorded_mb: float  # the part of the memory that series and traces take


def estimate(network: Network) -> Cost:
    """The times are those of one recent x86-64 core, and good to a factor of about three."""
    n, duration_ms, kept_ms = network.n_neurons, network.kept_ms.stop, len(network.kept_ms)
    per_ms, steps = network.steps_per_ms, network.n_steps
    spikes_per_neuron = _ASSUMED_RATE_HZ * duration_ms / 1000
    nanoseconds = 3e5 * (1 + len(network.projections)) + 1.5 * n * duration_ms
    size_bytes, traced = 48.0 * (n - len(network.neurons[EVERYONE])), 0
    spikes = len(network.neurons[EVERYONE]) * _ASSUMED_RATE_HZ * kept_ms / 1000
    for name, population in network.cells.items():
        model = population.equations
        nanoseconds += steps * network.step_work(name) * (25 + population.size)
        per_neuron = 8 * (2 * len(model.variables) + len(population.parameters) + 8)
        size_bytes += population.size * (per_neuron + 48 * len(population.stimulus))
        if population.stimulus:  # shared noise, or a segment of the waveform
            size_bytes += min(4 * population.size * duration_ms, 2**24) + min(8 * steps, 2**19)
        if network.record_neurons:
            variables = len(network.trace_units(name))
            traced = max(traced, len(network.record_neurons) * variables * kept_ms * per_ms)
    for name, (_, peak_hz) in network.rate_ranges_hz.items():
        per_second = len(network.neurons[name]) * peak_hz
        spikes += per_second * kept_ms / 1000
        nanoseconds += per_second * duration_ms / 10
    ring_rows: dict[Hashable, float] = {}
    weights = 0.0
    for each in network.projections.values():
        synapses, targets = network.n_synapses(each), len(network.neurons[each.target])
        if each.is_dense:
            nanoseconds += synapses * (0.8 + 0.1 * spikes_per_neuron)
            size_bytes += 2 * synapses
        else:
            nanoseconds += synapses * (10 + (5 if each.is_dynamic else 1.5) * spikes_per_neuron)
            has_weights = isinstance(each.weight, Drawn) or each.has_listed_weights
            per_synapse = 2 + 2 * (targets > 2**16) + 4 * has_weights + 2 * (not each.has_one_delay)
            per_synapse += _DYNAMIC_BYTES * each.is_dynamic
            size_bytes += synapses * per_synapse + 32 * len(network.neurons[each.source])
        if each.plasticity:
            weights += 101 * len(network.weight_times_ms) * len(network.neurons)
            weights += 4 * synapses * network.keep_weights
        span_ms = each.delay_range_ms[1] + (each.synapse.kind == "pulse") * each.synapse.tau_ms
        key = each.target, each.synapse.key
        ring_rows[key] = max(ring_rows.get(key, 0), targets * (span_ms * per_ms + 3))
    size_bytes += 8 * sum(ring_rows.values())
    series = kept_ms * len(network.neurons)
    recorded_bytes = 64 * series + 32 * (traced + weights)
    disk_bytes = 2 * (2 * spikes + 4 * series + 7 * traced + 3 * weights)
    memory_mb = INTERPRETER_MB + (size_bytes + recorded_bytes) / 1e6
    return Cost(
        nanoseconds / 1e9,
        memory_mb,
        disk_bytes / 1e6,
        useful_threads(network),
        recorded_bytes / 1e6,
    )


def beside_siblings(alone: Cost, network: Network) -> Cost:
    """Of a single cell that shares the vector lanes with others."""
    work = network.step_work(EVERYONE) + 10 * len(network.record_neurons)
    return alone._replace(seconds=(2e4 + 20 * len(network.kept_ms) + work * network.n_steps) / 1e9)


def useful_threads(network: Network) -> int:
    return max(network.n_neurons // _NEURONS_PER_THREAD, 1)


def check_fits(cost: Cost, available_mb: float) -> None:
    if cost.memory_mb > available_mb:
        raise SettingError(
            (),
            f"one run needs about {cost.memory_mb / 1000:,.1f} GB of memory, and there are "
            f"{available_mb / 1000:,.1f} GB. Use fewer neurons (n_neurons, size), sparse wiring "
            "(in_degree), fewer record_neurons, or a shorter duration_ms or keep_ms. If the jobs "
            "run on larger machines, give their memory with --config max_memory_mb=…",
        )
