"""Laying out a projection whose synapses change, for one group of its targets."""

from typing import Any

import numpy as np

from izhi_core.engine import learning
from izhi_core.engine.channels import Channel
from izhi_core.engine.wiring import Link, Rows, Synapses, sparse_rows
from izhi_core.jit.compiler import Packed, Stage
from izhi_core.models.maths import exp
from izhi_core.models.network import Network
from izhi_core.models.plasticity import BINS, Rule, numbers_of


class Pathway:
    """`before` precedes the neurons' step, and `after` follows the exchange of spikes."""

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
            rested = np.tile([0.0, 1.0, -1e300], (len(link.sources), 1))
            release = learning.Release(rested, numbers_of(projection.short_term))
        launch = Stage(learning.launch, log, link.sources.start, bundles.first, release, flights)
        state = rule and Packed(self._learning(rule))
        into = channel.ring, channel.lag, channel.gain
        arrive = Stage(learning.arrive, *into, bundles, flights, state)
        # A jump comes before the spikes of its step, and so does what is learnt from it.
        self.before = [arrive] if channel.is_jump else []
        self.after = [launch] if channel.is_jump else [launch, arrive]
        if rule:
            self._add_rule(rule, state, log, network)

    def _learning(self, rule: Rule) -> learning.Learning:
        how, weights = rule.definition(), self.bundles.weights

        def traces(count: int, tau_ms: float) -> learning.Traces:
            decay = exp(-1 / (tau_ms * self._per_ms))
            return learning.Traces(np.zeros(count), np.ones(1), decay, 1.0 - how.is_nearest)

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

    def _add_rule(self, rule: Rule, state: Any, log: Packed, network: Network) -> None:
        how, weights, p = rule.definition(), self.bundles.weights, state.value.p
        periods = np.floor(np.reshape(rule.periods_ms(), (-1, 2)) * self._per_ms + 1e-6)
        self.before.insert(0, Stage(learning.begin_step, state, periods.astype(np.int64)))
        own = log, self.link.targets.start, _incoming(self.bundles, len(self.link.targets))
        spikes = Stage(learning.learn_from_spikes, *own, weights, state)
        self.after.insert(0 if how.is_post_first else len(self.after), spikes)
        if how.periodic:
            every = round(p.every_ms) * self._per_ms
            self.after.insert(
                0, Stage(learning.update_weights, how.periodic, every, weights, state)
            )
        times = network.weight_times_ms
        self.summaries = np.zeros((len(times) + 1, BINS + 2), np.int64)
        when = times.step * self._per_ms, network.n_steps
        self.after.append(Stage(learning.summarise, weights, p, *when, self.summaries))
        self.after[-1](-1)

    def rows(self) -> Rows:
        """The synapses as they are now."""
        first, delays, starts, targets, weights, sign = self.bundles
        each = np.repeat(delays, np.diff(starts))
        return Rows(starts[first], Synapses(targets, sign * weights + 0.0, each))


def _bundled(rows: Rows, link: Link) -> learning.Bundles:
    starts, (targets, weights, delays) = rows
    n, sign = len(targets), 1.0
    weights = np.broadcast_to(weights, n).astype(float)
    if rule := link.projection.plasticity:
        weights, sign = np.abs(weights).clip(rule.w_min, rule.w_max), link.projection.sign
    if not np.ndim(delays):
        first = np.arange(len(starts))
        return learning.Bundles(
            first, np.full(len(starts) - 1, delays), starts, targets, weights, sign
        )
    keys = np.repeat(np.arange(len(starts) - 1) << 16, np.diff(starts)) + delays
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    first = np.searchsorted(keys[firsts] >> 16, np.arange(len(starts)))
    synapses = np.append(firsts, n), targets[order], weights[order]
    return learning.Bundles(first, keys[firsts] & 0xFFFF, *synapses, sign)


def _incoming(bundles: learning.Bundles, n_targets: int) -> learning.Incoming:
    order = np.argsort(bundles.targets, kind="stable").astype(np.uint32)
    starts = np.concatenate([[0], np.bincount(bundles.targets, minlength=n_targets).cumsum()])
    of_each = np.repeat(np.arange(len(bundles.delays), dtype=np.uint32), np.diff(bundles.starts))
    return learning.Incoming(starts, order, of_each[order])
