"""A group is the neurons of one population on one thread. `build.py` has those with a model."""

from typing import NamedTuple

import numpy as np

from izhi_core.engine import sources
from izhi_core.engine.random import draw_per_neuron
from izhi_core.engine.sharing import Shared
from izhi_core.engine.spikes import Lesion, Outbox, SpikeLogs
from izhi_core.engine.streams import Streams
from izhi_core.jit.compiler import Stage
from izhi_core.models.distributions import Drawn
from izhi_core.models.network import Network
from izhi_core.models.random_words import Seeds
from izhi_core.models.sources import steps_of

_EDGE_MS = 1e-7  # puts a spike at the very start or end of a lesion on the earlier side of it


class Setup(NamedTuple):
    """All groups of a run have this in common."""

    network: Network
    seeds: Seeds
    logs: SpikeLogs
    segment_steps: int
    most_spikes: dict[str, int]  # of each population in one step
    shared: Shared


class Group:
    """A group's `stages` take a step and log its spikes. Its `deliveries` then bring in all."""

    def __init__(self, setup: Setup, name: str, members: range, thread: int) -> None:
        self.network = network = setup.network
        self.name, self.members, self.population = name, members, network.populations[name]
        self.stages: list[Stage] = []
        self.deliveries: list[Stage] = []
        self._streams = Streams(network, setup.seeds, name, members)
        self._first_step = network.kept_ms.start * network.steps_per_ms
        self.spikes_per_ms = np.zeros(len(network.kept_ms), np.int64)
        self.outbox = Outbox(
            setup.logs.own[thread],
            self.spikes_per_ms,
            members.start,
            network.steps_per_ms,
            self._first_step,
            self._lesion(),
            due=np.zeros(len(members) + 1, np.int64),
            due_at=np.empty(len(members) + 1),
        )

    def prepare(self, steps: range) -> None:
        """Compute the waveforms for the steps of the next segment."""

    def _lesion(self) -> Lesion | None:
        """Choose the neurons to silence: those of the population that draw the lowest lots."""
        silence = self.population.silence
        if not silence:
            return None
        everyone, origin_ms = self.network.neurons[self.name], self.network.kept_ms.start
        lots = draw_per_neuron(Drawn(uniform=(0, 1)), self._streams.of_lesion(), len(everyone))
        chosen = np.zeros(len(everyone), np.uint8)
        chosen[np.argsort(lots, kind="stable")[: round(silence.fraction * len(everyone))]] = 1
        own = chosen[self.members.start - everyone.start : self.members.stop - everyone.start]
        return Lesion(
            own,
            after_ms=silence.start_ms - origin_ms + _EDGE_MS,
            until_ms=silence.end_ms() - origin_ms + _EDGE_MS,
        )


class SourceGroup(Group):
    """These neurons have no model, and only send spikes: from a file, or as Poisson trains."""

    def __init__(self, setup: Setup, name: str, members: range, thread: int) -> None:
        super().__init__(setup, name, members, thread)
        self._source = self.network.sources[name]
        if self._source.file:
            self._add_listed_spikes()
        else:
            self._add_poisson_spikes(setup.segment_steps)

    def _add_listed_spikes(self) -> None:
        """Add the stage that sends those of the file's spikes that belong to this group."""
        trains, network = self._source.trains, self.network
        steps = steps_of(trains, network.steps_per_ms)
        local = trains.neurons - (self.members.start - network.neurons[self.name].start)
        own = np.lexsort((local, steps))
        own = own[(local[own] >= 0) & (local[own] < len(self.members))]
        times_ms, sent = trains.times_ms[own] - network.kept_ms.start, np.zeros(1, np.int64)
        self.stages.append(
            Stage(sources.fire_listed, steps[own], local[own], times_ms, sent, self.outbox)
        )

    def _add_poisson_spikes(self, segment_steps: int) -> None:
        # How many spikes a neuron is expected to have sent by each step of the segment.
        self._expected = np.zeros(segment_steps + 1)
        clocks = sources.new_clocks(len(self.members), self._streams.of_input("spikes"))
        start = float(round(self._source.start_ms * self.network.steps_per_ms, 6))
        stop = float(round(self._source.end_ms() * self.network.steps_per_ms, 6))
        self.stages.append(
            Stage(sources.fire_poisson, self._expected, start, stop, clocks, self.outbox)
        )

    def prepare(self, steps: range) -> None:
        if not self._source.file:
            per_ms, expected = self.network.steps_per_ms, self._expected[: len(steps) + 1]
            expected[0] = self._expected[-1]
            expected[1:] = self._source.rates_hz(steps, per_ms).clip(0) / (1000 * per_ms)
            np.cumsum(expected, out=expected)
