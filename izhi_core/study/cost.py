"""This is the one model of what a run costs in time, memory and disk.

It sizes batches, divides a run among threads, and refuses what cannot fit. A wrong estimate costs
time, and never changes a result. The times are those of one recent x86-64 core, and are good to a
factor of about three.
"""

from collections.abc import Hashable
from typing import NamedTuple

from izhi_core.errors import SettingError
from izhi_core.models.distributions import Drawn
from izhi_core.models.network import EVERYONE, Network
from izhi_core.models.plasticity import BINS
from izhi_core.models.projection import Projection

INTERPRETER_MB = 500  # Python with the libraries loaded
_NEURONS_PER_THREAD = 4000  # below this, threads spend their time waiting for each other

# Nobody knows a network's rate beforehand. Threads are balanced for a common one, and batches and
# disk are sized for a high one.
TYPICAL_RATE_HZ = 5
_HIGH_RATE_HZ = 15

# Times in ns.
_INTEGRATOR_NS = {"rk2": 1.5, "rk4": 2.5}  # a step of one neuron. The other integrators take 1
_SOURCE_STEP_NS = 0.3  # the same for a source of spikes
_SOURCE_SPIKE_NS = 100  # drawing one spike of a Poisson source
_STIMULUS_NS = 0.7  # one input to one neuron, in each ms
_SAMPLING_NS = 0.8  # storing one neuron's voltage, in each ms
_ROW_NS = 25.0  # finding the synapses of a spike, unless they are a full matrix
_DENSE_NS, _SPARSE_NS, _DYNAMIC_NS = 0.1, 1.0, 5.0  # delivering a spike through one synapse
_DRAW_DENSE_NS, _DRAW_SPARSE_NS = 0.8, 10  # drawing one synapse
_SET_UP_NS = 3e5  # laying out a run, and again for each projection
_STAGE_NEURONS = 25  # calling a population's stages costs as much as stepping so many neurons

_DYNAMIC_BYTES = 56  # for a synapse that changes, while it is being sorted into place


class Cost(NamedTuple):
    """One run is expected to need this much."""

    seconds: float
    memory_mb: float
    disk_mb: float
    useful_threads: int
    recorded_mb: float  # the part of the memory that series and traces take


class Work(NamedTuple):
    """Simulating a population for 1 ms takes so many ns."""

    per_neuron: float
    per_thread: float  # every thread that has a part of it looks up the synapses of every spike


def work_of(network: Network, name: str, rate_hz: float) -> Work:
    """Estimate the work of stepping a population, and of delivering the spikes that reach it."""
    population, spikes_per_ms = network.populations[name], rate_hz / 1000
    per_neuron = network.steps_per_ms * _step_ns(network, name)
    per_neuron += _STIMULUS_NS * len(population.stimulus)
    per_thread = 0.0
    if name in network.cells and population.size:
        for each in network.onto(name).values():
            ends = network.ends_of(each)
            synapses = each.rule.count(ends)
            per_neuron += spikes_per_ms * _delivery_ns(each) * synapses / ends.n_targets
            if not each.is_dense:
                per_thread += spikes_per_ms * _ROW_NS * ends.n_sources
    return Work(per_neuron, per_thread)


def _step_ns(network: Network, name: str) -> float:
    """Estimate one step of one neuron. Models without a reset have dearer equations."""
    if name in network.sources:
        return _SOURCE_STEP_NS
    model = network.populations[name].equations
    equations = 1 if model.reset else len(model.variables)
    return _INTEGRATOR_NS.get(str(network.integrator), 1) * equations


def _delivery_ns(projection: Projection) -> float:
    if projection.is_dense:
        return _DENSE_NS
    return _DYNAMIC_NS if projection.is_dynamic else _SPARSE_NS


def estimate(network: Network) -> Cost:
    """Estimate what one run of the network needs."""
    kept_ms = len(network.kept_ms)
    spikes = len(network.neurons[EVERYONE]) * _HIGH_RATE_HZ * kept_ms / 1000
    spikes += _source_spikes_per_ms(network) * kept_ms
    series = kept_ms * len(network.neurons)
    traced, weights = _traced_values(network), _stored_weights(network)
    # These factors are bytes for each value. The disk holds a run twice: in a batch and assembled.
    recorded_bytes = 64 * series + 32 * (traced + weights)
    disk_bytes = 2 * (2 * spikes + 4 * series + 7 * traced + 3 * weights)
    state_bytes = _neuron_bytes(network) + _synapse_bytes(network) + _ring_bytes(network)
    return Cost(
        seconds=_nanoseconds(network) / 1e9,
        memory_mb=INTERPRETER_MB + (state_bytes + recorded_bytes) / 1e6,
        disk_mb=disk_bytes / 1e6,
        useful_threads=useful_threads(network),
        recorded_mb=recorded_bytes / 1e6,
    )


def _nanoseconds(network: Network) -> float:
    """Estimate the time to build the network and to run it on one thread."""
    building = _SET_UP_NS * (1 + len(network.projections))
    for each in network.projections.values():
        per_synapse = _DRAW_DENSE_NS if each.is_dense else _DRAW_SPARSE_NS
        building += network.n_synapses(each) * per_synapse
    per_ms = _SAMPLING_NS * network.n_neurons + _SOURCE_SPIKE_NS * _source_spikes_per_ms(network)
    for name, population in network.populations.items():
        work = work_of(network, name, _HIGH_RATE_HZ)
        per_ms += work.per_thread + work.per_neuron * population.size
        per_ms += _STAGE_NEURONS * network.steps_per_ms * _step_ns(network, name)
    return building + per_ms * network.kept_ms.stop


def _source_spikes_per_ms(network: Network) -> float:
    """Count the spikes of all Poisson sources at their highest rates."""
    ranges = network.rate_ranges_hz
    return sum(len(network.neurons[name]) * peak_hz for name, (_, peak_hz) in ranges.items()) / 1000


def _traced_values(network: Network) -> int:
    if not network.record_neurons:
        return 0
    variables = max(len(network.trace_units(name)) for name in network.cells)
    return len(network.record_neurons) * variables * len(network.kept_ms) * network.steps_per_ms


def _stored_weights(network: Network) -> float:
    """Count the values in the histograms of plastic weights, and in the synapses that are kept."""
    values = 0.0
    for each in network.plastic.values():
        values += (BINS + 1) * len(network.weight_times_ms) * len(network.neurons)
        if network.keep_weights:
            values += 4 * network.n_synapses(each)  # source, target, weight and delay
    return values


def _neuron_bytes(network: Network) -> float:
    """Estimate the memory of the neurons' state, parameters and inputs."""
    total = 48.0 * (network.n_neurons - len(network.neurons[EVERYONE]))  # the sources of spikes
    for population in network.cells.values():
        arrays = 2 * len(population.equations.variables) + len(population.parameters) + 8
        total += population.size * (8 * arrays + 48 * len(population.stimulus))
        if population.stimulus:
            total += min(4 * population.size * network.kept_ms.stop, 2**24)  # noise that runs share
            total += min(8 * network.n_steps, 2**19)  # a segment of the waveform
    return total


def _synapse_bytes(network: Network) -> float:
    """Estimate the memory of all synapses, as `engine/wiring.py` stores them."""
    total = 0.0
    for each in network.projections.values():
        ends = network.ends_of(each)
        synapses = each.rule.count(ends)
        if each.is_dense:
            total += 2 * synapses
            continue
        per_synapse = 4 if ends.n_targets > 2**16 else 2  # its target
        if isinstance(each.weight, Drawn) or each.has_listed_weights:
            per_synapse += 4
        if not each.has_one_delay:
            per_synapse += 2
        if each.is_dynamic:
            per_synapse += _DYNAMIC_BYTES
        total += synapses * per_synapse + 32 * ends.n_sources
    return total


def _ring_bytes(network: Network) -> float:
    """Estimate the rings in which weights wait. Projections that act alike share one."""
    cells: dict[Hashable, float] = {}
    for each in network.projections.values():
        span_ms = each.delay_range_ms[1] + each.synapse.dynamics.held_ms
        size = len(network.neurons[each.target]) * (span_ms * network.steps_per_ms + 3)
        ring = each.target, each.synapse.key
        cells[ring] = max(cells.get(ring, 0), size)
    return 8 * sum(cells.values())


def in_cell_batch(alone: Cost, network: Network) -> Cost:
    """Turn the cost of a single cell into what it costs side by side with others."""
    step_ns = _step_ns(network, EVERYONE) + 10 * len(network.record_neurons)
    storing_ns = 2e4 + 20 * len(network.kept_ms)
    return alone._replace(seconds=(storing_ns + step_ns * network.n_steps) / 1e9)


def useful_threads(network: Network) -> int:
    """Return the most threads that still make one run faster."""
    return max(network.n_neurons // _NEURONS_PER_THREAD, 1)


def check_fits(cost: Cost, available_mb: float) -> None:
    """Refuse a run that needs more memory than there is."""
    if cost.memory_mb > available_mb:
        raise SettingError(
            (),
            f"one run needs about {cost.memory_mb / 1000:,.1f} GB of memory, and there are "
            f"{available_mb / 1000:,.1f} GB. Use fewer neurons (n_neurons, size), sparse wiring "
            "(in_degree), fewer record_neurons, or a shorter duration_ms or keep_ms. If the jobs "
            "run on larger machines, give their memory with --config max_memory_mb=…",
        )
