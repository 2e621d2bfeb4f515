"""Simulating batches side by side without Snakemake, in processes that stay warm between calls."""

import os
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from pathlib import Path
from typing import Any

from izhi_core.errors import IzhiError
from izhi_core.processes import end_with

BatchOrder = dict[str, Any]  # `Batch.to_json`, and its `store`
_IDLE_SECONDS = 300


def count_runs(order: BatchOrder) -> int:
    return sum(len(each["replicates"]) for each in order["conditions"])


def simulate(order: BatchOrder, threads: int) -> None:
    from izhi_core.pipeline.batching import run_batch

    run_batch(order["conditions"], Path(order["store"]), threads)


def simulate_all(
    orders: list[BatchOrder], cores: int, memory_mb: float, advance: Callable[[int], Any]
) -> None:
    """`advance` is told the number of runs in each batch that is finished."""
    if cores == 1 or len(orders) < 2:
        for order in orders:
            simulate(order, min(order["threads"], cores))
            advance(count_runs(order))
        return
    from loky import get_reusable_executor

    # Unlike multiprocessing's, these workers are neither forked nor run the user's script again.
    pool = get_reusable_executor(
        cores,
        timeout=_IDLE_SECONDS,
        initializer=end_with,
        initargs=(os.getpid(),),
        env={"ZARR_THREADING__MAX_WORKERS": "1"},
    )
    waiting, running = orders[::-1], dict[Future[None], BatchOrder]()

    def has_room(order: BatchOrder) -> bool:
        together = [order, *running.values()]
        threads, memory = (sum(x[key] for x in together) for key in ("threads", "memory_mb"))
        return not running or (threads <= cores and memory <= memory_mb)

    try:
        while waiting or running:
            while waiting and has_room(waiting[-1]):
                order = waiting.pop()
                running[pool.submit(_simulate_in, Path.cwd(), order)] = order
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                future.result()
                advance(count_runs(running.pop(future)))
    except BrokenExecutor:
        raise IzhiError(
            "a process that simulated was killed, perhaps for lack of memory. Run the study "
            "again with fewer cores. Finished runs are kept."
        ) from None
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise


def _simulate_in(folder: Path, order: BatchOrder) -> None:
    os.chdir(folder)  # the caller may have moved since this worker started
    simulate(order, order["threads"])
