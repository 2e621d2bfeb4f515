"""A spike reaches the right targets, after its delay and with its charge."""

import numpy as np
import pytest
from helpers import SMALL, assert_same_spikes

from izhi_core import IzhiError, simulate

STRONG = SMALL | {"weight_scaling": "1/k"}


@pytest.mark.long
@pytest.mark.parametrize("sparse", [{"in_degree": 200}, {"connection_probability": 1}])
@pytest.mark.parametrize("timing", [{}, {"dt_ms": 0.25, "delay_ms": 1.5}])
def test_dense_and_sparse_storage_give_the_same_spikes(sparse, timing):
    assert_same_spikes(simulate(**STRONG, **timing), simulate(**STRONG, **timing, **sparse))


def one_spike(dt, delay_ms, synapse, weight=2.0):
    """The sender fires once, at 5 ms. The receiver is a perfect integrator that never does."""
    kick = {"kind": "pulse", "start_ms": 5 - dt, "width_ms": dt, "amplitude": 1000}
    run = simulate(
        preset="network",
        dt_ms=dt,
        duration_ms=60,
        transient_ms=0,
        record_neurons=[0],
        populations={
            "sender": {"size": 1, "model": "perfect_if", "stimulus": kick},
            "receiver": {"size": 1, "model": "perfect_if", "parameters": {"v_threshold": 1e9}},
        },
        projections={
            "link": {
                "source": "sender",
                "target": "receiver",
                "weight": weight,
                "delay_ms": delay_ms,
                "synapse": synapse,
            }
        },
    )
    assert run.izhi.spikes()[["time_ms", "population"]].values.tolist() == [[5.0, "sender"]]
    return run.isel(neuron=0)


@pytest.mark.parametrize("dt", [0.5, 0.1])
@pytest.mark.parametrize("delay_ms", [0, 0.5, 7])
@pytest.mark.parametrize(
    ("kind", "integral"),
    [
        ("pulse", lambda s: np.minimum(s, 1)),
        ("exponential", lambda s: 1 - np.exp(-s)),
        ("alpha", lambda s: np.e * (1 - (1 + s) * np.exp(-s))),
    ],
)
def test_a_charge_has_its_closed_form_after_exactly_its_delay(dt, delay_ms, kind, integral):
    run = one_spike(dt, delay_ms, {"kind": kind, "tau_ms": 3})
    charge = 2 * 3 * integral((run.trace_time_ms.values - 5 - delay_ms).round(9).clip(0) / 3)
    np.testing.assert_allclose(0.207 * run.trace_v, charge, atol=1e-12)
    np.testing.assert_allclose(run.trace_current[:-1], np.diff(charge) / dt, atol=1e-12)


@pytest.mark.parametrize("dt", [0.5, 0.1])
@pytest.mark.parametrize("delay_ms", [0.5, 7, {"uniform": [3, 3]}])
def test_a_delta_synapse_moves_v_after_exactly_its_delay(dt, delay_ms):
    run = one_spike(dt, delay_ms, "delta")
    arrival = 5 + (3 if isinstance(delay_ms, dict) else delay_ms)
    np.testing.assert_array_equal(run.trace_v, 2 * (run.trace_time_ms >= arrival))


@pytest.mark.parametrize("suffix", [".csv", ".npy"])
def test_a_matrix_wires_its_rows_to_its_columns(tmp_path, suffix):
    matrix, path = np.array([[0, 1.5, 0], [2, 0, -4.0]]), tmp_path / f"w{suffix}"
    np.save(path, matrix) if suffix == ".npy" else np.savetxt(path, matrix, delimiter=",")
    senders = {"size": 2, "model": "perfect_if", "parameters": {"v0": 17}}
    network = {
        "populations": {"a": senders, "b": {"size": 3, "model": "perfect_if"}},
        "projections": {"p": {"source": "a", "target": "b", "matrix": str(path), "weight": 2}},
    }
    run = simulate(preset="network", threads=2, record_neurons=[2, 3, 4], **network)
    np.testing.assert_array_equal(run.trace_current.sel(trace_time_ms=0.1), 2 * matrix.sum(axis=0))
    with pytest.raises(
        IzhiError, match=r"has 2 rows and 3 columns\. Give it 2 rows \(sources\) and 4"
    ):
        simulate(preset="network", **network, **{"populations.b.size": 4})
