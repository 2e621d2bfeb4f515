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
    name: str

    def by_source(self) -> tuple[Stream, Stream]:
        """For the rules in which sources choose: who has how many synapses, and onto whom."""
        seeds = Seeds(self.wiring.seed, self.wiring.replicate)
        return seeds.stream(f"sources of {self.name!r}", 0), seeds.stream(
            f"targets of {self.name!r}", 0
        )


class Streams:
    """Those of some neurons of one population."""

    def __init__(self, network: Network, seeds: Seeds, population: str, members: range) -> None:
        self._network, self._members = network, members
        self._before = members.start - network.neurons[population].start
        self._by_name = network.draws == "by_name"
        self._first = members.start - self._by_name * network.neurons[population].start
        self._owner = f" of {population!r}" if self._by_name and population != EVERYONE else ""
        self._network_seeds, self._noise_seeds = (
            seeds._replace(replicate=0) if network.frozen == part else seeds
            for part in ("network", "noise")
        )

    def of_input(self, key: str) -> Stream:
        return self._noise_seeds.stream(f"input {key}{self._owner}", self._first)

    def of_kicks(self, name: str | None) -> Stream:
        """The same for every population."""
        return self._noise_seeds.stream(f"kick {name or ''}", 0)

    def of_lesion(self) -> Stream:
        """Of the whole population."""
        return self._network_seeds.stream(f"lesion{self._owner}", self._first - self._before)

    def of_initial(self, projection: str) -> Stream:
        return self._network_seeds.stream(f"initial {projection}{self._owner}", self._first)

    def of_parameter(self, name: str | None) -> Stream:
        """None stands for the neuron's one r."""
        purpose = "r" if name is None else f"parameter {name}"
        return self._network_seeds.stream(purpose + self._owner, self._first)

    def of_projection(self, name: str) -> ProjectionStreams:
        network, first_target = self._network, self._members.start
        own = network.projections[name]
        if self._by_name:
            first, purposes = 0, [f"{each} of {name!r}" for each in ("wiring", "weight", "delay")]
            first_target -= network.neurons[own.target].start
        else:
            twin = sum(
                key < name and _meet(x.source, own.source) and _meet(x.target, own.target)
                for key, x in network.projections.items()
            )
            first = network.neurons[own.source].start
            purposes = [f"{each} {twin}" for each in (f"wiring from {first}", "weight", "delay")]
        wiring, weight, delay = (self._network_seeds.stream(x, first_target) for x in purposes)
        return ProjectionStreams(wiring, weight, delay, first, name)


def _meet(population: str, other: str) -> bool:
    return population == other or EVERYONE in (population, other)
