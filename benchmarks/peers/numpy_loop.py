"""The 2003 network as a NumPy loop written for speed. It records spikes only."""

import time

import numpy as np

N, N_EXC, STEPS, TRANSIENT = 1000, 800, 1000, 200


def run(seed: int) -> dict[str, float]:
    started = time.perf_counter()
    rng = np.random.Generator(np.random.SFC64(seed))
    r, is_exc = rng.random(N), np.arange(N) < N_EXC
    a, b = np.where(is_exc, 0.02, 0.02 + 0.08 * r), np.where(is_exc, 0.2, 0.25 - 0.05 * r)
    c, d = np.where(is_exc, -65 + 15 * r**2, -65), np.where(is_exc, 8 - 6 * r**2, 2)
    gain = np.where(is_exc, 5.0, 2.0)
    weights = rng.random((N, N), np.float32)  # a row for each source
    weights *= np.where(is_exc, 0.5, -1).astype(np.float32)[:, None]
    v = np.full(N, -65.0)
    u, fired, spikes, scratch = b * v, np.empty(0, int), [], np.empty(N)

    built = time.perf_counter()
    noise = rng.standard_normal((STEPS, N))
    noise *= gain
    noise += 140
    for drive in noise:
        drive += weights[fired].sum(axis=0)
        drive -= u
        for _ in range(2):
            np.multiply(v, 0.04, out=scratch)
            scratch += 5
            scratch *= v
            scratch += drive
            scratch *= 0.5
            v += scratch
        u += a * (b * v - u)
        (fired,) = (v >= 30).nonzero()
        v[fired] = c[fired]
        u[fired] += d[fired]
        spikes.append(fired)
    loop_s = time.perf_counter() - built
    rate_hz = sum(map(len, spikes[TRANSIENT:])) / N / (STEPS - TRANSIENT) * 1000
    return {"build_s": built - started, "loop_s": loop_s, "rate_hz": rate_hz}
