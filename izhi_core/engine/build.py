"""Laying out the arrays and stages of a group: the neurons of one population on one thread."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from izhi_core.engine import firing, neurons, recording
from izhi_core.engine.channels import Channel
from izhi_core.engine.delivery import delivery_stage
from izhi_core.engine.inputs import poisson_spikes, random_current
from izhi_core.engine.integrators import INTEGRATORS, next_state
from izhi_core.engine.random import Seeds, Stream, draw_per_neuron
from izhi_core.engine.sharing import Shared
from izhi_core.engine.spikes import SpikeLog, SpikeLogs
from izhi_core.engine.streams import Streams
from izhi_core.engine.wiring import Link
from izhi_core.jit.compiler import Packed, Stage, aligned_zeros, call, padded
from izhi_core.models.distributions import Drawn
from izhi_core.models.network import Network
from izhi_core.models.stimuli import Noise, Poisson, RandomLevels, Waveform, summed_current
from izhi_core.models.synapses import Synapse


class Setup(NamedTuple):
    """What all groups of a run have in common."""

    network: Network
    seeds: Seeds
    logs: SpikeLogs
    segment_steps: int
    shared: Shared


class Group:
    """`stages` take a step and log its spikes; `deliveries` then bring in everyone's spikes."""

    def __init__(self, setup: Setup, name: str, members: range, thread: int) -> None:
        network, seeds, logs, segment_steps, self._shared = setup
        self.network, self.name, self.members = network, name, members
        self.population = network.populations[name]
        self.model = self.population.equations
        self.real = np.dtype(network.precision).type
        self.stages: list[Stage] = []
        self.deliveries: list[Stage] = []
        self._channels: dict[tuple[str, float], Channel] = {}
        self._currents: list[np.ndarray] = []
        self._streams = Streams(network, seeds, name, members)
        self._varies = any(isinstance(each, Waveform) for each in self.population.stimulus)
        self._drive = np.full(
            segment_steps if self._varies else 1, self.population.current, self.real
        )
        self._add_random_inputs()
        self._add_projections(logs.common[thread])
        # In an order of their own, so that no added input changes how the others' sum is rounded.
        channels = [self._channels[key] for key in sorted(self._channels)]
        self._currents += [each.level for each in channels if not each.is_jump]
        self.stages += [stage for each in channels for stage in each.before]
        self._add_neurons(logs.own[thread])
        self.deliveries[:0] = [stage for each in channels for stage in each.clearing]

    def prepare(self, steps: range) -> None:
        """Compute the waveforms of a segment."""
        if self._varies:
            inputs = self.population.current, self.population.stimulus
            self._drive[: len(steps)] = summed_current(*inputs, steps, self.network.steps_per_ms)

    def _zeros(self, dtype: Any = None) -> np.ndarray:
        return aligned_zeros((len(self.members),), dtype or self.real)

    def _channel(self, synapse: Synapse) -> Channel:
        if synapse.key not in self._channels:
            per_ms = self.network.steps_per_ms
            delays = [
                int(each.delay_range_ms[1] * per_ms + 0.5)
                for each in self.network.projections.values()
                if each.target == self.name and each.synapse.key == synapse.key
            ]
            longest = max(delays, default=0)
            self._channels[synapse.key] = Channel(synapse, len(self.members), longest, per_ms)
        return self._channels[synapse.key]

    def _add_random_inputs(self) -> None:
        per_ms = self.network.steps_per_ms
        for key, source in self.network.random_inputs(self.name).items():
            stream = self._streams.of_input(key)
            if isinstance(source, Poisson):
                ring = self._channel(source.synapse).ring
                self.stages += poisson_spikes(source, ring, len(self.members), stream, per_ms)
            elif isinstance(source, Noise | RandomLevels):
                self._currents.append(self._zeros())
                how = stream, self.network, self._shared
                self.stages += random_current(source, self._currents[-1], *how)

    def _add_projections(self, log: SpikeLog) -> None:
        ranges = self.network.neurons
        for name, projection in self.network.projections.items():
            if projection.target == self.name and (sources := ranges[projection.source]):
                ends = sources, self.members, ranges[self.name].start
                link = Link(projection, *ends, self._streams.of_projection(name))
                self.deliveries.append(
                    delivery_stage(link, self._channel(projection.synapse), log, self._shared)
                )

    def _draw_values(self) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for name, value in (self.model.defaults | self.population.parameters).items():
            if isinstance(value, Drawn):
                stream = self._streams.of_parameter(None if value.of_r else name)
                key = stream, repr(vars(value)), len(self.members), self.network.precision
                draw = partial(self._draw, value, stream)
                values[name] = self._shared.get(key, 8 * len(self.members), draw)
            else:
                values[name] = self.real(value)
        return values

    def _draw(self, distribution: Drawn, stream: Stream) -> np.ndarray:
        values = self._zeros()
        values[:] = draw_per_neuron(distribution, stream, len(self.members))
        return values

    def _initial_state(self, values: dict[str, Any], parameters: Any) -> tuple[np.ndarray, ...]:
        state = tuple(self._zeros() for _ in self.model.variables)
        state[0][:] = values.get("v0", self.model.v0)
        call(neurons.set_initial_state, len(self.members), self.model.initial, state, parameters)
        for name, variable in zip(self.model.variables, state, strict=True):
            if f"{name}0" in values:
                variable[:] = values[f"{name}0"]
        return state

    def _add_neurons(self, log: SpikeLog) -> None:
        network, model, size = self.network, self.model, len(self.members)
        values = self._draw_values()
        parameters = model.pack(values)
        self.cells = cells = neurons.Cells(
            state=self._initial_state(values, parameters),
            parameters=parameters,
            threshold=self._zeros() if model.peak else values[model.threshold],
            drive=self._drive,
            currents=tuple(self._currents),
            crossed=aligned_zeros((size + 63,), np.uint8) if size > 1 else np.zeros(1, np.uint8),
            dt=self.real(1 / network.steps_per_ms),
        )
        style, holds = firing.STYLES[network.reset_style], self._holds(values)
        method = next_state if model.is_discrete else INTEGRATORS[str(network.integrator)]
        equations = neurons.Equations(method, model.derivative, model.reset)
        before = inside = None
        if style is firing.interpolated:
            before = tuple(self._zeros() for _ in cells.state)
            inside = firing.Inside(equations, before)
        jumps = next((each.level for each in self._channels.values() if each.is_jump), None)
        self.spikes_per_ms = np.zeros(network.duration_ms, np.int64)
        due = np.zeros(size + 1, np.int64), np.empty(size + 1)
        out = firing.Outbox(log, self.spikes_per_ms, self.members.start, network.steps_per_ms, *due)
        packed, outbox = Packed(cells), Packed(out)

        if model.peak:
            self.stages.append(Stage(neurons.move_threshold, model.peak, packed))
        if "refractory_ms" in values and len(model.variables) > 1:
            self.stages.append(Stage(neurons.advance_refractory, equations, packed, holds))
        self.stages += [
            Stage(neurons.integrate, *equations, packed, jumps, holds.resume, before),
            Stage(firing.detect, style, packed, holds, inside, outbox),
        ]
        self._add_recording()
        if model.reset is not None:
            self.stages.append(Stage(firing.reset_due, model.reset, packed, holds, inside, outbox))

    def _holds(self, values: dict[str, Any]) -> neurons.Holds:
        holds_peak, refractory = (
            self.network.reset_style == "hold_peak",
            values.get("refractory_ms"),
        )
        return neurons.Holds(
            self._zeros(float) if holds_peak or refractory is not None else None,
            0.0 if refractory is None else _in_steps(refractory, self.network.steps_per_ms),
            self._zeros(np.uint8) if holds_peak else None,
        )

    def _add_recording(self) -> None:
        network, cells = self.network, self.cells
        peak = cells.threshold if self.model.reset else self.real(np.inf)
        self.voltage_sums = np.zeros(network.duration_ms, np.int64)
        self.moments = aligned_zeros((2, padded(len(self.members))), float)
        sums = self.voltage_sums, self.moments, network.transient_ms, network.steps_per_ms
        self.stages.append(Stage(recording.sample_voltage, cells.state[0], peak, *sums))

        self.traced = [each for each in network.record_neurons if each in self.members]
        if self.traced:
            local = np.array(self.traced) - self.members.start
            steps = network.duration_ms * network.steps_per_ms
            self.traces = np.full((len(local), len(cells.state) + 1, steps), np.nan)
            self.traces[:, :-1, 0] = np.transpose([variable[local] for variable in cells.state])
            self.stages.append(Stage(recording.sample_traces, cells, peak, local, self.traces))


def _in_steps(time_ms: Any, steps_per_ms: int) -> Any:
    """Rounded to a millionth of a step, so that 0.7 ms is 7 steps of 0.1 ms in any precision."""
    return np.round(np.maximum(time_ms, 0).astype(float) * steps_per_ms, 6)
