"""The jobs that bring runs into the shared store: simulating new ones, and replaying old ones."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from izhi_core.hashing import digest
from izhi_core.pipeline.running.job import Job, Needs, code_of
from izhi_core.store.index import REPLAY_SUFFIX, RunIndex
from izhi_core.study.batches import ROUNDS, Batch, Run, make_batches


class Room(NamedTuple):
    """What batches are cut to fit."""

    slots: int  # the jobs that can run at once
    shortest_seconds: float  # the least work that is worth a job
    memory_mb: float
    rounds: int = ROUNDS
    threads: int | None = None  # for each run. The default is the cores that are left idle


def open_index(runs_folder: Path) -> RunIndex:
    """Look at the stored runs as the present simulator sees them."""
    return RunIndex(runs_folder, code_of("simulate"))


class BatchJobs:
    """Makes the jobs for runs that `index` lacks, or has not confirmed.

    `owner` enters the names of their outputs, so that two calls which run at once and need the same
    runs never write the same batch.
    """

    def __init__(self, index: RunIndex, owner: str) -> None:
        self._index, self._owner = index, owner

    def simulate(self, runs: Iterable[Run], room: Room) -> list[Job]:
        """Cut runs into batches, and give a job for each."""
        return [self._job("simulate", batch) for batch in _cut(runs, room)]

    def replay(self, runs: Iterable[Run], room: Room) -> list[Job]:
        """Give the jobs that replay stored runs. They are cut as if all had to be simulated."""
        return [self.replay_batch(batch, self._index.unconfirmed) for batch in _cut(runs, room)]

    def replay_batch(self, batch: Batch, store_of: dict[str, Path]) -> Job:
        """Give the job that compares these runs with their copies in the stores."""
        job = self._job("replay", batch)
        job.settings["stores"] = [str(store_of[run.id]) for run in batch.runs]
        return job

    def _job(self, stage: str, batch: Batch) -> Job:
        run_ids = [run.id for run in batch.runs]
        name = digest([self._index.code, self._owner, run_ids])[:16]
        suffix = ".zarr" if stage == "simulate" else REPLAY_SUFFIX
        return Job(
            self._index.folder / f"{name}{suffix}",
            Needs(batch.threads, batch.memory_mb, batch.seconds),
            code_of(stage),
            settings={"conditions": batch.conditions(), "run_ids": run_ids},
        )


def _cut(runs: Iterable[Run], room: Room) -> list[Batch]:
    runs = list(runs)
    if not runs:
        return []
    batches = make_batches(runs, room.slots, room.shortest_seconds, room.memory_mb, room.rounds)
    for batch in batches:
        batch.threads = room.threads or batch.threads
    return batches
