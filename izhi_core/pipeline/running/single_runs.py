"""Running the engine, and turning what it gives into what is stored."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from izhi_core.engine.connections import connections, weight_course
from izhi_core.engine.sharing import Shared
from izhi_core.engine.simulation import Simulation
from izhi_core.models.feasibility import weight_unit
from izhi_core.models.network import EVERYONE, Network
from izhi_core.pipeline.progress import tell
from izhi_core.settings import PositiveCount, Seed, Settings
from izhi_core.store.runs import Plastic, Record, Shape, StoredRun
from izhi_core.study.identity import run_id

_PROGRESS_SECONDS = 20


class RunKeys(Settings):
    """The arguments of `simulate` that are not the network's parameters."""

    seed: Seed
    replicate: Seed
    threads: PositiveCount


class RunRequest(NamedTuple):
    """One run that is to be simulated. `digest` is its network's identity."""

    network: Network
    digest: str
    seed: int
    replicate: int
    threads: int


def run_together(
    requests: list[RunRequest],
    take_spikes: Callable[[np.ndarray, np.ndarray], None],
    shared: Shared | None = None,
) -> list[StoredRun]:
    """Simulate in turn, handing over the spikes as they come, for `take_spikes` to copy.

    All are built first and finished last: a run empties the processor's caches, and Python code
    that comes right after one takes twice as long.
    """
    built = [Simulation(x.network, x.seed, x.replicate, x.threads, shared) for x in requests]
    counts = [0] * len(built)
    for k, simulation in enumerate(built):
        progress = _Progress(simulation, requests[k].replicate)
        for piece in simulation.spikes():
            take_spikes(*piece)
            progress.tell()
            counts[k] += len(piece.neuron)
    return [_stored(*each) for each in zip(requests, built, counts, strict=True)]


class _Progress:
    """Tells how far a long run has got, in the job's output and log."""

    def __init__(self, simulation: Simulation, replicate: int) -> None:
        self._simulation, self._replicate = simulation, replicate
        self._started = self._told = time.monotonic()

    def tell(self) -> None:
        now = time.monotonic()
        if now - self._told < _PROGRESS_SECONDS:
            return
        self._told = now
        share = self._simulation.steps_done / self._simulation.n_steps
        total_s = self._simulation.network.kept_ms.stop / 1000
        minutes = (now - self._started) * (1 - share) / share / 60
        tell(
            f"A run of replicate {self._replicate} is at {share * total_s:,.1f} of {total_s:,g} s "
            f"({share:.0%}); about {max(minutes, 1):.0f} min to go."
        )


def _stored(request: RunRequest, simulation: Simulation, spike_count: int) -> StoredRun:
    network, voltages = request.network, simulation.voltages()
    kept = {name: connections(simulation, name) for name in network.plastic if network.keep_weights}
    shape = shape_of(network, {name: len(each.weight) for name, each in kept.items()})
    series = np.empty(shape.series, np.float32)
    series[0], series[1] = simulation.rates_hz(), voltages.mean
    series[0, :, np.isnan(voltages.mean[-1])] = np.nan
    series[0, [not each for each in network.neurons.values()]] = np.nan
    traces = np.array([voltages.traces[name] for name in shape.trace_units])
    courses = [weight_course(simulation, x.name, k) for x in shape.plastic for k in x.populations]
    synapses = np.concatenate([*kept.values()], axis=1) if kept else np.empty(0)
    status = "diverged" if simulation.diverged else "ok"
    identity = run_id(request.digest, request.seed, request.replicate)
    record = Record(identity, status, spike_count, voltages.variance.tolist(), shape)
    return StoredRun(record, series, traces, np.array(courses), synapses)


def shape_of(network: Network, kept_synapses: dict[str, int]) -> Shape:
    """Describe what is stored of each run of a network."""
    units: dict[str, str] = {}
    for name in network.cells:
        if any(i in network.neurons[name] for i in network.record_neurons):
            units |= network.trace_units(name)
    plastic = [
        Plastic(
            name,
            float(each.plasticity.w_min),
            float(each.plasticity.w_max),
            weight_unit(each, network.current_unit(each)),
            sorted({EVERYONE, *(k for k in network.cells if name in network.onto(k))}),
            network.weight_times_ms.step,
            kept_synapses.get(name),
        )
        for name, each in network.projections.items()
        if each.plasticity
    ]
    return Shape(
        len(network.kept_ms),
        network.kept_transient_ms,
        network.steps_per_ms,
        {name: (members.start, len(members)) for name, members in network.neurons.items()},
        network.record_neurons,
        units,
        network.kept_ms.start,
        tuple(plastic),
    )
