"""Conductances, wiring, sources of spikes and learning against NEST and Brian2, at two steps.

tests/peers/write_circuit_values.py holds the peers' side.
"""

import json

import numpy as np
import pytest
from helpers import DATA, spike_source, taught
from scipy.integrate import solve_ivp

from izhi_core import simulate
from izhi_core.models.neurons.registry import MODELS

PEERS = json.loads((DATA / "circuit_peers.json").read_text())
CELL = {"model": "leaky_if", "parameters": PEERS["cell"]}
TRAINS = PEERS["trains"]


def each_of(part):
    return pytest.mark.parametrize("entry", PEERS[part], ids=lambda x: f"{x['what']}-{x['dt_ms']}")


@each_of("potentials")
def test_the_potential_under_large_conductances(entry, tmp_path):
    populations = {"a": {"size": 1, **CELL, "parameters": PEERS["cell"] | {"v_threshold": 100}}}
    projections = {}
    for k, (train, weight, synapse) in enumerate(
        zip(entry["trains"], entry["weights"], entry["synapses"], strict=True)
    ):
        populations[f"s{k}"] = spike_source(tmp_path / f"{k}.csv", [train])
        link = {"weight": weight, "synapse": synapse, "delay_ms": 1}
        projections[f"p{k}"] = {"source": f"s{k}", "target": "a", **link}
    run = simulate(
        preset="network", dt_ms=entry["dt_ms"], duration_ms=40, transient_ms=0, record_neurons=0,
        populations=populations, projections=projections,
    ).isel(neuron=0)  # fmt: skip
    # A step takes each conductance's mean. That errs by dt³/12 · Σ g′/C · (Σ g/C) · 80 mV at most,
    # and the total conductance makes v forget it within C / Σ g.
    slope = sum(
        np.abs(np.gradient(run[k].values)).max() for k in ("trace_g_60mv", "trace_g_minus20mv")
    )
    bound = entry["dt_ms"] / 12 * min(slope, 0.14 * entry["dt_ms"]) / 0.25 * 80
    assert np.ptp(entry["v"]) > 30 > 20 * bound
    np.testing.assert_allclose(run.trace_v.sel(trace_time_ms=range(1, 40)), entry["v"], atol=bound)


@each_of("poisson_conductances")
def test_the_rate_under_poisson_conductances(entry):
    cells = {"size": 400, "stimulus": entry["stimulus"], **CELL}
    run = simulate(
        preset="network", dt_ms=entry["dt_ms"], duration_ms=2200, populations={"a": cells}
    )
    assert entry["error_hz"] < 0.01 * entry["rate_hz"]
    rate_hz = (run.spike_time_ms > 200).sum() / 400 / 2
    assert rate_hz == pytest.approx(entry["rate_hz"], abs=3.5 * np.sqrt(2) * entry["error_hz"])


@each_of("wirings")
def test_the_rate_behind_a_projection_from_shared_sources(entry):
    network = {
        "populations": {"a": {"size": 400, **CELL}, "s": {"size": 400, **entry["sources"]}},
        "projections": {
            "p": {"source": "s", "target": "a", "synapse": "delta", **entry["projection"]}
        },
    }
    rates = [
        simulate(seed, preset="network", dt_ms=entry["dt_ms"], duration_ms=2200, **network)
        .population_rate_hz.values[-1, 200:]
        .mean()
        for seed in range(8)
    ]
    assert entry["error_hz"] < 0.02 * entry["rate_hz"]
    assert np.mean(rates) == pytest.approx(
        entry["rate_hz"], abs=3.5 * np.sqrt(3) * entry["error_hz"]
    )


@pytest.mark.long
@pytest.mark.parametrize(
    ("model", "integrator", "dt", "g", "order"),
    [
        ("izhikevich", "izhikevich2003", 0.01, 0.2, 1),
        ("izhikevich2007", "v_first", 0.01, 5, 1),
        ("adaptive_if", "u_first", 0.01, 0.05, 1),
        ("quadratic_if", "euler", 0.01, 0.1, 1),
        ("adex", "rk2", 0.01, 30, 1),  # the upswing is not smooth on any step
        ("hodgkin_huxley", "rk4", 0.02, 0.3, 2),
    ],
)
def test_the_driving_force_follows_v_in_any_model(model, integrator, dt, g, order):
    """The first spike under a conductance that decays from the start, against SciPy."""
    equations = MODELS[model]
    p, reversal = equations.pack({}), float(equations.v0) + 70

    def rates(t, y):
        return equations.derivative(y, g * np.exp(-t / 30) * (reversal - y[0]), p)

    def spike(_, y):
        return y[0] - (-30 if model == "adex" else getattr(p, equations.threshold))

    spike.terminal = True
    start = equations.initial(float(equations.v0), p)
    (expected,) = solve_ivp(rates, (0, 30), start, events=spike, rtol=1e-10, atol=1e-10).t_events[0]
    synapse = {"kind": "exponential", "tau_ms": 30, "reversal_mv": reversal, "initial": g}
    run = simulate(
        preset="cell", model=model, integrator=integrator, dt_ms=dt, duration_ms=30,
        reset_style="interpolated",
        stimulus={"kind": "poisson", "rate_hz": 0, "weight": 0, "synapse": synapse},
    )  # fmt: skip
    assert run.status == "ok"
    assert run.spike_time_ms[0] == pytest.approx(expected, abs=3 * dt**order + 1 / 1024)


def test_a_conductance_too_large_for_the_step_is_no_quiet_error():
    def run(dt):
        synapse = {"kind": "exponential", "tau_ms": 50, "reversal_mv": -10, "initial": 1.2}
        stimulus = {"kind": "poisson", "rate_hz": 0, "weight": 0, "synapse": synapse}
        return simulate(preset="cell", model="leaky_if", dt_ms=dt, stimulus=stimulus)

    with pytest.warns(RuntimeWarning, match="diverged.*smaller dt_ms"):
        run(0.5)
    assert run(0.25).spike_count == 0


@pytest.mark.parametrize(("integrator", "g"), [("izhikevich2003", 3), ("euler", 1.5), ("rk4", 2.5)])
def test_the_cells_own_conductance_counts_towards_instability(integrator, g):
    """Left to run at 1 ms, these would depolarise a cell that is only inhibited."""
    synapse = {"kind": "exponential", "tau_ms": 1e6, "reversal_mv": -80, "initial": g}
    stimulus = {"kind": "poisson", "rate_hz": 0, "weight": 0, "synapse": synapse}
    cell = {"preset": "cell", "integrator": integrator, "stimulus": stimulus}
    with pytest.warns(RuntimeWarning, match="diverged"):
        simulate(**cell)
    assert simulate(**cell, dt_ms=0.25).mean_voltage_mv.max() < -70


@each_of("learning")
def test_the_weights_learnt_from_given_spikes(entry, tmp_path):
    rows = [f"{i},{j},{delay}" for i, delay in enumerate(TRAINS["delays_ms"]) for j in (0, 1)]
    (tmp_path / "e.csv").write_text("\n".join(["source,target,delay", *rows]))
    link = {"edges": str(tmp_path / "e.csv"), "weight": 0.5, "plasticity": entry["plasticity"]}
    run = simulate(**taught(tmp_path, TRAINS["pre"], TRAINS["post"], entry["dt_ms"], **link))
    assert len(set(entry["weights"])) > 4  # so not all at a bound
    np.testing.assert_allclose(run.izhi.weights().weight, entry["weights"], rtol=1e-9)
    sent = run.trace_current.sum("trace_time_ms") * entry["dt_ms"]
    np.testing.assert_allclose(sent, entry["sent"], rtol=1e-9)


@each_of("short_term")
def test_short_term_dynamics_on_an_irregular_train(entry, tmp_path):
    link = {"short_term": entry["short_term"], "synapse": {"tau_ms": entry["dt_ms"]}}
    run = simulate(**taught(tmp_path, TRAINS["pre"][:1], [[299]], entry["dt_ms"], **link))
    current = run.trace_current.values[0]
    np.testing.assert_allclose(current[current != 0], entry["sent"], rtol=1e-9)
