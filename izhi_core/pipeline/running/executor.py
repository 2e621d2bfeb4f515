"""The one way in which batches are run: on this machine's cores, or on a dask cluster."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from izhi_core.errors import IzhiError
from izhi_core.pipeline import machine, progress
from izhi_core.pipeline.running.job import Job
from izhi_core.processes import become_worker_of
from izhi_core.source.loading import forget_code, fresh_code, start_afresh
from izhi_core.source.search_path import safe_path_for_new_processes

_WORTH_PROCESSES_SECONDS = 2  # of estimated work, which is about what their imports take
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
    """The cores of this machine.

    The engine's loops run side by side in threads too, but the Python around them does not. So work
    goes to threads at first, and to processes once there has been enough to repay their start.
    """

    def __init__(self, cores: int) -> None:
        self.cores = cores
        self._seconds = 0.0

    def run_batches(self, jobs: list[Job]) -> None:
        self._seconds += sum(job.needs.seconds for job in jobs)
        if self.cores == 1 or len(jobs) <= 1:
            for job in jobs:
                job.run()
                _count_as_done(job)
        elif self._seconds < _WORTH_PROCESSES_SECONDS:
            with futures.ThreadPoolExecutor(self.cores) as threads:
                _run_in(threads, Job.run, jobs, self.cores, machine.memory_mb())
        else:
            as_worker = partial(_run_as_worker, Path.cwd())
            with _processes(self.cores) as processes:
                _run_in(processes, as_worker, jobs, self.cores, machine.memory_mb())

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
        as_worker = partial(_run_as_worker, Path.cwd())
        try:
            _run_in(pool, as_worker, jobs, math.inf, math.inf)  # the scheduler sets the limits
        finally:
            pool.shutdown(wait=False)

    @contextmanager
    def measuring(self, own_measures: Sequence[Path]) -> Iterator[None]:
        import dask

        self._client.run(start_afresh, own_measures)
        with dask.config.set(scheduler=self._client), fresh_code(own_measures):
            yield


@contextmanager
def _processes(count: int) -> Iterator[futures.Executor]:
    """Give worker processes that are neither forked nor run the user's script again."""
    from loky import get_reusable_executor

    with safe_path_for_new_processes():
        pool = get_reusable_executor(
            count,
            timeout=_IDLE_SECONDS,
            initializer=become_worker_of,
            initargs=(os.getpid(),),
            env={"ZARR_THREADING__MAX_WORKERS": "1"},
        )
        try:
            yield pool
        except futures.BrokenExecutor:
            raise IzhiError(
                "a process that simulated was killed, perhaps for lack of memory. Run the study "
                "again with fewer cores. Finished runs are kept."
            ) from None
        except BaseException:
            pool.shutdown(kill_workers=True)
            raise


def _run_in(
    pool: futures.Executor,
    run: Callable[[Job], None],
    jobs: list[Job],
    cores: float,
    memory_mb: float,
) -> None:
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
            running[pool.submit(run, job)] = job
        for future in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
            future.result()
            _count_as_done(running.pop(future))


def _run_as_worker(working_directory: Path, job: Job) -> None:
    """Do a job in a process that may have served another folder, or an earlier edit of a model."""
    os.chdir(working_directory)
    forget_code()
    job.run()


def _count_as_done(job: Job) -> None:
    progress.current().advance(len(job.settings["run_ids"]))
