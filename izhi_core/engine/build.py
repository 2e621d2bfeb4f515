"""The arrays and the stages of a group of neurons that have a model are laid out here."""

from functools import partial
from typing import Any

import numpy as np

from izhi_core.engine import firing, neurons, recording
from izhi_core.engine.channels import Channel, Level, fade_all, stays
from izhi_core.engine.delivery import delivery_stage
from izhi_core.engine.group import Group, Setup
from izhi_core.engine.inputs import kicks, poisson_spikes, random_current
from izhi_core.engine.integrators import INTEGRATORS, STABLE_TO, next_state
from izhi_core.engine.link import Link
from izhi_core.engine.pathway import Pathway
from izhi_core.engine.random import draw_per_neuron
from izhi_core.jit import call
from izhi_core.jit.compiler import Packed, Stage, aligned_zeros, padded
from izhi_core.models.distributions import Drawn
from izhi_core.models.random_words import Stream
from izhi_core.models.stimuli import Kick, Noise, Poisson, RandomLevels, Waveform, summed_current
from izhi_core.models.synapses import Synapse, SynapseKey


class CellGroup(Group):
    """A cell group is the neurons of one population on one thread, with all that drives them."""

    voltage_of_each: Any = None  # ms × neuron, which only a batch of single cells needs

    def __init__(self, setup: Setup, name: str, members: range, thread: int) -> None:
        super().__init__(setup, name, members, thread)
        self.model = self.population.equations
        self.real = np.dtype(self.network.precision).type
        self.links: dict[str, Link] = {}
        self.pathways: dict[str, Pathway] = {}
        self.traced = [each for each in self.network.record_neurons if each in self.members]
        self._shared = setup.shared
        self._onto = self.network.onto(name)
        self._channels: dict[SynapseKey, Channel] = {}
        self._conducting: list[Channel] = []
        self._currents: list[Level] = []
        # The drive is the current that all neurons share: the constant and any waveforms.
        self._has_waveform = any(isinstance(each, Waveform) for each in self.population.stimulus)
        drive_steps = setup.segment_steps if self._has_waveform else 1
        self._drive = np.full(drive_steps, self.population.current, self.real)

        self._add_random_inputs()
        self._add_projections(Packed(setup.logs.common[thread]), setup.most_spikes)
        self._add_channels()
        self._add_neurons()

    def prepare(self, steps: range) -> None:
        if self._has_waveform:
            self._drive[: len(steps)] = summed_current(
                self.population.current, self.population.stimulus, steps, self.network.steps_per_ms
            )

    def _zeros(self, dtype: Any = None) -> np.ndarray:
        """Make an array with a zero for each neuron."""
        return aligned_zeros((len(self.members),), dtype or self.real)

    def _channel(self, synapse: Synapse, owner: str) -> Channel:
        """Return the channel for a synapse, and add the synapse's initial value to it.

        `owner` names the input or projection, to which a drawn initial value belongs.
        """
        if synapse.key not in self._channels:
            self._channels[synapse.key] = Channel(
                synapse, len(self.members), self._longest_delay(synapse), self.network.steps_per_ms
            )
        channel, initial = self._channels[synapse.key], synapse.initial
        if initial:  # it enters as a spike would that came just before the start
            stream = self._streams.of_initial(owner)
            values = self._draw(initial, stream) if isinstance(initial, Drawn) else initial
            channel.ring[0, : len(self.members)] += channel.gain * np.float64(values)
        return channel

    def _longest_delay(self, synapse: Synapse) -> int:
        """Return the most steps that a weight waits in this synapse's ring.

        Spikes through synapses that change do not wait there: see `learning.py`.
        """
        delays = [
            int(each.delay_range_ms[1] * self.network.steps_per_ms + 0.5)
            for each in self._onto.values()
            if each.synapse.key == synapse.key
            and self.network.neurons[each.source]
            and not each.is_dynamic
        ]
        return max(delays, default=0)

    def _add_random_inputs(self) -> None:
        """Add the stages that draw the noise, the kicks and the Poisson spikes."""
        per_ms = self.network.steps_per_ms
        for key, source in self.network.random_inputs(self.name).items():
            stream = self._streams.of_input(key)
            if isinstance(source, Poisson):
                channel = self._channel(source.synapse, f"input {key}")
                self.stages += poisson_spikes(source, channel, len(self.members), stream, per_ms)
                continue
            level = self._zeros()
            self._currents.append(Level(level, stays))
            if isinstance(source, Kick):
                stream = self._streams.of_kicks(source.name)
                self.stages += kicks(source, level, stream, self.members.start, self.network)
            elif isinstance(source, Noise | RandomLevels):
                self.stages += random_current(source, level, stream, self.network, self._shared)

    def _add_projections(self, log: Packed, most_spikes: dict[str, int]) -> None:
        """Build the synapses onto the group, and add the stages that deliver spikes to it."""
        ranges = self.network.neurons
        for name, projection in self._onto.items():
            if not ranges[projection.source]:
                continue
            self.links[name] = link = Link(
                projection,
                self.network.ends_of(projection),
                sources=ranges[projection.source],
                targets=self.members,
                all_targets=ranges[projection.target],
                streams=self._streams.of_projection(name),
                most_spikes=most_spikes[projection.source],
            )
            channel = self._channel(projection.synapse, repr(name))
            if projection.is_dynamic:
                self.pathways[name] = pathway = Pathway(link, channel, log, self.network)
                self.stages += pathway.before
                self.deliveries += pathway.after
            else:
                self.deliveries.append(delivery_stage(link, channel, log, self._shared))

    def _add_channels(self) -> None:
        """Add the stages that turn the weights which have arrived into currents."""
        # In an order of their own, so that no added input changes how the others' sum is rounded.
        for key in sorted(self._channels):
            channel = self._channels[key]
            # Traces and interpolation read the inputs again after the step, so they fade later.
            is_read_again = self.traced or self.network.reset_style == "interpolated"
            if is_read_again and channel.level.fade is not stays:
                self.deliveries.insert(0, Stage(fade_all, channel.level))
                channel.level = Level(channel.level.values, stays)
            if channel.synapse.reversal_mv is not None:
                self._conducting.append(channel)
            elif not channel.is_jump:
                self._currents.append(channel.level)
            self.stages += channel.before

    def _draw_values(self) -> dict[str, Any]:
        """Return each parameter as one number, or as an array if it is drawn for each neuron."""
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
        """Return an array for each variable: the model's own start, unless the study gives one."""
        state = tuple(self._zeros() for _ in self.model.variables)
        v0 = values.get("v0", np.nan)
        state[0][:] = np.where(np.isnan(v0), float(self.model.v0), v0)
        call(neurons.set_initial_state, len(self.members), self.model.initial, state, parameters)
        for name, variable in zip(self.model.variables, state, strict=True):
            given = values.get(f"{name}0")
            if given is not None:  # it is NaN for those cells of a batch that do not give it
                np.copyto(variable, given, where=~np.isnan(given))
        return state

    def _add_neurons(self) -> None:
        """Add the stages that integrate the equations, detect spikes, record and reset."""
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
            # `detect` reads these flags 64 at a time.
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
            cells = self._with_stability_limit(cells)
        packed, outbox = Packed(cells), Packed(self.outbox)
        before_step, before_reset = self._recording()
        # What looks only at the state is compiled once for all kinds of input.
        bare = packed if inside else Packed(cells._replace(currents=(), conductances=None))
        busy = np.empty(size // 64 + 2, int)  # room for `detect` to list blocks of 64 neurons

        self.stages += before_step
        if model.peak:
            self.stages.append(Stage(neurons.move_threshold, model.peak, bare, holds.at_peak))
        if "refractory_ms" in values and len(model.variables) > 1:
            self.stages.append(Stage(neurons.advance_refractory, equations, packed, holds))
        self.stages += [
            Stage(neurons.integrate, *equations, packed, jumps, holds, before),
            Stage(firing.detect, style, bare, holds, inside, outbox, busy),
        ]
        self.stages += before_reset
        if model.reset is not None:
            self.stages.append(Stage(firing.reset_due, model.reset, bare, holds, inside, outbox))

    def _with_stability_limit(self, cells: neurons.Cells) -> neurons.Cells:
        """Work out the greatest conductance that the integrator can take in each neuron."""
        model, conductances = self.model, cells.conductances
        stable_to = np.inf if model.is_discrete else STABLE_TO[str(self.network.integrator)]
        lowest = float(min(conductances.reversals))
        call(neurons.set_most_conductance, 0, model.derivative, cells, lowest, stable_to)
        if conductances.most.min() == conductances.most.max():  # one array less to read
            return cells._replace(conductances=conductances._replace(most=conductances.most[0]))
        return cells

    def _conductances(self, highest_v: Any) -> neurons.Conductances | None:
        """Gather the conductances in the form that the kernels take, or None if there are none."""
        if not self._conducting:
            return None
        levels = tuple(each.level for each in self._conducting)
        reversals = tuple(self.real(each.synapse.reversal_mv) for each in self._conducting)
        return neurons.Conductances(levels, reversals, highest_v, self._zeros())

    def _holds(self, values: dict[str, Any]) -> neurons.Holds:
        """Describe what keeps v still after a spike: a refractory time, or `hold_peak`."""
        holds_peak = self.network.reset_style == "hold_peak"
        refractory = values.get("refractory_ms")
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
        """Make the stages that record: those before the step, and those before the reset."""
        network, cells, first_step = self.network, self.cells, self._first_step
        v = cells.state[0]
        peak = cells.threshold if self.model.reset else self.real(np.inf)
        self.voltage_sums = np.zeros(len(network.kept_ms), np.int64)
        self.moments = aligned_zeros((2, padded(len(self.members))), float)
        sample_voltage = Stage(
            recording.sample_voltage,
            v,
            peak,
            self.voltage_sums,
            self.moments,
            self.voltage_of_each,
            network.kept_transient_ms,
            network.steps_per_ms,
            first_step,
        )
        if not self.traced:
            return [], [sample_voltage]

        local = np.array(self.traced) - self.members.start
        self.trace_names = names = list(network.trace_units(self.name))
        self.traces = np.zeros((len(local), len(names), network.n_steps - first_step))
        self.traces[:, : len(cells.state), 0] = np.transpose([x[local] for x in cells.state])
        sample_traces = Stage(recording.sample_traces, cells, peak, local, self.traces, first_step)
        sample_conductances = [
            Stage(
                recording.sample_conductance,
                each.level.values,
                each.synapse.reversal_mv,
                v,
                local,
                self.traces,
                first_step,
                names.index(each.synapse.trace_name),
            )
            for each in self._conducting
        ]
        return sample_conductances, [sample_voltage, sample_traces]


def _in_steps(time_ms: Any, steps_per_ms: int) -> Any:
    """Count steps to a millionth, so that 0.7 ms is 7 steps of 0.1 ms in any precision."""
    return np.round(np.maximum(time_ms, 0).astype(float) * steps_per_ms, 6)
