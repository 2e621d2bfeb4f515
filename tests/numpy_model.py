"""The 2003 network in plain NumPy, as docs/model.md states it. It uses none of our code."""

import numpy as np


def step(name, v, u, current, a, b, h):
    def dv(v, u):
        return 0.04 * v**2 + 5 * v + 140 - u + current

    def du(v, u):
        return a * (b * v - u)

    if name == "euler":
        return v + h * dv(v, u), u + h * du(v, u)
    if name == "u_first":
        u = u + h * du(v, u)
        return v + h * dv(v, u), u
    if name in ("v_first", "izhikevich2003"):
        for part in (h,) if name == "v_first" else (h / 2, h / 2):
            v = v + part * dv(v, u)
        return v, u + h * du(v, u)

    def f(y):
        return np.array([dv(*y), du(*y)])

    y = np.array([v, u])
    k1 = f(y)
    k2 = f(y + h / 2 * k1)
    if name == "rk2":
        return y + h * k2
    k3 = f(y + h / 2 * k2)
    return y + h / 6 * (k1 + 2 * k2 + 2 * k3 + f(y + h * k3))


def crossing(advance):
    """The share of the step at which `advance(share)` reaches 30: 8 halvings, then a line."""
    low, high = 0.0, 1.0
    for _ in range(8):
        middle = (low + high) / 2
        low, high = (middle, high) if advance(middle) < 30 else (low, middle)
    if advance(low) >= 30:
        return low
    return low + (high - low) * (30 - advance(low)) / (advance(high) - advance(low))


def simulate(r, n_exc, weights, noise, *, integrator, reset_style, dt, hold_steps):
    """`noise` has a row for each `hold_steps` steps, which is also how long a pulse lasts.

    Returns the spikes as sorted (time, neuron), and v at each whole ms.
    """
    is_exc = np.arange(len(r)) < n_exc
    a, b = np.where(is_exc, 0.02, 0.02 + 0.08 * r), np.where(is_exc, 0.2, 0.25 - 0.05 * r)
    c, d = np.where(is_exc, -65 + 15 * r * r, -65), np.where(is_exc, 8 - 6 * r * r, 2)
    v, u = np.full(len(r), -65.0), b * -65
    held, sent, spikes, samples = np.zeros(len(r), bool), [], [], []
    per_ms = round(1 / dt)
    for k in range(len(noise) * hold_steps):
        current = noise[k // hold_steps] + sum(sent[-hold_steps:])
        old_v, old_u = v, u
        v, u = step(integrator, v, u, current, a, b, dt)
        v, u = np.where(held, 30, v), np.where(held, old_u, u)
        fired = (v >= 30) & ~held
        sent.append(weights[fired].sum(axis=0))
        if (k + 1) % per_ms == 0:
            samples.append(np.minimum(v, 30))
        if reset_style == "interpolated":
            for i in np.flatnonzero(fired):
                cell = current[i], a[i], b[i]
                start = integrator, old_v[i], old_u[i], *cell
                share = crossing(lambda share, start=start: step(*start, share * dt)[0])
                moment = k + 1 - (1 - share)
                u_then = step(*start, share * dt)[1]
                v[i], u[i] = step(integrator, c[i], u_then + d[i], *cell, (k + 1 - moment) * dt)
                tick = (np.floor(moment / per_ms * 1024) + 1) / 1024
                spikes.append((min(tick, (k + 1) / per_ms), i))
            continue
        spikes += [((k + 1) / per_ms, i) for i in np.flatnonzero(fired)]
        due, held = (held, fired) if reset_style == "hold_peak" else (fired, held)
        v, u = np.where(due, c, v), np.where(due, u + d, u)
    return sorted(spikes), np.array(samples)
