"""Write tests/data/circuit_peers.json: conductances, wiring and learning in NEST and Brian2.

Run it in the peers' environment. It uses none of our code. Each entry holds the input as a study
would give it, beside the peer's result.
"""

import json
import warnings
from pathlib import Path

import brian2 as b2
import nest
import numpy as np

CELL = {"c_m": 0.25, "r_m": 40.0, "v_threshold": 15.0, "refractory_ms": 2.0}  # nF, MΩ, mV, ms
NEST_CELL = {"C_m": 250.0, "E_L": 0.0, "V_m": 0.0, "V_reset": 0.0, "V_th": 15.0, "t_ref": 2.0}
CONDUCTING = NEST_CELL | {"g_L": 25.0, "E_ex": 60.0, "E_in": -20.0}
CONDUCTING |= {"tau_syn_ex": 2.0, "tau_syn_in": 6.0}
NEST_MODELS = {"exponential": "iaf_cond_exp", "alpha": "iaf_cond_alpha"}
STEPS = (0.5, 0.05)
N, TRANSIENT, DURATION = 400, 200, 2200


def start_nest(dt, seed=1):
    nest.ResetKernel()
    nest.set(resolution=dt, rng_seed=seed)


def synapses(kind):
    return [
        {"kind": kind, "tau_ms": 2.0, "reversal_mv": 60.0},
        {"kind": kind, "tau_ms": 6.0, "reversal_mv": -20.0},
    ]


def rates_of(cells):
    recorder = nest.Create("spike_recorder")
    nest.Connect(cells, recorder)
    nest.Simulate(DURATION + 20)
    times, senders = recorder.events["times"], recorder.events["senders"] - cells[0].global_id
    kept = (times > TRANSIENT) & (times <= DURATION)
    return np.bincount(senders[kept], minlength=N) * 1000 / (DURATION - TRANSIENT)


def with_error(rates):
    return {"rate_hz": np.mean(rates), "error_hz": np.std(rates, ddof=1) / np.sqrt(len(rates))}


def potentials():
    """Conductances several times the leak, which take v most of the way to their reversals."""
    trains, weights = ([2.0, 3.0, 3.5, 20.0], [8.0, 9.0, 20.0]), (0.08, 0.06)
    for dt in STEPS:
        for kind, model in NEST_MODELS.items():
            start_nest(dt)
            cell = nest.Create(model, 1, CONDUCTING | {"V_th": 100.0})
            for times, weight, sign in zip(trains, weights, (1, -1), strict=True):
                source = nest.Create("spike_generator", {"spike_times": times})
                nest.Connect(source, cell, syn_spec={"weight": 1000 * sign * weight, "delay": 1.0})
            meter = nest.Create("voltmeter", {"interval": 1.0})
            nest.Connect(meter, cell)
            nest.Simulate(42)
            given = {"dt_ms": dt, "trains": trains, "weights": weights, "synapses": synapses(kind)}
            yield {"peer": "NEST", "what": kind, **given, "v": list(meter.events["V_m"][:39])}


def poisson_conductances():
    for dt in STEPS:
        for kind, weight in (("exponential", 0.004), ("alpha", 0.0015)):
            start_nest(dt)
            cells, stimulus = nest.Create(NEST_MODELS[kind], N, CONDUCTING), []
            for synapse, hz, sign in zip(synapses(kind), (2500.0, 800.0), (1, -1), strict=True):
                source = nest.Create("poisson_generator", {"rate": hz})
                nest.Connect(source, cells, syn_spec={"weight": 1000 * sign * weight})
                stimulus.append({"kind": "poisson", "rate_hz": hz, "weight": weight})
                stimulus[-1]["synapse"] = synapse
            given = {"dt_ms": dt, "stimulus": stimulus}
            yield {"peer": "NEST", "what": kind, **given} | with_error(rates_of(cells))


def wirings():
    """N Poisson sources onto N cells, in 16 networks each."""
    sine = {"kind": "sines", "frequency_hz": 8.0, "amplitude": 30.0, "offset": 30.0}
    normal = {"normal": [0.5, 0.5], "min": 0}
    cases = {
        "out_degree": ({"out_degree": 40}, {"rule": "fixed_outdegree", "outdegree": 40}),
        "total": ({"total": 16000, "weight": 1.0}, {"rule": "fixed_total_number", "N": 16000}),
        "one_to_one": ({"one_to_one": True, "weight": 12.0}, {"rule": "one_to_one"}),
        "lognormal": ({"in_degree": 40, "weight": {"lognormal": [0.7, 1.4]}}, None),
        "bounded": ({"in_degree": 60, "weight": normal}, None),
        "delays": ({"total": 16000, "delay_ms": {"normal": [30.0, 15.0], "min": 1.0}}, None),
        "waveform": ({"in_degree": 30, "weight": 1.0}, None),
        "lesion": ({"in_degree": 80, "weight": 1.0}, None),
    }  # fmt: skip
    for dt in STEPS:
        for what, (projection, rule) in cases.items():
            rule = rule or {"rule": "fixed_indegree", "indegree": projection.get("in_degree")}
            rule = cases["total"][1] if what == "delays" else rule
            varies, rates = what in ("waveform", "delays"), []
            for seed in range(1, 17):
                start_nest(dt, seed)
                cells = nest.Create("iaf_psc_delta", N, NEST_CELL | {"tau_m": 10.0})
                parrots = nest.Create("parrot_neuron", N)
                waving = {"rate": 30.0, "amplitude": 30.0 * varies, "frequency": 8.0}
                source = nest.Create("sinusoidal_poisson_generator", waving)
                nest.Connect(
                    source,
                    parrots[: N // 2] if what == "lesion" else parrots,
                    syn_spec={"delay": dt},
                )
                weight, delay = projection.get("weight", 1.0), 1.0
                if what == "lognormal":
                    weight = nest.random.lognormal(np.log(0.7 / np.sqrt(5)), np.sqrt(np.log(5)))
                if what == "bounded":
                    weight = nest.math.redraw(nest.random.normal(0.5, 0.5), 0.0, np.inf)
                if what == "delays":
                    delay = nest.math.redraw(nest.random.normal(30.0, 15.0), 1.0, np.inf)
                repeats = {"allow_multapses": "total" in projection}
                nest.Connect(parrots, cells, rule | repeats, {"weight": weight, "delay": delay})
                rates.append(rates_of(cells).mean())
            sources = {
                "spikes": {"rate_hz": sine if varies else 30},
                "silence": 0.5 * (what == "lesion"),
            }
            given = {"sources": sources, "projection": {"delay_ms": 1} | projection}
            yield {"peer": "NEST", "what": what, "dt_ms": dt, **given} | with_error(rates)


def trains(seed, count, n):
    """On a grid of 0.5 ms, close enough for many pairs to coincide."""
    rng = np.random.default_rng(seed)
    return [sorted(0.5 * rng.choice(np.arange(4, 560), count, replace=False)) for _ in range(n)]


PRE, POST, DELAYS = trains(1, 30, 4), trains(2, 25, 2), [0.0, 0.5, 3.0, 11.5]
CLIP = "w = clip(w + {}, 0.2, 1)"
RULES = [
    (
        {"rule": "stdp", "a_plus": 0.1, "a_minus": 0.07, "tau_plus_ms": 15, "tau_minus_ms": 25},
        ["q_post += w", "x += 1", CLIP.format("-0.07 * y")],
        ["y += 1", CLIP.format("0.1 * x")],
    ),
    (
        {"rule": "stdp", "a_plus": 0.2, "a_minus": 0.1, "pairs": "nearest"}
        | {"update": "multiplicative"},
        ["q_post += w", "x = 1", CLIP.format("-0.1 * y * (w - 0.2) / 0.8")],
        ["y = 1", CLIP.format("0.2 * x * (1 - w) / 0.8")],
    ),
    (
        {"rule": "inhibitory", "learning_rate": 0.01, "target_hz": 90},
        ["x += 1", CLIP.format("0.01 * (y - 3.6)"), "q_post += w"],
        ["y += 1", CLIP.format("0.01 * x")],
    ),
    (
        {"rule": "hebbian", "learning_rate": 0.02, "tau_ms": 20, "forgetting": 3},
        ["q_post += w", "x += 1", CLIP.format("0.02 * y")],
        ["y += 1", CLIP.format("0.02 * (x - 3)")],
    ),
]  # fmt: skip


def generator(times, dt):
    """Brian2 stamps a spike with the start of its step."""
    neurons = np.repeat(np.arange(len(times)), [len(each) for each in times])
    return neurons, (np.concatenate(times) - dt) * b2.ms


def learning():
    """The last weights, by source and target, and the sum of those that each target was sent."""
    for dt in STEPS:
        for rule, on_pre, on_post in RULES:
            b2.start_scope()
            b2.defaultclock.dt = dt * b2.ms
            sources = b2.SpikeGeneratorGroup(len(PRE), *generator(PRE, dt))
            fires = np.zeros((round(300 / dt), len(POST)))
            for i, times in enumerate(POST):
                fires[np.rint(np.array(times) / dt).astype(int) - 1, i] = 1
            table = {"fires": b2.TimedArray(fires, dt * b2.ms)}
            targets = b2.NeuronGroup(
                len(POST), "q : 1", threshold="fires(t, i) > 0", namespace=table
            )
            model = f"""w : 1
                dx/dt = -x / ({rule.get("tau_plus_ms", 20)} * ms) : 1 (event-driven)
                dy/dt = -y / ({rule.get("tau_minus_ms", 20)} * ms) : 1 (event-driven)"""
            links = b2.Synapses(
                sources, targets, model, on_pre="\n".join(on_pre), on_post="\n".join(on_post)
            )
            links.connect()
            links.w, links.pre.delay = 0.5, np.array(DELAYS)[links.i[:]] * b2.ms
            b2.run(300 * b2.ms)
            found = {"weights": list(links.w[:]), "sent": list(targets.q[:])}
            given = {"dt_ms": dt, "plasticity": rule | {"w_min": 0.2, "w_max": 1}}
            yield {"peer": "Brian2", "what": rule["rule"], **given, **found}


def short_term():
    """The weight that each spike of the first of `PRE` delivers."""
    for dt in STEPS:
        for u, recovery, facilitation in ((0.5, 800.0, 0.0), (0.1, 100.0, 1000.0)):
            start_nest(dt)
            recorder, parrots = nest.Create("weight_recorder"), nest.Create("parrot_neuron", 2)
            own = {"U": u, "u": u, "x": 1.0, "tau_rec": recovery, "tau_fac": facilitation}
            nest.CopyModel("tsodyks2_synapse", "own", own | {"weight_recorder": recorder})
            nest.Connect(nest.Create("spike_generator", {"spike_times": PRE[0]}), parrots[0])
            nest.Connect(parrots[0], parrots[1], syn_spec="own")
            nest.Simulate(300)
            given = {"u": u, "tau_rec_ms": recovery, "tau_fac_ms": facilitation}
            found = {"short_term": given, "sent": list(recorder.events["weights"])}
            yield {"peer": "NEST", "what": f"u {u}", "dt_ms": dt, **found}


warnings.simplefilter("ignore")
nest.set_verbosity("M_ERROR")
b2.BrianLogger.log_level_error()
b2.prefs.codegen.target = "numpy"
parts = potentials, poisson_conductances, learning, short_term, wirings
result = {
    "versions": {"NEST": nest.__version__, "Brian2": b2.__version__},
    "cell": CELL,
    "trains": {"pre": PRE, "post": POST, "delays_ms": DELAYS},
    **{each.__name__: list(each()) for each in parts},
}
rounded = json.loads(
    json.dumps(result, default=float), parse_float=lambda text: float(f"{float(text):.12g}")
)
(Path(__file__).parents[1] / "data" / "circuit_peers.json").write_text(json.dumps(rounded) + "\n")
