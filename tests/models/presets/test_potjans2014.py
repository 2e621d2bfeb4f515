"""The microcircuit's size and rates."""

import numpy as np
import pytest

from izhi_core import simulate


def test_the_microcircuit_has_its_published_size():
    from izhi_core.models.presets import resolve

    network = resolve("potjans2014", {})
    assert network.n_neurons == 77_169
    assert sum(map(network.n_synapses, network.projections.values())) // 10_000 == 29_888


@pytest.mark.long
def test_a_tenth_of_the_microcircuit_keeps_the_order_of_its_rates_on_any_threads():
    given = {"preset": "potjans2014", "scale": 0.1, "duration_ms": 800, "thalamus_hz": 120}
    run = simulate(**given)
    assert run.identical(simulate(threads=3, **given))
    rates = run.population_rate_hz.sel(time_ms=slice(200, 700)).mean("time_ms").values
    published = [0.903, 2.965, 4.414, 5.876, 7.569, 8.633, 1.105, 7.829]
    np.testing.assert_allclose(rates[:8], published, rtol=0.2, atol=0.4)
    assert run.population_rate_hz.sel(population="L4E", time_ms=slice(701, 710)).mean() > 10
