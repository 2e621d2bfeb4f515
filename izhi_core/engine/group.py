"""What all groups have in common. A group is the neurons of one population on one thread."""

from typing import NamedTuple

import numpy as np

from izhi_core.engine import sources
from izhi_core.engine.random import Seeds, draw_per_neuron
from izhi_core.engine.sharing import Shared
from izhi_core.engine.spikes import Lesion, Outbox, SpikeLogs
from izhi_core.engine.streams import Streams
from izhi_core.jit.compiler import Stage
from izhi_core.models.distributions import Drawn
from izhi_core.models.network import Network
from izhi_core.models.sources import steps_of


class Setup(NamedTuple):
    """What all groups of a run have in common."""

    network: Network
    seeds: Seeds
    logs: SpikeLogs
    segment_steps: int
    most_spikes: dict[str, int]  # of each population in one step
    shared: Shared


class Group:
    """`stages` take a step and log its spikes; `deliveries` then bring in everyone's spikes."""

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
        """Compute the waveforms of a segment."""

    def _lesion(self) -> Lesion | None:
        if not (silence := self.population.silence):
            return None
        everyone, origin_ms = self.network.neurons[self.name], self.network.kept_ms.start
        lots = draw_per_neuron(Drawn(uniform=(0, 1)), self._streams.of_lesion(), len(everyone))
        chosen = np.zeros(len(everyone), np.uint8)
        chosen[np.argsort(lots, kind="stable")[: round(silence.fraction * len(everyone))]] = 1
        own = chosen[self.members.start - everyone.start : self.members.stop - everyone.start]
        return Lesion(own, *(x - origin_ms + 1e-7 for x in (silence.start_ms, silence.end_ms())))


class SourceGroup(Group):
    def __init__(self, setup: Setup, name: str, members: range, thread: int) -> None:
        super().__init__(setup, name, members, thread)
        self._source = source = self.network.sources[name]
        if source.file:
            trains, first = source.trains, members.start - self.network.neurons[name].start
            steps, local = steps_of(trains, self.network.steps_per_ms), trains.neurons - first
            own = np.lexsort((local, steps))
            own = own[(local[own] >= 0) & (local[own] < len(members))]
            listed = steps[own], local[own], trains.times_ms[own] - self.network.kept_ms.start
            stage = Stage(sources.fire_listed, *listed, np.zeros(1, np.int64), self.outbox)
        else:
            self._expected = np.zeros(setup.segment_steps + 1)
            clocks = sources.new_clocks(len(members), self._streams.of_input("spikes"))
            on = (
                round(x * self.network.steps_per_ms, 6) for x in (source.start_ms, source.end_ms())
            )
            stage = Stage(
                sources.fire_poisson, self._expected, *map(float, on), clocks, self.outbox
            )
        self.stages.append(stage)

    def prepare(self, steps: range) -> None:
        if not self._source.file:
            per_ms, expected = self.network.steps_per_ms, self._expected[: len(steps) + 1]
            expected[0] = self._expected[-1]
            expected[1:] = self._source.rates_hz(steps, per_ms).clip(0) / (1000 * per_ms)
            np.cumsum(expected, out=expected)
