"""Simulating a batch: which of its runs share their random numbers, or the vector lanes."""

from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from izhi_core.engine.cell_batch import CellBatch
from izhi_core.engine.sharing import Shared
from izhi_core.engine.spikes import Spikes
from izhi_core.errors import IzhiError
from izhi_core.models.network import Network
from izhi_core.models.presets import resolve
from izhi_core.pipeline.running.job import code_of, require_code_unedited
from izhi_core.pipeline.running.single_runs import RunRequest, run_together, shape_of
from izhi_core.store.batch import BatchWriter, write_batch
from izhi_core.store.manifest import damage, read_manifest
from izhi_core.store.runs import Record, StoredRuns
from izhi_core.store.writing import remove
from izhi_core.study.cost import INTERPRETER_MB, useful_threads
from izhi_core.study.identity import network_digest, run_id

Condition = dict[str, Any]  # as in `Batch.conditions`

# What a window of conditions may take. Its spikes stay in memory while assembly sorts them back.
_WINDOW_DISK_MB, _WINDOW_MEMORY_MB, _WINDOW_NETWORKS, _WINDOW_CELLS = 20, 100, 32, 4096
_FEWEST_LANES, _MOST_LANES = 4, 256


def run_batch(conditions: list[Condition], path: Path, threads: int) -> None:
    """Simulate the conditions into one store, which takes the place of a damaged one."""
    if damage(path, read_manifest(path)):
        remove(path)
    shared = Shared()
    with write_batch(path, code_of("simulate")) as writer:
        for window in _windows(conditions, _WINDOW_CELLS):
            for others in _windows(_run_families(window, writer), _WINDOW_NETWORKS):
                _run_networks(others, writer, threads, shared)
        require_code_unedited("simulate")


def _windows(conditions: list[Condition], most: int) -> Iterator[list[Condition]]:
    """Cut the conditions into windows of neighbours that fit into memory together."""
    window: list[Condition] = []
    filled = 0.0
    for each in conditions:
        memory = (each["memory_mb"] - INTERPRETER_MB) / _WINDOW_MEMORY_MB
        share = max(each["disk_mb"] / _WINDOW_DISK_MB, memory, 1 / most)
        if window and filled + share > 1:
            yield window
            window, filled = [], 0.0
        window.append(each)
        filled += share
    yield window


def _run_networks(
    conditions: list[Condition], writer: BatchWriter, threads: int, shared: Shared | None
) -> None:
    """Simulate the conditions replicate by replicate, so that they share their random numbers."""
    by_replicate: dict[int, list[RunRequest]] = {}
    for each in conditions:
        network = _network_of(each)
        used = min(threads, useful_threads(network))
        for replicate in each["replicates"]:
            request = RunRequest(network, each["digest"], each["seed"], replicate, used)
            by_replicate.setdefault(replicate, []).append(request)
    for _, requests in sorted(by_replicate.items()):
        for run in run_together(requests, writer.add_spikes, shared if len(requests) > 1 else None):
            writer.add_run(run)


def _run_families(conditions: list[Condition], writer: BatchWriter) -> list[Condition]:
    """Simulate the single cells that can go side by side, and give the conditions that are left."""
    families: dict[Hashable, list[Condition]] = {}
    for k, each in enumerate(conditions):
        key = (each["cell"][0], each["seed"], *each["replicates"]) if each["cell"] else k
        families.setdefault(key, []).append(each)
    left = []
    for cells in families.values():
        if len(cells) < _FEWEST_LANES:
            left += cells
            continue
        parts = -(-len(cells) // _MOST_LANES)
        for replicate in cells[0]["replicates"]:
            for k in range(parts):
                part = cells[k * len(cells) // parts : (k + 1) * len(cells) // parts]
                _run_cell_batch(part, replicate, writer)
    return left


def _run_cell_batch(cells: list[Condition], replicate: int, writer: BatchWriter) -> None:
    if len(cells) < _FEWEST_LANES:
        _run_networks([each | {"replicates": [replicate]} for each in cells], writer, 1, None)
        return
    network, seed = _network_of(cells[0]), cells[0]["seed"]
    simulation = CellBatch(network, [each["cell"][1:] for each in cells], seed, replicate)
    pieces = [Spikes(*map(np.copy, piece)) for piece in simulation.spikes()]
    if simulation.diverged:  # which stops them all, so narrow it down
        size = len(cells) // 8 + 1
        for first in range(0, len(cells), size):
            _run_cell_batch(cells[first : first + size], replicate, writer)
        return
    time_ms, cell = map(np.concatenate, zip(*pieces, strict=True))
    in_turn = np.argsort(cell.astype(np.uint16), kind="stable")
    writer.add_spikes(time_ms[in_turn], np.zeros_like(cell))
    (group,), shape = simulation.cell_groups, shape_of(network, {})
    series = np.zeros((len(cells), 2, shape.duration_ms), np.float32)  # rate and voltage
    np.add.at(series.ravel(), cell * series[0].size + np.ceil(time_ms).astype(int) - 1, 1000)
    series[:, 1] = group.voltage_of_each.T
    counts, variances = np.bincount(cell, minlength=len(cells)), simulation.variances()
    records = [
        Record(run_id(each["digest"], seed, replicate), "ok", count, [variance], shape)
        for each, count, variance in zip(cells, counts.tolist(), variances.tolist(), strict=True)
    ]
    writer.add_runs(StoredRuns(records, series, group.traces if group.traced else np.empty(0)))


def _network_of(condition: Condition) -> Network:
    network = resolve(condition["preset"], condition["parameters"], Path(condition["folder"]))
    if network_digest(network) != condition["digest"]:
        raise IzhiError(
            "a file that the study refers to has changed since the runs were planned. "
            "Run the study again."
        )
    return network
