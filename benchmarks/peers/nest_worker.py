"""The 2003 network, Brunel's or the microcircuit in NEST, built and run for each input line."""

import json
import sys
import time
from typing import Any

import nest
import numpy as np


def izhikevich2003(seed: int) -> Any:
    nest.set(resolution=1.0)
    r = np.random.default_rng(seed).random(1000)
    exc = nest.Create("izhikevich", 800, {"c": -65 + 15 * r[:800] ** 2, "d": 8 - 6 * r[:800] ** 2})
    inh = nest.Create("izhikevich", 200, {"a": 0.02 + 0.08 * r[800:], "b": 0.25 - 0.05 * r[800:]})
    inh.set(d=2.0)
    cells = exc + inh
    cells.set(consistent_integration=False, V_m=-65.0, U_m=-65 * np.array(cells.b))
    for source, gain, weight in ((exc, 5.0, 0.5), (inh, 2.0, -1.0)):
        nest.Connect(nest.Create("noise_generator", params={"std": gain, "dt": 1.0}), source)
        nest.Connect(source, cells, syn_spec={"weight": weight * nest.random.uniform()})
    return cells


def brunel2000(seed: int) -> Any:
    nest.set(resolution=0.1)
    neuron = {"C_m": 1.0, "tau_m": 20.0, "t_ref": 2.0, "E_L": 0.0, "V_m": 0.0}
    cells = nest.Create("iaf_psc_delta", 12500, neuron | {"V_reset": 10.0, "V_th": 20.0})
    outside = nest.Create("poisson_generator", params={"rate": 20000.0})
    for name, weight in (("exc", 0.1), ("inh", -0.5)):  # the most compact synapse that NEST has
        nest.CopyModel("static_synapse_hom_w_hpc", name, {"weight": weight, "delay": 1.5})
    nest.Connect(outside, cells, syn_spec="exc")
    nest.Connect(cells[:10000], cells, {"rule": "fixed_indegree", "indegree": 1000}, "exc")
    nest.Connect(cells[10000:], cells, {"rule": "fixed_indegree", "indegree": 250}, "inh")
    return cells


def potjans2014(seed: int) -> Any:
    """From the JSON of the preset's network, which is the third argument."""
    nest.set(resolution=0.1)
    network, groups = json.loads(sys.argv[3]), {}
    neuron = {"C_m": 250.0, "tau_m": 10.0, "t_ref": 2.0, "E_L": -65.0, "V_reset": -65.0}
    neuron |= {"V_th": -50.0, "tau_syn_ex": 0.5, "tau_syn_in": 0.5}
    for name, each in network["populations"].items():
        own = {"I_e": 1000 * each.get("current", 0.0)}
        own["V_m"] = nest.random.normal(*each["parameters"]["v0"]["normal"])
        groups[name] = nest.Create("iaf_psc_exp", each["size"], neuron | own)
        for spikes in each.get("stimulus", ()):
            outside = nest.Create("poisson_generator", params={"rate": spikes["rate_hz"]})
            nest.Connect(outside, groups[name], syn_spec={"weight": 1000 * spikes["weight"]})
    for each in network["projections"].values():
        mean, sd = (1000 * x for x in each["weight"]["normal"])
        weight = nest.math.redraw(nest.random.normal(mean, sd), *sorted([0.0, mean * np.inf]))
        delay = nest.math.redraw(nest.random.normal(*each["delay_ms"]["normal"]), 0.05, np.inf)
        synapse = {"synapse_model": "static_synapse_hpc", "weight": weight, "delay": delay}
        rule = {"rule": "fixed_total_number", "N": each["total"]}
        nest.Connect(groups[each["source"]], groups[each["target"]], rule, synapse)
    first, *others = groups.values()
    return sum(others, first)


def main(network: str, threads: int) -> None:
    nest.verbosity = nest.VerbosityLevel.ERROR
    networks = {each.__name__: each for each in (izhikevich2003, brunel2000, potjans2014)}
    print(json.dumps({"compile_s": 0.0}), flush=True)
    for line in sys.stdin:
        started = time.perf_counter()
        nest.ResetKernel()
        nest.set(local_num_threads=threads, rng_seed=int(line) + 1)
        cells = networks[network](int(line))
        recorder = nest.Create("spike_recorder")
        nest.Connect(cells, recorder)
        with nest.RunManager():  # entering it sorts the connections, which counts as building
            built = time.perf_counter()
            nest.Run(1000.0)
            loop_s = time.perf_counter() - built
        rate_hz = float((np.array(recorder.events["times"]) > 200).sum()) / len(cells) / 0.8
        result = {"build_s": built - started, "loop_s": loop_s, "rate_hz": rate_hz}
        print(json.dumps(result), flush=True)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
