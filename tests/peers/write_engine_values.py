"""Write tests/data/engine_peers.json: what NEST, Brian2 and SciPy give for each mechanism.

Run it in the peers' environment. It uses none of our code. Each entry holds the input as a study
would give it, beside the peer's result. Every cell is `CELL`, unless an entry says otherwise.
"""

import json
import warnings
from itertools import pairwise
from pathlib import Path

import brian2 as b2
import nest
import numpy as np
import scipy
from scipy.integrate import solve_ivp

C, R, THRESHOLD, REFRACTORY = 0.25, 40.0, 15.0, 2.0  # nF, MΩ, mV, ms
CELL = {"c_m": C, "r_m": R, "v_threshold": THRESHOLD, "refractory_ms": REFRACTORY}
NEST_CELL = {"C_m": 1000 * C, "tau_m": R * C, "E_L": 0.0, "V_m": 0.0, "V_reset": 0.0}
NEST_CELL |= {"V_th": THRESHOLD, "t_ref": REFRACTORY}
NEST_MODELS = {"exponential": "iaf_psc_exp", "alpha": "iaf_psc_alpha", "delta": "iaf_psc_delta"}
STEPS = (0.5, 0.05)
N, TRANSIENT, DURATION = 400, 200, 2200


def nest_cells(dt, kind, tau, n=1, **parameters):
    nest.ResetKernel()
    nest.set(resolution=dt, rng_seed=1)
    taus = {} if kind == "delta" else {"tau_syn_ex": tau, "tau_syn_in": tau}
    return nest.Create(NEST_MODELS[kind], n, NEST_CELL | taus | parameters)


def nest_spikes(cells, duration):
    recorder = nest.Create("spike_recorder")
    nest.Connect(cells, recorder)
    nest.Simulate(duration + 1)
    times, senders = recorder.events["times"], recorder.events["senders"]
    return times[times <= duration], senders[times <= duration] - cells[0].global_id


def rate(times, senders):
    """The mean over neurons, with its standard error."""
    rates = np.bincount(senders[times > TRANSIENT], minlength=N) * 1000 / (DURATION - TRANSIENT)
    return {"rate_hz": rates.mean(), "error_hz": rates.std(ddof=1) / np.sqrt(N)}


def potentials():
    """One spike that arrives at 3 ms; v at each whole ms from 1."""
    for dt in (1.0, 0.1):
        for kind, tau in [("delta", 1.0), ("pulse", 2.0)] + [
            (kind, tau) for kind in ("exponential", "alpha") for tau in (0.5, 1.0, 5.0)
        ]:
            cell = nest_cells(dt, "delta" if kind == "pulse" else kind, tau)
            if kind == "pulse":
                levels = {"amplitude_times": [2.0, 2 + tau], "amplitude_values": [100.0, 0.0]}
                source, weight = nest.Create("step_current_generator", levels), 1.0
            else:
                source = nest.Create("spike_generator", {"spike_times": [2.0]})
                weight = 0.1 if kind == "delta" else 100.0
            nest.Connect(source, cell, syn_spec={"weight": weight, "delay": 1.0})
            meter = nest.Create("voltmeter", {"interval": 1.0})
            nest.Connect(meter, cell)
            nest.Simulate(31)
            synapse = {"kind": kind, "tau_ms": tau}
            v = meter.events["V_m"][:29]
            yield {"peer": "NEST", "dt_ms": dt, "synapse": synapse, "weight": 0.1, "v": list(v)}


def waveforms():
    """Edges inside the steps. Each has its current, and the times at which that jumps or bends."""
    start, stop = 3.37, 24.83
    rows = np.array([[0, 0.1], [2.31, 0.3], [2.33, -0.2], [7.77, 0.25], [12.12, 0.05]])
    onsets = start + 3.21 * np.arange(7)
    kinds = [
        ({"kind": "step", "amplitude": 0.3}, lambda s: 0.3, []),
        ({"kind": "pulse", "amplitude": 20, "width_ms": 0.02}, lambda s: 20 * (s < 0.02), [3.39]),
        (
            {"kind": "pulse_train", "amplitude": 4, "width_ms": 0.13, "period_ms": 3.21},
            lambda s: 4 * (s % 3.21 < 0.13),
            [*onsets, *(onsets + 0.13)],
        ),
        ({"kind": "ramp", "slope_per_ms": 0.01, "offset": 0.1}, lambda s: 0.1 + 0.01 * s, []),
        (
            {"kind": "sines", "frequency_hz": [30, 110], "amplitude": 0.2, "phase_deg": [90, 0]},
            lambda s: 0.2 * np.cos(0.06 * np.pi * s) + 0.2 * np.sin(0.22 * np.pi * s),
            [],
        ),
        (
            {"kind": "triangle", "low": -0.1, "high": 0.4, "period_ms": 6.42},
            lambda s: np.interp(s % 6.42, [0, 3.21, 6.42], [-0.1, 0.4, -0.1]),
            onsets,
        ),
        (
            {"kind": "recorded", "rows": rows.tolist()},
            lambda s: np.interp(s, *rows.T, right=0),
            start + rows[:, 0],
        ),
    ]
    for stimulus, current, corners in kinds:

        def slope(t, v, current=current):
            return (-v / R + (start < t < stop) * current(t - start)) / C

        v, samples = [0.0], {}
        for a, b in pairwise(sorted({start, stop, *corners, *range(30)})):
            inside = a + 1e-11, b - 1e-11
            if b - a > 1e-9:
                v = solve_ivp(slope, inside, v, "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
            samples[b] = v[0]
        times = np.arange(0, 30, 1e-3)
        values = (times > start) * (times < stop) * current(times - start)
        yield {
            "peer": "SciPy",
            "stimulus": stimulus | {"start_ms": start, "stop_ms": stop},
            "variation": np.abs(np.diff(values)).sum(),
            "v": [samples[t] for t in range(1, 30)],
        }


def brian_rate(dt, draw, interval):
    b2.start_scope()
    b2.seed(1)
    b2.defaultclock.dt = dt * b2.ms
    equations = f"dv/dt = (-v / {R} + I) / {C} / ms : 1 (unless refractory)\n"
    equations += "I : 1\n" + "\n".join(f"n{k} : 1" for k in range(round(1 / dt)))
    # Brian2 stamps a spike with the start of its step, which counts towards the refractory time.
    cells = b2.NeuronGroup(
        N, equations, "exact", threshold=f"v >= {THRESHOLD}", reset="v = 0",
        refractory=(REFRACTORY + dt) * b2.ms,
    )  # fmt: skip
    cells.run_regularly(draw, dt=interval * b2.ms)
    monitor = b2.SpikeMonitor(cells)
    b2.run(DURATION * b2.ms)
    return rate(np.asarray(monitor.t / b2.ms) + dt, np.asarray(monitor.i))


def random_inputs():
    poisson = [
        (0.1, "exponential", 0.5, 8000.0, 0.0878085),
        (0.01, "exponential", 0.5, 8000.0, 0.0878085),
        *((dt, "exponential", 3.0, 1000.0, 0.12) for dt in STEPS),
        *((dt, "alpha", 2.0, 1000.0, 0.065) for dt in STEPS),
        *((dt, "delta", 1.0, 3000.0, 0.45) for dt in STEPS),
    ]
    for dt, kind, tau, hz, weight in poisson:
        cells = nest_cells(dt, kind, tau, N)
        source = nest.Create("poisson_generator", {"rate": hz})
        nest.Connect(source, cells, syn_spec={"weight": weight * (1 if kind == "delta" else 1000)})
        stimulus = {"kind": "poisson", "rate_hz": hz, "weight": weight}
        stimulus["synapse"] = {"kind": kind, "tau_ms": tau}
        yield {"peer": "NEST", "dt_ms": dt, "stimulus": stimulus} | rate(
            *nest_spikes(cells, DURATION)
        )
    for dt in STEPS:
        cells = nest_cells(dt, "delta", 1.0, N)
        nest.Connect(
            nest.Create("noise_generator", {"mean": 320.0, "std": 300.0, "dt": 2.0}), cells
        )
        noise = {"kind": "noise", "mean": 0.32, "sd": 0.3, "interval_ms": 2}
        yield {"peer": "NEST", "dt_ms": dt, "stimulus": noise} | rate(*nest_spikes(cells, DURATION))

        levels = {"kind": "random_levels", "low": 0, "high": 0.7, "interval_ms": 5}
        found = brian_rate(dt, "I = 0.7 * rand()", 5)
        yield {"peer": "Brian2", "dt_ms": dt, "stimulus": levels} | found

        counts = [f"n{k}" for k in range(round(1 / dt))]  # of the steps of the last ms
        draw = [f"{new} = {old}" for new, old in pairwise(counts)]
        draw += [f"{counts[-1]} = poisson({2 * dt})", f"I = 0.17 * ({' + '.join(counts)})"]
        pulses = {"kind": "poisson", "rate_hz": 2000, "weight": 0.17, "synapse": "pulse"}
        found = brian_rate(dt, "\n".join(draw), dt)
        yield {"peer": "Brian2", "dt_ms": dt, "stimulus": pulses} | found


def adaptive_times():
    """`adaptive_if` at its defaults and 4 nA, to any precision."""

    def slope(_, y, is_free):
        return is_free * (-y[0] / 38.3 + 4 - y[1] * y[0]) / 0.207, -y[1] / 50

    def threshold(_, y, is_free):
        return y[0] - 16.4

    threshold.terminal = True
    how = {"method": "DOP853", "rtol": 1e-12, "atol": 1e-14}
    now, y, times = 0.0, (0.0, 0.0), []
    while now < 300:
        free = solve_ivp(slope, (now, 1000), y, args=(True,), events=threshold, **how)
        times.append(free.t[-1])
        now, y = times[-1] + 2.68, (0.0, free.y[1, -1] + 0.02)
        y = solve_ivp(slope, (times[-1], now), y, args=(False,), **how).y[:, -1]
    return [each for each in times if each < 300]


def brian_adaptive_times(dt):
    b2.start_scope()
    b2.defaultclock.dt = dt * b2.ms
    equations = "dv/dt = (-v / 38.3 + 4 - g * v) / 0.207 / ms : 1 (unless refractory)\n"
    equations += "dg/dt = -g / (50 * ms) : 1"
    cell = b2.NeuronGroup(
        1, equations, "rk4", threshold="v >= 16.4", reset="v = 0; g += 0.02",
        refractory=(2.5 + dt) * b2.ms,
    )  # fmt: skip
    monitor = b2.SpikeMonitor(cell)
    b2.run(300 * b2.ms)
    return list(np.asarray(monitor.t / b2.ms) + dt)


def refractory():
    """Spike times in 300 ms of a constant current."""
    exact = {"model": "adaptive_if", "current": 4, "reset_style": "interpolated"}
    for dt in STEPS:
        times = nest_spikes(nest_cells(dt, "delta", 1.0, I_e=500.0), 300)[0]
        leaky = {"model": "leaky_if", "current": 0.5, **CELL}
        yield {"peer": "NEST", "dt_ms": dt, "cell": leaky, "times": list(times)}
        adaptive = {"model": "adaptive_if", "current": 4, "refractory_ms": 2.5}
        yield {"peer": "Brian2", "dt_ms": dt, "cell": adaptive, "times": brian_adaptive_times(dt)}
        yield {"peer": "SciPy", "dt_ms": dt, "cell": exact, "times": adaptive_times()}

        # Without its exponential, NEST's AdEx is the model of tests/data/adapting_current.py.
        nest.ResetKernel()
        nest.set(resolution=0.001)
        own = {"C_m": 250.0, "g_L": 25.0, "E_L": 0.0, "V_m": 0.0, "V_reset": 5.0, "t_ref": 3.0}
        own |= {"Delta_T": 0.0, "V_th": 15.0, "V_peak": 15.0, "a": 20.0, "b": 80.0, "tau_w": 20.0}
        times = nest_spikes(nest.Create("aeif_psc_delta", 1, own | {"I_e": 1200.0}), 300)[0]
        users = {"model": "adapting_current.py", "current": 1.2, "reset_style": "interpolated"}
        yield {
            "peer": "NEST",
            "dt_ms": dt,
            "cell": users,
            "times": list(times),
            "peer_dt_ms": 0.001,
        }


warnings.simplefilter("ignore")
nest.set_verbosity("M_ERROR")
b2.prefs.codegen.target = "numpy"
result = {
    "versions": {"NEST": nest.__version__, "Brian2": b2.__version__, "SciPy": scipy.__version__},
    "cell": CELL,
    **{each.__name__: list(each()) for each in (potentials, waveforms, random_inputs, refractory)},
}
rounded = json.loads(
    json.dumps(result, default=float), parse_float=lambda text: float(f"{float(text):.10g}")
)
(Path(__file__).parents[1] / "data" / "engine_peers.json").write_text(json.dumps(rounded) + "\n")
