"""Laying out the arrays and stages of a group of neurons that have a model."""

from functools import partial
from typing import Any

import numpy as np

from izhi_core.engine import firing, neurons, recording
from izhi_core.engine.channels import Channel, Level, fade_all, stays
from izhi_core.engine.delivery import delivery_stage
from izhi_core.engine.group import Group, Setup
from izhi_core.engine.inputs import kicks, poisson_spikes, random_current
from izhi_core.engine.integrators import INTEGRATORS, STABLE_TO, next_state
from izhi_core.engine.pathway import Pathway
from izhi_core.engine.random import Stream, draw_per_neuron
from izhi_core.engine.wiring import Link
from izhi_core.jit.compiler import Packed, Stage, aligned_zeros, call, padded
from izhi_core.models.distributions import Drawn
from izhi_core.models.stimuli import Kick, Noise, Poisson, RandomLevels, Waveform, summed_current
from izhi_core.models.synapses import Synapse


class CellGroup(Group):
    voltage_of_each: Any = None  # ms × neuron, if it is wanted

    def __init__(self, setup: Setup, name: str, members: range, thread: int) -> None:
        super().__init__(setup, name, members, thread)
        self._shared, self.model = setup.shared, self.population.equations
        self.real = np.dtype(self.network.precision).type
        self.links: dict[str, Link] = {}
        self.pathways: dict[str, Pathway] = {}
        self._onto = self.network.onto(name)
        self._channels: dict[Any, Channel] = {}
        self._currents: list[Level] = []
        self._varies = any(isinstance(each, Waveform) for each in self.population.stimulus)
        self._drive = np.full(
            setup.segment_steps if self._varies else 1, self.population.current, self.real
        )
        self._add_random_inputs()
        self._add_projections(Packed(setup.logs.common[thread]), setup.most_spikes)
        # In an order of their own, so that no added input changes how the others' sum is rounded.
        channels = [self._channels[key] for key in sorted(self._channels)]
        self._conducting = [each for each in channels if each.synapse.reversal_mv is not None]
        self.traced = [each for each in self.network.record_neurons if each in self.members]
        if self.traced or self.network.reset_style == "interpolated":  # these read the inputs again
            for each in (each for each in channels if each.level.fade is not stays):
                self.deliveries.insert(0, Stage(fade_all, each.level))
                each.level = Level(each.level.values, stays)
        self._currents += [x.level for x in channels if not (x.is_jump or x in self._conducting)]
        self.stages += [stage for each in channels for stage in each.before]
        self._add_neurons()

    def prepare(self, steps: range) -> None:
        if self._varies:
            inputs = self.population.current, self.population.stimulus
            self._drive[: len(steps)] = summed_current(*inputs, steps, self.network.steps_per_ms)

    def _zeros(self, dtype: Any = None) -> np.ndarray:
        return aligned_zeros((len(self.members),), dtype or self.real)

    def _channel(self, synapse: Synapse, owner: str) -> Channel:
        """With the synapse's initial value added, as a spike would be just before the start."""
        if (key := synapse.key) not in self._channels:
            per_ms = self.network.steps_per_ms
            delays = [
                int(each.delay_range_ms[1] * per_ms + 0.5)
                for each in self._onto.values()
                if each.synapse.key == key
                and self.network.neurons[each.source]
                and not each.is_dynamic
            ]
            self._channels[key] = Channel(
                synapse, len(self.members), max(delays, default=0), per_ms
            )
        if initial := synapse.initial:
            first = self._channels[key].ring[0, : len(self.members)]
            stream = self._streams.of_initial(owner)
            values = self._draw(initial, stream) if isinstance(initial, Drawn) else initial
            first += self._channels[key].gain * np.float64(values)
        return self._channels[key]

    def _add_random_inputs(self) -> None:
        per_ms = self.network.steps_per_ms
        for key, source in self.network.random_inputs(self.name).items():
            stream = self._streams.of_input(key)
            if isinstance(source, Poisson):
                channel = self._channel(source.synapse, f"input {key}")
                self.stages += poisson_spikes(source, channel, len(self.members), stream, per_ms)
                continue
            self._currents.append(Level(level := self._zeros(), stays))
            if isinstance(source, Kick):
                stream = self._streams.of_kicks(source.name)
                self.stages += kicks(source, level, stream, self.members.start, self.network)
            elif isinstance(source, Noise | RandomLevels):
                self.stages += random_current(source, level, stream, self.network, self._shared)

    def _add_projections(self, log: Packed, most_spikes: dict[str, int]) -> None:
        ranges = self.network.neurons
        for name, projection in self._onto.items():
            if not ranges[projection.source]:
                continue
            ends = ranges[projection.source], self.members, ranges[projection.target]
            streams, most = self._streams.of_projection(name), most_spikes[projection.source]
            self.links[name] = link = Link(projection, *ends, streams, most)
            channel = self._channel(projection.synapse, repr(name))
            if projection.is_dynamic:
                self.pathways[name] = pathway = Pathway(link, channel, log, self.network)
                self.stages += pathway.before
                self.deliveries += pathway.after
            else:
                self.deliveries.append(delivery_stage(link, channel, log, self._shared))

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
        v0 = values.get("v0", np.nan)
        state[0][:] = np.where(np.isnan(v0), float(self.model.v0), v0)
        call(neurons.set_initial_state, len(self.members), self.model.initial, state, parameters)
        for name, variable in zip(self.model.variables, state, strict=True):
            if (given := values.get(f"{name}0")) is not None:
                np.copyto(variable, given, where=~np.isnan(given))  # which some siblings lack
        return state

    def _add_neurons(self) -> None:
        network, model, size = self.network, self.model, len(self.members)
        self.values = values = self._draw_values()
        parameters = model.pack(values)
        self.cells = cells = neurons.Cells(
            state=self._initial_state(values, parameters),
            parameters=parameters,
            threshold=self._zeros() if model.peak else values[model.threshold],
            drive=self._drive,
            currents=tuple(self._currents),
            conductances=self._conductances(values[model.threshold] if model.overshoots else None),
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
        if self._conducting:
            stable_to = np.inf if model.is_discrete else STABLE_TO[str(network.integrator)]
            lowest = float(min(cells.conductances.reversals))
            call(neurons.set_most_conductance, 0, model.derivative, cells, lowest, stable_to)
            if (most := cells.conductances.most).min() == most.max():  # one array less to read
                cells = cells._replace(conductances=cells.conductances._replace(most=most[0]))
        packed, outbox = Packed(cells), Packed(self.outbox)
        first, last = self._recording()
        # What looks only at the state is compiled once for all kinds of input.
        bare = packed if inside else Packed(cells._replace(currents=(), conductances=None))
        busy = np.empty(size // 64 + 2, int)

        self.stages += first
        if model.peak:
            self.stages.append(Stage(neurons.move_threshold, model.peak, bare, holds.at_peak))
        if "refractory_ms" in values and len(model.variables) > 1:
            self.stages.append(Stage(neurons.advance_refractory, equations, packed, holds))
        self.stages += [
            Stage(neurons.integrate, *equations, packed, jumps, holds, before),
            Stage(firing.detect, style, bare, holds, inside, outbox, busy),
        ]
        self.stages += last
        if model.reset is not None:
            self.stages.append(Stage(firing.reset_due, model.reset, bare, holds, inside, outbox))

    def _conductances(self, highest_v: Any) -> neurons.Conductances | None:
        if not self._conducting:
            return None
        levels = tuple(each.level for each in self._conducting)
        reversals = tuple(self.real(each.synapse.reversal_mv) for each in self._conducting)
        return neurons.Conductances(levels, reversals, highest_v, self._zeros())

    def _holds(self, values: dict[str, Any]) -> neurons.Holds:
        holds_peak, refractory = (
            self.network.reset_style == "hold_peak",
            values.get("refractory_ms"),
        )
        if refractory is None and not holds_peak:
            return neurons.Holds(None, 0.0, None, neurons.whole_step)
        steps = 0.0 if refractory is None else _in_steps(refractory, self.network.steps_per_ms)
        is_whole = self.network.reset_style != "interpolated" and not np.any(steps % 1)
        return neurons.Holds(
            self._zeros(float),
            steps,
            self._zeros(np.uint8) if holds_peak else None,
            neurons.whole_step_or_none if is_whole else neurons.share_of_step,
        )

    def _recording(self) -> tuple[list[Stage], list[Stage]]:
        """The stages for before the neurons' step, and those for between spike and reset."""
        network, cells, first_step = self.network, self.cells, self._first_step
        peak = cells.threshold if self.model.reset else self.real(np.inf)
        self.voltage_sums = np.zeros(len(network.kept_ms), np.int64)
        self.moments = aligned_zeros((2, padded(len(self.members))), float)
        sums = self.voltage_sums, self.moments, self.voltage_of_each
        times = network.kept_transient_ms, network.steps_per_ms, first_step
        first, last = [], [Stage(recording.sample_voltage, cells.state[0], peak, *sums, *times)]

        if self.traced:
            local = np.array(self.traced) - self.members.start
            self.trace_names = names = list(network.trace_units(self.name))
            self.traces = np.zeros((len(local), len(names), network.n_steps - first_step))
            self.traces[:, : len(cells.state), 0] = np.transpose([x[local] for x in cells.state])
            into = local, self.traces, first_step
            last.append(Stage(recording.sample_traces, cells, peak, *into))
            for each in self._conducting:
                what = each.level.values, each.synapse.reversal_mv, cells.state[0]
                column = names.index(each.synapse.trace_name)
                first.append(Stage(recording.sample_conductance, *what, *into, column))
        return first, last


def _in_steps(time_ms: Any, steps_per_ms: int) -> Any:
    """Rounded to a millionth of a step, so that 0.7 ms is 7 steps of 0.1 ms in any precision."""
    return np.round(np.maximum(time_ms, 0).astype(float) * steps_per_ms, 6)
