"""These are the base classes of wiring rules, and the types that rules and the engine exchange.

A rule is a dataclass. Its fields are named after the projection's keys that it uses, and are filled
from them. It either draws its synapses (`DrawnRule`) or reads them (`FileRule`).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from izhi_core.errors import SettingError
from izhi_core.files.matrices import Matrix
from izhi_core.models.edges import Edges
from izhi_core.models.neuron_names import NeuronNames
from izhi_core.models.random_words import Stream


class Ends(NamedTuple):
    """A rule sees this much of the two populations that it connects."""

    source: str
    target: str
    n_sources: int
    n_targets: int
    bars_self: bool  # some neurons are in both populations, and may not connect to themselves


@dataclass
class WiringRule:
    """Every rule can check itself against two populations, and count its synapses."""

    repeats_pairs: ClassVar[bool] = False  # whether one pair may get several synapses

    def check(self, ends: Ends) -> None:
        """Raise a `SettingError` if these populations cannot be connected in this way."""

    def count(self, ends: Ends) -> float:
        """Return the mean number of synapses, without taking off any barred autapses."""
        raise NotImplementedError


class Draw(NamedTuple):
    """A draw tells the engine how each neuron chooses its partners.

    `choose(neuron, barred, choice)` is a plain function that the engine compiles. It writes the
    neuron's partners to `choice.chosen`, and returns how many there are. Neurons are counted from 0
    within their population. `barred` is the neuron's own place among the partners if it may not
    choose itself, and otherwise −1. The function may be called twice, and must then choose alike.
    """

    choose: Callable[[int, int, "Choice"], int]
    setting: Any = 0  # becomes `choice.setting`: a number, an array or a tuple of these
    # How many partners `choose` gives, if that is known: one number, or one for each neuron.
    degree: int | np.ndarray | None = None
    mark_type: type = np.uint8  # of `choice.marks`
    # Compiled and called once before any neuron chooses, as prepare(0, setting, stream).
    prepare: Callable[[int, Any, Stream], None] | None = None


class Choice(NamedTuple):
    """The engine hands this to a rule's `choose`. There are `len(marks)` possible partners."""

    setting: Any
    stream: Stream  # of the rule's random numbers
    chosen: np.ndarray
    marks: np.ndarray  # a zero for each possible partner, which `choose` may use but must restore
    words: np.ndarray  # room for `fill_run` to write a word for each chosen partner, or 32 words


def skip_barred(barred: int, place: Any) -> int:
    """Turn a place among the allowed partners into a place among all of them."""
    return place + (0 <= barred <= place)


def check_degree(key: str, degree: int, population: str, size: int, bars_self: bool) -> None:
    """Refuse more distinct partners than the population that they come from has."""
    available = size - 1 if bars_self else size
    if degree > available:
        beside = " beside the neuron itself" if bars_self else ""
        message = f"{key} is {degree}, but '{population}' has only {available} neurons{beside}."
        raise SettingError(key, f"{message} Lower it.")


@dataclass
class DrawnRule(WiringRule):
    """A drawn rule lets each target choose its sources, or each source choose its targets."""

    sources_choose: ClassVar[bool] = False

    def draw(self, ends: Ends) -> Draw:
        """Say how each neuron chooses its partners."""
        raise NotImplementedError


Content = TypeVar("Content", Matrix, Edges)


@dataclass
class FileRule(WiringRule, Generic[Content]):
    """A file rule takes the synapses, and perhaps their weights and delays, from a user's file."""

    @property
    def has_weights(self) -> bool:
        raise NotImplementedError

    @property
    def has_delays(self) -> bool:
        return False

    def read(self, source: NeuronNames, target: NeuronNames) -> None:
        """Read the file's synapses between these populations into `content`."""
        self.content: Content = self._synapses(source, target)

    def _synapses(self, source: NeuronNames, target: NeuronNames) -> Content:
        raise NotImplementedError

    def count(self, ends: Ends) -> float:
        return len(self.content.targets)

    def place_of(self, synapse: int) -> str:
        """Say where in the file a synapse of `content` stands, for a message."""
        raise NotImplementedError

    def first_in_file(self, synapses: np.ndarray) -> int:
        """Return the one of these synapses that the file's reader comes to first."""
        return int(synapses[0])
