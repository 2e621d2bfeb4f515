"""The default run in whichever izhi is on the path, for each input line."""

import json
import sys
import time

from izhi_core.engine.simulation import Simulation
from izhi_core.models.presets import resolve

TIMES = 10

network = resolve("izhikevich2003", {})
print(json.dumps({"compile_s": 0.0}), flush=True)
for line in sys.stdin:
    build_s = loop_s = rate_hz = 0.0
    for replicate in range(TIMES):
        started = time.perf_counter()
        simulation = Simulation(network, int(line), replicate)
        built = time.perf_counter()
        for _ in simulation.spikes():
            pass
        simulation.voltages()
        rate_hz += simulation.rates_hz()[-1, 200:].mean() / TIMES
        build_s, loop_s = build_s + built - started, loop_s + time.perf_counter() - built
    result = {"build_s": build_s / TIMES, "loop_s": loop_s / TIMES, "rate_hz": rate_hz}
    print(json.dumps(result), flush=True)
