"""What a run is built of, as tables."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from izhi_core.engine.build import CellGroup
from izhi_core.engine.connections import connections
from izhi_core.engine.group import Group
from izhi_core.engine.simulation import Simulation
from izhi_core.errors import IzhiError
from izhi_core.models.network import Network
from izhi_core.pipeline.machine import memory_mb
from izhi_core.source.loading import forget_code
from izhi_core.study.conditions.design import Design
from izhi_core.study.cost import check_fits, estimate
from izhi_core.study.identity import network_digest, run_id

_MB_A_ROW = 100e-6  # while the table is put together


class Built(NamedTuple):
    """The neurons and synapses of a run, as they are before its first step.

    Attributes:
        neurons: A row for each neuron, by its number in the network.
        connections: A row for each synapse.
    """

    neurons: pd.DataFrame
    connections: pd.DataFrame


def build(network: Network, seed: int, replicate: int) -> Built:
    """Build a network without running it, and give its neurons and synapses as tables."""
    cost, synapses = estimate(network), sum(map(network.n_synapses, network.projections.values()))
    check_fits(cost._replace(memory_mb=cost.memory_mb + synapses * _MB_A_ROW), memory_mb())
    simulation = Simulation(network, seed, replicate)
    neurons = pd.concat([_neurons(group) for group in simulation.groups]).rename_axis("neuron")
    columns = ["projection", "source", "target", "weight", "delay_ms"]
    parts: list[pd.DataFrame] = []
    for name, projection in network.projections.items():
        part = pd.DataFrame(connections(simulation, name)._asdict())
        part["source"] += network.neurons[projection.source].start
        part["target"] += network.neurons[projection.target].start
        codes = np.full(len(part), len(parts))
        parts.append(
            part.assign(projection=pd.Categorical.from_codes(codes, [*network.projections]))
        )
    joined = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=columns)
    return Built(neurons, joined[columns])


def build_stored(run: xr.Dataset, folder: Path) -> Built:
    """Build one run of a store again, from the study that the store carries."""
    study = json.loads(run.attrs.get("study", "{}"))
    if "axes" not in study:
        raise IzhiError("this run is of no study. Give its parameters to `izhi_core.built`.")
    design = Design.from_json(study)
    forget_code()
    lost = [k for k in (*(axis.name for axis in design.axes), "replicate") if k not in run.coords]
    if lost:
        raise IzhiError(f"the run has lost its label of {lost[0]}. Select without `drop=True`.")
    index = tuple(axis.labels.index(run[axis.name].item()) for axis in design.axes)
    network, replicate = design.network(index, folder), int(run.replicate)
    if run_id(network_digest(network), design.seed, replicate) != run.run_id.values:
        raise IzhiError("a file or the engine has changed since this run. Run the study again.")
    return build(network, design.seed, replicate)


def _neurons(group: Group) -> pd.DataFrame:
    columns: dict[str, Any] = {"population": group.name}
    names = group.network.neuron_names(group.name).names
    if names is not None:
        columns["name"] = [*names, *[None] * (len(group.members) - len(names))]
    if any(each.silence for each in group.network.populations.values()):
        lesion = group.outbox.lesion
        columns["silenced"] = lesion.is_silenced.astype(bool) if lesion else False
    if isinstance(group, CellGroup):
        starts = zip(group.model.variables, group.cells.state, strict=True)
        columns |= group.values | {f"{name}0": values for name, values in starts}
    return pd.DataFrame(columns, index=group.members)
