"""Whose random numbers are whose.

By name, a number belongs to a population's neuron, counted within that population, and to a
parameter, input or projection. So nothing that is done to one part moves the numbers of another.
The spelling of every purpose is part of the results.
"""

from typing import NamedTuple

from izhi_core.engine.random import Seeds, Stream
from izhi_core.models.network import EVERYONE, Network


class ProjectionStreams(NamedTuple):
    wiring: Stream
    weight: Stream
    delay: Stream
    first_source: int  # the index of the first source's numbers


class Streams:
    """Those of some neurons of one population."""

    def __init__(self, network: Network, seeds: Seeds, population: str, members: range) -> None:
        self._network = network
        self._by_name = network.draws == "by_name"
        self._first = members.start - self._by_name * network.neurons[population].start
        self._owner = f" of {population!r}" if self._by_name and population != EVERYONE else ""
        self._network_seeds, self._noise_seeds = (
            seeds._replace(replicate=0) if network.frozen == part else seeds
            for part in ("network", "noise")
        )

    def of_input(self, key: str) -> Stream:
        return self._noise_seeds.stream(f"input {key}{self._owner}", self._first)

    def of_parameter(self, name: str | None) -> Stream:
        """None stands for the neuron's one r."""
        purpose = "r" if name is None else f"parameter {name}"
        return self._network_seeds.stream(purpose + self._owner, self._first)

    def of_projection(self, name: str) -> ProjectionStreams:
        if self._by_name:
            first, purposes = 0, [f"{each} of {name!r}" for each in ("wiring", "weight", "delay")]
        else:
            ends = {key: (x.source, x.target) for key, x in self._network.projections.items()}
            twin = sum(key < name and each == ends[name] for key, each in ends.items())
            first = self._network.neurons[ends[name][0]].start
            purposes = [f"{each} {twin}" for each in (f"wiring from {first}", "weight", "delay")]
        wiring, weight, delay = (self._network_seeds.stream(each, self._first) for each in purposes)
        return ProjectionStreams(wiring, weight, delay, first)
