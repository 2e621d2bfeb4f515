"""Every random number belongs to one part of the network, and this file says to which.

With `draws: by_name`, a number belongs to a neuron, counted within its population, and to a named
parameter, input or projection. So nothing that is done to one part moves the numbers of another.
With `draws: by_number`, it belongs to the neuron's number in the whole network.

The spelling of every purpose is part of the results, and must never change.
"""

from typing import NamedTuple

from izhi_core.models.network import EVERYONE, Network
from izhi_core.models.random_words import Seeds, Stream


class ProjectionStreams(NamedTuple):
    """A projection draws its synapses onto one group from these streams."""

    wiring: Stream
    weight: Stream
    delay: Stream
    first_source: int  # the index of the first source's numbers
    name: str

    def preparation(self) -> Stream:
        """Return the stream for what a rule draws before any neuron chooses."""
        return self._named("sources")

    def by_source(self) -> Stream:
        """Return the stream from which sources choose their targets."""
        return self._named("targets")

    def _named(self, purpose: str) -> Stream:
        seeds = Seeds(self.wiring.seed, self.wiring.replicate)
        return seeds.stream(f"{purpose} of {self.name!r}", 0)


class Streams:
    """This hands out the streams of one group of neurons."""

    def __init__(self, network: Network, seeds: Seeds, population: str, members: range) -> None:
        self._network, self._members = network, members
        self._by_name = network.draws == "by_name"
        # How many neurons of the population come before the group, and the index of its first.
        self._before = members.start - network.neurons[population].start
        self._first = self._before if self._by_name else members.start
        self._owner = f" of {population!r}" if self._by_name and population != EVERYONE else ""
        frozen = seeds._replace(replicate=0)
        self._network_seeds = frozen if network.frozen == "network" else seeds
        self._noise_seeds = frozen if network.frozen == "noise" else seeds

    def of_input(self, key: str) -> Stream:
        return self._noise_seeds.stream(f"input {key}{self._owner}", self._first)

    def of_kicks(self, name: str | None) -> Stream:
        """Return the stream of a kick, which is the same for every population."""
        return self._noise_seeds.stream(f"kick {name or ''}", 0)

    def of_lesion(self) -> Stream:
        """Return the stream that chooses whom to silence, from the population's first neuron on."""
        return self._network_seeds.stream(f"lesion{self._owner}", self._first - self._before)

    def of_initial(self, projection: str) -> Stream:
        """Return the stream of the initial values of a projection's or an input's synapse."""
        return self._network_seeds.stream(f"initial {projection}{self._owner}", self._first)

    def of_parameter(self, name: str | None) -> Stream:
        """Return the stream of a drawn parameter. None stands for the neuron's one r."""
        purpose = "r" if name is None else f"parameter {name}"
        return self._network_seeds.stream(purpose + self._owner, self._first)

    def of_projection(self, name: str) -> ProjectionStreams:
        """Return the streams of a projection's wiring, weights and delays onto the group."""
        network, own = self._network, self._network.projections[name]
        if self._by_name:
            first_source = 0
            first_target = self._members.start - network.neurons[own.target].start
            purposes = [f"{each} of {name!r}" for each in ("wiring", "weight", "delay")]
        else:
            first_source, first_target = network.neurons[own.source].start, self._members.start
            # Projections that can connect the same pair are told apart by their order.
            earlier = sum(
                key < name and _overlap(x.source, own.source) and _overlap(x.target, own.target)
                for key, x in network.projections.items()
            )
            parts = f"wiring from {first_source}", "weight", "delay"
            purposes = [f"{each} {earlier}" for each in parts]
        wiring, weight, delay = (self._network_seeds.stream(x, first_target) for x in purposes)
        return ProjectionStreams(wiring, weight, delay, first_source, name)


def _overlap(population: str, other: str) -> bool:
    """Tell whether two names of populations can have neurons in common."""
    return population == other or EVERYONE in (population, other)
