"""Running the engine, and turning what it gives into what is stored."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from izhi_core.engine.recording import SpikeCounter
from izhi_core.engine.sharing import Shared
from izhi_core.engine.simulation import Simulation
from izhi_core.errors import IzhiError
from izhi_core.models.network import Network
from izhi_core.models.presets import resolve
from izhi_core.schema import PositiveCount, Seed, Settings
from izhi_core.store.batch import write_batch
from izhi_core.store.runs import Record, Shape, StoredRun
from izhi_core.study.cost import useful_threads
from izhi_core.study.identity import network_digest, run_id

_WINDOW_DISK_MB = 20


class RunKeys(Settings):
    seed: Seed
    replicate: Seed
    threads: PositiveCount


def shape_of(network: Network) -> Shape:
    units: dict[str, str] = {}
    for name, population in network.populations.items():
        if any(neuron in network.neurons[name] for neuron in network.record_neurons):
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


def run_once(
    network: Network,
    digest: str,
    seed: int,
    replicate: int,
    threads: int,
    take_spikes: Callable[[np.ndarray, np.ndarray], None],
    shared: Shared | None = None,
) -> StoredRun:
    """Simulate, handing over the spikes as they come."""
    shape = shape_of(network)
    simulation = Simulation(network, seed, replicate, threads, shared)
    counter = SpikeCounter(network)
    for piece in simulation.spikes():
        take_spikes(*piece)
        counter.add(piece)
    voltages = simulation.voltages()
    series = np.empty(shape.series, np.float32)
    series[0], series[1] = counter.rates_hz(), voltages.mean
    series[0][np.isnan(voltages.mean)] = np.nan
    traces = np.array([voltages.traces[name] for name in shape.trace_units])
    status = "diverged" if simulation.diverged else "ok"
    identity = run_id(digest, seed, replicate)
    record = Record(identity, status, counter.total, voltages.variance.tolist(), shape)
    return StoredRun(record, series, traces)


def run_batch(conditions: list[dict[str, Any]], path: Path, threads: int) -> None:
    """Simulate the conditions of `Batch.to_json` into one store."""
    shared = Shared()
    with write_batch(path) as writer:
        for window in _windows(conditions):
            networks = [_network_of(each) for each in window]
            runs = [
                (replicate, k) for k, each in enumerate(window) for replicate in each["replicates"]
            ]
            for replicate, k in sorted(runs):
                keys = window[k]["digest"], window[k]["seed"], replicate
                used = min(threads, useful_threads(networks[k]))
                reuse = shared if len(window) > 1 else None
                writer.add_run(run_once(networks[k], *keys, used, writer.add_spikes, reuse))


def _windows(conditions: list[dict[str, Any]]) -> Iterator[list[dict[str, Any]]]:
    """Neighbouring conditions, which run replicate by replicate to share their random numbers.

    A window is small enough for its spikes to stay in memory while assembly sorts them back.
    """
    window: list[dict[str, Any]] = []
    disk_mb = 0.0
    for each in conditions:
        if window and disk_mb + each["disk_mb"] > _WINDOW_DISK_MB:
            yield window
            window, disk_mb = [], 0.0
        window.append(each)
        disk_mb += each["disk_mb"]
    yield window


def _network_of(condition: dict[str, Any]) -> Network:
    network = resolve(condition["preset"], condition["parameters"], Path(condition["folder"]))
    if network_digest(network) != condition["digest"]:
        raise IzhiError(
            "a file that the study refers to has changed since the runs were planned. "
            "Run snakemake again."
        )
    return network
