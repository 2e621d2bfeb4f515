"""Faults of earlier releases, and the networks that each one touched.

A correction joins the identity of those networks only. Their stored runs are thus never reused,
and all other runs are.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from izhi_core.models.distributions import Drawn
from izhi_core.models.network import EVERYONE, Network
from izhi_core.models.stimuli.random_inputs import RandomInput
from izhi_core.models.synapses import Synapse


class Correction(NamedTuple):
    name: str  # part of identities, so never to be changed
    touches: Callable[[Network], bool]
    reason: str


def _synapses(network: Network) -> Iterator[tuple[str, Synapse]]:
    """Each with the population that it acts on."""
    return ((name, each) for name in network.cells for each in network.synapses_of(name))


def _has_decaying_synapses(network: Network) -> bool:
    return any(each.kind in ("exponential", "alpha") for _, each in _synapses(network))


def _has_edges_inside_steps(network: Network) -> bool:
    stimuli = (each for population in network.populations.values() for each in population.stimulus)
    return not all(each.fits(network.steps_per_ms) for each in stimuli)


def _has_variables_beside_held_v(network: Network) -> bool:
    for population in network.cells.values():
        model = population.equations
        refractory_ms = (model.defaults | population.parameters).get("refractory_ms")
        if refractory_ms and len(model.variables) > 1:
            return True
    return False


def _draws_differently(network: Network) -> bool:
    """Than by the neuron's number and the input's place, or adds its inputs in another order."""
    by_name = network.draws == "by_name"
    for name, population in network.populations.items():
        listed = [each for each in population.stimulus if isinstance(each, RandomInput)]
        if by_name and name != EVERYONE and (listed or not population.is_fixed):
            return True
        if listed and (
            list(network.random_inputs(name).items()) != [(str(i), x) for i, x in enumerate(listed)]
            or any(each.kind == "poisson" for each in listed[:-1])
        ):
            return True
    currents = {(name, each.key) for name, each in _synapses(network) if each.kind != "delta"}
    if len(currents) > len(dict(currents)):
        return True
    return by_name and any(
        isinstance(each.weight, Drawn)
        or not (each.is_dense or each.matrix)
        or isinstance(each.delay_ms, Drawn)
        for each in network.projections.values()
    )


CORRECTIONS = (
    Correction(
        "charge",
        _has_decaying_synapses,
        "gave exponential and alpha synapses the wrong charge",
    ),
    Correction(
        "edges",
        _has_edges_inside_steps,
        "inflated or lost stimuli whose edges lie inside a step",
    ),
    Correction(
        "refractory",
        _has_variables_beside_held_v,
        "held every variable, not only v, during the refractory time",
    ),
    Correction(
        "pairing",
        _draws_differently,
        "tied random numbers to positions, which unpaired a circuit's conditions",
    ),
)
BORROWED_CODE = "did not notice edits to what a model's file imports"
