"""Measure how often the findings are right, on randomly drawn studies whose truth is known.

    python tools/calibrate.py [NULL_STUDIES] [PLANTED_STUDIES] [SEED]

It draws studies in which nothing has an effect, and studies with one large effect.
Each is simulated once, and then judged from the first 1, 2, 3 … of its replicates.
"""

import math
import sys
import tempfile
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

import izhi_core
from izhi_core.inference.claims.claim import Claim
from izhi_core.inference.claims.ranking import claims
from izhi_core.inference.sweep import Sweep

REPLICATES = (1, 2, 3, 5, 8)
CLAIMS_OF_AN_EFFECT = ("effect", "interaction", "composition")
LARGE = 0.3  # a planted change of the rate, as a share of the higher of the two rates
_SETTLING_MS = 400
Study = dict[str, Any]


class Truth(NamedTuple):
    """The one effect of a study: as `axis` goes up, so does this population's rate."""

    axis: str
    population: str
    window: str


def null_study(rng: np.random.Generator) -> Study:
    """Draw a study whose axes only reshuffle the chance in its runs."""
    study = _circuit(rng) if rng.random() < 0.75 else _chaotic_network(rng)
    _add_windows(study, rng)
    if rng.random() < 0.3:
        others = ["cv_isi", "pairwise_correlation", "power_gamma", "silent_fraction", "lag_ms"]
        headline = ["rate_hz", "synchrony_chi", *rng.choice(others, 2, replace=False).tolist()]
        study["analysis"] = {"headline": headline}
    return study | {"seed": int(rng.integers(2**31))}


def planted_study(rng: np.random.Generator) -> tuple[Study, Truth]:
    """Draw a circuit in which a current changes the rate of one population, in one window."""
    study = _circuit(rng)
    _add_windows(study, rng)
    base, windows = study["base"], study.get("windows", {"": [0, study["base"]["duration_ms"]]})
    target, window = str(rng.choice(list(base["populations"]))), str(rng.choice(list(windows)))
    for projection in base["projections"].values():
        if projection["source"] == target:  # so that the others change less than it does
            projection["weight"] /= 10
    start_ms, stop_ms = windows[window]
    step = {"kind": "step", "start_ms": start_ms, "stop_ms": stop_ms, "amplitude": 0}
    base["populations"][target]["stimulus"].append(step)
    axis = f"populations.{target}.stimulus.2.amplitude"
    largest = float(rng.choice([-1, 1]) * rng.uniform(3, 8))
    values = np.linspace(0, largest, rng.integers(2, 5)).round(2).tolist()
    if rng.random() < 0.5:  # the others keep their axes without an effect
        del study["cases"], study["baseline"]
    study["grid"] = {axis: values}
    return study | {"seed": int(rng.integers(2**31))}, Truth(axis, target, window)


def _circuit(rng: np.random.Generator) -> Study:
    """Draw up to four coupled populations, with cases that divide their noise between two sources.

    The variance of the sum stays the same, so every case has the same distribution of runs.
    """
    names = rng.choice(
        ["E", "PV", "SOM", "VIP", "relay"], rng.integers(1, 5), replace=False
    ).tolist()
    sds = {name: rng.uniform(3, 7) for name in names}
    populations = {
        name: {
            "size": int(rng.choice([10, 20, 40, 80])),
            "cell_type": str(rng.choice(["RS", "FS", "LTS", "IB"])),
            "current": round(rng.uniform(1, 4), 2),
            "parameters": {"v0": {"uniform": [-75, -50]}},
            "stimulus": [{"kind": "noise", "name": source, "sd": sds[name]} for source in "ab"],
        }
        for name in names
    }
    projections = {
        f"{source}_{target}": {
            "source": source,
            "target": target,
            "probability": 0.3,
            "weight": rng.uniform(-30, 15) / populations[source]["size"],
        }
        for source in names
        for target in names
        if rng.random() < 0.6
    }
    cases = {}
    for k in range(rng.integers(2, 6)):
        angle = rng.uniform(0.02, math.pi / 2 - 0.02)
        cases[f"mix {k}"] = {
            f"populations.{name}.stimulus.{source}.sd": sd * share
            for name, sd in sds.items()
            for source, share in enumerate((math.cos(angle), math.sin(angle)))
        }
    base = {"dt_ms": 0.5, "populations": populations, "projections": projections}
    study = {"preset": "network", "base": base, "cases": cases, "baseline": {"case": "mix 0"}}
    if rng.random() < 0.3:
        study["grid"] = {
            f"populations.{names[0]}.current": _nearly(populations[names[0]]["current"], rng)
        }
    return study


def _chaotic_network(rng: np.random.Generator) -> Study:
    """Draw a small network of 2003 with strong synapses, in which any nudge changes every spike."""
    size = int(rng.choice([100, 150, 250]))
    scale = rng.uniform(0.4, 0.8) * 1000 / size
    base = {"n_neurons": size, "weight_exc": 0.5 * scale, "weight_inh": scale}
    grid = {"thalamic_gain_exc": _nearly(rng.uniform(4.5, 7), rng)}
    if rng.random() < 0.5:
        grid["v0_spread_mv"] = _nearly(0, rng)
    return {"base": base, "grid": grid}


def _nearly(value: float, rng: np.random.Generator) -> list[float]:
    """Give a few values that are too close to one another to have an effect."""
    return [round(value, 2) + k * 1e-4 for k in range(rng.integers(2, 5))]


def _add_windows(study: Study, rng: np.random.Generator) -> None:
    """Set the length of the runs, and give half of the studies two or three windows."""
    length_ms = int(rng.choice([400, 700, 1200]))
    count = int(rng.choice([1, 1, 2, 3]))
    starts = [_SETTLING_MS + k * (length_ms + _SETTLING_MS // 2) for k in range(count)]
    study["base"] |= {"transient_ms": _SETTLING_MS, "duration_ms": starts[-1] + length_ms}
    if count > 1:
        study["windows"] = {f"w{k}": [start, start + length_ms] for k, start in enumerate(starts)}


def simulated(study: Study, replicates: int) -> xr.Dataset:
    """Run a study on one core, and keep only its metrics."""
    with tempfile.TemporaryDirectory() as folder:
        study = study | {"replicates": replicates}
        return izhi_core.sweep(study, cores=1, results=folder, progress=False).metrics


def claims_from(metrics: xr.Dataset, replicates: int) -> list[Claim]:
    """Give the claims that the first so many replicates lead to."""
    return claims(Sweep(metrics.isel(replicate=slice(replicates))))


def is_large(metrics: xr.Dataset, truth: Truth) -> bool:
    """Tell from plain means whether the planted current changed the rate enough to count."""
    rates = metrics.rate_hz.sel(population=truth.population)
    rates = rates.sel(window=truth.window) if truth.window else rates
    rates = rates.mean([dim for dim in rates.dims if dim != truth.axis]).values
    return bool(abs(rates[-1] - rates[0]) >= LARGE * max(rates[0], rates[-1]) > 0)


def leads_with(claim: Claim, truth: Truth) -> bool:
    """Tell whether a claim is the planted effect, with its sign, population and window."""
    about = claim.kind, claim.axis, claim.measure, claim.population, claim.window
    if about != ("effect", truth.axis, "rate_hz", truth.population, truth.window):
        return False
    before, after = (claim.sweep.labels[truth.axis][x.at[truth.axis]] for x in claim.lead.places)
    return bool(claim.lead.estimate * (after - before) > 0)


def false_alarms(count: int, seed: int, replicates: Sequence[int]) -> Iterator[list[bool]]:
    """Yield for each null study whether it claims an effect, at each number of replicates."""
    for k in range(count):
        metrics = simulated(null_study(np.random.default_rng([seed, 0, k])), max(replicates))
        yield [
            any(claim.kind in CLAIMS_OF_AN_EFFECT for claim in claims_from(metrics, n))
            for n in replicates
        ]


def hits(count: int, seed: int, replicates: Sequence[int]) -> Iterator[list[bool]]:
    """Yield for each study with a large effect whether that leads, at each number of replicates."""
    for k in range(count):
        study, truth = planted_study(np.random.default_rng([seed, 1, k]))
        metrics = simulated(study, max(replicates))
        if is_large(metrics, truth):
            yield [leads_with(claims_from(metrics, n)[0], truth) for n in replicates]


def main(nulls: int = 150, planted: int = 100, seed: int = 2024) -> None:
    """Print the table of docs/reference/findings.md."""
    print("| Replicates |", " | ".join(map(str, REPLICATES)), "|")
    print("|---" * (1 + len(REPLICATES)) + "|")
    for what, outcomes in (
        ("null studies, those that claim an effect", false_alarms(nulls, seed, REPLICATES)),
        ("planted effects, those that lead", hits(planted, seed, REPLICATES)),
    ):
        table = np.array(list(outcomes))
        shares = " | ".join(f"{share:.1%}" for share in table.mean(axis=0))
        print(f"| Of {len(table)} {what} | {shares} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
