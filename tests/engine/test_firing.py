"""The accuracy of the reset styles."""

import numpy as np
from scipy.integrate import solve_ivp
from single_cell import spike_times


def test_interpolation_makes_spike_times_far_more_exact():
    def rates(_, y):
        return 0.04 * y[0] ** 2 + 5 * y[0] + 140 - y[1] + 10, 0.02 * (0.2 * y[0] - y[1])

    def peak(_, y):
        return y[0] - 30

    peak.terminal = True
    exact, state = [0], (-65, -13)
    for _ in range(6):
        piece = solve_ivp(
            rates, (exact[-1], 1000), state, "DOP853", events=peak, rtol=1e-11, atol=1e-11
        )
        exact.append(piece.t[-1])
        state = -65, piece.y[1, -1] + 8
    for integrator, dt, gain in (("rk4", 0.1, 20), ("rk2", 0.1, 2)):
        how = {"current": 10, "integrator": integrator, "dt_ms": dt}
        immediate, interpolated = (
            np.abs(spike_times(reset_style=style, **how)[:6] - exact[1:]).max()
            for style in ("immediate", "interpolated")
        )
        assert gain * interpolated < immediate
