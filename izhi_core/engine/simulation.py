"""A `Simulation` is one run: its threads, the loop over its steps, and what it has recorded."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from izhi_core.engine.build import CellGroup
from izhi_core.engine.group import Group, Setup, SourceGroup
from izhi_core.engine.recording import VOLTAGE_QUANTUM
from izhi_core.engine.sharing import Shared
from izhi_core.engine.spikes import NEVER, SpikeLogs, Spikes
from izhi_core.engine.threads import divide, exchanges
from izhi_core.jit.compiler import Stage
from izhi_core.jit.intrinsics import call_stage
from izhi_core.models.network import Network
from izhi_core.models.random_words import Seeds

_SEGMENT_UPDATES = 2**22  # neurons × steps between two returns to Python, which bounds the log
_SEGMENT_STEPS = 2**16


class Voltages(NamedTuple):
    """The rows follow `Network.neurons`, and those of the traces `Network.record_neurons`."""

    mean: np.ndarray  # population × ms
    variance: np.ndarray  # for each population, the mean over its neurons of Var_t(v)
    traces: dict[str, np.ndarray]  # for each variable, neuron × step


class _Program(NamedTuple):
    """This is what one thread runs."""

    groups: list[Group]
    loop: Stage  # runs all stages through one segment
    stages: list[Stage]  # kept alive here, as the loop holds only their addresses


def run_stages(first_step: int, stages: np.ndarray, length: np.ndarray) -> None:
    """Call every stage in turn, in each step of a segment. A row of `stages` has its addresses."""
    for step in range(first_step, first_step + length[0]):
        for k in range(len(stages)):
            call_stage(stages[k, 0], step, stages[k, 1])


class Simulation:
    """Making one builds the network. Iterate over `spikes()` to run it, and then read the rest."""

    def __init__(
        self,
        network: Network,
        seed: int,
        replicate: int,
        threads: int = 1,
        shared: Shared | None = None,
    ) -> None:
        self.network = network
        self.n_steps, self.steps_done = network.n_steps, 0
        self.threads = threads = max(1, min(threads, network.n_neurons))
        self._first_step = network.kept_ms.start * network.steps_per_ms
        self._failed_step = NEVER
        self._shares = self._divide()
        most_spikes = {name: network.most_spikes(name) for name in network.neurons}
        from_sources = sum(most_spikes[name] for name in network.sources)
        self._segment = self._segment_steps(self._shares[-1].stop + from_sources)
        self._length = np.zeros(1, np.int64)  # of the present segment, for `run_stages`

        shared = shared or Shared(enabled=False)
        shared.next_run()
        self._logs = logs = SpikeLogs(self._shares, from_sources, self._segment, shared)
        self._exchanges = exchanges(logs.own, logs.common) if threads > 1 else []
        self._setup = Setup(
            network, Seeds(seed, replicate), logs, self._segment, most_spikes, shared
        )
        self._pool = ThreadPoolExecutor(threads - 1) if threads > 1 else None
        self._programs: list[_Program] = self._on_each_thread(self._build)
        self.groups = [group for program in self._programs for group in program.groups]
        self.cell_groups = [each for each in self.groups if isinstance(each, CellGroup)]

    def _segment_steps(self, most_spikes_per_step: int) -> int:
        """Choose how many steps run between two returns to Python."""
        updates = _SEGMENT_UPDATES * min(self.threads, 2)  # threads lie idle between segments
        most = min(max(updates // most_spikes_per_step, 1), _SEGMENT_STEPS, 2 * self.n_steps - 1)
        # A power of two, so that kernels find their place in a segment with a mask.
        return 1 << (most.bit_length() - 1)

    @property
    def diverged(self) -> bool:
        """Tell whether a neuron's state has stopped being finite."""
        return self._failed_step != NEVER

    @property
    def _sound_steps(self) -> int:
        """Count the kept steps that came before a divergence."""
        return max(self._failed_step - self._first_step, 0)

    def spikes(self) -> Iterator[Spikes]:
        """Run, and yield the kept spikes of each segment in time order. Stop on divergence.

        Each piece is overwritten by the next, so copy what is to be kept.
        """
        for first in range(0, self.n_steps, self._segment):
            steps = range(first, min(first + self._segment, self.n_steps))
            self._length[0] = len(steps)
            for group in self.groups:
                group.prepare(steps)
            self._on_each_thread(lambda thread: self._programs[thread].loop(first))  # noqa: B023
            piece, self._failed_step = self._logs.drain(), self._logs.failed_step
            self.steps_done = steps.stop
            if first < self._first_step:
                piece = piece.take(piece.time_ms > 0)
            if self.network.reset_style == "interpolated" or self.network.sources:
                piece = piece.take(np.argsort(piece.time_ms, kind="stable"))
            if self.diverged:
                yield piece.take(piece.time_ms <= self._sound_steps / self.network.steps_per_ms)
                return
            yield piece
        if not all(np.isfinite(each).all() for x in self.cell_groups for each in x.cells.state):
            self._failed_step = self.n_steps - 1

    def rates_hz(self) -> np.ndarray:
        """Return the rate of each row of `Network.neurons`, in 1 ms bins that include their end."""
        rates = np.zeros((len(self.network.neurons), len(self.network.kept_ms)))
        for row, members in enumerate(self.network.neurons.values()):
            if members:
                counts = sum(x.spikes_per_ms for x in self.groups if x.members.start in members)
                rates[row] = counts * (1000 / len(members))
        return rates

    def voltages(self) -> Voltages:
        """Return the recorded voltages, which are NaN from a divergence on."""
        network = self.network
        mean = np.full((len(network.neurons), len(network.kept_ms)), np.nan, np.float32)
        variance = np.full(len(network.neurons), np.nan)
        variances = self.variances()
        for row, (name, members) in enumerate(network.neurons.items()):
            if members and name not in network.sources:
                sums = [x.voltage_sums for x in self.cell_groups if x.members.start in members]
                mean[row] = sum(sums[1:], sums[0]) * (VOLTAGE_QUANTUM / len(members))
                if not self.diverged:
                    # cumsum adds in one fixed order, where sum follows the vector width.
                    total = variances[members.start : members.stop].cumsum()[-1]
                    variance[row] = total / len(members)
        mean[:, self._sound_steps // network.steps_per_ms :] = np.nan
        return Voltages(mean, variance, self._traces())

    def variances(self) -> np.ndarray:
        """Return each neuron's variance of v over the time after the transient."""
        with np.errstate(all="ignore"):  # the moments of a diverged run
            first, second = np.concatenate(
                [group.moments[:, : len(group.members)] for group in self.cell_groups], axis=1
            ) / (len(self.network.kept_ms) - self.network.kept_transient_ms)
            return second - first * first

    def _traces(self) -> dict[str, np.ndarray]:
        """Gather the recorded neurons' traces from the groups."""
        chosen = self.network.record_neurons
        traces: dict[str, np.ndarray] = {}
        for group in self.cell_groups:
            if not group.traced:
                continue
            for column, name in enumerate(group.trace_names):
                if name not in traces:
                    traces[name] = np.full((len(chosen), self.n_steps - self._first_step), np.nan)
                traces[name][np.searchsorted(chosen, group.traced)] = group.traces[:, column]
                traces[name][:, max(self._failed_step + 1 - self._first_step, 0) :] = np.nan
        return traces

    def _divide(self) -> list[range]:
        """Return the neurons of each thread."""
        return divide(self.network, self.threads)

    def _groups(self, thread: int) -> list[Group]:
        """Build a group for each population of which the thread has some neurons."""
        network, share = self.network, self._shares[thread]
        groups: list[Group] = []
        for name in (*network.cells, *network.sources):
            everyone = network.neurons[name]
            members = range(max(share.start, everyone.start), min(share.stop, everyone.stop))
            if members:
                kind = CellGroup if name in network.cells else SourceGroup
                groups.append(kind(self._setup, name, members, thread))
        return groups

    def _build(self, thread: int) -> _Program:
        """Build a thread's groups, and put their stages in the order in which they run."""
        groups = self._groups(thread)
        stages = [stage for group in groups for stage in group.stages]
        if self._exchanges:
            stages.append(self._exchanges[thread])
        stages += [stage for group in groups for stage in group.deliveries]
        table = np.array([stage.addresses for stage in stages], np.int64)
        return _Program(groups, Stage(run_stages, table, self._length), stages)

    def _on_each_thread(self, work: Callable[[int], Any]) -> list[Any]:
        """Call `work(thread)` on all threads at once, and return the results."""
        if self._pool is None:
            return [work(0)]
        others = [self._pool.submit(work, thread) for thread in range(1, self.threads)]
        return [work(0), *(future.result() for future in others)]
