"""Runs that a search or a check chooses on the way: found in the shared store or simulated."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from izhi_core.errors import IzhiError
from izhi_core.measures.metrics import compute_metrics
from izhi_core.models.network import EVERYONE
from izhi_core.models.presets import resolve
from izhi_core.pipeline import machine, progress
from izhi_core.pipeline.running.batch_jobs import BatchJobs, Room, open_index
from izhi_core.pipeline.running.executor import Executor
from izhi_core.pipeline.running.job import Job
from izhi_core.pipeline.running.journal import Journal
from izhi_core.store.batch import SPIKE_VARIABLES, BatchReader
from izhi_core.store.manifest import READ_UP_TO, mark_damaged
from izhi_core.store.runs import Layout, set_starts
from izhi_core.store.writing import remove
from izhi_core.study.batches import Run
from izhi_core.study.conditions.axes import Axis
from izhi_core.study.conditions.design import Design
from izhi_core.study.cost import check_fits, estimate
from izhi_core.study.identity import identify, run_id
from izhi_core.study.keys.analysis import Analysis
from izhi_core.study.study import Condition

_SHORTEST_BATCH_SECONDS = 0.5
_HELD_MB = 100  # of runs that are measured together, as they are on disk

Wanted = tuple[dict[str, Any], int]  # a condition's parameters, and a replicate


class _Source(NamedTuple):
    """What a batch needs to know of a study, for one condition of which the study knows nothing."""

    design: Design
    folder: str


class Runner:
    """Gives a job the runs that it asks for, with the preset and the seed of its study's design."""

    def __init__(self, job: Job, design: Design, executor: Executor) -> None:
        self._design, self._folder, self._executor = design, job.settings["folder"], executor
        self._simulates_again = job.settings.get("simulate_again", False)
        self._journal = Journal(job.output)
        self._index = open_index(job.runs_folder)
        self._batch_jobs = BatchJobs(self._index, owner=str(job.output))
        self._stored: set[str] = set()  # the runs that are known to be there and sound
        self._conditions: dict[str, tuple[_Source, Condition]] = {}
        self._steps_ms: dict[str, float] = {}
        self._memory_mb = machine.memory_mb()

    def store(self, wanted: list[Wanted]) -> list[Run]:
        """See to it that the shared store has these runs, as the present code gives them."""
        runs = [self._run(*each) for each in wanted]
        new = {run.id: run for run in runs if run.id not in self._stored}
        self._journal.add(new)
        self._index.verify(new, READ_UP_TO)
        for store, problem in self._index.bad_checksums.items():
            mark_damaged(store, problem)
        usable = {} if self._simulates_again else self._index.batch_of
        self._make([run for run in new.values() if run.id not in usable])
        self._stored.update(new)
        return runs

    def confirm(self, design: Design, run_ids: list[str], conditions: slice = slice(None)) -> None:
        """Make sure that the design's conditions still give the runs of the plan."""
        self._conditions.clear()
        indices = list(design.indices())[conditions]
        found = [self._run(design.parameters(index), 0).id for index in indices]
        if found != run_ids[:: design.replicates]:
            raise IzhiError(
                "a file that the study refers to has changed since the runs were planned. "
                "Run the study again."
            )

    def measure(self, wanted: list[Wanted], analysis: Analysis) -> xr.Dataset:
        """Give the metrics of these runs, along the dimension `run`."""
        parts = [
            compute_metrics(self._spikes(part), analysis).compute(scheduler="threads")
            for part in _in_parts(self.store(wanted))
        ]
        metrics = xr.concat(parts, "run", join="outer") if len(parts) > 1 else parts[0]
        names = metrics.population.values.tolist()
        return metrics.sel(population=sorted(names, key=lambda name: (name == EVERYONE, name)))

    def _run(self, parameters: dict[str, Any], replicate: int) -> Run:
        design, key = self._design, json.dumps(parameters, sort_keys=True)
        if key not in self._conditions:
            network = resolve(design.preset, parameters, Path(self._folder))
            cost = estimate(network)
            check_fits(cost, self._memory_mb)
            source = _Source(Design(design.preset, parameters, [], 1, design.seed), self._folder)
            condition = Condition((), identify(network), cost)
            self._conditions[key] = source, condition
            self._steps_ms[condition.digest] = network.dt_ms or np.nan
        source, condition = self._conditions[key]
        return Run(run_id(condition.digest, design.seed, replicate), source, condition, replicate)

    def _make(self, runs: list[Run]) -> None:
        """Simulate the runs, or replay those that other code has stored."""
        if not runs:
            return
        by_condition: dict[str, list[Run]] = {}
        for run in runs:
            by_condition.setdefault(run.condition.digest, []).append(run)
        runs = [run for own in by_condition.values() for run in own]
        room = Room(self._executor.cores, _SHORTEST_BATCH_SECONDS, self._memory_mb)

        old = {} if self._simulates_again else self._index.unconfirmed
        jobs = self._batch_jobs.simulate([run for run in runs if run.id not in old], room)
        jobs += self._batch_jobs.replay([run for run in runs if run.id in old], room)
        for job in jobs if self._simulates_again else ():
            remove(job.output)
        progress.current().expect(len(runs))
        self._executor.run_batches(jobs)
        self._index.add({x for job in jobs for x in (job.output, job.output.with_suffix(".zarr"))})

    def _spikes(self, runs: list[Run]) -> xr.Dataset:
        """Read the runs into memory, as `spikes.zarr` would have them."""
        stores = [self._index.batch_of[run.id] for run in runs]
        readers = {store: BatchReader(store) for store in set(stores)}
        sources = [(run.id, readers[store]) for run, store in zip(runs, stores, strict=True)]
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
    """Cut the runs into parts that fit into memory together."""
    part: list[Run] = []
    held_mb = 0.0
    for run in runs:
        if part and held_mb + run.condition.cost.disk_mb > _HELD_MB:
            yield part
            part, held_mb = [], 0.0
        part.append(run)
        held_mb += run.condition.cost.disk_mb
    yield part
