"""Each model's cost at the longest step that keeps its rate within 1%."""

import time

import numpy as np

from benchmarks.harness import on_cores, table
from izhi_core.engine.simulation import Simulation
from izhi_core.models.presets import resolve

CURRENTS = {
    "izhikevich": 10,
    "izhikevich2007": 100,
    "perfect_if": 0.15,
    "leaky_if": 0.6,
    "adaptive_if": 1.2,
    "quadratic_if": 3,
    "adex": 500,
    "if_or_burst": 2,
    "resonate_and_fire": 10,
    "fitzhugh_nagumo": 0.6,
    "morris_lecar_1": 60,
    "morris_lecar_2": 110,
    "hodgkin_huxley": 10,
    "hodgkin_huxley_reduced": 10,
    "hindmarsh_rose": 4,
    "wilson": 0.85,
}
# Second-hand: what others quote from Izhikevich (2004), Fig. 2, and not checked against it.
OPERATIONS_PER_MS = {
    "izhikevich": 13,
    "leaky_if": 5,
    "adaptive_if": 10,
    "quadratic_if": 7,
    "if_or_burst": 13,
    "resonate_and_fire": 10,
    "fitzhugh_nagumo": 72,
    "morris_lecar_1": 600,
    "morris_lecar_2": 600,
    "hodgkin_huxley": 1200,
    "hindmarsh_rose": 120,
    "wilson": 180,
}
STEPS_MS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.025, 0.05, 0.1, 0.2, 0.25, 0.5, 1)
NEURONS = 1000


def run(model: str, size: int, duration_ms: int, **timing: object) -> tuple[float, float]:
    """The rate in Hz of identical uncoupled neurons, and the seconds that the loop took."""
    cells = {"size": size, "model": model, "current": CURRENTS[model]}
    settings = {"populations": {"all": cells}, "duration_ms": duration_ms, "transient_ms": 0}
    simulation = Simulation(resolve("network", settings | timing), 0, 0)
    pieces, seconds, started = [], 0.0, time.perf_counter()
    for piece in simulation.spikes():
        seconds += time.perf_counter() - started
        pieces.append(piece.time_ms[piece.neuron == 0])
        started = time.perf_counter()
    times = np.concatenate(pieces)
    times = times[times > duration_ms / 3]
    is_steady = len(times) > 2 and not simulation.diverged
    return 1000 / np.diff(times).mean() if is_steady else np.nan, seconds


def cheapest(model: str) -> tuple[float, str, float]:
    """(µs per neuron and model second, integrator, step), with the interpolated reset."""
    style = {"reset_style": "interpolated"}
    exact, options = run(model, 1, 3000, integrator="rk4", dt_ms=0.0005, **style)[0], []
    for integrator in ("euler", "rk2", "rk4"):
        good = None
        for dt in STEPS_MS:  # up to the first that fails, as a longer one may be right by luck
            rate = run(model, 1, 3000, integrator=integrator, dt_ms=dt, **style)[0]
            if not abs(rate / exact - 1) < 0.01:
                break
            good = dt
        if good:
            how = {"integrator": integrator, "dt_ms": good, **style}
            seconds = min(run(model, NEURONS, 200, **how)[1] for _ in range(3))
            options.append((seconds * 1e6 / NEURONS / 0.2, integrator, good))
    return min(options)


def main() -> None:
    with on_cores(1):
        found = {model: cheapest(model) for model in CURRENTS}
    base = found["izhikevich"][0]
    rows = [
        [f"`{model}`", integrator, dt, cost, cost / base, OPERATIONS_PER_MS.get(model, "")]
        for model, (cost, integrator, dt) in found.items()
    ]
    header = ["Model", "integrator", "step (ms)", "µs per neuron and second", "against Izhikevich"]
    table([*header, "operations a ms (Izhikevich 2004, second-hand)"], rows)
