"""Threads divide a run, and change nothing about it."""

import pytest
from helpers import SMALL

from izhi_core import simulate
from izhi_core.engine.threads import divide
from izhi_core.models.presets import resolve

STRONG = SMALL | {"weight_scaling": "1/k"}


@pytest.mark.long
@pytest.mark.parametrize(
    "parameters",
    [
        STRONG,
        STRONG
        | {
            "in_degree": 40,
            "delay_max_ms": 4,
            "reset_style": "interpolated",
            "record_neurons": [3, 190],
        },
        SMALL | {"preset": "brunel2000", "in_degree": 50},
        # One thread needs 32 bits for a target's number, where several need 16.
        {"n_neurons": 85_000, "in_degree": 20, "duration_ms": 80, "transient_ms": 0},
    ],
)
def test_threads_change_nothing(parameters):
    alone = simulate(**parameters)
    assert alone.spike_count > 100
    for threads in (2, 7):
        assert alone.identical(simulate(threads=threads, **parameters))


@pytest.mark.parametrize("threads", [2, 3, 16])
@pytest.mark.parametrize("ratio", [0, 0.8, 1])
@pytest.mark.parametrize("size", [16, 1001, 100_000])
def test_every_neuron_goes_to_one_thread(size, ratio, threads):
    parameters = {"n_neurons": size, "excitatory_ratio": ratio, "in_degree": 10}
    shares = divide(resolve("izhikevich2003", parameters), threads)
    assert len(shares) == threads
    assert [neuron for share in shares for neuron in share] == list(range(size))
    assert max(map(len, shares)) <= 1.15 * size / threads + 1


def test_a_thread_with_dearer_neurons_gets_fewer():
    populations = {
        "a": {"size": 1000, "model": "hodgkin_huxley"},
        "b": {"size": 1000, "model": "leaky_if"},
    }
    first, _ = divide(resolve("network", {"populations": populations}), 2)
    assert 500 < len(first) < 700


def test_threads_stop_at_the_step_where_any_of_them_diverges():
    runaway = {"kind": "step", "start_ms": 30, "amplitude": 1e200}
    populations = {"a": {"size": 50, "current": 10}, "b": {"size": 5, "stimulus": runaway}}
    network = {"preset": "network", "populations": populations, "integrator": "rk4"}
    with pytest.warns(RuntimeWarning, match="diverged"):
        alone, together = (simulate(threads=threads, **network) for threads in (1, 3))
    assert 0 < alone.spike_time_ms.max() <= 30
    assert alone.identical(together)
