"""The field's own benchmarks, and the published networks at their full size."""

from typing import Any

import numpy as np
import yaml

import izhi_core
from benchmarks.engine import compare, izhi
from benchmarks.harness import ROOT, interleave, on_cores, peer, released, table
from benchmarks.scaling import in_a_new_process
from izhi_core.models.presets import resolve
from izhi_core.models.presets.potjans2014 import LAYERS

NEST_SCALE = 0.3


def shipped(name: str) -> dict[str, Any]:
    study = yaml.safe_load((ROOT / "config" / "studies" / f"{name}.yaml").read_text("utf-8"))
    return {"preset": study["preset"], **study["base"]}


def speed() -> None:
    with on_cores(1), peer("brian2_circuits", "coba") as brian2:
        coba = izhi("vogels_abbott2005", integrator="euler", refractory_ms=4.9)
        contenders = {"Brian2": brian2, "izhi": coba, "izhi, rk2": izhi("vogels_abbott2005")}
        compare("COBA, 1 s, one core", contenders, "Brian2", 11, rates_within=0.15)
    with on_cores(1), peer("brian2_circuits", "vogels2011") as brian2:
        contenders = {"Brian2": brian2, "izhi": izhi(**shipped("vogels2011"))}
        compare("Vogels's plastic network, 10 s, one core", contenders, "Brian2", 1)
    network = resolve("potjans2014", {"scale": NEST_SCALE}).model_dump_json(exclude_defaults=True)
    with on_cores(2), peer("nest", "potjans2014", 2, network) as nest:
        contenders = {
            "NEST": nest,
            "izhi": izhi("potjans2014", 2, scale=NEST_SCALE, duration_ms=1000),
        }
        compare(f"The microcircuit at scale {NEST_SCALE}, 1 s, two threads", contenders, "NEST", 1)
    with on_cores(1), released() as before:
        learning = izhi("izhikevich2006", duration_ms=100_000)
        found = interleave({"2006": learning, "default": before}, 5)
    second_ms, default_ms = 10 * found["2006"]["loop_s"], 1000 * found["default"]["loop_s"]
    header = [
        "The 2006 network, 100 s, one core",
        "ms for a second",
        "in the release's default runs",
    ]
    table(header, [["izhi", second_ms, second_ms / default_ms]])


def microcircuit() -> None:
    with on_cores(2):
        found = in_a_new_process(preset="potjans2014", threads=2, duration_ms=2500)
    rows = [["the reference", *(each[-1] for each in LAYERS.values())]]
    rows.append(["izhi", *(found[f"{name}_hz"] for name in LAYERS)])
    table(["The full microcircuit, 0.5 to 2.5 s (Hz)", *LAYERS], rows)
    needs = [found["build_s"], found["loop_s"] / 2.5, found["peak_mb"]]
    table(
        ["Two threads", "build (s)", "loop (s for a second)", "peak memory (MB)"],
        [["izhi", *needs]],
    )
    if found["peak_mb"] > 4000 or np.abs(np.divide(rows[1][1:], rows[0][1:]) - 1).max() > 0.1:
        raise SystemExit("the microcircuit misses its rates or its memory")


def learning() -> None:
    """Beside Brian2's values, from four and three seeds."""
    song = shipped("song2000") | {"keep_ms": [50_000, 100_000]}
    vogels = shipped("vogels2011") | {"keep_ms": [9000, 10_000]}
    wanted = [
        (song, "cell", "rate_hz", "Song's cell, 50 to 100 s (Hz)", "23.1 ± 0.6"),
        (song, "cell", "weak_fraction", "its share of weak synapses", "0.241 ± 0.017"),
        (song, "cell", "strong_fraction", "its share of strong synapses", "0.190 ± 0.003"),
        (vogels, "excitatory", "rate_hz", "Vogels's network, 9 to 10 s, E (Hz)", "8.7 ± 0.4"),
        (vogels, "inhibitory", "rate_hz", "I (Hz)", "8.7 ± 0.1"),
        (vogels, "excitatory", "mean_weight", "its mean weight (µS)", "0.00149 ± 0.00003"),
    ]
    metrics = {
        id(each): [izhi_core.analyse(izhi_core.simulate(seed, **each)) for seed in range(4)]
        for each in (song, vogels)
    }
    rows = []
    for model, population, measure, name, brian2 in wanted:
        values = [float(each[measure].sel(population=population)) for each in metrics[id(model)]]
        rows.append([name, f"{np.mean(values):.3g} ± {np.std(values, ddof=1):.1g}", brian2])
    table(["Mean ± standard deviation over seeds", "izhi", "Brian2"], rows)


def main() -> None:
    speed()
    microcircuit()
    learning()
