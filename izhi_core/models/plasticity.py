"""Synapses change by learning rules, and by short-term dynamics.

A rule acts on a weight's size w, so an inhibitory synapse is strengthened away from 0. It sees two
traces, which decay exponentially: `pre` rises when a spike arrives at the synapse, after its delay,
and `post` when the target fires. The engine keeps w between `w_min` and `w_max`.

Each rule is a class with its keys, and two plain functions that give the change of w: one when a
spike arrives, and one when the target fires. It is registered in `AnyRule`.
"""

from collections import namedtuple
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator, Field, model_validator

from izhi_core.errors import SettingError
from izhi_core.models.maths import exp
from izhi_core.models.stimuli.timed import Timed
from izhi_core.settings import AnyCase, NonNegative, Positive, PositiveCount, Settings

BINS = 100  # of the stored histograms, from w_min to w_max


def _one_or_more_pairs(value: Any) -> Any:
    """Let a lone [from, to] stand for a list of one."""
    is_lone = isinstance(value, list) and value and isinstance(value[0], int | float)
    return [value] if is_lone else value


_ONE_OR_MORE_PAIRS = BeforeValidator(_one_or_more_pairs)


class Definition(NamedTuple):
    """The engine compiles a rule from this. `p` holds the rule's numbers as attributes."""

    at_arrival: Callable[[float, float, Any], float]  # (w, post, p) gives the change of w
    at_spike: Callable[[float, float, Any], float]  # (w, pre, p) likewise
    tau_pre_ms: float
    tau_post_ms: float
    is_nearest: bool = False  # a spike sets its trace to 1, rather than adding 1
    sends_changed_weight: bool = False  # the arriving spike has the weight after its own change
    is_post_first: bool = False  # an arrival at the very time of a spike counts as after it
    # If given, the changes gather in e, and (w, e, p) gives the new (w, e) every `every_ms`.
    periodic: Callable[[float, float, Any], tuple[float, float]] | None = None


class Rule(Timed):
    """These keys say when a rule acts, how fast, and within which bounds."""

    start_ms: NonNegative = 0
    """The time at which learning begins. Earlier spikes still leave their traces, and so can pair
    with later ones."""
    stop_ms: Positive | None = None
    """The time at which it ends. Default: the end of the run."""
    pauses_ms: Annotated[list[tuple[NonNegative, Positive]], _ONE_OR_MORE_PAIRS] = Field(
        default_factory=list
    )
    """The periods in which learning pauses, as [[from, to], …]."""
    learning_rate: NonNegative = 1
    """A factor on every change of a weight."""
    w_min: NonNegative = 0
    """The least size of a weight."""
    w_max: Positive
    """The greatest size of a weight."""

    @model_validator(mode="after")
    def _bounded(self) -> "Rule":
        if self.w_min >= self.w_max:
            raise SettingError("w_max", f"w_max is {self.w_max:g}. Make it larger than w_min.")
        for i, (start, stop) in enumerate(self.pauses_ms):
            if stop <= start:
                raise SettingError(("pauses_ms", i), "write a pause as [earlier, later].")
        return self

    def definition(self) -> Definition:
        """Return the rule's functions and the time constants of its traces."""
        raise NotImplementedError

    def periods_ms(self) -> list[tuple[float, float]]:
        """Return the start and the end of each period in which the rule acts."""
        periods, start = [], self.start_ms
        # The end counts as a last pause.
        for pause, resume in [*sorted(self.pauses_ms), (self.end_ms(), 0)]:
            if start < pause:
                periods.append((start, min(pause, self.end_ms())))
            start = max(start, resume)
        return periods


def numbers_of(settings: Settings) -> Any:
    """Gather the numbers among these settings into the `p` that a rule's functions take."""
    numbers = {k: x for k, x in vars(settings).items() if type(x) in (int, float)}
    names = tuple(sorted(numbers.keys() - {"start_ms", "stop_ms"}))
    return _holder(names)(*(float(numbers[name]) for name in names))


@cache
def _holder(names: tuple[str, ...]) -> Any:
    """Make the named tuple only once for these names, so that kernels are compiled only once."""
    return namedtuple("Numbers", names)


def hebbian_arrival(w: float, post: float, p: Any) -> float:
    """Strengthen the synapse by the trace of the target's earlier spikes."""
    return post


def hebbian_spike(w: float, pre: float, p: Any) -> float:
    """Strengthen the synapse by the trace of earlier arrivals, less the forgetting."""
    return pre - p.forgetting


class Hebbian(Rule):
    """Every pair of an arrival and a spike of the target, Δt apart in either order, adds
    e^(−|Δt|/τ) times the learning rate."""

    rule: Literal["hebbian"]
    learning_rate: NonNegative
    """The change of the weight for one pair of coincident spikes."""
    tau_ms: Positive = 10
    """The time constant τ, with which a pair's effect falls off as Δt grows."""
    forgetting: NonNegative = 0
    """At each spike of the target, all of its synapses lose this times the learning rate. If it
    exceeds the input rate times 2τ, inputs that do not coincide with the target's spikes fade."""

    def definition(self) -> Definition:
        return Definition(hebbian_arrival, hebbian_spike, self.tau_ms, self.tau_ms)


def additive_arrival(w: float, post: float, p: Any) -> float:
    """Weaken the synapse by the trace of the target's earlier spikes."""
    return -p.a_minus * post


def additive_spike(w: float, pre: float, p: Any) -> float:
    """Strengthen the synapse by the trace of earlier arrivals."""
    return p.a_plus * pre


def multiplicative_arrival(w: float, post: float, p: Any) -> float:
    """Weaken the synapse, and the less so the nearer it is to `w_min`."""
    return -p.a_minus * post * (w - p.w_min) / (p.w_max - p.w_min)


def multiplicative_spike(w: float, pre: float, p: Any) -> float:
    """Strengthen the synapse, and the less so the nearer it is to `w_max`."""
    return p.a_plus * pre * (p.w_max - w) / (p.w_max - p.w_min)


class Stdp(Rule):
    """With Δt = the target's spike − the arrival, a pair adds a₊·e^(−Δt/τ₊) if Δt ≥ 0, and else
    takes a₋·e^(Δt/τ₋) away (Song, Miller and Abbott 2000)."""

    rule: Literal["stdp"]
    a_plus: NonNegative
    """The amplitude a₊ of potentiation, in the weight's unit."""
    a_minus: NonNegative
    """The amplitude a₋ of depression, in the weight's unit."""
    tau_plus_ms: Positive = 20
    """The time constant τ₊ of potentiation."""
    tau_minus_ms: Positive = 20
    """The time constant τ₋ of depression."""
    update: Annotated[Literal["additive", "multiplicative"], AnyCase] = "additive"
    """`multiplicative` scales each change by the share of the range that is left in its
    direction."""
    pairs: Annotated[Literal["all", "nearest"], AnyCase] = "all"
    """`nearest` pairs each arrival or spike with only the latest of the other kind."""

    def definition(self) -> Definition:
        at_arrival, at_spike = additive_arrival, additive_spike
        if self.update == "multiplicative":
            at_arrival, at_spike = multiplicative_arrival, multiplicative_spike
        return Definition(
            at_arrival,
            at_spike,
            tau_pre_ms=self.tau_plus_ms,
            tau_post_ms=self.tau_minus_ms,
            is_nearest=self.pairs == "nearest",
        )


def inhibitory_arrival(w: float, post: float, p: Any) -> float:
    """Add the target's trace, less the mean that this trace has at `target_hz`."""
    return post - 2.0 * p.target_hz * p.tau_ms / 1000.0


def inhibitory_spike(w: float, pre: float, p: Any) -> float:
    """Strengthen the synapse by the trace of earlier arrivals."""
    return pre


class Inhibitory(Rule):
    """In the rule of Vogels et al. (2011), a pair adds η·e^(−|Δt|/τ), and each arrival takes
    η·2τ·`target_hz` away, so inhibition grows while its target fires faster than that."""

    rule: Literal["inhibitory"]
    learning_rate: NonNegative
    """The learning rate η, in the weight's unit."""
    target_hz: NonNegative = 3
    """The target's firing rate at which the changes cancel, if the spikes are uncorrelated."""
    tau_ms: Positive = 20
    """The time constant τ, with which a pair's effect falls off as Δt grows."""

    def definition(self) -> Definition:
        return Definition(
            inhibitory_arrival,
            inhibitory_spike,
            self.tau_ms,
            self.tau_ms,
            sends_changed_weight=True,
        )


def izhikevich_spike(w: float, pre: float, p: Any) -> float:
    """Potentiate as the paper does, where a spike arrives 1 ms later, once its pulse has ended."""
    return p.a_plus * pre * exp(1.0 / p.tau_ms)


def add_then_decay(w: float, e: float, p: Any) -> tuple[float, float]:
    """Add the drift and the gathered changes e to the weight, and then let e decay."""
    return w + p.learning_rate * p.drift + e, p.carry_over * e


def decay_then_add(w: float, e: float, p: Any) -> tuple[float, float]:
    """Let the gathered changes e decay, and then add them and the drift to the weight."""
    return w + p.learning_rate * p.drift + p.carry_over * e, p.carry_over * e


class Izhikevich2006(Rule):
    """In the rule of Izhikevich (2006), the changes of STDP first gather in a variable e.

    At intervals, e and a drift are added to the weight, and e decays. With Δt as for `stdp`, a pair
    adds a₊·e^(−(Δt − 1 ms)/τ) if Δt > 0, and otherwise takes a₋·e^(Δt/τ) away.
    """

    rule: Literal["izhikevich2006"]
    w_max: Positive = 10
    """The greatest size of a weight."""
    a_plus: NonNegative = 0.1
    """The amplitude a₊ of potentiation."""
    a_minus: NonNegative = 0.12
    """The amplitude a₋ of depression."""
    tau_ms: Annotated[Positive, Field(ge=0.1)] = 19.495725746
    """The time constant τ. The default is the author's decay by a factor of 0.95 in each ms."""
    pairs: Annotated[Literal["all", "nearest"], AnyCase] = "nearest"
    """Which spikes form pairs, as for `stdp`."""
    every_ms: PositiveCount = 1000
    """The interval at which the weights are updated."""
    drift: NonNegative = 0.01
    """The amount that is added to every weight at each update."""
    carry_over: Annotated[NonNegative, Field(le=1)] = 0.9
    """The share of e that remains after an update."""
    order: Annotated[Literal["add_then_decay", "decay_then_add"], AnyCase] = "add_then_decay"
    """Whether e is added to the weight before it decays, or after. The author's programs differ in
    this."""

    def definition(self) -> Definition:
        return Definition(
            additive_arrival,
            izhikevich_spike,
            self.tau_ms,
            self.tau_ms,
            is_nearest=self.pairs == "nearest",
            is_post_first=True,
            periodic=add_then_decay if self.order == "add_then_decay" else decay_then_add,
        )


def _spelled_out(value: Any) -> Any:
    """Let the rule alone stand for `{rule: …}`, and `none` for no plasticity."""
    value = {"rule": value} if isinstance(value, str) else value
    if isinstance(value, dict) and isinstance(value.get("rule"), str):
        value = {**value, "rule": value["rule"].strip().lower()}
        return None if value["rule"] == "none" else value
    return value


AnyRule = Hebbian | Stdp | Inhibitory | Izhikevich2006
Plasticity = Annotated[
    Annotated[AnyRule, Field(discriminator="rule")] | None, BeforeValidator(_spelled_out)
]


class ShortTerm(Settings):
    """Under Tsodyks and Markram's depression and facilitation, a spike has the weight w·u·x."""

    u: Annotated[Positive, Field(le=1)]
    """The share U of the synapse's resources x that a first spike uses."""
    tau_rec_ms: NonNegative
    """The time constant with which the resources x recover to 1."""
    tau_fac_ms: NonNegative = 0
    """The time constant with which the share u that a spike uses falls back to U. With 0 there is
    no facilitation."""


def next_release(u: float, x: float, interval_ms: float, p: Any) -> tuple[float, float]:
    """Return the u and x of a spike, from those of the one before."""
    left = exp(-interval_ms / p.tau_rec_ms) if p.tau_rec_ms > 0 else 0.0
    kept = exp(-interval_ms / p.tau_fac_ms) if p.tau_fac_ms > 0 else 0.0
    return p.u + u * (1.0 - p.u) * kept, 1.0 + (x * (1.0 - u) - 1.0) * left
