"""A projection whose synapses change is laid out here, for the kernels of `learning.py`."""

import numpy as np

from izhi_core.engine import learning
from izhi_core.engine.channels import Channel
from izhi_core.engine.link import Link, Rows, Synapses
from izhi_core.engine.wiring import sparse_rows
from izhi_core.jit.compiler import Packed, Stage
from izhi_core.models.maths import exp
from izhi_core.models.network import Network
from izhi_core.models.plasticity import BINS, Rule, numbers_of


class Pathway:
    """A pathway is a link with plasticity or short-term dynamics.

    Its stages `before` precede the neurons' step, and those `after` follow the exchange of spikes.
    """

    def __init__(self, link: Link, channel: Channel, log: Packed, network: Network) -> None:
        self.link, self._per_ms = link, network.steps_per_ms
        projection, rule = link.projection, link.projection.plasticity
        self.bundles = bundles = _bundled(sparse_rows(link, self._per_ms), link)
        room = link.most_spikes * (int(bundles.delays.max(initial=0)) + 2)
        flights = learning.Flights(
            np.zeros(1, np.int64), np.empty((room, 3), np.int64), np.empty(room)
        )
        release = None
        if projection.short_term:
            rested = np.tile([0.0, 1.0, -1e300], (len(link.sources), 1))  # as after a long silence
            release = learning.Release(rested, numbers_of(projection.short_term))
        state = Packed(self._learning(rule)) if rule else None
        launch = Stage(learning.launch, log, link.sources.start, bundles.first, release, flights)
        arrive = Stage(
            learning.arrive, channel.ring, channel.lag, channel.gain, bundles, flights, state
        )
        # A jump comes before the spikes of its step, and so does what is learnt from it.
        self.before = [arrive] if channel.is_jump else []
        self.after = [launch] if channel.is_jump else [launch, arrive]
        if rule and state:
            self._add_rule(rule, state, log)
            self._add_summaries(state, network)

    def _learning(self, rule: Rule) -> learning.Learning:
        """Make the traces and the other state that a learning rule needs."""
        how, weights = rule.definition(), self.bundles.weights

        def traces(count: int, tau_ms: float) -> learning.Traces:
            decay = exp(-1 / (tau_ms * self._per_ms))
            kept = 0.0 if how.is_nearest else 1.0
            return learning.Traces(np.zeros(count), np.ones(1), decay, kept)

        return learning.Learning(
            how.at_arrival,
            how.at_spike,
            numbers_of(rule),
            pre=traces(len(self.bundles.delays), how.tau_pre_ms),
            post=traces(len(self.link.targets), how.tau_post_ms),
            gathered=np.zeros_like(weights) if how.periodic else None,
            sends_changed_weight=how.sends_changed_weight,
            rate=np.zeros(1),
        )

    def _add_rule(self, rule: Rule, state: Packed, log: Packed) -> None:
        """Add the stages in which traces decay, and weights learn from the targets' spikes."""
        how, weights, targets = rule.definition(), self.bundles.weights, self.link.targets
        periods = np.floor(np.reshape(rule.periods_ms(), (-1, 2)) * self._per_ms + 1e-6)
        self.before.insert(0, Stage(learning.begin_step, state, periods.astype(np.int64)))
        incoming = _incoming(self.bundles, len(targets))
        from_spikes = Stage(
            learning.learn_from_spikes, log, targets.start, incoming, weights, state
        )
        if how.is_post_first:
            self.after.insert(0, from_spikes)
        else:
            self.after.append(from_spikes)
        if how.periodic:
            every = round(state.value.p.every_ms) * self._per_ms
            update = Stage(learning.update_weights, how.periodic, every, weights, state)
            self.after.insert(0, update)

    def _add_summaries(self, state: Packed, network: Network) -> None:
        """Add the stage that stores histograms of the weights, and take the first one now."""
        times, weights, p = network.weight_times_ms, self.bundles.weights, state.value.p
        self.summaries = np.zeros((len(times) + 1, BINS + 2), np.int64)
        every = times.step * self._per_ms
        summarise = Stage(learning.summarise, weights, p, every, network.n_steps, self.summaries)
        summarise(-1)  # as at the end of a step before the first
        self.after.append(summarise)

    def rows(self) -> Rows:
        """Return the synapses as they are now."""
        first, delays, starts, targets, weights, sign = self.bundles
        each = np.repeat(delays, np.diff(starts))
        return Rows(starts[first], Synapses(targets, sign * weights + 0.0, each))


def _bundled(rows: Rows, link: Link) -> learning.Bundles:
    """Sort each source's synapses into bundles of equal delay."""
    starts, (targets, weights, delays) = rows
    n_sources, n_synapses = len(starts) - 1, len(targets)
    weights, sign = np.broadcast_to(weights, n_synapses).astype(float), 1.0
    rule = link.projection.plasticity
    if rule:
        weights, sign = np.abs(weights).clip(rule.w_min, rule.w_max), link.projection.sign
    if not np.ndim(delays):  # all have one delay, so each source has one bundle
        first = np.arange(n_sources + 1)
        return learning.Bundles(first, np.full(n_sources, delays), starts, targets, weights, sign)
    # A key has the source in its high bits, and the delay in its low 16.
    keys = np.repeat(np.arange(n_sources) << 16, np.diff(starts)) + delays
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    bundle_starts = np.flatnonzero(np.diff(keys, prepend=-1))
    bundle_keys = keys[bundle_starts]
    return learning.Bundles(
        first=np.searchsorted(bundle_keys >> 16, np.arange(n_sources + 1)),
        delays=bundle_keys & 0xFFFF,
        starts=np.append(bundle_starts, n_synapses),
        targets=targets[order],
        weights=weights[order],
        sign=sign,
    )


def _incoming(bundles: learning.Bundles, n_targets: int) -> learning.Incoming:
    """Index the synapses by their target."""
    order = np.argsort(bundles.targets, kind="stable").astype(np.uint32)
    starts = np.concatenate([[0], np.bincount(bundles.targets, minlength=n_targets).cumsum()])
    of_each = np.repeat(np.arange(len(bundles.delays), dtype=np.uint32), np.diff(bundles.starts))
    return learning.Incoming(starts, order, of_each[order])
