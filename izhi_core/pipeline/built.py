"""What a run is built of, as tables."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from izhi_core.engine.build import CellGroup
from izhi_core.engine.census import connections
from izhi_core.engine.group import Group
from izhi_core.engine.simulation import Simulation
from izhi_core.models.network import Network


class Built(NamedTuple):
    """`neurons` has a row for each neuron, by its number in the network, and `connections` one
    for each synapse, as they are before the first step."""

    neurons: pd.DataFrame
    connections: pd.DataFrame


def build(network: Network, seed: int, replicate: int) -> Built:
    simulation = Simulation(network, seed, replicate)
    neurons = pd.concat([_neurons(group) for group in simulation.groups]).rename_axis("neuron")
    columns = ["projection", "source", "target", "weight", "delay_ms"]
    parts = []
    for name, projection in network.projections.items():
        part = pd.DataFrame(connections(simulation, name)._asdict())
        part["source"] += network.neurons[projection.source].start
        part["target"] += network.neurons[projection.target].start
        codes = np.full(len(part), len(parts))
        parts.append(part.assign(projection=pd.Categorical.from_codes(codes, [*network.projections])))
    joined = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=columns)
    return Built(neurons, joined[columns])


def _neurons(group: Group) -> pd.DataFrame:
    columns: dict[str, Any] = {"population": group.name}
    if (names := group.network.roster(group.name).names) is not None:
        columns["name"] = [*names, *[None] * (len(group.members) - len(names))]
    if any(each.silence for each in group.network.populations.values()):
        lesion = group.outbox.lesion
        columns["silenced"] = lesion.is_silenced.astype(bool) if lesion else False
    if isinstance(group, CellGroup):
        starts = zip(group.model.variables, group.cells.state, strict=True)
        columns |= group.values | {f"{name}0": values for name, values in starts}
    return pd.DataFrame(columns, index=group.members)
