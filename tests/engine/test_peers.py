"""Every synapse, input and refractory model against code that is not ours, at two steps.

tests/peers/write_engine_values.py holds the peers' side. A new mechanism joins both files.
"""

import json

import numpy as np
import pytest
from helpers import DATA

from izhi_core import analyse, simulate

PEERS = json.loads((DATA / "engine_peers.json").read_text())
CELL = {"model": "leaky_if", "parameters": PEERS["cell"]}
C, TAU = PEERS["cell"]["c_m"], PEERS["cell"]["c_m"] * PEERS["cell"]["r_m"]
TRACED = {"duration_ms": 30, "transient_ms": 0, "record_neurons": [0]}


def each_of(part):
    def name(entry):
        what = entry.get("synapse") or entry.get("stimulus") or entry["cell"]
        words = [entry["peer"], *what.values(), entry.get("dt_ms", "")]
        return "-".join(str(x.get("kind") if isinstance(x, dict) else x)[:12] for x in words)

    return pytest.mark.parametrize("entry", PEERS[part], ids=name)


def assert_voltage(run, entry, dt, variation, share):
    """A step's charge is exact but spread evenly, which moves it by a part of the step.

    The leak turns that into at most `share` · dt² · (the current's total variation) / (C·τ):
    1/12 for a smooth current, and 1/8 for one that jumps inside a step.
    """
    found = run.trace_v.sel(neuron=0, trace_time_ms=np.arange(1.0, 30))
    bound = share * dt**2 * variation / (C * TAU)
    peak = np.abs(entry["v"]).max()
    rk4 = peak * (dt / TAU) ** 4 / 100 + 1e-7 * peak  # and float32 weights
    np.testing.assert_allclose(found, entry["v"], rtol=0, atol=bound + rk4)


@each_of("potentials")
def test_the_potential_of_one_spike(entry):
    dt = entry["dt_ms"]
    kick = {"kind": "pulse", "start_ms": 2 - dt, "width_ms": dt, "amplitude": 100}
    link = {"source": "b", "target": "a", "delay_ms": 1}
    run = simulate(
        preset="network",
        dt_ms=dt,
        populations={"a": {"size": 1, **CELL}, "b": {"size": 1, "stimulus": kick, **CELL}},
        projections={"p": link | {"weight": entry["weight"], "synapse": entry["synapse"]}},
        **TRACED,
    )
    rises_and_falls = {"exponential": 1, "alpha": 2}.get(entry["synapse"]["kind"], 0)
    assert_voltage(run, entry, dt, rises_and_falls * entry["weight"], 1 / 12)


@each_of("waveforms")
@pytest.mark.parametrize("dt", [0.5, 0.05])
@pytest.mark.filterwarnings("ignore:dt_ms 0.5 cannot resolve the recording")
def test_a_waveform_whose_edges_lie_inside_steps(entry, dt, tmp_path):
    stimulus = dict(entry["stimulus"])
    if rows := stimulus.pop("rows", None):
        np.savetxt(tmp_path / "i.csv", rows, delimiter=",")
        stimulus["file"] = str(tmp_path / "i.csv")
    cell = {"size": 1, "stimulus": stimulus, **CELL}
    run = simulate(preset="network", dt_ms=dt, populations={"a": cell}, **TRACED)
    # A pulse shorter than the step moves by up to half a step, and the bound on its edges is less.
    assert_voltage(
        run, entry, dt, entry["variation"] * min(stimulus.get("width_ms", 9) * 2 / dt, 1), 1 / 8
    )


@each_of("random_inputs")
def test_the_rate_under_random_input(entry):
    cells = {"size": 400, "stimulus": entry["stimulus"], **CELL}
    run = simulate(
        preset="network", dt_ms=entry["dt_ms"], duration_ms=2200, populations={"a": cells}
    )
    rate_hz = (run.spike_time_ms > 200).sum() / 400 / 2
    assert entry["error_hz"] < 0.01 * entry["rate_hz"]
    assert rate_hz == pytest.approx(entry["rate_hz"], abs=3.5 * np.sqrt(2) * entry["error_hz"])


@each_of("refractory")
def test_spike_times_with_a_refractory_time(entry, monkeypatch):
    monkeypatch.chdir(DATA)
    dt, expected = entry["dt_ms"], np.array(entry["times"])
    times = simulate(preset="cell", dt_ms=dt, duration_ms=300, **entry["cell"]).spike_time_ms.values
    assert len(times) == len(expected) > 15
    if entry["cell"].get("reset_style") != "interpolated":
        np.testing.assert_allclose(times, expected, rtol=0, atol=1e-9)
    else:  # to the 1/1024 ms at which times are stored, the peer's step, and rk4's error
        fastest = 1.15  # per ms: the membrane's rate at the largest conductance
        rk4 = (fastest * dt) ** 4 / 120 * np.diff(expected).max()
        bound = 1 / 1024 + entry.get("peer_dt_ms", 0) + rk4
        np.testing.assert_allclose(np.diff(times), np.diff(expected), rtol=0, atol=bound)


def test_the_adaptive_cell_has_the_rate_that_scipy_and_brian2_give():
    run = simulate(
        preset="cell", model="adaptive_if", current=4, dt_ms=0.01, duration_ms=2000,
        transient_ms=1000, reset_style="interpolated",
    )  # fmt: skip
    assert analyse(run).steady_rate_hz == pytest.approx(203.2, abs=0.05)


def test_hold_peak_stops_every_variable_and_the_refractory_time_only_v():
    how = {"reset_style": "hold_peak", "refractory_ms": 2, "duration_ms": 20, "traces": True}
    run = simulate(preset="cell", model="adaptive_if", current=4, **how).isel(neuron=0)
    k = round(10 * float(run.spike_time_ms[1]))
    g, v = run.trace_g.values[k:], run.trace_v.values[k:]
    assert g[1] == g[0] > 0
    np.testing.assert_allclose(g[2:22], (g[0] + 0.02) * np.exp(-np.arange(1, 21) / 500), rtol=1e-10)
    assert v[:22].tolist() == [16.4] * 2 + [0] * 20
    assert v[22] > 0
