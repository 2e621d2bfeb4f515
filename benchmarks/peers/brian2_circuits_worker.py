"""COBA or Vogels's plastic network in Brian2's C++ standalone mode, run for each input line."""

import json
import sys
import tempfile
import time
from typing import Any

import brian2 as b

# Conductances are in units of the leak, and voltages in mV.
CELL = """
dv/dt = (drive - 60 - v - ge * v + gi * (-80 - v)) / (20 * ms) : 1 (unless refractory)
dge/dt = -ge / (5 * ms) : 1
dgi/dt = -gi / (10 * ms) : 1
"""
TRACES = "w : 1\n" + "\n".join(f"d{x}/dt = -{x} / (20 * ms) : 1 (event-driven)" for x in "xy")


def cells_of(n: int, drive: float) -> Any:
    how = {"threshold": "v > -50", "reset": "v = -60", "refractory": 5 * b.ms}
    return b.NeuronGroup(n, CELL, "euler", namespace={"drive": drive}, **how)


def connected(source: Any, target: Any, **how: Any) -> Any:
    synapses = b.Synapses(source, target, **how)
    synapses.connect(p=0.02)
    return synapses


def coba() -> tuple[Any, ...]:
    cells = cells_of(4000, 0.0)
    cells.v, cells.ge, cells.gi = "-65 + 5 * randn()", "4 + 1.5 * randn()", "20 + 12 * randn()"
    excitation = connected(cells[:3200], cells, on_pre="ge += 0.6")
    return 1, cells, excitation, connected(cells[3200:], cells, on_pre="gi += 6.7")


def vogels2011() -> tuple[Any, ...]:
    cells = cells_of(10_000, 20.0)
    exc, inh = cells[:8000], cells[8000:]
    eta = "0.001 * int(t >= second)"
    rule = {
        "model": TRACES,
        "on_pre": f"x += 1\nw = clip(w + {eta} * (y - 0.12), 0, 10)\ngi += w",
        "on_post": f"y += 1\nw = clip(w + {eta} * x, 0, 10)",
    }
    fixed = connected(exc, cells, on_pre="ge += 0.03"), connected(inh, inh, on_pre="gi += 0.3")
    return 10, cells, *fixed, connected(inh, exc, **rule)


def main(network: str, folder: str) -> None:
    started = time.perf_counter()
    b.set_device("cpp_standalone", build_on_run=False)  # by default -O3 -ffast-math -march=native
    seconds, cells, *synapses = {"coba": coba, "vogels2011": vogels2011}[network]()
    monitor = b.SpikeMonitor(cells)
    b.Network(cells, *synapses, monitor).run(seconds * b.second, namespace={})
    b.device.build(directory=folder, run=False)
    print(json.dumps({"compile_s": time.perf_counter() - started}), flush=True)

    for _ in sys.stdin:
        started = time.perf_counter()
        b.device.run(with_output=False)
        whole_s, loop_s = time.perf_counter() - started, b.device._last_run_time
        rate_hz = float((monitor.t >= 200 * b.ms).sum()) / len(cells) / (seconds - 0.2)
        result = {"build_s": whole_s - loop_s, "loop_s": loop_s, "rate_hz": rate_hz}
        print(json.dumps(result), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], scratch)
