"""This is the wiring rule `total`."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from izhi_core.errors import SettingError
from izhi_core.models.random_words import Stream, below, fill_run
from izhi_core.models.wiring.rule import Choice, Draw, DrawnRule, Ends, skip_barred


class Shares(NamedTuple):
    """The synapses are first shared out among the sources."""

    total: int
    of_each: np.ndarray  # how many synapses each source has
    words: np.ndarray  # room for random words


@dataclass
class Total(DrawnRule):
    """There are so many synapses, and both ends of each are drawn with replacement."""

    total: int
    sources_choose = True
    repeats_pairs = True

    def check(self, ends: Ends) -> None:
        fewest_targets = 2 if ends.bars_self else 1
        if self.total and (not ends.n_sources or ends.n_targets < fewest_targets):
            message = f"total is {self.total}, but there is no pair to connect. Set it to 0."
            raise SettingError("total", message)

    def count(self, ends: Ends) -> float:
        return self.total

    def draw(self, ends: Ends) -> Draw:
        of_each = np.zeros(ends.n_sources, np.int64)
        shares = Shares(self.total, of_each, np.empty((4, 1024), np.uint32))
        return Draw(choose_targets, setting=shares, degree=of_each, prepare=share_out)


def share_out(_: int, shares: Shares, stream: Stream) -> None:
    """Draw a source for each synapse, and count how many each source gets."""
    total, counts, words = shares
    for first in range(0, total, words.size):
        count = min(total - first, words.size)
        fill_run(words, count, stream, 0, first >> 2)
        for j in range(count):
            counts[below(words[j & 3, j >> 2], len(counts))] += 1


def choose_targets(source: int, barred: int, choice: Choice) -> int:
    """Choose a target for each of the source's synapses, with replacement."""
    k, n, words = choice.setting.of_each[source], len(choice.marks) - (barred >= 0), choice.words
    fill_run(words, k, choice.stream, source, 0)
    for j in range(k):
        choice.chosen[j] = skip_barred(barred, below(words[j & 3, j >> 2], n))
    return k
