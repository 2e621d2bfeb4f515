"""These are the faults of earlier releases, and the networks that each one touched.

A correction joins the identity of those networks only. Their stored runs are thus never reused, and
all other runs are.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from izhi_core.models.distributions import Drawn
from izhi_core.models.network import EVERYONE, Network
from izhi_core.models.stimuli.random_inputs import Poisson, RandomInput
from izhi_core.models.wiring.edge_list import EdgeFile


class Correction(NamedTuple):
    """A correction is a fault that was mended, with a test for the networks that it touched."""

    name: str  # part of identities, so never to be changed
    touches: Callable[[Network], bool]
    reason: str | None  # completes the sentence "izhi 0.1.0 …", if that release had the fault


def _has_decaying_synapses(network: Network) -> bool:
    kinds = (each.kind for name in network.cells for each in network.synapses_of(name))
    return any(kind in ("exponential", "alpha") for kind in kinds)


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
    """Tell whether 0.1.0 gave the network other random numbers, or rounded their sum otherwise.

    0.1.0 drew by a neuron's number in the whole network, as `draws: by_number` still does, and by
    an input's place in its list.
    """
    if _has_reordered_inputs(network) or _has_several_currents(network):
        return True
    return network.draws == "by_name" and _has_named_draws(network)


def _has_reordered_inputs(network: Network) -> bool:
    """Tell whether any random input has another key, or is added in another order, than then."""
    for name, population in network.populations.items():
        listed = [each for each in population.stimulus if isinstance(each, RandomInput)]
        by_place = [(str(i), each) for i, each in enumerate(listed)]
        if listed and list(network.random_inputs(name).items()) != by_place:
            return True
        if any(isinstance(each, Poisson) for each in listed[:-1]):
            return True
    return False


def _has_several_currents(network: Network) -> bool:
    """Tell whether a population adds up unlike synaptic currents, which now have a fixed order."""
    return any(
        len({each.key for each in network.synapses_of(name) if not each.is_jump}) > 1
        for name in network.cells
    )


def _has_named_draws(network: Network) -> bool:
    """Tell whether anything is drawn whose random numbers now belong to a name."""
    for name, population in network.populations.items():
        has_random_input = any(isinstance(each, RandomInput) for each in population.stimulus)
        if name != EVERYONE and (has_random_input or not population.is_fixed):
            return True
    return any(
        isinstance(each.weight, Drawn)
        or isinstance(each.delay_ms, Drawn)
        or not (each.is_dense or each.matrix)
        for each in network.projections.values()
    )


def _has_float32_half_steps(network: Network) -> bool:
    """Tell whether 0.2.0 rounded a listed delay otherwise, as float32 put it beside a half step."""
    for each in network.projections.values():
        delays = each.file.listed.delays if isinstance(each.file, EdgeFile) else None
        if each.file and delays and delays.ms is not delays.stored_ms:
            rows = each.file.content.rows
            both = np.array([delays.ms[rows], delays.stored_ms[rows]]) + each.given_delays_ms[0]
            now, then = np.floor(both * network.steps_per_ms + 0.5)
            if (now != then).any():
                return True
    return False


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
    Correction("half steps", _has_float32_half_steps, reason=None),
)
BORROWED_CODE = "did not notice edits to what a model's file imports"


def without_borrowed_code(content: dict[str, Any]) -> dict[str, Any]:
    """Return a network's description as 0.1.0 had it, or the very same one if that is no other.

    A user's model is now known by its file and, after a "+", by what that file imports.
    """
    changed = {
        name: each | {"model": each["model"].partition("+")[0]}
        for name, each in content["populations"].items()
        if "+" in each.get("model", "")
    }
    return content | {"populations": content["populations"] | changed} if changed else content
