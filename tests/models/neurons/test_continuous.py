"""The models without a reset, against SciPy."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from single_cell import cell, spike_times

from izhi_core.models.neurons.registry import MODELS


def fitzhugh_nagumo(v, w, i):
    return v - v**3 / 3 - w + i, (0.875 + 1.25 * v - w) / 15.6


def morris_lecar(g_ca, v3, v4, phi):
    def rates(v, n, i):
        m = (1 + np.tanh((v + 1.2) / 18)) / 2
        dv = (i - g_ca * m * (v - 120) - 8 * n * (v + 84) - 2 * (v + 60)) / 20
        return dv, phi * ((1 + np.tanh((v - v3) / v4)) / 2 - n) * np.cosh((v - v3) / (2 * v4))

    return rates


def hodgkin_huxley(v, m, h, n, i):
    return (
        i - 120 * m**3 * h * (v - 115) - 36 * n**4 * (v + 12) - 0.3 * (v - 10.6),
        0.1 * (25 - v) / np.expm1((25 - v) / 10) * (1 - m) - 4 * np.exp(-v / 18) * m,
        0.07 * np.exp(-v / 20) * (1 - h) - h / (np.exp((30 - v) / 10) + 1),
        0.01 * (10 - v) / np.expm1((10 - v) / 10) * (1 - n) - 0.125 * np.exp(-v / 80) * n,
    )


def reduced(v, n, i):
    alpha = 0.1 * (25 - v) / np.expm1((25 - v) / 10)
    rates = hodgkin_huxley(v, alpha / (alpha + 4 * np.exp(-v / 18)), 0.89 - 1.1 * n, n, i)
    return rates[0], rates[3]


@pytest.mark.parametrize(
    ("name", "rates", "current", "level", "duration"),
    [
        ("fitzhugh_nagumo", fitzhugh_nagumo, 0.6, 1, 150),
        ("morris_lecar_1", morris_lecar(4, 12, 17.4, 0.067), 60, 0, 300),
        ("morris_lecar_2", morris_lecar(4.4, 2, 30, 0.04), 110, 0, 300),
        ("hodgkin_huxley", hodgkin_huxley, 10, 50, 60),
        ("hodgkin_huxley_reduced", reduced, 10, 50, 60),
    ],
)
def test_models_without_a_reset_match_scipy(name, rates, current, level, duration):
    how = {"model": name, "current": current, "duration_ms": duration, "dt_ms": 0.002}
    run = cell(**how, reset_style="interpolated", traces=True).isel(neuron=0)
    traces = np.array([run[f"trace_{variable}"] for variable in MODELS[name].variables])

    def rising(_, y):
        return y[0] - level

    rising.direction = 1
    exact = solve_ivp(
        lambda _, y: rates(*y, current), (0, duration), traces[:, 0], "DOP853",
        run.trace_time_ms.values[::500], events=rising, rtol=1e-10, atol=1e-10,
    )  # fmt: skip
    assert len(exact.t_events[0]) >= 3
    np.testing.assert_allclose(run.spike_time_ms, exact.t_events[0], atol=1.1 / 1024)
    np.testing.assert_allclose(traces[:, ::500], exact.y, atol=0.01)
    np.testing.assert_allclose(spike_times(**how), exact.t_events[0] + 0.001, atol=0.00101)


@pytest.mark.parametrize("v0", [10, 25])
def test_hodgkin_huxley_is_smooth_where_its_rates_are_zero_over_zero(v0):
    at, beside = (
        cell(model="hodgkin_huxley", v0=v, duration_ms=5, traces=True) for v in (v0, v0 + 1e-7)
    )
    assert at.status == "ok"
    np.testing.assert_allclose(at.trace_v, beside.trace_v, atol=1e-4)
