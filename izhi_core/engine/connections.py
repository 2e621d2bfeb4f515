"""The synapses that a simulation has built and learnt are gathered from its groups here."""

from typing import NamedTuple

import numpy as np

from izhi_core.engine.learning import LIMB
from izhi_core.engine.simulation import Simulation
from izhi_core.engine.wiring import sparse_rows
from izhi_core.models.plasticity import BINS


class Connections(NamedTuple):
    """The synapses are sorted by source and then by target, each counted within its population."""

    source: np.ndarray
    target: np.ndarray
    weight: np.ndarray
    delay_ms: np.ndarray


def connections(simulation: Simulation, projection: str) -> Connections:
    """List a projection's synapses. Plastic weights are as they are now.

    Fixed synapses are drawn again, because delivery holds them in a packed form.
    """
    per_ms = simulation.network.steps_per_ms
    parts = [Connections(np.empty(0, int), np.empty(0, int), np.empty(0), np.empty(0))]
    for group in simulation.cell_groups:
        if projection not in group.links:
            continue
        link, pathway = group.links[projection], group.pathways.get(projection)
        starts, synapses = pathway.rows() if pathway else sparse_rows(link, per_ms)
        targets, weights, delays = np.broadcast_arrays(*synapses)
        sources = np.repeat(np.arange(len(link.sources)), np.diff(starts))
        parts.append(
            Connections(sources, targets.astype(int) + link.first, weights, delays / per_ms)
        )
    whole = Connections(*map(np.concatenate, zip(*parts, strict=True)))
    order = np.lexsort((whole.delay_ms, whole.target, whole.source))
    return Connections(*(each[order] for each in whole))


def weight_course(simulation: Simulation, projection: str, population: str) -> np.ndarray:
    """Return how the plastic weights onto a population developed, with a row for each sample.

    A row has the number of synapses in each bin of size, and then their mean size.
    """
    network = simulation.network
    rule, members = network.projections[projection].plasticity, network.neurons[population]
    sums = np.zeros((len(network.weight_times_ms) + 1, BINS + 2), np.int64)
    for group in simulation.cell_groups:
        if group.members.start in members and projection in group.pathways:
            sums += group.pathways[projection].summaries
    counts, total = sums[:, :BINS], (sums[:, BINS] + sums[:, BINS + 1] / LIMB) / LIMB
    with np.errstate(invalid="ignore"):
        course = np.column_stack([counts, total * getattr(rule, "w_max", 1) / counts.sum(axis=1)])
    return course * (np.nan if simulation.diverged else 1)
