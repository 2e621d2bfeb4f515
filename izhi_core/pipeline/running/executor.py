"""The one way in which batches are run: on this machine's cores, or on a dask cluster."""

import math
import os
from collections.abc import Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

from izhi_core.errors import IzhiError
from izhi_core.pipeline import machine, progress
from izhi_core.pipeline.running.job import Job
from izhi_core.processes import become_worker_of
from izhi_core.source.loading import forget_code, fresh_code, start_afresh
from izhi_core.source.search_path import safe_path_for_new_processes

_IDLE_SECONDS = 300  # for which the local workers stay, so that a second sweep starts sooner


class Executor(Protocol):
    """Where a job's batches and measures are computed."""

    cores: int

    def run_batches(self, jobs: list[Job]) -> None:
        """Carry out `simulate` and `replay` jobs, side by side as far as there is room."""

    def measuring(self, own_measures: Sequence[Path]) -> Any:
        """Give a context in which dask computes here, with the user's files of measures reread."""


@contextmanager
def open_executor(cores: int, dask_scheduler: str | None = None) -> Iterator[Executor]:
    """Give the cluster at that address, or else so many cores of this machine."""
    if not dask_scheduler:
        yield LocalPool(cores)
        return
    try:
        from distributed import Client
    except ImportError:
        raise IzhiError("dask_scheduler needs `pip install distributed`.") from None
    try:
        client = Client(dask_scheduler, set_as_default=False)
    except (OSError, ValueError):
        message = f"no dask scheduler answers at {dask_scheduler}. Check dask_scheduler."
        raise IzhiError(message) from None
    with client:
        yield DaskCluster(client)


class LocalPool:
    """Worker processes on this machine. A single batch needs none, and runs in this process."""

    def __init__(self, cores: int) -> None:
        self.cores = cores

    def run_batches(self, jobs: list[Job]) -> None:
        if self.cores == 1 or len(jobs) <= 1:
            for job in jobs:
                job.run()
                _count_as_done(job)
            return
        from loky import get_reusable_executor

        with safe_path_for_new_processes():
            # Unlike multiprocessing's, these are neither forked nor run the user's script again.
            pool = get_reusable_executor(
                self.cores,
                timeout=_IDLE_SECONDS,
                initializer=become_worker_of,
                initargs=(os.getpid(),),
                env={"ZARR_THREADING__MAX_WORKERS": "1"},
            )
            try:
                _run_in(pool, jobs, self.cores, machine.memory_mb())
            except futures.BrokenExecutor:
                raise IzhiError(
                    "a process that simulated was killed, perhaps for lack of memory. Run the "
                    "study again with fewer cores. Finished runs are kept."
                ) from None
            except BaseException:
                pool.shutdown(kill_workers=True)
                raise

    @contextmanager
    def measuring(self, own_measures: Sequence[Path]) -> Iterator[None]:
        import dask

        with dask.config.set(scheduler="threads", num_workers=self.cores), fresh_code(own_measures):
            yield


class DaskCluster:
    """The workers of a `dask.distributed` scheduler, which share this machine's file system."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self.cores = max(sum(client.nthreads().values()), 1)

    def run_batches(self, jobs: list[Job]) -> None:
        pool = self._client.get_executor(pure=False)
        try:
            _run_in(pool, jobs, math.inf, math.inf)  # the scheduler holds back what must wait
        finally:
            pool.shutdown(wait=False)

    @contextmanager
    def measuring(self, own_measures: Sequence[Path]) -> Iterator[None]:
        import dask

        self._client.run(start_afresh, own_measures)
        with dask.config.set(scheduler=self._client), fresh_code(own_measures):
            yield


def _run_in(pool: futures.Executor, jobs: list[Job], cores: float, memory_mb: float) -> None:
    """Hand the jobs to a pool in turn, each as soon as it fits beside those that are running."""
    waiting = jobs[::-1]
    running: dict[futures.Future[None], Job] = {}

    def fits(job: Job) -> bool:
        needs = [each.needs for each in (job, *running.values())]
        has_cores = sum(each.threads for each in needs) <= cores
        return has_cores and sum(each.memory_mb for each in needs) <= memory_mb

    while waiting or running:
        while waiting and (not running or fits(waiting[-1])):
            job = waiting.pop()
            running[pool.submit(_run_as_worker, job, Path.cwd())] = job
        for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
            future.result()
            _count_as_done(running.pop(future))


def _run_as_worker(job: Job, working_directory: Path) -> None:
    """Do a job in a process that may have served another folder, or an earlier edit of a model."""
    os.chdir(working_directory)
    forget_code()
    job.run()


def _count_as_done(job: Job) -> None:
    progress.current().advance(len(job.settings["run_ids"]))
