"""Single runs beside Brian2, NEST and NumPy."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any

from benchmarks.harness import (
    Contender,
    Result,
    check_rates,
    interleave,
    on_cores,
    peer,
    released,
    table,
)
from benchmarks.peers import numpy_loop
from izhi_core.engine.sharing import Shared
from izhi_core.engine.simulation import Simulation
from izhi_core.models.presets import resolve
from izhi_core.pipeline.running.single_runs import RunRequest, run_together

BATCH_RUNS = 15  # about as many conditions as share one replicate's weights and noise


def izhi(
    preset: str = "izhikevich2003", threads: int = 1, times: int = 1, **parameters: Any
) -> Contender:
    """The loop includes all that a sweep records. Short runs are averaged over `times`."""
    network = resolve(preset, parameters)

    def run(seed: int) -> Result:
        build_s = loop_s = rate_hz = 0.0
        for replicate in range(times):
            started = time.perf_counter()
            simulation = Simulation(network, seed, replicate, threads)
            built = time.perf_counter()
            for _ in simulation.spikes():
                pass
            simulation.voltages()
            rates = simulation.rates_hz()
            build_s, loop_s = build_s + built - started, loop_s + time.perf_counter() - built
            rate_hz += rates[-1, 200:].mean()
        each_hz = rates[:, network.transient_ms :].mean(axis=1).tolist()
        found = {f"{name}_hz": hz for name, hz in zip(network.neurons, each_hz, strict=True)}
        times_s = {"build_s": build_s / times, "loop_s": loop_s / times}
        return found | times_s | {"rate_hz": rate_hz / times}

    return run


def in_a_batch(conditions: int) -> Contender:
    """Whole runs, building included, as a batch takes them: the conditions of each replicate."""
    network = resolve("izhikevich2003", {})
    shared = Shared() if conditions > 1 else None

    def run(seed: int) -> Result:
        started, runs = time.perf_counter(), []
        for replicate in range(BATCH_RUNS // conditions):
            orders = [RunRequest(network, "", seed, replicate, 1)] * conditions
            runs += run_together(orders, lambda *spikes: None, shared)
        seconds = (time.perf_counter() - started) / len(runs)
        rate_hz = sum(float(each.series[0, -1, 200:].mean()) for each in runs) / len(runs)
        return {"build_s": 0.0, "loop_s": seconds, "rate_hz": rate_hz}

    return run


def side_by_side(contender: Contender) -> Contender:
    """What the machine's second core is worth when nothing waits for anything."""

    def run(seed: int) -> Result:
        with ThreadPoolExecutor(2) as pool:
            one, other = pool.map(contender, [seed, seed])
        return one | {key: (one[key] + other[key]) / 4 for key in ("build_s", "loop_s")}

    return run


def compare(
    title: str,
    contenders: dict[str, Contender],
    yardstick: str,
    repeats: int,
    rates_within: float = 0.06,
) -> None:
    results = interleave(contenders, repeats)
    check_rates(results, rates_within)

    def rows() -> Iterator[list[object]]:
        for name, each in results.items():
            times = [1000 * each["build_s"] or "", 1000 * each["loop_s"]]
            ratio = results[yardstick]["loop_s"] / each["loop_s"]
            yield [
                name,
                each.get("compile_s") or "",
                *times,
                f"{ratio:.{1 + (ratio < 2)}f}×",
                each["rate_hz"],
            ]

    header = [title, "compile (s)", "build (ms)", "loop (ms)", f"speed against {yardstick}"]
    table([*header, "rate (Hz)"], list(rows()))


def against_numpy() -> None:
    """The one comparison that needs no peers installed."""
    with on_cores(1):
        compare("Default network", {"NumPy": numpy_loop.run, "izhi": izhi(times=10)}, "NumPy", 20)


def main() -> None:
    with on_cores(1), ExitStack() as stack:
        contenders = {
            "Brian2": stack.enter_context(peer("brian2", 1000, 1000)),
            "NEST": stack.enter_context(peer("nest", "izhikevich2003", 1)),
            "NumPy": numpy_loop.run,
            "the last release": stack.enter_context(released()),
            "izhi": izhi(times=10),
            "izhi, float32": izhi(times=10, precision="float32"),
            "izhi in a batch, with building": in_a_batch(BATCH_RUNS),
            "the same, of one condition": in_a_batch(1),
        }
        compare("Default network, one core", contenders, "Brian2", 40)
    with on_cores(1), peer("brian2", 10_000, 100) as brian2:
        contenders = {"Brian2": brian2, "izhi": izhi(times=3, n_neurons=10_000, in_degree=100)}
        compare("10,000 neurons, 1,000,000 synapses, one core", contenders, "Brian2", 15)
    with on_cores(2), peer("nest", "brunel2000", 2) as nest:
        contenders = {"NEST": nest, "izhi": izhi("brunel2000", threads=2)}
        compare("Brunel's asynchronous regime, two threads", contenders, "NEST", 3)
    with on_cores(2):
        large = {"n_neurons": 100_000, "in_degree": 100}
        contenders = {"one thread": izhi(**large), "two threads": izhi(threads=2, **large)}
        contenders["two separate runs at once, per run"] = side_by_side(izhi(**large))
        compare("100,000 neurons, 10,000,000 synapses", contenders, "one thread", 100)
