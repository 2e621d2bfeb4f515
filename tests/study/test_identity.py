"""What changes a run's identity, and what does not."""

import hashlib

from helpers import SMALL

from izhi_core import simulate, version
from izhi_core.models.presets import Izhikevich2003
from izhi_core.version import RESULTS_VERSION

PINNED_RUNS = [
    SMALL,
    SMALL | {"dt_ms": 0.25, "integrator": "rk4", "reset_style": "interpolated"},
    SMALL | {"in_degree": 50, "delay_max_ms": 5, "weight_scaling": "1/k"},
    SMALL | {"connection_probability": 0.3, "precision": "float32"},
    SMALL | {"preset": "brunel2000", "in_degree": 50},
    {"preset": "cell", "model": "hodgkin_huxley", "duration_ms": 100}
    | {"stimulus": {"kind": "sines", "frequency_hz": 40, "amplitude": 9}},
]


def pinned_digest():
    digest = hashlib.sha256()
    for parameters in PINNED_RUNS:
        run = simulate(1, 2, **parameters)
        assert run.spike_count > 0
        for name in ("spike_time_ms", "spike_neuron", "mean_voltage_mv", "voltage_variance_mv2"):
            digest.update(run[name].values.tobytes())
        digest.update(run.run_id.item().encode())
    return digest.hexdigest()[:16]


def test_results_and_identities_change_only_with_the_results_version():
    # If this fails, raise RESULTS_VERSION and add its digest. Never edit an entry.
    assert pinned_digest() == {1: "367935ddc37c6a21"}[RESULTS_VERSION]


def test_identity_ignores_spelling(load):
    cells = ["{cell_type: FS}", "{a: 0.1, d: 2.0, model: Izhikevich, v0: -65, u0: -13, dt_ms: 1}"]
    assert len({load(f"preset: cell\nbase: {each}").run_ids[0] for each in cells}) == 1
    assert load("").run_ids == load("base: {delay_ms: -0.0, integrator: IZHIKEVICH2003}").run_ids


def test_identity_survives_a_new_parameter_but_not_a_new_results_version(load, monkeypatch):
    from izhi_core.models.network import Network
    from izhi_core.study.identity import network_digest

    class LaterNetwork(Network):
        plasticity: float = 0

    parts = Izhikevich2003().parts()
    assert network_digest(LaterNetwork(**parts)) == load("").conditions[0].digest
    assert network_digest(LaterNetwork(**parts, plasticity=1)) != load("").conditions[0].digest
    before = load("replicates: 2").run_ids
    monkeypatch.setattr(version, "RESULTS_VERSION", version.RESULTS_VERSION + 1)
    assert not set(before) & set(load("replicates: 2").run_ids)
