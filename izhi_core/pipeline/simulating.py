"""Running the engine, and turning what it gives into what is stored."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from izhi_core.engine.sharing import Shared
from izhi_core.engine.simulation import Simulation
from izhi_core.errors import IzhiError
from izhi_core.files.schema import PositiveCount, Seed, Settings
from izhi_core.models.network import Network
from izhi_core.models.presets import resolve
from izhi_core.store.batch import write_batch
from izhi_core.store.runs import Record, Shape, StoredRun
from izhi_core.study.cost import INTERPRETER_MB, useful_threads
from izhi_core.study.identity import network_digest, run_id

# What a window of conditions may take. Its spikes stay in memory while assembly sorts them back.
_WINDOW_DISK_MB, _WINDOW_MEMORY_MB, _WINDOW_CONDITIONS = 20, 100, 32


class RunKeys(Settings):
    seed: Seed
    replicate: Seed
    threads: PositiveCount


class RunOrder(NamedTuple):
    network: Network
    digest: str
    seed: int
    replicate: int
    threads: int


def run_together(
    orders: list[RunOrder],
    take_spikes: Callable[[np.ndarray, np.ndarray], None],
    shared: Shared | None = None,
) -> list[StoredRun]:
    """Simulate in turn, handing over the spikes as they come, for `take_spikes` to copy.

    All are built first and finished last: a run empties the processor's caches, and Python code
    that comes right after one takes twice as long.
    """
    built = [Simulation(x.network, x.seed, x.replicate, x.threads, shared) for x in orders]
    counts = [0] * len(built)
    for k, simulation in enumerate(built):
        for piece in simulation.spikes():
            take_spikes(*piece)
            counts[k] += len(piece.neuron)
    return [_stored(*each) for each in zip(orders, built, counts, strict=True)]


def _stored(order: RunOrder, simulation: Simulation, spike_count: int) -> StoredRun:
    shape, voltages = _shape_of(order.network), simulation.voltages()
    series = np.empty(shape.series, np.float32)
    series[0], series[1] = simulation.rates_hz(), voltages.mean
    series[0][np.isnan(voltages.mean)] = np.nan
    traces = np.array([voltages.traces[name] for name in shape.trace_units])
    status = "diverged" if simulation.diverged else "ok"
    identity = run_id(order.digest, order.seed, order.replicate)
    record = Record(identity, status, spike_count, voltages.variance.tolist(), shape)
    return StoredRun(record, series, traces)


def _shape_of(network: Network) -> Shape:
    units: dict[str, str] = {}
    for name, population in network.populations.items():
        if population.size and any(i in network.neurons[name] for i in network.record_neurons):
            model = population.equations
            units |= {**model.variables, "current": model.current_unit or "1"}
    return Shape(
        network.duration_ms,
        network.transient_ms,
        network.steps_per_ms,
        {name: (members.start, len(members)) for name, members in network.neurons.items()},
        network.record_neurons,
        units,
    )


def run_batch(conditions: list[dict[str, Any]], path: Path, threads: int) -> None:
    """Simulate the conditions of `Batch.to_json` into one store."""
    shared = Shared()
    with write_batch(path) as writer:
        for window in _windows(conditions):
            by_replicate: dict[int, list[RunOrder]] = {}
            for each in window:
                network = _network_of(each)
                used = min(threads, useful_threads(network))
                for replicate in each["replicates"]:
                    order = RunOrder(network, each["digest"], each["seed"], replicate, used)
                    by_replicate.setdefault(replicate, []).append(order)
            for _, orders in sorted(by_replicate.items()):
                for run in run_together(orders, writer.add_spikes, shared if orders[1:] else None):
                    writer.add_run(run)


def _windows(conditions: list[dict[str, Any]]) -> Iterator[list[dict[str, Any]]]:
    """Neighbouring conditions, which run replicate by replicate to share their random numbers."""
    window: list[dict[str, Any]] = []
    filled = 0.0
    for each in conditions:
        memory = (each["memory_mb"] - INTERPRETER_MB) / _WINDOW_MEMORY_MB
        share = max(each["disk_mb"] / _WINDOW_DISK_MB, memory, 1 / _WINDOW_CONDITIONS)
        if window and filled + share > 1:
            yield window
            window, filled = [], 0.0
        window.append(each)
        filled += share
    yield window


def _network_of(condition: dict[str, Any]) -> Network:
    network = resolve(condition["preset"], condition["parameters"], Path(condition["folder"]))
    if network_digest(network) != condition["digest"]:
        raise IzhiError(
            "a file that the study refers to has changed since the runs were planned. "
            "Run snakemake again."
        )
    return network
