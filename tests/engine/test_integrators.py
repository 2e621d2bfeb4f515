"""The integrators' orders of convergence."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from izhi_core import simulate

INTEGRATORS = {"izhikevich2003": 1, "euler": 1, "v_first": 1, "u_first": 1, "rk2": 2, "rk4": 4}


@pytest.mark.parametrize(("integrator", "order"), INTEGRATORS.items())
def test_integrators_converge_at_their_order(integrator, order):
    def rates(_, y):
        return 0.04 * y[0] ** 2 + 5 * y[0] + 140 - y[1] + 2, 0.02 * (0.2 * y[0] - y[1])

    times = np.arange(20.0)
    exact = solve_ivp(rates, (0, 20), (-75, -15), "DOP853", times, rtol=1e-13, atol=1e-13).y[0]
    errors = []
    for dt in (0.05, 0.025):
        cell = {"v0": -75, "current": 2, "duration_ms": 20, "traces": True}
        run = simulate(preset="cell", integrator=integrator, dt_ms=dt, **cell)
        errors.append(np.abs(run.trace_v.sel(neuron=0, trace_time_ms=times).values - exact).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)
