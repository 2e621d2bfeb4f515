"""Print a hash of each of a few runs. An argument is the processor that this must be."""

import hashlib
import platform
import sys

from izhi_core import simulate

SMALL = {"n_neurons": 300, "duration_ms": 400}
INPUTS = [
    {"kind": "poisson", "rate_hz": 900, "weight": 0.2, "synapse": "alpha", "start_ms": 0.33},
    {"kind": "sines", "frequency_hz": 7, "amplitude": 0.5, "start_ms": 1.01},
]
CELLS = {"size": 50, "model": "adaptive_if", "parameters": {"v0": {"normal": [0, 3]}}}
LINK = {"source": "a", "target": "a", "probability": 0.2, "synapse": "exponential"}
RUNS = {
    "dense": SMALL,
    "sparse, float32, two threads": SMALL
    | {"in_degree": 50, "delay_max_ms": 5, "precision": "float32", "threads": 2},
    "Brunel, two threads": SMALL | {"preset": "brunel2000", "in_degree": 50, "threads": 2},
    "COBA": {"preset": "vogels_abbott2005", "duration_ms": 300},
    "microcircuit": {"preset": "potjans2014", "scale": 0.02, "duration_ms": 750, "thalamus_hz": 99},
    "plastic": {"preset": "izhikevich2006", "duration_ms": 3000},
    "Hodgkin-Huxley": {"preset": "cell", "model": "hodgkin_huxley", "current": 10},
    "circuit, interpolated": {
        "preset": "network",
        "reset_style": "interpolated",
        "populations": {"a": CELLS | {"stimulus": INPUTS}},
        "projections": {"p": LINK | {"weight": {"uniform": [-0.1, 0.1]}}},
    },
}

assert sys.argv[1:] in ([], [platform.machine()])
for name, parameters in RUNS.items():
    run, digest = simulate(**parameters), hashlib.sha256()
    assert run.spike_count > 0
    for variable in ("spike_time_ms", "spike_neuron", "mean_voltage_mv", "voltage_variance_mv2"):
        digest.update(run[variable].values.tobytes())
    print(f"{name}: {run.run_id.item()} {digest.hexdigest()[:16]}", flush=True)
