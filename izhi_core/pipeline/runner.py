"""Runs that are chosen on the way: found in the shared store or simulated, and measured."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import dask
import numpy as np
import xarray as xr

from izhi_core.errors import IzhiError
from izhi_core.measures.metrics import compute_metrics
from izhi_core.models.network import EVERYONE
from izhi_core.models.presets import resolve
from izhi_core.pipeline import journal, machine, progress
from izhi_core.pipeline.orders import READ_UP_TO
from izhi_core.pipeline.workers import simulate_all
from izhi_core.store.batch import SPIKE_VARIABLES, BatchReader
from izhi_core.store.index import RunIndex
from izhi_core.store.manifest import mark_damaged
from izhi_core.store.runs import Layout, set_starts
from izhi_core.study.batches import Run, make_batches, name_batches
from izhi_core.study.conditions.axes import Axis
from izhi_core.study.conditions.design import Design
from izhi_core.study.cost import check_fits, estimate
from izhi_core.study.identity import identify, run_id
from izhi_core.study.keys.analysis import Analysis
from izhi_core.study.study import Condition

_SHORTEST_BATCH_SECONDS = 0.5
_WORTH_WORKERS_SECONDS = 4  # of work so far, as they take a while to start
_HELD_MB = 100  # of runs that are measured together, as they are on disk

Wanted = tuple[dict[str, Any], int]  # a condition's parameters, and a replicate


class _Source(NamedTuple):
    design: Design
    folder: str


class Runner:
    def __init__(self, design: Design, folder: str, journal_file: Path, cores: int) -> None:
        """`folder` is the study file's, and the journal lies among the study's results."""
        self._design, self._folder, self._cores = design, folder, cores
        self._journal = journal.Journal(journal_file)
        self._index = RunIndex(journal_file.parents[2] / "runs")
        self._stores: dict[str, Path] = {}  # of the runs that are known to be sound
        self._conditions: dict[str, tuple[_Source, Condition]] = {}
        self._steps_ms: dict[str, float] = {}
        self._memory_mb, self._seconds = machine.memory_mb(), 0.0

    def store(self, wanted: list[Wanted]) -> list[Run]:
        """See to it that these runs are in the shared store."""
        runs = [self._run(*each) for each in wanted]
        new = {run.id: run for run in runs if run.id not in self._stores}
        self._journal.add(new)
        self._index.verify([k for k in new if k in self._index.batch_of], READ_UP_TO)
        for store, problem in self._index.changed.items():
            mark_damaged(store, problem)
        self._stores |= {k: self._index.batch_of[k] for k in new if k in self._index.batch_of}
        if missing := [run for run in new.values() if run.id not in self._stores]:
            self._simulate(missing)
        return runs

    def confirm(self, design: Design, run_ids: list[str]) -> None:
        """That the design still gives these runs, as the results will be known by them."""
        self._conditions.clear()
        found = [self._run(design.parameters(index), 0).id for index in design.indices()]
        if found != run_ids[:: design.replicates]:
            raise IzhiError(
                "a file that the study refers to has changed since the runs were planned. "
                "Run snakemake again."
            )

    def measure(self, wanted: list[Wanted], analysis: Analysis) -> xr.Dataset:
        """Their metrics, along the dimension `run`."""
        with dask.config.set(num_workers=self._cores):
            parts = [
                compute_metrics(self._spikes(part), analysis).compute(scheduler="threads")
                for part in _in_parts(self.store(wanted))
            ]
        metrics = xr.concat(parts, "run", join="outer") if parts[1:] else parts[0]
        names = metrics.population.values.tolist()
        return metrics.sel(population=sorted(names, key=lambda name: (name == EVERYONE, name)))

    def _run(self, parameters: dict[str, Any], replicate: int) -> Run:
        design = self._design
        if (key := json.dumps(parameters, sort_keys=True)) not in self._conditions:
            network = resolve(design.preset, parameters, Path(self._folder))
            check_fits(cost := estimate(network), self._memory_mb)
            source = _Source(Design(design.preset, parameters, [], 1, design.seed), self._folder)
            condition = Condition((), identify(network), cost)
            self._conditions[key] = source, condition
            self._steps_ms[condition.digest] = network.dt_ms or np.nan
        source, condition = self._conditions[key]
        return Run(run_id(condition.digest, design.seed, replicate), source, condition, replicate)

    def _simulate(self, runs: list[Run]) -> None:
        first = {id(run.condition): k for k, run in reversed(list(enumerate(runs)))}
        runs = sorted(runs, key=lambda run: first[id(run.condition)])
        self._seconds += sum(run.condition.cost.seconds for run in runs)
        cores = self._cores if self._seconds > _WORTH_WORKERS_SECONDS else 1
        batches = make_batches(runs, cores, _SHORTEST_BATCH_SECONDS, self._memory_mb)
        orders = []
        for name, batch in name_batches(batches, {x.stem for x in self._index.damaged}).items():
            store = self._index.folder / f"{name}.zarr"
            orders.append(batch.to_json() | {"store": str(store)})
            self._stores |= {run.id: store for run in batch.runs}
        progress.current().expect(len(runs))
        simulate_all(orders, cores, self._memory_mb, progress.current().advance)

    def _spikes(self, runs: list[Run]) -> xr.Dataset:
        """As `spikes.zarr` would have them, but in memory."""
        readers = {store: BatchReader(store) for store in {self._stores[run.id] for run in runs}}
        sources = [(run.id, readers[self._stores[run.id]]) for run in runs]
        layout = Layout(reader.records[k].shape for k, reader in sources)
        arrays = layout.arrays(len(runs))
        for i, (k, reader) in enumerate(sources):
            layout.place(arrays, i, reader.runs([k]))
        set_starts(arrays)
        for name in SPIKE_VARIABLES:
            pieces = [piece for k, reader in sources for piece in reader.spikes([k], name)]
            arrays[name] = np.concatenate([np.empty(0, layout.variables[name].dtype), *pieces])
        variables = {
            name: (each.dims_with(("run",)), arrays[name], each.attrs)
            for name, each in layout.variables.items()
            if name in arrays
        }
        # The measures take each run's step from the design, which must name the runs for that.
        steps = [{"dt_ms": self._steps_ms[run.condition.digest]} for run in runs]
        axis = Axis("run", list(range(len(runs))), steps)
        study = Design(self._design.preset, {}, [axis], 1, self._design.seed).to_json()
        coords = layout.coords | {"run": axis.labels}
        return xr.Dataset(variables, coords, {"study": json.dumps(study)})


def _in_parts(runs: list[Run]) -> Iterator[list[Run]]:
    part: list[Run] = []
    held = 0.0
    for run in runs:
        if part and held + run.condition.cost.disk_mb > _HELD_MB:
            yield part
            part, held = [], 0.0
        part.append(run)
        held += run.condition.cost.disk_mb
    yield part
