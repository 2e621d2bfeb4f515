"""The 2003 network in Brian2's C++ standalone mode: built once, then run for each input line."""

import json
import sys
import tempfile
import time

import brian2 as b
import numpy as np

STEP = """
I = I_syn + drive * gain * randn()
I_syn = 0
v += 0.5 * (0.04 * v * v + 5 * v + 140 - u + I)
v += 0.5 * (0.04 * v * v + 5 * v + 140 - u + I)
u += a * (b * v - u)
"""


def main(n: int, in_degree: int, folder: str) -> None:
    started = time.perf_counter()
    b.set_device("cpp_standalone", build_on_run=False)  # by default -O3 -ffast-math -march=native
    b.defaultclock.dt = 1 * b.ms
    n_exc = round(0.8 * n)
    variables = "v : 1\nu : 1\nI_syn : 1\ndrive : 1 (shared, constant)\n"
    variables += "\n".join(f"{name} : 1 (constant)" for name in ("a", "b", "c", "d", "gain", "r"))
    cells = b.NeuronGroup(n, variables, threshold="v >= 30", reset="v = c; u += d", namespace={})
    cells.run_regularly(STEP, when="groups")
    cells.r = "rand()"
    exc, inh = cells[:n_exc], cells[n_exc:]
    exc.a, exc.b, exc.c, exc.d, exc.gain = 0.02, 0.2, "-65 + 15 * r**2", "8 - 6 * r**2", 5
    inh.a, inh.b, inh.c, inh.d, inh.gain = "0.02 + 0.08 * r", "0.25 - 0.05 * r", -65, 2, 2
    cells.v, cells.u = -65, "b * v"
    synapses = b.Synapses(cells, cells, "w : 1 (constant)", on_pre="I_syn_post += w")
    if in_degree < n:
        rng, k_exc = np.random.default_rng(0), round(0.8 * in_degree)
        sources = np.concatenate(
            [
                np.r_[
                    rng.choice(n_exc, k_exc, False),
                    n_exc + rng.choice(n - n_exc, in_degree - k_exc, False),
                ]
                for _ in range(n)
            ]
        )
        order = np.argsort(sources, kind="stable")  # rows by source deliver fastest
        synapses.connect(i=sources[order], j=np.repeat(np.arange(n), in_degree)[order])
    else:
        synapses.connect()
    synapses.w = f"rand() * (1.5 * int(i < {n_exc}) - 1)"
    monitor = b.SpikeMonitor(cells)
    b.Network(cells, synapses, monitor).run(1000 * b.ms, namespace={})
    b.device.build(directory=folder, run=False)
    print(json.dumps({"compile_s": time.perf_counter() - started}), flush=True)

    for _ in sys.stdin:
        started = time.perf_counter()
        b.device.run(with_output=False, run_args={cells.drive: 1.0})
        whole_s, loop_s = time.perf_counter() - started, b.device._last_run_time
        rate_hz = float((monitor.t >= 200 * b.ms).sum()) / n / 0.8
        result = {"build_s": whole_s - loop_s, "loop_s": loop_s, "rate_hz": rate_hz}
        print(json.dumps(result), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(int(sys.argv[1]), int(sys.argv[2]), scratch)
