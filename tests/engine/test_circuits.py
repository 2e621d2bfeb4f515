"""Properties of random small circuits. A new mechanism joins the strategies here."""

import copy

import numpy as np
import pytest
from helpers import assert_same_spikes
from hypothesis import given, settings
from hypothesis import strategies as st

from izhi_core import simulate

pytestmark = pytest.mark.filterwarnings("ignore:dt_ms .* cannot resolve|width_ms is over")


def numbers(low, high):
    return st.integers(round(1000 * low), round(1000 * high)).map(lambda k: k / 1000)


def fields(**parts):
    return st.fixed_dictionaries(
        {k: x if isinstance(x, st.SearchStrategy) else st.just(x) for k, x in parts.items()}
    )


synapses = fields(kind="pulse", tau_ms=st.sampled_from([1, 3])) | fields(kind="delta")
synapses |= fields(kind=st.sampled_from(["exponential", "alpha"]), tau_ms=numbers(0.01, 3))
# An odd last digit keeps an edge off every grid.
off_grid = {"start_ms": numbers(0, 9).map(lambda x: x + 0.0001), "stop_ms": numbers(9.1, 30)}
currents = st.one_of(
    fields(kind="step", amplitude=numbers(-2, 2), **off_grid),
    fields(kind="pulse", amplitude=numbers(1, 9), width_ms=numbers(0.001, 3), **off_grid),
    fields(
        kind="pulse_train", amplitude=3, width_ms=numbers(0.001, 2), period_ms=numbers(0.05, 5),
        **off_grid,
    ),
    fields(kind="ramp", slope_per_ms=numbers(-1, 1), offset=1, **off_grid),
    fields(kind="sines", frequency_hz=numbers(0, 3000), amplitude=2, phase_deg=70, **off_grid),
    fields(kind="triangle", low=-1, high=3, period_ms=numbers(0.1, 9), **off_grid),
    fields(kind="noise", sd=1, mean=0.5, interval_ms=st.sampled_from([1, 4]), **off_grid),
    fields(kind="random_levels", low=0, high=1, interval_ms=2, **off_grid),
)  # fmt: skip
rules = st.sampled_from(
    [
        {},
        {"in_degree": 3},
        {"probability": 0.5},
        {"out_degree": 3},
        {"total": 40},
        {"autapses": False},
    ]
)
weights = st.sampled_from(
    [1.5, {"uniform": [-2, 3]}, {"normal": [1, 1], "min": 0}, {"lognormal": [1, 2]}]
)
delays = st.sampled_from([1, 3, {"uniform": [1, 4]}, {"normal": [2, 1]}])

# v is the charge that it has taken.
COUNTER = {"model": "perfect_if", "parameters": {"c_m": 1, "v_threshold": 1e9}}


def charges(dt, populations, projections):
    run = simulate(
        preset="network", dt_ms=dt, duration_ms=150, transient_ms=0, record_neurons=range(4),
        populations=populations, projections=projections,
    )  # fmt: skip
    return run.trace_v.sel(trace_time_ms=149).values


@settings(max_examples=40)
@given(currents, st.sampled_from([0.5, 0.2, 0.04]))
def test_the_charge_of_a_stimulus_does_not_depend_on_the_step(stimulus, dt):
    cells = {"a": {"size": 4, "stimulus": stimulus, **COUNTER}}
    np.testing.assert_allclose(charges(dt, cells, {}), charges(1, cells, {}), rtol=1e-9, atol=1e-9)


@settings(max_examples=25)
@given(synapses, rules, delays, numbers(0.1, 2), st.sampled_from([1, 0.5, 0.2, 0.04]))
def test_a_synapse_delivers_its_charge_at_any_step(synapse, rule, delay_ms, weight, dt):
    senders = {"size": 5, "model": "perfect_if", "parameters": {"v0": 17}}
    link = {"source": "b", "target": "a", "weight": weight, "delay_ms": delay_ms, **rule}
    cells = {"a": {"size": 4, **COUNTER}, "b": senders}
    inputs = charges(1, cells, {"p": link | {"weight": 1, "synapse": "delta"}})
    area = synapse.get("tau_ms", 1) * (np.e if synapse["kind"] == "alpha" else 1)
    found = charges(dt, cells, {"p": link | {"synapse": synapse}})
    np.testing.assert_allclose(found, inputs * np.float32(weight) * area, rtol=1e-9)


@settings(max_examples=15)
@given(synapses.filter(lambda x: x["kind"] != "delta"), rules, delays, st.sampled_from([0.5, 0.1]))
def test_a_conductance_has_its_area_at_any_step(synapse, rule, delay_ms, dt):
    """Without a leak, v closes the share 1 − e^(−∫g dt) of its distance to the reversal."""
    cells = {
        "a": {"size": 4, **COUNTER},
        "b": {"size": 5, "spikes": {"rate_hz": 99, "stop_ms": 30}},
    }
    link = {"source": "b", "target": "a", "weight": 2**-8, "delay_ms": delay_ms, **rule}
    area = charges(1, cells, {"p": link | {"synapse": synapse}})
    found = charges(dt, cells, {"p": link | {"synapse": synapse | {"reversal_mv": -40}}})
    np.testing.assert_allclose(found, -40 * (1 - np.exp(-area)), rtol=1e-7)


@settings(max_examples=10)
@given(synapses, rules, st.sampled_from([0.5, 0.1]))
def test_short_term_dynamics_do_not_depend_on_the_step(synapse, rule, dt):
    cells = {
        "a": {"size": 4, **COUNTER},
        "b": {"size": 5, "spikes": {"rate_hz": 99, "stop_ms": 30}},
    }
    link = {"source": "b", "target": "a", "delay_ms": 2, "synapse": synapse, **rule}
    link["short_term"] = {"u": 0.3, "tau_rec_ms": 40, "tau_fac_ms": 20}
    np.testing.assert_allclose(*(charges(x, cells, {"p": link}) for x in (1, dt)), rtol=1e-4)


@pytest.mark.parametrize("dt", [1, 0.25])
@pytest.mark.parametrize(("start", "stop"), [(2.3, 2.4), (2.9, 5.35)])
def test_poisson_input_counts_its_share_of_a_step(dt, start, stop):
    spikes = {"kind": "poisson", "rate_hz": 1e5, "weight": 1, "synapse": "delta"}
    cells = {"size": 2000, "stimulus": spikes | {"start_ms": start, "stop_ms": stop}, **COUNTER}
    run = simulate(
        preset="network", dt_ms=dt, duration_ms=9, transient_ms=0, populations={"a": cells}
    )
    mean = 100 * (stop - start)
    assert run.mean_voltage_mv[0, -1] == pytest.approx(mean, abs=4 * np.sqrt(mean / 2000))


NOISE = {"kind": "noise", "sd": 6, "mean": 4}
INPUTS = [
    NOISE,
    {"kind": "noise", "sd": 2, "interval_ms": 5},
    {"kind": "random_levels", "low": 0, "high": 3, "interval_ms": 10},
    {"kind": "poisson", "rate_hz": 500, "weight": 2},
    {"kind": "poisson", "rate_hz": 300, "weight": -1, "synapse": "exponential"},
]
# Every population draws the same parameters, so that few kernels are compiled.
DRAWN = {"c": {"of_r": [-65, 0, 15]}, "d": {"uniform": [2, 8]}, "v0": {"normal": [-65, 3]}}
names = st.sampled_from(["m", "x"])
links = st.builds(
    lambda rule, own: own | rule,
    rules,
    fields(source=names, target=names, weight=weights, delay_ms=delays, synapse="exponential")
    | fields(
        source=st.just("s") | names,
        target=names,
        weight=0.01,
        delay_ms=delays,
        synapse={"kind": "exponential", "reversal_mv": 0, "initial": {"uniform": [0, 0.1]}},
        plasticity={"rule": "stdp", "a_plus": 0.004, "a_minus": 0.004, "w_max": 0.03},
    ),
)


def population(size, stimulus=INPUTS):
    return {"size": size, "parameters": DRAWN, "stimulus": list(stimulus)}


def spikes_of(populations, projections, threads=1):
    run = simulate(
        threads=threads, preset="network", duration_ms=300, populations=populations,
        projections=projections,
    )  # fmt: skip
    table = run.izhi.spikes()
    table["neuron"] -= table.population.astype(str).map(run.population_start.to_series())
    return table[table.population.isin(["m", "x"])].astype(str).values.tolist()


@pytest.mark.long
@settings(max_examples=20)
@given(
    st.lists(links, min_size=1, max_size=3),
    links,
    st.sampled_from(["a", "n", "z"]),
    st.integers(3, 40),
    st.permutations(INPUTS),
)
def test_what_a_change_does_not_touch_keeps_its_spikes(circuit, extra, name, size, shuffled):
    populations = {"m": population(21), "x": population(10) | {"silence": 0.3}}
    populations["s"] = {"size": 9, "spikes": {"rate_hz": 40}}
    projections = {f"p{k}": link for k, link in enumerate(circuit)}
    before = spikes_of(populations, projections)
    assert len(before) > 50

    for n in (size, 0):
        assert spikes_of(populations | {name: population(n)}, projections) == before
    listener = projections | {name: extra | {"target": name}}
    assert spikes_of(populations | {name: population(size)}, listener, threads=3) == before
    idle = {"weight": 0, "synapse": "exponential", "plasticity": None}
    assert spikes_of(populations, projections | {name: extra | idle}) == before
    assert (
        spikes_of(populations | {name: {"size": size, "spikes": {"rate_hz": 9}}}, projections)
        == before
    )
    assert spikes_of(populations | {"m": population(21, shuffled)}, projections) == before


@pytest.mark.parametrize(
    "idle",
    [
        {"kind": "noise", "sd": 0},
        {"kind": "noise", "sd": 9, "start_ms": 5000},
        {"kind": "poisson", "rate_hz": 900, "weight": 0},
    ],
)
@pytest.mark.parametrize(
    ("preset", "key"), [("cell", "stimulus"), ("izhikevich2003", "stimulus_inh")]
)
def test_an_input_listed_first_takes_no_others_numbers(idle, preset, key):
    assert_same_spikes(*(simulate(preset=preset, **{key: x}) for x in ([NOISE], [idle, NOISE])))


def test_named_inputs_keep_their_numbers_whatever_their_strength():
    def current(first, second):
        inputs = [
            NOISE | {"name": k, "mean": 0, "sd": sd} for k, sd in (("a", first), ("b", second))
        ]
        return simulate(preset="cell", traces=True, stimulus=inputs).trace_current.values[0]

    a, b = current(1, 0), current(0, 1)
    assert abs(np.corrcoef(a, b)[0, 1]) < 4 / np.sqrt(1000)
    np.testing.assert_allclose(current(1, 2), a + 2 * b, atol=1e-12)
    np.testing.assert_allclose(current(3, 2), 3 * a + 2 * b, atol=1e-12)


def test_populations_and_projections_that_are_alike_draw_independently():
    both = {"a": population(300, [NOISE]), "b": population(300, [NOISE])}
    link = {"source": "a", "weight": {"normal": [0, 1]}}
    quiet = copy.deepcopy(both)
    quiet["a"] = {"size": 1, "parameters": {"v0": 31}}
    quiet |= {name: {"size": 300} for name in "bc"}
    for first, populations, projections in (
        (0, both, {}),
        (1, quiet, {name: link | {"target": name} for name in "bc"}),
    ):
        run = simulate(
            preset="network", duration_ms=3, transient_ms=0, populations=populations,
            projections=projections, record_neurons=range(first, first + 600),
        )  # fmt: skip
        one, other = run.trace_current.values[:, 1].reshape(2, 300)
        assert abs(np.corrcoef(one, other)[0, 1]) < 4 / np.sqrt(300)
